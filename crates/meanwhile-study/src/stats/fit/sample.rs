//! Lengths of time, some of which may not have ended, and what they say with no family assumed.

use super::censored::{likeliest, log_likelihood};
use super::likelihood::{Estimator, moments, weibull};
use crate::data::Family;

/// How many values stand for the tail beyond the last that was seen.
const TAIL_VALUES: u32 = 200;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sample {
    /// In order.
    pub ended: Vec<f64>,
    /// How long each of the unfinished had lasted, in order.
    pub unfinished: Vec<f64>,
    /// What the values are rounded to, or zero.
    pub step: f64,
    /// What has been taken off each value.
    pub shift: f64,
}

impl Sample {
    pub fn count(&self) -> usize {
        self.ended.len() + self.unfinished.len()
    }

    /// The parts of the values that are above `shift`, which no ended one is below.
    pub fn above(&self, shift: f64) -> Self {
        let [ended, unfinished] = [&self.ended, &self.unfinished]
            .map(|values| values.iter().map(|it| (it - shift).max(0.0)).collect());
        Self { ended, unfinished, shift, step: self.step }
    }

    fn estimate_from(&self, estimator: Estimator, ended: &[f64]) -> Option<Family> {
        match self.unfinished.is_empty() {
            true => estimator(ended),
            false => likeliest(estimator, ended, &self.unfinished),
        }
    }

    /// The likeliest of a family. One that cannot give a zero takes it for a quarter of the step.
    pub fn estimate(&self, estimator: Estimator) -> Option<Family> {
        self.estimate_from(estimator, &self.ended).or_else(|| {
            let is_rounded_to_zero = self.ended[0] == 0.0 && self.step > 0.0;
            self.estimate_from(estimator, &is_rounded_to_zero.then(|| self.lifted())?)
        })
    }

    fn lifted(&self) -> Vec<f64> {
        self.ended.iter().map(|it| it.max(self.step / 4.0)).collect()
    }

    pub fn log_likelihood(&self, family: Family) -> f64 {
        use Family::{Gamma, LogNormal, Weibull};
        let is_lifted = self.ended[0] == 0.0
            && matches!(family, Gamma { .. } | Weibull { .. } | LogNormal { .. });
        match is_lifted {
            true => log_likelihood(family, &self.lifted(), &self.unfinished),
            false => log_likelihood(family, &self.ended, &self.unfinished),
        }
    }

    /// Each ended value, with the share of lengths that are at most that: Kaplan and Meier's estimate. An
    /// unfinished value hands its weight on to those that are longer.
    pub fn shares(&self) -> impl Iterator<Item = (f64, f64)> {
        let (mut weight, mut seen, mut passed, mut left) = (1.0, 0.0, 0, self.count() as f64);
        self.ended.chunk_by(|a, b| a == b).map(move |alike| {
            while self.unfinished.get(passed).is_some_and(|it| *it < alike[0]) {
                (weight, passed, left) = (weight * left / (left - 1.0), passed + 1, left - 1.0);
            }
            (seen, left) = (seen + weight * alike.len() as f64, left - alike.len() as f64);
            (alike[0], seen / self.count() as f64)
        })
    }

    /// The share of lengths that are beyond all that was seen.
    pub fn unseen(&self) -> f64 {
        self.shares().last().map_or(1.0, |(_, share)| (1.0 - share).max(0.0))
    }

    /// [`Self::shares`], with the unseen rest taken from the tail of the likeliest Weibull.
    fn completed(&self) -> Vec<(f64, f64)> {
        let (mut shares, unseen) = (Vec::from_iter(self.shares()), self.unseen());
        let last = self.unfinished.iter().fold(shares[shares.len() - 1].0, |a, b| a.max(*b));
        let positive = &self.ended[self.ended.partition_point(|it| *it <= 0.0)..];
        let tail = (positive.len() > 1).then(|| self.estimate_from(weibull, positive)).flatten();
        for place in 0..TAIL_VALUES {
            let rest = |part: f64| 1.0 - (f64::from(place) + part) / f64::from(TAIL_VALUES);
            let value = match tail {
                Some(Family::Weibull { shape, scale }) => {
                    scale * ((last / scale).powf(shape) - rest(0.5).ln()).powf(1.0 / shape)
                }
                _ => last,
            };
            shares.push((if value.is_finite() { value } else { last }, 1.0 - unseen * rest(1.0)));
        }
        shares
    }

    /// As many values as it has, in order, spread as they would be if all had ended.
    pub fn values(&self) -> Vec<f64> {
        if self.unfinished.is_empty() {
            return self.ended.clone();
        }
        let (shares, count) = (self.completed(), self.count());
        let share = |rank: usize| (rank as f64 + 0.5) / count as f64;
        (0..count).map(|rank| shares[shares.partition_point(|it| it.1 < share(rank))].0).collect()
    }

    /// The mean and the standard deviation of the lengths.
    pub fn moments(&self) -> (f64, f64) {
        if self.unfinished.is_empty() {
            return moments(&self.ended);
        }
        let shares = self.completed();
        let mean_of = |of: &dyn Fn(f64) -> f64| {
            let below = [0.0].into_iter().chain(shares.iter().map(|it| it.1));
            shares
                .iter()
                .zip(below)
                .map(|((x, share), below)| of(*x) * (share - below))
                .sum::<f64>()
        };
        let mean = mean_of(&|x| x);
        (mean, mean_of(&|x| (x - mean).powi(2)).sqrt())
    }
}
