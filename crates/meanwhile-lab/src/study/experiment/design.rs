//! From a request to a study: checking it, taking up earlier results, and running the rest.

use super::choosing::{chooses, looks_mistyped, suggest_metrics};
use super::runner::{Listener, RunsDone, Workers, list_agents, replicate};
use super::stopping::StoppingRule;
use super::{Experiment, Precision, Study};
use crate::base::{Error, ErrorKind, List, Result, distinct, pasteable, printable};
use crate::model::Scenario;
use crate::record::AgentTable;
use crate::study::results::{
    self, Goal, Header, Journal, Measured, Plan, Record, RunId, Runs, ScenarioHeader,
};
use meanwhile::Report;
use serde_json::{Map, Value};
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

/// The most periods, over all its scenarios, that a study can have.
const MAX_PERIODS_IN_ALL: u64 = 20_000;
/// A study of more runs than this is not worth finishing for a metric that looks mistyped.
const LONG_STUDY: u64 = 200;

/// A study that has been checked and laid out.
pub(crate) struct Design {
    pub(crate) header: Header,
    scenarios: Vec<Scenario>,
    workers: Workers,
}

impl Experiment {
    /// Runs the study. A replication that fails does not stop the others, so look at
    /// [`Study::failures`].
    ///
    /// # Errors
    /// If a setting or a scenario is wrong or past a limit, or if the results file is from another
    /// study, is in use or cannot be written.
    pub fn run(&self) -> Result<Study, Error> {
        self.run_watched(&mut |_| true)
    }

    pub(crate) fn design(&self) -> Result<Design> {
        if self.shard.is_some() && self.out.is_none() {
            let flag = self.flag("out");
            return Err(Error::input(format!("a shard needs a results file. Add {flag} FILE")));
        } else if self.max_replications.is_some() && self.precision.is_empty() {
            return Err(Error::input(format!(
                "{} is the cap for {}. For a set number, use {}",
                self.flag("max-replications"),
                self.flag("precision"),
                self.flag("replications")
            )));
        }
        let (labels, scenarios): (Vec<_>, Vec<_>) = self.labelled_scenarios()?.into_iter().unzip();
        let describe = |(label, scenario): (String, &Scenario)| ScenarioHeader {
            label,
            params: scenario.params.json(),
        };
        let mut header = Header {
            model: self.base.program.name.clone(),
            unit: self.base.program.unit.symbol().to_owned(),
            settings: scenarios[0].settings_json(),
            exact_period: self.base.measures.exact_period(),
            scenarios: labels.into_iter().zip(&scenarios).map(describe).list(),
            files: Default::default(),
            plan: self.plan(),
        };
        header.check().map_err(Error::input)?;
        let periods = self.base.measures.periods(&self.base.settings) * scenarios.len() as u64;
        if periods > MAX_PERIODS_IN_ALL {
            return Err(Error::input(format!(
                "the scenarios have {periods} periods in all, and the limit is {MAX_PERIODS_IN_ALL}. Make the \
                 periods longer, or split the study"
            )));
        }
        if self.out.is_some() || self.reuse.is_some() {
            header.files = results::file_fingerprints(&scenarios)?;
            header.plan.build = results::build_fingerprint();
        }
        if let Some((shard, out)) = self.shard.zip(self.out.as_deref()) {
            header.plan.shard = Some(results::deal_in_use(&header, shard, out));
        }
        let runs = header.plan.most_replications() * scenarios.len() as u64;
        Ok(Design { header, scenarios, workers: Workers::new(self.threads, runs)? })
    }

    fn plan(&self) -> Plan {
        let cap = self.max_replications;
        let replications =
            self.replications.unwrap_or(Self::REPLICATIONS.min(cap.unwrap_or(u64::MAX)));
        let mut goals = self.precision.iter().cloned().map(|(metric, precision)| {
            let (Precision::Absolute(half_width) | Precision::Relative(half_width)) = precision;
            let max_replications = cap.unwrap_or(Self::MAX_REPLICATIONS.max(replications));
            let relative = matches!(precision, Precision::Relative(_));
            Goal { metric, half_width, relative, max_replications }
        });
        let command = pasteable([self.base.program.word.clone()].into_iter().chain(self.args()));
        let Self { confidence, shard, .. } = *self;
        let (precision, more_precision) = (goals.next(), goals.list());
        Plan {
            replications,
            precision,
            more_precision,
            confidence,
            shard,
            command,
            build: None,
            optimise: false,
        }
    }

    pub(crate) fn run_watched(&self, watch: &mut Listener) -> Result<Study> {
        let design = self.design()?;
        let header = &design.header;
        design.check_scenarios()?;
        let reused = self.reuse.as_deref().map(|path| design.reuse(path, watch)).transpose()?;
        let opened = self.out.as_deref().map(|path| design.open(path, watch)).transpose()?;
        let (mut journal, runs) = opened.unzip();
        let mut runs = runs.unwrap_or_default();
        let reused = reused.iter().flat_map(Runs::iter);
        reused
            .filter(|(_, run)| run.measured().is_some())
            .for_each(|(id, run)| runs.insert(id, &run));

        // Failures are tried again, so until then the rule must not count them.
        let wanted = || header.run_ids(header.plan.most_replications());
        let to_do: Vec<RunId> = wanted().filter(|id| runs.shape(*id).is_none()).list();
        let mut pending: HashSet<&RunId> = to_do.iter().filter(|id| runs.has(**id)).collect();
        let mut rule = StoppingRule::new(header);
        let total = wanted().count() as u64;
        let mut done = total - to_do.len() as u64;
        let (mut is_interrupted, mut has_checked) = (false, self.expected.0.is_empty());
        if !rule.is_met(&runs, |id| pending.contains(&id))? {
            design.workers.run((&design.scenarios, replicate), &to_do, &mut |ended| {
                if let Some((id, record)) = ended {
                    if let Some(journal) = journal.as_mut().filter(|_| runs.lacks(id, &record)) {
                        journal.record(id, &record)?;
                    }
                    runs.insert(id, &record);
                    pending.remove(&id);
                    done += 1;
                    if !has_checked
                        && (0..header.scenarios.len())
                            .all(|scenario| runs.shape(RunId { scenario, ..id }).is_some())
                    {
                        has_checked = true;
                        self.check_early(&runs, total)?;
                    }
                }
                let is_met = rule.is_met(&runs, |id| pending.contains(&id))?;
                let total = rule.forecast().map_or(total, |guess| guess.clamp(done, total));
                is_interrupted |= !watch(RunsDone { done, total });
                Ok(!is_met && !is_interrupted)
            })?;
        }
        journal.as_mut().map(Journal::sync).transpose()?;
        let mut study =
            Study::new(design.header.clone(), &runs, self.keeps_values, design.workers.threads)?;
        study.headlines.clone_from(&self.base.program.defaults.headlines);
        Ok(study)
    }

    /// Once one replication is whole. A metric that it lacks may only be rare.
    fn check_early(&self, runs: &Runs, total: u64) -> Result<()> {
        let ((words, tell), known) = (&self.expected, distinct(runs.names().list()));
        for word in words.iter().filter(|word| !known.iter().any(|metric| chooses(word, metric))) {
            let others = suggest_metrics(word, known.clone());
            if total > LONG_STUDY && looks_mistyped(word, &known) {
                return Err(Error::input(format!(
                    "the first run has no metric \"{word}\". {others}"
                )));
            }
            tell(&format!("the first run has no metric \"{word}\". Going on, in case it is rare"));
        }
        Ok(())
    }

    /// Makes the runs of `study` again, to list their agents. So the table is whole, and in one order,
    /// however the study was made.
    pub(crate) fn list_agents(
        &self,
        study: &Study,
        mut table: AgentTable,
        watch: &mut Listener,
    ) -> Result<()> {
        let design = self.design()?;
        let ids = distinct(design.header.run_ids(study.replications()).list());
        let mut runs_done = RunsDone { done: 0, total: ids.len() as u64 };
        for ids in ids.chunks(design.workers.threads * 8) {
            let mut lists = ids.iter().map(|_| Arc::default()).list();
            design.workers.run((&design.scenarios, list_agents), ids, &mut |ended| {
                if let Some((id, rows)) = ended {
                    lists[ids.partition_point(|other| *other < id)] = rows;
                    runs_done.done += 1;
                }
                let interrupted = || {
                    Error::new(ErrorKind::Interrupted, "interrupted before the agents were listed")
                };
                watch(runs_done).then_some(true).ok_or_else(interrupted)
            })?;
            for (id, rows) in ids.iter().zip(lists) {
                let rows = Arc::into_inner(rows).expect("the workers have ended");
                table.add(&design.header.scenarios[id.scenario].label, id.replication, rows);
            }
        }
        table.finish()
    }
}

impl Study {
    /// One run as a study, for its headlines and its periods.
    pub(crate) fn of_run(scenario: &Scenario, report: &Report) -> Result<Self> {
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
        study.headlines.clone_from(&scenario.program.defaults.headlines);
        Ok(study)
    }
}

impl Design {
    /// A mistake in the parameters is no failure of one replication, and is best known at once.
    pub(crate) fn check_scenarios(&self) -> Result<()> {
        let ids = self.header.run_ids(self.header.plan.replications);
        let own = distinct(ids.map(|id| id.scenario).list());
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
    pub(crate) fn open(&self, path: &Path, watch: &mut Listener) -> Result<(Journal, Runs)> {
        let (mut journal, runs) = Journal::open(path, &self.header)?;
        if let Some(stored) = journal.stored() {
            self.check_build(stored, &runs, path, watch)?;
        }
        journal.begin(&self.header)?;
        Ok((journal, runs))
    }

    fn reuse(&self, path: &Path, watch: &mut Listener) -> Result<Runs> {
        let Some(contents) = results::read_unlocked(path)? else { return Ok(Runs::default()) };
        contents.header.check_against(&self.header, path)?;
        self.check_build(&contents.header, &contents.runs, path, watch)?;
        Ok(contents.runs)
    }

    /// A program that was built again may hold another model under the same name. Making the first
    /// and the last recorded runs again shows whether it does.
    pub(crate) fn check_build(
        &self,
        stored: &Header,
        runs: &Runs,
        path: &Path,
        watch: &mut Listener,
    ) -> Result<()> {
        if stored.plan.build.is_some() && stored.plan.build == self.header.plan.build {
            return Ok(());
        }
        let mut measured = runs.ids().filter(|id| runs.shape(*id).is_some());
        let samples: Vec<RunId> = measured.next().into_iter().chain(measured.next_back()).list();
        let mut runs_done = RunsDone { done: 0, total: samples.len() as u64 };
        self.workers.run((&self.scenarios, replicate), &samples, &mut |ended| {
            if let Some((id, record)) = ended {
                let label = &self.header.scenarios[id.scenario].label;
                check_replay(
                    (path, &self.header.settings),
                    (label, id.replication),
                    &record,
                    runs.measured(id),
                )?;
                runs_done.done += 1;
            }
            let interrupted =
                || Error::new(ErrorKind::Interrupted, "interrupted before any run was added");
            watch(runs_done).then_some(true).ok_or_else(interrupted)
        })
    }
}

/// Refuses the file at `path` if a run that it has `stored` has come out otherwise `now`.
pub(crate) fn check_replay(
    (path, settings): (&Path, &Map<String, Value>),
    (label, replication): (&str, u64),
    now: &Record,
    stored: Option<Measured>,
) -> Result<()> {
    let departure = match now.measured().zip(stored) {
        Some((now, stored)) => {
            now.departure_from(&stored, settings).map(|it| format!("gives another {it}"))
        }
        None => Some("fails".to_owned()),
    };
    let Some(departure) = departure else { return Ok(()) };
    Err(Error::input(format!(
        "{} is from another version of the model, or of what it is built on: its replication {replication} of {} \
         now {}. It is untouched, and `merge` still reads it. Name another file, or delete it to start again",
        path.display(),
        printable(label),
        printable(&departure),
    )))
}
