//! A column of times, placed on the model's clock.

use std::time::Duration;

use jiff::SignedDuration;
use jiff::civil::{Date, date};

use meanwhile::day::{ClockTime, line_up};

use super::day_columns::{DATE_HEADINGS, is_half, is_of_births};
use super::days::Days;
use super::order::{ClockCell, midnight_doubt, twelve_hour_doubt};
use crate::data::cell::length::unit_length;
use crate::data::cell::moment::{Calendar, DAY, Moment, is_dummy};
use crate::data::cell::notation::Notation;
use crate::data::error::{Fault, quoted};
use crate::data::file::kind::Kind;
use crate::data::table::header::Wanted;
use crate::data::table::row::{in_units, not_negative};
use crate::data::{DataError, Row, Table};

/// An end that is this much before its start by the clock is on the next day.
const OVERNIGHT: SignedDuration = SignedDuration::from_hours(12);
/// Dates that begin this long before a log's own are about something else.
const UNRELATED: SignedDuration = SignedDuration::from_hours(5 * 365 * 24);

#[derive(Clone, Copy)]
enum Stamp {
    Number(f64),
    Clock(SignedDuration),
    Dated { date: Date, clock: SignedDuration, offset: Option<SignedDuration> },
}

/// A column's times, all of one kind.
struct Stamps {
    each: Vec<Stamp>,
    has_half: Vec<bool>,
    /// Whether its cells are clock times, and which column, if any, gave their days.
    is_clock: bool,
    days: Option<usize>,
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

    /// From the origin of [`Self::day_and_clock`].
    fn instant(self) -> SignedDuration {
        self.day_and_clock().0 + self.day_and_clock().1
    }

    fn add(&mut self, length: SignedDuration) {
        if let Self::Clock(clock) | Self::Dated { clock, .. } = self {
            *clock += length;
        }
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
    /// | numbers, or a workbook's durations | 0 |
    /// | clock times | midnight |
    /// | dates and times, or clock times beside a column of dates | the midnight that starts the earliest day, in any of the columns that were asked for |
    ///
    /// Inside a simulation that has a start, as in a model's build function, clock times and dates
    /// count from that instead. Dates also tell it the weekday: see [`line_up`].
    ///
    /// ```
    /// # use meanwhile_study::data::{Format, Table};
    /// let file = "at,who\n2026-03-05 01:30,Bo\n2026-03-04 08:00,Al\n";
    /// let log = Table::parse("log.csv", file, &["at", "who"], &Format::new())?;
    /// let rows = log.by_time("at", std::time::Duration::from_secs(3600))?;
    /// assert_eq!((rows[0].0, rows[0].1.text("who")?), (8.0, "Al"));
    /// assert_eq!((rows[1].0, rows[1].1.text("who")?), (25.5, "Bo"));
    /// # Ok::<(), meanwhile_study::data::DataError>(())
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
        self.timed(column, unit, true)
    }

    /// Unless it `heeds_offsets`, each time is as its own clock showed it.
    #[track_caller]
    pub(crate) fn timed(
        &self,
        column: &str,
        unit: Duration,
        heeds_offsets: bool,
    ) -> Result<Vec<(f64, Row<'_>)>, DataError> {
        let column = self.column(column)?;
        let mut stamps = self.stamps(column, unit)?;
        for stamp in stamps.each.iter_mut().filter(|_| !heeds_offsets) {
            if let Stamp::Dated { offset, .. } = stamp {
                *offset = None;
            }
        }
        self.carry_past_midnight(column, &mut stamps, unit);
        self.check_order(column, &stamps)?;
        if self.has_durations(column) && stamps.days.is_none() {
            stamps.each.iter_mut().for_each(|it| *it = Stamp::Number(in_units(it.instant(), unit)));
        }
        self.check_numbers_against_days(column, &stamps, unit)?;
        let (index, first) = earliest(&stamps.each);
        let zero = self.earlier_start(column, first, unit).and_then(|it| it.time_zero().ok());
        let zero = zero.map_or_else(|| first.time_zero(), Ok);
        let zero = zero.map_err(|fault| Row { table: self, index }.blame(column, fault))?;
        let times = stamps.each.into_iter().map(|stamp| match stamp {
            Stamp::Number(time) => time,
            _ => in_units(stamp.instant() - zero, unit),
        });
        let mut rows: Vec<_> = times.zip(self.rows()).collect();
        rows.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        Ok(rows)
    }

    /// The length from `start` to `end` in each row, in `unit`s and in the file's order. A clock time that
    /// is 12 hours or more before its start is on the next day.
    ///
    /// ```
    /// # use meanwhile_study::data::{Format, Table};
    /// let log = Table::parse("log.csv", "in,out\n08:00,08:10\n23:50,00:20", &["in", "out"], &Format::new())?;
    /// assert_eq!(log.spans_between("in", "out", std::time::Duration::from_secs(60))?, [10.0, 30.0]);
    /// # Ok::<(), meanwhile_study::data::DataError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a cell is blank, wrong or ambiguous, or if an end is before its start.
    ///
    /// # Panics
    ///
    /// If `unit` is zero.
    pub fn spans_between(
        &self,
        start: &str,
        end: &str,
        unit: Duration,
    ) -> Result<Vec<f64>, DataError> {
        let (start, end) = (self.column(start)?, self.column(end)?);
        let (starts, ends) = (self.stamps(start, unit)?, self.stamps(end, unit)?);
        let is_open = self.columns[start].unit.is_none() && self.format.has_clock_numbers.is_none();
        if is_open && self.look_like_clock(&[start, end]) {
            let complaint = "could be a number, or a clock time with no colon; write it like 07:55, or set the format to clock-numbers or plain-numbers";
            return Err(Row { table: self, index: 0 }.blame(start, Fault::ambiguous(complaint)));
        }
        let shares_day = ends.is_clock && [None, starts.days, Some(start)].contains(&ends.days);
        let length = |(row, (from, to)): (Row, (Stamp, Stamp))| {
            let length = match (from, to) {
                (Stamp::Number(from), Stamp::Number(to)) => to - from,
                _ if shares_day && !matches!(from, Stamp::Number(_)) => {
                    let length = to.day_and_clock().1 - from.day_and_clock().1;
                    in_units(if length <= -OVERNIGHT { length + DAY } else { length }, unit)
                }
                _ if from.kind() == to.kind() => in_units(to.instant() - from.instant(), unit),
                _ => {
                    let complaint = format!(
                        "is {}, but its start is {}; write them alike",
                        to.kind(),
                        from.kind()
                    );
                    return Err(row.blame(end, Fault::wrong(complaint)));
                }
            };
            let complaint = || {
                format!(
                    "is before its start, {}; correct it, or give the ends their own dates, or AM and PM",
                    quoted(row.cell(start))
                )
            };
            if length < 0.0 { Err(row.blame(end, Fault::wrong(complaint()))) } else { Ok(length) }
        };
        self.rows().zip(starts.each.into_iter().zip(ends.each)).map(length).collect()
    }

    /// The earliest row's date, if it has one, and whether the column holds plain numbers.
    pub(crate) fn first_day(
        &self,
        column: &str,
        unit: Duration,
    ) -> Result<(Option<Date>, bool), DataError> {
        Ok(match earliest(&self.stamps(self.column(column)?, unit)?.each).1 {
            Stamp::Dated { date, .. } => (Some(date), false),
            first => (None, matches!(first, Stamp::Number(_))),
        })
    }

    /// A time that is written like those in `column`, on the clock of [`Self::by_time`].
    pub(crate) fn time_in(&self, column: &str, text: &str, unit: Duration) -> Option<f64> {
        let (index, first) = earliest(&self.stamps(self.column(column).ok()?, unit).ok()?.each);
        let column_index = self.column(column).ok()?;
        if matches!(first, Stamp::Number(_)) {
            let own = self.columns[column_index].unit.as_deref().and_then(unit_length);
            return Some(
                text.parse::<f64>().ok().filter(|it| it.is_finite())?
                    * own.map_or(1.0, |it| in_units(it, unit)),
            );
        }
        let Moment { date, clock, offset, .. } = Moment::parse(text)?;
        let calendar = Calendar::learn(self.cells.column(column_index), self.format.order);
        let stamp = match (date, first) {
            (Some(date), Stamp::Dated { offset: usual, .. }) => {
                Stamp::Dated { date: calendar.date(&date).ok()?, clock, offset: offset.or(usual) }
            }
            (None, Stamp::Clock(_)) => Stamp::Clock(clock),
            _ => return None,
        };
        let rows = self.timed(column, unit, true).ok()?;
        let (start, _) = rows.iter().find(|(_, row)| row.index == index)?;
        Some(start + in_units(stamp.instant() - first.instant(), unit))
    }

    /// The earliest date in the table's other columns, if that is before `first`.
    fn earlier_start(&self, column: usize, first: Stamp, unit: Duration) -> Option<Stamp> {
        let others =
            (0..self.asked_for).filter(|it| *it != column && matches!(first, Stamp::Dated { .. }));
        let others =
            others.filter(|it| !is_of_births(&self.columns[*it].heading)).filter_map(|other| {
                let read = self.reader(other, unit).ok()?;
                read(self.rows().find(|row| !row.cell(other).is_empty())?).ok()?;
                let stamps = self.rows().filter_map(|row| Some(read(row).ok()?.0));
                let stamps = stamps.filter(|it| it.kind() == first.kind()).collect::<Vec<_>>();
                // Clock times count only if they have days of their own, since they may be lengths.
                let joined = || {
                    self.stamps(other, unit).ok().filter(|it| {
                        it.days.is_some()
                            && it.days != self.days_for(column).ok().flatten().map(|it| it.column())
                    })
                };
                Some(earliest(&if stamps.is_empty() { joined()?.each } else { stamps }).1)
            });
        let is_earlier = |it: &Stamp| {
            it.kind() == first.kind()
                && (first.instant() - UNRELATED..first.instant()).contains(&it.instant())
        };
        others.filter(is_earlier).min_by_key(|it| it.instant())
    }

    /// Moves to the next day each end whose start, in a column to its left, was before midnight.
    fn carry_past_midnight(&self, column: usize, ends: &mut Stamps, unit: Duration) {
        let left = (0..self.asked_for).filter(|it| {
            ends.is_clock && self.columns[*it].position < self.columns[column].position
        });
        let starts = left.filter_map(|other| {
            let stamps = self.stamps(other, unit).ok()?;
            let is_pair = ends.days == Some(other) || (stamps.is_clock && stamps.days == ends.days);
            is_pair.then_some(stamps.each)
        });
        for starts in starts.collect::<Vec<_>>() {
            let lengths = starts
                .iter()
                .zip(&ends.each)
                .map(|(from, to)| to.instant() - from.instant())
                .collect::<Vec<_>>();
            if lengths.iter().all(|it| *it <= -OVERNIGHT || !it.is_negative()) {
                ends.each
                    .iter_mut()
                    .zip(lengths)
                    .filter(|(_, it)| it.is_negative())
                    .for_each(|(end, _)| end.add(DAY));
            }
        }
    }

    /// It gives a row's own time, and whether that says a.m. or p.m.
    fn reader(
        &self,
        column: usize,
        unit: Duration,
    ) -> Result<impl Fn(Row) -> Result<(Stamp, bool), DataError>, DataError> {
        let notation = self
            .notation_of_times(column, unit)
            .map_err(|fault| Row { table: self, index: 0 }.blame(column, fault))?;
        let (calendar, own_unit) = (
            Calendar::learn(self.cells.column(column), self.format.order),
            self.columns[column].unit.as_deref().and_then(unit_length),
        );
        let zone = self.cells.column(column).take(1).find_map(|cell| Moment::parse(cell)?.zone);
        Ok(move |row: Row| {
            row.read(column, |cell| {
                match (notation, notation.length(cell)?) {
                    (Notation::Sixtieths(60, _), Some(length)) => return Ok((Stamp::Number(in_units(length, unit)), false)),
                    (_, Some(clock)) => return Ok((Stamp::Clock(clock), false)),
                    _ => {}
                }
                if let Some(moment) = row.value(column)?.and_then(|number| notation.moment(cell, number)) {
                    let clock = moment.time().duration_since(jiff::civil::Time::midnight());
                    return Ok((Stamp::Dated { date: moment.date(), clock, offset: None }, true));
                } else if let Some(number) = row.amount_of_time(column, unit)? {
                    return Ok((Stamp::Number(not_negative(number)?), false));
                }
                let moment = Moment::parse(cell).ok_or_else(|| {
                    Fault::wrong("is not a time; write it like 12.5, 08:15 or 2026-03-04 08:15")
                })?;
                let Moment { clock, offset, has_half, .. } = moment;
                Ok(match moment.date {
                    _ if moment.zone != zone => {
                        return Err(Fault::wrong("is in another time zone than the first row, and the offset between them is not known; write offsets, like +01:00"));
                    }
                    Some(date) => (Stamp::Dated { date: calendar.date(&date)?, clock, offset }, has_half),
                    None if matches!(notation, Notation::Sixtieths(60, _)) => (Stamp::Number(in_units(clock, unit)), false),
                    None if own_unit.is_some_and(|it| it.as_hours() == 0) && cell.matches(':').count() == 1 && !has_half => {
                        return Err(Fault::ambiguous("could be a clock time, or minutes and seconds; put (h:mm) or (mm:ss) in the heading"));
                    }
                    None => (Stamp::Clock(clock), has_half),
                })
            })
        })
    }

    fn stamps(&self, column: usize, unit: Duration) -> Result<Stamps, DataError> {
        let (mut each, mut has_half): (Vec<_>, Vec<_>) =
            self.rows().map(self.reader(column, unit)?).collect::<Result<_, _>>()?;
        let kind = each[0].kind();
        if let Some(index) = each.iter().position(|stamp| stamp.kind() != kind) {
            let (other, top) = (each[index].kind(), self.cells.row_numbers[0]);
            let complaint = format!("is {other}, but row {top} has {kind}; write them all alike");
            return Err(Row { table: self, index }.blame(column, Fault::wrong(complaint)));
        }
        self.drop_dummy_dates(column, &mut each)?;
        let is_clock = matches!(each[0], Stamp::Clock(_));
        let halves =
            (0..self.columns.len()).filter(|it| is_clock && self.cells.column(*it).all(is_half));
        let is_next = |it: &usize| self.columns[*it].position == self.columns[column].position + 1;
        for half in halves.filter(is_next) {
            for (row, stamp) in each
                .iter_mut()
                .enumerate()
                .filter(|(_, it)| (1..=12).contains(&it.instant().as_hours()))
            {
                let (is_after, is_twelve) = (
                    self.cells.get(row, half).starts_with(['p', 'P']),
                    stamp.instant().as_hours() == 12,
                );
                stamp.add(
                    DAY / 2
                        * (i32::from(is_after && !has_half[row])
                            - i32::from(is_twelve && !has_half[row])),
                );
                has_half[row] = true;
            }
        }
        let days = if is_clock { self.days_for(column)? } else { None };
        for (row, stamp) in each.iter_mut().enumerate() {
            match &days {
                Some(Days::Dates(_, dates)) => {
                    *stamp = Stamp::Dated { date: dates[row], clock: stamp.instant(), offset: None }
                }
                Some(days) => stamp.add(DAY * days.offset(row)),
                None => {}
            }
        }
        Ok(Stamps { each, has_half, is_clock, days: days.map(|days| days.column()) })
    }

    /// Makes clock times of those whose date is a dummy. Any one date in every row may be a dummy too, if
    /// another column gives other days.
    fn drop_dummy_dates(&self, column: usize, stamps: &mut [Stamp]) -> Result<(), DataError> {
        let first @ Stamp::Dated { date: day, .. } = earliest(stamps).1 else { return Ok(()) };
        let since = |stamp: &Stamp| stamp.instant() - first.day_and_clock().0;
        if is_dummy(day) && stamps.iter().all(|it| since(it) < DAY * 366) {
            stamps.iter_mut().for_each(|it| *it = Stamp::Clock(since(it)));
        } else if stamps.iter().all(|it| since(it) < DAY)
            && stamps.iter().any(|it| !since(it).is_zero())
            && let Ok(Some(Days::Dates(other, dates))) = self.days_for(column)
            && let heading = &self.columns[other].heading
            && dates.iter().all(|it| it.duration_since(day).abs() > DAY)
            && (Wanted::All(&[]).fits(DATE_HEADINGS, heading) || day == date(1970, 1, 1))
        {
            let complaint = format!(
                "has the same date as every other row, but {} gives other days; remove the dates that are wrong",
                quoted(heading)
            );
            return Err(Row { table: self, index: 0 }.blame(column, Fault::ambiguous(complaint)));
        }
        Ok(())
    }

    /// Whether a workbook has the whole column as durations.
    pub(crate) fn has_durations(&self, column: usize) -> bool {
        self.rows().all(|row| row.kind(column) == Kind::Duration)
    }

    /// Whether its times count from a run's start, as numbers and durations do, and not by the clock.
    pub(crate) fn is_elapsed(&self, column: &str, unit: Duration) -> Result<bool, DataError> {
        let column = self.column(column)?;
        let stamps = self.stamps(column, unit)?;
        Ok(matches!(stamps.each[0], Stamp::Number(_))
            || (self.has_durations(column) && stamps.days.is_none()))
    }

    /// Whether the column as a whole is in doubt, though each cell is sound.
    fn check_order(&self, column: usize, stamps: &Stamps) -> Result<(), DataError> {
        let reading = |(stamp, &has_half): (&Stamp, &bool)| {
            let (day, clock) = stamp.day_and_clock();
            ClockCell { day: day.as_hours(), clock, has_half }
        };
        let rows = stamps.each.iter().zip(&stamps.has_half).map(reading).collect::<Vec<_>>();
        let doubt = twelve_hour_doubt(&rows).or_else(|| {
            stamps.is_clock.then(|| midnight_doubt(&rows, &self.cells.changes)).flatten()
        });
        doubt.map_or(Ok(()), |(index, fault)| Err(Row { table: self, index }.blame(column, fault)))
    }

    /// Numbers beside dates may count from each day's own midnight.
    fn check_numbers_against_days(
        &self,
        column: usize,
        stamps: &Stamps,
        unit: Duration,
    ) -> Result<(), DataError> {
        let numbers = stamps
            .each
            .iter()
            .map_while(|it| if let Stamp::Number(it) = it { Some(*it) } else { None })
            .collect::<Vec<_>>();
        let days = if numbers.is_empty() { None } else { self.days_for(column).ok().flatten() };
        let (Some(days), day) = (days, in_units(DAY, unit)) else { return Ok(()) };
        let Some(index) = (0..numbers.len()).find(|row| days.offset(*row) != 0) else {
            return Ok(());
        };
        let extremes = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)))
        };
        let (least, greatest) = extremes(&mut numbers.iter().copied());
        let (low, high) = extremes(
            &mut numbers.iter().enumerate().map(|(row, it)| it - day * f64::from(days.offset(row))),
        );
        if greatest > day || (high - low < day && least < day / 24.0) {
            return Ok(());
        }
        let complaint = format!(
            "could count from the start of the log, or of its own day in {}; write it as a clock time, like \
             08:00, or delete that column",
            quoted(&self.columns[days.column()].heading)
        );
        Err(Row { table: self, index }.blame(column, Fault::ambiguous(complaint)))
    }
}

fn earliest(stamps: &[Stamp]) -> (usize, Stamp) {
    let first = stamps
        .iter()
        .copied()
        .enumerate()
        .min_by_key(|(_, it)| (it.instant(), it.day_and_clock().0));
    first.expect("a table has a row")
}
