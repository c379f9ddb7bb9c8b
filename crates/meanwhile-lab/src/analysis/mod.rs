//! The statistics behind studies: confidence intervals, batch means and the length of a warm-up.

mod batch_means;
mod estimate;
mod long_run;
mod mser;
mod steady_state;
mod text;

pub use estimate::Estimate;
pub(crate) use estimate::{Moments, check_confidence};
pub use long_run::LongRun;
pub use steady_state::{SteadyMetric, SteadyState};
pub(crate) use text::{aligned, counted, interval_cells, percent, printable};
