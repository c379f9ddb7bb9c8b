//! The values of one row.

use std::fmt;
use std::time::Duration;

use jiff::SignedDuration;

use super::layout::is_total_label;
use crate::data::cell::length::{length, unit_length};
use crate::data::cell::number::Numerals;
use crate::data::error::{Fault, quoted, quoted_list};
use crate::data::file::kind::Kind;
use crate::data::file::text::{NAME_THE_ENCODING, is_missing, same_name};
use crate::data::format::DecimalMark;
use crate::data::{DataError, Table};

/// One row of a [`Table`]. Its cells are trimmed, and are asked for by column.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(crate) table: &'a Table,
    pub(crate) index: usize,
}

impl Table {
    /// The rows in the file's order, without the blank ones.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + DoubleEndedIterator {
        (0..self.cells.row_numbers.len()).map(|index| Row { table: self, index })
    }

    /// [`Row::number`] for every row.
    ///
    /// # Errors
    ///
    /// At the first cell that is blank, wrong or ambiguous.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>, DataError> {
        self.rows().map(|row| row.number(column)).collect()
    }

    /// [`Row::span`] for every row.
    ///
    /// # Errors
    ///
    /// At the first cell that is blank, wrong or ambiguous.
    ///
    /// # Panics
    ///
    /// If `unit` is zero.
    pub fn spans(&self, column: &str, unit: Duration) -> Result<Vec<f64>, DataError> {
        self.rows().map(|row| row.span(column, unit)).collect()
    }
}

impl<'a> Row<'a> {
    /// The row as a spreadsheet numbers it: from 1, counting titles and blank rows.
    pub fn position(&self) -> usize {
        self.table.cells.row_numbers[self.index]
    }

    /// The cell's text, which may be empty.
    ///
    /// # Errors
    ///
    /// If the text has letters outside ASCII and the file is in a code page that was not named. Also if
    /// the cell is a formula with no stored value, or a spreadsheet's error other than `#N/A`.
    pub fn text(&self, column: &str) -> Result<&'a str, DataError> {
        let column = self.table.column(column)?;
        let cell = self.cell(column);
        if !is_missing(cell) {
            self.check_value(column)?;
        }
        if self.table.unknown_code_page && !cell.is_ascii() {
            let complaint = format!("depends on the file's code page; {NAME_THE_ENCODING}");
            return Err(self.blame(column, Fault::ambiguous(complaint)));
        }
        Ok(cell)
    }

    /// Whether the cell is empty, or has a mark for no value such as `NA`, `NaN` or `NULL`.
    ///
    /// # Errors
    ///
    /// If the column was not read.
    pub fn is_blank(&self, column: &str) -> Result<bool, DataError> {
        Ok(is_missing(self.cell(self.table.column(column)?)))
    }

    /// The cell as a finite number.
    ///
    /// # Errors
    ///
    /// If the cell is blank or not a number, or if its decimal mark is in doubt.
    pub fn number(&self, column: &str) -> Result<f64, DataError> {
        let column = self.table.column(column)?;
        self.read(column, |_| {
            self.value(column)?.ok_or_else(|| Fault::wrong("is not a number; write one like 12.5"))
        })
    }

    /// The cell as a length of time, counted in `unit`s.
    ///
    /// A bare number is already in `unit`s, unless the heading gives its own, as `Work (s)` does.
    /// `1:30:00`, `90 min`, `1h 30m` and `1 day, 2:00:00` are converted, and so is `1:30` under a
    /// heading such as `Work (mm:ss)`.
    ///
    /// # Errors
    ///
    /// If the cell is blank, negative or not a length of time, or is ambiguous, as `1:30` is.
    ///
    /// # Panics
    ///
    /// If `unit` is zero.
    pub fn span(&self, column: &str, unit: Duration) -> Result<f64, DataError> {
        let column = self.table.column(column)?;
        self.read(column, |cell| {
            if let Some(length) = self.table.notation(column)?.length(cell)? {
                return Ok(in_units(length, unit));
            } else if let Some(amount) = self.amount_of_time(column, unit)? {
                return not_negative(amount);
            }
            let length = length(cell, self.numerals(column))?.ok_or_else(|| {
                Fault::wrong("is not a length of time; write it like 12.5, 0:12:30 or 12m 30s")
            })?;
            not_negative(in_units(length, unit))
        })
    }

    /// The value paired with the name in the cell, whatever its letter case and spacing.
    ///
    /// A choice may have several names, as in `("doctor|dr", Need::Doctor)`.
    ///
    /// # Errors
    ///
    /// If the cell holds none of the names.
    pub fn choice<T: Clone>(&self, column: &str, choices: &[(&str, T)]) -> Result<T, DataError> {
        let column = self.table.column(column)?;
        let cell = self.cell(column);
        let named = |same: fn(&str, &str) -> bool| {
            choices.iter().find(|(names, _)| names.split('|').any(|name| same(name, cell)))
        };
        let found = named(|name, cell| name == cell).or_else(|| named(same_name));
        found.map(|(_, value)| value.clone()).ok_or_else(|| {
            let names = quoted_list(choices.iter().flat_map(|(names, _)| names.split('|')));
            let mut complaint = format!("is not a known choice; write one of {names}");
            if self.table.unknown_code_page && !cell.is_ascii() {
                complaint += &format!(". If its letters look wrong, {NAME_THE_ENCODING}");
            }
            self.blame(column, Fault::wrong(complaint))
        })
    }

    /// An error for a cell that breaks a rule of your own. `complaint` follows the cell's text.
    ///
    /// ```
    /// # use meanwhile_study::data::{Format, Table};
    /// let table = Table::parse("ward.csv", "beds\n0", &["beds"], &Format::new())?;
    /// let error = table.rows().next().unwrap().error("beds", "is too few; write 1 or more");
    /// assert_eq!(
    ///     error.to_string(),
    ///     r#"ward.csv, row 2, column "beds": "0" is too few; write 1 or more"#
    /// );
    /// # Ok::<(), meanwhile_study::data::DataError>(())
    /// ```
    pub fn error(&self, column: &str, complaint: impl fmt::Display) -> DataError {
        match self.table.column(column) {
            Ok(column) => self.blame(column, Fault::wrong(complaint.to_string())),
            Err(error) => error,
        }
    }

    pub(crate) fn cell(&self, column: usize) -> &'a str {
        self.table.cells.get(self.index, column)
    }

    pub(crate) fn kind(&self, column: usize) -> Kind {
        self.table.cells.kind(self.index, column)
    }

    /// How the cell writes a number.
    pub(crate) fn numerals(&self, column: usize) -> Numerals {
        match self.kind(column) {
            Kind::Number => Numerals::unproven(Some(DecimalMark::Point)),
            _ => self.table.numerals,
        }
    }

    /// The cell's value, or `None` if it is not a number.
    pub(crate) fn value(&self, column: usize) -> Result<Option<f64>, Fault> {
        self.numerals(column).value(self.cell(column))
    }

    /// Refuses an error cell, and a formula with no stored value.
    pub(crate) fn check_value(&self, column: usize) -> Result<(), DataError> {
        self.kind(column).complaint().map_or(Ok(()), |it| Err(self.blame(column, Fault::wrong(it))))
    }

    /// Parses a cell that must not be blank.
    pub(crate) fn read<T>(
        &self,
        column: usize,
        parse: impl FnOnce(&'a str) -> Result<T, Fault>,
    ) -> Result<T, DataError> {
        self.check_value(column)?;
        let cell = self.cell(column);
        let fault = match cell {
            "" => Fault::wrong("needs a value; fill it in, or delete the row"),
            _ => match parse(cell) {
                Ok(value) => return Ok(value),
                Err(_) if is_total_label(cell) => {
                    Fault::wrong("marks a total of other rows; delete the row")
                }
                Err(_) if cell.contains(|c| ('０'..='９').contains(&c)) => {
                    Fault::wrong("has full-width digits; type it again with 0 to 9")
                }
                Err(fault) => fault,
            },
        };
        Err(self.blame(column, fault))
    }

    /// A bare number, converted from the heading's unit if it has one.
    pub(crate) fn amount_of_time(
        &self,
        column: usize,
        unit: Duration,
    ) -> Result<Option<f64>, Fault> {
        assert!(!unit.is_zero(), "the time unit is zero; pass the model's, such as one minute");
        let Some(number) = self.value(column)? else { return Ok(None) };
        let Some(name) = &self.table.columns[column].unit else { return Ok(Some(number)) };
        let own = unit_length(name).ok_or_else(|| {
            Fault::wrong(format!(
                "is in {}, which is not a unit of time; put (ms), (s), (min), (h) or (days) in \
                 the heading, or no brackets",
                quoted(name)
            ))
        })?;
        // Scaling by the whole-number ratio keeps 90 s at exactly 1.5 min.
        let (own, unit) = (own.as_nanos() as f64, unit.as_nanos() as f64);
        let amount = if own >= unit { number * (own / unit) } else { number / (unit / own) };
        if amount.is_finite() {
            Ok(Some(amount))
        } else {
            Err(Fault::wrong("is too large; correct it"))
        }
    }

    pub(crate) fn blame(&self, column: usize, fault: Fault) -> DataError {
        let subject = match self.cell(column) {
            "" => "the empty cell".to_owned(),
            cell => quoted(cell),
        };
        let message = format!("{subject} {}", fault.complaint);
        let error = DataError::new(fault.kind, &self.table.path, message);
        error.in_row(self.position()).in_column(&self.table.columns[column].heading)
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.table.columns[..self.table.asked_for].iter().map(|column| &column.name);
        f.debug_map().entries(names.enumerate().map(|(i, name)| (name, self.cell(i)))).finish()
    }
}

pub(crate) fn in_units(length: SignedDuration, unit: Duration) -> f64 {
    length.as_nanos() as f64 / unit.as_nanos() as f64
}

pub(crate) fn not_negative(amount: f64) -> Result<f64, Fault> {
    if amount < 0.0 { Err(Fault::wrong("is negative; write zero or more")) } else { Ok(amount) }
}
