//! Workloads that compare `meanwhile` with its peers.
//!
//! ```text
//! cargo run --release -p meanwhile-benches --features peers --bin compare
//! ```

pub mod check;
mod draws;
pub mod engines;
mod outcome;
pub mod table;
pub mod workload;

pub use outcome::{Measurement, Outcome};
