//! Products, quotients and remainders of spans and times.

use super::delay::past_the_end;
use super::{IntoSpan, Span, Time};
use crate::misuse::{ErrorKind, fail};
use crate::number::Number;
use crate::number::sealed::{Factor, ToF64};
use std::ops::{Div, DivAssign, Mul, MulAssign, Rem};

macro_rules! numbers {
    ($($type:ty: $is_length:expr),*) => {$(
        impl Number for $type {}
        impl ToF64 for $type {
            const IS_TIME: bool = true;
            const IS_LENGTH: bool = $is_length;

            #[inline]
            fn to_f64(self) -> f64 {
                self.as_f64()
            }
        }
    )*};
}

numbers!(Span: true, Time: false);

macro_rules! factors {
    ($($type:ty),*) => {$(
        impl Mul<Span> for $type {
            type Output = Span;

            #[track_caller]
            fn mul(self, span: Span) -> Span {
                span * self
            }
        }
    )*};
}

factors!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);

impl Span {
    /// A whole `number` goes through `exact`, since a float cannot hold every count of ticks.
    #[track_caller]
    fn scaled(
        self,
        (sign, number): (char, f64),
        exact: fn(u128, u128) -> u128,
        inexact: fn(f64, f64) -> f64,
    ) -> Self {
        let is_forever = self == Self::FOREVER;
        // Adding zero turns -0.0 into 0.0.
        let rough = inexact(if is_forever { f64::INFINITY } else { self.0 as f64 }, number + 0.0);
        if rough.is_nan() || rough <= -0.5 || (sign, number) == ('/', 0.0) {
            let message =
                format!("{self} {sign} {number} is negative or undefined, so it is no span");
            fail(ErrorKind::InvalidTime, message);
        }
        if rough.is_infinite() && (is_forever || number.is_infinite()) {
            return Self::FOREVER;
        }
        let ticks = if number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&number) {
            exact(self.0.into(), number as u128)
        } else {
            rough.round() as u128
        };
        if ticks >= u64::MAX.into() {
            fail(ErrorKind::ClockOverflow, past_the_end(&format!("{self} {sign} {number}")));
        }
        Self(ticks as u64)
    }
}

impl<N: Factor> Mul<N> for Span {
    type Output = Self;

    #[track_caller]
    fn mul(self, factor: N) -> Self {
        self.scaled(('*', factor.to_f64()), Mul::mul, Mul::mul)
    }
}

impl<N: Factor> MulAssign<N> for Span {
    #[track_caller]
    fn mul_assign(&mut self, factor: N) {
        *self = *self * factor;
    }
}

impl<N: Factor> Div<N> for Span {
    type Output = Self;

    #[track_caller]
    fn div(self, divisor: N) -> Self {
        self.scaled(('/', divisor.to_f64()), |ticks, by| (ticks + by / 2) / by, Div::div)
    }
}

impl<N: Factor> DivAssign<N> for Span {
    #[track_caller]
    fn div_assign(&mut self, divisor: N) {
        *self = *self / divisor;
    }
}

impl Div for Span {
    type Output = f64;

    fn div(self, other: Self) -> f64 {
        self.as_f64() / other.as_f64()
    }
}

/// A time in a larger unit: with a clock in minutes, `now() / 60` is the hours since the start.
impl<N: Number> Div<N> for Time {
    type Output = f64;

    fn div(self, divisor: N) -> f64 {
        self.as_f64() / divisor.to_f64()
    }
}

/// How far a time is into a cycle that starts at zero, such as a day.
impl<S: IntoSpan> Rem<S> for Time {
    type Output = Span;

    #[track_caller]
    fn rem(self, cycle: S) -> Span {
        let cycle = Span::new(cycle);
        if cycle == Span::ZERO || self.0 == u64::MAX {
            let message = format!("{self} % {cycle} needs a finite time and a cycle above zero");
            fail(ErrorKind::InvalidTime, message);
        }
        Span(self.0 % cycle.0)
    }
}
