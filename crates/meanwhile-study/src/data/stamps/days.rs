//! Which other column, if any, gives the day of each clock time.

use jiff::civil::Date;

use super::day_columns::{DATE_HEADINGS, has_date, may_give_days};
use crate::data::cell::moment::{Calendar, Moment};
use crate::data::cell::notation::{Notation, is_serial_date};
use crate::data::error::{Fault, quoted, quoted_list};
use crate::data::file::text::{is_among, words_of};
use crate::data::table::header::Wanted;
use crate::data::{DataError, Row, Table};
use meanwhile::reading::is_digits;

/// Words that do not tell one column of dates or times from another.
const PLAIN_WORDS: &str = "date day time of at on the";

/// A column of dates with one of these is about another event, unless the times are too.
const OTHER_EVENTS: &str = "booking booked referral referred follow followup last previous next created updated \
    modified exported printed due";
const OWN_EVENTS: &str = "visit attendance service shift log entry";

/// Each row's day, from a column.
pub(crate) enum Days {
    Dates(usize, Vec<Date>),
    /// Days since the first.
    Counted(usize, Vec<i32>),
}

impl Days {
    pub fn column(&self) -> usize {
        let (Self::Dates(column, _) | Self::Counted(column, _)) = self;
        *column
    }

    /// Days since the first row's.
    pub fn offset(&self, row: usize) -> i32 {
        match self {
            Self::Dates(_, dates) => (dates[row].duration_since(dates[0]).as_hours() / 24) as i32,
            Self::Counted(_, days) => days[row] - days[0],
        }
    }
}

impl Table {
    /// For the times in `column`. An error is a column that seems to give days, and cannot be used.
    pub(crate) fn days_for(&self, column: usize) -> Result<Option<Days>, DataError> {
        let heading = |column: usize| &*self.columns[column].heading;
        let is_plain = |other: usize| Wanted::All(&[]).fits(DATE_HEADINGS, heading(other));
        let mut others = (0..self.columns.len())
            .filter(|&other| {
                let cells = self.cells.column(other).take(100).collect::<Vec<_>>();
                other != column && (is_plain(other) || may_give_days(heading(other), &cells))
            })
            .collect::<Vec<_>>();
        let own = words_of(heading(column));
        let is_alike = |word: &String| {
            !is_among(word, PLAIN_WORDS)
                && own
                    .iter()
                    .any(|it| it == word || (it.get(..5).is_some() && it.get(..5) == word.get(..5)))
        };
        let says =
            |other: usize, list| words_of(heading(other)).iter().any(|it| is_among(it, list));
        let matches = |other: usize| words_of(heading(other)).iter().any(is_alike);
        others.retain(|it| matches(*it) || !says(*it, OTHER_EVENTS));
        // In "date, in, left on, out", each time has its date just before it.
        let position = |column: usize| self.columns[column].position;
        let is_beside = |other: usize| {
            position(other) + 1 == position(column)
                && others.iter().any(|it| position(*it) + 1 < position(other))
        };
        let rank = |other: usize| {
            let first = self.cells.get(0, other);
            let is_own =
                matches(other) || (has_date(first) && !first.contains(':') && is_beside(other));
            (is_own, is_plain(other), has_date(first))
        };
        let best = others.iter().map(|it| rank(*it)).max().unwrap_or_default();
        let others = others.iter().copied().filter(|it| rank(*it) == best).collect::<Vec<_>>();
        let is_named = best.0 || best.1 || others.iter().all(|it| says(*it, OWN_EVENTS));
        let varies = |other: &usize| {
            self.cells.column(*other).any(|it| !it.is_empty() && it != self.cells.get(0, *other))
        };
        let Some(&first) = others.first() else { return Ok(None) };
        let is_same = |other: &usize| {
            self.cells.column(*other).eq(self.cells.column(first))
                || matches!([*other, first].map(|it| self.days_in(it)), [Ok(Days::Dates(_, a)), Ok(Days::Dates(_, b))] if a == b)
        };
        if !best.1 && !others.iter().any(varies) {
            // With one day, all that is at stake is which.
            return Ok(self.days_in(first).ok().filter(|_| others.iter().all(is_same)));
        }
        let ask = |why: &str| {
            let names = quoted_list(others.iter().map(|it| heading(*it)));
            let complaint = format!(
                "{why} {names}; delete any that does not give its day, and head any that does \"date\""
            );
            Row { table: self, index: 0 }.blame(column, Fault::ambiguous(complaint))
        };
        if !others.iter().all(is_same) {
            return Err(ask("could take its day from any of the columns"));
        }
        let days = self.days_in(first)?;
        let offsets = (0..self.rows().len()).map(|row| days.offset(row)).collect::<Vec<_>>();
        let is_in_order = offsets.is_sorted() || offsets.iter().rev().is_sorted();
        let clocks =
            || self.cells.column(column).filter_map(|cell| Some(Moment::parse(cell)?.clock));
        let is_scattered = offsets.iter().any(|it| it.abs() > 2 * 365);
        if !is_named && !is_in_order && (is_scattered || clocks().is_sorted()) {
            return Err(ask("is not in the order of the dates in"));
        }
        Ok(Some(days))
    }

    fn days_in(&self, column: usize) -> Result<Days, DataError> {
        let cells = || self.cells.column(column);
        if cells().all(|cell| is_digits(cell) && cell.len() < 5) {
            let days = cells().filter_map(|cell| cell.parse::<i32>().ok()).collect::<Vec<_>>();
            if days.is_sorted() {
                return Ok(Days::Counted(column, days));
            }
        }
        let calendar = Calendar::learn(cells(), self.format.order);
        let date = |row: Row| {
            row.read(column, |cell| {
                let number = cell.parse::<f64>().ok().unwrap_or_default().floor();
                let notation = if is_serial_date(number) { Notation::serial() } else { Notation::Digits };
                match (notation.moment(cell, number), Moment::parse(cell).and_then(|it| it.date)) {
                    (Some(moment), _) => Ok(moment.date()),
                    // Databases export a date with a time of 00:00:00.
                    (_, Some(date)) => calendar.date(&date),
                    _ => Err(Fault::wrong(format!(
                        "is not a date, though {} seems to give each row's day; write it like 2026-03-04, or \
                         delete the column",
                        quoted(&self.columns[column].heading)
                    ))),
                }
            })
        };
        Ok(Days::Dates(column, self.rows().map(date).collect::<Result<_, _>>()?))
    }
}
