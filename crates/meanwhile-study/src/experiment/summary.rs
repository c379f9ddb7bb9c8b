//! From runs to estimates. Everything is taken in the order of scenarios and replications, a run at a
//! time.

use super::cautions::Cautions;
use super::derived::Derived;
use super::passes::Source;
use super::shares::widen_shares;
use super::sheet::Sheet;
use super::stopping::StoppingRule;
use super::{Failure, Metric, ScenarioResult, Study};
use crate::base::{Result, counted, percent, printable};
use crate::results::{Extent, Header, Record, RunId, Runs, meanings_warnings};
use crate::stats::Interval;
use meanwhile::monitor::{MonitorKind, Part, Pooling, Statistic};
use std::ops::Range;

impl Study {
    /// Unless it `keeps_values`, it has no run's own figures. It is the same for any `threads`.
    pub(crate) fn new(
        header: Header,
        runs: &Runs,
        keeps_values: bool,
        threads: usize,
    ) -> Result<Self> {
        let mut study = Self::summed(header, (runs, &[]), keeps_values, threads)?;
        if study.header.plan.resamples > 0 {
            study.add_input_error(runs)?;
        }
        Ok(study)
    }

    /// With no input error. It also has any metrics that only the runs `others` have.
    pub(super) fn summed(
        mut header: Header,
        (runs, others): (&Runs, &[RunId]),
        keeps_values: bool,
        threads: usize,
    ) -> Result<Self> {
        let mut rule = StoppingRule::new(&header);
        let is_met = rule.is_met(runs, |_| false)?;
        let (replications, unmet) = (rule.replications(), rule.unmet());

        let mut samples = vec![Vec::new(); header.scenarios.len()];
        let (mut failures, mut missing) = (Vec::new(), Vec::new());
        for id @ RunId { scenario, replication } in header.run_ids(replications) {
            if runs.shape(id).is_some() {
                samples[scenario].push(id);
            } else if let Some(Record::Failed { error, command }) = runs.get(id) {
                failures.push(Failure { scenario, replication, error, command });
            } else {
                missing.push(id);
            }
        }
        let ids = samples.concat();
        let sheet = Sheet::new(runs, &[others, &ids].concat());
        let periods = periods_reached(&header, runs, &ids);
        let source = Source {
            header: &header,
            runs,
            sheet: &sheet,
            samples: &samples,
            periods: &periods,
            keeps_values: keeps_values || header.plan.spread,
        };
        let (mut flatter, mut warnings) = (Vec::new(), Vec::new());
        let mut metrics =
            source.metrics_beside(threads, &mut || (flatter, warnings) = source.doubts(&ids));
        warnings.extend(runs.memory_warning());
        for metrics in &mut metrics {
            widen_shares(metrics, &sheet.roles, &header.plan);
            source.mark_cut_periods(metrics);
        }
        let undefined = source.add_derived(&mut metrics, &mut warnings)?;
        if header.plan.spread {
            warnings.extend(add_spreads(&mut metrics, header.plan.confidence));
        }
        let scenario = |(place, metrics): (usize, Vec<Metric>)| ScenarioResult {
            label: header.scenarios[place].label.clone(),
            params: header.scenarios[place].params.clone(),
            replications: samples[place].iter().map(|id| id.replication).collect(),
            flatters: flatter[place],
            metrics,
        };
        let mut scenarios = metrics.into_iter().enumerate().map(scenario).collect::<Vec<_>>();
        choose_headlines(&header, &mut scenarios);
        let length = header.exact_period.or(header.setting("period")).unwrap_or(0.0);
        let edge = |index: usize| (index as f64 * length * 1e9).round() / 1e9;

        // Only a results file needs these, and a study is the same with one as without.
        (header.files, header.plan.build) = Default::default();
        let mut study = Self {
            is_precise: header.plan.precision.as_ref().map(|_| is_met),
            periods: periods.map(|index| edge(index)..edge(index + 1)).collect(),
            headlines: Vec::new(),
            is_narrowed: false,
            undefined,
            runs_per_resample: None,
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

/// Returns a warning if there are too few runs for their ranks to give the ranges.
fn add_spreads(metrics: &mut [Vec<Metric>], confidence: f64) -> Option<String> {
    for metric in metrics.iter_mut().flatten() {
        let values = Vec::from_iter(metric.values.iter().flatten().copied());
        metric.spread = Interval::predicted(&values, confidence).map(|it| metric.bounded(it));
    }
    let runs = metrics.iter().filter_map(|it| Some(it.first()?.values.len())).min()?;
    let needed = Interval::values_needed(confidence);
    (runs < needed).then(|| {
        format!(
            "the ranges of single runs rest on {}, so they assume a normal or a gamma distribution. \
             With {needed} replications or more, they assume nothing",
            counted(runs, "run")
        )
    })
}

/// From the first period that any run has to the last.
fn periods_reached(header: &Header, runs: &Runs, ids: &[RunId]) -> Range<usize> {
    let all = ids.iter().take_while(|_| header.settings.contains_key("period"));
    let all = all.filter_map(|id| runs.periods(*id)).filter(|periods| !periods.is_empty());
    all.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
}

/// A short account has the means, and the shares and counts that are not always zero.
fn choose_headlines(header: &Header, scenarios: &mut [ScenarioResult]) {
    for place in 0..scenarios[0].metrics.len() {
        let info = &scenarios[0].metrics[place].info;
        let is_telling = scenarios.iter().map(|it| &it.metrics[place]).any(|metric| {
            metric.is_headline || (info.statistic == Statistic::Mean && metric.estimate.is_some())
        });
        let has_spread = matches!(info.kind, MonitorKind::Tally | MonitorKind::Level)
            && scenarios[0].metrics[place].definition.is_none();
        let is_lesser = (has_spread && info.pooling() != Pooling::Weighted)
            || info.part == Some(Part::StillWaiting);
        let is_headline =
            (is_telling && !is_lesser) || header.plan.goals().any(|goal| goal.metric == info.name);
        scenarios.iter_mut().for_each(|it| it.metrics[place].is_headline = is_headline);
    }
}

impl Source<'_> {
    /// Adds the metrics that the plan defines. Returns why any cannot be had.
    fn add_derived(
        self,
        metrics: &mut [Vec<Metric>],
        warnings: &mut Vec<String>,
    ) -> Result<Option<String>> {
        let mut undefined = None;
        for derived in Derived::all(self.header, &self.sheet.columns)? {
            match derived.map(|it| (self.derive(&it, metrics), it.name)) {
                Ok((0, _)) => {}
                Ok((lacking, name)) => warnings.push(format!(
                    "{} divides by zero or lacks data in {} of {}. Its mean leaves those out, but its \
                     pooled figure in an experiment does not",
                    printable(&name),
                    counted(lacking, "run"),
                    self.samples.iter().map(Vec::len).sum::<usize>()
                )),
                Err(why) => undefined = undefined.or(Some(why.to_string())),
            }
        }
        Ok(undefined.filter(|_| self.samples.iter().any(|it| !it.is_empty())))
    }

    /// Whether each scenario flatters, and the warnings that come from the runs `ids`, which are all.
    fn doubts(self, ids: &[RunId]) -> (Vec<bool>, Vec<String>) {
        let Self { header, runs, sheet, samples, .. } = self;
        let (mut cautions, mut flatter, mut unweighted) = (Cautions::default(), Vec::new(), 0);
        let needs_weights = sheet.roles.iter().any(|it| {
            matches!(
                (it.pooling, it.count),
                (Pooling::Weighted, None) | (Pooling::Percentile(_), _)
            )
        });
        for (scenario, sample) in header.scenarios.iter().zip(samples) {
            for &id in sample {
                let Some(run) = runs.read(id, Extent { warnings: true, ..Extent::LEAST }) else {
                    continue;
                };
                cautions.take(&scenario.label, id.replication, &run);
                let lacks_weights =
                    run.whole.weights.is_empty() && run.columns.iter().any(|it| it.has_weight());
                unweighted += usize::from(needs_weights && lacks_weights);
            }
            flatter.push(cautions.end_scenario(&scenario.label, sample.len()));
        }
        let mut warnings = cautions.sentences();
        warnings.extend(meanings_warnings(&sheet.columns, (runs, ids), &header.settings));
        if unweighted > 0 {
            warnings.push(format!(
                "pooled levels, utilisations and quantiles leave out the {} from an earlier release, which \
                 lack what it takes to pool them",
                counted(unweighted, "run")
            ));
        }
        (flatter, warnings)
    }

    /// What began in a period and outlasts the run is not seen.
    fn mark_cut_periods(self, metrics: &mut [Metric]) {
        let [length, until, cycle] = ["period", "until", "cycle"].map(|it| self.header.setting(it));
        let (Some(length), Some(until), None) = (length, until, cycle) else { return };
        // Twice the standard deviation above the mean, under each monitor's mean.
        let mut longest = vec![0.0; metrics.len()];
        for (metric, role) in metrics.iter().zip(&self.sheet.roles) {
            let figure = metric.pooled.map_or(0.0, |it| it.mean);
            match metric.info.statistic {
                Statistic::Mean => longest[role.mean] += figure,
                Statistic::StdDev => longest[role.mean] += 2.0 * figure,
                _ => {}
            }
        }
        for (metric, role) in metrics.iter_mut().zip(&self.sheet.roles) {
            let is_length = metric.info.is_time && metric.info.kind == MonitorKind::Tally;
            metric.whole_until = is_length.then_some(until - (longest[role.mean] - 0.1 * length));
        }
    }
}
