//! What a user asks of a study.

use super::Sweep;
use crate::base::{List, percent};
use crate::data::Format;
use crate::model::Scenario;
use crate::study::results::{self, Shard};
use std::fmt::Display;
use std::path::PathBuf;

/// A study to be run: the library's form of `MODEL experiment`.
///
/// Every scenario sees the same random numbers in the same replication, and the answer does not
/// depend on the number of threads.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_lab::{Experiment, Model, clap};
///
/// #[derive(clap::Args)]
/// struct Bank {
///     #[arg(long, default_value_t = 2)]
///     tellers: usize,
/// }
///
/// let model = Model::new("bank", |bank: &Bank| {
///     let tellers = Resource::new("tellers", bank.tellers);
///     spawn("door", async move {
///         loop {
///             pause(stream("arrivals").exponential(3)).await;
///             spawn("customer", tellers.acquire().work(stream("service").exponential(5)));
///         }
///     });
/// });
/// let day = model.scenario(["--until=480"])?;
/// let study = Experiment::new(day).vary("tellers", [2, 3]).replications(20).run()?;
///
/// let change = study.scenarios()[1].difference("tellers.wait.mean").unwrap();
/// assert!(change.mean < 0.0 && !change.covers(0.0));
/// # Ok::<(), meanwhile_lab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an experiment does nothing until `run` is called"]
pub struct Experiment {
    pub(crate) base: Scenario,
    pub(crate) sweeps: Vec<Sweep>,
    pub(crate) table: Option<PathBuf>,
    pub(crate) table_format: Format,
    pub(crate) replications: Option<u64>,
    pub(crate) precision: Vec<(String, Precision)>,
    pub(crate) max_replications: Option<u64>,
    pub(crate) confidence: f64,
    pub(crate) threads: Option<usize>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) reuse: Option<PathBuf>,
    pub(crate) shard: Option<Shard>,
    /// Whether the study has each run's own figures, as against only its answers.
    pub(crate) keeps_values: bool,
    /// Words that should choose metrics, and whom to tell early on if one does not.
    pub(crate) expected: (Vec<String>, fn(&str)),
}

/// The half-width of a confidence interval that is narrow enough.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// In the metric's own unit.
    Absolute(f64),
    /// As a share of the mean: 0.02 for 2%.
    Relative(f64),
}

impl Experiment {
    /// The most scenarios that a study can have.
    pub const MAX_SCENARIOS: usize = results::MAX_SCENARIOS;

    /// The most runs, scenarios times replications, that a study can have.
    pub const MAX_RUNS: u64 = results::MAX_RUNS;

    pub(super) const REPLICATIONS: u64 = 10;
    pub(super) const MAX_REPLICATIONS: u64 = 1_000;
    pub(super) const CONFIDENCE: f64 = 0.95;

    /// Ten replications of `scenario`, starting from its own, on every core.
    pub fn new(scenario: Scenario) -> Self {
        Self {
            base: scenario,
            sweeps: Vec::new(),
            table: None,
            table_format: Format::new(),
            replications: None,
            precision: Vec::new(),
            max_replications: None,
            confidence: Self::CONFIDENCE,
            threads: None,
            out: None,
            reuse: None,
            shard: None,
            keeps_values: true,
            expected: (Vec::new(), |_| ()),
        }
    }

    /// How many times to run each scenario. With a [`precision`](Self::precision), the least number.
    pub fn replications(self, replications: u64) -> Self {
        Self { replications: Some(replications), ..self }
    }

    /// Adds replications until this metric is this precise in every scenario. Each call adds a goal.
    pub fn precision(mut self, metric: impl Into<String>, precision: Precision) -> Self {
        self.precision.push((metric.into(), precision));
        self
    }

    /// Where to give up on the [`precision`](Self::precision). The default is 1,000.
    pub fn max_replications(self, cap: u64) -> Self {
        Self { max_replications: Some(cap), ..self }
    }

    /// The level of every interval, from 0.5 to 0.9999. The default is 0.95.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Tries each value of a parameter, written as on the command line. Several calls give every
    /// combination, and the last parameter changes fastest.
    pub fn vary(
        mut self,
        parameter: impl Into<String>,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Self {
        let values = values.into_iter().take(Self::MAX_SCENARIOS + 1);
        let values = values.map(|value| value.to_string()).list();
        self.sweeps.push(Sweep { parameter: parameter.into(), values, typed: None });
        self
    }

    /// Takes scenarios from a CSV file, with a column for each parameter that changes and a row for
    /// each scenario. A column called `scenario` names them. A blank cell changes nothing.
    pub fn scenarios(self, table: impl Into<PathBuf>) -> Self {
        Self { table: Some(table.into()), ..self }
    }

    /// Settles what the file of [`scenarios`](Self::scenarios) leaves open.
    pub fn scenarios_format(self, table_format: Format) -> Self {
        Self { table_format, ..self }
    }

    /// How many runs to make at once. The default is one for each core that the process may use.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Records each run in a results file as it ends. Runs that the file has are not made again,
    /// unless they failed.
    pub fn out(self, file: impl Into<PathBuf>) -> Self {
        Self { out: Some(file.into()), ..self }
    }

    /// Makes only one of `count` parts of the study, numbered from 1. It needs an
    /// [`out`](Self::out) of its own, for [`Study::merge`](crate::Study::merge) to read.
    pub fn shard(self, index: u64, count: u64) -> Self {
        Self { shard: Some(Shard::new(index, count)), ..self }
    }

    /// The arguments that give the same answer, starting with the verb.
    pub(crate) fn args(&self) -> Vec<String> {
        let precision = self.precision.iter().map(|(metric, precision)| match *precision {
            Precision::Absolute(width) => format!("{metric}={width}"),
            Precision::Relative(share) => format!("{metric}={}", percent(share)),
        });
        let values = [
            ("scenarios", self.table.as_ref().map(|path| path.display().to_string())),
            ("scenarios-format", Some(self.table_format.words()).filter(|words| !words.is_empty())),
            ("replications", self.replications.map(|count| count.to_string())),
            ("max-replications", self.max_replications.map(|count| count.to_string())),
            ("confidence", (self.confidence != Self::CONFIDENCE).then(|| percent(self.confidence))),
        ];
        let sweeps = self.sweeps.iter().map(|sweep| ("vary", Some(sweep.to_string())));
        let own = sweeps
            .chain(values)
            .chain(precision.map(|goal| ("precision", Some(goal))))
            .filter_map(|(name, value)| Some(format!("{}={}", self.flag(name), value?)));
        ["experiment".to_owned()].into_iter().chain(self.base.args()).chain(own).list()
    }

    pub(crate) fn flag(&self, name: &str) -> String {
        self.base.program.flag(name)
    }
}
