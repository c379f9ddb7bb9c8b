//! From a request to a study: checking it, taking up earlier results, and running the rest.

use super::runner::{Crew, Headway, Listener};
use super::stopping::StoppingRule;
use super::{Experiment, Precision, Study};
use crate::base::{Error, ErrorKind, Result, distinct, pasteable, printable};
use crate::model::Scenario;
use crate::study::results::{self, Goal, Header, Journal, Plan, RunId, Runs, ScenarioHeader};
use std::collections::HashSet;
use std::path::Path;

/// A study that has been checked and laid out.
pub(crate) struct Design {
    pub(crate) header: Header,
    scenarios: Vec<Scenario>,
    crew: Crew,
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
        } else if self.max_replications.is_some() && self.precision.is_none() {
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
            scenarios: labels.into_iter().zip(&scenarios).map(describe).collect(),
            files: Default::default(),
            plan: self.plan(),
        };
        header.check().map_err(Error::input)?;
        if self.out.is_some() || self.reuse.is_some() {
            header.files = results::file_fingerprints(&scenarios)?;
            header.plan.build = results::build_fingerprint();
        }
        if let Some((shard, out)) = self.shard.zip(self.out.as_deref()) {
            header.plan.shard = Some(results::deal_in_use(&header, shard, out));
        }
        let runs = header.plan.most_replications() * scenarios.len() as u64;
        Ok(Design { header, scenarios, crew: Crew::new(self.threads, runs)? })
    }

    fn plan(&self) -> Plan {
        let cap = self.max_replications;
        let replications =
            self.replications.unwrap_or(Self::REPLICATIONS.min(cap.unwrap_or(u64::MAX)));
        let precision = self.precision.clone().map(|(metric, precision)| {
            let (Precision::Absolute(half_width) | Precision::Relative(half_width)) = precision;
            let max_replications = cap.unwrap_or(Self::MAX_REPLICATIONS.max(replications));
            let relative = matches!(precision, Precision::Relative(_));
            Goal { metric, half_width, relative, max_replications }
        });
        let command = pasteable([self.base.program.word.clone()].into_iter().chain(self.args()));
        let Self { confidence, shard, .. } = *self;
        Plan { replications, precision, confidence, shard, command, build: None }
    }

    pub(crate) fn run_watched(&self, watch: &mut Listener) -> Result<Study> {
        let design = self.design()?;
        let header = &design.header;
        design.check_scenarios()?;
        let reused = self.reuse.as_deref().map(|path| design.reuse(path, watch)).transpose()?;
        let opened = self.out.as_deref().map(|path| design.open(path, watch)).transpose()?;
        let (mut journal, runs) = opened.unzip();
        let mut runs = runs.unwrap_or_default();
        let reused = reused.into_iter().flat_map(Runs::into_records);
        reused
            .filter(|(_, run)| run.measured().is_some())
            .for_each(|(id, run)| runs.insert(id, run));

        // Failures are tried again, so until then the rule must not count them.
        let wanted = || header.run_ids(header.plan.most_replications());
        let to_do: Vec<RunId> = wanted().filter(|id| runs.measured(*id).is_none()).collect();
        let mut pending: HashSet<&RunId> =
            to_do.iter().filter(|id| runs.get(**id).is_some()).collect();
        let mut rule = StoppingRule::new(header);
        let total = wanted().count() as u64;
        let mut done = total - to_do.len() as u64;
        let mut is_interrupted = false;
        if !rule.is_met(&runs, |id| pending.contains(&id))? {
            design.crew.run(&design.scenarios, &to_do, &mut |ended| {
                if let Some((id, record)) = ended {
                    if let Some(journal) = journal.as_mut().filter(|_| runs.lacks(id, &record)) {
                        journal.record(id, &record)?;
                    }
                    runs.insert(id, record);
                    pending.remove(&id);
                    done += 1;
                }
                let is_met = rule.is_met(&runs, |id| pending.contains(&id))?;
                let total = rule.forecast().map_or(total, |guess| guess.clamp(done, total));
                is_interrupted |= !watch(Headway { done, total });
                Ok(!is_met && !is_interrupted)
            })?;
        }
        journal.as_mut().map(Journal::sync).transpose()?;
        Study::new(design.header.clone(), &runs)
    }
}

impl Design {
    /// A mistake in the parameters is no failure of one replication, and is best known at once.
    pub(crate) fn check_scenarios(&self) -> Result<()> {
        let ids = self.header.run_ids(self.header.plan.replications);
        let own = distinct(ids.map(|id| id.scenario).collect());
        self.crew.first_error(&own, &|index| {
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
        let mut measured =
            runs.iter().filter(|(_, run)| run.measured().is_some()).map(|(id, _)| id);
        let samples: Vec<RunId> = measured.next().into_iter().chain(measured.next_back()).collect();
        let mut headway = Headway { done: 0, total: samples.len() as u64 };
        self.crew.run(&self.scenarios, &samples, &mut |ended| {
            if let Some((id, record)) = ended {
                let departure = match record.measured().zip(runs.measured(id)) {
                    Some((now, stored)) => {
                        now.departure_from(stored).map(|it| format!("gives another {it}"))
                    }
                    None => Some("fails".to_owned()),
                };
                if let Some(departure) = departure {
                    return Err(Error::input(format!(
                        "{} is from another version of the model, or of what it is built on: its \
                         replication {} of {} now {}. It is untouched, and `merge` still reads it. \
                         Name another file, or delete it to start again",
                        path.display(),
                        id.replication,
                        printable(&self.header.scenarios[id.scenario].label),
                        printable(&departure),
                    )));
                }
                headway.done += 1;
            }
            let interrupted =
                || Error::new(ErrorKind::Interrupted, "interrupted before any run was added");
            watch(headway).then_some(true).ok_or_else(interrupted)
        })
    }
}
