//! Running mean and variance, by Welford's method with weights. Unlike sums of squares, it stays
//! accurate when the spread is tiny beside the values.

#[derive(Clone, Copy)]
pub(super) struct Moments {
    weight: f64,
    mean: f64,
    /// The weighted sum of squared deviations from the mean.
    squares: f64,
    min: f64,
    max: f64,
}

impl Default for Moments {
    fn default() -> Self {
        // Too small to matter, but it lets a weight of zero through `add` without a branch.
        let weight = f64::MIN_POSITIVE;
        Self { weight, mean: 0.0, squares: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY }
    }
}

impl Moments {
    /// `weight` is a whole number: of observations, or of ticks.
    #[inline(always)]
    pub(super) fn add(&mut self, value: f64, weight: f64) {
        self.weight += weight;
        let deviation = value - self.mean;
        self.mean += deviation * (weight / self.weight);
        self.squares += weight * deviation * (value - self.mean);
    }

    /// Counts `value` towards the extremes.
    #[inline(always)]
    pub(super) fn touch(&mut self, value: f64) {
        // `f64::min` would also pay for NaNs, which never get here.
        self.min = if self.min < value { self.min } else { value };
        self.max = if self.max > value { self.max } else { value };
    }

    pub(super) fn weight(&self) -> f64 {
        self.weight.floor()
    }

    pub(super) fn mean(&self) -> Option<f64> {
        (self.weight >= 1.0).then_some(self.mean)
    }

    /// `spent` is 1 for a sample's standard deviation and 0 for a population's.
    pub(super) fn std_dev(&self, spent: f64) -> Option<f64> {
        let freedom = self.weight - spent;
        (freedom >= 1.0).then(|| (self.squares.max(0.0) / freedom).sqrt())
    }

    pub(super) fn extremes(&self) -> Option<(f64, f64)> {
        (self.min <= self.max).then_some((self.min, self.max))
    }
}
