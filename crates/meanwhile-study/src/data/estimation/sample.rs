//! Lengths of time, some of which may not have ended, and what they say with no family assumed.

use super::censored::{likeliest, log_likelihood};
use super::likelihood::{ESTIMATORS, Estimator, gamma, log_normal, moments, weibull};
use crate::data::Family;

/// How many values stand for the tail beyond the last that was seen.
const TAIL_VALUES: u32 = 1_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sample {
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
    /// `unit` is that of the values, in seconds. `None` if there are under three, or they are all the same.
    pub fn new(ended: &[f64], unfinished: &[f64], unit: f64) -> Option<Self> {
        let [ended, unfinished] = [ended, unfinished].map(|values| {
            let mut sorted = values.iter().map(|value| value + 0.0).collect::<Vec<_>>();
            sorted.sort_unstable_by(f64::total_cmp);
            sorted
        });
        let (mean, sd) = moments(&ended);
        let varies = ended.len() >= 3 && sd > (mean.abs() * 1e-14).max(1e-100);
        varies.then(|| Self {
            step: rounding_step(&ended, sd, unit),
            ended,
            unfinished,
            shift: 0.0,
        })
    }

    /// Zeros that are no rounded lengths are set aside for every family, so that BIC compares like with like.
    pub fn without_stray_zeros(mut self) -> Self {
        let positive = &self.ended[self.ended.partition_point(|it| *it <= 0.0)..];
        if self.ended[0] == 0.0
            && !are_zeros_rounded(&self.ended, self.step)
            && positive.first() < positive.last()
        {
            self.ended = positive.to_vec();
        }
        self
    }

    /// That of the likeliest of a family that starts at `shift`.
    pub fn log_likelihood_above(&self, estimator: Estimator, shift: f64) -> f64 {
        let above = self.above(shift);
        above.estimate(estimator).map_or(f64::MIN, |family| above.log_likelihood(family))
    }

    /// The likeliest floor for the estimator in this place. Its values must be above zero.
    pub fn floor(&self, place: usize) -> f64 {
        let least = self.ended[0];
        if place == 0 {
            return least;
        }
        // For a shape below 1, the likelihood has no bound as the floor nears the least value.
        let nearest = (self.ended[self.ended.partition_point(|it| *it <= least)] - least) / 4.0;
        let (mut low, mut high) = (nearest.min(least).ln(), least.ln());
        for _ in 0..14 {
            let middle = low.midpoint(high);
            let [near, far] = [-0.005, 0.005].map(|it| {
                self.log_likelihood_above(ESTIMATORS[place], least - (middle + it).exp())
            });
            (low, high) = if near > far { (low, middle) } else { (middle, high) };
        }
        least - low.exp()
    }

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

    /// Equally likely values that stand for the unseen lengths, from the tail of the likeliest family.
    fn tail(&self) -> Vec<f64> {
        let last = self.unfinished.iter().fold(self.ended[self.ended.len() - 1], |a, b| a.max(*b));
        let positive = &self.ended[self.ended.partition_point(|it| *it <= 0.0)..];
        let fits =
            [gamma, weibull, log_normal].into_iter().filter(|_| positive.first() < positive.last());
        let fits = fits.filter_map(|estimator| self.estimate_from(estimator, positive));
        let likelihood = |family: &Family| log_likelihood(*family, positive, &self.unfinished);
        let family = fits.max_by(|a, b| likelihood(a).total_cmp(&likelihood(b)));
        let value = |place: u32| {
            let (family, share) = (family?, (f64::from(place) + 0.5) / f64::from(TAIL_VALUES));
            let beyond = Some(1.0 - family.cdf(last)).filter(|it| *it > 1e-9)?;
            Some(family.quantile(1.0 - beyond * (1.0 - share)))
        };
        (0..TAIL_VALUES).map(|place| value(place).unwrap_or(last)).collect()
    }

    /// Whether the unseen lengths make over a quarter of the mean square.
    pub fn rests_on_tail(&self) -> bool {
        if self.unfinished.is_empty() {
            return false;
        }
        let [own, all] =
            [moments(&self.tail()), self.moments()].map(|(mean, sd)| mean * mean + sd * sd);
        self.unseen() * own > all / 4.0
    }

    /// [`Self::shares`], and then those of the tail.
    fn completed(&self) -> Vec<(f64, f64)> {
        let unseen = self.unseen();
        let shares = (0..TAIL_VALUES)
            .rev()
            .map(|rest| 1.0 - unseen * f64::from(rest) / f64::from(TAIL_VALUES));
        self.shares().chain(self.tail().into_iter().zip(shares)).collect()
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

/// The greatest round step of which every value is a multiple, or zero. `unit` is the model's, in
/// seconds, since lengths are often rounded to seconds or minutes.
fn rounding_step(sorted: &[f64], sd: f64, unit: f64) -> f64 {
    let round = (-9..=12).flat_map(|power| [1.0, 2.0, 2.5, 5.0].map(|it| it * 10_f64.powi(power)));
    let clock = [1.0, 15.0, 30.0, 60.0, 300.0, 600.0, 900.0, 1_800.0, 3_600.0].map(|it| it / unit);
    let divides = |step: &f64| {
        let is_multiple =
            |x: &f64| (x / step - (x / step).round()).abs() < 1e-6 && (x / step).abs() < 1e12;
        *step > sd * 1e-4
            && *step < sd * 10.0
            && sorted.iter().all(is_multiple)
            && sorted.iter().any(|x| x.abs() > step / 2.0)
    };
    round.chain(clock).filter(divides).fold(0.0, f64::max)
}

/// Whether the zeros could be short lengths that were rounded down, as the values of one step suggest.
pub(crate) fn are_zeros_rounded(sorted: &[f64], step: f64) -> bool {
    let [zeros, both] = [0.5, 1.5].map(|it| sorted.partition_point(|x| *x < it * step));
    both > zeros && zeros <= 3 * (both - zeros)
}
