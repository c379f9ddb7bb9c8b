//! A time series of bounded length: when it is full, neighbours merge in pairs.

use super::moments::ticks_between;
use crate::time::Time;

const POINTS: u64 = 1_024;

/// A monitor's values during one stretch of time.
#[derive(Clone, Copy, Debug, PartialEq)]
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
    min: f64,
    max: f64,
    sum: f64,
    weight: f64,
}

impl Stretch {
    const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY, sum: 0.0, weight: 0.0 };

    #[inline]
    fn merged(self, other: Self) -> Self {
        // No value is NaN, which `f64::min` would take three times as long to allow for.
        let min = if other.min < self.min { other.min } else { self.min };
        let max = if other.max > self.max { other.max } else { self.max };
        Self { min, max, sum: self.sum + other.sum, weight: self.weight + other.weight }
    }
}

#[derive(Clone)]
pub(super) struct Series {
    start: u64,
    /// A stretch is two to this power ticks long.
    scale: u32,
    stretches: Vec<Stretch>,
}

impl Series {
    pub(super) fn new(start: Time) -> Self {
        Self { start: start.ticks(), scale: 0, stretches: Vec::new() }
    }

    /// The index of the stretch that holds `time`, making room for it.
    #[inline]
    fn reach(&mut self, time: Time) -> usize {
        let index = (time.ticks() - self.start) >> self.scale;
        if index < self.stretches.len() as u64 { index as usize } else { self.extend_to(time) }
    }

    #[cold]
    fn extend_to(&mut self, time: Time) -> usize {
        while (time.ticks() - self.start) >> self.scale >= POINTS {
            let count = self.stretches.len().div_ceil(2);
            self.stretches.resize(2 * count, Stretch::EMPTY);
            for index in 0..count {
                self.stretches[index] =
                    self.stretches[2 * index].merged(self.stretches[2 * index + 1]);
            }
            self.stretches.truncate(count);
            self.scale += 1;
        }
        let index = ((time.ticks() - self.start) >> self.scale) as usize;
        if self.scale > 0 {
            // It is at least half full from here on.
            self.stretches.reserve_exact(POINTS as usize - self.stretches.len());
        }
        self.stretches.resize(index + 1, Stretch::EMPTY);
        index
    }

    fn edge(&self, index: usize) -> Time {
        Time::from_ticks(self.start.saturating_add((index as u64).saturating_mul(1 << self.scale)))
    }

    #[inline]
    pub(super) fn add(&mut self, value: f64, time: Time, weight: f64) {
        let index = self.reach(time);
        let added = Stretch { min: value, max: value, sum: value * weight, weight };
        self.stretches[index] = self.stretches[index].merged(added);
    }

    /// `value` held from `start` to a later `end`.
    #[inline]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        if ((start.0 - self.start) ^ (end.0 - self.start)) >> self.scale == 0 {
            self.add(value, start, ticks_between(start, end));
        } else {
            self.hold_across(value, start, end);
        }
    }

    #[cold]
    fn hold_across(&mut self, value: f64, mut start: Time, end: Time) {
        let last = self.reach(end);
        for index in self.reach(start)..last {
            let next = self.edge(index + 1);
            self.add(value, start, ticks_between(start, next));
            start = next;
        }
        if start < end {
            self.add(value, start, ticks_between(start, end));
        }
    }

    pub(super) fn points(&self, now: Time) -> Vec<Point> {
        let point = |(index, stretch): (usize, &Stretch)| {
            let Stretch { min, max, sum, weight } = *stretch;
            let mean = if weight > 0.0 { sum / weight } else { max };
            let (start, end) = (self.edge(index), self.edge(index + 1).min(now));
            Point { start, end, min, mean: mean.clamp(min, max), max }
        };
        let mut points =
            Vec::with_capacity(self.stretches.iter().filter(|it| it.min <= it.max).count());
        points.extend(
            self.stretches.iter().enumerate().filter(|(_, it)| it.min <= it.max).map(point),
        );
        points
    }
}
