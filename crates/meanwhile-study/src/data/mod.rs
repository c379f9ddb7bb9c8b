//! Arrival logs, rates, samples and distributions, read from text and from the files that spreadsheets
//! save.
//!
//! ```no_run
//! use meanwhile_study::data::{Empirical, Table};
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

mod cell;
mod error;
pub(crate) mod estimation;
mod file;
mod format;
mod input;
mod stamps;
mod table;

pub use error::{DataError, DataErrorKind};
pub use format::{Format, FormatError};
pub use input::distribution::{Distribution, DistributionError};
pub use input::empirical::{Empirical, EmpiricalError};
pub use input::paths::PathFile;
pub use input::rates::RateFile;
pub use table::row::Row;
pub use table::rows::Table;

pub(crate) use cell::typed_time::unrounded_time;
pub(crate) use file::kind::Kind;
pub(crate) use input::calls::{split_list, unquoted};
pub(crate) use input::counted::COUNT_COLUMNS;
pub(crate) use input::family::Family;
pub(crate) use input::rate_sheet::VARIATION;
pub(crate) use input::resample::DataSize;
pub(crate) use shared::*;

/// What the lab uses too.
pub(crate) mod shared {
    pub use super::cell::length::unit_named;
    pub use super::cell::typed_time::{Clock, parse_amount, parse_time};
    pub use super::file::{formula::defuse_formula, text::file_and_sheet};
    pub use super::input::any::Input;
    pub use super::input::samples::SampleColumn;
    #[cfg(fuzzing)]
    pub use super::table::config::parse_config;
    #[cfg(feature = "config")]
    pub use super::table::config::{Setting, read_config};
}
