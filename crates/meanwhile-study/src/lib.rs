//! Many runs of a [`meanwhile`] model, as a library for any host: replications with confidence intervals,
//! optimisation, long runs, results files, and input data.
//!
//! ```
//! use meanwhile::prelude::*;
//! use meanwhile_study::Experiment;
//!
//! fn car_wash() {
//!     let bays = Resource::new("bays", param("bays", 2));
//!     spawn("road", async move {
//!         loop {
//!             pause(stream("arrivals").exponential(6)).await;
//!             spawn("car", bays.acquire().work(10));
//!         }
//!     });
//! }
//!
//! let study = Experiment::from_fn(car_wash).until(480).vary("bays", 2..=4).replications(100).run()?;
//! for scenario in study.scenarios() {
//!     println!("{}: {:?}", scenario.label(), scenario.pooled("bays.wait.mean"));
//! }
//! # Ok::<(), meanwhile_study::Error>(())
//! ```
//!
//! | to | start from |
//! |---|---|
//! | compare scenarios | [`Experiment`] |
//! | find the best design | [`Optimisation`] |
//! | see which parameters matter most | [`Sensitivity`] |
//! | test a model against real figures | [`Validation`] |
//! | study a steady state in one run | [`LongRun`] |
//! | read logs, rates and samples | [`data`] |
//! | fit a distribution or a table of rates | [`Fit`], [`RateFit`] |
//! | put an interval on your own figures | [`Estimate::from_samples`] |
//!
//! `meanwhile-lab` makes a command line and HTML pages of all this.

// The layers, from the bottom up. Each uses only those before it, as the workspace's `tests/layers.rs` checks.
mod base;

pub mod data;

mod stats;

mod model;

mod results;

mod experiment;

mod check;
mod long_run;
mod optimise;
mod sensitivity;
mod validation;

mod serialise;

#[doc(hidden)]
pub mod internal;

pub use base::{Error, ErrorKind};
pub use experiment::{
    Experiment, Failure, InputError, Metric, Precision, Progress, ScenarioResult, Study,
};
pub use long_run::{LongRun, SteadyMetric, SteadyState};
pub use meanwhile;
pub use model::{Built, Scenario, TimeSetting};
pub use optimise::{Choice, Decision, Optimisation, Verdict};
pub use sensitivity::{Change, Effect, Ranking, Sensitivity};
pub use stats::{Candidate, Estimate, Fit, Interval, RateFit};
pub use validation::{Check, CheckKind, Validation, Validity};
