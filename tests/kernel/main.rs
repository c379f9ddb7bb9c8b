//! The kernel through its public API, a file for each promise.

mod agents;
mod conveniences;
mod cutting;
mod drops;
mod foreign;
mod inspection;
mod misuse;
mod order;
mod pacing;
mod random;
mod time;
mod triggers;
