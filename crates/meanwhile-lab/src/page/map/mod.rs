//! The map of a run, and its replay.

mod counts;
mod drawing;
mod geometry;
mod layout;
mod network;
mod section;

pub(super) use section::section;
