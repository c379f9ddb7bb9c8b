//! The steady state, from one long run.

mod course;
mod plan;
mod steady_state;

pub use plan::LongRun;
pub use steady_state::{SteadyMetric, SteadyState};
