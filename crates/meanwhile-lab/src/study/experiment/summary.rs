//! From runs to estimates. Everything is taken in the order of scenarios and replications.

use super::stopping::StoppingRule;
use super::{Failure, Metric, ScenarioResult, Study};
use crate::base::{Result, counted, percent, printable};
use crate::stats::Estimate;
use crate::study::results::{Column, Header, Measured, Record, RunId, Runs};
use crate::study::results::{is_comparable, meanings_warnings};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The most of the model's own warnings that are passed on.
const WARNINGS_SHOWN: usize = 5;

type Sample<'a> = Vec<(u64, &'a Measured)>;

impl Study {
    pub(crate) fn new(mut header: Header, runs: &Runs) -> Result<Self> {
        let mut rule = StoppingRule::new(&header);
        let is_met = rule.is_met(runs, |_| false)?;
        let replications = rule.replications();

        let mut samples: Vec<Sample<'_>> = vec![Vec::new(); header.scenarios.len()];
        let (mut failures, mut missing) = (Vec::new(), Vec::new());
        for id @ RunId { scenario, replication } in header.run_ids(replications) {
            match runs.get(id) {
                Some(Record::Measured(run)) => samples[scenario].push((replication, run)),
                Some(Record::Failed { error, command }) => {
                    let (error, command) = (error.clone(), command.clone());
                    failures.push(Failure { scenario, replication, error, command });
                }
                None => missing.push(id),
            }
        }
        let editions = Vec::from_iter(samples.iter().flatten().map(|(_, run)| run.meanings));
        let mut scenarios =
            tabulate(&header, &samples, editions.iter().copied().max().unwrap_or(0));
        let names = Vec::from_iter(scenarios[0].metrics.iter().map(|metric| &*metric.name));
        let warnings =
            [models_warnings(&header, &samples), meanings_warnings(&names, &editions)].concat();
        compare(&mut scenarios, header.plan.confidence);
        mark_headlines(&mut scenarios, header.plan.precision.as_ref().map(|goal| &*goal.metric));

        // Only a results file needs these, and a study is the same with one as without.
        (header.files, header.plan.build) = Default::default();
        let mut study = Self {
            is_precise: header.plan.precision.as_ref().map(|_| is_met),
            warnings,
            deal: None,
            header,
            replications,
            scenarios,
            failures,
            missing,
        };
        study.warnings.extend(study.precision_warning());
        study.warnings.extend(study.header.plan.shard.map(|shard| {
            format!("these figures are from the shard {shard} alone. Merge it with the others")
        }));
        Ok(study)
    }

    fn precision_warning(&self) -> Option<String> {
        let goal = self.header.plan.precision.as_ref().filter(|_| self.missing.is_empty())?;
        let (metric, count) = (&goal.metric, self.replications);
        if self.is_precise == Some(false) {
            let width = goal.half_width;
            let width = if goal.relative { percent(width) } else { width.to_string() };
            return Some(format!(
                "{metric} is not within ± {width} at the cap of {count} replications. Raise the \
                 cap, or make the runs longer"
            ));
        }
        let is_flat =
            |s: &&ScenarioResult| s.estimate(metric).and_then(|e| e.half_width) == Some(0.0);
        let label = printable(&self.scenarios.iter().find(is_flat)?.label);
        Some(format!(
            "{metric} was the same in all {count} replications of {label}. If it depends on a rare \
             event, start with more"
        ))
    }
}

/// `newest` is the latest edition of the metrics' meanings that any run has.
fn tabulate(header: &Header, samples: &[Sample<'_>], newest: u32) -> Vec<ScenarioResult> {
    let mut columns: Vec<Column> = Vec::new();
    let mut by_name: HashMap<&str, usize> = HashMap::new();
    // For each list of metrics that runs share, where each of them goes.
    let mut places: HashMap<*const [Column], Vec<usize>> = HashMap::new();
    for (_, run) in samples.iter().flatten() {
        places.entry(Arc::as_ptr(&run.columns)).or_insert_with(|| {
            let places = run.columns.iter().map(|column| {
                let place = *by_name.entry(&column.name).or_insert(columns.len());
                columns.extend((place == columns.len()).then(|| column.clone()));
                columns[place].is_time |= column.is_time;
                columns[place].is_counter &= column.is_counter;
                place
            });
            places.collect()
        });
    }
    let results = header.scenarios.iter().zip(samples).map(|(scenario, sample)| {
        let absent = |column: &Column| vec![column.is_counter.then_some(0.0); sample.len()];
        let mut table = Vec::from_iter(columns.iter().map(absent));
        for (row, (_, run)) in sample.iter().enumerate() {
            for (place, value) in places[&Arc::as_ptr(&run.columns)].iter().zip(&run.values) {
                table[*place][row] = *value;
            }
            for (column, values) in columns.iter().zip(&mut table).filter(|_| run.meanings < newest)
            {
                values[row].take_if(|_| !is_comparable(&column.name, run.meanings, newest));
            }
        }
        let metrics = columns.iter().zip(table).map(|(column, values)| Metric {
            name: column.name.clone(),
            is_time: column.is_time,
            estimate: Estimate::of(values.iter().flatten().copied(), header.plan.confidence),
            values,
            difference: None,
            is_headline: false,
        });
        ScenarioResult {
            label: scenario.label.clone(),
            params: scenario.params.clone(),
            replications: sample.iter().map(|(replication, _)| *replication).collect(),
            metrics: metrics.collect(),
        }
    });
    results.collect()
}

fn compare(scenarios: &mut [ScenarioResult], confidence: f64) {
    let Some((first, others)) = scenarios.split_first_mut() else { return };
    for scenario in others {
        let partner = |replication| first.replications.binary_search(replication).ok();
        let partners = Vec::from_iter(scenario.replications.iter().map(partner));
        for (metric, base) in scenario.metrics.iter_mut().zip(&first.metrics) {
            let pairs = metric.values.iter().zip(&partners);
            let differences = pairs.filter_map(|(own, row)| Some((*own)? - base.values[(*row)?]?));
            metric.difference = Estimate::of(differences, confidence);
        }
    }
}

fn mark_headlines(scenarios: &mut [ScenarioResult], goal: Option<&str>) {
    let metrics = &scenarios[0].metrics;
    let with_means =
        HashSet::<_>::from_iter(metrics.iter().filter_map(|m| m.name.strip_suffix(".mean")));
    let is_headline = |(place, metric): (usize, &Metric)| {
        let is_lesser = match metric.name.rsplit_once('.') {
            Some((
                monitor,
                "count" | "total" | "std_dev" | "min" | "max" | "p50" | "p90" | "p95" | "p99",
            )) => with_means.contains(monitor),
            _ => with_means.contains(&*metric.name),
        };
        let mut values = scenarios.iter().flat_map(|s| s.metrics[place].values.iter().flatten());
        let is_mean = metric.name.ends_with(".mean");
        goal == Some(&metric.name) || (!is_lesser && values.any(|value| is_mean || *value != 0.0))
    };
    let marks = Vec::from_iter(metrics.iter().enumerate().map(is_headline));
    for scenario in scenarios {
        scenario.metrics.iter_mut().zip(&marks).for_each(|(m, mark)| m.is_headline = *mark);
    }
}

/// Warnings that differ only in their figures count as one.
fn models_warnings(header: &Header, samples: &[Sample<'_>]) -> Vec<String> {
    let mut kinds: Vec<(String, String, usize)> = Vec::new();
    for (scenario, sample) in header.scenarios.iter().zip(samples) {
        for (replication, run) in sample {
            for warning in &run.warnings {
                let kind = warning.replace(|c: char| c.is_ascii_digit(), "");
                if let Some((_, _, count)) = kinds.iter_mut().find(|(known, ..)| *known == kind) {
                    *count += 1;
                } else if kinds.len() < WARNINGS_SHOWN {
                    let first = format!("{}, replication {replication}: {warning}", scenario.label);
                    kinds.push((kind, printable(&first), 1));
                }
            }
        }
    }
    kinds
        .into_iter()
        .map(|(_, first, count)| format!("{}, first in {first}", counted(count, "time")))
        .collect()
}
