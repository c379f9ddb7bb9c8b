//! A log's times of arrival, on one axis.

use crate::base::Error;
use crate::data::Table;
use meanwhile::day::ClockTime;
use std::ops::Range;
use std::time::Duration;

pub(super) const DAY: f64 = 86_400.0;
pub(super) const WEEK: f64 = 7.0 * DAY;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Log {
    /// Seconds since a midnight, in order. That is a Monday's, if the log knows its weekdays.
    pub times: Vec<f64>,
    /// The position of each one's row.
    pub rows: Vec<usize>,
    pub has_weekdays: bool,
    /// The midnight that starts the first day, by the clock and on the axis.
    pub first_day: (ClockTime, f64),
    /// The seconds to which the times are rounded, up to an hour.
    pub resolution: f64,
}

impl Log {
    /// Plain numbers and durations count from `start`.
    pub fn read(
        log: &Table,
        column: &str,
        unit: Duration,
        start: Option<ClockTime>,
    ) -> Result<Self, Error> {
        let (date, is_elapsed) = (log.first_day(column, unit)?.0, log.is_elapsed(column, unit)?);
        let start = start.filter(|_| is_elapsed).unwrap_or_default();
        let seconds = |time: f64| {
            (time * unit.as_secs_f64() * 1e3).round() / 1e3 + start.time_of_day().as_secs_f64()
        };
        let rows = log.timed(column, unit, false)?;
        let mut times = rows.iter().map(|(time, _)| seconds(*time)).collect::<Vec<_>>();
        let (last, column) = (rows.len() - 1, column.split('|').next().unwrap_or(column));
        let strays =
            [(0, 1.min(last)), (last, last.saturating_sub(1))].into_iter().filter(|_| last >= 20);
        let usual = times[last.saturating_sub(1)] - times[1.min(last)];
        if let Some((row, _)) = strays
            .into_iter()
            .find(|(row, next)| (times[*row] - times[*next]).abs() > usual.max(30.0 * DAY))
        {
            return Err(rows[row]
                .1
                .error(
                    column,
                    "is far from all the others; correct it or its date, or delete the row",
                )
                .into());
        } else if date.is_some() && last > 0 && times.iter().all(|it| it % DAY == 0.0) {
            return Err(rows[0]
                .1
                .error(
                    column,
                    "has no time of day, nor has any other; name the column that has those",
                )
                .into());
        }
        let skipped = (times[0] / DAY).floor() * DAY;
        let named = start.to_string().rsplit_once(' ').map(|(day, _)| day.to_owned());
        let day = date.map(|it| it.to_string()).or(named);
        let midnight = day.as_ref().and_then(|it| format!("{it} 00:00").parse::<ClockTime>().ok());
        let lead =
            Duration::try_from_secs_f64(skipped % (1_000.0 * WEEK)).ok().filter(|_| is_elapsed);
        let first_day = midnight.unwrap_or_default().after(lead.unwrap_or_default());
        let origin =
            if midnight.is_some() { f64::from(first_day.weekday() as u8) * DAY } else { 0.0 };
        times.iter_mut().for_each(|time| *time += origin - skipped);
        let divides = |step: &f64| times.iter().all(|time| time % step == 0.0);
        Ok(Self {
            resolution: [3_600.0, 1_800.0, 900.0, 600.0, 300.0, 60.0]
                .into_iter()
                .find(divides)
                .unwrap_or(1e-3),
            times,
            rows: rows.iter().map(|(_, row)| row.position()).collect(),
            has_weekdays: midnight.is_some(),
            first_day: (first_day, origin),
        })
    }

    /// From the midnight before the first arrival to the midnight after the last.
    pub fn days(&self) -> Range<f64> {
        let [first, last] = [0, self.times.len() - 1].map(|it| (self.times[it] / DAY).floor());
        first * DAY..(last + 1.0) * DAY
    }

    pub fn within(&self, stretch: &Range<f64>) -> &[f64] {
        let [from, to] =
            [stretch.start, stretch.end].map(|edge| self.times.partition_point(|it| *it < edge));
        &self.times[from..to]
    }

    /// The arrivals for whose time and row `is_kept` holds.
    pub fn only(&self, is_kept: &dyn Fn(f64, usize) -> bool) -> Self {
        let arrivals = self.times.iter().copied().zip(self.rows.iter().copied());
        let (times, rows) = arrivals.filter(|(time, row)| is_kept(*time, *row)).unzip();
        Self { times, rows, ..*self }
    }

    /// What the clock showed at a time that is not before the first day.
    pub fn clock(&self, time: f64) -> ClockTime {
        self.first_day.0.after(Duration::from_secs_f64((time - self.first_day.1).max(0.0)))
    }
}
