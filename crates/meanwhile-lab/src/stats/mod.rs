//! Pure arithmetic: confidence intervals, batch means and the length of a warm-up.

mod batch_means;
mod cells;
mod distribution;
mod estimate;
mod mser;

pub(crate) use batch_means::{Amount, BatchMeans};
pub(crate) use cells::{interval_cells, signed_cells};
pub(crate) use distribution::Distribution;
pub use estimate::Estimate;
pub(crate) use estimate::{Moments, check_confidence, critical_value};
pub(crate) use mser::{Truncation, mser5};
