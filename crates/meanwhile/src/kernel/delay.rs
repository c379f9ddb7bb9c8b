//! From the numbers that a model writes to ticks.

use super::{Span, Time, TimeUnit};
use std::time::Duration;

pub(crate) const TICKS_PER_UNIT: u64 = 1_000_000_000;

/// What a would-be span turned out to be. The floats are the value as given, for messages.
#[derive(Clone, Copy, Debug)]
pub enum Delay {
    /// Less than `u64::MAX`.
    Ticks(u64),
    Never,
    TooLong(f64),
    Invalid(f64),
}

/// A length of time: an integer or a float in the model's unit, a [`Span`] or a [`Duration`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a length of time",
    note = "use a number, a `Span` or a `Duration`; the span up to a `Time` is `time - now()`"
)]
pub trait IntoSpan: sealed::ToDelay {}

/// A point in time: a [`Time`], or a span from the start.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a point in time",
    note = "use a `Time`, or a number, a `Span` or a `Duration` from the start"
)]
pub trait IntoTime: sealed::SinceStart {}

pub(crate) mod sealed {
    use super::{Delay, TimeUnit};

    pub trait ToDelay: Copy + Unpin {
        fn delay(self, unit: impl FnOnce() -> TimeUnit) -> Delay;

        /// The ticks of an ordinary delay, if they are quick to find.
        #[inline(always)]
        fn plain_ticks(self) -> Option<u64> {
            if let Delay::Ticks(ticks) = self.delay(TimeUnit::default) { Some(ticks) } else { None }
        }
    }

    pub trait SinceStart: Copy + Unpin {
        fn since_start(self, unit: impl FnOnce() -> TimeUnit) -> Delay;
    }
}
use sealed::{SinceStart, ToDelay};

impl<S: IntoSpan> IntoTime for S {}
impl<S: IntoSpan> SinceStart for S {
    fn since_start(self, unit: impl FnOnce() -> TimeUnit) -> Delay {
        self.delay(unit)
    }
}

impl IntoTime for Time {}
impl SinceStart for Time {
    fn since_start(self, unit: impl FnOnce() -> TimeUnit) -> Delay {
        Span(self.0).delay(unit)
    }
}

impl IntoSpan for Span {}
impl ToDelay for Span {
    #[inline(always)]
    fn delay(self, _: impl FnOnce() -> TimeUnit) -> Delay {
        if self == Self::FOREVER { Delay::Never } else { Delay::Ticks(self.0) }
    }
}

impl IntoSpan for Duration {}
impl ToDelay for Duration {
    #[inline(always)]
    fn plain_ticks(self) -> Option<u64> {
        None
    }

    fn delay(self, unit: impl FnOnce() -> TimeUnit) -> Delay {
        let unit = unit().duration().as_nanos();
        let ticks = (self.as_nanos() * u128::from(TICKS_PER_UNIT) + unit / 2) / unit;
        bounded(ticks, || self.as_nanos() as f64 / unit as f64)
    }
}

impl IntoSpan for f64 {}
impl ToDelay for f64 {
    #[inline(always)]
    fn delay(self, _: impl FnOnce() -> TimeUnit) -> Delay {
        self.plain_ticks().map_or_else(|| unusual_float(self), Delay::Ticks)
    }

    #[inline(always)]
    fn plain_ticks(self) -> Option<u64> {
        // Adding 2^52 leaves no bits for a fraction, so the sum's low bits are the nearest
        // integer. One unsigned comparison rules out large, negative and NaN values.
        const ROUNDER: f64 = (1_u64 << 52) as f64;
        const EXACT_BELOW: f64 = 1e6;
        let rounded = (self * TICKS_PER_UNIT as f64 + ROUNDER).to_bits();
        (self.to_bits() < EXACT_BELOW.to_bits()).then_some(rounded.wrapping_sub(ROUNDER.to_bits()))
    }
}

#[inline(never)]
fn unusual_float(value: f64) -> Delay {
    match value {
        f64::INFINITY => Delay::Never,
        0.0.. => bounded(billionths(value), || value),
        _ => Delay::Invalid(value),
    }
}

/// The nearest count of billionths to a number that is zero or more.
pub(crate) fn billionths(value: f64) -> u128 {
    // One product would round away the fraction of a large value.
    let fraction = (value.fract() * TICKS_PER_UNIT as f64).round() as u128;
    (value as u128).saturating_mul(TICKS_PER_UNIT.into()).saturating_add(fraction)
}

impl IntoSpan for f32 {}
impl ToDelay for f32 {
    #[inline]
    fn delay(self, unit: impl FnOnce() -> TimeUnit) -> Delay {
        f64::from(self).delay(unit)
    }
}

macro_rules! whole_units {
    ($($integer:ty),*) => {$(
        impl IntoSpan for $integer {}
        impl ToDelay for $integer {
            #[inline(always)]
            fn delay(self, _: impl FnOnce() -> TimeUnit) -> Delay {
                match u128::try_from(self) {
                    Ok(units) => bounded(units * u128::from(TICKS_PER_UNIT), || self as f64),
                    Err(_) => Delay::Invalid(self as f64),
                }
            }
        }
    )*};
}

whole_units!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

#[inline(always)]
fn bounded(ticks: u128, value: impl FnOnce() -> f64) -> Delay {
    if ticks < u64::MAX.into() { Delay::Ticks(ticks as u64) } else { Delay::TooLong(value()) }
}

#[inline]
pub(super) fn ticks_to_f64(ticks: u64) -> f64 {
    const UNIT: f64 = TICKS_PER_UNIT as f64;
    match ticks {
        ..0x20_0000_0000_0000 => ticks as i64 as f64 / UNIT,
        u64::MAX => f64::INFINITY,
        // Too many ticks for a float to hold exactly, but whole times should still come out whole.
        _ => (ticks / TICKS_PER_UNIT) as f64 + (ticks % TICKS_PER_UNIT) as f64 / UNIT,
    }
}
