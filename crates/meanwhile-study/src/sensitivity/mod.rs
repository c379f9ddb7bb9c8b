//! Which parameters matter most: each is moved down and up in turn, on common random numbers.

mod builder;
mod moves;
mod ranking;

pub use builder::Sensitivity;
pub use ranking::{Change, Effect, Ranking};
