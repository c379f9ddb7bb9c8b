//! The statistics behind studies: confidence intervals, batch means and the length of a warm-up.

mod estimate;
mod text;

pub use estimate::Estimate;
pub(crate) use estimate::{Moments, check_confidence};
pub(crate) use text::{aligned, interval_cells, percent, printable};
