//! Counters, tallies and levels, and the report that gathers them.
//!
//! Like streams, monitors are found by name: `tally("wait")` is the same tally wherever it is
//! called within a scope. Keeping the handle only saves the look-up.

mod accumulators;
mod detail;
mod handles;
mod histogram;
mod moments;
mod registry;
mod report;
mod series;
mod summary;
mod table;

pub use detail::Detail;
pub use handles::{Counter, Level, Tally, counter, level, tally};
pub use histogram::Bin;
pub use registry::{Measure, reset_statistics};
pub use report::{Report, report};
pub use series::Point;
pub use summary::{MonitorKind, Summary};

pub(crate) use accumulators::{Gauge, Samples, Spans};
pub(crate) use registry::{Meter, Readings, Shared, meter};
