//! The passes over a study's runs that give its metrics.
//!
//! The work is cut up by scenario and by column. One thread takes all of a column's figures, in the order
//! of the replications, so they do not depend on how many threads there are.

use super::Metric;
use super::pooling::{Pools, Role};
use super::sheet::Sheet;
use crate::results::{Extent, Header, Measured, RunId, Runs};
use crate::stats::Moments;
use meanwhile::monitor::Pooling;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) header: &'a Header,
    pub(super) runs: &'a Runs,
    pub(super) sheet: &'a Sheet,
    /// Each scenario's runs that gave figures.
    pub(super) samples: &'a [Vec<RunId>],
    /// The periods that any run has.
    pub(super) periods: &'a Range<usize>,
    pub(super) keeps_values: bool,
}

/// The columns that one thread takes, each with its place in the study.
type Share = Vec<(usize, Role)>;

/// What is found of a column from each run's own figure.
#[derive(Clone, Default)]
struct OwnFigures {
    values: Vec<Option<f64>>,
    moments: Moments,
    /// Of its differences from the first scenario.
    differences: Moments,
    has_any_but_zero: bool,
}

/// Deals the columns out in turn. A monitor's quantiles stay together, and take turns of their own
/// because they are most of the work.
fn deal(roles: &[Role], count: usize) -> Vec<Share> {
    let mut shares = vec![Share::new(); count];
    let (mut turns, mut others) = (FxHashMap::default(), 0);
    for (place, role) in roles.iter().enumerate() {
        let turn = if let Pooling::Percentile(_) = role.pooling {
            let next = turns.len();
            *turns.entry(role.mean).or_insert(next)
        } else {
            others += 1;
            others
        };
        shares[turn % count].push((place, *role));
    }
    shares.retain(|share| !share.is_empty());
    shares
}

impl Source<'_> {
    /// By scenario, then by column. The calling thread does its `own_work` first, and then joins in.
    pub(super) fn metrics_beside(
        self,
        threads: usize,
        own_work: &mut dyn FnMut(),
    ) -> Vec<Vec<Metric>> {
        let scenarios = self.samples.len();
        let shares = deal(&self.sheet.roles, threads.div_ceil(scenarios).max(1));
        let (next, done) = (AtomicUsize::new(0), vec![OnceLock::new(); scenarios * shares.len()]);
        let work = || {
            while let task = next.fetch_add(1, Relaxed)
                && let Some(place) = done.get(task)
            {
                place.get_or_init(|| {
                    self.metrics(task / shares.len(), &shares[task % shares.len()])
                });
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads.min(done.len() + 1) {
                // If it cannot start, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            own_work();
            work();
        });
        let mut done = done.into_iter().filter_map(OnceLock::into_inner);
        let scenario = |_| {
            let mut metrics = done.by_ref().take(shares.len()).flatten().collect::<Vec<_>>();
            metrics.sort_by_key(|it| it.0);
            metrics.into_iter().map(|(_, metric)| metric).collect()
        };
        (0..scenarios).map(scenario).collect()
    }

    /// With only the distributions that this share needs.
    fn read(self, id: RunId, share: &Share) -> Option<Measured> {
        let medians = self.sheet.medians(self.runs.shape(id)?.0);
        let is_own = |place: &usize| share.binary_search_by_key(place, |it| it.0).is_ok();
        let distribution = &|index| medians.get(index).is_some_and(is_own);
        self.runs.read(id, Extent { warnings: false, periods: true, distribution })
    }

    fn metrics(self, scenario: usize, share: &Share) -> Vec<(usize, Metric)> {
        let Self { header, runs, sheet, samples, periods, .. } = self;
        let each = || samples[scenario].iter().filter_map(|&id| Some((id, self.read(id, share)?)));
        let ends = samples[scenario].iter().filter_map(|id| Some(runs.periods(*id)?.end));
        let reached = periods.start..ends.max().unwrap_or(0).min(periods.end);
        let (mut whole, mut parts) = (Pools::new(share), vec![Pools::new(share); reached.len()]);
        let mut own = vec![OwnFigures::default(); share.len()];
        if self.keeps_values {
            own.iter_mut().for_each(|it| it.values.reserve_exact(samples[scenario].len()));
        }
        for (id, run) in each() {
            let row = sheet.row(&run, Some(&run.whole));
            self.take_own_figures(id, &row.values, share, &mut own);
            whole.add(&row);
            for (index, pools) in reached.clone().zip(&mut parts) {
                pools.add(&sheet.row(&run, run.periods.get(index)));
            }
        }
        parts.iter_mut().chain([&mut whole]).for_each(Pools::settle);
        for (_, run) in each() {
            whole.add_again(&sheet.row(&run, Some(&run.whole)));
            for (index, pools) in reached.clone().zip(&mut parts) {
                pools.add_again(&sheet.row(&run, run.periods.get(index)));
            }
        }
        let confidence = header.plan.confidence;
        let metric = |(index, own): (usize, OwnFigures)| {
            let (place, _) = share[index];
            let in_period = |part: usize| parts.get(part)?.estimate(index, confidence);
            let metric = Metric {
                values: own.values,
                estimate: own.moments.estimate(confidence),
                difference: own.differences.estimate(confidence),
                pooled: whole.estimate(index, confidence),
                periods: (0..periods.len()).map(in_period).collect(),
                // The study narrows this down, once it has every scenario.
                is_headline: own.has_any_but_zero,
                ..Metric::new(sheet.columns[place].info.clone())
            };
            (place, metric)
        };
        own.into_iter().enumerate().map(metric).collect()
    }

    fn take_own_figures(
        self,
        id: RunId,
        values: &[Option<f64>],
        share: &Share,
        own: &mut [OwnFigures],
    ) {
        let base = || self.runs.read(RunId { scenario: 0, ..id }, Extent::LEAST);
        let base = (id.scenario > 0).then(base).flatten();
        let base = base.as_ref().map(|base| self.sheet.row(base, Some(&base.whole)).values);
        for (&(place, _), own) in share.iter().zip(own) {
            own.values.extend(self.keeps_values.then_some(values[place]));
            let Some(value) = values[place] else { continue };
            own.has_any_but_zero |= value != 0.0;
            own.moments.add(value);
            base.as_ref()
                .and_then(|base| base[place])
                .inspect(|base| own.differences.add(value - base));
        }
    }
}
