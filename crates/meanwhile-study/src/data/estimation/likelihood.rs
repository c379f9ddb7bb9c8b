//! Estimates by maximum likelihood. Each works on distances from the mean, so that no digits are lost to
//! a large one.

use super::triangle::triangular;
use crate::data::Family;
use statrs::function::gamma::digamma;

/// From values in order, not all the same. `None` if the family cannot give them.
pub(crate) type Estimator = fn(&[f64]) -> Option<Family>;

pub(crate) const ESTIMATORS: [Estimator; 7] =
    [exponential, gamma, weibull, log_normal, normal, triangular, uniform];

/// Their names.
pub(crate) const FAMILIES: [&str; 7] =
    ["exponential", "gamma", "weibull", "lognormal", "normal", "triangular", "uniform"];
/// The first so many start at zero, and so can have a floor.
pub(crate) const SHIFTABLE: usize = 4;

fn mean_of(values: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|value| of(*value)).sum::<f64>() / values.len() as f64
}

/// The mean, and the deviation with no allowance for the mean's being estimated.
pub(crate) fn moments(values: &[f64]) -> (f64, f64) {
    let rough = mean_of(values, |x| x);
    let mean = rough + mean_of(values, |x| x - rough);
    (mean, mean_of(values, |x| (x - mean).powi(2)).sqrt())
}

fn log_ratio(value: f64, base: f64) -> f64 {
    if value > base / 2.0 { ((value - base) / base).ln_1p() } else { (value / base).ln() }
}

fn exponential(values: &[f64]) -> Option<Family> {
    (values[0] >= 0.0).then(|| Family::Exponential { mean: moments(values).0 })
}

fn normal(values: &[f64]) -> Option<Family> {
    let (mean, sd) = moments(values);
    Some(Family::Normal { mean, sd })
}

fn uniform(values: &[f64]) -> Option<Family> {
    Some(Family::Uniform { min: values[0], max: *values.last()? })
}

pub(super) fn log_normal(values: &[f64]) -> Option<Family> {
    let base = (values[0] > 0.0).then(|| moments(values).0)?;
    let (mu, sigma) = moments(&values.iter().map(|x| log_ratio(*x, base)).collect::<Vec<_>>());
    let mean = base * (mu + sigma * sigma / 2.0).exp();
    Some(Family::LogNormal { mean, sd: mean * (sigma * sigma).exp_m1().sqrt() })
}

/// Its shape `k` has `ln k - digamma(k)` equal to the log of the mean less the mean of the logs.
pub(super) fn gamma(values: &[f64]) -> Option<Family> {
    let mean = (values[0] > 0.0).then(|| moments(values).0)?;
    let gap = mean_of(values, |x| match (x - mean) / mean {
        excess if excess.abs() < 1e-4 => {
            excess * excess * (0.5 - excess / 3.0 + excess * excess / 4.0)
        }
        excess => excess - log_ratio(x, mean),
    });
    let gap_of = |k: f64| {
        if k > 200.0 { (0.5 + (1.0 - 0.1 / (k * k)) / (12.0 * k)) / k } else { k.ln() - digamma(k) }
    };
    // That lies between 1/2k and 1/k.
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if gap_of(middle) > gap { (middle, high) } else { (low, middle) }
    };
    let shape = (0..45).fold((0.5 / gap, 1.0 / gap), halve).0;
    Some(Family::Gamma { shape, scale: mean / shape })
}

/// Its shape `k` has `1/k` equal to the mean of the logs weighted by `x^k`, less their plain mean.
pub(super) fn weibull(values: &[f64]) -> Option<Family> {
    let top = *values.last().filter(|_| values[0] > 0.0)?;
    let logs = values.iter().map(|x| log_ratio(*x, top)).collect::<Vec<_>>();
    let (centre, spread) = moments(&logs);
    let (mut shape, mut weight) = (1.28 / spread, 1.0);
    for _ in 0..100 {
        let mut sums = [0.0; 3];
        for log in &logs {
            let (power, distance) = ((shape * log).exp(), log - centre);
            sums = [
                sums[0] + power,
                sums[1] + power * distance,
                sums[2] + power * distance * distance,
            ];
        }
        let (tilt, before) = (sums[1] / sums[0], shape);
        let slope = sums[2] / sums[0] - tilt * tilt + shape.powi(-2);
        weight = sums[0] / logs.len() as f64;
        shape = (shape - (tilt - 1.0 / shape) / slope).clamp(shape / 2.0, shape * 2.0);
        if (shape / before - 1.0).abs() < 1e-10 {
            break;
        }
    }
    Some(Family::Weibull { shape, scale: top * (weight.ln() / shape).exp() })
}
