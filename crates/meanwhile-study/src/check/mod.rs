//! Looks for the two faults that quietly spoil studies: a run that does not repeat, and results that
//! depend on the order of ties.

mod feed;
mod finding;
mod instant;
mod repeat;
mod ties;

pub use finding::{Finding, Watch};
pub use repeat::repeat;
pub use ties::shuffle_ties;
