//! A table of arrival rates from a log.

use super::number_text;
use crate::base::{Error, aligned, counted};
use crate::data::Table;
use meanwhile::day::{ClockTime, Rates};
use serde_json::{Value, json};
use statrs::function::gamma::gamma_ur;
use std::fmt;
use std::time::Duration;

const JSON_VERSION: u32 = 1;
const DAY: u64 = 86_400;
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
/// Where this many were due, none at all means that nobody was counting.
const TELLING_COUNT: f64 = 9.0;
const MOST_PERIODS: u64 = 2_000_000;

/// Arrivals an hour, by time of day or of week: the library's form of `MODEL fit` for times of arrival.
/// `Display` gives a table.
///
/// ```
/// use meanwhile::day::Rates;
/// use meanwhile_study::RateFit;
/// use meanwhile_study::data::{Format, Table};
/// use std::time::Duration;
///
/// let file = "at\n2026-03-02 08:10\n2026-03-02 08:40\n2026-03-03 08:20\n2026-03-03 09:05";
/// let log = Table::parse("log.csv", file, &["at"], &Format::new())?;
/// let fit = RateFit::new(&log, "at", Duration::from_secs(60))?;
/// assert_eq!(fit.rates(), Rates::per_hour([("08:00-09:00", 1.5), ("09:00-10:00", 0.5)])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct RateFit {
    /// Seconds since the midnight that starts the first day, in order.
    times: Vec<f64>,
    /// That day, from 0 for Monday, if it is known.
    weekday: Option<u64>,
    /// In seconds.
    #[doc(hidden)]
    pub period: u64,
    #[doc(hidden)]
    pub is_weekly: bool,
    /// For each period of the cycle: its arrivals, and how many times it was watched.
    pub(crate) slots: Vec<(u64, f64)>,
    days: usize,
    dispersion: Option<f64>,
    #[doc(hidden)]
    pub warnings: Vec<String>,
}

/// The chance of a chi-square this large.
fn chance_of(statistic: f64, degrees: f64) -> f64 {
    if statistic > 0.0 && degrees > 0.0 { gamma_ur(degrees / 2.0, statistic / 2.0) } else { 1.0 }
}

impl RateFit {
    /// By the hour: of the week if two weeks or more show that its days differ, and otherwise of the day.
    /// `unit` is that of any plain numbers in the column, which count from a midnight.
    ///
    /// # Errors
    /// As for [`Table::by_time`], or if the log covers centuries.
    pub fn new(log: &Table, column: &str, unit: Duration) -> Result<Self, Error> {
        Self::read(log, column, unit, None)?.counted(3_600, None)
    }

    /// The same log by periods of another length, over a `cycle` of a day or a week.
    ///
    /// # Errors
    /// If the period is not a whole number of minutes that divides a day, or the cycle is neither. A week
    /// needs a log that has all its days.
    pub fn by(&self, period: Duration, cycle: Duration) -> Result<Self, Error> {
        self.with(Some(period), Some(cycle))
    }

    #[doc(hidden)]
    pub fn with(&self, period: Option<Duration>, cycle: Option<Duration>) -> Result<Self, Error> {
        let period = period.map_or(3_600, |it| it.as_secs_f64().round() as u64);
        let cycle = cycle.map(|it| it.as_secs_f64().round() as u64);
        if period == 0 || !period.is_multiple_of(60) || !DAY.is_multiple_of(period) {
            return Err(Error::input(
                "a period must be a whole number of minutes that divides a day, such as 30m or 2h",
            ));
        } else if cycle.is_some_and(|it| it != DAY && it != 7 * DAY) {
            return Err(Error::input(
                "a table of rates repeats each day or each week. Give a cycle of 1d or 1w",
            ));
        }
        self.counted(period, cycle.map(|it| it > DAY))
    }

    /// Plain numbers count from `start`.
    #[doc(hidden)]
    pub fn read(
        log: &Table,
        column: &str,
        unit: Duration,
        start: Option<ClockTime>,
    ) -> Result<Self, Error> {
        let (date, is_plain) = log.first_day(column, unit)?;
        let start = start.filter(|_| is_plain).unwrap_or_default();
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
            .find(|(row, next)| (times[*row] - times[*next]).abs() > usual.max(30.0 * DAY as f64))
        {
            return Err(rows[row]
                .1
                .error(column, "is far from all the others; correct it, or delete the row")
                .into());
        } else if date.is_some() && last > 0 && times.iter().all(|it| it % DAY as f64 == 0.0) {
            return Err(rows[0]
                .1
                .error(
                    column,
                    "has no time of day, nor has any other; name the column that has those",
                )
                .into());
        }
        let skipped = (times[0] / DAY as f64).floor();
        times.iter_mut().for_each(|time| *time -= skipped * DAY as f64);
        let named = WEEKDAYS
            .iter()
            .position(|day| start.to_string().starts_with(day))
            .map(|it| (it as u64 + skipped as u64) % 7);
        let weekday = date.map(|it| it.weekday().to_monday_zero_offset() as u64).or(named);
        let (slots, dispersion, warnings) = Default::default();
        Ok(Self {
            times,
            weekday,
            period: 3_600,
            is_weekly: false,
            slots,
            days: 0,
            dispersion,
            warnings,
        })
    }

    fn counted(&self, period: u64, is_weekly: Option<bool>) -> Result<Self, Error> {
        let (per_day, last) = ((DAY / period) as usize, self.times[self.times.len() - 1]);
        if last / period as f64 > MOST_PERIODS as f64 {
            return Err(Error::input(format!(
                "the log covers {:.0} days. Look for a date that is mistyped",
                last / DAY as f64
            )));
        }
        let mut counts = vec![0_u64; (last as usize / DAY as usize + 1) * per_day];
        self.times.iter().for_each(|time| counts[(*time as u64 / period) as usize] += 1);
        let totals = counts.chunks(per_day).map(|day| day.iter().sum::<u64>()).collect::<Vec<_>>();
        let (first_day, mut warnings) = (self.weekday.unwrap_or(0) as usize, Vec::new());
        let differ = self.weekday.is_some() && totals.len() >= 12 && weekdays_differ(&totals);
        let is_weekly = is_weekly.unwrap_or(differ);
        if is_weekly && (self.weekday.is_none() || totals.len() < 5) {
            return Err(Error::input(
                "rates by day of the week need a log with dates, of a week or more",
            ));
        } else if differ && !is_weekly {
            warnings
                .push("the days of the week differ, and this table is of their average".to_owned());
        }
        let length = per_day * if is_weekly { 7 } else { 1 };
        let slot = |index: usize| (index + first_day * per_day) % length;
        let tally = |watched: &[f64]| {
            let mut slots = vec![(0, 0.0); length];
            for (index, (count, share)) in counts.iter().zip(watched).enumerate() {
                slots[slot(index)] = (slots[slot(index)].0 + count, slots[slot(index)].1 + share);
            }
            slots
        };
        let mean =
            |(count, watched): (u64, f64)| if count == 0 { 0.0 } else { count as f64 / watched };

        // A day with nobody, or the hours before the first and after the last, may not have been watched.
        let mut watched = vec![1.0; counts.len()];
        let open = (0..counts.len())
            .map(|index| f64::from(totals[index / per_day] > 0))
            .collect::<Vec<_>>();
        let usual = tally(&open);
        let due = |range: std::ops::Range<usize>| {
            range.map(|index| mean(usual[slot(index)])).sum::<f64>()
        };
        let is_closed = |day: &usize| {
            totals[*day] == 0 && due(day * per_day..(day + 1) * per_day) > TELLING_COUNT
        };
        let closed = (0..totals.len()).filter(is_closed).collect::<Vec<_>>();
        closed.iter().for_each(|day| watched[day * per_day..][..per_day].fill(0.0));
        let [first, end] = [self.times[0], last].map(|time| time / period as f64);
        for (outside, edge, share) in [
            (0..first as usize, first, 1.0 - first.fract()),
            (end as usize + 1..counts.len(), end, end.fract()),
        ] {
            if due(outside.clone()) + (1.0 - share) * due(edge as usize..edge as usize + 1)
                > TELLING_COUNT
                && totals.len() > 1
            {
                watched[outside].fill(0.0);
                watched[edge as usize] = share.max(0.05);
            }
        }
        if !closed.is_empty() {
            warnings.push(format!(
                "{} with no arrivals at all {} left out, as closed or not logged",
                counted(closed.len(), "day"),
                if closed.len() == 1 { "is" } else { "are" }
            ));
        }
        let (slots, days) = (tally(&watched), totals.len() - closed.len());

        let expected = (0..counts.len())
            .map(|index| mean(slots[slot(index)]) * watched[index])
            .collect::<Vec<_>>();
        let by_day =
            expected.chunks(per_day).map(|day| day.iter().sum::<f64>()).collect::<Vec<_>>();
        let used = slots.iter().filter(|(count, _)| *count > 0).count();
        let used_days = slots.chunks(per_day).filter(|day| day.iter().any(|it| it.0 > 0)).count();
        let tests = [
            ("period", dispersion(&counts, &expected, used)),
            ("day", dispersion(&totals, &by_day, used_days)),
        ];
        let is_telling = |(ratio, degrees): (f64, f64)| {
            ratio > 1.1 && chance_of(ratio * degrees, degrees) < 0.01
        };
        if let Some((what, Some((ratio, _)))) =
            tests.into_iter().find(|(_, test)| test.is_some_and(is_telling))
        {
            warnings.push(format!(
                "the counts in a {what} vary {ratio:.1} times as much as Poisson arrivals would, so a model with these \
                 rates will have too few busy spells. People may come in groups, or some days be busier. Replay the \
                 log, or draw each day's level"
            ));
        }
        if days < 5 * length / per_day {
            warnings.push(format!(
                "each rate rests on few days: {days} in all. Use longer periods, or gather more"
            ));
        }
        let dispersion = tests[0].1.map(|(ratio, _)| ratio);
        Ok(Self { period, is_weekly, slots, days, dispersion, warnings, ..self.clone() })
    }

    /// The table, to draw arrivals from.
    pub fn rates(&self) -> Rates {
        Rates::per_hour(self.shown().map(|slot| (self.label(slot), self.rate(slot))))
            .expect("it has no gaps")
    }

    /// The table as a [`RateFile`](crate::data::RateFile) has it.
    pub fn to_csv(&self) -> String {
        let rows = self.shown().map(|slot| format!("{},{}\n", self.label(slot), self.rate(slot)));
        format!("period,arrivals per hour\n{}", String::from_iter(rows))
    }

    /// The variance of a period's count over its mean, which is 1 for Poisson arrivals. One cycle gives none.
    pub fn dispersion(&self) -> Option<f64> {
        self.dispersion
    }

    /// Reasons to doubt the table, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn document(&self) -> Value {
        let period = |slot| json!({ "period": self.label(slot), "per_hour": self.rate(slot), "arrivals": self.slots[slot].0 });
        json!({
            "format": "meanwhile-fit",
            "version": JSON_VERSION,
            "kind": "arrivals",
            "count": self.times.len(),
            "days": self.days,
            "cycle": if self.is_weekly { "week" } else { "day" },
            "dispersion": self.dispersion,
            "rates": Value::from_iter(self.shown().map(period)),
            "warnings": self.warnings,
        })
    }

    /// From the first period with any arrivals to the last.
    #[doc(hidden)]
    pub fn shown(&self) -> std::ops::RangeInclusive<usize> {
        let has_any = |(count, _): &(u64, f64)| *count > 0;
        self.slots.iter().position(has_any).unwrap_or(0)
            ..=self.slots.iter().rposition(has_any).unwrap_or(0)
    }

    /// An hour.
    #[doc(hidden)]
    pub fn rate(&self, slot: usize) -> f64 {
        let (count, watched) = self.slots[slot];
        let rate =
            if count == 0 { 0.0 } else { count as f64 / watched * 3_600.0 / self.period as f64 };
        number_text(rate, 5).parse().unwrap_or(rate)
    }

    /// Half of the rate's 95% interval, if arrivals are Poisson.
    #[doc(hidden)]
    pub fn margin(&self, slot: usize) -> f64 {
        1.96 * self.rate(slot) / (self.slots[slot].0.max(1) as f64).sqrt()
    }

    #[doc(hidden)]
    pub fn label(&self, slot: usize) -> String {
        let (day, start) = (slot as u64 * self.period / DAY, slot as u64 * self.period % DAY);
        let [from, to] =
            [start, start + self.period].map(|it| format!("{:02}:{:02}", it / 3_600, it / 60 % 60));
        if self.is_weekly {
            format!("{} {from}-{to}", WEEKDAYS[day as usize])
        } else {
            format!("{from}-{to}")
        }
    }

    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let cycle = if self.is_weekly { "week" } else { "day" };
        format!(
            "{} on {}, by time of {cycle}",
            counted(self.times.len(), "arrival"),
            counted(self.days, "day")
        )
    }

    /// With their headings. A stretch with nobody is left out.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Vec<String>> {
        let row = |slot| {
            vec![
                self.label(slot),
                format!("{:.2}", self.rate(slot)),
                format!("± {:.2}", self.margin(slot)),
                self.slots[slot].0.to_string(),
            ]
        };
        let headings = ["period", "an hour", "", "seen"].map(str::to_owned).to_vec();
        [headings]
            .into_iter()
            .chain(self.shown().filter(|slot| self.slots[*slot].0 > 0).map(row))
            .collect()
    }
}

/// Pearson's statistic over its degrees of freedom, and those.
fn dispersion(counts: &[u64], expected: &[f64], fitted: usize) -> Option<(f64, f64)> {
    let cells = counts.iter().zip(expected).filter(|(_, due)| **due > 0.0);
    let degrees = cells.clone().count().checked_sub(fitted).filter(|it| *it > 0)? as f64;
    Some((
        cells.map(|(count, due)| (*count as f64 - due).powi(2) / due).sum::<f64>() / degrees,
        degrees,
    ))
}

/// Whether the days' totals differ by weekday, beyond how those of one weekday do. The first and the last
/// day may not be whole.
fn weekdays_differ(totals: &[u64]) -> bool {
    let inner = totals[1..totals.len() - 1].iter().map(|it| *it as f64).collect::<Vec<_>>();
    let (count, mean) = (inner.len() as f64, inner.iter().sum::<f64>() / inner.len() as f64);
    let (mut between, mut within) = (0.0, 0.0);
    for day in 0..7 {
        let own = inner.iter().skip(day).step_by(7).collect::<Vec<_>>();
        let centre = own.iter().copied().sum::<f64>() / own.len() as f64;
        between += own.len() as f64 * (centre - mean).powi(2);
        within += own.iter().map(|it| (*it - centre).powi(2)).sum::<f64>();
    }
    mean > 0.0 && chance_of(between / mean.max(within / (count - 7.0)), 6.0) < 0.005
}

impl fmt::Display for RateFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\n{}", self.summary(), aligned("<>+>", &self.rows()))?;
        if !self.warnings.is_empty() {
            writeln!(f)?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
