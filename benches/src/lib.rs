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
pub mod ways;
pub mod workload;

pub use outcome::{Measurement, Outcome, peak_mb};

/// The middle value, if there are any.
pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(values[last / 2].midpoint(values[last.div_ceil(2)]))
}
