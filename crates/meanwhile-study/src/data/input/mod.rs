//! A model's random inputs: distributions, samples and tables of rates.

pub(super) mod calls;
pub(super) mod distribution;
pub(super) mod empirical;
pub(super) mod family;
pub(super) mod rates;
pub(super) mod samples;
