//! Counters, tallies and levels, and the report that gathers them.
//!
//! Like streams, monitors are found by name: `tally("wait")` is the same tally wherever it is
//! called within a scope. Keeping the handle only saves the look-up.

mod detail;
mod gauge;
mod handles;
mod headcount;
mod histogram;
mod moments;
mod quantiles;
mod registry;
mod report;
mod samples;
mod series;
mod spans;
mod summary;
mod table;

pub use detail::Detail;
pub use handles::{Counter, Level, Tally, counter, level, tally};
pub use histogram::Bin;
pub use registry::{Measure, reset_statistics};
pub use report::{Report, report};
pub use series::Point;
pub use summary::{MonitorKind, Summary};

pub(crate) use gauge::Gauge;
pub(crate) use headcount::Headcount;
pub(crate) use registry::{Meter, Readings, close_statistics, meter};
pub(crate) use samples::Samples;
pub(crate) use spans::Spans;
