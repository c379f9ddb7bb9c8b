//! Looks for the two faults that quietly spoil studies: a run that does not repeat, and results that
//! depend on the order of ties.

mod feed;
mod finding;
mod instant;
mod repeat;
mod ties;

pub(crate) use finding::{Finding, Watch};
pub(crate) use repeat::repeat;
pub(crate) use ties::shuffle_ties;
