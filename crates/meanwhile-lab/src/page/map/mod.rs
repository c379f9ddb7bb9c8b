//! The map of a run, and its replay.

mod drawing;
mod layout;
mod network;
mod section;

pub(super) use section::section;
