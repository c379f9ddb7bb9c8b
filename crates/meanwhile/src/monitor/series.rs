//! A time series of bounded length: when it is full, neighbours merge in pairs.

use crate::kernel::Time;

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

    fn merged(self, other: Self) -> Self {
        let (min, max) = (self.min.min(other.min), self.max.max(other.max));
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
    fn reach(&mut self, time: Time) -> usize {
        while (time.ticks() - self.start) >> self.scale >= POINTS {
            let pairs = self.stretches.chunks(2);
            self.stretches = pairs
                .map(|pair| pair.iter().copied().fold(Stretch::EMPTY, Stretch::merged))
                .collect();
            self.scale += 1;
        }
        let index = ((time.ticks() - self.start) >> self.scale) as usize;
        if index >= self.stretches.len() {
            self.stretches.resize(index + 1, Stretch::EMPTY);
        }
        index
    }

    fn edge(&self, index: usize) -> Time {
        Time::from_ticks(self.start.saturating_add((index as u64).saturating_mul(1 << self.scale)))
    }

    pub(super) fn add(&mut self, value: f64, time: Time, weight: f64) {
        let index = self.reach(time);
        let added = Stretch { min: value, max: value, sum: value * weight, weight };
        self.stretches[index] = self.stretches[index].merged(added);
    }

    pub(super) fn hold(&mut self, value: f64, mut start: Time, end: Time) {
        self.reach(end);
        while start < end {
            let index = self.reach(start);
            let next = self.edge(index + 1).min(end);
            self.add(value, start, (next - start).ticks() as f64);
            start = next;
        }
    }

    pub(super) fn points(&self, now: Time) -> Vec<Point> {
        let point = |(index, stretch): (usize, &Stretch)| {
            let Stretch { min, max, sum, weight } = *stretch;
            let mean = if weight > 0.0 { sum / weight } else { max };
            let (start, end) = (self.edge(index), self.edge(index + 1).min(now));
            (min <= max).then(|| Point { start, end, min, mean: mean.clamp(min, max), max })
        };
        self.stretches.iter().enumerate().filter_map(point).collect()
    }
}
