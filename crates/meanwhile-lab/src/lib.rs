//! What is done with a [`meanwhile`] model: a command line, a console, experiments and reports.
//!
//! Start from [`Model`].

// The layers, from the bottom up. Each uses only those before it, as the workspace's `tests/layers.rs` checks.
// What only the map reads is recorded in any case.
#![cfg_attr(not(feature = "map"), allow(dead_code, unused_imports, unused_variables))]

mod base;

pub mod data;

mod stats;

mod model;

mod record;

mod study;

mod page;

mod cli;

#[cfg(fuzzing)]
pub mod fuzzing;

pub use base::{Error, ErrorKind};
pub use model::{Built, Key, Model, Scenario, key, positive};
pub use stats::{Candidate, Estimate, Fit, RateFit};
pub use study::experiment::{Experiment, Failure, Metric, Precision, ScenarioResult, Study};
pub use study::long_run::{LongRun, SteadyMetric, SteadyState};
pub use study::optimise::{Choice, Decision, Optimisation, Verdict};
pub use {clap, meanwhile};
