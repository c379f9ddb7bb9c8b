//! A file's column of lengths, as `samples(..)` draws from it and `fit` reads it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use meanwhile::Span;
use meanwhile::day::ClockTime;

use crate::base::Error;
use crate::data::cell::length::unit_length;
use crate::data::cell::moment::Moment;
use crate::data::cell::notation::Notation;
use crate::data::file::text::file_and_sheet;
use crate::data::table::header::first_name;
use crate::data::{DataError, Format, Row, Table};

/// What a file of one column calls it.
const LONE: &str = "value";
const SECOND: Duration = Duration::from_secs(1);
const DAY: Duration = Duration::from_hours(24);
/// A row that has been open this many times as long as any other was, and there are enough of those, was forgotten.
const STALE: f64 = 10.0;
const ENOUGH_TO_JUDGE: usize = 5;

/// Where samples are to be had.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SampleColumn {
    pub file: PathBuf,
    pub column: Option<String>,
    /// If the column has starts, that of their ends.
    pub end: Option<String>,
    pub format: Format,
    pub skips_blanks: bool,
    /// A column and the value that a row must have in it.
    pub conditions: Vec<(String, String)>,
    /// When the log stopped, if rows with no end were still going on then.
    pub censored_at: Option<String>,
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// In whatever unit the model has.
    Plain(f64),
    Seconds(f64),
}

impl Amount {
    /// Its number, in whichever unit it has.
    pub(super) fn bare(self) -> f64 {
        self.in_units(SECOND)
    }

    /// Another amount in the same unit.
    pub(super) fn with_size(self, size: f64) -> Self {
        match self {
            Self::Plain(_) => Self::Plain(size),
            Self::Seconds(_) => Self::Seconds(size),
        }
    }

    /// In the unit of the simulation that is running.
    pub(super) fn in_model(self) -> f64 {
        match self {
            Self::Plain(amount) => amount,
            Self::Seconds(it) => {
                Span::new(Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX)).as_f64()
            }
        }
    }

    #[doc(hidden)]
    pub fn in_units(self, unit: Duration) -> f64 {
        match self {
            Self::Plain(amount) => amount,
            Self::Seconds(seconds) => seconds / unit.as_secs_f64(),
        }
    }
}

impl SampleColumn {
    pub fn name(&self) -> &str {
        self.column.as_deref().unwrap_or(LONE)
    }

    /// Reads `COLUMN=VALUE`.
    pub fn condition(text: &str) -> Result<(String, String), String> {
        let parts = text.split_once('=').filter(|(column, _)| !column.trim().is_empty());
        let (column, value) = parts.ok_or("write the condition like event=arrival")?;
        Ok((column.trim().to_owned(), value.trim().to_owned()))
    }

    /// The rows that meet the conditions. The table also has the column `other`.
    pub fn table(&self, other: Option<&str>) -> Result<Table, DataError> {
        let Some(column) = &self.column else {
            return Table::read_lone(&self.file, LONE, &self.format);
        };
        let tested = self.conditions.iter().map(|(column, _)| &**column);
        let names = [&**column].into_iter().chain(self.end.as_deref()).chain(tested).chain(other);
        let table = Table::read_with(&self.file, &Vec::from_iter(names), &self.format)?;
        let filter = |table: Table, (column, value): &(String, String)| {
            table.filter(first_name(column), value)
        };
        self.conditions.iter().try_fold(table, filter)
    }

    /// Removes the rows that lack a value or an end, and says how many there were.
    pub fn drop_blanks(&self, table: &mut Table) -> Result<usize, DataError> {
        let names = [self.name()].into_iter().chain(self.end.as_deref());
        names.map(|name| table.drop_blanks(first_name(name))).sum()
    }

    /// The position of each row that has a start and no end, and how long it had lasted when the log stopped,
    /// in `unit`s. `stop` is a time that is written as the starts are, or `last` for the log's latest. In a log with
    /// dates, a time of day is when it stopped each day.
    pub fn unfinished(
        &self,
        table: &Table,
        stop: &str,
        unit: Duration,
    ) -> Result<Vec<(usize, f64)>, Error> {
        // The latest time may be in a row that was not chosen.
        if stop == "last" && !self.conditions.is_empty() {
            let all = Self { conditions: Vec::new(), ..self.clone() };
            return all.unfinished(&all.table(None)?, stop, unit);
        }
        let (name, mut started, mut ended) =
            (first_name(self.name()), table.clone(), table.clone());
        started.drop_blanks(name)?;
        self.drop_blanks(&mut ended)?;
        let (starts, lengths) = (started.timed(name, unit, true)?, self.amounts(&ended)?);
        let length = |row: &Row| {
            let place = ended.cells.row_numbers.binary_search(&row.position()).ok()?;
            Some(lengths[place].in_units(unit))
        };
        let latest = starts
            .iter()
            .map(|(start, row)| start + length(row).unwrap_or(0.0))
            .fold(0.0, f64::max);
        let has_dates = started.first_day(name, unit)?.0.is_some();
        let daily =
            stop.parse::<ClockTime>().ok().filter(|_| has_dates && !stop.contains([' ', '-']));
        let time = if stop == "last" { Some(latest) } else { started.time_in(name, stop, unit) };
        let time = time.filter(|it| *it >= latest * (1.0 - 1e-12));
        let lasted = |start: f64| {
            match daily {
            Some(daily) => {
                let [stop, day] = [daily.time_of_day(), DAY].map(|it| it.div_duration_f64(unit));
                Ok((stop - start).rem_euclid(day))
            }
            None => time.map(|time| time - start).ok_or_else(|| {
                Error::input(format!(
                    "the log cannot have stopped at {stop:?}. Give `last`, or a time that is written like the \
                     log's own and is not before any of them"
                ))
            }),
        }
        };
        lasted(0.0)?;
        let longest = lengths.iter().map(|it| it.in_units(unit)).fold(0.0, f64::max);
        let open = starts.iter().filter(|(_, row)| length(row).is_none());
        open.map(|(start, row)| match lasted(*start)? {
            lasted if lengths.len() >= ENOUGH_TO_JUDGE && lasted > STALE * longest => {
                let why = format!(
                    "has no end, and would have lasted {:.0} times as long as any that has one. If the log \
                     stops each day, censor at that time, such as 17:00. If the end was not written down, \
                     leave the row out",
                    lasted / longest
                );
                Err(row.error(name, why).into())
            }
            lasted => Ok((row.position(), lasted.max(0.0))),
        })
        .collect()
    }

    /// Whether the column has times of arrival, as against lengths, to judge by its first cells.
    pub fn has_moments(&self, table: &Table) -> bool {
        let cells = table.cells.column(0).take(200).collect::<Vec<_>>();
        let moments = cells.iter().map_while(|cell| Moment::parse(cell)).collect::<Vec<_>>();
        let heading = table.columns[0].heading.to_lowercase();
        let rising = moments.windows(2).filter(|pair| pair[0].clock <= pair[1].clock).count();
        let is_timed = (heading.contains("arriv") && !heading.contains("inter"))
            || (5 * rising >= 4 * moments.len() && !table.has_durations(0));
        let is_stamp = matches!(
            table.notation_of_times(0, SECOND),
            Ok(Notation::Since(..) | Notation::Digits)
        );
        let is_clock = |first: &Moment| {
            first.has_real_date() || first.has_half || (is_timed && !heading.contains("m:s"))
        };
        self.end.is_none() && (is_stamp || moments.first().is_some_and(is_clock))
    }

    /// In the file's order.
    pub fn amounts(&self, table: &Table) -> Result<Vec<Amount>, DataError> {
        let name = first_name(self.name());
        let has_unit = table.columns[0].unit.as_deref().and_then(unit_length).is_some();
        if let Some(end) = &self.end {
            let is_plain = table.first_day(name, SECOND)?.1 && table.columns[0].unit.is_none();
            let lengths = table.spans_between(name, first_name(end), SECOND)?.into_iter();
            return Ok(lengths
                .map(if is_plain { Amount::Plain } else { Amount::Seconds })
                .collect());
        }
        let is_plain = !has_unit && matches!(table.notation(0), Ok(Notation::Plain));
        let amount = |row: Row| match row.value(0) {
            Ok(Some(number)) if is_plain => Ok(Amount::Plain(number)),
            _ => row.span(name, SECOND).map(Amount::Seconds),
        };
        table.rows().map(amount).collect()
    }

    /// Its lengths, with any that had not ended last, and how many had ended.
    ///
    /// Arguments are parsed again for each scenario, so it keeps the last few files that are unchanged.
    pub(crate) fn read_once(&self) -> Result<(Arc<[Amount]>, usize), Error> {
        type Known = (SampleColumn, Option<(u64, SystemTime)>, (Arc<[Amount]>, usize));
        static KNOWN: Mutex<Vec<Known>> = Mutex::new(Vec::new());
        let about = file_and_sheet(&self.file).0.metadata().ok().filter(|it| it.is_file());
        let version = about.and_then(|it| Some((it.len(), it.modified().ok()?)));
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., amounts)) =
            known.iter().find(|(own, then, _)| own == self && *then == version)
        {
            return Ok(amounts.clone());
        }
        let mut table = self.table(None)?;
        let rows = Vec::from_iter(table.rows().map(|row| row.position()));
        let open = self
            .censored_at
            .as_ref()
            .map(|stop| self.unfinished(&table, stop, SECOND))
            .transpose()?;
        if self.skips_blanks || open.is_some() {
            self.drop_blanks(&mut table)?;
        }
        let mut amounts = self.amounts(&table)?;
        let (ended, first) = (amounts.len(), amounts[0]);
        for (_, length) in open.into_iter().flatten().filter(|it| rows.binary_search(&it.0).is_ok())
        {
            amounts.push(first.with_size(length));
        }
        let amounts = (Arc::from(amounts), ended);
        known.insert(0, (self.clone(), version, amounts.clone()));
        known.truncate(16);
        Ok(amounts)
    }
}
