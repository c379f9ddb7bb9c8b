//! What is done with a [`meanwhile`] model: a command line, a console, experiments and reports.
//!
//! Start from [`Model`].

mod cli;
mod console;
mod error;
mod keys;
mod model;
mod params;
mod program;
mod run;
mod scenario;
mod settings;
mod terminal;
mod times;

pub mod data;

pub use error::{Error, ErrorKind};
pub use keys::{Key, key};
pub use model::{Built, Model};
pub use params::positive;
pub use scenario::Scenario;

pub use {clap, meanwhile};
