//! The kernel through its public API, a file for each promise.

mod agents;
mod conveniences;
mod cutting;
mod drops;
mod floats;
mod foreign;
mod inspection;
mod misuse;
mod order;
mod pacing;
mod random;
mod scopes;
mod time;
mod triggers;
mod unseen;
