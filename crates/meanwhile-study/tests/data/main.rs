//! The reader for logs and samples, given files as users have them.

mod damage;
mod distributions;
mod empirical;
mod files;
mod numbers;
mod paths;
mod rates;
mod signs;
mod start;
mod times;
#[cfg(feature = "workbooks")]
mod workbooks;

use std::fmt::Debug;
use std::time::Duration;

use meanwhile_study::data::{DataError, DataErrorKind, Format, Table};

const MINUTE: Duration = Duration::from_secs(60);

fn table(file: impl AsRef<[u8]>, columns: &[&str], format: &str) -> Result<Table, DataError> {
    Table::parse("log.csv", file, columns, &format.parse::<Format>().unwrap())
}

fn clinic(file: impl AsRef<[u8]>) -> Result<Vec<(f64, f64, char)>, DataError> {
    let log = table(file, &["arrival|arrival time|at", "work", "need"], "")?;
    let needs = [("doctor|médecin", 'd'), ("nurse", 'n'), ("both", 'b')];
    let rows = log.by_time("arrival", MINUTE)?.into_iter();
    rows.map(|(at, row)| Ok((at, row.span("work", MINUTE)?, row.choice("need", &needs)?))).collect()
}

#[track_caller]
fn refused<T: Debug>(result: Result<T, DataError>, kind: DataErrorKind, row: usize, says: &str) {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert_eq!((error.kind(), error.row()), (kind, Some(row)), "{message}");
    assert!(message.starts_with(&format!("log.csv, row {row}")), "{message}");
    assert!(message.contains(says), "{message}");
}
