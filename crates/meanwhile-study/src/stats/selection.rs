//! The constants of ranking and selection. Each bounds the chance of one wrong verdict, for normal data.

use super::critical_value;

/// How many standard errors of `count` values a mean must lie above zero, if one whose truth is not is to
/// do so with a chance of at most `risk`: the screening of Nelson, Swann, Goldsman and Song (2001).
pub(crate) fn screening_margin(risk: f64, count: u64) -> f64 {
    critical_value(1.0 - 2.0 * risk.min(0.25), count - 1)
}

/// The narrowing region of Kim and Nelson (2001), within which a sum shows neither sign.
///
/// Its constant is Paulson's (1964), a little wider than theirs. That bounds the chance of ever leaving
/// on the wrong side, so it holds however seldom a sum is looked at, and whatever was seen before.
#[derive(Clone, Copy)]
pub(crate) struct Boundary {
    h_squared: f64,
}

impl Boundary {
    /// For variances from a first stage of `count` values.
    pub(crate) fn new(risk: f64, count: u64) -> Self {
        let degrees = (count - 1) as f64;
        Self { h_squared: degrees * (-2.0 * risk.ln() / degrees).exp_m1() }
    }

    /// How far from zero the mean of `count` values must be. One whose truth is `tolerance` below zero
    /// ever gets this far above it with a chance of at most the risk.
    pub(crate) fn margin(self, variance: f64, tolerance: f64, count: u64) -> f64 {
        if variance == 0.0 {
            return 0.0;
        }
        (self.h_squared * variance / (2.0 * tolerance * count as f64) - tolerance / 2.0).max(0.0)
    }

    /// The tolerance with which it closes after `count` values.
    pub(crate) fn tolerance_within(self, variance: f64, count: u64) -> f64 {
        (self.h_squared * variance / count as f64).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Moments;
    use meanwhile::{Sim, stream};

    /// Of 20,000 trials at a risk of 5%, 1,000 may go wrong, give or take 31.
    fn wrong(trial: impl Fn(&dyn Fn() -> f64) -> bool) -> usize {
        Sim::new().enter(|| {
            let draws = stream("x");
            (0..20_000).filter(|_| trial(&|| draws.normal(0, 1))).count()
        })
    }

    #[test]
    fn screening_drops_an_equal_as_often_as_it_risks() {
        let margin = screening_margin(0.05, 5);
        let count = wrong(|draw| {
            let values = [(); 5].map(|()| draw());
            values.iter().sum::<f64>() / 5.0
                > margin * (Moments::of(&values).variance() / 5.0).sqrt()
        });
        assert!((900..=1_100).contains(&count), "{count}");
    }

    /// The bound is reached only by a sum that moves in very small steps and never stops.
    #[test]
    fn a_sum_leaves_on_the_wrong_side_a_little_less_often_than_it_risks() {
        let (boundary, tolerance) = (Boundary::new(0.05, 10), 0.15);
        let count = wrong(|draw| {
            let first = [(); 10].map(|()| draw() - tolerance);
            let (variance, mut sum) = (Moments::of(&first).variance(), first.iter().sum::<f64>());
            (10..800).any(|count| {
                let is_above = sum / count as f64 > boundary.margin(variance, tolerance, count);
                sum += draw() - tolerance;
                is_above
            })
        });
        assert!((550..=1_000).contains(&count), "{count}");
    }
}
