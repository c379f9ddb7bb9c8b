//! One parameter type for every kind of number, so that models need no casts.

/// A quantity: any primitive number, or a [`Span`](crate::Span) or a [`Time`](crate::Time) in the model's unit.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    note = "use an integer, a float, a `Span` or a `Time`, by value"
)]
pub trait Number: sealed::ToF64 {}

pub(crate) mod sealed {
    pub trait ToF64: Copy {
        /// Whether reports should show the time unit.
        const IS_TIME: bool = false;
        /// Whether it is a length of time, as against a point.
        const IS_LENGTH: bool = false;

        fn to_f64(self) -> f64;
    }

    /// A [`Number`](super::Number), or a `bool` as 0 or 1.
    #[diagnostic::on_unimplemented(
        message = "a monitor cannot take `{Self}`",
        note = "use an integer, a float, a `bool`, a `Span` or a `Time`, by value"
    )]
    pub trait Observation: ToF64 {}

    /// Any primitive number.
    #[diagnostic::on_unimplemented(
        message = "a span cannot be scaled by `{Self}`",
        note = "use an integer or a float, by value"
    )]
    pub trait Factor: ToF64 {}

    /// Any primitive integer.
    #[diagnostic::on_unimplemented(
        message = "a counter counts in whole numbers, and `{Self}` is not one",
        note = "for amounts such as costs, use `tally(name).record(..)` or `level(name).add(..)`"
    )]
    pub trait Whole: Copy + std::fmt::Display + TryInto<u64> {}
}

macro_rules! primitives {
    ($($type:ty),*) => {$(
        impl Number for $type {}
        impl sealed::Factor for $type {}
        impl sealed::ToF64 for $type {
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty),*) => {
        primitives!($($type),*);
        $(impl sealed::Whole for $type {})*
    };
}

integers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);
primitives!(f32, f64);

impl<N: Number> sealed::Observation for N {}
impl sealed::Observation for bool {}
impl sealed::ToF64 for bool {
    fn to_f64(self) -> f64 {
        self.into()
    }
}

/// An integer that sorts as `number` does.
#[inline]
pub(crate) fn rank(number: f64) -> u64 {
    // Adding zero turns -0 into 0.
    let bits = (number + 0.0).to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}
