//! Figures of all the runs' data together, with intervals that take only the runs as independent.
//!
//! It reads the runs twice. The first pass finds each figure. The second finds how far each run pulls it,
//! and the spread of those pulls gives the interval: the usual one for a ratio, and Woodruff's for a
//! quantile.

use crate::stats::{Distribution, Estimate, Ratio, critical_value, skewed_critical_value};
use meanwhile::monitor::Pooling;
use std::borrow::Cow;

/// The spread of a queue's waits comes from its rare long spells, which fewer runs too often lack.
const RUNS_FOR_STD_DEV: u64 = 20;

/// How one of a study's columns is pooled.
#[derive(Clone, Copy)]
pub(super) struct Role {
    pub(super) pooling: Pooling,
    /// The column that has its monitor's weight: the mean, or a ratio itself.
    pub(super) mean: usize,
    /// A tally's column of counts.
    pub(super) count: Option<usize>,
}

/// One run's figures, or one period's, by the study's columns.
pub(super) struct Row<'a> {
    pub(super) values: Cow<'a, [Option<f64>]>,
    /// Under each monitor's mean, its places in the two lists below.
    pub(super) places: &'a [Places],
    pub(super) weights: Cow<'a, [f64]>,
    pub(super) distributions: &'a [Vec<f64>],
}

/// Each is past the end if the run lacks it.
#[derive(Clone, Copy)]
pub(super) struct Places {
    pub(super) weight: usize,
    pub(super) distribution: usize,
}

#[derive(Clone, Default)]
struct Pool {
    /// How many runs have had data.
    runs: u64,
    /// Of the values or, for a standard deviation, of the runs' means.
    centre: Ratio,
    /// Of the data's distances from the first run's mean.
    squares: f64,
    value: Option<f64>,
    /// The squares of the runs' pulls; for a quantile, on the share that lies at or below `edge`.
    pulls: f64,
    /// The cubes of the pulls.
    cubes: f64,
    edge: f64,
    /// For a quantile, the sums of the pulls, of each times its weight, and of the weights' squares.
    sums: [f64; 3],
}

#[derive(Clone)]
pub(super) struct Pools<'a> {
    /// The columns that it pools, each with its place in the study. A monitor's quantiles need each other.
    roles: &'a [(usize, Role)],
    pools: Vec<Pool>,
    /// Under each monitor's mean.
    distributions: Vec<Option<Box<Distribution>>>,
}

impl Row<'_> {
    fn distribution(&self, role: &Role) -> &[[f64; 2]] {
        self.distributions
            .get(self.places[role.mean].distribution)
            .map_or(&[], |it| it.as_chunks().0)
    }

    /// The value of a column, and what it weighs in the pool.
    #[inline(always)]
    pub(super) fn sample(&self, place: usize, role: &Role) -> Option<(f64, f64)> {
        let weight = match (role.pooling, role.count) {
            (Pooling::PerRun | Pooling::Min | Pooling::Max, _) => 1.0,
            (Pooling::Percentile(_), _) if self.distribution(role).is_empty() => return None,
            (_, Some(count)) => self.values[count]?,
            _ => *self.weights.get(self.places[role.mean].weight)?,
        };
        let value = match role.pooling {
            // One observation has no spread of its own, but adds to the pool's.
            Pooling::StdDev => self.values[role.mean].map(|_| self.values[place].unwrap_or(0.0)),
            _ => self.values[place],
        };
        Some((value?, weight)).filter(|_| weight > 0.0)
    }

    /// The squared distances of its data from `centre`.
    fn squares(&self, role: &Role, (std_dev, weight): (f64, f64), centre: f64) -> f64 {
        let gap = self.values[role.mean].unwrap_or(centre) - centre;
        std_dev * std_dev * freedom(role, weight) + weight * gap * gap
    }
}

fn share_of(percent: u8) -> f64 {
    f64::from(percent) / 100.0
}

fn freedom(role: &Role, weight: f64) -> f64 {
    weight - if role.count.is_some() { 1.0 } else { 0.0 }
}

impl<'a> Pools<'a> {
    pub(super) fn new(roles: &'a [(usize, Role)]) -> Self {
        Self {
            roles,
            pools: vec![Pool::default(); roles.len()],
            distributions: vec![None; roles.iter().map(|(_, it)| it.mean + 1).max().unwrap_or(0)],
        }
    }

    pub(super) fn add(&mut self, run: &Row<'_>) {
        for (&(place, ref role), pool) in self.roles.iter().zip(&mut self.pools) {
            let Some(sample @ (value, weight)) = run.sample(place, role) else { continue };
            let centre = if role.pooling == Pooling::StdDev {
                run.values[role.mean].unwrap_or(0.0)
            } else {
                value
            };
            pool.value.get_or_insert(value);
            pool.runs += 1;
            pool.centre.add((centre, weight));
            match role.pooling {
                Pooling::StdDev => pool.squares += run.squares(role, sample, pool.centre.origin),
                Pooling::Min => pool.value = pool.value.map(|least| least.min(value)),
                Pooling::Max => pool.value = pool.value.map(|greatest| greatest.max(value)),
                Pooling::Percentile(50) => {
                    let all = self.distributions[role.mean].get_or_insert_default();
                    all.add(run.distribution(role), weight);
                }
                _ => {}
            }
        }
    }

    /// Ends the first pass.
    pub(super) fn settle(&mut self) {
        self.distributions.iter_mut().flatten().for_each(|all| all.close());
        for ((_, role), pool) in
            self.roles.iter().zip(&mut self.pools).filter(|(_, pool)| pool.runs > 0)
        {
            let Ratio { sum, weight, .. } = pool.centre;
            pool.value = match role.pooling {
                Pooling::PerRun | Pooling::Weighted => Some(pool.centre.value()),
                Pooling::StdDev => {
                    let (squares, freedom) =
                        (pool.squares - sum * (sum / weight), freedom(role, weight));
                    (freedom > 0.0).then(|| (squares.max(0.0) / freedom).sqrt())
                }
                Pooling::Percentile(percent) => {
                    let share = share_of(percent);
                    let found =
                        self.distributions[role.mean].as_ref().and_then(|all| all.quantile(share));
                    pool.edge = found.map_or(0.0, |(_, edge)| edge);
                    found.map(|(value, _)| value)
                }
                _ => pool.value,
            };
        }
    }

    pub(super) fn add_again(&mut self, run: &Row<'_>) {
        for (&(place, ref role), pool) in self.roles.iter().zip(&mut self.pools) {
            let is_extreme = matches!(role.pooling, Pooling::Min | Pooling::Max);
            let Some(pooled) = pool.value.filter(|_| !is_extreme) else { continue };
            let Some(sample @ (_, weight)) = run.sample(place, role) else { continue };
            let pull = match role.pooling {
                Pooling::StdDev if pooled == 0.0 => 0.0,
                Pooling::StdDev => {
                    (run.squares(role, sample, pool.centre.value()) - weight * pooled * pooled)
                        / (2.0 * pooled)
                }
                Pooling::Percentile(percent) => {
                    let share = share_of(percent);
                    let below =
                        run.distribution(role).iter().take_while(|[value, _]| *value <= pool.edge);
                    let pull = weight * (below.map(|[_, share]| share).sum::<f64>() - share);
                    let [pulls, cross, squares] = pool.sums;
                    pool.sums = [pulls + pull, cross + pull * weight, squares + weight * weight];
                    pull
                }
                _ => Ratio::pull(pooled, sample),
            };
            pool.pulls += pull * pull;
            pool.cubes += pull * pull * pull;
        }
    }

    /// Of the column that has this index among its own.
    pub(super) fn estimate(&self, index: usize, confidence: f64) -> Option<Estimate> {
        let ((_, role), pool) = (&self.roles[index], &self.pools[index]);
        let (mean, n) = (pool.value?, pool.runs);
        let width = |pulls: f64| {
            let error = (pulls.max(0.0) * n as f64 / (n - 1) as f64).sqrt() / pool.centre.weight;
            if error == 0.0 { 0.0 } else { critical_value(confidence, n - 1) * error }
        };
        let half_width = match role.pooling {
            _ if n < 2 => None,
            Pooling::Min | Pooling::Max => None,
            Pooling::StdDev if pool.pulls == 0.0 => Some(0.0),
            Pooling::StdDev if n < RUNS_FOR_STD_DEV => None,
            Pooling::StdDev => {
                let (runs, variance) = (n as f64, pool.pulls / (n - 1) as f64);
                let skewness = pool.cubes * runs / (runs - 1.0) / (runs - 2.0) / variance.powf(1.5);
                let error = (variance * runs).sqrt() / pool.centre.weight;
                Some(skewed_critical_value(confidence, n, skewness) * error)
            }
            // All that lie beyond it could come from a kind of run that is too rare to have been seen.
            Pooling::Percentile(percent) if n * u64::from(100 - percent.min(100)) < 100 => None,
            // Too few lie beyond it to say how far it could be out.
            Pooling::Percentile(percent)
                if role.count.is_some() && pool.centre.weight * (1.0 - share_of(percent)) < 5.0 =>
            {
                None
            }
            Pooling::Percentile(percent) => {
                let share = share_of(percent);
                // The share at the bucket's edge is a little more than was asked for.
                let [sum, cross, squares] = pool.sums;
                let excess = sum / pool.centre.weight;
                let width = width(pool.pulls - 2.0 * excess * cross + excess * excess * squares);
                let all = self.distributions[role.mean].as_ref()?;
                let [low, high] = [share - width, share + width].map(|share| all.quantile(share));
                Some((high?.0 - mean).max(mean - low?.0))
            }
            _ => Some(width(pool.pulls)),
        };
        Some(Estimate { mean, half_width, n })
    }
}
