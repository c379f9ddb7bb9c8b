//! A model, its parameters and settings, and one run of it.

mod config;
mod definition;
mod flags;
mod heartbeat;
pub(crate) mod keys;
mod measures;
mod params;
mod program;
mod run;
mod scenario;
mod settings;
mod timing;

pub(crate) use config::configured;
pub use definition::{Built, Model};
pub(crate) use flags::{Flag, Section, parsed, whole};
pub(crate) use heartbeat::{BEAT, Heartbeat};
pub use keys::{Key, key};
pub use params::positive;
pub(crate) use params::{ParamKind, Params, truth};
pub(crate) use program::{Build, CONFIG, Program, argument_error, plain_number_error};
pub(crate) use run::{Run, STACK_BYTES};
pub use scenario::Scenario;
pub(crate) use scenario::deadlock_error;
pub(crate) use settings::{Defaults, Headline, Settings};
pub(crate) use timing::Timing;
