//! What a design's runs say of each criterion.
//!
//! A mean or a share is pooled over the runs, as in a study. Each run then stands for the pooled figure plus
//! its own pull on that, so that the runs' mean is the figure and their spread gives its error.

use super::problem::{Criterion, Operand, Problem};
use crate::base::printable;
use crate::experiment::{OFTEN, Sheet};
use crate::results::{Column, Measured, Record};
use crate::stats::Ratio;
use meanwhile::monitor::{Bias, MonitorKind, Part, Statistic};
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

#[derive(Clone, Default)]
pub(super) struct Evidence {
    /// The design's place on each axis.
    point: Vec<usize>,
    /// For each metric, each run's value and weight.
    samples: Vec<Vec<Option<(f64, f64)>>>,
    pub(super) runs: usize,
    flattering: usize,
    /// For each line: its metric of requests, their number, and how many gave up or balked.
    losses: Vec<(Arc<Column>, f64, f64)>,
    pub(super) fault: Option<Fault>,
}

impl Evidence {
    pub(super) fn new(problem: &Problem, point: &[usize]) -> Self {
        let samples = vec![Vec::new(); problem.metrics.len()];
        Self { point: point.to_vec(), samples, ..Self::default() }
    }

    fn blame(&mut self, kind: FaultKind, text: &str) {
        self.fault.get_or_insert_with(|| Fault { kind, text: printable(text) });
    }

    pub(super) fn take(&mut self, record: &Record, sheet: &Sheet, metrics: &[Arc<Column>]) {
        self.runs += 1;
        let run = match record {
            Record::Measured(run) => run,
            Record::Failed { error, command } => {
                let text = format!("a run failed: {error}. Replay it with: {command}");
                self.blame(FaultKind::FailedRun, &text);
                return self.samples.iter_mut().for_each(|it| it.push(None));
            }
        };
        self.samples.iter_mut().zip(sheet.samples(run, metrics)).for_each(|(all, it)| all.push(it));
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
    pub(super) fn judge(&mut self, criteria: &[Criterion], metrics: &[Arc<Column>]) {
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
            metrics.iter().zip(&self.samples).find(|(_, all)| all.iter().all(Option::is_none));
        let is_often =
            self.flattering > 1 && self.flattering as f64 >= 2.0 * OFTEN * self.runs as f64;
        if is_often && metrics.iter().any(|it| is_of_served(it)) {
            let text = "its waits and times are too low, since its runs end with many still waiting or inside";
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
        } else if let Some(it) = criteria.iter().find(|it| !self.mean(it, self.runs).is_finite()) {
            self.blame(FaultKind::NoData, &format!("{} divides by zero", it.title));
        }
    }

    /// Of the first `count` runs.
    fn pooled(&self, metric: usize, count: usize) -> Ratio {
        let mut ratio = Ratio::default();
        self.samples[metric][..count].iter().flatten().for_each(|sample| ratio.add(*sample));
        ratio
    }

    /// The value of each of a criterion's terms.
    fn terms(&self, criterion: &Criterion, count: usize) -> Vec<f64> {
        let value = |operand: &Operand| match operand {
            Operand::Parameter(known) => known.at(&self.point),
            Operand::Metric(metric) => self.pooled(*metric, count).value(),
        };
        criterion.operands.iter().map(value).collect()
    }

    /// Over the first `count` runs, turned so that less is better and a constraint is met below zero.
    pub(super) fn mean(&self, criterion: &Criterion, count: usize) -> f64 {
        criterion.sign * (criterion.formula.value(&self.terms(criterion, count)) - criterion.bound)
    }

    /// Each run's pull on that.
    pub(super) fn pulls(&self, criterion: &Criterion, count: usize) -> Vec<f64> {
        let mut pulls = vec![0.0; count];
        let slopes = criterion.formula.slopes(&self.terms(criterion, count));
        for (operand, factor) in criterion.operands.iter().zip(slopes) {
            let Operand::Metric(metric) = operand else { continue };
            let ratio = self.pooled(*metric, count);
            let (pooled, usual) = (ratio.value(), ratio.weight / count as f64);
            for (pull, sample) in pulls.iter_mut().zip(&self.samples[*metric]) {
                *pull += sample
                    .map_or(0.0, |it| criterion.sign * factor * Ratio::pull(pooled, it) / usual);
            }
        }
        pulls
    }
}

/// Run by run.
pub(super) fn less(one: &[f64], other: &[f64]) -> Vec<f64> {
    one.iter().zip(other).map(|(a, b)| a - b).collect()
}
