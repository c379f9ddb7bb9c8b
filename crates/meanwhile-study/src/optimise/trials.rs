//! Making the runs that are asked for, within the budget, unless a file has them.

use super::evidence::Evidence;
use super::problem::{Operand, Problem};
use super::space::Point;
use crate::base::{Error, ErrorKind, Result, distinct};
use crate::experiment::{
    Experiment, Listener, Progress, Sheet, Workers, check_replay, looks_mistyped, marked,
    replicate, suggest_unknown,
};
use crate::model::Scenario;
use crate::results::{self, Column, Header, Journal, Record, RunId, Runs, ScenarioHeader};
use meanwhile::monitor::Quantity;
use serde_json::Value;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many runs may go by without a metric before its name is taken for wrong.
const PATIENCE: usize = 100;

/// Why the work ends before its time.
pub(super) enum Halt {
    Budget,
    Interrupted,
    /// A run has shown that a name is the model's own metric, and the earlier runs were read wrongly.
    Misread(Arc<Column>),
    /// A name that no run has may be arithmetic on some of these, which they do have.
    Unsplit(Vec<String>),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// A file's runs.
struct Store {
    path: PathBuf,
    /// Each scenario's number there, by its parameters.
    numbers: HashMap<String, usize>,
    count: usize,
    runs: Runs,
    /// The designs of which it has had a run replayed.
    checked: HashSet<usize>,
}

pub(super) struct Design {
    pub(super) label: String,
    pub(super) point: Point,
    /// Its number in each store.
    stored: Vec<Option<usize>>,
}

pub(super) struct Trials<'a> {
    pub(super) problem: &'a Problem,
    pub(super) designs: Vec<Design>,
    pub(super) scenarios: Vec<Scenario>,
    pub(super) runs: Runs,
    /// Those that have counted against the budget, wherever they came from.
    used: HashSet<RunId>,
    pub(super) budget: usize,
    /// What each of the problem's metrics is.
    pub(super) metrics: Vec<Arc<Column>>,
    /// The runs in which they were found.
    witnesses: Vec<RunId>,
    /// That of the journal, if there is one, comes first.
    stores: Vec<Store>,
    has_study: bool,
    journal: Option<Journal>,
    workers: Workers,
    watch: &'a mut Listener<'a>,
}

fn key(params: &serde_json::Map<String, Value>) -> String {
    let plain = |value: &Value| {
        value
            .as_f64()
            .filter(|it| it.abs() < 1e15)
            .map_or_else(|| value.to_string(), |it| it.to_string())
    };
    params
        .iter()
        .map(|(name, value)| format!("{name}={}", plain(value)))
        .collect::<Vec<_>>()
        .join("\n")
}

impl Store {
    fn new(path: &Path, stored: Option<&Header>, runs: Runs) -> Self {
        let scenarios = stored.map_or(&[][..], |it| &it.scenarios);
        let numbers = scenarios.iter().map(|it| key(&it.params)).zip(0..).collect();
        Self {
            path: path.to_owned(),
            numbers,
            count: scenarios.len(),
            runs,
            checked: HashSet::new(),
        }
    }
}

impl<'a> Trials<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        experiment: &Experiment,
        (header, budget): (&Header, usize),
        watch: &'a mut Listener<'a>,
    ) -> Result<Self> {
        let (mut stores, mut journal) = (Vec::new(), None);
        if let Some(path) = &experiment.reuse {
            let merged = results::merge(&results::files_in(path)?)?;
            let mut merged = merged.ok_or_else(|| {
                Error::input(format!("there are no results in {}", path.display()))
            })?;
            merged.header.plan.optimise = true;
            merged.header.check_against(header, path)?;
            stores.push(Store::new(path, Some(&merged.header), merged.runs));
        }
        if let Some(path) = &experiment.out {
            let (opened, runs) = Journal::open(path, header)?;
            stores.insert(0, Store::new(path, opened.stored(), runs));
            journal = Some(opened);
        }
        let (designs, scenarios, runs, used, metrics, witnesses) = Default::default();
        let workers = Workers::new(experiment.threads, budget as u64)?;
        Ok(Self {
            problem,
            designs,
            scenarios,
            runs,
            used,
            budget,
            metrics,
            witnesses,
            stores,
            has_study: experiment.reuse.is_some(),
            journal,
            workers,
            watch,
        })
    }

    /// Whether it goes on from the file of a release whose first stage did not grow with the budget.
    pub(super) fn has_fixed_stage(&self) -> bool {
        self.journal.as_ref().and_then(Journal::stored).is_some_and(|it| !it.plan.stage_grows)
    }

    pub(super) fn used(&self) -> usize {
        self.used.len()
    }

    /// How many of those a study's results have, if any were given.
    pub(super) fn reused(&self) -> Option<usize> {
        let store = self.has_study.then(|| self.stores.len() - 1)?;
        Some(self.used.iter().filter(|id| self.stored(store, **id).is_some()).count())
    }

    pub(super) fn left(&self) -> usize {
        self.budget.saturating_sub(self.used())
    }

    /// Returns its number.
    pub(super) fn enter(&mut self, point: Point) -> Result<usize> {
        let (label, scenario) = self.problem.space.scenario(&point)?;
        let key = key(&scenario.params.json());
        self.designs.push(Design {
            label,
            point,
            stored: self.stores.iter().map(|it| it.numbers.get(&key).copied()).collect(),
        });
        self.scenarios.push(scenario);
        Ok(self.designs.len() - 1)
    }

    pub(super) fn blank(&self, design: usize) -> Evidence {
        Evidence::new(self.problem, &self.designs[design].point)
    }

    /// Finds every metric that is not `known`, or refuses its name, before anything is written.
    pub(super) fn begin(
        &mut self,
        header: &Header,
        known: &[Arc<Column>],
        knows_names: bool,
    ) -> Result<(), Halt> {
        let (journal, problem, first) =
            (self.journal.take(), self.problem, header.first_replication());
        let known =
            problem.metrics.iter().map(|metric| known.iter().rfind(|it| it.name == metric.name));
        let (count, mut found) =
            (self.designs.len(), known.map(Option::<&_>::cloned).collect::<Vec<_>>());
        let mut ids = Vec::new();
        for tried in 0..PATIENCE.min(self.budget) {
            // From all over the grid, since a metric may come with only some designs.
            let id = RunId {
                scenario: tried * (count / 7 * 2 + 1) % count,
                replication: first + (tried / count) as u64,
            };
            self.make(&[id])?;
            ids.push(id);
            let Some((columns, _)) = self.runs.shape(id) else { continue };
            for (found, metric) in
                found.iter_mut().zip(&problem.metrics).filter(|(it, _)| it.is_none())
            {
                *found = Column::claimant(columns, &metric.name, None).cloned();
            }
            let known = self.names();
            if problem.metrics.iter().zip(&found).all(|(it, found)| {
                found.is_some() || (tried >= 2 && looks_mistyped(&it.name, &known))
            }) {
                break;
            }
        }
        if let Some((metric, _)) = problem.metrics.iter().zip(&found).find(|(_, it)| it.is_none()) {
            if let Some(Record::Failed { error, command }) =
                self.runs.get(ids[0]).filter(|_| self.runs.names().next().is_none())
            {
                return Err(Error::new(
                    ErrorKind::Model,
                    format!("every run so far has failed: {error}\nReplay one with: {command}"),
                )
                .into());
            }
            if metric.name.contains(['-', '/']) && !knows_names {
                let names = distinct(self.runs.names()).into_iter().map(str::to_owned);
                return Err(Halt::Unsplit(names.collect()));
            }
            let why = suggest_unknown(&metric.name, self.names());
            return Err(marked(
                &problem.criteria[metric.place.0].text,
                metric.place.1.clone(),
                why,
            )
            .into());
        }
        (self.metrics, self.journal) = (found.into_iter().flatten().collect(), journal);
        self.witnesses.clone_from(&ids);
        self.check_shares()?;
        self.journal.as_mut().map(|journal| journal.begin(header)).transpose()?;
        self.introduce(&ids)?;
        ids.retain(|id| (0..self.stores.len()).all(|store| self.stored(store, *id).is_none()));
        for id in ids {
            if let Some((journal, record)) = self.journal.as_mut().zip(self.runs.get(id)) {
                journal.record(
                    RunId { scenario: self.designs[id.scenario].stored[0].unwrap_or(0), ..id },
                    &record,
                )?;
            }
        }
        Ok(())
    }

    /// Refuses a percentage of what is no share, and a share's bound that lacks its `%`.
    fn check_shares(&self) -> Result<()> {
        for it in &self.problem.criteria[1..] {
            let ([Operand::Metric(metric)], true) = (&it.operands[..], it.formula.is_one_name())
            else {
                continue;
            };
            let has_percent =
                it.text.contains('%') && it.title == self.problem.metrics[*metric].name;
            let why = match self.metrics[*metric].quantity() {
                Quantity::Share if it.bound > 1.0 => {
                    "a share goes from 0 to 1. Write 85% as 0.85, or with its %"
                }
                Quantity::Count | Quantity::Time if has_percent => {
                    "this is a count or a time, and no share. For a share of something, write 5% * that"
                }
                _ => continue,
            };
            return Err(marked(&it.text, 0..it.text.len(), why));
        }
        Ok(())
    }

    fn names(&self) -> Vec<&str> {
        distinct(
            self.runs.names().chain(self.problem.space.base.params.list.iter().map(|it| &*it.name)),
        )
    }

    /// A failure is tried again.
    fn stored(&self, store: usize, id: RunId) -> Option<results::Measured> {
        self.stores
            .get(store)?
            .runs
            .measured(RunId { scenario: self.designs[id.scenario].stored[store]?, ..id })
    }

    /// Tells the journal of any designs that it lacks.
    fn introduce(&mut self, ids: &[RunId]) -> Result<()> {
        let Some(journal) = &mut self.journal else { return Ok(()) };
        let new = distinct(
            ids.iter().map(|id| id.scenario).filter(|it| self.designs[*it].stored[0].is_none()),
        );
        let describe = |it: &usize| ScenarioHeader {
            label: self.designs[*it].label.clone(),
            params: self.scenarios[*it].params.json(),
        };
        if !new.is_empty() {
            let files = results::file_fingerprints(
                &new.iter().map(|it| self.scenarios[*it].clone()).collect::<Vec<_>>(),
            )?;
            journal.add_scenarios(
                self.stores[0].count,
                new.iter().map(describe).collect::<Vec<_>>(),
                files,
            )?;
        }
        for design in new {
            self.designs[design].stored[0] = Some(self.stores[0].count);
            self.stores[0].count += 1;
        }
        Ok(())
    }

    /// All of them, or none if the budget has no room for that.
    fn make(&mut self, ids: &[RunId]) -> Result<(), Halt> {
        let new = ids.iter().copied().filter(|id| !self.used.contains(id)).collect::<Vec<_>>();
        if new.len() > self.left() {
            return Err(Halt::Budget);
        }
        self.introduce(&new)?;
        let (mut to_do, mut checks) = (Vec::new(), HashMap::new());
        for &id in &new {
            let Some((store, run)) =
                (0..self.stores.len()).find_map(|it| Some((it, self.stored(it, id)?)))
            else {
                to_do.push(id);
                continue;
            };
            // The model may have changed since, so the first run of each design is replayed.
            if self.stores[store].checked.insert(id.scenario) {
                checks.insert(id, (store, run));
                to_do.push(id);
            } else {
                self.runs.insert(id, &Record::Measured(run));
            }
        }
        let Self { workers, scenarios, designs, journal, runs, stores, watch, .. } = self;
        let (total, mut is_interrupted) = ((self.used.len() + new.len()) as u64, false);
        let mut done = total - to_do.len() as u64;
        workers.run((scenarios, replicate), &to_do, &mut |ended| {
            if let Some((id, record)) = ended {
                let design = &designs[id.scenario];
                if let Some((store, run)) = checks.remove(&id) {
                    check_replay(
                        (&stores[store].path, &scenarios[id.scenario].settings_json()),
                        (&design.label, id.replication),
                        &record,
                        Some(run),
                    )?;
                } else if let Some((journal, scenario)) =
                    journal.as_mut().zip(design.stored.first().copied().flatten())
                {
                    journal.record(RunId { scenario, ..id }, &record)?;
                }
                runs.insert(id, &record);
                done += 1;
            }
            is_interrupted |= watch(Progress { done, total }).is_break();
            Ok(!is_interrupted)
        })?;
        self.used.extend(new.into_iter().filter(|id| self.runs.has(*id)));
        if is_interrupted { Err(Halt::Interrupted) } else { Ok(()) }
    }

    /// Brings the evidence of each design up to `count` replications, which are numbered from `first`.
    pub(super) fn extend(
        &mut self,
        all: &mut [(usize, Evidence)],
        places: &[usize],
        (first, count): (u64, usize),
    ) -> Result<(), Halt> {
        let lacking = |(scenario, evidence): &(usize, Evidence)| {
            let scenario = *scenario;
            (evidence.runs..count).map(move |it| RunId { scenario, replication: first + it as u64 })
        };
        let ids = places.iter().flat_map(|it| lacking(&all[*it])).collect::<Vec<_>>();
        self.make(&ids)?;
        for (columns, _) in ids.iter().filter_map(|id| self.runs.shape(*id)) {
            let claimant = |it: &Arc<Column>| Column::claimant(columns, &it.name, Some(it));
            if let Some(metric) = self.metrics.iter().find_map(claimant) {
                return Err(Halt::Misread(Arc::clone(metric)));
            }
        }
        let sheet = Sheet::new(&self.runs, &[&self.witnesses[..], &ids].concat());
        for place in places {
            for record in lacking(&all[*place]).filter_map(|id| self.runs.get(id)) {
                all[*place].1.take(&record, &sheet, &self.metrics);
            }
            all[*place].1.judge(&self.problem.criteria, &self.metrics);
        }
        Ok(())
    }

    /// The first replication that has had no part in anything.
    pub(super) fn fresh(&self) -> u64 {
        self.used.iter().map(|id| id.replication + 1).max().unwrap_or(0)
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), Journal::sync)
    }
}
