//! Studies: replications of scenarios, summed up as means with confidence intervals.

mod builder;
mod cautions;
mod choosing;
mod design;
mod display;
mod export;
mod grid;
mod merge;
mod passes;
mod pooling;
mod runner;
mod sheet;
mod stopping;
mod study;
mod summary;
mod sweep;
mod table;

pub use builder::{Experiment, Precision};
pub(crate) use cautions::OFTEN;
pub(crate) use choosing::{looks_mistyped, suggest_metrics};
pub(crate) use design::{Design, check_replay};
pub(crate) use display::Shown;
pub(crate) use grid::Variant;
pub(crate) use merge::merge_files;
pub(crate) use runner::{Listener, RunsDone, Workers, is_worker_thread, replicate};
pub use study::{Failure, Metric, ScenarioResult, Study};
pub(crate) use sweep::{Sweep, parse_sweep};
