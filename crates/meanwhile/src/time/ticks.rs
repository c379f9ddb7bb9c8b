//! Points and lengths of simulated time.

use super::TimeUnit;
use super::clock::{float_slack, with_running_clock};
use super::delay::sealed::ToDelay;
use super::delay::{Delay, IntoSpan, IntoTime, TICKS_PER_UNIT, past_the_end, ticks_to_f64};
use crate::misuse::{ErrorKind, fail};
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Sub, SubAssign};
use std::panic::Location;

/// A point in simulated time: a count of ticks, which are billionths of the model's time unit.
///
/// It compares with plain numbers, and the clock ends after 18.4 billion units.
///
/// ```
/// use meanwhile::{Span, Time};
///
/// let lunch = Time::new(240) + 0.5;
/// assert_eq!(lunch, 240.5);
/// assert_eq!(lunch - Time::new(200), Span::new(40.5));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(crate) u64);

/// A length of simulated time, never negative: a count of billionths of the model's time unit.
///
/// A product or quotient with a number is rounded to the nearest tick.
///
/// ```
/// use meanwhile::{Span, Time};
///
/// let trip = Span::new(12);
/// assert_eq!(1.5 * trip + trip / 4, 21);
/// assert_eq!(trip / Span::new(48), 0.25);
/// assert_eq!(Time::new(50) % 24, 2); // the hour of the day
/// ```
///
/// # Panics
/// If arithmetic gives a result that is negative, undefined or too long for the clock. In an agent,
/// the run ends with an error.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(pub(crate) u64);

impl Time {
    /// The start of every simulation.
    pub const ZERO: Self = Self(0);
    /// Past the clock's end: the time that never comes.
    pub(crate) const NEVER: Self = Self(u64::MAX);

    /// The time that lies `time` after the start. A float is rounded to the nearest tick.
    ///
    /// # Panics
    /// If `time` is negative, NaN or past the clock's end. In an agent, the run ends with an error.
    #[track_caller]
    pub fn new(time: impl IntoTime) -> Self {
        Self::ZERO + Span(ticks_of(time.since_start().delay(current_unit)))
    }
}

impl Span {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// The span that never elapses.
    pub const FOREVER: Self = Self(u64::MAX);

    /// A span of this length. A float is rounded to the nearest tick, and a [`Duration`](std::time::Duration) is
    /// measured in the running simulation's unit.
    ///
    /// # Panics
    /// If `span` is negative, NaN, or finite and longer than the clock. In an agent, the run ends
    /// with an error.
    #[track_caller]
    pub fn new(span: impl IntoSpan) -> Self {
        Self(match span.ordinary_ticks() {
            Some(ticks) => ticks,
            None => {
                let site = Location::caller();
                let judged = with_running_clock(|clock| clock.delay(span, site));
                ticks_of(judged.unwrap_or_else(|| span.delay(current_unit)))
            }
        })
    }

    /// [`Self::new`], outside a simulation.
    #[track_caller]
    pub(crate) fn in_unit(span: impl IntoSpan, unit: TimeUnit) -> Self {
        Self(ticks_of(span.delay(|| unit)))
    }
}

fn current_unit() -> TimeUnit {
    let unit = with_running_clock(|clock| clock.unit);
    unit.unwrap_or_else(|| crate::misuse::outside_simulation("a `Duration` as a span or time"))
}

#[track_caller]
fn ticks_of(delay: Delay) -> u64 {
    match delay {
        Delay::Ticks(ticks) => ticks,
        Delay::Never => u64::MAX,
        Delay::TooLong(value) => {
            fail(ErrorKind::ClockOverflow, past_the_end(&format!("{:e}", value.get())))
        }
        Delay::Invalid(value) => fail(
            ErrorKind::InvalidTime,
            format!("a span or time must be zero or more, but this one is {}", value.get()),
        ),
    }
}

macro_rules! tick_count {
    ($($type:ident),*) => {$(
        impl $type {
            /// This many billionths of the time unit.
            pub const fn from_ticks(ticks: u64) -> Self {
                Self(ticks)
            }

            /// The exact count of billionths of the time unit.
            pub const fn ticks(self) -> u64 {
                self.0
            }

            /// In the model's time unit.
            #[inline]
            pub fn as_f64(self) -> f64 {
                ticks_to_f64(self.0)
            }
        }

        /// Exact, in the model's time unit, unless a precision is given.
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                if f.precision().is_some() || self.0 == u64::MAX {
                    return fmt::Display::fmt(&self.as_f64(), f);
                }
                let text = format!("{}.{:09}", self.0 / TICKS_PER_UNIT, self.0 % TICKS_PER_UNIT);
                f.pad_integral(true, "", text.trim_end_matches('0').trim_end_matches('.'))
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($type))
            }
        }

        impl<S: IntoSpan> AddAssign<S> for $type {
            #[track_caller]
            fn add_assign(&mut self, span: S) {
                *self = *self + span;
            }
        }

        impl<S: IntoSpan> Sub<S> for $type {
            type Output = Self;

            #[inline]
            #[track_caller]
            fn sub(self, span: S) -> Self {
                Self(difference(self.0, Span::new(span).0))
            }
        }

        impl<S: IntoSpan> SubAssign<S> for $type {
            #[track_caller]
            fn sub_assign(&mut self, span: S) {
                *self = *self - span;
            }
        }

        compare_with_numbers!($type: i32, i64, u32, u64, usize, f64);
    )*};
}

macro_rules! compare_with_numbers {
    ($type:ident: $($number:ty),*) => {$(
        impl PartialEq<$number> for $type {
            fn eq(&self, number: &$number) -> bool {
                self.partial_cmp(number) == Some(Ordering::Equal)
            }
        }

        impl PartialOrd<$number> for $type {
            fn partial_cmp(&self, number: &$number) -> Option<Ordering> {
                compare(self.0, *number)
            }
        }
    )*};
}

tick_count!(Time, Span);

fn compare(ticks: u64, number: impl IntoSpan) -> Option<Ordering> {
    match number.delay(TimeUnit::default) {
        // Late in the clock, one float stands for many ticks.
        Delay::Ticks(_) if ticks >> 52 != 0 && number.is_float_of(ticks) => Some(Ordering::Equal),
        Delay::Ticks(other) => Some(ticks.cmp(&other)),
        Delay::Never => Some(ticks.cmp(&u64::MAX)),
        Delay::TooLong(value) | Delay::Invalid(value) => {
            ticks_to_f64(ticks).partial_cmp(&value.get())
        }
    }
}

#[inline]
#[track_caller]
fn difference(from: u64, take: u64) -> u64 {
    #[cold]
    #[track_caller]
    fn negative(from: Span, take: Span) -> u64 {
        if take != Span::FOREVER && (take.0 - from.0) as f64 <= float_slack(from.0, f64::EPSILON) {
            return 0;
        }
        let message = format!(
            "{from} - {take} is negative, which no span or time can be. Compare the two first, or \
             subtract their `as_f64()`"
        );
        fail(ErrorKind::InvalidTime, message)
    }
    match from.checked_sub(take) {
        None => negative(Span(from), Span(take)),
        Some(_) if from == u64::MAX => from,
        Some(rest) => rest,
    }
}

impl<S: IntoSpan> Add<S> for Time {
    type Output = Self;

    #[track_caller]
    fn add(self, span: S) -> Self {
        Self((Span(self.0) + span).0)
    }
}

impl<S: IntoSpan> Add<S> for Span {
    type Output = Self;

    #[track_caller]
    fn add(self, span: S) -> Self {
        let span = Span::new(span);
        let sum = self.0.saturating_add(span.0);
        if sum == u64::MAX && self.max(span) != Self::FOREVER {
            fail(ErrorKind::ClockOverflow, past_the_end(&format!("{self} + {span}")));
        }
        Self(sum)
    }
}

impl Sub for Time {
    type Output = Span;

    #[inline]
    #[track_caller]
    fn sub(self, earlier: Self) -> Span {
        Span(difference(self.0, earlier.0))
    }
}

macro_rules! with_floats {
    ($($type:ident),*) => {$(
        impl Add<$type> for f64 {
            type Output = Self;

            fn add(self, time: $type) -> Self {
                self + time.as_f64()
            }
        }

        impl Sub<$type> for f64 {
            type Output = Self;

            fn sub(self, time: $type) -> Self {
                self - time.as_f64()
            }
        }

        impl AddAssign<$type> for f64 {
            fn add_assign(&mut self, time: $type) {
                *self += time.as_f64();
            }
        }

        impl SubAssign<$type> for f64 {
            fn sub_assign(&mut self, time: $type) {
                *self -= time.as_f64();
            }
        }
    )*};
}

with_floats!(Time, Span);

impl std::iter::Sum for Span {
    fn sum<I: Iterator<Item = Self>>(spans: I) -> Self {
        spans.fold(Self::ZERO, Add::add)
    }
}
