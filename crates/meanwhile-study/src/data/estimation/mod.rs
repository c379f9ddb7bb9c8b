//! A family's likeliest parameters, for `fitted(..)` and for `fit`.

mod censored;
mod likelihood;
mod sample;
mod triangle;

pub(crate) use likelihood::{ESTIMATORS, Estimator, FAMILIES, SHIFTABLE, moments};
pub(crate) use sample::{Sample, are_zeros_rounded};
