//! Times as a page shows them: by the clock, where the run has a start.

use super::text::brief;
use meanwhile::day::ClockTime;
use meanwhile_study::internal::Timing;
use serde_json::{Value, json};
use std::ops::Range;
use std::time::Duration;

const DAY: u64 = 86_400;
/// The seconds between an axis's ticks, short of whole weeks.
const STEPS: [u64; 17] =
    [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY, 2 * DAY];

pub(super) trait OnPage {
    /// Such as `60 to 120 min`, or `07:00 to 08:00`.
    fn range(self, from: f64, to: f64) -> String;

    /// At most six round clock times in `range`, with their labels. None if there is no start.
    fn ticks(self, range: &Range<f64>) -> Vec<(f64, String)>;

    /// For the page's script.
    fn json(self) -> Option<Value>;
}

impl OnPage for Timing {
    fn range(self, from: f64, to: f64) -> String {
        match self.clock(from, to - from).zip(self.clock(to, to - from)) {
            Some((from, to)) => format!("{from} to {to}"),
            None => format!("{} to {} {}", brief(from, 5), brief(to, 5), self.unit.symbol()),
        }
    }

    fn ticks(self, range: &Range<f64>) -> Vec<(f64, String)> {
        let [from, to] = [range.start, range.end].map(|time| time * self.unit_seconds());
        let Some(start) = self.start.filter(|_| to - from >= 2.0) else { return Vec::new() };
        let least = ((to - from) / 5.5).ceil() as u64;
        let step = STEPS.into_iter().find(|step| *step >= least);
        let step = step.unwrap_or(least.next_multiple_of(7 * DAY));
        let phase = start.time_of_day().as_secs();
        let first = (from.max(0.0).ceil() as u64 + phase).next_multiple_of(step) - phase;
        let tick = |seconds: u64| {
            let (clock, time) = (start.after(Duration::from_secs(seconds)), seconds as f64);
            let text = clock.to_string();
            let label = match text.rsplit_once(' ') {
                Some((day, _)) if clock.time_of_day().is_zero() => match day.split_once(' ') {
                    Some((_, date)) if date.contains('-') => date,
                    _ => day,
                },
                parts => parts.map_or(&*text, |(_, hour)| hour),
            };
            (time / self.unit_seconds(), label.to_owned())
        };
        (0..)
            .map(|count| first + count * step)
            .take_while(|it| *it as f64 <= to)
            .map(tick)
            .collect()
    }

    fn json(self) -> Option<Value> {
        let clock = |start: ClockTime| json!({ "start": start.to_string(), "unit": self.unit_seconds(), "steps": STEPS });
        self.start.map(clock)
    }
}
