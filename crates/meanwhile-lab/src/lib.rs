//! What is done with a [`meanwhile`] model: a command line, a console, experiments and reports.
//!
//! Start from [`Model`]. What is re-exported here from `meanwhile-study` needs no command line, and a host
//! that wants only that can depend on that crate alone.

// The layers, from the bottom up. Each uses only those before it, as the workspace's `tests/layers.rs` checks.
// What only the map reads is recorded in any case.
#![cfg_attr(not(feature = "map"), allow(dead_code, unused_imports, unused_variables))]

mod model;

mod record;

mod page;
mod slurm;

mod cli;

#[cfg(fuzzing)]
pub mod fuzzing;

pub use meanwhile_study::data;
pub use meanwhile_study::{Built, Error, ErrorKind, Progress, Scenario, TimeSetting};
pub use meanwhile_study::{Candidate, Estimate, Fit, Interval, RateFit};
pub use meanwhile_study::{Change, Effect, Ranking, Sensitivity};
pub use meanwhile_study::{Check, CheckKind, Validation, Validity};
pub use meanwhile_study::{Choice, Decision, Optimisation, Verdict};
pub use meanwhile_study::{
    Experiment, Failure, InputError, Metric, Precision, ScenarioResult, Study,
};
pub use meanwhile_study::{LongRun, SteadyMetric, SteadyState};
pub use model::{Key, Model, key, positive};
pub use {clap, meanwhile};
