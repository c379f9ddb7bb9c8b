//! A time series of bounded length: when it is full, neighbours merge in pairs.

use super::moments::ticks_between;
use crate::time::Time;

const POINTS: u64 = 1_024;

/// A monitor's values during one stretch of time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Point {
    /// When the stretch begins.
    pub start: Time,
    /// When the next begins, or the time of reading.
    pub end: Time,
    /// The least value.
    pub min: f64,
    /// The mean: over time for a level, over observations for a tally.
    pub mean: f64,
    /// The greatest value.
    pub max: f64,
}

#[derive(Clone, Copy)]
struct Stretch {
    index: u64,
    min: f64,
    max: f64,
    sum: f64,
    weight: f64,
}

impl Stretch {
    fn take_in(&mut self, other: &Self) {
        // No value is NaN, which `f64::min` would take three times as long to allow for.
        self.min = if other.min < self.min { other.min } else { self.min };
        self.max = if other.max > self.max { other.max } else { self.max };
        (self.sum, self.weight) = (self.sum + other.sum, self.weight + other.weight);
    }
}

/// Its values must come in order of time.
#[derive(Clone)]
pub(super) struct Series {
    start: u64,
    /// A stretch is two to this power ticks long.
    scale: u32,
    /// Those that have data.
    stretches: Vec<Stretch>,
    /// Any earlier time is in the last of them.
    last_ends: Time,
}

impl Series {
    pub(super) fn new(start: Time) -> Self {
        Self { start: start.ticks(), scale: 0, stretches: Vec::new(), last_ends: start }
    }

    fn index(&self, time: Time) -> u64 {
        (time.0 - self.start) >> self.scale
    }

    fn make_room_for(&mut self, time: Time) {
        while self.index(time) >= POINTS {
            self.scale += 1;
            self.stretches.iter_mut().for_each(|stretch| stretch.index /= 2);
            self.stretches.dedup_by(|later, earlier| {
                (later.index == earlier.index).then(|| earlier.take_in(later)).is_some()
            });
        }
    }

    fn edge(&self, index: u64) -> Time {
        Time(self.start.saturating_add(index.saturating_mul(1 << self.scale)))
    }

    #[inline]
    pub(super) fn add(&mut self, value: f64, time: Time, weight: f64) {
        let added = Stretch { index: 0, min: value, max: value, sum: value * weight, weight };
        match self.stretches.last_mut() {
            Some(last) if time < self.last_ends => last.take_in(&added),
            _ => self.open(added, time),
        }
    }

    #[cold]
    fn open(&mut self, mut stretch: Stretch, time: Time) {
        self.make_room_for(time);
        stretch.index = self.index(time);
        self.last_ends = self.edge(stretch.index + 1);
        match self.stretches.last_mut() {
            Some(last) if last.index == stretch.index => last.take_in(&stretch),
            _ => self.stretches.push(stretch),
        }
    }

    /// `value` held from `start` to a later `end`.
    #[inline]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        if end < self.last_ends {
            self.add(value, end, ticks_between(start, end));
        } else {
            self.hold_across(value, start, end);
        }
    }

    #[cold]
    fn hold_across(&mut self, value: f64, mut start: Time, end: Time) {
        self.make_room_for(end);
        while start < end {
            let next = self.edge(self.index(start) + 1).min(end);
            self.add(value, start, ticks_between(start, next));
            start = next;
        }
    }

    pub(super) fn points(&self, now: Time) -> Vec<Point> {
        let point = |&Stretch { index, min, max, sum, weight }: &Stretch| {
            let mean = if weight > 0.0 { sum / weight } else { max };
            let (start, end) = (self.edge(index), self.edge(index + 1).min(now));
            Point { start, end, min, mean: mean.clamp(min, max), max }
        };
        self.stretches.iter().map(point).collect()
    }
}
