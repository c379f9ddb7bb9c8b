//! What a design's runs say of each criterion.
//!
//! A mean or a share is pooled over the runs, as a ratio. Each run then stands for the pooled figure plus
//! its own pull on that, so that the runs' mean is the figure and their spread gives its error.

use super::problem::{Criterion, Problem};
use crate::base::{List, printable};
use crate::study::experiment::OFTEN;
use crate::study::results::{Column, Measured, Record};
use meanwhile::monitor::{Bias, MonitorKind, Part, Pooling, Statistic};
use std::sync::Arc;

/// The share of a resource's requests that may give up or balk, unless a criterion speaks of them.
const MOST_LOST: f64 = 0.1;

/// Why a design cannot be chosen.
#[derive(Clone)]
pub(super) struct Fault {
    pub(super) kind: FaultKind,
    pub(super) text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FaultKind {
    FailedRun,
    Unserved,
    Flattering,
    Losses,
    NoData,
}

/// Whether it is of those who have been served, and so flatters a design that serves few.
fn is_of_served(metric: &Column) -> bool {
    metric.kind == MonitorKind::Tally
        && metric.statistic != Statistic::Count
        && metric.part != Some(Part::StillWaiting)
}

/// A metric's value in a run, and its weight.
fn sample(metric: &Column, run: &Measured) -> (f64, f64) {
    let found = run.metrics().find(|(column, _)| column.is_same(metric));
    // A run lists a level's values only as far as it went.
    let is_zero = metric.is_zero_if_absent() || matches!(metric.statistic, Statistic::AtLeast(_));
    let Some(value) = found.map_or(is_zero.then_some(0.0), |(_, value)| value) else {
        return (0.0, 0.0);
    };
    if metric.pooling() != Pooling::Weighted {
        return (value, 1.0);
    }
    let weights = || run.columns.iter().filter(|it| it.has_weight()).zip(&run.whole.weights);
    // A level that was never set covers as long as any other.
    let longest = || {
        let levels = weights().filter(|(it, _)| it.kind == MonitorKind::Level);
        levels.fold(1.0, |most, (_, weight)| weight.max(most))
    };
    let monitor = &found.map_or(metric, |(column, _)| column).monitor_id;
    let own = weights().find(|(column, _)| column.monitor_id == *monitor);
    (value, own.map_or_else(longest, |(_, weight)| *weight))
}

#[derive(Clone, Default)]
pub(super) struct Evidence {
    /// What each criterion has from the parameters.
    known: Vec<f64>,
    /// For each metric, each run's value and weight.
    samples: Vec<Vec<(f64, f64)>>,
    pub(super) runs: usize,
    flattering: usize,
    /// For each line: its metric of requests, their number, and how many gave up or balked.
    losses: Vec<(Arc<Column>, f64, f64)>,
    pub(super) fault: Option<Fault>,
}

impl Evidence {
    pub(super) fn new(problem: &Problem, point: &[usize]) -> Self {
        let known = problem.criteria.iter().map(|criterion| criterion.known.at(point)).list();
        Self { known, samples: vec![Vec::new(); problem.metrics.len()], ..Self::default() }
    }

    fn blame(&mut self, kind: FaultKind, text: &str) {
        self.fault.get_or_insert_with(|| Fault { kind, text: printable(text) });
    }

    pub(super) fn take(&mut self, record: &Record, metrics: &[Arc<Column>]) {
        self.runs += 1;
        let run = match record {
            Record::Measured(run) => run,
            Record::Failed { error, command } => {
                let text = format!("a run failed: {error}. Replay it with: {command}");
                self.blame(FaultKind::FailedRun, &text);
                return self.samples.iter_mut().for_each(|it| it.push((0.0, 0.0)));
            }
        };
        self.samples.iter_mut().zip(metrics).for_each(|(all, it)| all.push(sample(it, run)));
        let warning = |bias| run.warnings.iter().find(|it| it.cause.bias() == Some(bias));
        if let Some(warning) = warning(Bias::Certain) {
            self.blame(FaultKind::Unserved, &warning.text);
        }
        self.flattering += usize::from(warning(Bias::Likely).is_some());
        if metrics.iter().any(|it| is_of_served(it)) {
            self.take_losses(run);
        }
    }

    /// Those who wait to get from a store are mostly idle servers, and no loss.
    fn take_losses(&mut self, run: &Measured) {
        let is_line =
            |it: &Column| it.part == Some(Part::Arrived) && it.line.as_deref() != Some("get");
        for (line, arrived) in run.columns.iter().zip(&run.whole.values).filter(|it| is_line(it.0))
        {
            let place =
                self.losses.iter().position(|it| it.0.is_same(line)).unwrap_or(self.losses.len());
            self.losses.extend((place == self.losses.len()).then(|| (Arc::clone(line), 0.0, 0.0)));
            let (_, all, lost) = &mut self.losses[place];
            *all += arrived.unwrap_or(0.0);
            *lost += run.count_beside(line, Part::GaveUp) + run.count_beside(line, Part::Balked);
        }
    }

    /// Looks for what only several runs can show.
    pub(super) fn judge(&mut self, metrics: &[Arc<Column>]) {
        let minds = |line: &Column| {
            metrics
                .iter()
                .any(|it| it.is_beside(line, Part::GaveUp) || it.is_beside(line, Part::Balked))
        };
        let lost = self
            .losses
            .iter()
            .find(|(line, arrived, lost)| *lost > MOST_LOST * arrived && !minds(line));
        let unseen =
            metrics.iter().zip(&self.samples).find(|(_, all)| all.iter().all(|it| it.1 == 0.0));
        let is_often =
            self.flattering > 1 && self.flattering as f64 >= 2.0 * OFTEN * self.runs as f64;
        if is_often && metrics.iter().any(|it| is_of_served(it)) {
            let text = "its figures flatter, since its runs end with many still waiting or inside";
            self.blame(FaultKind::Flattering, text);
        } else if let Some((line, arrived, lost)) = lost {
            let (line, percent) = (line.line_name(), 100.0 * lost / arrived);
            let text = format!(
                "{percent:.0}% give up or balk at {line}, whom its figures leave out. To allow that, put \
                 {line}.gave_up or {line}.balked in the objective or a constraint"
            );
            self.blame(FaultKind::Losses, &text);
        } else if let Some((metric, _)) = unseen {
            self.blame(FaultKind::NoData, &format!("it has no data for {}", metric.name));
        }
    }

    /// The pooled figure of the first `count` runs, and their mean weight.
    fn pooled(&self, metric: usize, count: usize) -> (f64, f64) {
        let own = &self.samples[metric][..count];
        let origin = own.iter().find(|it| it.1 > 0.0).map_or(0.0, |it| it.0);
        let (sum, weight) =
            own.iter().fold((0.0, 0.0), |all, it| (all.0 + (it.0 - origin) * it.1, all.1 + it.1));
        if weight > 0.0 { (origin + sum / weight, weight / count as f64) } else { (0.0, 1.0) }
    }

    /// Over the first `count` runs, turned so that less is better and a constraint is met below zero.
    pub(super) fn mean(&self, (place, criterion): (usize, &Criterion), count: usize) -> f64 {
        let rest: f64 = criterion
            .terms
            .iter()
            .map(|(metric, factor)| factor * self.pooled(*metric, count).0)
            .sum();
        criterion.sign * (self.known[place] + rest - criterion.bound)
    }

    /// Each run's pull on that.
    pub(super) fn pulls(&self, criterion: &Criterion, count: usize) -> Vec<f64> {
        let mut pulls = vec![0.0; count];
        for (metric, factor) in &criterion.terms {
            let (mean, usual) = self.pooled(*metric, count);
            for (pull, (value, weight)) in pulls.iter_mut().zip(&self.samples[*metric]) {
                let gap =
                    if (value - mean).abs() > 1e-12 * mean.abs() { value - mean } else { 0.0 };
                *pull += criterion.sign * factor * gap * weight / usual;
            }
        }
        pulls
    }
}

/// Run by run.
pub(super) fn less(one: &[f64], other: &[f64]) -> Vec<f64> {
    one.iter().zip(other).map(|(a, b)| a - b).list()
}
