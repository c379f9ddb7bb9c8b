//! What it takes to show a time by the clock.

use meanwhile::day::ClockTime;
use meanwhile::{Report, TimeUnit};
use std::time::Duration;

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub unit: TimeUnit,
    pub start: Option<ClockTime>,
}

impl Timing {
    pub fn of(report: &Report) -> Self {
        Self { unit: report.unit, start: report.start }
    }

    pub fn unit_seconds(self) -> f64 {
        self.unit.duration().as_secs_f64()
    }

    /// To the minute, unless the `span` that it belongs to is short.
    pub fn clock(self, time: f64, span: f64) -> Option<ClockTime> {
        let grain = if span * self.unit_seconds() < 600.0 { 1.0 } else { 60.0 };
        let seconds = (time * self.unit_seconds() / grain).round() * grain;
        Some(self.start?.after(Duration::try_from_secs_f64(seconds).ok()?))
    }
}
