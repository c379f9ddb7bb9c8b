//! Rates of arrival that vary with the time.

use super::clock::first_lap;
use super::period::unwrapped;
use super::rate_table::{RateTable, Slot};
use crate::Number;
use crate::kernel::Kernel;
use crate::misuse::invalid;
use crate::sort::sorted;
use crate::time::reading::Form;
use crate::time::{ClockTime, ScheduleError, TICKS_PER_UNIT, billionths, ticks_in};
use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

/// A table of arrival rates, each of which holds for a period. Clones share it, and it can be made
/// once for any number of runs. [`arrivals`](Self::arrivals) draws from it.
///
/// ```
/// use meanwhile::day::Rates;
///
/// let rush = Rates::per_hour([("6AM-9AM", 40), ("9AM-4PM", 12), ("4PM-7PM", 35)])?;
/// let hourly = Rates::per_hour((6..).zip([2.4, 2.8, 8.8]))?; // from 06:00 to 09:00
/// let plain = Rates::new([(60, 0.1), (30, 0.0), (60, 0.4)]).repeating(); // in the model's unit
/// # Ok::<(), meanwhile::day::ScheduleError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rates {
    table: Arc<Table>,
    repeats: bool,
    /// Whether a table from time zero is in seconds, and not in the model's unit.
    is_in_seconds: bool,
    pub(super) daily_variation: f64,
}

#[derive(Debug, PartialEq)]
enum Table {
    /// The tick at which each period ends, and its arrivals in a tick.
    FromZero(Vec<(u128, f64)>),
    /// The start and the end of each period, and its arrivals in an hour.
    ByClock(Form, Vec<(Duration, Duration, f64)>),
}

impl Rates {
    /// Periods one after another from time zero, each a length and the mean number of arrivals in one
    /// unit of time. The table ends after the last, which may be infinite.
    ///
    /// # Panics
    /// If there is no period, a length is not above zero, or a rate is negative or not finite. In an
    /// agent, that ends the run with an error.
    #[track_caller]
    pub fn new(periods: impl IntoIterator<Item = (impl Number, impl Number)>) -> Self {
        let periods = periods.into_iter().map(|(length, rate)| (length.to_f64(), rate.to_f64()));
        Self::from_zero(&Vec::from_iter(periods))
    }

    #[track_caller]
    fn from_zero(periods: &[(f64, f64)]) -> Self {
        const MEND: &str = "Give each period as (length, rate), with a length above zero and a \
                            finite rate of zero or more, as in `[(60, 0.5), (30, 0.0)]`";
        let (mut steps, mut end) = (Vec::new(), 0.0_f64);
        for (number, &(length, rate)) in (1..).zip(periods) {
            if !(length > 0.0 && end.is_finite() && (0.0..f64::INFINITY).contains(&rate)) {
                invalid(format!(
                    "period {number} of a table of rates is ({length}, {rate}). {MEND}"
                ));
            }
            end += length;
            steps.push((billionths(end.min(1e20)), rate / TICKS_PER_UNIT as f64));
        }
        if steps.last().is_none_or(|(end, _)| *end == 0) {
            invalid(format!("a table of rates has no periods. {MEND}"));
        }
        Self::of(Table::FromZero(steps))
    }

    fn of(table: Table) -> Self {
        let repeats = matches!(table, Table::ByClock(Form::Daily | Form::Weekly, _));
        Self { table: Arc::new(table), repeats, is_in_seconds: false, daily_variation: 0.0 }
    }

    /// [`new`](Self::new), in seconds whatever the model's unit.
    #[doc(hidden)]
    pub fn in_seconds(periods: &[(f64, f64)]) -> Self {
        Self { is_in_seconds: true, ..Self::from_zero(periods) }
    }

    /// Periods by the run's [clock](crate::SimBuilder::start), each with its mean number of arrivals
    /// **an hour**, whatever its length and the model's unit.
    ///
    /// A period is a range (`6AM-7AM`, `Mon-Fri 08:00-08:30`) or a start (`6`, `06:00`, `Mon 06:00`,
    /// `2026-03-07 06:00`). Starts that come at one pace each last that long; others last until the
    /// next. Before the first period and after the last, nobody comes. Unless it has dates, the table
    /// repeats each day or week.
    ///
    /// # Errors
    /// At the first period that cannot be read, leaves a gap, overlaps another or has a bad rate.
    pub fn per_hour(
        periods: impl IntoIterator<Item = (impl Display, impl Number)>,
    ) -> Result<Self, ScheduleError> {
        Self::by_clock(&rows(periods), |slot| slot.value)
    }

    /// [`per_hour`](Self::per_hour), with the mean number of arrivals in the whole of each period.
    ///
    /// # Errors
    /// As that.
    pub fn per_period(
        periods: impl IntoIterator<Item = (impl Display, impl Number)>,
    ) -> Result<Self, ScheduleError> {
        Self::by_clock(&rows(periods), |slot| match slot.value {
            0.0 => 0.0,
            count => count / (slot.length.as_secs_f64() / 3600.0),
        })
    }

    fn by_clock(rows: &[(String, f64)], rate: fn(&Slot) -> f64) -> Result<Self, ScheduleError> {
        let RateTable { form, slots, .. } = RateTable::read(rows)?;
        let periods = slots.iter().map(|slot| (slot.start, slot.end(), rate(slot))).collect();
        Ok(Self::of(Table::ByClock(form, periods)))
    }

    /// The same table, starting again each time that it ends. One with dates never does.
    #[must_use]
    pub fn repeating(self) -> Self {
        Self { repeats: !matches!(*self.table, Table::ByClock(Form::Dated, _)), ..self }
    }

    /// The same table, ending the first time that its last period does.
    #[must_use]
    pub fn once(self) -> Self {
        Self { repeats: false, ..self }
    }

    /// The same table, with busy and quiet days. Each day, from midnight on the run's clock, multiplies
    /// all its rates by a level of its own.
    ///
    /// The levels are independent gamma draws with a mean of 1 and a standard deviation of `variation`.
    /// For [`arrivals("calls")`](Self::arrivals) they come from the stream `calls.level`, one for each day.
    ///
    /// ```
    /// # use meanwhile::day::Rates;
    /// let calls = Rates::per_hour([("08:00-17:00", 40)])?.with_daily_variation(0.2); // by 20%
    /// # Ok::<(), meanwhile::day::ScheduleError>(())
    /// ```
    ///
    /// # Panics
    /// If `variation` is not from 0 to 10. In an agent, that ends the run with an error.
    #[must_use]
    #[track_caller]
    pub fn with_daily_variation(self, variation: f64) -> Self {
        if !(0.0..=10.0).contains(&variation) {
            invalid(format!(
                "a daily variation of {variation} is not from 0 to 10. For days that vary by 20%, give 0.2"
            ));
        }
        Self { daily_variation: variation, ..self }
    }

    /// From time zero: the tick at which each step ends and its arrivals in a tick, and whether they
    /// then repeat.
    #[track_caller]
    pub(super) fn steps(&self, kernel: &Kernel) -> (Vec<(u128, f64)>, bool) {
        let unit = kernel.settings.unit;
        let (form, periods) = match &*self.table {
            Table::FromZero(steps) if self.is_in_seconds => {
                let step = |&(nanos, rate): &(u128, f64)| {
                    let end = ticks_in(Duration::from_nanos_u128(nanos.min(1 << 90)), unit);
                    (end.max(1), rate * unit.duration().as_secs_f64())
                };
                return (steps.iter().map(step).collect(), self.repeats);
            }
            Table::FromZero(steps) => return (steps.clone(), self.repeats),
            Table::ByClock(form, periods) => (*form, periods),
        };
        let per_tick = unit.duration().as_secs_f64() / 3600.0 / TICKS_PER_UNIT as f64;
        let [first, last] =
            [periods[0].0, periods[periods.len() - 1].1].map(|elapsed| ClockTime { form, elapsed });
        let Some(cycle) = form.cycle() else {
            let start = match kernel.wall.line_up(first) {
                Ok(start) if start.elapsed < last.elapsed => start.elapsed,
                Ok(start) => invalid(format!(
                    "the table of rates ends at {last}, before the run starts at {start}. Start earlier"
                )),
                Err(why) => invalid(why),
            };
            let ticks = |time: Duration| ticks_in(time.saturating_sub(start), unit);
            let steps = |&(from, to, rate): &_| [(ticks(from), 0.0), (ticks(to), rate * per_tick)];
            return (periods.iter().flat_map(steps).collect(), false);
        };
        let mut edges = vec![(Duration::ZERO, false, 0.0)];
        for &(from, to, rate) in periods {
            for (from, to) in unwrapped(ClockTime::new(form, 0, from).elapsed, to - from, cycle) {
                edges.extend([(from, true, rate * per_tick), (to, false, 0.0)]);
            }
        }
        let edges = sorted(edges, |(time, begins, _)| (*time, *begins));
        let changes = edges.iter().filter(|edge| edge.0 < cycle).map(|edge| (edge.0, edge.2));
        let mut steps = first_lap(kernel, form, cycle, &Vec::from_iter(changes));
        if !self.repeats {
            let end = ticks_in(cycle - kernel.wall.start.get().since_last(last, cycle), unit);
            steps.iter_mut().for_each(|step| step.0 = step.0.min(end));
        }
        (steps, self.repeats)
    }
}

fn rows(periods: impl IntoIterator<Item = (impl Display, impl Number)>) -> Vec<(String, f64)> {
    periods.into_iter().map(|(period, rate)| (period.to_string(), rate.to_f64())).collect()
}
