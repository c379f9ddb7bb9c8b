//! Counters, tallies and levels, and the report that gathers them.
//!
//! Like streams, monitors are found by name: `tally("wait")` is the same tally wherever it is
//! called within a scope. Keeping the handle only saves the look-up.

mod backlog;
mod detail;
mod gauge;
mod handles;
mod headcount;
mod histogram;
mod metric;
mod moments;
mod naming;
mod own;
mod periods;
mod quantiles;
mod readings;
mod recorder;
mod registry;
mod report;
mod requests;
mod samples;
mod series;
mod spans;
mod sparse;
mod summary;
mod table;

pub use crate::warning::{Bias, Cause, Warning};
pub use detail::Detail;
pub use handles::{Counter, Level, Tally, counter, level, tally};
pub use histogram::Bin;
pub use metric::{MetricInfo, MonitorKind, Part, Pooling, Quantity, Statistic};
pub use periods::MAX_PERIODS;
pub use recorder::{MAX_AT_LEAST, MAX_CLASSES};
pub use registry::{Measure, reset_statistics};
pub use report::{Report, report};
pub use series::Point;
pub use summary::Summary;

pub(crate) use backlog::{Backlog, piling_up};
pub(crate) use gauge::Gauge;
pub(crate) use headcount::Headcount;
pub(crate) use readings::Readings;
pub(crate) use recorder::Recorder;
pub(crate) use registry::{Count, Equip, Meter, close_statistics, meter, take_requests};
pub(crate) use requests::Requests;
pub(crate) use samples::Samples;
pub(crate) use spans::Spans;
