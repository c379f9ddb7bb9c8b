//! Intervals for shares that are near 0 or 1, where the runs' own spread says too little.
//!
//! Runs in which nobody missed a target do not show that nobody can. So a share's interval reaches at least
//! as far from its nearer end as Clopper and Pearson's would if no miss had been seen. A few spells
//! of misses are a weighted Poisson count, so they have the gamma interval of Fay and Feuer (1997).

use super::Metric;
use super::pooling::Role;
use crate::results::Plan;
use crate::stats::{Estimate, critical_value};
use meanwhile::monitor::{MonitorKind, Statistic};
use statrs::distribution::{ContinuousCDF, Gamma};

const NEAR_AN_END: f64 = 0.1;
/// With more spells of misses than this, the usual interval will do.
const MANY_SPELLS: f64 = 50.0;
/// The size of the spell that the runs may just have missed, in typical spells.
const LONGEST_SPELL: f64 = 3.0;
/// A share of the time has no count, so each run is taken to have this many observations.
const CHANGES_OF_A_LEVEL: f64 = 100.0;

/// `metrics` are one scenario's, in the order of their `roles`.
pub(super) fn widen_shares(metrics: &mut [Metric], roles: &[Role], plan: &Plan) {
    for (place, role) in roles.iter().enumerate() {
        if !is_share(metrics, roles, place) {
            continue;
        }
        let counts = role.count.map(|it| (metrics[it].pooled, metrics[it].periods.clone()));
        let (metric, confidence) = (&mut metrics[place], plan.confidence);
        let whole = counts.as_ref().and_then(|it| it.0);
        widen(&mut metric.pooled, whole, confidence);
        // A goal for precision has its own rule for runs that are all alike.
        if plan.goals().all(|goal| goal.metric != metric.name) {
            widen(&mut metric.estimate, whole, confidence);
        }
        for (period, share) in metric.periods.iter_mut().enumerate() {
            widen(share, counts.as_ref().and_then(|it| it.1[period]), confidence);
        }
    }
}

/// The mean of a tally of truth values is a share too.
fn is_share(metrics: &[Metric], roles: &[Role], place: usize) -> bool {
    let info = &metrics[place].info;
    let extreme = |statistic| {
        let mut own = metrics.iter().zip(roles).filter(|(_, role)| role.mean == place);
        Some(own.find(|(it, _)| it.info.statistic == statistic)?.0.pooled?.mean)
    };
    match info.statistic {
        Statistic::Within | Statistic::AtLeast(_) => true,
        Statistic::Mean if info.kind == MonitorKind::Tally && !info.is_time => {
            extreme(Statistic::Max) == Some(1.0)
                && matches!(extreme(Statistic::Min), Some(0.0 | 1.0))
        }
        _ => false,
    }
}

/// `count` is that of the observations in one run. A share of the time has none.
fn widen(share: &mut Option<Estimate>, count: Option<Estimate>, confidence: f64) {
    let Some(Estimate { mean, half_width: Some(width), n }) = share else { return };
    let (runs, rare) = (*n as f64, mean.min(1.0 - *mean));
    // The Poisson count that has the same relative error.
    let spells = (rare * critical_value(confidence, *n - 1) / *width).powi(2);
    if (1e-12..NEAR_AN_END).contains(&rare) && (0.5..MANY_SPELLS).contains(&spells) {
        let (mean, variance) = (spells + LONGEST_SPELL, spells + LONGEST_SPELL.powi(2));
        let bound = Gamma::new(mean * mean / variance, mean / variance).expect("both are positive");
        let most = bound.inverse_cdf(0.5 + confidence / 2.0);
        *width = width.max(rare * (most / spells - 1.0));
    }
    let observations = match count {
        Some(count) if rare < NEAR_AN_END => count.mean * count.n as f64,
        None if rare < 1e-12 => runs * CHANGES_OF_A_LEVEL,
        _ => return,
    };
    // Misses come in spells, so the independent trials are more than the runs and fewer than the
    // observations. This takes the geometric mean of the two.
    let trials = (runs * observations).sqrt().max(runs);
    let unseen = 1.0 - ((1.0 - confidence) / 2.0).powf(1.0 / trials);
    *width = width.max(unseen - rare);
}
