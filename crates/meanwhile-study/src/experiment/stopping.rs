//! When a study has enough replications.
//!
//! The rule takes whole replications in their own order and stops at the first that is enough. Runs
//! that threads or earlier sittings made beyond that are left out, so neither changes the answer.

use super::choosing::suggest_metrics;
use super::derived::Derived;
use super::sheet::Sheet;
use crate::base::{Error, Result};
use crate::results::{Column, Extent, Goal, Header, Measured, RunId, Runs, is_comparable};
use crate::stats::{Estimate, Moments};
use meanwhile::monitor::Statistic;
use std::sync::Arc;

/// So many values that are all the same leave little room for an event as common as 1 in 100.
const ENOUGH_ALIKE: f64 = 300.0;

pub(super) struct StoppingRule<'a> {
    header: &'a Header,
    /// How many replications it has taken in.
    taken: u64,
    /// How many scenarios of the next are known to have ended.
    ended: usize,
    goals: Vec<GoalProgress<'a>>,
    is_met: bool,
}

struct GoalProgress<'a> {
    goal: &'a Goal,
    /// The goal's metric, once any run has had it.
    metric: Option<Arc<Column>>,
    /// In place of that, if the plan defines it: the runs' columns, and the metric or why they cannot give it.
    derived: Option<(Sheet, Result<Derived>)>,
    /// For each scenario.
    samples: Vec<Moments>,
    /// The latest edition of the metrics' meanings that a run has had, or 0 before any run.
    newest: u32,
    /// How many replications were taken in and then dropped, for the metric's old meaning.
    outdated: u64,
    /// How many times as many replications it seems to need.
    shortfall: Option<f64>,
}

impl<'a> StoppingRule<'a> {
    pub(super) fn new(header: &'a Header) -> Self {
        Self {
            header,
            taken: 0,
            ended: 0,
            goals: header.plan.goals().map(|goal| GoalProgress::new(goal, header, None)).collect(),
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
            for goal in &mut self.goals {
                goal.take_replication(self.header, runs, self.taken)?;
            }
            (self.taken, self.ended) = (self.taken + 1, 0);
            for goal in
                self.goals.iter_mut().filter(|it| self.taken - it.outdated >= plan.replications)
            {
                if let Some((_, Err(why))) = &goal.derived {
                    return Err(Error::input(why));
                } else if goal.metric.is_none()
                    && goal.derived.is_none()
                    && self.header.run_ids(self.taken).any(|id| runs.shape(id).is_some())
                {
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
        self.goals.iter().map(|goal| goal.shortfall.is_none_or(|times| times > 1.0)).collect()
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

impl<'a> GoalProgress<'a> {
    fn new(goal: &'a Goal, header: &Header, metric: Option<Arc<Column>>) -> Self {
        let samples = vec![Moments::default(); header.scenarios.len()];
        Self { goal, metric, derived: None, samples, newest: 0, outdated: 0, shortfall: None }
    }

    /// Takes in the replication that has `taken` others before it.
    fn take_replication(&mut self, header: &Header, runs: &Runs, taken: u64) -> Result<()> {
        let ids = |taken| {
            let replication = header.first_replication() + taken;
            (0..header.scenarios.len()).map(move |scenario| RunId { scenario, replication })
        };
        let mut first = taken;
        let definition = header.plan.define.iter().position(|it| it.0 == self.goal.metric);
        for (columns, _) in ids(taken).filter_map(|id| runs.shape(id)) {
            if let Some(place) = definition {
                if self.derived.as_ref().is_none_or(|(sheet, _)| !sheet.has(columns)) {
                    let sheet = Sheet::new(runs, &Vec::from_iter((0..=taken).flat_map(ids)));
                    let metric = Derived::all(header, &sheet.columns)?.swap_remove(place);
                    (*self, first) = (Self::new(self.goal, header, None), 0);
                    self.derived = Some((sheet, metric));
                }
            } else if let Some(metric) =
                Column::claimant(columns, &self.goal.metric, self.metric.as_deref())
            {
                check_width(self.goal, metric)?;
                // The earlier runs lack it, or have it under another name.
                (*self, first) = (Self::new(self.goal, header, Some(Arc::clone(metric))), 0);
            }
        }
        for taken in first..=taken {
            for id in ids(taken) {
                runs.read(id, Extent::LEAST).inspect(|run| self.take(id.scenario, run, taken));
            }
        }
        Ok(())
    }

    fn take(&mut self, scenario: usize, run: &Measured, taken: u64) {
        if let Some((sheet, Ok(derived))) = &self.derived
            && let Some(value) = derived.value(scenario, &sheet.row(run, Some(&run.whole)).values)
        {
            self.samples[scenario].add(value);
        }
        let Some(metric) = &self.metric else { return };
        if self.newest > 0 && !is_comparable(metric, self.newest, run.meanings) {
            self.samples.fill(Moments::default());
            (self.outdated, self.shortfall) = (taken, None);
        }
        self.newest = self.newest.max(run.meanings);
        let value = run.metrics().find(|(column, _)| column.is_same(metric)).and_then(|it| it.1);
        if let Some(value) = value.or(metric.is_sum().then_some(0.0))
            && is_comparable(metric, run.meanings, self.newest)
        {
            self.samples[scenario].add(value);
        }
    }

    /// A narrow interval from few values is often luck, the more so if they are skewed.
    fn judge(&mut self, confidence: f64, is_last: bool) {
        let shortfall = |moments: &Moments| {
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

/// Tables show these shares as percentages, which invites a precision in points.
fn check_width(goal: &Goal, metric: &Column) -> Result<()> {
    let is_percentage = matches!(metric.statistic, Statistic::Within | Statistic::AtLeast(_));
    if is_percentage && !goal.relative && goal.half_width >= 0.5 {
        return Err(Error::input(format!(
            "{} is a share from 0 to 1. For 2 points of a percentage, give a precision of 0.02",
            goal.metric
        )));
    }
    Ok(())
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
        suggest_metrics(&goal.metric, names.collect())
    ))
}
