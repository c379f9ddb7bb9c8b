//! When a study has enough replications.
//!
//! The rule takes whole replications in their own order and stops at the first that is enough. Runs
//! that threads or earlier sittings made beyond that are left out, so neither changes the answer.

use crate::base::{Error, Result, abridged, sort_by};
use crate::stats::{Estimate, Moments};
use crate::study::results::{Goal, Header, RunId, Runs, is_comparable};

pub(super) struct StoppingRule<'a> {
    header: &'a Header,
    /// How many replications it has taken in.
    taken: u64,
    /// How many scenarios of the next are known to have ended.
    ended: usize,
    samples: Vec<Sample>,
    /// Whether the metric is a counter, once any run has had it.
    is_counter: Option<bool>,
    /// The latest edition of the metrics' meanings that a run has had, or 0 before any run.
    newest: u32,
    /// How many replications were taken in and then dropped, for the metric's old meaning.
    outdated: u64,
    is_met: bool,
    /// The greatest of the half-widths, as a multiple of what is wanted.
    excess: Option<f64>,
}

/// One scenario's values, read both ways until the metric's kind is known.
#[derive(Clone, Default)]
struct Sample {
    present: Moments,
    zero_if_absent: Moments,
}

impl<'a> StoppingRule<'a> {
    pub(super) fn new(header: &'a Header) -> Self {
        Self {
            header,
            taken: 0,
            ended: 0,
            samples: vec![Sample::default(); header.scenarios.len()],
            is_counter: None,
            newest: 0,
            outdated: 0,
            is_met: false,
            excess: None,
        }
    }

    /// Takes in what has become whole since the last call. Never true without a goal.
    pub(super) fn is_met(&mut self, runs: &Runs, is_stale: impl Fn(RunId) -> bool) -> Result<bool> {
        let plan = &self.header.plan;
        let Some(goal) = &plan.precision else { return Ok(false) };
        while !self.is_met && self.taken < goal.max_replications {
            let replication = self.header.first_replication() + self.taken;
            let id = |scenario| RunId { scenario, replication };
            while runs.get(id(self.ended)).is_some() && !is_stale(id(self.ended)) {
                self.ended += 1;
            }
            if self.ended < self.samples.len() {
                break;
            }
            (0..self.samples.len()).for_each(|scenario| self.take(goal, runs, id(scenario)));
            (self.taken, self.ended) = (self.taken + 1, 0);
            if self.taken - self.outdated >= plan.replications {
                self.judge(goal, runs)?;
            }
        }
        Ok(self.is_met)
    }

    /// How many replications the study has, or needs before more can be said.
    pub(super) fn replications(&self) -> u64 {
        let plan = &self.header.plan;
        (self.taken + u64::from(!self.is_met)).clamp(plan.replications, plan.most_replications())
    }

    /// How many runs the goal seems to need, since half-widths fall with the root of their number.
    pub(super) fn forecast(&self) -> Option<u64> {
        let runs = self.taken * self.samples.len() as u64;
        Some((runs as f64 * self.excess?.powi(2)) as u64)
    }

    fn take(&mut self, goal: &Goal, runs: &Runs, id: RunId) {
        let Some(run) = runs.measured(id) else { return };
        if self.newest > 0 && !is_comparable(&goal.metric, self.newest, run.meanings) {
            self.samples.fill(Sample::default());
            self.outdated = self.taken;
        }
        self.newest = self.newest.max(run.meanings);
        if !is_comparable(&goal.metric, run.meanings, self.newest) {
            return;
        }
        let metric = run.metrics().find(|(column, _)| column.name == goal.metric);
        if let Some((column, _)) = metric {
            *self.is_counter.get_or_insert(true) &= column.is_counter;
        }
        let (value, sample) = (metric.and_then(|(_, value)| value), &mut self.samples[id.scenario]);
        value.into_iter().for_each(|value| sample.present.add(value));
        sample.zero_if_absent.add(value.unwrap_or(0.0));
    }

    fn judge(&mut self, goal: &Goal, runs: &Runs) -> Result<()> {
        if self.newest > 0 && self.is_counter.is_none() {
            return Err(self.unknown_metric(goal, runs));
        }
        let excess = |sample: &Sample| {
            let is_counter = self.is_counter?;
            let moments = if is_counter { sample.zero_if_absent } else { sample.present };
            let Estimate { mean, half_width, .. } =
                moments.estimate(self.header.plan.confidence)?;
            let wanted = goal.half_width * if goal.relative { mean.abs() } else { 1.0 };
            half_width.map(|width| if width == 0.0 { 0.0 } else { width / wanted })
        };
        self.excess = self.samples.iter().try_fold(0.0, |worst, s| Some(excess(s)?.max(worst)));
        self.is_met = self.excess.is_some_and(|excess| excess <= 1.0);
        Ok(())
    }

    fn unknown_metric(&self, goal: &Goal, runs: &Runs) -> Error {
        let run = self.header.run_ids(self.taken).find_map(|id| runs.measured(id));
        let names = run.into_iter().flat_map(|run| run.columns.iter().map(|column| &*column.name));
        Error::input(format!(
            "the first {} replications have no metric \"{}\". If it is rare, start with more. {}",
            self.taken,
            goal.metric,
            suggest_metrics(&goal.metric, names)
        ))
    }
}

/// A sentence that lists the `known` metrics, those most like `wanted` first.
pub(super) fn suggest_metrics<'a>(wanted: &str, known: impl Iterator<Item = &'a str>) -> String {
    let shared = |name: &str| name.chars().zip(wanted.chars()).take_while(|(a, b)| a == b).count();
    let mut known = Vec::from_iter(known);
    let likeness = |name: &str| (name.contains(wanted), shared(name));
    sort_by(&mut known, |a, b| likeness(b).cmp(&likeness(a)));
    match known.is_empty() {
        true => "The model measures nothing".to_owned(),
        false => format!("There are: {}", abridged(known.into_iter().map(str::to_owned), ", ")),
    }
}
