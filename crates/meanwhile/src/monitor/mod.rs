//! Counters, tallies and levels, and the report that gathers them.
//!
//! Like streams, monitors are found by name: `tally("wait")` is the same tally wherever it is
//! called within a scope. Keeping the handle only saves the look-up.

mod backlog;
mod census;
mod detail;
mod figures;
mod gauge;
mod handles;
mod headcount;
mod histogram;
mod meter;
mod metric;
mod moments;
mod naming;
mod own;
mod periods;
mod pile;
mod quantiles;
mod readings;
mod recorder;
mod registry;
mod report;
mod requests;
mod series;
mod shape;
mod spans;
mod summary;
mod table;
mod time_use;
mod trend;
mod unfinished;

pub use crate::warning::{Bias, Cause, Warning};
pub use detail::Detail;
pub use handles::{Counter, Level, Tally, counter, level, tally};
pub use histogram::Bin;
pub use metric::{MetricInfo, MonitorKind, Part, Pooling, Quantity, Statistic};
pub use periods::MAX_PERIODS;
pub use recorder::MAX_CLASSES;
pub use registry::{Measure, reset_statistics};
pub use report::{Report, report};
pub use series::Point;
pub use shape::MAX_AT_LEAST;
pub use summary::Summary;
pub use time_use::TimeUse;

pub(crate) use backlog::{Backlog, Contents, Lulls, Waiting};
pub(crate) use census::Headcounts;
pub(crate) use gauge::Gauge;
pub(crate) use headcount::Headcount;
pub(crate) use meter::{Count, Meter};
pub(crate) use periods::Periods;
pub(crate) use pile::Pile;
pub(crate) use readings::{Place, Readings};
pub(crate) use recorder::{Monitor, Query, Recorder, WorkingTime};
pub(crate) use registry::{add_meter, has_working_hours, meter, plan_statistics};
pub(crate) use requests::Requests;
pub(crate) use spans::Spans;
pub(crate) use trend::{History, Noise};
