//! One sitting of a study: taking up earlier results, and making the runs that they lack.

use super::Experiment;
use super::Study;
use super::design::Design;
use super::resamples::resampled;
use super::rounds::{Round, round_sizes};
use super::runner::{Listener, Progress, replicate};
use super::stopping::StoppingRule;
use crate::base::{Result, counted};
use crate::model::Scenario;
use crate::results::{Header, Journal, Record, RunId, Runs};
use std::collections::HashSet;

pub(crate) struct Sitting {
    design: Design,
    ledger: Ledger,
    pub(crate) is_interrupted: bool,
}

/// The runs so far, and the file that keeps them.
struct Ledger {
    runs: Runs,
    journal: Option<Journal>,
    /// How many of the study's own have ended.
    done: u64,
}

impl Ledger {
    fn add(&mut self, id: RunId, record: &Record) -> Result<()> {
        if let Some(journal) = self.journal.as_mut().filter(|_| self.runs.lacks(id, record)) {
            journal.record(id, record)?;
        }
        self.runs.insert(id, record);
        Ok(())
    }

    fn sync(&mut self) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), Journal::sync)
    }
}

impl Experiment {
    pub(crate) fn run_watched(&self, watch: &mut Listener) -> Result<Study> {
        let mut sitting = Sitting::replicate(self, watch)?;
        sitting.run_rounds(watch)?;
        let mut study = sitting.study(self.keeps_values)?;
        if self.base.model.word.is_none() {
            study.warnings.extend(study.check_measures(&self.base).err().map(|it| it.to_string()));
        }
        match study.missing_runs() {
            _ if self.expected.is_some() => {}
            0 if self.shard.is_none() => study.check_definitions()?,
            left @ 1.. if sitting.is_interrupted => study.warnings.push(format!(
                "the study was cancelled with {} to go, which the figures leave out",
                counted(left, "run")
            )),
            _ => {}
        }
        Ok(study)
    }
}

impl Sitting {
    /// Makes the study's own replications.
    pub(crate) fn replicate(experiment: &Experiment, watch: &mut Listener) -> Result<Self> {
        let design = experiment.checked_design()?;
        let header = &design.header;
        let reused =
            experiment.reuse.as_deref().map(|path| design.reuse(path, watch)).transpose()?;
        let opened = experiment.out.as_deref().map(|path| design.open(path, watch)).transpose()?;
        let (journal, runs) = opened.unzip();
        let mut runs = runs.unwrap_or_default();
        let reused = reused.iter().flat_map(Runs::iter);
        reused
            .filter(|(_, run)| run.measured().is_some())
            .for_each(|(id, run)| runs.insert(id, &run));

        // Failures are tried again, so until then the rule must not count them.
        let wanted = || header.run_ids(header.plan.most_replications());
        let to_do: Vec<RunId> = wanted().filter(|id| runs.shape(*id).is_none()).collect();
        let mut pending: HashSet<&RunId> = to_do.iter().filter(|id| runs.has(**id)).collect();
        let mut rule = StoppingRule::new(header);
        let total = wanted().count() as u64;
        let mut ledger = Ledger { runs, journal, done: total - to_do.len() as u64 };
        let (mut is_interrupted, mut has_checked) = (false, false);
        if !rule.is_met(&ledger.runs, |id| pending.contains(&id))? {
            design.workers.run((&design.scenarios, replicate), &to_do, &mut |ended| {
                if let Some((id, record)) = ended {
                    ledger.add(id, &record)?;
                    pending.remove(&id);
                    ledger.done += 1;
                    let has_run = |scenario| ledger.runs.shape(RunId { scenario, ..id }).is_some();
                    if !has_checked && (0..header.scenarios.len()).all(has_run) {
                        has_checked = true;
                        experiment.check_early(header, &ledger.runs, total)?;
                    }
                }
                let is_met = rule.is_met(&ledger.runs, |id| pending.contains(&id))?;
                let done = ledger.done;
                let total = rule.forecast().map_or(total, |guess| guess.clamp(done, total));
                is_interrupted |= watch(Progress { done, total }).is_break();
                Ok(!is_met && !is_interrupted)
            })?;
        }
        ledger.sync()?;
        Ok(Self { design, ledger, is_interrupted })
    }

    fn header(&self) -> &Header {
        &self.design.header
    }

    /// Runs the resamples for the input error, a round at a time, until their own noise is small.
    fn run_rounds(&mut self, watch: &mut Listener) -> Result<()> {
        let scenarios = std::mem::take(&mut self.design.resampled);
        let mut sizes = round_sizes(self.header()).peekable();
        while let Some(each) = sizes.next().filter(|_| !scenarios.is_empty()) {
            self.run_resamples(&scenarios, each, watch)?;
            let is_last = self.is_interrupted || sizes.peek().is_none();
            if is_last || Round::new(self.header(), &self.ledger.runs, each)?.is_settled() {
                break;
            }
        }
        Ok(())
    }

    /// A study of `each` runs on each of `count` resamples. Without data, those differ only by chance.
    pub(crate) fn study_resamples(
        &mut self,
        (count, each): (usize, u64),
        watch: &mut Listener,
    ) -> Result<impl Iterator<Item = Result<Study>> + use<'_>> {
        self.header().check_resamples(count, each)?;
        self.run_resamples(&resampled(&self.design.scenarios, count)?, each, watch)?;
        Ok(self.header().resample_studies(&self.ledger.runs, (count, each)))
    }

    fn run_resamples(
        &mut self,
        resampled: &[Scenario],
        each: u64,
        watch: &mut Listener,
    ) -> Result<()> {
        let Self { design: Design { header, workers, .. }, ledger, is_interrupted } = self;
        if *is_interrupted {
            return Ok(());
        }
        let scenarios = header.scenarios.len();
        let wanted = header.resample_ids(resampled.len() / scenarios, each);
        let to_do = wanted.filter(|(_, id)| ledger.runs.shape(*id).is_none());
        let to_do = to_do
            .map(|(resample, id)| RunId { scenario: resample * scenarios + id.scenario, ..id });
        let (to_do, total) = (Vec::from_iter(to_do), ledger.done + resampled.len() as u64 * each);
        let mut done = total - to_do.len() as u64;
        workers.run((resampled, replicate), &to_do, &mut |ended| {
            if let Some((id, record)) = ended {
                ledger.add(RunId { scenario: id.scenario % scenarios, ..id }, &record)?;
                done += 1;
            }
            *is_interrupted |= watch(Progress { done, total }).is_break();
            Ok(!*is_interrupted)
        })?;
        ledger.sync()
    }

    pub(crate) fn study(&self, keeps_values: bool) -> Result<Study> {
        let Design { header, scenarios, workers, .. } = &self.design;
        let mut study =
            Study::new(header.clone(), &self.ledger.runs, keeps_values, workers.threads)?;
        study.headlines.clone_from(&scenarios[0].model.headlines);
        Ok(study)
    }
}
