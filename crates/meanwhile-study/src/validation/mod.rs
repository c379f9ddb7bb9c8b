//! Whether a model could have given what was observed.

mod builder;
mod observations;
mod validity;

pub use builder::Validation;
pub use validity::{Check, CheckKind, Validity};
