//! Arrival logs, rates, samples and distributions, read from text and from the files that spreadsheets
//! save.
//!
//! ```no_run
//! use meanwhile_lab::data::{Empirical, Table};
//! use std::time::Duration;
//!
//! let minute = Duration::from_secs(60);
//! let log = Table::read("monday.csv", &["arrival|at", "work"])?;
//! for (at, row) in log.by_time("arrival", minute)? {
//!     println!("{} minutes of work at minute {at}", row.span("work", minute)?);
//! }
//! let work = Empirical::new(log.spans("work", minute)?)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The encoding, the separator, the decimal mark and the order of day and month are taken from the
//! file. Where it leaves one of them open, the [`DataError`] names the cell and the mend, and a
//! [`Format`] can settle it.

mod calls;
mod config;
mod conventions;
mod day_columns;
mod days;
mod distribution;
mod empirical;
mod error;
mod family;
mod format;
mod formula;
mod header;
mod layout;
mod length;
mod moment;
mod notation;
mod number;
mod order;
mod parameters;
mod rates;
mod records;
mod row;
mod samples;
mod shapes;
mod source;
mod stamps;
mod summaries;
mod table;
mod text;
mod typed_time;
#[cfg(feature = "workbooks")]
mod workbook;

pub(crate) use calls::{split_list, unquoted};
#[cfg(fuzzing)]
pub(crate) use config::parse_config;
pub(crate) use config::{Setting, read_config};
pub use distribution::{Distribution, DistributionError};
pub use empirical::{Empirical, EmpiricalError};
pub use error::{DataError, DataErrorKind};
pub(crate) use family::Family;
pub use format::{Format, FormatError};
pub(crate) use formula::defuse_formula;
pub use rates::RateFile;
pub use row::Row;
pub(crate) use samples::SampleColumn;
pub use table::Table;
pub(crate) use text::file_and_sheet;
pub(crate) use typed_time::{Clock, parse_amount, parse_time, unit_named, unrounded_time};
