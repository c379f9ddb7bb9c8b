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
use crate::time::Time;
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
}

opaque_debug!(Arrivals);

struct Step {
    start: u128,
    end: u128,
    per_tick: f64,
    expected_before: f64,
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
        Self {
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

    fn draw(&mut self) -> Time {
        let ((laps, expected), (lap_ticks, lap_expected)) = (&mut self.reached, self.lap);
        *expected += self.stream.exponential(1);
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
