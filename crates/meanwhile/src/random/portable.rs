//! A float whose functions give the same bits everywhere.
//!
//! Those of `f64` are the system's. Through `num_traits` they are either the system's or `libm`'s, as
//! any other crate in the build may decide. `rand_distr` draws in any `Float`, so we give it this one.

use super::ziggurat;
use rand::distr::{Distribution, Open01, OpenClosed01, StandardUniform};
use rand::{Rng, RngExt};
use rand_distr::num_traits::float::FloatCore;
use rand_distr::num_traits::{Float, FloatConst, Num, NumCast, One, ToPrimitive, Zero};
use rand_distr::{Exp1, StandardNormal};
use std::num::FpCategory;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Portable(pub(super) f64);

macro_rules! draws {
    ($($distribution:ty => $ours:expr),*) => {$(
        impl Distribution<Portable> for $distribution {
            fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> Portable {
                Portable(generator.sample($ours))
            }
        }
    )*};
}

draws!(Exp1 => ziggurat::Exponential, StandardNormal => ziggurat::Normal);
draws!(StandardUniform => StandardUniform, Open01 => Open01, OpenClosed01 => OpenClosed01);

/// Methods that unwrap their arguments, call a function on `f64`s and wrap its result.
macro_rules! functions {
    ($($name:ident($($other:ident),*) = $function:path),* $(,)?) => {$(
        fn $name(self $(, $other: Self)*) -> Self {
            Self($function(self.0 $(, $other.0)*))
        }
    )*};
}

macro_rules! constants {
    ($source:ident: $($name:ident)*) => {$(
        fn $name() -> Self {
            Self($source::$name())
        }
    )*};
}

macro_rules! questions {
    ($source:ident: $($name:ident)* -> $answer:ty) => {$(
        fn $name(self) -> $answer {
            $source::$name(self.0)
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident),*) => {$(
        impl $operator for Portable {
            type Output = Self;
            functions!($name(other) = $operator::$name);
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div, Rem rem);

impl Neg for Portable {
    type Output = Self;
    functions!(neg() = Neg::neg);
}

impl Float for Portable {
    constants!(Float: nan infinity neg_infinity neg_zero min_value min_positive_value max_value);
    constants!(Float: epsilon);
    questions!(f64: is_nan is_infinite is_finite is_normal is_sign_positive is_sign_negative -> bool);
    questions!(f64: classify -> FpCategory);
    questions!(Float: integer_decode -> (u64, i16, i8));

    // IEEE 754 fixes the results of these.
    functions! {
        floor() = f64::floor, ceil() = f64::ceil, round() = f64::round, trunc() = f64::trunc,
        fract() = f64::fract, abs() = f64::abs, signum() = f64::signum, recip() = f64::recip,
        sqrt() = f64::sqrt, max(other) = f64::max, min(other) = f64::min,
    }

    functions! {
        exp() = libm::exp, exp2() = libm::exp2, exp_m1() = libm::expm1, powf(power) = libm::pow,
        ln() = libm::log, log2() = libm::log2, log10() = libm::log10, ln_1p() = libm::log1p,
        cbrt() = libm::cbrt, hypot(other) = libm::hypot, abs_sub(other) = libm::fdim,
        sin() = libm::sin, asin() = libm::asin, sinh() = libm::sinh, asinh() = libm::asinh,
        cos() = libm::cos, acos() = libm::acos, cosh() = libm::cosh, acosh() = libm::acosh,
        tan() = libm::tan, atan() = libm::atan, tanh() = libm::tanh, atanh() = libm::atanh,
        atan2(other) = libm::atan2, mul_add(factor, term) = libm::fma,
    }

    fn powi(self, power: i32) -> Self {
        // Plain multiplications, whatever the features.
        Self(FloatCore::powi(self.0, power))
    }

    fn log(self, base: Self) -> Self {
        self.ln() / base.ln()
    }

    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }
}

impl FloatConst for Portable {
    constants!(FloatConst: E LN_2 LN_10 LOG2_E LOG10_E SQRT_2 FRAC_1_SQRT_2 FRAC_2_SQRT_PI);
    constants!(FloatConst: PI FRAC_1_PI FRAC_2_PI FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8);
}

impl Zero for Portable {
    constants!(Zero: zero);

    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }
}

impl One for Portable {
    constants!(One: one);
}

impl Num for Portable {
    type FromStrRadixErr = <f64 as Num>::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        Num::from_str_radix(text, radix).map(Self)
    }
}

impl NumCast for Portable {
    fn from<T: ToPrimitive>(number: T) -> Option<Self> {
        number.to_f64().map(Self)
    }
}

impl ToPrimitive for Portable {
    fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }

    fn to_u64(&self) -> Option<u64> {
        self.0.to_u64()
    }

    fn to_f64(&self) -> Option<f64> {
        Some(self.0)
    }
}
