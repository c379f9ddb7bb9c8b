//! What a user asks of a study.

use super::setters::{Edits, setters};
use super::{Sweep, Variant};
use crate::base::{Error, Result, percent};
use crate::data::Format;
use crate::model::{self, Built, ModelInfo, Params, Scenario, Wishes};
use crate::results::{self, Shard};
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

/// A study to be run: replications of one or more scenarios.
///
/// Every scenario sees the same random numbers in the same replication, and the answer does not
/// depend on the number of threads.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::Experiment;
///
/// fn bank() {
///     let tellers = Resource::new("tellers", param("tellers", 2));
///     spawn("door", async move {
///         loop {
///             pause(stream("arrivals").exponential(3)).await;
///             spawn("customer", tellers.acquire().work(stream("service").exponential(5)));
///         }
///     });
/// }
///
/// let study = Experiment::from_fn(bank).until(480).vary("tellers", [2, 3]).replications(20).run()?;
///
/// let change = study.scenarios()[1].difference("tellers.wait.mean").unwrap();
/// assert!(change.mean < 0.0 && !change.covers(0.0));
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an experiment does nothing until `run` is called"]
pub struct Experiment {
    /// This lacks the `edits`. See [`Self::settled`].
    pub(crate) base: Scenario,
    edits: Option<Box<Edits>>,
    pub(crate) sweeps: Vec<Sweep>,
    pub(crate) table: Option<PathBuf>,
    pub(crate) table_format: Format,
    /// In place of those two, for an analysis that makes its own scenarios.
    pub(crate) variants: Option<Vec<Variant>>,
    /// That of such an analysis.
    pub(crate) command: Option<String>,
    pub(crate) replications: Option<u64>,
    pub(crate) precision: Vec<(String, Precision)>,
    pub(crate) max_replications: Option<u64>,
    pub(crate) confidence: f64,
    pub(crate) definitions: Vec<(String, String)>,
    pub(crate) spread: bool,
    pub(crate) input_error: bool,
    pub(crate) threads: Option<usize>,
    pub(crate) out: Option<PathBuf>,
    pub(crate) reuse: Option<PathBuf>,
    pub(crate) shard: Option<Shard>,
    /// Whether the study has each run's own figures, as against only its answers.
    pub(crate) keeps_values: bool,
    pub(super) expected: Option<Expected>,
}

/// Words that should choose metrics, and whom to tell early on if one does not.
pub(super) type Expected = (Vec<String>, fn(&str));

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
    /// Enough for several runs to fall beyond each end of a 95% range.
    pub(super) const MANY_REPLICATIONS: u64 = 200;
    pub(super) const MAX_REPLICATIONS: u64 = 1_000;
    pub(super) const CONFIDENCE: f64 = 0.95;

    /// Ten replications of `scenario`, starting from its own, on every core.
    pub fn new(scenario: Scenario) -> Self {
        Self {
            base: scenario,
            edits: None,
            sweeps: Vec::new(),
            table: None,
            table_format: Format::new(),
            variants: None,
            command: None,
            replications: None,
            precision: Vec::new(),
            max_replications: None,
            confidence: Self::CONFIDENCE,
            definitions: Vec::new(),
            spread: false,
            input_error: false,
            threads: None,
            out: None,
            reuse: None,
            shard: None,
            keeps_values: true,
            expected: None,
        }
    }

    /// Ten replications of the model that `build` makes, on every core.
    ///
    /// `build` is called inside a new simulation for each run, perhaps on several threads at once. It is
    /// also called a few times beforehand, to list the [parameters](meanwhile::param()) that it asks for.
    pub fn from_fn<B: Built>(build: impl Fn() -> B + Send + Sync + 'static) -> Self {
        let model = Arc::new(ModelInfo { name: "model".to_owned(), ..ModelInfo::default() });
        let scenario =
            Scenario::new(model, model::from_fn(build), Params::default(), Wishes::default());
        Self::new(scenario.expect("the defaults are sound")).edit(|it| it.discovers = true)
    }

    setters!();

    pub(crate) fn edit(mut self, change: impl FnOnce(&mut Edits)) -> Self {
        change(self.edits.get_or_insert_with(|| Box::new(Edits::of(&self.base))));
        self
    }

    /// The scenario from which the others are varied, for a single run or a [`LongRun`](crate::LongRun).
    ///
    /// # Errors
    /// If a setting or a parameter is wrong.
    pub fn base(&self) -> Result<Scenario, Error> {
        self.edits.as_ref().map_or_else(|| Ok(self.base.clone()), |edits| edits.apply(&self.base))
    }

    /// The same, with its edits made. Whatever runs it starts with this.
    pub(crate) fn settled(&self) -> Result<Self> {
        Ok(Self { base: self.base()?, edits: None, ..self.clone() })
    }

    /// The same, for an analysis that has scenarios and runs of its own.
    pub(crate) fn of_one_scenario(&self, verb: &str) -> Result<Self> {
        let unfit = [
            ("vary", !self.sweeps.is_empty()),
            ("scenarios", self.table.is_some()),
            ("precision", !self.precision.is_empty()),
            ("shard", self.shard.is_some()),
            ("spread", self.spread),
            ("input-error", self.input_error),
        ];
        match unfit.into_iter().find(|(_, is_given)| *is_given) {
            Some((name, _)) => {
                Err(Error::input(format!("`{verb}` takes no {}. Drop it", self.setting(name))))
            }
            None => self.settled(),
        }
    }

    /// The words of the command for another `verb`, which has these settings and flags of its `own`.
    pub(crate) fn words<'a>(
        &self,
        verb: &str,
        own: impl Iterator<Item = (&'a str, String)>,
    ) -> Vec<String> {
        let model = &self.base.model;
        let own = own.map(|(name, value)| format!("{}={value}", model.flag(name)));
        [model.word(), verb.to_owned()]
            .into_iter()
            .chain(self.args().into_iter().skip(1))
            .chain(own)
            .collect()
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

    /// Adds a metric that is worked out from parameters, metrics and earlier definitions, with `+ - * /` and
    /// brackets. Its [pooled](crate::Metric::pooled) figure is its value at theirs, so a ratio is one of sums.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    /// use meanwhile_study::Experiment;
    ///
    /// let shift = Experiment::from_fn(|| counter("parts").add(20 * param("staff", 2)));
    /// let study = shift.define("unit_cost", "(staff * 160 + 80) / parts").run()?;
    /// assert_eq!(study.scenarios()[0].pooled("unit_cost").unwrap().mean, 10.0);
    /// # Ok::<(), meanwhile_study::Error>(())
    /// ```
    pub fn define(mut self, name: impl AsRef<str>, expression: impl Into<String>) -> Self {
        self.definitions.push((name.as_ref().trim().to_owned(), expression.into()));
        self
    }

    /// Whether to give each metric's [`spread`](crate::Metric::spread): the range in which single runs fall.
    /// The default number of replications is then 200.
    pub fn spread(self, spread: bool) -> Self {
        Self { spread, ..self }
    }

    /// Whether to give each metric's [`input_error`](crate::Metric::input_error): an interval that also takes in
    /// what the data behind `samples(..)`, `fitted(..)` and fitted rates leave unknown. Each scenario then has
    /// from 500 to 8,000 more runs, and the default number of replications is 200.
    pub fn input_error(self, input_error: bool) -> Self {
        Self { input_error, ..self }
    }

    /// Tries each value of a parameter. A value is printed, and parsed as the type that the model asks
    /// for. Several calls give every combination, and the last parameter changes fastest.
    pub fn vary(
        mut self,
        parameter: impl Into<String>,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Self {
        let values = values.into_iter().take(Self::MAX_SCENARIOS + 1);
        let values = values.map(|value| value.to_string()).collect::<Vec<_>>();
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
    /// unless they failed. A few of them are replayed first, and the file is refused if they now come out
    /// otherwise.
    pub fn out(self, file: impl Into<PathBuf>) -> Self {
        Self { out: Some(file.into()), ..self }
    }

    /// Takes the runs that this results file has from it, and leaves it as it is.
    pub fn reuse(self, file: impl Into<PathBuf>) -> Self {
        Self { reuse: Some(file.into()), ..self }
    }

    /// Makes only one of `count` parts of the study, numbered from 1. It needs an
    /// [`out`](Self::out) of its own, for [`Study::merge`](crate::Study::merge) to read.
    pub fn shard(self, index: u64, count: u64) -> Self {
        Self { shard: Some(Shard::new(index, count)), ..self }
    }
}

#[doc(hidden)]
impl Experiment {
    /// [`Self::vary`], as it was typed.
    pub fn sweep(mut self, sweep: Sweep) -> Self {
        self.sweeps.push(sweep);
        self
    }

    /// For a host that will itself check that these words and the scenario's measures bring metrics.
    pub fn expect(self, words: Vec<String>, warn: fn(&str)) -> Self {
        Self { expected: Some((words, warn)), ..self }
    }

    pub fn keep_values(self, keeps_values: bool) -> Self {
        Self { keeps_values, ..self }
    }

    /// The arguments that give the same answer, starting with the verb.
    pub fn args(&self) -> Vec<String> {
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
            .chain(
                self.definitions.iter().map(|(name, it)| ("define", Some(format!("{name}={it}")))),
            )
            .filter_map(|(name, value)| Some(format!("{}={}", self.base.model.flag(name), value?)))
            .chain(self.spread.then(|| self.base.model.flag("spread")))
            .chain(self.input_error.then(|| self.base.model.flag("input-error")));
        ["experiment".to_owned()].into_iter().chain(self.base.args()).chain(own).collect()
    }

    pub(crate) fn setting(&self, name: &str) -> String {
        self.base.model.setting(name)
    }
}
