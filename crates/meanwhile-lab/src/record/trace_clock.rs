//! The model's times as a trace's, in a form that Perfetto reads back exactly.
//!
//! It drops a slice that overlaps its neighbour by a nanosecond, so all the arithmetic is in whole
//! numbers.

use meanwhile::{Time, TimeUnit};
use std::fmt;

const TICKS_PER_UNIT: u128 = 1_000_000_000;
/// Perfetto counts nanoseconds in 63 bits.
const LATEST: u128 = i64::MAX as u128;
/// A stamp with a fraction goes through a float, which beyond this may miss the nanosecond.
const LATEST_FRACTION: u128 = 1 << 50;

#[derive(Clone, Copy)]
pub(super) struct TraceClock {
    nanoseconds_per_unit: u128,
}

/// Nanoseconds, which display as the format's microseconds.
pub(super) struct Stamp(u128);

impl TraceClock {
    /// True to scale if that reaches `end`, or else a millisecond to a unit, which reaches any.
    pub(super) fn reaching(end: Time, unit: TimeUnit) -> Self {
        let real = Self { nanoseconds_per_unit: unit.duration().as_nanos() };
        if real.at(end).0 <= LATEST { real } else { Self { nanoseconds_per_unit: 1_000_000 } }
    }

    pub(super) fn microseconds_per_unit(self) -> f64 {
        self.nanoseconds_per_unit as f64 / 1e3
    }

    /// In whole microseconds where those are fine enough. A later time never has an earlier stamp.
    pub(super) fn at(self, time: Time) -> Stamp {
        let exact = u128::from(time.ticks()) * self.nanoseconds_per_unit;
        let to_nearest =
            |step| (exact + step * TICKS_PER_UNIT / 2) / (step * TICKS_PER_UNIT) * step;
        Stamp(match to_nearest(1) {
            _ if self.nanoseconds_per_unit >= 1_000_000_000 => to_nearest(1_000),
            fine => readable(fine),
        })
    }

    /// A length that takes a slice from `start` no further than `end`.
    pub(super) fn between(self, start: Time, end: Time) -> Stamp {
        Stamp(readable(self.at(end).0 - self.at(start).0))
    }
}

fn readable(nanoseconds: u128) -> u128 {
    let from = LATEST_FRACTION - LATEST_FRACTION % 1_000;
    if nanoseconds < from { nanoseconds } else { nanoseconds - nanoseconds % 1_000 }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0 / 1_000, self.0 % 1_000) {
            (whole, 0) => write!(f, "{whole}"),
            (whole, fraction) => write!(f, "{whole}.{fraction:03}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stamps_are_exact_at_every_size() {
        let between = |unit, start: u64, end: u64| {
            let [start, end] = [start, end].map(Time::from_ticks);
            let clock = TraceClock::reaching(end, unit);
            format!("{} {}", clock.at(start), clock.between(start, end))
        };
        assert_eq!(between(TimeUnit::Year, 1, 3_000_000_002), "31558 94672800031557");
        assert_eq!(between(TimeUnit::Nanosecond, 1_400_000_000, 7_000_000_000), "0.001 0.006");
        assert_eq!(between(TimeUnit::Millisecond, 1_000, u64::MAX - 1), "0.001 18446744073708");
        assert_eq!(between(TimeUnit::Year, 1_000_000_000, 293_000_000_000), "1000 292000");
    }
}
