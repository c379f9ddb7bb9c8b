//! A table of arrival rates from a log.

use super::counts::{Counts, weekdays_differ};
use super::log::{DAY, Log, WEEK};
use super::number_text;
use super::watching::{Watch, edges, joined, logged_days};
use crate::base::{Error, aligned, counted};
use crate::data::{COUNT_COLUMNS, Table, VARIATION};
use meanwhile::day::{ClockTime, Rates};
use serde_json::{Value, json};
use std::fmt;
use std::ops::Range;
use std::time::Duration;

const JSON_VERSION: u32 = 1;
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MOST_PERIODS: f64 = 2e6;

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
    plan: Plan,
    /// The time that was watched, whether it was given or inferred.
    watch: Watch,
    counts: Counts,
    days: usize,
    daily_variation: f64,
    #[doc(hidden)]
    pub warnings: Vec<String>,
}

/// A log, and how it is to be counted. What is `None` is found from the log.
#[derive(Clone, Debug, PartialEq)]
struct Plan {
    log: Log,
    /// In seconds, as is the cycle.
    period: f64,
    cycle: Option<f64>,
    watch: Option<Watch>,
}

impl Plan {
    fn check_length(&self, end: f64) -> Result<(), Error> {
        if end / self.period.min(3_600.0) <= MOST_PERIODS {
            return Ok(());
        }
        Err(Error::input(format!(
            "the log covers {:.0} days. Look for a date that is mistyped",
            end / DAY
        )))
    }

    fn count(self) -> Result<RateFit, Error> {
        let (log, length) = (&self.log, self.log.days().end - self.log.days().start);
        self.check_length(length)?;
        let differ = weekdays_differ(log, &[log.days()]);
        let cycle = self.cycle.unwrap_or(if differ { WEEK } else { DAY });
        if cycle == WEEK && (!log.has_weekdays || (length < 5.0 * DAY && self.watch.is_none())) {
            return Err(Error::input(
                "rates by day of the week need a log with dates, of a week or more",
            ));
        }
        let watch = self.watch.clone().unwrap_or_else(|| Watch::infer(log, cycle));
        let watched = &watch.stretches;
        let counts = Counts::new(edges(log, watched, self.period, cycle), &log.times, watched);
        let whole_days = |it: &Range<f64>| (it.start / DAY).floor()..(it.end / DAY).ceil();
        let days = joined(watched.iter().map(whole_days).collect());
        let days = days.iter().map(|it| (it.end - it.start) as usize).sum();

        let mut warnings = watch.warnings.clone();
        if differ && cycle == DAY && self.watch.iter().all(|_| weekdays_differ(log, watched)) {
            warnings
                .push("the days of the week differ, and this table is of their average".to_owned());
        }
        if let Some(ratio) = counts.bunching() {
            warnings.push(format!(
                "the counts in a period vary {ratio:.1} times as much as Poisson arrivals would, so a model with \
                 these rates will have too few busy spells. People may come in groups. Replay the log, or model \
                 the groups"
            ));
        }
        let mut daily_variation = 0.0;
        if let Some((ratio, variation)) = counts.daily_variation() {
            daily_variation = number_text(variation.min(10.0), 3).parse().unwrap_or(variation);
            warnings.push(format!(
                "the counts in a day vary {ratio:.1} times as much as Poisson arrivals would. So the table has a \
                 daily variation of {daily_variation}, and a model that uses it draws a level for each day"
            ));
        }
        if days < 5 * (cycle / DAY) as usize {
            warnings.push(format!(
                "each rate rests on few days: {days} in all. Use longer periods, or gather more"
            ));
        }
        Ok(RateFit { plan: self, watch, counts, days, daily_variation, warnings })
    }
}

impl RateFit {
    /// By the hour: of the week if two weeks or more show that its days differ, and otherwise of the day.
    /// `unit` is that of any plain numbers in the column, which count from a midnight.
    ///
    /// # Errors
    /// As for [`Table::by_time`], or if the log covers centuries.
    pub fn new(log: &Table, column: &str, unit: Duration) -> Result<Self, Error> {
        Self::read(log, column, unit, None)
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
        let cycle = cycle.map(|it| it.as_secs_f64().round());
        if period == 0 || !period.is_multiple_of(60) || !(DAY as u64).is_multiple_of(period) {
            return Err(Error::input(
                "a period must be a whole number of minutes that divides a day, such as 30m or 2h",
            ));
        } else if cycle.is_some_and(|it| it != DAY && it != WEEK) {
            return Err(Error::input(
                "a table of rates repeats each day or each week. Give a cycle of 1d or 1w",
            ));
        }
        Plan { period: period as f64, cycle, ..self.plan.clone() }.count()
    }

    /// The same log, given the time that was watched. Otherwise that is inferred from its gaps.
    ///
    /// A period is a range, as for [`Rates::per_hour`]: `08:30-16:30`, `Mon-Fri 08:00-12:00`,
    /// `2026-03-02 08:00-08:30` or `2026-03-01 00:00 - 2026-03-15 00:00`. One with no date repeats from the
    /// log's first day to its last. Arrivals at other times are left out, with a warning.
    ///
    /// # Errors
    /// If a period cannot be read, or no arrival is in any of them.
    pub fn watched(
        &self,
        periods: impl IntoIterator<Item = impl fmt::Display>,
    ) -> Result<Self, Error> {
        let (mut log, mut stretches) = (self.plan.log.clone(), Vec::new());
        for period in periods.into_iter().map(|it| it.to_string()) {
            let own = log.first_day.0.stretches(&period, log.days().end - log.first_day.1);
            let own = own.map_err(|why| {
                Error::input(format!("{period:?} {why}. Write the time that was watched like 08:30-16:30 or 2026-03-02 08:00-12:00"))
            })?;
            // The log's first and last days each have a part of a night that it may not have covered.
            let (origin, days) = (log.first_day.1, log.days());
            let has_nights =
                own.len() > 1 && own.iter().any(|it| (it.start / DAY + 1.0).floor() * DAY < it.end);
            let is_stray = |it: &Range<f64>| {
                let it = origin + it.start..origin + it.end;
                (it.start == days.start || it.end == days.end) && log.within(&it).is_empty()
            };
            stretches.extend(own.into_iter().filter(|it| !(has_nights && is_stray(it))));
        }
        // The axis must start before any of them, and still on a Monday.
        let earliest = stretches.iter().map(|it| it.start).fold(0.0, f64::min);
        let lead = (-earliest / WEEK).ceil() * WEEK;
        log.times.iter_mut().for_each(|time| *time += lead);
        log.first_day.1 += lead;
        let origin = log.first_day.1;
        let stretches =
            joined(stretches.iter().map(|it| origin + it.start..origin + it.end).collect());
        self.plan.check_length(stretches.last().map_or(0.0, |it| it.end))?;
        let is_watched = |time: f64| {
            stretches
                .get(stretches.partition_point(|it| it.end <= time))
                .is_some_and(|it| it.contains(&time))
        };
        let (all, log) = (log.times.len(), log.only(&|time, _| is_watched(time)));
        let mut warnings = Vec::new();
        if log.times.is_empty() {
            return Err(Error::input(
                "no arrival is in the time that was watched. Check its days and hours",
            ));
        } else if log.times.len() < all {
            let outside = counted(all - log.times.len(), "arrival");
            warnings
                .push(format!("the table leaves out {outside} outside the time that was watched"));
        }
        let logged = logged_days(&log, &|days| Counts::new(vec![0.0, DAY], &log.times, days));
        let is_counted =
            |from: f64, to: f64| stretches.iter().any(|it| it.start < to && it.end > from);
        if let Some(pair) = logged
            .windows(2)
            .find(|it| it[1].start - it[0].end > 3.0 * DAY && is_counted(it[0].end, it[1].start))
        {
            let [from, to] = [pair[0].end, pair[1].start].map(|it| log.clock(it));
            warnings.push(format!(
                "nobody came from {from} to {to}. Those days count as watched, and lower the rates"
            ));
        }
        Plan { log, watch: Some(Watch { stretches, warnings }), ..self.plan }.count()
    }

    /// The rates of some of the log's rows, such as one of its [groups](Table::groups). They are over all the
    /// time for which the whole log was watched, though a rare group is missing from many days.
    ///
    /// # Errors
    /// If none of the rows was counted.
    pub fn part(&self, rows: &Table) -> Result<Self, Error> {
        let rows = Vec::from_iter(rows.rows().map(|row| row.position()));
        let log = self.plan.log.only(&|_, row| rows.binary_search(&row).is_ok());
        if log.times.is_empty() {
            return Err(Error::input(
                "none of these rows is an arrival in the time that was watched",
            ));
        }
        let cycle = Some(self.counts.cycle()).filter(|it| *it == WEEK).or(self.plan.cycle);
        Plan { log, cycle, watch: Some(self.watch.clone()), ..self.plan }.count()
    }

    /// Plain numbers count from `start`.
    #[doc(hidden)]
    pub fn read(
        log: &Table,
        column: &str,
        unit: Duration,
        start: Option<ClockTime>,
    ) -> Result<Self, Error> {
        let log = Log::read(log, column, unit, start)?;
        Plan { log, period: 3_600.0, cycle: None, watch: None }.count()
    }

    /// The table, to draw arrivals from. It has the [daily variation](Self::daily_variation).
    pub fn rates(&self) -> Rates {
        Rates::per_hour(self.shown().map(|slot| (self.label(slot), self.rate(slot))))
            .expect("it has no gaps")
            .with_daily_variation(self.daily_variation)
    }

    /// The table as a [`RateFile`](crate::data::RateFile) has it.
    pub fn to_csv(&self) -> String {
        let [heading, variation] = match self.daily_variation {
            0.0 => Default::default(),
            variation => [format!(",{VARIATION}"), format!(",{variation}")],
        };
        let rows = self
            .shown()
            .map(|slot| format!("{},{}{variation}\n", self.label(slot), self.rate(slot)));
        format!("period,arrivals per hour{heading}\n{}", String::from_iter(rows))
    }

    /// The same with the counts that it rests on, as `fit --out` writes it. A study needs those for its
    /// [input error](crate::Experiment::input_error).
    pub fn to_csv_with_counts(&self) -> String {
        let dispersion = self.counts.dispersion_of_days().map_or(1.0, |it| it.ratio.max(0.001));
        let counts =
            |slot| format!("{},{},{}", self.seen(slot), self.days, number_text(dispersion, 3));
        let added = [COUNT_COLUMNS.join(",")].into_iter().chain(self.shown().map(counts));
        self.to_csv().lines().zip(added).map(|(line, added)| format!("{line},{added}\n")).collect()
    }

    /// The standard deviation of the days' levels, for [`Rates::with_daily_variation`]. It is 0 unless the
    /// days vary more than chance explains.
    pub fn daily_variation(&self) -> f64 {
        self.daily_variation
    }

    /// The variance of a period's count over its mean, which is 1 for Poisson arrivals. One cycle gives none.
    pub fn dispersion(&self) -> Option<f64> {
        self.counts.dispersion().map(|it| it.ratio)
    }

    /// Reasons to doubt the table, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn document(&self) -> Value {
        let period = |slot| json!({ "period": self.label(slot), "per_hour": self.rate(slot), "arrivals": self.seen(slot), "hours_watched": self.counts.periods[slot].1 / 3_600.0 });
        json!({
            "format": "meanwhile-fit",
            "version": JSON_VERSION,
            "kind": "arrivals",
            "count": self.plan.log.times.len(),
            "days": self.days,
            "cycle": if self.is_weekly() { "week" } else { "day" },
            "dispersion": self.dispersion(),
            "daily_variation": self.daily_variation,
            "rates": Value::from_iter(self.shown().map(period)),
            "warnings": self.warnings,
        })
    }

    /// From the first period with any arrivals to the last.
    #[doc(hidden)]
    pub fn shown(&self) -> std::ops::RangeInclusive<usize> {
        let has_any = |(count, _): &(f64, f64)| *count > 0.0;
        self.counts.periods.iter().position(has_any).unwrap_or(0)
            ..=self.counts.periods.iter().rposition(has_any).unwrap_or(0)
    }

    #[doc(hidden)]
    pub fn is_weekly(&self) -> bool {
        self.counts.cycle() == WEEK
    }

    /// In seconds from the start of the cycle.
    #[doc(hidden)]
    pub fn span(&self, slot: usize) -> Range<f64> {
        self.counts.edges[slot]..self.counts.edges[slot + 1]
    }

    fn seen(&self, slot: usize) -> u64 {
        self.counts.periods[slot].0 as u64
    }

    /// An hour.
    #[doc(hidden)]
    pub fn rate(&self, slot: usize) -> f64 {
        let rate = self.counts.rate(slot) * 3_600.0;
        number_text(rate, 5).parse().unwrap_or(rate)
    }

    /// Half of the rate's 95% interval, if arrivals are Poisson at each day's level.
    #[doc(hidden)]
    pub fn margin(&self, slot: usize) -> f64 {
        let days = self.counts.periods[slot].1 / (self.span(slot).end - self.span(slot).start);
        let variance =
            1.0 / self.seen(slot).max(1) as f64 + self.daily_variation.powi(2) / days.max(1.0);
        1.96 * self.rate(slot) * variance.sqrt()
    }

    #[doc(hidden)]
    pub fn label(&self, slot: usize) -> String {
        let (span, day) = (self.span(slot), (self.span(slot).start / DAY).floor());
        let minutes = [span.start, span.end].map(|it| (it - day * DAY) as u32 / 60);
        let [from, to] = minutes.map(|it| format!("{:02}:{:02}", it / 60, it % 60));
        if self.is_weekly() {
            format!("{} {from}-{to}", WEEKDAYS[day as usize])
        } else {
            format!("{from}-{to}")
        }
    }

    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let cycle = if self.is_weekly() { "week" } else { "day" };
        format!(
            "{} on {}, by time of {cycle}",
            counted(self.plan.log.times.len(), "arrival"),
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
                self.seen(slot).to_string(),
            ]
        };
        let headings = ["period", "an hour", "", "seen"].map(str::to_owned).to_vec();
        [headings]
            .into_iter()
            .chain(self.shown().filter(|slot| self.seen(*slot) > 0).map(row))
            .collect()
    }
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
