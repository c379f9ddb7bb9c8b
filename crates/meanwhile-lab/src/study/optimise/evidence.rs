//! What a design's runs say of each criterion.
//!
//! A mean or a share is pooled over the runs, as a ratio. Each run then stands for the pooled figure plus
//! its own pull on that, so that the runs' mean is the figure and their spread gives its error.

use super::problem::{Criterion, Problem};
use crate::base::{List, printable};
use crate::study::experiment::is_zero_if_absent;
use crate::study::results::{Column, Measured, Record};
use meanwhile::Report;

/// Of a design's runs, as for a study's warning.
const OFTEN: f64 = 0.15;
/// The share of a resource's requests that may give up or balk, unless a criterion speaks of them.
const MOST_LOST: f64 = 0.1;

/// How to find a metric in a run.
#[derive(Clone, Default)]
pub(super) struct Reading {
    name: String,
    /// The metric that has its weight, if it is a ratio.
    weighted_as: Option<String>,
    is_zero_if_absent: bool,
    /// Whether it is of those who have been served, and so flatters a design that serves few.
    pub(super) is_of_served: bool,
    pub(super) is_no_share: bool,
}

impl Reading {
    pub(super) fn find(name: &str, columns: &[Column]) -> Option<Self> {
        let place = columns.iter().position(|column| column.name == name)?;
        let monitor =
            name.split_once(".at_least.").or(name.rsplit_once('.')).map_or(name, |it| it.0);
        let has =
            |ending: &str| columns.iter().any(|it| it.name.strip_prefix(monitor) == Some(ending));
        let is_ratio = has(".mean") && (name.ends_with(".within") || name.contains(".at_least."));
        let weighted_as = match columns[place].is_weighted() && !columns[place].is_counter {
            true => Some(name.to_owned()),
            false => is_ratio.then(|| format!("{monitor}.mean")),
        };
        let is_of_served =
            has(".count") && !name.ends_with(".count") && !monitor.ends_with(".still_waiting");
        Some(Self {
            name: name.to_owned(),
            weighted_as,
            is_zero_if_absent: is_zero_if_absent(columns, place),
            is_of_served,
            is_no_share: columns[place].is_counter || columns[place].is_time,
        })
    }

    /// Its value, and its weight.
    fn read(&self, run: &Measured) -> (f64, f64) {
        let found = run.metrics().find(|(column, _)| column.name == self.name);
        let Some(value) = found.map_or(self.is_zero_if_absent.then_some(0.0), |(_, value)| value)
        else {
            return (0.0, 0.0);
        };
        let weights = || run.columns.iter().filter(|it| it.is_weighted()).zip(&run.whole.weights);
        let weight = self.weighted_as.as_ref().map(|name| {
            // A level that was never set covers as long as any other.
            let longest = || {
                weights()
                    .filter(|(it, _)| !it.is_time)
                    .fold(1.0, |most, (_, weight)| weight.max(most))
            };
            weights()
                .find(|(column, _)| column.name == *name)
                .map_or_else(longest, |(_, weight)| *weight)
        });
        (value, weight.unwrap_or(1.0))
    }
}

#[derive(Clone, Default)]
pub(super) struct Evidence {
    /// What each criterion has from the parameters.
    known: Vec<f64>,
    /// For each metric, each run's value and weight.
    samples: Vec<Vec<(f64, f64)>>,
    pub(super) runs: usize,
    flattering: usize,
    /// By resource: its requests, and those that gave up or balked.
    losses: Vec<(String, f64, f64)>,
    /// Why it cannot be chosen.
    pub(super) fault: Option<String>,
}

impl Evidence {
    pub(super) fn new(problem: &Problem, point: &[usize]) -> Self {
        let known = problem.criteria.iter().map(|criterion| criterion.known.at(point)).list();
        Self { known, samples: vec![Vec::new(); problem.metrics.len()], ..Self::default() }
    }

    pub(super) fn take(&mut self, record: &Record, readings: &[Reading]) {
        self.runs += 1;
        let run = match record {
            Record::Measured(run) => run,
            Record::Failed { error, command } => {
                self.fault.get_or_insert_with(|| {
                    printable(&format!("a run failed: {error}. Replay it with: {command}"))
                });
                return self.samples.iter_mut().for_each(|it| it.push((0.0, 0.0)));
            }
        };
        self.samples
            .iter_mut()
            .zip(readings)
            .for_each(|(all, reading)| all.push(reading.read(run)));
        if let Some(warning) = run.warnings.iter().find(|it| it.starts_with(Report::UNSERVED)) {
            self.fault.get_or_insert_with(|| printable(warning));
        }
        self.flattering +=
            usize::from(run.warnings.iter().any(|it| it.starts_with(Report::FLATTERING)));
        for (column, count) in
            run.metrics().filter(|it| it.0.is_counter && readings.iter().any(|it| it.is_of_served))
        {
            let Some((owner, what @ ("arrived" | "gave_up" | "balked"))) =
                column.name.rsplit_once('.')
            else {
                continue;
            };
            let place =
                self.losses.iter().position(|it| it.0 == owner).unwrap_or(self.losses.len());
            self.losses.extend((place == self.losses.len()).then(|| (owner.to_owned(), 0.0, 0.0)));
            let (_, arrived, lost) = &mut self.losses[place];
            *(if what == "arrived" { arrived } else { lost }) += count.unwrap_or(0.0);
        }
    }

    /// Looks for what only several runs can show.
    pub(super) fn judge(&mut self, readings: &[Reading]) {
        let is_of_served = readings.iter().any(|it| it.is_of_served);
        let minds = |owner: &str| {
            readings.iter().any(|it| {
                [".gave_up", ".balked"].iter().any(|end| it.name.strip_prefix(owner) == Some(end))
            })
        };
        let lost = self.losses.iter().find(|(owner, arrived, lost)| {
            *lost > MOST_LOST * arrived && !minds(owner) && !owner.ends_with(".get")
        });
        let unseen =
            readings.iter().zip(&self.samples).find(|(_, all)| all.iter().all(|it| it.1 == 0.0));
        let fault = match (unseen, lost) {
            _ if is_of_served
                && self.flattering > 1
                && self.flattering as f64 >= 2.0 * OFTEN * self.runs as f64 =>
            {
                "its figures flatter, since its runs end with many still waiting or inside"
                    .to_owned()
            }
            (_, Some((owner, arrived, lost))) => format!(
                "{:.0}% give up or balk at {owner}, whom its figures leave out. To allow that, put {owner}.gave_up or \
                 {owner}.balked in the objective or a constraint",
                100.0 * lost / arrived
            ),
            (Some((reading, _)), _) => format!("it has no data for {}", reading.name),
            _ => return,
        };
        self.fault.get_or_insert(printable(&fault));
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
