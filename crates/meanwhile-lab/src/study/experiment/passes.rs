//! The passes that pooling makes over each scenario's runs. One thread makes all of a scenario's, in
//! order, so the figures do not depend on how many threads there are.

use super::Metric;
use super::pooling::Pools;
use super::sheet::Sheet;
use crate::base::List;
use crate::stats::Estimate;
use crate::study::results::{Header, RunId, Runs};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// The parts of a [`Metric`] that come from pooling.
pub(super) struct Pooled {
    whole: Option<Estimate>,
    periods: Vec<Option<Estimate>>,
    whole_until: Option<f64>,
}

impl Pooled {
    pub(super) fn complete(self, metric: &mut Metric) {
        (metric.pooled, metric.periods, metric.whole_until) =
            (self.whole, self.periods, self.whole_until);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) header: &'a Header,
    pub(super) runs: &'a Runs,
    pub(super) sheet: &'a Sheet,
    /// Each scenario's replications that gave figures.
    pub(super) samples: &'a [Vec<u64>],
}

impl Source<'_> {
    /// By scenario, then by column. The calling thread does its `own_work` first, and then joins in.
    pub(super) fn pool_beside(
        self,
        threads: usize,
        own_work: &mut dyn FnMut(),
    ) -> Vec<Vec<Pooled>> {
        let (next, pooled) =
            (AtomicUsize::new(0), self.samples.iter().map(|_| OnceLock::new()).list());
        let work = || {
            while let scenario = next.fetch_add(1, Relaxed)
                && let Some(place) = pooled.get(scenario)
            {
                place.get_or_init(|| self.pool(scenario));
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads.min(pooled.len() + 1) {
                // If it cannot start, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            own_work();
            work();
        });
        pooled.into_iter().filter_map(OnceLock::into_inner).list()
    }

    fn pool(self, scenario: usize) -> Vec<Pooled> {
        let Self { header, runs, sheet, samples } = self;
        let (confidence, count) = (header.plan.confidence, sheet.columns.len());
        let each = || {
            samples[scenario]
                .iter()
                .filter_map(|&replication| runs.measured(RunId { scenario, replication }))
        };
        let has_periods = header.settings.contains_key("period");
        let periods =
            each().take_while(|_| has_periods).map(|run| run.periods.len()).max().unwrap_or(0);
        let (mut whole, mut parts) =
            (Pools::new(&sheet.roles), vec![Pools::new(&sheet.roles); periods]);
        for run in each() {
            whole.add(&sheet.lay(&run, Some(&run.whole)));
            for (index, pools) in parts.iter_mut().enumerate() {
                pools.add(&sheet.lay(&run, run.periods.get(index)));
            }
        }
        parts.iter_mut().chain([&mut whole]).for_each(Pools::settle);
        for run in each() {
            whole.add_again(&sheet.lay(&run, Some(&run.whole)));
            for (index, pools) in parts.iter_mut().enumerate() {
                pools.add_again(&sheet.lay(&run, run.periods.get(index)));
            }
        }
        // What began in a period and outlasts the run is not seen.
        let setting = |name| header.settings.get(name).and_then(|it| it.as_f64());
        let whole_until = |place: usize| {
            let (mean, length) = (sheet.roles[place].mean, setting("period")?);
            let is_length = sheet.columns[mean].is_time && sheet.roles[place].count.is_some();
            let [mean, spread] = [mean, mean + 1].map(|it| {
                (it < count)
                    .then(|| whole.estimate(it, confidence))
                    .flatten()
                    .map_or(0.0, |it| it.mean)
            });
            let until = setting("until").filter(|_| is_length && setting("cycle").is_none())?;
            Some(until - (mean + 2.0 * spread - 0.1 * length))
        };

        let pooled = |place| Pooled {
            whole: whole.estimate(place, confidence),
            periods: parts.iter().map(|pools| pools.estimate(place, confidence)).list(),
            whole_until: whole_until(place),
        };
        (0..count).map(pooled).list()
    }
}
