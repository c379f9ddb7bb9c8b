//! A model's inputs: distributions, samples, tables of rates and paths.

pub(super) mod calls;
pub(super) mod distribution;
pub(super) mod empirical;
pub(super) mod family;
pub(super) mod paths;
pub(super) mod rates;
pub(super) mod samples;
