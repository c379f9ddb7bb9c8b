//! A histogram that finds its own range. Widths are powers of two, so widening merges whole bins and
//! the counts stay exact.

const BINS: usize = 64;

/// One bar of a histogram.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Bin {
    /// The least value that belongs here.
    pub from: f64,
    /// The least value that belongs in the next bin.
    pub to: f64,
    /// The share of the observations, or of the time, from 0 to 1.
    pub share: f64,
}

#[derive(Clone)]
pub(super) struct Histogram {
    weights: [u64; BINS],
    /// Zero until the first value.
    width: f64,
    /// The first bin's lower edge, in widths.
    first: f64,
    all_whole: bool,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { weights: [0; BINS], width: 0.0, first: 0.0, all_whole: true }
    }
}

impl Histogram {
    #[inline]
    pub(super) fn add(&mut self, value: f64, weight: u64) {
        self.all_whole = self.all_whole && value as i64 as f64 == value;
        // The comparisons are exact, and spare a call of `floor`.
        let place = value / self.width;
        if !(self.first <= place && place < self.first + BINS as f64) {
            return self.add_outside(value, weight);
        }
        let index = (place - self.first) as u8;
        self.weights[usize::from(index - u8::from(self.first + f64::from(index) > place))] +=
            weight;
    }

    #[cold]
    fn add_outside(&mut self, value: f64, weight: u64) {
        // At first, as fine as keeps every edge exact.
        let doubling = f64::from_bits(value.abs().max(1e-3).to_bits() & f64::INFINITY.to_bits());
        self.refit(
            value,
            if self.width == 0.0 { doubling / f64::from(1 << 30) } else { self.width },
        );
        self.add(value, weight);
    }

    /// The lower edge and the weight of each bin that has any.
    fn filled(&self) -> impl Iterator<Item = (f64, u64)> {
        let edges = (0..BINS).map(|index| (self.first + index as f64) * self.width);
        edges.zip(self.weights).filter(|(_, weight)| *weight > 0)
    }

    /// Moves and widens the bins, to at least `width`, until `value` fits too.
    fn refit(&mut self, value: f64, mut width: f64) {
        let (low, high) =
            self.filled().fold((value, value), |(l, h), (at, _)| (l.min(at), h.max(at)));
        while !(0.0..BINS as f64).contains(&((high / width).floor() - (low / width).floor())) {
            width *= 2.0;
        }
        let mut wider = Self { width, first: (low / width).floor(), ..Self::default() };
        self.filled().for_each(|(edge, weight)| wider.add(edge, weight));
        *self = Self { all_whole: self.all_whole, ..wider };
    }

    pub(super) fn bins(mut self) -> Vec<Bin> {
        let Some((lowest, _)) = self.filled().next() else { return Vec::new() };
        self.refit(lowest, if self.all_whole { self.width.max(1.0) } else { self.width });
        let total = self.weights.iter().sum::<u64>() as f64;
        let used = self.weights.iter().rposition(|weight| *weight > 0).map_or(0, |last| last + 1);
        let edge = |index: usize| (self.first + index as f64) * self.width;
        let bin = |index| Bin {
            from: edge(index),
            to: edge(index + 1),
            share: self.weights[index] as f64 / total,
        };
        (0..used).map(bin).collect()
    }
}
