//! An interval from the stretches of one long run.

use super::{Estimate, Moments};

/// The normal distribution's upper 2.5% point.
const SUSPECT_SCORE: f64 = 1.96;

/// What a monitor took in during a stretch of time: a sum, and the number of observations or the
/// time that it is over.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Amount {
    pub(crate) sum: f64,
    pub(crate) weight: f64,
}

impl Amount {
    pub(crate) fn total(amounts: &[Self]) -> Self {
        let sum = amounts.iter().map(|amount| amount.sum).sum();
        Self { sum, weight: amounts.iter().map(|amount| amount.weight).sum() }
    }

    pub(crate) fn mean(self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}

pub(crate) struct BatchMeans {
    pub(crate) estimate: Estimate,
    /// Between each batch and the next. `None` if they do not vary.
    pub(crate) correlation: Option<f64>,
    pub(crate) is_correlated: bool,
}

impl BatchMeans {
    /// A busy batch has more observations than a quiet one, so the mean of the batches' means is
    /// biased. This takes the mean of the whole run, and the variance of a ratio.
    pub(crate) fn of(batches: &[Amount], confidence: f64) -> Option<Self> {
        let (total, count) = (Amount::total(batches), batches.len() as f64);
        let mean = total.mean()?;
        let residual = |batch: &Amount| (batch.sum - mean * batch.weight) * count / total.weight;
        let residuals = batches.iter().map(residual).collect::<Vec<_>>();
        let mut moments = Moments::default();
        residuals.iter().for_each(|residual| moments.add(*residual));
        let estimate = moments.estimate(confidence)?;
        let with_data = batches.iter().filter(|batch| batch.weight > 0.0).count() as u64;
        let half_width = estimate.half_width.filter(|_| with_data > 1);

        // Von Neumann's ratio of successive differences, in Young's (1941) form.
        let varies = (moments.squares() / count).sqrt() > 1e-9 * mean.abs();
        let steps: f64 = residuals.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
        let correlation = varies.then(|| 1.0 - steps / (2.0 * moments.squares()));
        let by_chance = ((count - 2.0) / (count * count - 1.0)).sqrt();
        Some(Self {
            estimate: Estimate { mean, half_width, n: with_data },
            correlation,
            is_correlated: correlation.is_some_and(|c| c > SUSPECT_SCORE * by_chance),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    /// The share of first-order autoregressive series whose batches are taken to be correlated.
    fn alarms(memory: f64) -> f64 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut sum = 0.0;
        let mut batch = || {
            sum = memory * sum + random.random_range(-1.0..1.0);
            Amount { sum, weight: 1.0 }
        };
        let mut series = || Vec::from_iter((0..20).map(|_| batch()));
        let alarms = (0..4_000).filter(|_| BatchMeans::of(&series(), 0.95).unwrap().is_correlated);
        alarms.count() as f64 / 4_000.0
    }

    #[test]
    fn the_test_of_correlation_has_its_level_and_some_power() {
        assert!((0.015..0.04).contains(&alarms(0.0)), "{}", alarms(0.0));
        assert!(alarms(0.9) > 0.8, "{}", alarms(0.9));
    }

    #[test]
    fn equal_batches_give_the_usual_interval_and_unequal_ones_the_overall_mean() {
        let equal = [2.0, 4.0, 12.0].map(|sum| Amount { sum, weight: 2.0 });
        assert_eq!(
            BatchMeans::of(&equal, 0.9).map(|b| b.estimate),
            Estimate::from_samples([1.0, 2.0, 6.0], 0.9).ok()
        );
        let unequal =
            [(1.0, 1.0), (0.0, 0.0), (27.0, 3.0)].map(|(sum, weight)| Amount { sum, weight });
        assert_eq!(BatchMeans::of(&unequal, 0.9).unwrap().estimate.mean, 7.0);
    }
}
