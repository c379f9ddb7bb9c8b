//! Running mean and variance, with weights.
//!
//! Plain sums of squares lose the spread when it is tiny beside the values, and Welford's method
//! costs a division each time. So values are summed in blocks, as deviations from the mean so far,
//! and each block is merged into the total by Chan's formula.

use crate::time::Time;

const LONGEST_BLOCK: u32 = 4_096;

#[derive(Clone, Copy)]
pub(super) struct Moments {
    /// Of the blocks that have been merged.
    total: Total,
    /// The present block's weight, and its weighted deviations and squared deviations.
    weight: f64,
    sum: f64,
    squares: f64,
    /// How many more values it takes, and how many it began with.
    room: u32,
    block_len: u32,
    min: f64,
    max: f64,
}

#[derive(Clone, Copy, Default)]
struct Total {
    weight: f64,
    mean: f64,
    /// The weighted sum of squared deviations from the mean.
    squares: f64,
}

impl Default for Moments {
    fn default() -> Self {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            total: Total::default(),
            weight: 0.0,
            sum: 0.0,
            squares: 0.0,
            room: 0,
            block_len: 1,
            min,
            max,
        }
    }
}

impl Moments {
    /// `weight` is a whole number above zero: of observations, or of ticks.
    #[inline]
    pub(super) fn add(&mut self, value: f64, weight: f64) {
        let Some(room) = self.room.checked_sub(1) else { return self.begin_block(value, weight) };
        self.room = room;
        let deviation = value - self.total.mean;
        let weighted = deviation * weight;
        self.weight += weight;
        self.sum += weighted;
        self.squares += weighted * deviation;
    }

    /// Blocks start short, while the mean so far is a poor guess.
    #[cold]
    fn begin_block(&mut self, value: f64, weight: f64) {
        let total = self.merged().with(Total { weight, mean: value, squares: 0.0 });
        let block_len = (self.block_len * 2).min(LONGEST_BLOCK);
        *self = Self {
            total,
            weight: 0.0,
            sum: 0.0,
            squares: 0.0,
            room: block_len,
            block_len,
            ..*self
        };
    }

    fn merged(&self) -> Total {
        if self.weight == 0.0 {
            return self.total;
        }
        let weight = self.total.weight + self.weight;
        let squares = self.total.squares + (self.squares - self.sum * (self.sum / weight)).max(0.0);
        Total { weight, mean: self.total.mean + self.sum / weight, squares }
    }

    /// Counts `value` towards the extremes.
    #[inline]
    pub(super) fn touch(&mut self, value: f64) {
        if value > self.max {
            std::hint::cold_path();
            self.max = value;
        }
        if value < self.min {
            std::hint::cold_path();
            self.min = value;
        }
    }

    pub(super) fn weight(&self) -> f64 {
        self.total.weight + self.weight
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.weight() > 0.0).then(|| self.merged().mean)
    }

    /// `spent` is 1 for a sample's standard deviation and 0 for a population's.
    pub(super) fn std_dev(&self, spent: f64) -> Option<f64> {
        let freedom = self.weight() - spent;
        (freedom > 0.0).then(|| (self.merged().squares / freedom).sqrt())
    }

    pub(super) fn extremes(&self) -> Option<(f64, f64)> {
        (self.min <= self.max).then_some((self.min, self.max))
    }
}

impl Total {
    fn with(self, other: Self) -> Self {
        let (weight, gap) = (self.weight + other.weight, other.mean - self.mean);
        let share = other.weight / weight;
        let squares = self.squares + other.squares + self.weight * share * gap * gap;
        Self { weight, mean: self.mean + gap * share, squares }
    }
}

/// The ticks from `start` to `end`, as a weight.
#[inline]
pub(super) fn ticks_between(start: Time, end: Time) -> f64 {
    #[cold]
    fn late_in_the_clock(ticks: u64) -> f64 {
        ticks as f64
    }
    // A signed conversion is one instruction, and an unsigned one is six.
    let ticks = end.0 - start.0;
    if end.0 >> 63 == 0 { ticks as i64 as f64 } else { late_in_the_clock(ticks) }
}
