//! Studies: replications of scenarios, summed up as means with confidence intervals.

mod builder;
mod design;
mod export;
mod grid;
mod merge;
mod runner;
mod stopping;
mod study;
mod summary;
mod sweep;
mod table;

pub use builder::{Experiment, Precision};
pub(crate) use design::Design;
pub(crate) use merge::merge_files;
pub(crate) use runner::{Headway, Listener, is_worker_thread};
pub use study::{Failure, Metric, ScenarioResult, Study};
pub(crate) use sweep::{Sweep, parse_sweep};
