//! A model's inputs: distributions, samples, tables of rates and paths.

pub(super) mod any;
pub(super) mod calls;
pub(super) mod counted;
pub(super) mod distribution;
pub(super) mod empirical;
pub(super) mod family;
mod observed;
pub(super) mod paths;
pub(super) mod rate_sheet;
pub(super) mod rates;
pub(super) mod resample;
pub(super) mod samples;
