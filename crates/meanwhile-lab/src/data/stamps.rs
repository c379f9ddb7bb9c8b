//! A column of times, placed on the model's clock.

use std::ops::Range;
use std::time::Duration;

use jiff::SignedDuration;
use jiff::civil::{Date, date};

use meanwhile::day::{ClockTime, line_up};

use super::error::Fault;
use super::moment::{Calendar, Moment};
use super::row::{in_units, not_negative};
use super::{DataError, Row, Table};
use crate::base::sort_by;

/// The numbers that a spreadsheet shows for unformatted dates from 2009 to 2050.
const SERIAL_DATES: Range<f64> = 40_000.0..55_000.0;
/// A clock that steps back by more than this has more likely passed midnight than been unsorted.
const OVERNIGHT_STEP: SignedDuration = SignedDuration::from_hours(18);

#[derive(Clone, Copy)]
enum Stamp {
    Number(f64),
    Clock(SignedDuration),
    Dated { date: Date, clock: SignedDuration, offset: Option<SignedDuration> },
}

impl Stamp {
    fn kind(self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Clock(_) => "a clock time",
            Self::Dated { offset: None, .. } => "a date with no UTC offset",
            Self::Dated { .. } => "a date with a UTC offset",
        }
    }

    /// Time zero, from the origin of [`Self::day_and_clock`], in a log of which this is the earliest.
    #[track_caller]
    fn time_zero(self) -> Result<SignedDuration, Fault> {
        let (midnight, clock) = self.day_and_clock();
        let day = match self {
            Self::Number(_) => return Ok(midnight),
            Self::Clock(_) => ClockTime::default(),
            Self::Dated { date, .. } => date.to_string().parse().unwrap_or_default(),
        };
        let first = day.after(clock.unsigned_abs());
        let Some(start) = line_up(day) else { return Ok(midnight) };
        let since_start = match self {
            Self::Clock(_) => clock.unsigned_abs().checked_sub(start.time_of_day()),
            _ => start.until(first),
        };
        let since_start = since_start.and_then(|length| SignedDuration::try_from(length).ok());
        since_start.map(|length| midnight + clock - length).ok_or_else(|| {
            Fault::wrong(format!(
                "is before the run starts, at {start}; start earlier, or delete the row"
            ))
        })
    }

    /// Its day's midnight, from a fixed origin, and the time since then. A number has neither.
    fn day_and_clock(self) -> (SignedDuration, SignedDuration) {
        match self {
            Self::Number(_) => Default::default(),
            Self::Clock(clock) => (SignedDuration::ZERO, clock),
            Self::Dated { date: day, clock, offset } => {
                (day.duration_since(date(2000, 1, 1)) - offset.unwrap_or_default(), clock)
            }
        }
    }
}

impl Table {
    /// The rows with their times in `unit`s, earliest first. Equal times keep the file's order.
    ///
    /// | The column holds | Time zero is |
    /// |---|---|
    /// | numbers | 0 |
    /// | clock times | midnight |
    /// | dates and times, or clock times beside a `date` column | the midnight that starts the earliest row's day |
    ///
    /// Inside a simulation that has a start, as in a model's build function, clock times and dates
    /// count from that instead. Dates also tell it the weekday: see [`line_up`].
    ///
    /// ```
    /// # use meanwhile_lab::data::{Format, Table};
    /// let file = "at,who\n2026-03-05 01:30,Bo\n2026-03-04 08:00,Al\n";
    /// let log = Table::parse("log.csv", file, &["at", "who"], &Format::new())?;
    /// let rows = log.by_time("at", std::time::Duration::from_secs(3600))?;
    /// assert_eq!((rows[0].0, rows[0].1.text("who")?), (8.0, "Al"));
    /// assert_eq!((rows[1].0, rows[1].1.text("who")?), (25.5, "Bo"));
    /// # Ok::<(), meanwhile_lab::data::DataError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a cell is blank, wrong or ambiguous, if the column mixes those kinds of time, or if a row
    /// is before the start.
    ///
    /// # Panics
    ///
    /// If `unit` is zero.
    #[track_caller]
    pub fn by_time(&self, column: &str, unit: Duration) -> Result<Vec<(f64, Row<'_>)>, DataError> {
        let column = self.column(column)?;
        let stamps = self.stamps(column, unit)?;
        if let Some((index, fault)) = self.doubt(column, &stamps) {
            return Err(Row { table: self, index }.blame(column, fault));
        }
        let days = stamps.iter().map(|stamp| stamp.day_and_clock());
        let first = days.enumerate().min_by_key(|&(_, (day, clock))| (day + clock, day));
        let first = first.map_or(0, |(index, _)| index);
        let zero = stamps[first].time_zero();
        let zero = zero.map_err(|fault| Row { table: self, index: first }.blame(column, fault))?;
        let times = stamps.into_iter().map(|stamp| match (stamp, stamp.day_and_clock()) {
            (Stamp::Number(time), _) => time,
            (_, (day, clock)) => in_units(day + clock - zero, unit),
        });
        let mut rows: Vec<_> = times.zip(self.rows()).collect();
        sort_by(&mut rows, |(a, _), (b, _)| a.total_cmp(b));
        Ok(rows)
    }

    fn stamps(&self, column: usize, unit: Duration) -> Result<Vec<Stamp>, DataError> {
        let calendar_of = |column| Calendar::learn(self.cells.column(column), self.date_order);
        let calendar = calendar_of(column);
        let days = self.date_column.filter(|&days| days != column).map(|d| (d, calendar_of(d)));
        let stamp_of = |row: Row| {
            let stamp = row.read(column, |cell| {
                if let Some(number) = row.amount_of_time(column, unit)? {
                    return not_negative(number).map(Stamp::Number);
                }
                let Moment { date, clock, offset } = Moment::parse(cell).ok_or_else(|| {
                    Fault::wrong("is not a time; write it like 12.5, 08:15 or 2026-03-04 08:15")
                })?;
                match date {
                    Some(date) => Ok(Stamp::Dated { date: calendar.date(date)?, clock, offset }),
                    None => Ok(Stamp::Clock(clock)),
                }
            })?;
            let (Stamp::Clock(clock), Some((days, calendar))) = (stamp, days) else {
                return Ok(stamp);
            };
            // Databases export a date with a time of 00:00:00.
            let date = row.read(days, |cell| {
                calendar.date(Moment::parse(cell).and_then(|moment| moment.date).unwrap_or(cell))
            })?;
            Ok(Stamp::Dated { date, clock, offset: None })
        };
        self.rows().map(stamp_of).collect()
    }

    /// The row at which the column as a whole comes into doubt, though each cell is sound.
    fn doubt(&self, column: usize, stamps: &[Stamp]) -> Option<(usize, Fault)> {
        let kind = stamps.first()?.kind();
        if let Some(index) = stamps.iter().position(|stamp| stamp.kind() != kind) {
            let (other, top) = (stamps[index].kind(), self.cells.row_numbers[0]);
            let complaint = format!("is {other}, but row {top} has {kind}; write them all alike");
            return Some((index, Fault::wrong(complaint)));
        }

        let serial = |stamp: &Stamp| matches!(stamp, Stamp::Number(n) if SERIAL_DATES.contains(n));
        if self.columns[column].unit.is_none() && stamps.iter().all(serial) {
            let complaint = "could be a spreadsheet's serial number for a date; format the column \
                as dates and times, or add its unit to the heading, such as (s), (min) or (days)";
            return Some((0, Fault::ambiguous(complaint)));
        }

        let mut steps_back = stamps.windows(2).zip(1..).filter_map(|(pair, index)| match *pair {
            [Stamp::Clock(before), Stamp::Clock(after)] if after < before => {
                Some((index, before - after))
            }
            _ => None,
        });
        let overnight = |step: SignedDuration| step > OVERNIGHT_STEP;
        let (index, step) = steps_back.next()?;
        (overnight(step) && steps_back.all(|(_, step)| overnight(step))).then(|| {
            let complaint = "could be on the same day as the row above, or after midnight; add \
                dates, or count the hours on (24:10 for 00:10), or sort the rows if it is one day";
            (index, Fault::ambiguous(complaint))
        })
    }
}
