//! Maximum likelihood where some lengths are known only to exceed a value.

use super::likelihood::Estimator;
use crate::data::Family;

pub(super) fn log_likelihood(family: Family, ended: &[f64], unfinished: &[f64]) -> f64 {
    let log_survival = |x: &f64| match family {
        Family::Exponential { mean } => -x / mean,
        _ => (-family.cdf(*x)).ln_1p(),
    };
    let ended = ended.iter().map(|x| family.log_density(*x));
    ended.chain(unfinished.iter().map(log_survival)).sum()
}

/// It searches from the estimate that takes all as ended. A family with an upper end has no estimate.
pub(super) fn likeliest(estimator: Estimator, ended: &[f64], unfinished: &[f64]) -> Option<Family> {
    let mut all =
        Vec::from_iter(ended.iter().chain(unfinished.iter().filter(|it| **it > 0.0)).copied());
    all.sort_unstable_by(f64::total_cmp);
    let start = estimator(&all)?;
    // A step of 1 changes the spread by a factor of e, or the place by about the spread.
    let moved = |[spread, place]: [f64; 2]| match start {
        Family::Gamma { shape, scale } => Family::Gamma {
            shape: shape / spread.exp(),
            scale: scale * (spread + place / shape.sqrt()).exp(),
        },
        Family::Weibull { shape, scale } => {
            Family::Weibull { shape: shape / spread.exp(), scale: scale * (place / shape).exp() }
        }
        Family::LogNormal { mean, sd } => {
            let growth = (place * (sd / mean).min(1.0)).exp();
            Family::LogNormal { mean: mean * growth, sd: sd * growth * spread.exp() }
        }
        Family::Normal { mean, sd } => {
            Family::Normal { mean: mean + place * sd, sd: sd * spread.exp() }
        }
        _ => start,
    };
    match start {
        Family::Exponential { .. } => {
            Some(Family::Exponential { mean: all.iter().sum::<f64>() / ended.len() as f64 })
        }
        Family::Triangular { .. } | Family::Uniform { .. } => None,
        _ => Some(moved(peak(&|point| log_likelihood(moved(point), ended, unfinished))?)),
    }
}

/// Where `height` is greatest, by Nelder and Mead's simplex from the origin.
fn peak(height: &dyn Fn([f64; 2]) -> f64) -> Option<[f64; 2]> {
    let corner = |point: [f64; 2]| {
        let is_sane = point.iter().all(|it| it.abs() < 50.0);
        let height = Some(point).filter(|_| is_sane).map(height).filter(|it| it.is_finite());
        (point, height.unwrap_or(f64::MIN))
    };
    let along = |from: [f64; 2], to: [f64; 2], part: f64| {
        [0, 1].map(|it| from[it] + part * (to[it] - from[it]))
    };
    let mut corners = [[0.0, 0.0], [0.3, 0.0], [0.0, 0.3]].map(corner);
    for _ in 0..500 {
        corners.sort_by(|a, b| b.1.total_cmp(&a.1));
        let [best, next, worst] = corners;
        if best.1 - worst.1 < 1e-9 + best.1.abs() * 1e-13 {
            break;
        }
        let centre = along(best.0, next.0, 0.5);
        let beyond = |part| corner(along(worst.0, centre, part));
        let reflected = beyond(2.0);
        corners[2] = if reflected.1 > best.1 {
            Some(beyond(3.0)).filter(|it| it.1 > reflected.1).unwrap_or(reflected)
        } else if reflected.1 > next.1 {
            reflected
        } else {
            beyond(0.5)
        };
        if corners[2].1 <= worst.1 {
            corners = [best, corner(centre), corner(along(best.0, worst.0, 0.5))];
        }
    }
    (corners[0].1 > f64::MIN).then_some(corners[0].0)
}
