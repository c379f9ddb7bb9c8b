//! What is done with a [`meanwhile`] model: a command line, a console, experiments and reports.
//!
//! Start from [`Model`].

mod analysis;
mod check;
mod cli;
mod console;
mod error;
mod experiment;
mod html;
mod keys;
mod model;
mod params;
mod program;
mod record;
mod results;
mod run;
mod scenario;
mod settings;
mod slurm;
mod terminal;
mod times;

pub mod data;
#[cfg(fuzzing)]
pub mod fuzzing;

pub use analysis::{Estimate, LongRun, SteadyMetric, SteadyState};
pub use error::{Error, ErrorKind};
pub use experiment::{Experiment, Failure, Metric, Precision, ScenarioResult, Study};
pub use keys::{Key, key};
pub use model::{Built, Model};
pub use params::positive;
pub use scenario::Scenario;

pub use {clap, meanwhile};
