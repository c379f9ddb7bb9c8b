//! A Poisson process whose rate follows a table.
//!
//! The expected number of arrivals so far rises by an exponential step with each one. Its time is
//! found by inverting that sum, so no draw is thrown away, and a quiet hour hides no busy one.

use super::Rates;
use super::clock::on_the_clock;
use super::closing::{closing_time, sleep_until};
use crate::kernel::current;
use crate::misuse::{ErrorKind, fail_at};
use crate::random::{Stream, stream};
use crate::time::reading::{DAY, Form};
use crate::time::{Time, ticks_in};
use crate::wait::opaque_debug;
use crate::warning::{Cause, Warning};
use std::panic::Location;

/// The arrivals of one run. See [`Rates::arrivals`].
pub struct Arrivals {
    stream: Stream,
    /// Those in which anyone comes, through one lap of the table.
    steps: Vec<Step>,
    /// The ticks in a lap, and the arrivals that are expected in it.
    lap: (u128, f64),
    repeats: bool,
    /// How many laps lie behind the last arrival, and how many arrivals were expected in its own.
    reached: (u128, f64),
    /// The closing time or the table's end.
    end: Time,
    /// An arrival that has been drawn, and not yet seen.
    due: Option<Time>,
    has_ended: bool,
    levels: Option<DailyLevels>,
}

opaque_debug!(Arrivals);

struct Step {
    start: u128,
    end: u128,
    per_tick: f64,
    expected_before: f64,
}

/// See [`Rates::with_daily_variation`].
struct DailyLevels {
    stream: Stream,
    variance: f64,
    ticks_in_day: u128,
    /// The level of the day of the last arrival, and the tick at which that day ends.
    level: f64,
    day_end: u128,
}

impl DailyLevels {
    fn next_day(&mut self) {
        self.level = self.stream.gamma(1.0 / self.variance, self.variance);
        self.day_end += self.ticks_in_day;
    }
}

impl Rates {
    /// Arrivals at these rates from now on, as an exact Poisson process. They are drawn from the
    /// [`stream`] of this name, one draw for each.
    ///
    /// ```
    /// use meanwhile::day::Rates;
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// sim.spawn("door", async {
    ///     let mut arrivals = Rates::new([(60, 0.0), (30, 2.0)]).arrivals("arrivals");
    ///     while arrivals.next().await {
    ///         assert!(now() >= 60);
    ///     }
    /// });
    /// sim.run()?;
    /// assert_eq!(sim.now(), 90);
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn arrivals(&self, name: impl AsRef<str>) -> Arrivals {
        Arrivals::new(self, name.as_ref())
    }
}

impl Arrivals {
    #[track_caller]
    fn new(rates: &Rates, name: &str) -> Self {
        let kernel = current::get("Rates::arrivals");
        let (table, repeats) = rates.steps(&kernel);
        let (ticks, now) = (table[table.len() - 1].0, u128::from(kernel.now().0));
        let (laps, phase) = if repeats { (now / ticks, now % ticks) } else { (0, now) };
        let (mut steps, mut start, mut expected, mut so_far) = (Vec::new(), 0, 0.0, 0.0);
        for (end, per_tick) in table {
            if end > start && per_tick > 0.0 {
                steps.push(Step { start, end, per_tick, expected_before: expected });
                expected += (end - start) as f64 * per_tick;
                so_far += (phase.clamp(start, end) - start) as f64 * per_tick;
            }
            start = end;
        }
        let table_end = if repeats { Time::NEVER } else { on_the_clock(ticks) };
        let closing = closing_time(&kernel);
        let first_lap = steps.iter().find(|step| step.end > phase).map(|step| step.start);
        let first = first_lap.or(steps.first().filter(|_| repeats).map(|step| ticks + step.start));
        if first.is_some_and(|first| on_the_clock(laps * ticks + first) >= closing)
            && kernel.now() < closing
        {
            let sentence = format!(
                "the rates of \"{name}\" bring nobody before closing. See that their hours and weekdays fit \
                 the run's start"
            );
            kernel.warn(Location::caller(), Warning::new(Cause::NoArrivals, sentence).about(name));
        }
        let variance = rates.daily_variation * rates.daily_variation;
        let levels = variance.is_normal().then(|| {
            let start = kernel.wall.start_for(Form::Daily).time_of_day();
            let [start, ticks_in_day] = [start, DAY].map(|it| ticks_in(it, kernel.settings.unit));
            let stream = stream(format!("{name}.level"));
            let level = stream.gamma(1.0 / variance, variance);
            let day_end = now + ticks_in_day - (start + now) % ticks_in_day;
            DailyLevels { stream, variance, ticks_in_day, level, day_end }
        });
        Self {
            levels,
            stream: stream(name),
            steps,
            lap: (ticks, expected),
            repeats,
            reached: (laps, so_far),
            end: closing.min(table_end),
            due: None,
            has_ended: false,
        }
    }

    /// Waits for the next arrival, and gives true. If none comes before the
    /// [closing time](crate::SimBuilder::close) or the table's end, it waits for that and gives false;
    /// to ask again is an error.
    ///
    /// No arrival is lost if this is dropped, or asked for late. [`wake`](crate::Agent::wake) does not
    /// end it.
    #[track_caller]
    #[expect(clippy::should_implement_trait, reason = "it waits, as a stream's `next` does")]
    pub fn next(&mut self) -> impl Future<Output = bool> {
        let site = Location::caller();
        async move {
            if self.has_ended {
                let message = "these arrivals have ended. Loop with `while arrivals.next().await`";
                fail_at(site, ErrorKind::InvalidInput, message);
            }
            let due = self.due.unwrap_or_else(|| self.draw());
            self.due = Some(due);
            if due.min(self.end) != Time::NEVER {
                sleep_until(due.min(self.end), site).await;
            }
            (self.due, self.has_ended) = (None, due >= self.end);
            !self.has_ended
        }
    }

    /// Moves on to the day on which `step` more arrivals have been expected, at each day's own level.
    /// Returns what is left of the step at the table's rates, unless the arrivals end first.
    fn pass_days(&mut self, mut step: f64) -> Option<f64> {
        let Some(levels) = &mut self.levels else { return Some(step) };
        let (lap_ticks, lap_expected) = self.lap;
        loop {
            let (laps, phase) = match self.repeats {
                true => (levels.day_end / lap_ticks, levels.day_end % lap_ticks),
                false => (0, levels.day_end),
            };
            let last = self.steps.partition_point(|it| it.start <= phase).saturating_sub(1);
            let Step { start, end, per_tick, expected_before } = *self.steps.get(last)?;
            let expected = expected_before + (phase.clamp(start, end) - start) as f64 * per_tick;
            let laps_ahead = laps as f64 - self.reached.0 as f64;
            let left = (laps_ahead * lap_expected + expected - self.reached.1) * levels.level;
            if step < left {
                return Some(step / levels.level);
            } else if on_the_clock(levels.day_end) >= self.end
                || (!self.repeats && expected >= lap_expected)
            {
                return None;
            }
            (step, self.reached) = (step - left, (laps, expected));
            levels.next_day();
        }
    }

    fn draw(&mut self) -> Time {
        let Some(step) = self.pass_days(self.stream.exponential(1)) else { return Time::NEVER };
        let ((laps, expected), (lap_ticks, lap_expected)) = (&mut self.reached, self.lap);
        *expected += step;
        if *expected >= lap_expected {
            if !self.repeats || self.steps.is_empty() {
                return Time::NEVER;
            }
            let rest = *expected % lap_expected;
            *laps = laps.saturating_add(((*expected - rest) / lap_expected).round() as u128);
            *expected = rest;
        }
        let after = self.steps.partition_point(|step| step.expected_before <= *expected);
        let step = &self.steps[after - 1];
        let into_step = ((*expected - step.expected_before) / step.per_tick) as u64;
        let into_lap = step.start + u128::from(into_step).min(step.end - step.start - 1);
        on_the_clock(laps.saturating_mul(lap_ticks).saturating_add(into_lap))
    }
}
