//! A model with all its parameters and settings chosen.

use super::measures::Measures;
use super::{Build, Params, Program, Run, Settings, argument_error, configured};
use crate::base::{Error, ErrorKind, List, Result, pasteable};
use clap::ArgMatches;
use meanwhile::{Report, Sim, SimBuilder};
use serde_json::{Map, Value, json};
use std::fmt;
use std::sync::Arc;

/// A [`Model`](crate::Model) with its parameters and settings chosen, ready to run on any thread.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_lab::{Model, clap};
///
/// #[derive(clap::Args)]
/// struct Oven {
///     #[arg(long, default_value_t = 40)]
///     minutes: u32,
/// }
///
/// let model = Model::new("oven", |oven: &Oven| {
///     spawn("loaf", Resource::new("oven", 1).acquire().work(oven.minutes));
/// });
/// let report = model.unit(TimeUnit::Minute).scenario(["--minutes=30", "--until=2h"])?.run()?;
/// assert_eq!(report.metric("oven.utilisation"), Some(0.25));
/// # Ok::<(), meanwhile_lab::Error>(())
/// ```
#[derive(Clone)]
pub struct Scenario {
    pub(crate) program: Arc<Program>,
    pub(crate) params: Params,
    pub(crate) settings: Settings,
    pub(crate) measures: Arc<Measures>,
    model: Arc<dyn Build>,
}

impl Scenario {
    pub(crate) fn parse(
        program: &Arc<Program>,
        args: impl IntoIterator<Item = String>,
    ) -> Result<Self> {
        let command = program.command(&[]).no_binary_name(true);
        let args = args.into_iter().map(Into::into).list();
        let args = [configured(program, &command, &args)?, args].concat();
        Self::from_matches(
            program,
            &command.try_get_matches_from(args).map_err(|e| argument_error(&e))?,
        )
    }

    pub(crate) fn from_matches(program: &Arc<Program>, matches: &ArgMatches) -> Result<Self> {
        let defaults = (program.unit, &program.defaults);
        let settings = Settings::read(matches, defaults, &|name| program.flag(name))?;
        let measures =
            Arc::new(Measures::read(matches, defaults, &settings, &|name| program.flag(name))?);
        Ok(Self {
            program: Arc::clone(program),
            params: Params::read(&program.declared, matches, program.unit.duration())?,
            settings,
            measures,
            model: (program.parse)(matches).map_err(|error| argument_error(&error))?,
        })
    }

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
        let report = run.sim.report();
        deadlock_error(&report).map(|()| report)
    }

    /// A simulation with the model built in it, at time zero, for a host that drives it itself.
    /// `--until` and `--warm-up` are then up to that host.
    ///
    /// # Errors
    /// If the model cannot be built.
    pub fn sim(&self) -> Result<Sim, Error> {
        Ok(self.start()?.sim)
    }

    pub(crate) fn start(&self) -> Result<Run> {
        self.start_with(false, &|_| ())
    }

    /// Builds the model. `prepare` sees the simulation first, so that observers miss nothing.
    pub(crate) fn start_with(&self, is_detailed: bool, prepare: &dyn Fn(&Sim)) -> Result<Run> {
        let Settings { seed, replication, start, close, .. } = self.settings;
        let builder = Sim::builder().seed(seed).replication(replication).unit(self.program.unit);
        let ties = self.settings.ties_for_run(self.model.ties());
        let builder = start.into_iter().fold(builder, SimBuilder::start);
        let builder = close.into_iter().fold(builder, SimBuilder::close);
        let sim = self.measures.ask(builder).ties(ties).detailed(is_detailed).build();
        prepare(&sim);
        sim.try_enter(|| self.model.build())?.map_err(Error::input)?;
        Ok(Run::new(sim, self.settings))
    }

    /// The same scenario with some parameters changed, each by name to a value as it would be typed.
    pub(crate) fn with(&self, changes: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Self> {
        let (program, refuse) = (&*self.program, |error| argument_error(&error));
        let command = program.declared.clone().no_binary_name(true).args_override_self(true);
        let matches =
            command.try_get_matches_from(self.params.args_with(changes)?).map_err(refuse)?;
        let params = Params::read(&program.declared, &matches, program.unit.duration())?;
        Ok(Self { params, model: (program.parse)(&matches).map_err(refuse)?, ..self.clone() })
    }

    /// Whether the model has a parameter with no default, which every verb must then be given.
    pub(crate) fn has_required_parameters(&self) -> bool {
        Self::parse(&self.program, []).is_err()
    }

    /// The arguments that give this scenario, leaving out defaults.
    pub(crate) fn args(&self) -> Vec<String> {
        [self.params.args(), self.settings_args()].concat()
    }

    fn settings_args(&self) -> Vec<String> {
        let program = &*self.program;
        let args =
            self.settings.args((program.unit, &program.defaults), &|name| program.flag(name));
        [args, self.measures.args.clone()].concat()
    }

    /// The shell command that repeats this run.
    pub(crate) fn command_line(&self) -> String {
        pasteable([self.program.word.clone()].into_iter().chain(self.args()))
    }

    /// How every JSON output about one scenario starts.
    pub(crate) fn document(&self, format: &str, version: u32) -> Value {
        json!({
            "format": format,
            "version": version,
            "model": self.program.name,
            "unit": self.program.unit.symbol(),
            "params": self.params.json(),
            "settings": self.settings_json(),
        })
    }

    pub(crate) fn settings_json(&self) -> Map<String, Value> {
        let mut settings =
            self.settings.json(self.model.ties()).as_object().cloned().unwrap_or_default();
        self.measures.record_in(&mut settings);
        settings
    }
}

/// Figures from a run with agents stuck in it are no answer.
pub(crate) fn deadlock_error(report: &Report) -> Result<()> {
    let error =
        |cycle| Error::new(ErrorKind::Model, format!("at time {}: deadlock: {cycle}", report.time));
    report.deadlocks.first().map(error).map_or(Ok(()), Err)
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scenario")
            .field("model", &self.program.name)
            .field("args", &self.args())
            .finish()
    }
}
