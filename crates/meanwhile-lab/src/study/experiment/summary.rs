//! From runs to estimates. Everything is taken in the order of scenarios and replications, a run at a
//! time.

use super::cautions::Cautions;
use super::passes::Source;
use super::roles::Statistic;
use super::sheet::Sheet;
use super::stopping::StoppingRule;
use super::{Failure, Metric, ScenarioResult, Study};
use crate::base::{List, Result, counted, percent, printable};
use crate::stats::Moments;
use crate::study::results::{Header, Record, RunId, Runs, meanings_warnings};

impl Study {
    /// Unless it `keeps_values`, it has no run's own figures. It is the same for any `threads`.
    pub(crate) fn new(
        mut header: Header,
        runs: &Runs,
        keeps_values: bool,
        threads: usize,
    ) -> Result<Self> {
        let mut rule = StoppingRule::new(&header);
        let is_met = rule.is_met(runs, |_| false)?;
        let (replications, unmet) = (rule.replications(), rule.unmet());

        let mut samples = vec![Vec::new(); header.scenarios.len()];
        let (mut failures, mut missing, mut editions) = (Vec::new(), Vec::new(), Vec::new());
        for id @ RunId { scenario, replication } in header.run_ids(replications) {
            if let Some((_, meanings)) = runs.shape(id) {
                samples[scenario].push(replication);
                editions.push(meanings);
            } else if let Some(Record::Failed { error, command }) = runs.get(id) {
                failures.push(Failure { scenario, replication, error, command });
            } else {
                missing.push(id);
            }
        }
        let ids = |(scenario, sample): (usize, &Vec<u64>)| {
            sample.iter().map(|&replication| RunId { scenario, replication }).list()
        };
        let sheet = Sheet::new(runs, &mut samples.iter().enumerate().flat_map(ids));
        let source = Source { header: &header, runs, sheet: &sheet, samples: &samples };
        let mut reading = Reading {
            source,
            keeps_values,
            cautions: Cautions::default(),
            is_telling: vec![false; sheet.columns.len()],
            periods: (usize::MAX, 0),
            unweighted: 0,
        };
        let mut scenarios = Vec::new();
        let pooled = source.pool_beside(threads, &mut || {
            scenarios = (0..samples.len()).map(|place| reading.scenario(place)).list();
        });
        let Reading { cautions, is_telling, periods: (first, end), unweighted, .. } = reading;
        for (scenario, pooled) in scenarios.iter_mut().zip(pooled) {
            for (place, (metric, pooled)) in scenario.metrics.iter_mut().zip(pooled).enumerate() {
                pooled.complete(metric);
                metric.is_headline = (is_telling[place] && !sheet.roles[place].is_lesser)
                    || header.plan.goals().any(|goal| goal.metric == metric.name);
                metric.periods.resize(end, None);
                metric.periods.drain(..first.min(end));
            }
        }
        let length = header.settings.get("period").and_then(|it| it.as_f64()).unwrap_or(0.0);
        let edge = |index: usize| (index as f64 * length * 1e9).round() / 1e9;
        let names = sheet.columns.iter().map(|column| &*column.name).list();
        let mut warnings = [cautions.sentences(), meanings_warnings(&names, &editions)].concat();
        if unweighted > 0 {
            warnings.push(format!(
                "pooled levels, utilisations and quantiles leave out the {} from an earlier release, which \
                 lack what it takes to pool them",
                counted(unweighted, "run")
            ));
        }

        // Only a results file needs these, and a study is the same with one as without.
        (header.files, header.plan.build) = Default::default();
        let mut study = Self {
            is_precise: header.plan.precision.as_ref().map(|_| is_met),
            periods: (first..end).map(|index| edge(index)..edge(index + 1)).list(),
            headlines: Vec::new(),
            is_narrowed: false,
            warnings,
            deal: None,
            header,
            replications,
            scenarios,
            failures,
            missing,
        };
        study.warnings.extend(study.precision_warnings(&unmet));
        study.warnings.extend(study.header.plan.shard.map(|shard| {
            format!("these figures are from the shard {shard} alone. Merge it with the others")
        }));
        Ok(study)
    }

    fn precision_warnings(&self, unmet: &[bool]) -> Vec<String> {
        let (mut warnings, count) = (Vec::new(), self.replications);
        for (goal, is_unmet) in
            self.header.plan.goals().zip(unmet).filter(|_| self.missing.is_empty())
        {
            let (metric, width) = (&goal.metric, goal.half_width);
            let is_flat =
                |s: &&ScenarioResult| s.estimate(metric).and_then(|e| e.half_width) == Some(0.0);
            if *is_unmet {
                let is_time = self.scenarios[0].metric(metric).is_some_and(|it| it.is_time);
                let unit = if is_time { format!(" ({})", self.header.unit) } else { String::new() };
                let width = if goal.relative { percent(width) } else { width.to_string() };
                warnings.push(format!(
                    "{metric}{unit} is not within ± {width} at the cap of {count} replications, or is too skewed \
                     for so few. Raise the cap, or make the runs longer"
                ));
            } else if let Some(flat) = self.scenarios.iter().find(is_flat) {
                warnings.push(format!(
                    "{metric} was the same in all {count} replications of {}. If it depends on a rare \
                     event, start with more",
                    printable(&flat.label)
                ));
            }
        }
        warnings
    }
}

/// What is carried from one scenario to the next.
struct Reading<'a> {
    source: Source<'a>,
    keeps_values: bool,
    cautions: Cautions,
    /// Whether each column has had a mean, or anything but zero.
    is_telling: Vec<bool>,
    /// The first period that any run has, and the end of the last.
    periods: (usize, usize),
    /// How many runs lack the weights that pooling needs.
    unweighted: usize,
}

impl Reading<'_> {
    /// All but what is pooled.
    fn scenario(&mut self, scenario: usize) -> ScenarioResult {
        let Source { header, runs, sheet, samples } = self.source;
        let (own, confidence, count) =
            (&header.scenarios[scenario], header.plan.confidence, sheet.columns.len());
        let (replications, has_periods) =
            (samples[scenario].clone(), header.settings.contains_key("period"));
        let needs_weights = sheet.roles.iter().any(|it| {
            matches!(
                (it.statistic, it.count),
                (Statistic::Ratio, None) | (Statistic::Quantile(_), _)
            )
        });
        let kept = if self.keeps_values { replications.len() } else { 0 };
        let mut values = (0..count).map(|_| Vec::with_capacity(kept)).list();
        let mut moments = vec![[Moments::default(); 2]; count];
        for &replication in &replications {
            let Some(run) = runs.measured(RunId { scenario, replication }) else { continue };
            let laid = sheet.lay(&run, Some(&run.whole));
            let base =
                (scenario > 0).then(|| runs.measured(RunId { scenario: 0, replication })).flatten();
            let base = base.as_ref().map(|base| sheet.lay(base, Some(&base.whole)).values);
            for (place, value) in laid.values.iter().enumerate() {
                values[place].extend(self.keeps_values.then_some(*value));
                let Some(value) = *value else { continue };
                self.is_telling[place] |= value != 0.0;
                moments[place][0].add(value);
                base.as_ref()
                    .and_then(|base| base[place])
                    .inspect(|base| moments[place][1].add(value - base));
            }
            let first = run.periods.iter().position(|period| !period.values.is_empty());
            let end = if has_periods { run.periods.len() } else { 0 };
            self.periods =
                (self.periods.0.min(first.unwrap_or(usize::MAX)), self.periods.1.max(end));
            self.unweighted += usize::from(
                needs_weights
                    && run.whole.weights.is_empty()
                    && run.columns.iter().any(|it| it.is_weighted()),
            );
            self.cautions.take(&own.label, replication, &run);
        }
        for (place, column) in sheet.columns.iter().enumerate() {
            self.is_telling[place] |=
                moments[place][0].count() > 0 && column.name.ends_with(".mean");
        }
        let metrics =
            sheet.columns.iter().zip(values).enumerate().map(|(place, (column, values))| Metric {
                name: column.name.clone(),
                is_time: column.is_time,
                values,
                estimate: moments[place][0].estimate(confidence),
                difference: moments[place][1].estimate(confidence),
                pooled: None,
                periods: Vec::new(),
                whole_until: None,
                is_headline: false,
                is_own: sheet.roles[place].is_own,
            });
        ScenarioResult {
            label: own.label.clone(),
            params: own.params.clone(),
            metrics: metrics.list(),
            flatters: self.cautions.end_scenario(&own.label, replications.len()),
            replications,
        }
    }
}
