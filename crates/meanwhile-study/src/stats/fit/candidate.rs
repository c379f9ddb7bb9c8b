//! One family fitted to a sample, and whether a model could use it.

use super::goodness::{distance, p_value};
use super::number_text;
use crate::data::estimation::{ESTIMATORS, Estimator, SHIFTABLE, Sample};
use crate::data::{Distribution, Family};

/// A family is rejected if its p-value is no more than this.
const LEVEL: f64 = 0.05;
const MOST_MEAN_ERROR: f64 = 0.05;
const MOST_FACTOR: f64 = 1.25;
const LOAD: f64 = 0.8;
/// A gap in BIC, which makes one family 20 times as likely as another.
const STRONG_EVIDENCE: f64 = 6.0;
/// In the order of [`ESTIMATORS`].
const SHIFTED: [&str; SHIFTABLE] =
    ["shifted exponential", "shifted gamma", "shifted weibull", "shifted lognormal"];

/// One family, as it best fits a sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Such as `gamma` or `shifted gamma`.
    pub name: &'static str,
    /// Its estimates, under their names in a [`Distribution`].
    pub parameters: Vec<(&'static str, f64)>,
    /// The same, rounded, and cut off at zero if it could go below where the sample does not.
    pub distribution: Distribution,
    /// The logarithm of the sample's likelihood.
    pub log_likelihood: f64,
    /// Schwarz's information criterion. Lower is better, and a gap of under 2 means little.
    pub bic: f64,
    /// The greatest gap between the sample's cumulative shares and its own.
    pub distance: f64,
    /// How often its own samples lie that far from their fits.
    pub p_value: f64,
    /// The mean of the draws from [`distribution`](Self::distribution).
    pub mean: f64,
    /// Their standard deviation.
    pub std_dev: f64,
    family: Family,
    shift: f64,
    /// The wait in a queue that it serves, over the wait that the data would give.
    pub(super) wait_ratio: f64,
    keeps_moments: bool,
}

impl Candidate {
    /// Whether the test at 5% finds that the sample is not from this family.
    pub fn is_rejected(&self) -> bool {
        self.p_value <= LEVEL
    }

    /// Whether its mean is within 5% of the data's, and its standard deviation within a factor of 1.25. So
    /// must be the wait for one server at a load of 80%, which depends on just those two.
    pub fn keeps_moments(&self) -> bool {
        self.keeps_moments
    }

    pub(super) fn is_advisable(&self) -> bool {
        self.keeps_moments && !self.is_rejected()
    }

    #[doc(hidden)]
    pub fn cdf(&self, x: f64) -> f64 {
        self.family.cdf(x - self.shift)
    }

    #[doc(hidden)]
    pub fn quantile(&self, share: f64) -> f64 {
        self.family.quantile(share) + self.shift
    }

    /// `None` if the family cannot give the sample, or is beyond what can be drawn. `data` are the mean and
    /// the standard deviation to keep.
    pub(super) fn fit(estimator: Estimator, sample: &Sample, data: (f64, f64)) -> Option<Self> {
        let (family, shift) = (sample.estimate(estimator)?, sample.shift);
        let (name, mut parameters) = family.parts();
        parameters.extend((shift > 0.0).then_some(("shift", shift)));
        let is_length = sample.ended[0] >= 0.0;
        let is_cut = is_length && family.cdf(0.0) > 1e-15;
        let figures = 4 + (data.0.abs() / data.1).log10().ceil().max(0.0) as usize;
        let distribution = written((name, &parameters), figures, is_cut)?;
        let (log_likelihood, distance) = (sample.log_likelihood(family), distance(sample, family));
        let (mean, std_dev) = if is_cut {
            moments_above_zero(family)
        } else {
            (family.mean() + shift, family.std_dev())
        };
        let wait_ratio =
            if is_length { wait(data.0, (mean, std_dev)) / wait(data.0, data) } else { 1.0 };
        let size = if is_length { data.0 } else { data.0.abs().max(data.1) };
        let is_near = |ratio: f64| (1.0 / MOST_FACTOR..=MOST_FACTOR).contains(&ratio);
        Some(Self {
            name: SHIFTED.into_iter().find(|it| shift > 0.0 && it.ends_with(name)).unwrap_or(name),
            bic: bic(sample, parameters.len(), log_likelihood),
            p_value: p_value((estimator, family), sample, distance),
            keeps_moments: (mean - data.0).abs() <= MOST_MEAN_ERROR * size
                && is_near(std_dev / data.1)
                && is_near(wait_ratio),
            parameters,
            distribution,
            log_likelihood,
            distance,
            mean,
            std_dev,
            family,
            shift,
            wait_ratio,
        })
    }
}

fn bic(sample: &Sample, parameters: usize, log_likelihood: f64) -> f64 {
    parameters as f64 * (sample.count() as f64).ln() - 2.0 * log_likelihood
}

/// The families with a floor that fit better than they do from zero. There are none if a `plain` one will
/// do, unless the evidence for a floor is strong.
pub(super) fn shifted(sample: &Sample, data: (f64, f64), plain: &[Candidate]) -> Vec<Candidate> {
    let (least, exponential) = (sample.ended[0], ESTIMATORS[0]);
    let likelihood = |estimator, shift| sample.log_likelihood_above(estimator, shift);
    let will_do = |it: &Candidate| {
        it.is_advisable()
            && it.bic < bic(sample, 2, likelihood(exponential, least)) + STRONG_EVIDENCE
    };
    if least <= 0.0 || plain.iter().any(will_do) {
        return Vec::new();
    }
    let fit = |(place, name): (usize, &str)| {
        let estimator = ESTIMATORS[place];
        let (floor, parameters) = (sample.floor(place), if place == 0 { 2 } else { 3 });
        let own = bic(sample, parameters, likelihood(estimator, floor));
        let from_zero = plain.iter().find(|it| name.strip_prefix("shifted ") == Some(it.name))?;
        (floor > 0.0 && own < from_zero.bic)
            .then(|| Candidate::fit(estimator, &sample.above(floor), data))?
    };
    SHIFTED.into_iter().enumerate().filter_map(fit).collect()
}

/// Pollaczek and Khinchine's mean wait, less a constant factor. The arrivals would give the usual load if
/// the mean were `usual`.
fn wait(usual: f64, (mean, sd): (f64, f64)) -> f64 {
    (mean * mean + sd * sd) / (1.0 - LOAD * mean / usual).max(0.0)
}

/// The mean and the standard deviation of its draws that are not negative. Its tail must be short.
fn moments_above_zero(family: Family) -> (f64, f64) {
    let width = (family.mean() + 8.0 * family.std_dev()).max(0.0) / 1_000.0;
    let mean_of = |of: &dyn Fn(f64) -> f64| {
        let part = |place: u32| {
            let from = f64::from(place) * width;
            of(from + width / 2.0) * (family.cdf(from + width) - family.cdf(from))
        };
        (0..1_000).map(part).sum::<f64>() / (1.0 - family.cdf(0.0))
    };
    let mean = mean_of(&|x| x);
    (mean, mean_of(&|x| (x - mean).powi(2)).sqrt())
}

fn written(
    (name, parameters): (&str, &[(&str, f64)]),
    figures: usize,
    is_cut: bool,
) -> Option<Distribution> {
    let parameter =
        |(name, value): &(&str, f64)| format!("{name}={}", number_text(*value, figures));
    let parameters = Vec::from_iter(parameters.iter().map(parameter)).join(", ");
    let text = match is_cut {
        true if name == "normal" => format!("{name}({parameters}, min=0)"),
        true => format!("truncated({name}({parameters}), min=0)"),
        false => format!("{name}({parameters})"),
    };
    text.parse().ok()
}
