//! The pooled mean of runs that have different weights.

/// The sum of the runs' values times their weights, over the sum of the weights.
///
/// Each run pulls this figure by some amount. The pulls sum to zero, and their spread gives its error.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ratio {
    pub(crate) weight: f64,
    /// The first value. The sum is of distances from it, so that no digits are lost.
    pub(crate) origin: f64,
    pub(crate) sum: f64,
}

impl Ratio {
    /// `weight` is above zero.
    pub(crate) fn add(&mut self, (value, weight): (f64, f64)) {
        if self.weight == 0.0 {
            self.origin = value;
        }
        self.weight += weight;
        self.sum += weight * (value - self.origin);
    }

    /// Zero, if no run has been added.
    pub(crate) fn value(&self) -> f64 {
        if self.weight > 0.0 { self.origin + self.sum / self.weight } else { 0.0 }
    }

    /// A run's pull on the `pooled` value, times the sum of the weights. What rounding alone leaves is none.
    pub(crate) fn pull(pooled: f64, (value, weight): (f64, f64)) -> f64 {
        let gap = value - pooled;
        if gap.abs() > 1e-12 * pooled.abs() { weight * gap } else { 0.0 }
    }
}
