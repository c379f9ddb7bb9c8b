//! What a study found.

use super::choosing::{chooses, suggest_metrics};
use crate::base::{Error, ErrorKind, Result, abridged, counted, distinct, printable};
use crate::model::{Headline, Scenario};
use crate::results::{Header, RunId, Shard, describe_runs};
use crate::stats::{Estimate, Interval};
use meanwhile::monitor::{MetricInfo, Quantity, Statistic};
use serde_json::{Map, Value};
use std::collections::HashSet;
use std::ops::Range;

/// The most failures that a message spells out.
const FAILURES_SHOWN: usize = 5;

/// The answers of an [`Experiment`](crate::Experiment). `Display` gives a table of the main ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Study {
    /// The model's name and unit, the settings, and the plan with its confidence level.
    pub(crate) header: Header,
    pub(super) replications: u64,
    pub(super) scenarios: Vec<ScenarioResult>,
    pub(super) failures: Vec<Failure>,
    pub(super) missing: Vec<RunId>,
    pub(super) warnings: Vec<String>,
    pub(super) is_precise: Option<bool>,
    /// One of the shards that it was merged from, if they were all dealt alike.
    pub(super) deal: Option<Shard>,
    pub(super) periods: Vec<Range<f64>>,
    #[doc(hidden)]
    pub headlines: Vec<Headline>,
    /// Whether its metrics have been chosen by name.
    pub(super) is_narrowed: bool,
    /// Why a derived metric is missing, if one is.
    pub(super) undefined: Option<String>,
    /// If it has input error.
    pub(super) runs_per_resample: Option<u64>,
}

/// One scenario's part of a [`Study`].
#[derive(Clone, Debug, PartialEq)]
pub struct ScenarioResult {
    pub(super) label: String,
    /// Every parameter, by its flag's name.
    #[doc(hidden)]
    pub params: Map<String, Value>,
    pub(super) replications: Vec<u64>,
    pub(super) metrics: Vec<Metric>,
    pub(super) flatters: bool,
}

/// One metric in one scenario.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Metric {
    /// Its name, as in [`Report::metrics`](meanwhile::Report::metrics).
    pub name: String,
    /// Whether it is in the model's unit of time.
    pub is_time: bool,
    /// What it is: its monitor, its statistic and whose it is. If it is only in runs that an earlier release
    /// stored, this is inferred from its name.
    pub info: MetricInfo,
    /// Its value in each of [the scenario's replications](ScenarioResult::replications). A counter,
    /// a level, or a tally's count or total, that a run never used is 0; anything else that it lacks is `None`. So is the figure of a
    /// stored run whose meaning has since been corrected, where the study has newer runs too.
    pub values: Vec<Option<f64>>,
    /// Its mean over the replications that had data, if any did.
    pub estimate: Option<Estimate>,
    /// This scenario less the first, paired by replication. The first scenario has none.
    pub difference: Option<Estimate>,
    /// The figure of all the replications' data together: the mean of all patients, say, rather than of
    /// the days' means. Its interval takes only the replications as independent. A count is for one
    /// replication, and an extreme has no interval.
    pub pooled: Option<Estimate>,
    /// The same in each of the study's [periods](Study::periods).
    pub periods: Vec<Option<Estimate>>,
    /// The range in which its value in a single run falls, at the study's confidence, if that was
    /// [asked for](crate::Experiment::spread) and two runs or more had data.
    pub spread: Option<Interval>,
    /// Where the real system's `estimate` lies, if [input error](crate::Experiment::input_error) was asked for.
    pub input_error: Option<InputError>,
    /// The same for its `difference`.
    pub difference_input_error: Option<InputError>,
    /// The same for its `pooled` figure, unless that is an extreme.
    pub pooled_input_error: Option<Interval>,
    /// Its expression, if it was [defined](crate::Experiment::define) and not measured.
    pub definition: Option<String>,
    /// Whether such an expression has a metric that can flatter.
    pub(crate) rests_on_times: bool,
    /// A period that ends after this lacks its longest waits or stays, which outlasted the run.
    pub(crate) whole_until: Option<f64>,
    /// Whether a short account shows it: a mean, or a counter or ratio that is not always zero.
    pub(crate) is_headline: bool,
}

/// An interval that takes in both the simulation's noise and what the inputs' data leave unknown.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputError {
    /// At the study's confidence.
    pub interval: Interval,
    /// Each parameter that comes from data, and its share of the variance that the data cause, the largest
    /// first. The shares sum to 1, or are all zero if no input stands out from the noise.
    pub sources: Vec<(String, f64)>,
}

impl InputError {
    /// The parameter that most needs more data, and its share.
    pub fn main_source(&self) -> Option<(&str, f64)> {
        self.sources.first().filter(|it| it.1 > 0.0).map(|(name, share)| (&**name, *share))
    }
}

/// A run that gave no figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// Its place in [`Study::scenarios`].
    pub scenario: usize,
    /// Its replication's number.
    pub replication: u64,
    /// What went wrong.
    pub error: String,
    /// The shell command that makes this run alone.
    pub command: String,
}

impl Study {
    /// In the order in which they were given. There is at least one, and all have the same metrics
    /// in the same order.
    pub fn scenarios(&self) -> &[ScenarioResult] {
        &self.scenarios
    }

    /// How many replications of each scenario the study has, counting any that failed or are
    /// missing.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// The start and the end of each period, if the study has [periods](crate::Experiment::period).
    pub fn periods(&self) -> &[Range<f64>] {
        &self.periods
    }

    /// The level of its intervals, such as 0.95.
    pub fn confidence(&self) -> f64 {
        self.header.plan.confidence
    }

    /// The runs that failed, which the estimates leave out.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// Whether no run failed and none is missing.
    pub fn is_complete(&self) -> bool {
        self.failures.is_empty() && self.missing.is_empty()
    }

    /// Whether the [`precision`](crate::Experiment::precision) was reached, if one was asked for.
    pub fn is_precise(&self) -> Option<bool> {
        self.is_precise
    }

    /// Reasons to doubt the figures, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The shell command that repeats the study, in a program made of the model with `meanwhile-lab`.
    pub fn command(&self) -> &str {
        &self.header.plan.command
    }

    /// How many runs neither ended nor failed, as in a study that was cancelled.
    pub fn missing_runs(&self) -> usize {
        self.missing.len()
    }
}

#[doc(hidden)]
impl Study {
    pub fn settings(&self) -> &Map<String, Value> {
        &self.header.settings
    }

    pub fn unit(&self) -> &str {
        &self.header.unit
    }

    /// Which of `count` shards have a run that failed or is missing.
    pub fn shards_to_run(&self, count: u64) -> Vec<u64> {
        let deal = Shard::new(1, count).balanced(self.scenarios.len());
        let failed = self
            .failures
            .iter()
            .map(|it| RunId { scenario: it.scenario, replication: it.replication });
        distinct(failed.chain(self.missing.clone()).map(|id| self.header.shard_of(id, deal).index))
    }

    /// An error for the first of `words` that chooses no metric.
    pub(crate) fn check_metrics(&self, words: &[String]) -> Result<()> {
        let known =
            self.scenarios[0].metrics.iter().map(|metric| &*metric.name).collect::<Vec<_>>();
        match words
            .iter()
            .find(|word| !known.is_empty() && !known.iter().any(|it| chooses(word, it)))
        {
            Some(word) => Err(Error::input(format!(
                "no run has a metric \"{word}\". {}",
                suggest_metrics(word, known)
            ))),
            None => Ok(()),
        }
    }

    /// The place of the metric of this name, or of the mean of the monitor of this name.
    pub(crate) fn place_of(&self, name: &str) -> Result<usize> {
        let metrics = &self.scenarios[0].metrics;
        let is_mean = |it: &Metric| it.info.monitor == name && it.info.statistic == Statistic::Mean;
        let place =
            metrics.iter().position(|it| it.name == name).or(metrics.iter().position(is_mean));
        place.ok_or_else(|| {
            let others = suggest_metrics(name, metrics.iter().map(|it| &*it.name).collect());
            Error::input(printable(&format!("no run has a metric \"{name}\". {others}")))
        })
    }

    /// An error for the first of the scenario's measures that brought nothing.
    pub fn check_measures(&self, scenario: &Scenario) -> Result<()> {
        let metrics = || self.scenarios[0].metrics.iter().map(|metric| &metric.info);
        let lacking = scenario.measures.expected.iter().find(|expected| {
            !metrics().any(|it| {
                it.statistic == expected.statistic && chooses(&expected.pattern, &it.name)
            })
        });
        let Some(lacking) = lacking.filter(|_| metrics().len() > 0) else { return Ok(()) };
        let monitors =
            metrics().filter(|it| it.statistic == Statistic::Mean).map(|it| &*it.monitor);
        let others = suggest_metrics(&lacking.monitor, monitors.collect());
        Err(Error::input(format!("{}. {others}", lacking.complaint)))
    }

    /// An error for the first derived metric that the runs could not give.
    pub fn check_definitions(&self) -> Result<()> {
        self.undefined.as_ref().map_or(Ok(()), |why| Err(Error::input(why)))
    }

    /// What to say of any of the model's headlines that no run has.
    pub fn lost_headlines(&self) -> impl Iterator<Item = String> {
        let lost = self
            .headlines
            .iter()
            .filter_map(|it| self.check_metrics(std::slice::from_ref(&it.metric)).err());
        lost.map(|why| format!("a headline is left out, since {why}"))
    }

    /// Keeps only the metrics that `names` choose, and makes them headlines.
    pub fn choose_metrics(&mut self, names: &[String]) -> Result<()> {
        self.check_metrics(names)?;
        let known = self.scenarios[0].metrics.iter().map(|metric| metric.name.clone());
        let chosen =
            HashSet::<_>::from_iter(known.filter(|it| names.iter().any(|name| chooses(name, it))));
        self.is_narrowed = !names.is_empty();
        for scenario in self.scenarios.iter_mut().filter(|_| !names.is_empty()) {
            scenario.metrics.retain(|metric| chosen.contains(&metric.name));
            scenario.metrics.iter_mut().for_each(|metric| metric.is_headline = true);
        }
        Ok(())
    }

    /// An error that names the runs that failed or are missing, if there are any.
    pub fn check_complete(&self) -> Result<()> {
        let parts = [self.failures_text(), self.missing_text()];
        let text = parts.into_iter().flatten().collect::<Vec<_>>().join("\n");
        let kind = if self.failures.is_empty() { ErrorKind::System } else { ErrorKind::Model };
        if text.is_empty() { Ok(()) } else { Err(Error::new(kind, text)) }
    }

    /// An error if a run failed, for an analysis that then gives no figures.
    pub(crate) fn check_for_verdict(&self) -> Result<()> {
        let text = self.failures_after("there is no answer, because of");
        text.map_or(Ok(()), |text| Err(Error::new(ErrorKind::Model, text)))
    }

    pub fn failures_text(&self) -> Option<String> {
        self.failures_after("the figures leave out")
    }

    fn failures_after(&self, opening: &str) -> Option<String> {
        let (shown, rest) = self.failures.split_at(self.failures.len().min(FAILURES_SHOWN));
        let mut text = format!("{opening} {} that failed:", counted(self.failures.len(), "run"));
        for Failure { scenario, replication, error, command } in shown {
            let [label, error, command] =
                [&self.scenarios[*scenario].label, error, command].map(|text| printable(text));
            text += &format!("\n  {label}, replication {replication}: {error}");
            text += &format!("\n    replay it with: {command}");
        }
        if !rest.is_empty() {
            let ids =
                rest.iter().map(|f| RunId { scenario: f.scenario, replication: f.replication });
            text += &format!("\nThe others are:{}", describe_runs(&self.header, ids.collect()));
        }
        (!shown.is_empty()).then_some(text)
    }

    fn missing_text(&self) -> Option<String> {
        let runs = describe_runs(&self.header, self.missing.clone());
        let mend = match self.deal {
            Some(deal) => {
                let shards = self.missing.iter().map(|id| self.header.shard_of(*id, deal));
                let shards = distinct(shards);
                let noun = if shards.len() == 1 { "shard" } else { "shards" };
                let shards = abridged(shards.iter().map(Shard::to_string), ", ");
                format!("Run {noun} {shards} again, or submit the study again")
            }
            None => "Give the study's command again. It goes on from one results file, in which \
                     `merge` can gather several"
                .to_owned(),
        };
        let count = self.missing.len();
        (count > 0).then(|| format!("{} missing:{runs}\n{mend}", counted(count, "run")))
    }
}

impl ScenarioResult {
    /// What sets it apart, such as `servers=3`, or its name in a table.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The numbers of the replications that gave figures, in order.
    pub fn replications(&self) -> &[u64] {
        &self.replications
    }

    /// Every metric that any run of the study had, in order of first use.
    pub fn metrics(&self) -> &[Metric] {
        &self.metrics
    }

    /// The metric of this name, such as `barber.wait.mean`.
    pub fn metric(&self, name: &str) -> Option<&Metric> {
        self.metrics.iter().find(|metric| metric.name == name)
    }

    /// A metric's [`estimate`](Metric::estimate).
    pub fn estimate(&self, name: &str) -> Option<Estimate> {
        self.metric(name)?.estimate
    }

    /// A metric's [`pooled`](Metric::pooled) figure.
    pub fn pooled(&self, name: &str) -> Option<Estimate> {
        self.metric(name)?.pooled
    }

    /// Whether its waits and times leave out so many who were still inside that they mislead. The
    /// study's warnings say more.
    pub fn flatters(&self) -> bool {
        self.flatters
    }

    /// A metric's [`difference`](Metric::difference) from the first scenario.
    pub fn difference(&self, name: &str) -> Option<Estimate> {
        self.metric(name)?.difference
    }
}

impl Metric {
    /// With no figures.
    pub(super) fn new(info: MetricInfo) -> Self {
        Self {
            name: info.name.clone(),
            is_time: info.quantity() == Quantity::Time,
            info,
            values: Vec::new(),
            estimate: None,
            difference: None,
            pooled: None,
            periods: Vec::new(),
            spread: None,
            input_error: None,
            difference_input_error: None,
            pooled_input_error: None,
            definition: None,
            rests_on_times: false,
            whole_until: None,
            is_headline: false,
        }
    }

    /// The part of `interval` that its values can take.
    pub(crate) fn bounded(&self, interval: Interval) -> Interval {
        if self.info.quantity() == Quantity::Share { interval.of_share() } else { interval }
    }

    /// Whether it is too good when many are still inside.
    #[doc(hidden)]
    pub fn can_flatter(&self) -> bool {
        self.is_time || self.rests_on_times || self.info.statistic == Statistic::Within
    }

    #[doc(hidden)]
    pub fn is_cut_short(&self, period: &Range<f64>) -> bool {
        self.whole_until.is_some_and(|time| period.end > time)
    }

    /// The pooled figure, unless that is just the mean again.
    pub(crate) fn other_pooled(&self) -> Option<Estimate> {
        let Some(Estimate { mean, .. }) = self.estimate else { return self.pooled };
        self.pooled.filter(|pooled| (pooled.mean - mean).abs() > 1e-9 * mean.abs())
    }
}
