//! From a request to a study: checking it, taking up earlier results, and running the rest.

use super::choosing::{chooses, looks_like_formula, looks_mistyped, suggest_metrics};
use super::derived::{Derived, definitions};
use super::formula::Name;
use super::input_error::resamples_for;
use super::replays::check_replays;
use super::resamples::{data_inputs, resampled};
use super::rounds::MOST_RUNS;
use super::runner::{Listener, Progress, Recorder, Workers, record};
use super::sheet::Sheet;
use super::{Experiment, Precision, Study};
use crate::base::{Error, ErrorKind, Result, distinct, pasteable, printable};
use crate::model::Scenario;
use crate::results::{
    self, Goal, Header, Journal, Measured, Plan, Record, RunId, Runs, ScenarioHeader,
};
use meanwhile::Report;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

/// The most periods, over all its scenarios, that a study can have.
const MAX_PERIODS_IN_ALL: u64 = 20_000;
/// A study of more runs than this is not worth finishing for a metric that looks mistyped.
const LONG_STUDY: u64 = 200;

/// A study that has been checked and laid out.
#[doc(hidden)]
#[derive(Debug)]
pub struct Design {
    pub(super) header: Header,
    pub(super) scenarios: Vec<Scenario>,
    /// For input error: each scenario on the first resample, then each on the second, and so on.
    pub(super) resampled: Vec<Scenario>,
    pub(super) workers: Workers,
}

impl Experiment {
    /// Runs the study. A replication that fails does not stop the others, so look at
    /// [`Study::failures`].
    ///
    /// # Errors
    /// If a setting or a scenario is wrong or past a limit, or if the results file is from another
    /// study, is in use or cannot be written.
    pub fn run(&self) -> Result<Study, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// [`run`](Self::run), with a callback for progress and for cancelling.
    ///
    /// It is called on this thread, when a run has ended and about twenty times a second in any case. Once
    /// it breaks, the runs under way are abandoned. The study then has those that had ended, and is not
    /// [complete](Study::is_complete).
    ///
    /// ```
    /// use meanwhile::prelude::*;
    /// use meanwhile_study::Experiment;
    /// use std::ops::ControlFlow;
    ///
    /// let experiment = Experiment::from_fn(|| counter("runs").increment()).replications(100_000);
    /// let study = experiment.run_with(|progress| match progress.done < 10 {
    ///     true => ControlFlow::Continue(()),
    ///     false => ControlFlow::Break(()),
    /// })?;
    /// assert!(study.missing_runs() > 0);
    /// # Ok::<(), meanwhile_study::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`run`](Self::run). Cancelling while a results file is still being checked is
    /// [`ErrorKind::Interrupted`].
    pub fn run_with(
        &self,
        mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Study, Error> {
        self.settled()?.run_watched(&mut on_progress)
    }

    /// For a study whose runs are made elsewhere.
    #[doc(hidden)]
    pub fn checked_design(&self) -> Result<Design> {
        let design = self.design()?;
        design.check_scenarios().map(|()| design)
    }

    fn design(&self) -> Result<Design> {
        if self.shard.is_some() && self.out.is_none() {
            let flag = self.setting("out");
            return Err(Error::input(format!("a shard needs a results file. Add {flag} FILE")));
        } else if self.max_replications.is_some() && self.precision.is_empty() {
            return Err(Error::input(format!(
                "{} is the cap for {}. For a set number, use {}",
                self.setting("max-replications"),
                self.setting("precision"),
                self.setting("replications")
            )));
        }
        let (labels, scenarios): (Vec<_>, Vec<_>) = self.labelled_scenarios()?.into_iter().unzip();
        let describe = |(label, scenario): (String, &Scenario)| ScenarioHeader {
            label,
            params: scenario.params.json(),
        };
        let mut header = Header {
            model: self.base.model.name.clone(),
            unit: self.base.model.unit.symbol().to_owned(),
            settings: scenarios[0].settings_json(),
            exact_period: self.base.measures.exact_period(),
            scenarios: labels.into_iter().zip(&scenarios).map(describe).collect(),
            files: Default::default(),
            plan: self.plan(),
        };
        header.check().map_err(Error::input)?;
        Derived::check(&header)?;
        let periods = self.base.measures.periods(&self.base.settings) * scenarios.len() as u64;
        if periods > MAX_PERIODS_IN_ALL {
            return Err(Error::input(format!(
                "the scenarios have {periods} periods in all, and the limit is {MAX_PERIODS_IN_ALL}. Make the \
                 periods longer, or split the study"
            )));
        }
        let resampled = resampled(&scenarios, header.plan.resamples)?;
        header.plan.inputs = data_inputs(&scenarios, &resampled);
        if self.input_error {
            header.check_resamples(header.plan.resamples, MOST_RUNS)?;
            if header.plan.inputs.is_empty() {
                return Err(Error::input(format!(
                    "{} needs a parameter that comes from data, and there is none. Give a distribution as \
                     samples(FILE, COLUMN) or fitted(gamma, FILE, COLUMN), or a table of rates that `fit` wrote",
                    self.setting("input-error")
                )));
            }
        }
        if self.out.is_some() || self.reuse.is_some() {
            header.files = results::file_fingerprints(&scenarios)?;
            header.plan.build = results::build_fingerprint();
        }
        if let Some((shard, out)) = self.shard.zip(self.out.as_deref()) {
            header.plan.shard = Some(results::deal_in_use(&header, shard, out));
        }
        Ok(Design {
            header,
            scenarios,
            resampled,
            workers: Workers::new(self.threads, Self::MAX_RUNS)?,
        })
    }

    fn plan(&self) -> Plan {
        let cap = self.max_replications;
        let usual = if self.spread || self.input_error {
            Self::MANY_REPLICATIONS
        } else {
            Self::REPLICATIONS
        };
        let replications = self.replications.unwrap_or(usual.min(cap.unwrap_or(u64::MAX)));
        let mut goals = self.precision.iter().cloned().map(|(metric, precision)| {
            let (Precision::Absolute(half_width) | Precision::Relative(half_width)) = precision;
            let max_replications = cap.unwrap_or(Self::MAX_REPLICATIONS.max(replications));
            let relative = matches!(precision, Precision::Relative(_));
            Goal { metric, half_width, relative, max_replications }
        });
        let command = self
            .command
            .clone()
            .unwrap_or_else(|| pasteable(self.words("experiment", [].into_iter())));
        let Self { confidence, shard, .. } = *self;
        let (precision, more_precision) = (goals.next(), goals.collect());
        Plan {
            replications,
            precision,
            more_precision,
            confidence,
            shard,
            command,
            define: self.definitions.clone(),
            spread: self.spread,
            resamples: if self.input_error { resamples_for(confidence) } else { 0 },
            ..Plan::default()
        }
    }

    /// Once one replication is whole. A metric that it lacks may only be rare.
    pub(super) fn check_early(&self, header: &Header, runs: &Runs, total: u64) -> Result<()> {
        let mut known = distinct(runs.names());
        if !self.definitions.is_empty() && total > LONG_STUDY {
            let columns = Sheet::new(runs, &Vec::from_iter(runs.ids())).columns;
            let parameters = header.scenarios[0].params.keys().map(String::as_str);
            let names = Vec::from_iter(known.iter().copied().chain(parameters));
            let is_rare = |name: &Name| matches!(name, Name::Metric(it) if !known.contains(&&**it) && !looks_mistyped(it, &names));
            for (it, bound) in
                definitions(header, &columns)?.iter().zip(Derived::all(header, &columns)?)
            {
                if !it.formula.terms.iter().any(|term| is_rare(&term.name)) {
                    bound?;
                }
            }
        }
        let Some((words, tell)) = &self.expected else { return Ok(()) };
        known.extend(self.definitions.iter().map(|(name, _)| &**name));
        for word in words.iter().filter(|word| !known.iter().any(|metric| chooses(word, metric))) {
            let others = suggest_metrics(word, known.clone());
            if looks_like_formula(word, &known) {
                return Err(Error::input(format!(
                    "\"{word}\" is a formula, and {} only chooses metrics by name. Make a metric of it with {} {}. \
                     {others}",
                    self.setting("metric"),
                    self.setting("define"),
                    pasteable([format!("NAME={word}")])
                )));
            } else if total > LONG_STUDY && looks_mistyped(word, &known) {
                return Err(Error::input(format!(
                    "the first run has no metric \"{word}\". {others}"
                )));
            }
            tell(&format!("the first run has no metric \"{word}\". Going on, in case it is rare"));
        }
        Ok(())
    }

    /// Makes the runs of `study` again, each with a recorder. `take` gets each scenario's label, the
    /// replication and its record, in one order however the study was made.
    #[doc(hidden)]
    pub fn record_again<R: Recorder>(
        &self,
        study: &Study,
        mut take: impl FnMut(&str, u64, R::Record),
        watch: &mut Listener,
    ) -> Result<()> {
        let design = self.design()?;
        let ids = distinct(design.header.run_ids(study.replications()));
        let mut progress = Progress { done: 0, total: ids.len() as u64 };
        for ids in ids.chunks(design.workers.threads * 8) {
            let mut lists = ids.iter().map(|_| Arc::default()).collect::<Vec<_>>();
            design.workers.run((&design.scenarios, record::<R>), ids, &mut |ended| {
                if let Some((id, rows)) = ended {
                    lists[ids.partition_point(|other| *other < id)] = rows;
                    progress.done += 1;
                }
                let interrupted = || {
                    Error::new(ErrorKind::Interrupted, "interrupted before the agents were listed")
                };
                watch(progress).is_continue().then_some(true).ok_or_else(interrupted)
            })?;
            for (id, rows) in ids.iter().zip(lists) {
                let rows = Arc::into_inner(rows).expect("the workers have ended");
                take(&design.header.scenarios[id.scenario].label, id.replication, rows);
            }
        }
        Ok(())
    }
}

impl Study {
    /// One run as a study, for its headlines and its periods.
    #[doc(hidden)]
    pub fn of_run(scenario: &Scenario, report: &Report) -> Result<Self> {
        let mut header = Experiment::new(scenario.clone()).replications(1).design()?.header;
        if let Some(start) = report.start {
            header.settings.insert("start".to_owned(), start.to_string().into());
        }
        let (mut runs, replication) = (Runs::default(), scenario.settings.replication);
        runs.insert(
            RunId { scenario: 0, replication },
            &Record::Measured(Measured::of(report, scenario)),
        );
        let mut study = Self::new(header, &runs, true, 1)?;
        study.headlines.clone_from(&scenario.model.headlines);
        Ok(study)
    }
}

impl Design {
    /// A mistake in the parameters is no failure of one replication, and is best known at once.
    fn check_scenarios(&self) -> Result<()> {
        let ids = self.header.run_ids(self.header.plan.replications);
        let own = distinct(ids.map(|id| id.scenario));
        self.workers.first_error(&own, &|index| {
            let error = self.scenarios[index].start().err()?;
            let label = printable(&self.header.scenarios[index].label);
            (error.kind() == ErrorKind::Input).then(|| match self.scenarios.len() {
                1 => error,
                _ => Error::input(format!("in the scenario {label}: {error}")),
            })
        })
    }

    /// The results file, ready for more, and what it has.
    pub(super) fn open(&self, path: &Path, watch: &mut Listener) -> Result<(Journal, Runs)> {
        let (mut journal, runs) = Journal::open(path, &self.header)?;
        self.check_replays(path, &runs, watch)?;
        journal.begin(&self.header)?;
        Ok((journal, runs))
    }

    pub(super) fn reuse(&self, path: &Path, watch: &mut Listener) -> Result<Runs> {
        let Some(contents) = results::read_unlocked(path)? else { return Ok(Runs::default()) };
        contents.header.check_against(&self.header, path)?;
        self.check_replays(path, &contents.runs, watch)?;
        Ok(contents.runs)
    }

    fn check_replays(&self, path: &Path, runs: &Runs, watch: &mut Listener) -> Result<()> {
        check_replays((&self.header, &self.scenarios, &self.workers), (path, runs), watch)
    }

    /// Fails as going on from this results file would.
    pub fn check_file(&self, path: &Path, watch: &mut Listener) -> Result<()> {
        self.open(path, watch).map(drop)
    }

    /// Moves the runs of the shards in `folder` into the results file `out`, and sums up all that it then has.
    pub fn gather(&self, folder: &Path, out: &Path, watch: &mut Listener) -> Result<Study> {
        let files = results::files_in(folder)?;
        let shards = results::merge(&files)?;
        if let Some(shards) = &shards {
            shards.header.check_against(&self.header, folder)?;
            self.check_replays(folder, &shards.runs, watch)?;
        }
        let (mut journal, mut runs) = self.open(out, watch)?;
        let shard_runs = shards.map(|shards| shards.runs).unwrap_or_default();
        results::overlap(&self.header, &runs, &shard_runs, folder)?;
        journal.absorb(&mut runs, shard_runs)?;
        for file in files {
            std::fs::remove_file(&file).map_err(|error| Error::file("remove", &file, &error))?;
        }
        Study::new(self.header.clone(), &runs, true, 1)
    }
}
