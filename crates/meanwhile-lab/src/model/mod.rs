//! A model as a program: its parameters and settings as flags.

mod config;
mod definition;
mod fields;
mod flags;
pub(crate) mod keys;
mod named;
mod program;
mod settings;

pub(crate) use config::configured;
pub use definition::Model;
pub use fields::positive;
pub(crate) use flags::{CONFIG, Flag, Section, parsed, plain_number_error, whole};
pub use keys::{Key, key};
pub(crate) use program::Program;
