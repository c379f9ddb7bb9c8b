//! A model with all its parameters and settings chosen.

use super::build::Build;
use super::info::ModelInfo;
use super::measures::Measures;
use super::params::Params;
use super::run::Run;
use super::settings::Settings;
use super::wishes::Wishes;
use crate::base::{Error, ErrorKind, Result, pasteable};
use meanwhile::{Report, Sim, SimBuilder};
use serde_json::{Map, Value, json};
use std::fmt;
use std::sync::Arc;

/// A model with its parameters and settings chosen, ready to run on any thread.
///
/// [`Experiment::base`](crate::Experiment::base) gives one, and so does `Model::scenario` in `meanwhile-lab`.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::Experiment;
///
/// let oven = Experiment::from_fn(|| {
///     spawn("loaf", Resource::new("oven", 1).acquire().work(param("minutes", 40)));
/// });
/// let scenario = oven.unit(TimeUnit::Minute).param("minutes", 30).until("2h").base()?;
/// assert_eq!(scenario.run()?.metric("oven.utilisation"), Some(0.25));
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone)]
pub struct Scenario {
    #[doc(hidden)]
    pub model: Arc<ModelInfo>,
    #[doc(hidden)]
    pub params: Params,
    #[doc(hidden)]
    pub settings: Settings,
    #[doc(hidden)]
    pub measures: Arc<Measures>,
    /// What gave the settings and the measures.
    pub(crate) wishes: Arc<Wishes>,
    pub(crate) build: Arc<dyn Build>,
}

impl Scenario {
    /// The same scenario in another replication, which has random streams of its own.
    #[must_use]
    pub fn replication(&self, replication: u64) -> Self {
        Self { settings: Settings { replication, ..self.settings }, ..self.clone() }
    }

    /// Runs it once, through any warm-up, to its end.
    ///
    /// # Errors
    /// If the model cannot be built, fails, or ends in a deadlock.
    pub fn run(&self) -> Result<Report, Error> {
        let mut run = self.start()?;
        run.advance(None)?;
        let mut report = run.sim.report();
        for warning in run.unlisted_params() {
            report.warnings.push(warning.text.clone());
            report.warning_details.push(warning);
        }
        deadlock_error(&report).map(|()| report)
    }

    /// A simulation with the model built in it, at time zero, for a host that drives it itself.
    /// The end and the warm-up are then up to that host. [`Sim::stores`], [`Sim::ports`] and the like give it
    /// handles on what the model made.
    ///
    /// # Errors
    /// If the model cannot be built.
    pub fn sim(&self) -> Result<Sim, Error> {
        Ok(self.start()?.sim)
    }
}

#[doc(hidden)]
impl Scenario {
    pub fn new(
        model: Arc<ModelInfo>,
        build: Arc<dyn Build>,
        params: Params,
        wishes: Wishes,
    ) -> Result<Self> {
        let settings =
            Settings::new(&wishes, (model.unit, &model.defaults), &|name| model.setting(name))?;
        let measures = Arc::new(Measures::new(&wishes, &model, &settings)?);
        Ok(Self { model, params, settings, measures, wishes: Arc::new(wishes), build })
    }

    pub fn start(&self) -> Result<Run> {
        self.start_with(false, &|_| ())
    }

    /// Builds the model. `prepare` sees the simulation first, so that observers miss nothing.
    pub fn start_with(&self, is_detailed: bool, prepare: &dyn Fn(&Sim)) -> Result<Run> {
        let builder =
            self.params.set().fold(self.sim_builder(), |all, (name, text)| all.param(name, text));
        let sim = builder.detailed(is_detailed).build();
        prepare(&sim);
        let built = self.build_in(&sim);
        // Listing them also keeps a run with no report quiet about any that was set in vain.
        self.params.check_defaults(&sim.params()).and(built)?;
        Ok(Run::new(sim, self.settings, self.params.clone()))
    }

    /// It has no parameter set.
    pub(super) fn sim_builder(&self) -> SimBuilder {
        let Settings { seed, replication, start, close, .. } = self.settings;
        let builder = Sim::builder().seed(seed).replication(replication).unit(self.model.unit);
        let builder = start.into_iter().fold(builder, SimBuilder::start);
        let builder = close.into_iter().fold(builder, SimBuilder::close);
        let ties = self.settings.ties_for_run(self.build.ties());
        self.measures.ask(builder).ties(ties).param_cache(&self.model.cache)
    }

    pub(super) fn build_in(&self, sim: &Sim) -> Result<()> {
        sim.try_enter(|| self.build.build())?.map_err(Error::input)
    }

    /// The same scenario with some parameters changed, each by name to a value as it would be typed.
    pub fn with(&self, changes: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Self> {
        self.with_params(self.params.with(changes, &self.model)?)
    }

    /// The same scenario with each input that comes from data on the resample of this number.
    pub(crate) fn resampled(&self, number: u64) -> Result<Self> {
        let mut params = self.params.clone();
        for param in Arc::make_mut(&mut params.list) {
            let values = param.values.iter().zip(&param.inputs);
            let values = Vec::from_iter(values.map(|(text, input)| input.resampled(text, number)));
            if param.inputs.iter().any(|it| it.data_size().is_some()) {
                param.set(&values, &self.model)?;
            }
        }
        self.with_params(params)
    }

    fn with_params(&self, params: Params) -> Result<Self> {
        let mut changed = Self { params, ..self.clone() };
        if let Some((fields, build)) = self.build.with_args(changed.params.args()).transpose()? {
            (changed.params.list, changed.build) = (fields.into(), build);
        }
        Ok(changed)
    }

    /// Whether the model has a parameter with no default, which every command must then be given.
    pub fn has_required_parameters(&self) -> bool {
        self.build.with_args(Vec::new()).is_some_and(|it| it.is_err())
    }

    /// The arguments that give this scenario, leaving out defaults.
    pub fn args(&self) -> Vec<String> {
        let model = &*self.model;
        let settings = self.settings.args((model.unit, &model.defaults), &|name| model.flag(name));
        [self.params.args(), settings, self.measures.args.clone()].concat()
    }

    /// The shell command that repeats this run.
    pub fn command_line(&self) -> String {
        pasteable([self.model.word()].into_iter().chain(self.args()))
    }

    /// How every JSON output about one scenario starts.
    pub fn document(&self, format: &str, version: u32) -> Value {
        json!({
            "format": format,
            "version": version,
            "model": self.model.name,
            "unit": self.model.unit.symbol(),
            "params": self.params.json(),
            "settings": self.settings_json(),
        })
    }

    pub fn settings_json(&self) -> Map<String, Value> {
        let mut settings =
            self.settings.json(self.build.ties()).as_object().cloned().unwrap_or_default();
        self.measures.record_in(&mut settings);
        settings
    }
}

/// Figures from a run with agents stuck in it are no answer.
pub fn deadlock_error(report: &Report) -> Result<()> {
    let error =
        |cycle| Error::new(ErrorKind::Model, format!("at time {}: deadlock: {cycle}", report.time));
    report.deadlocks.first().map(error).map_or(Ok(()), Err)
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scenario")
            .field("model", &self.model.name)
            .field("args", &self.args())
            .finish()
    }
}
