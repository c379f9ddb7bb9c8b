//! When a study has enough replications.
//!
//! The rule takes whole replications in their own order and stops at the first that is enough. Runs
//! that threads or earlier sittings made beyond that are left out, so neither changes the answer.

use super::roles::{counts, suggest_metrics};
use crate::base::{Error, List, Result};
use crate::stats::{Estimate, Moments};
use crate::study::results::{Goal, Header, Measured, RunId, Runs, is_comparable};

/// So many values that are all the same leave little room for an event as common as 1 in 100.
const ENOUGH_ALIKE: f64 = 300.0;

pub(super) struct StoppingRule<'a> {
    header: &'a Header,
    /// How many replications it has taken in.
    taken: u64,
    /// How many scenarios of the next are known to have ended.
    ended: usize,
    goals: Vec<Progress<'a>>,
    is_met: bool,
}

struct Progress<'a> {
    goal: &'a Goal,
    samples: Vec<Sample>,
    /// Whether a run that lacks the metric has a zero, once any run has had it.
    counts: Option<bool>,
    /// The latest edition of the metrics' meanings that a run has had, or 0 before any run.
    newest: u32,
    /// How many replications were taken in and then dropped, for the metric's old meaning.
    outdated: u64,
    /// How many times as many replications it seems to need.
    shortfall: Option<f64>,
}

/// One scenario's values, read both ways until the metric's kind is known.
#[derive(Clone, Default)]
struct Sample {
    present: Moments,
    zero_if_absent: Moments,
}

impl<'a> StoppingRule<'a> {
    pub(super) fn new(header: &'a Header) -> Self {
        let progress = |goal| {
            let samples = vec![Sample::default(); header.scenarios.len()];
            Progress { goal, samples, counts: None, newest: 0, outdated: 0, shortfall: None }
        };
        Self {
            header,
            taken: 0,
            ended: 0,
            goals: header.plan.goals().map(progress).list(),
            is_met: false,
        }
    }

    /// Takes in what has become whole since the last call. Never true without a goal.
    pub(super) fn is_met(&mut self, runs: &Runs, is_stale: impl Fn(RunId) -> bool) -> Result<bool> {
        let (plan, scenarios) = (&self.header.plan, self.header.scenarios.len());
        while !self.is_met && !self.goals.is_empty() && self.taken < plan.most_replications() {
            let replication = self.header.first_replication() + self.taken;
            let id = |scenario| RunId { scenario, replication };
            while runs.has(id(self.ended)) && !is_stale(id(self.ended)) {
                self.ended += 1;
            }
            if self.ended < scenarios {
                break;
            }
            for (scenario, run) in
                (0..scenarios).filter_map(|it| Some((it, runs.measured(id(it))?)))
            {
                self.goals.iter_mut().for_each(|goal| goal.take(scenario, &run, self.taken));
            }
            (self.taken, self.ended) = (self.taken + 1, 0);
            for goal in
                self.goals.iter_mut().filter(|it| self.taken - it.outdated >= plan.replications)
            {
                if goal.newest > 0 && goal.counts.is_none() {
                    return Err(unknown_metric(goal.goal, self.header, self.taken, runs));
                }
                goal.judge(plan.confidence, self.taken == plan.most_replications());
            }
            self.is_met = !self.unmet().contains(&true);
        }
        Ok(self.is_met)
    }

    /// For each goal.
    pub(super) fn unmet(&self) -> Vec<bool> {
        self.goals.iter().map(|goal| goal.shortfall.is_none_or(|times| times > 1.0)).list()
    }

    /// How many replications the study has, or needs before more can be said.
    pub(super) fn replications(&self) -> u64 {
        let plan = &self.header.plan;
        (self.taken + u64::from(!self.is_met)).clamp(plan.replications, plan.most_replications())
    }

    /// How many runs the goals seem to need.
    pub(super) fn forecast(&self) -> Option<u64> {
        let worst = self.goals.iter().filter_map(|goal| goal.shortfall).reduce(f64::max)?;
        Some((worst * self.taken as f64 * self.header.scenarios.len() as f64) as u64)
    }
}

impl Progress<'_> {
    fn take(&mut self, scenario: usize, run: &Measured, taken: u64) {
        let name = &self.goal.metric;
        if self.newest > 0 && !is_comparable(name, self.newest, run.meanings) {
            self.samples.fill(Sample::default());
            (self.outdated, self.shortfall) = (taken, None);
        }
        self.newest = self.newest.max(run.meanings);
        if !is_comparable(name, run.meanings, self.newest) {
            return;
        }
        let metric = run.metrics().find(|(column, _)| column.name == *name);
        if let Some((column, _)) = metric {
            *self.counts.get_or_insert(true) &= counts(column);
        }
        let (value, sample) = (metric.and_then(|(_, value)| value), &mut self.samples[scenario]);
        value.into_iter().for_each(|value| sample.present.add(value));
        sample.zero_if_absent.add(value.unwrap_or(0.0));
    }

    /// A narrow interval from few values is often luck, the more so if they are skewed.
    fn judge(&mut self, confidence: f64, is_last: bool) {
        let shortfall = |sample: &Sample| {
            let moments = if self.counts? { sample.zero_if_absent } else { sample.present };
            let Estimate { mean, half_width, n } = moments.estimate(confidence)?;
            let wanted = self.goal.half_width * if self.goal.relative { mean.abs() } else { 1.0 };
            let excess = half_width.map(|width| if width == 0.0 { 0.0 } else { width / wanted })?;
            let enough = moments.enough().unwrap_or(if is_last { 0.0 } else { ENOUGH_ALIKE });
            Some((excess * excess).max(enough / n as f64))
        };
        self.shortfall =
            self.samples.iter().try_fold(0.0, |worst, it| Some(shortfall(it)?.max(worst)));
    }
}

fn unknown_metric(goal: &Goal, header: &Header, taken: u64, runs: &Runs) -> Error {
    let shape = header.run_ids(taken).find_map(|id| runs.shape(id));
    let names = shape.iter().flat_map(|(columns, _)| columns.iter().map(|column| &*column.name));
    Error::input(format!(
        "the first {taken} replications have no metric \"{}\". {}. {}",
        goal.metric,
        if goal.metric.contains(".p9") || goal.metric.ends_with(".p50") {
            "A quantile needs its monitor's detail, as by --detail"
        } else {
            "If it is rare, start with more"
        },
        suggest_metrics(&goal.metric, names.list())
    ))
}
