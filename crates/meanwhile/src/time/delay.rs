//! From the numbers that a model writes to ticks.

use super::{Span, Time, TimeUnit};
use crate::misuse::{ErrorKind, Misuse, Site};
use std::time::Duration;

pub(crate) const TICKS_PER_UNIT: u64 = 1_000_000_000;

/// Rounding to ticks can change a shorter delay by enough to matter.
pub(super) const COARSE_BELOW: u64 = 1_000;
/// A float below this is turned into ticks with one product.
const EXACT_BELOW: f64 = 1e6;

/// What a would-be span turned out to be.
#[derive(Clone, Copy, Debug)]
pub enum Delay {
    /// Less than `u64::MAX`.
    Ticks(u64),
    Never,
    TooLong(Given),
    Invalid(Given),
}

/// A value as it was given, for messages. As bits, so that a `Delay` is passed in two registers.
#[derive(Clone, Copy, Debug)]
pub struct Given(u64);

impl Given {
    fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub(crate) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Delay {
    /// As an event shows it.
    pub(crate) fn amount(self) -> Option<f64> {
        match self {
            Self::Ticks(ticks) => Some(ticks_to_f64(ticks)),
            Self::TooLong(value) | Self::Invalid(value) => Some(value.get()),
            Self::Never => None,
        }
    }

    /// Endless, unless it fits on the clock.
    #[inline]
    pub(crate) fn length(self) -> Span {
        if let Self::Ticks(ticks) = self { Span(ticks) } else { Span::FOREVER }
    }

    /// Raises a misuse if it is negative or NaN.
    #[inline]
    pub(crate) fn require_valid(self, site: Site) -> Self {
        if let Self::Invalid(delay) = self {
            invalid_delay(delay, site).raise();
        }
        self
    }

    /// An invalid delay comes first of all, so that it is never hidden.
    pub(crate) fn or_sooner(self, other: Self) -> Self {
        match (self, other) {
            (Self::Ticks(a), Self::Ticks(b)) => Self::Ticks(a.min(b)),
            (Self::Invalid(_), _) | (_, Self::Never) | (Self::Ticks(_), Self::TooLong(_)) => self,
            _ => other,
        }
    }
}

#[cold]
pub(crate) fn invalid_delay(delay: Given, site: Site) -> Misuse {
    let delay = delay.get();
    let mend = if delay.is_nan() {
        "Look for 0/0 or the root or logarithm of a negative number in what computed it"
    } else {
        "If it is drawn from a distribution that can go below zero, cut that off with \
         `stream.truncated(0.0.., ..)`, or turn such draws into zeros with `.max(0.0)`"
    };
    let message = format!("a delay must be zero or more, but this one is {delay}. {mend}");
    Misuse { kind: ErrorKind::InvalidTime, message, site }
}

pub(crate) fn past_the_end(what: &str) -> String {
    format!(
        "{what} reaches past the end of the clock, at 18.4 billion time units. Model in a larger \
         unit, or use `f64::INFINITY` for what never happens"
    )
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

pub(super) mod sealed {
    use super::{Delay, IntoSpan, TimeUnit};

    pub trait ToDelay: Copy + Unpin {
        /// The relative error that a value of this type may carry.
        const PRECISION: f64 = f64::EPSILON;

        fn delay(self, unit: impl FnOnce() -> TimeUnit) -> Delay;

        /// The ticks, if they are quick to find and need not be judged against the clock.
        #[inline]
        fn ordinary_ticks(self) -> Option<u64> {
            if let Delay::Ticks(ticks) = self.delay(TimeUnit::default) { Some(ticks) } else { None }
        }

        /// The ticks before they are rounded, for a type that needs rounding.
        fn unrounded(self, _: TimeUnit) -> Option<f64> {
            None
        }

        /// Whether this is the float that stands for `ticks`.
        fn is_float_of(self, _ticks: u64) -> bool {
            false
        }
    }

    pub trait SinceStart: Copy + Unpin {
        fn since_start(self) -> impl IntoSpan;
    }
}
use sealed::{SinceStart, ToDelay};

impl<S: IntoSpan> IntoTime for S {}
impl<S: IntoSpan> SinceStart for S {
    fn since_start(self) -> impl IntoSpan {
        self
    }
}

impl IntoTime for Time {}
impl SinceStart for Time {
    fn since_start(self) -> impl IntoSpan {
        Span(self.0)
    }
}

impl IntoSpan for Span {}
impl ToDelay for Span {
    #[inline]
    fn delay(self, _: impl FnOnce() -> TimeUnit) -> Delay {
        if self == Self::FOREVER { Delay::Never } else { Delay::Ticks(self.0) }
    }
}

impl IntoSpan for Duration {}
impl ToDelay for Duration {
    fn ordinary_ticks(self) -> Option<u64> {
        None
    }

    fn unrounded(self, unit: TimeUnit) -> Option<f64> {
        Some(self.div_duration_f64(unit.duration()) * TICKS_PER_UNIT as f64)
    }

    fn delay(self, unit: impl FnOnce() -> TimeUnit) -> Delay {
        let unit = unit();
        bounded(ticks_in(self, unit), || self.div_duration_f64(unit.duration()))
    }
}

/// The nearest number of ticks, even if that is past the clock's end.
pub(crate) fn ticks_in(length: Duration, unit: TimeUnit) -> u128 {
    let unit = unit.duration().as_nanos();
    (length.as_nanos() * u128::from(TICKS_PER_UNIT) + unit / 2) / unit
}

impl IntoSpan for f64 {}
impl ToDelay for f64 {
    fn delay(self, _: impl FnOnce() -> TimeUnit) -> Delay {
        // One unsigned comparison rules out large, negative and NaN values.
        if self.to_bits() < EXACT_BELOW.to_bits() {
            Delay::Ticks(nearest_ticks(self))
        } else {
            unusual_float(self)
        }
    }

    #[inline]
    fn ordinary_ticks(self) -> Option<u64> {
        const LEAST: f64 = COARSE_BELOW as f64 / TICKS_PER_UNIT as f64;
        // The upper halves of the bits are precise enough, and their bounds fit in an instruction.
        let upper = |value: f64| (value.to_bits() >> 32) as u32;
        (upper(LEAST)..upper(EXACT_BELOW)).contains(&upper(self)).then(|| nearest_ticks(self))
    }

    fn unrounded(self, _: TimeUnit) -> Option<f64> {
        Some(self * TICKS_PER_UNIT as f64)
    }

    fn is_float_of(self, ticks: u64) -> bool {
        self == ticks_to_f64(ticks)
    }
}

/// Adding 2^52 leaves no bits for a fraction, so the sum's low bits are the nearest integer.
#[inline]
fn nearest_ticks(value: f64) -> u64 {
    const ROUNDER: f64 = (1_u64 << 52) as f64;
    (value * TICKS_PER_UNIT as f64 + ROUNDER).to_bits() ^ ROUNDER.to_bits()
}

fn unusual_float(value: f64) -> Delay {
    match value {
        f64::INFINITY => Delay::Never,
        0.0.. => bounded(billionths(value), || value),
        _ if rounds_to_zero(value) => Delay::Ticks(0),
        _ => Delay::Invalid(Given::new(value)),
    }
}

/// Whether the nearest count of billionths is none.
pub(crate) fn rounds_to_zero(value: f64) -> bool {
    value.abs() * TICKS_PER_UNIT as f64 <= 0.5
}

/// The nearest count of billionths to a number that is zero or more.
pub(crate) fn billionths(value: f64) -> u128 {
    // One product would round away the fraction of a large value.
    let fraction = (value.fract() * TICKS_PER_UNIT as f64).round() as u128;
    (value as u128).saturating_mul(TICKS_PER_UNIT.into()).saturating_add(fraction)
}

impl IntoSpan for f32 {}
impl ToDelay for f32 {
    const PRECISION: f64 = Self::EPSILON as f64;

    fn delay(self, unit: impl FnOnce() -> TimeUnit) -> Delay {
        f64::from(self).delay(unit)
    }

    fn ordinary_ticks(self) -> Option<u64> {
        f64::from(self).ordinary_ticks()
    }

    fn unrounded(self, unit: TimeUnit) -> Option<f64> {
        f64::from(self).unrounded(unit)
    }

    fn is_float_of(self, ticks: u64) -> bool {
        self == ticks_to_f64(ticks) as Self
    }
}

macro_rules! whole_units {
    ($($integer:ty),*) => {$(
        impl IntoSpan for $integer {}
        impl ToDelay for $integer {
            fn delay(self, _: impl FnOnce() -> TimeUnit) -> Delay {
                match u128::try_from(self) {
                    Ok(units) => bounded(units * u128::from(TICKS_PER_UNIT), || self as f64),
                    Err(_) => Delay::Invalid(Given::new(self as f64)),
                }
            }
        }
    )*};
}

whole_units!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

fn bounded(ticks: u128, value: impl FnOnce() -> f64) -> Delay {
    if ticks < u64::MAX.into() {
        Delay::Ticks(ticks as u64)
    } else {
        Delay::TooLong(Given::new(value()))
    }
}

#[inline]
pub(crate) fn ticks_to_f64(ticks: u64) -> f64 {
    const UNIT: f64 = TICKS_PER_UNIT as f64;
    match ticks {
        ..0x20_0000_0000_0000 => ticks as i64 as f64 / UNIT,
        u64::MAX => f64::INFINITY,
        // Too many ticks for a float to hold exactly, but whole times should still come out whole.
        _ => (ticks / TICKS_PER_UNIT) as f64 + (ticks % TICKS_PER_UNIT) as f64 / UNIT,
    }
}
