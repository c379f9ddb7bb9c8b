//! Choosing a table's rows by a column's value.

use crate::data::error::{quoted, quoted_list};
use crate::data::file::text::same_name;
use crate::data::{DataError, DataErrorKind, Table};

const MOST_GROUPS: usize = 200;

/// A row that is passed over draws no error, so this allows for more slips than a heading does.
fn same_value(a: &str, b: &str) -> bool {
    let narrow = |c: char| match c {
        '！'..='～' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    };
    // pandas writes a whole number as 2.0 in a column that has a blank.
    let plain = |text: &str| {
        String::from_iter(
            text.strip_suffix(".0").unwrap_or(text).trim_end_matches('.').chars().map(narrow),
        )
    };
    a == b || same_name(&plain(a), &plain(b))
}

impl Table {
    /// The rows whose cell in `column` is `value`, whatever its letter case and spacing. Several values can
    /// be joined by `|`.
    ///
    /// ```
    /// # use meanwhile_study::data::{Format, Table};
    /// let file = "event,at\narrival,1\ndeparture,4\nArrival,6";
    /// let log = Table::parse("log.csv", file, &["event", "at"], &Format::new())?;
    /// assert_eq!(log.filter("event", "arrival")?.numbers("at")?, [1.0, 6.0]);
    /// # Ok::<(), meanwhile_study::data::DataError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no row has the value, or a cell has no [text](crate::data::Row::text).
    pub fn filter(&self, column: &str, value: &str) -> Result<Self, DataError> {
        let cells = self.rows().map(|row| row.text(column)).collect::<Result<Vec<_>, _>>()?;
        let is_kept =
            |cell: &str| cell == value || value.split('|').any(|it| same_value(it.trim(), cell));
        if cells.iter().any(|cell| is_kept(cell)) {
            return Ok(self.only(&|row| is_kept(cells[row])));
        }
        let values = quoted_list(std::collections::BTreeSet::from_iter(cells));
        let message = format!("no row has {}; choose one of {values}", quoted(value));
        Err(self.refuse_column(DataErrorKind::Empty, self.column(column)?, message))
    }

    /// Each value in `column` with its rows, in the order in which the values first come. Values match as
    /// in [`filter`](Self::filter).
    ///
    /// ```
    /// # use meanwhile_study::data::{Format, Table};
    /// let file = "step,work\nsaw,2\ndrill,7\nsaw,3";
    /// let steps = Table::parse("log.csv", file, &["step", "work"], &Format::new())?.groups("step")?;
    /// assert_eq!((&*steps[0].0, steps[0].1.numbers("work")?), ("saw", vec![2.0, 3.0]));
    /// # Ok::<(), meanwhile_study::data::DataError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are over 200 values, or a cell has no [text](crate::data::Row::text).
    pub fn groups(&self, column: &str) -> Result<Vec<(String, Self)>, DataError> {
        let (mut values, mut groups) = (Vec::new(), Vec::new());
        for row in self.rows() {
            let cell = row.text(column)?;
            let exact = values.iter().position(|it| *it == cell);
            let known = exact.or_else(|| values.iter().position(|it: &&str| same_value(it, cell)));
            groups.push(known.unwrap_or(values.len()));
            values.extend(known.is_none().then_some(cell));
            if values.len() > MOST_GROUPS {
                let message =
                    format!("has over {MOST_GROUPS} different values; choose a column with fewer");
                return Err(self.refuse_column(
                    DataErrorKind::TooLarge,
                    self.column(column)?,
                    message,
                ));
            }
        }
        let group = |(group, value): (usize, &str)| {
            (value.to_owned(), self.only(&|row| groups[row] == group))
        };
        Ok(values.into_iter().enumerate().map(group).collect())
    }
}
