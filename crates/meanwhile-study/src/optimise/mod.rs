//! The best of many designs, and how sure that is.

mod builder;
mod conclusion;
mod decision;
mod evidence;
mod problem;
mod search;
mod selection;
mod space;
mod trials;
mod wording;

pub use builder::Optimisation;
pub use decision::{Choice, Decision, Verdict};
