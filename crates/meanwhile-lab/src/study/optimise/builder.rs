//! What a user asks of an optimisation, and its course from start to end.

use super::conclusion::{FRESH_RUNS, MOST_RIVALS, Shortlist, cautions};
use super::decision::Goal;
use super::problem::Problem;
use super::search::search;
use super::selection::Selection;
use super::space::Space;
use super::trials::{Halt, Trials};
use super::{Decision, Verdict};
use crate::base::{Error, List, Result, pasteable};
use crate::model::Scenario;
use crate::stats::check_confidence;
use crate::study::experiment::{Experiment, Listener};
use crate::study::results::{self, Column, Header, Plan};
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

const BUDGET: u64 = 500_000;
const FIRST_STAGE: u64 = 20;
/// No fewer runs give a variance worth having.
const SHORTEST_STAGE: u64 = 5;

/// A search for the best design: the library's form of `MODEL optimise`. The answer does not depend on
/// the number of threads.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_lab::{Model, Optimisation, clap};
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
/// let decision = Optimisation::minimise(model.scenario(["--until=480"])?, "tellers")
///     .vary("tellers", 1..=6)
///     .subject_to("tellers.wait.mean <= 2")
///     .run()?;
/// assert_eq!(decision.best().unwrap().parameter("tellers"), Some(3.0));
/// # Ok::<(), meanwhile_lab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an optimisation does nothing until `run` is called"]
pub struct Optimisation {
    /// Has the candidates, the first stage, the confidence, the threads and the files.
    pub(crate) experiment: Experiment,
    objective: String,
    wants_more: bool,
    pub(crate) constraints: Vec<String>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) budget: Option<u64>,
}

impl Optimisation {
    /// Seeks the least of a linear expression of parameters and metrics, such as `4*beds + wait.mean`.
    pub fn minimise(scenario: Scenario, objective: impl Into<String>) -> Self {
        let (experiment, objective) = (Experiment::new(scenario), objective.into());
        Self {
            experiment,
            objective,
            wants_more: false,
            constraints: Vec::new(),
            tolerance: None,
            budget: None,
        }
    }

    /// Seeks the greatest.
    pub fn maximise(scenario: Scenario, objective: impl Into<String>) -> Self {
        Self { wants_more: true, ..Self::minimise(scenario, objective) }
    }

    /// Adds a constraint, such as `doctors + nurses = 9`, `stay.within >= 85%` or, with a tolerance of its
    /// own, `wait.mean <= 10 +- 0.5`.
    pub fn subject_to(mut self, constraint: impl Into<String>) -> Self {
        self.constraints.push(constraint.into());
        self
    }

    /// The difference in the objective that does not matter. The default is about 1% of the best.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The most runs that it may use. The default is 500,000.
    pub fn budget(self, runs: u64) -> Self {
        Self { budget: Some(runs), ..self }
    }

    /// As [`Experiment::vary`].
    pub fn vary(
        self,
        parameter: impl Into<String>,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Self {
        Self { experiment: self.experiment.vary(parameter, values), ..self }
    }

    /// As [`Experiment::scenarios`].
    pub fn scenarios(self, table: impl Into<PathBuf>) -> Self {
        Self { experiment: self.experiment.scenarios(table), ..self }
    }

    /// How many runs every design has before any is dropped. The default is 20.
    pub fn replications(self, first_stage: u64) -> Self {
        Self { experiment: self.experiment.replications(first_stage), ..self }
    }

    /// How sure the choice is to be, and the level of the intervals. The default is 0.95.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { experiment: self.experiment.confidence(confidence), ..self }
    }

    /// As [`Experiment::threads`].
    pub fn threads(self, threads: usize) -> Self {
        Self { experiment: self.experiment.threads(threads), ..self }
    }

    /// As [`Experiment::out`]. The file serves any optimisation with the same settings.
    pub fn out(self, file: impl Into<PathBuf>) -> Self {
        Self { experiment: self.experiment.out(file), ..self }
    }

    /// Takes whatever runs it can from an experiment's results file, or a folder of its shards.
    pub fn reuse(mut self, results: impl Into<PathBuf>) -> Self {
        self.experiment.reuse = Some(results.into());
        self
    }

    /// Runs it. That no design will do, or that the budget ran out, is a [`Verdict`] and no error.
    ///
    /// # Errors
    /// If an expression or a setting is wrong, no design meets the constraints on parameters, or a results
    /// file is from another study or cannot be written.
    pub fn run(&self) -> Result<Decision, Error> {
        self.run_watched(&mut |_| true)
    }

    fn command(&self) -> String {
        let flag = |name, value: &dyn Display| format!("{}={value}", self.experiment.flag(name));
        let mut args = vec![self.experiment.base.program.word.clone(), "optimise".to_owned()];
        args.extend(self.experiment.args().into_iter().skip(1));
        args.push(flag(if self.wants_more { "maximise" } else { "minimise" }, &self.objective));
        args.extend(self.constraints.iter().map(|it| flag("subject-to", it)));
        args.extend(
            self.tolerance
                .map(|it| flag("tolerance", &it))
                .into_iter()
                .chain(self.budget.map(|it| flag("budget", &it))),
        );
        pasteable(args)
    }

    /// It has no scenarios, which are added as they are tried.
    fn header(&self, scenarios: &[Scenario]) -> Result<Header> {
        let Experiment { base, confidence, out, reuse, replications, .. } = &self.experiment;
        let (replications, has_file) =
            (replications.unwrap_or(FIRST_STAGE), out.is_some() || reuse.is_some());
        check_confidence(*confidence)?;
        if !(1..=Experiment::MAX_RUNS).contains(&self.budget.unwrap_or(BUDGET)) {
            return Err(Error::input(format!(
                "a budget is from 1 to {} runs",
                Experiment::MAX_RUNS
            )));
        } else if !(SHORTEST_STAGE..=Experiment::MAX_RUNS).contains(&replications) {
            return Err(Error::input(format!(
                "the first stage takes from {SHORTEST_STAGE} replications up to the budget, not {replications}"
            )));
        } else if base.settings.replication > u64::MAX / 2 {
            return Err(Error::input(
                "the replications' numbers could pass 2^64. Start from a lower one",
            ));
        }
        let (precision, more_precision, shard) = Default::default();
        let (confidence, command, build) =
            (*confidence, self.command(), has_file.then(results::build_fingerprint).flatten());
        Ok(Header {
            model: base.program.name.clone(),
            unit: base.program.unit.symbol().to_owned(),
            settings: base.settings_json(),
            exact_period: base.measures.exact_period(),
            scenarios: Vec::new(),
            files: results::file_fingerprints(if has_file { scenarios } else { &[] })?,
            plan: Plan {
                replications,
                precision,
                more_precision,
                confidence,
                shard,
                command,
                build,
                optimise: true,
            },
        })
    }

    pub(crate) fn run_watched(&self, watch: &mut Listener) -> Result<Decision> {
        self.run_knowing(Vec::new(), watch)
    }

    /// `known` are metrics that only some runs have, and whose names others give to a built-in metric.
    fn run_knowing(&self, mut known: Vec<Arc<Column>>, watch: &mut Listener) -> Result<Decision> {
        let (experiment, budget) = (&self.experiment, self.budget.unwrap_or(BUDGET) as usize);
        if experiment.sweeps.is_empty() && experiment.table.is_none() {
            let [vary, table] = ["vary", "scenarios"].map(|name| experiment.flag(name));
            return Err(Error::input(format!(
                "there are no designs to choose from. Give {vary} or {table}"
            )));
        }
        let objective = (&*self.objective, if self.wants_more { -1.0 } else { 1.0 });
        let problem =
            Problem::new(Space::new(experiment)?, objective, &self.constraints, self.tolerance)?;
        let stage = experiment.replications.unwrap_or(FIRST_STAGE).max(1) as usize;
        let (mut points, is_all) =
            problem.space.list((budget / 2 / stage).clamp(2, Experiment::MAX_SCENARIOS));
        let header = self.header(&problem.space.each_value(&points[0])?)?;
        points.truncate(if is_all { usize::MAX } else { 1 });

        let mut listener = |runs_done| watch(runs_done);
        let mut trials = Trials::new(&problem, experiment, (&header, budget), &mut listener)?;
        for point in points {
            trials.enter(point)?;
        }
        let (first, risk) = (header.first_replication(), 1.0 - header.plan.confidence);
        let (mut searched, mut selection) =
            (Vec::new(), Selection::new(Vec::new(), (first, stage), risk, !is_all));
        // Some of the budget is kept back for the fresh replications.
        let reserve = (budget / 10).clamp(2, (MOST_RIVALS + 2) * FRESH_RUNS).min(budget - 1);
        let mut choose = || {
            trials.begin(&header, &known)?;
            trials.budget -= reserve;
            let mut finalists = (0..trials.designs.len()).list();
            if !is_all {
                finalists =
                    search(&mut trials, &mut searched, (experiment.base.settings.seed, first))?;
                selection.first = trials.fresh();
            }
            selection.all =
                finalists.into_iter().map(|design| (design, trials.blank(design))).list();
            loop {
                selection.run(&mut trials)?;
                trials.budget = budget;
                let Some(&chosen) = selection.alive.first() else { return Ok(None) };
                let list = Shortlist::of(&selection, &trials)
                    .afresh(&mut trials, FRESH_RUNS.max(selection.stage.1))?;
                selection.all[chosen].1.fault.clone_from(&list.all[0].1.fault);
                if list.all[0].1.fault.is_none() {
                    return Ok(Some(list));
                }
            }
        };
        let (verdict, list) = match choose() {
            Ok(Some(list)) => {
                (if is_all { Verdict::Best } else { Verdict::BestOfTried }, Some(list))
            }
            Ok(None) => (Verdict::NoneMeets, None),
            Err(Halt::Budget) => (Verdict::OutOfBudget, None),
            Err(Halt::Interrupted) => (Verdict::Interrupted, None),
            Err(Halt::Misread(metric)) => {
                drop(trials);
                known.push(metric);
                return self.run_knowing(known, watch);
            }
            Err(Halt::Error(error)) => return Err(error),
        };
        trials.budget = budget;
        if selection.all.iter().all(|it| it.1.runs == 0) {
            selection.all.clone_from(&searched);
        }
        let mut list = list.unwrap_or_else(|| Shortlist::of(&selection, &trials));
        if list.fresh.is_none() && verdict != Verdict::Interrupted && !list.all.is_empty() {
            match list.afresh(&mut trials, FRESH_RUNS) {
                Ok(fresh) if fresh.all[0].1.fault.is_none() => list = fresh,
                Err(Halt::Error(error)) => return Err(error),
                _ => {}
            }
        }
        trials.finish()?;

        let goal = |(place, it): (usize, &super::problem::Criterion)| {
            let tolerance = selection.tolerances.get(place).copied().or(it.tolerance);
            Goal {
                text: it.text.clone(),
                title: it.title.clone(),
                wants_more: it.sign < 0.0,
                bound: it.bound,
                tolerance,
            }
        };
        let goals = problem.criteria.iter().enumerate().map(goal).list();
        let (choices, mut warnings) = list.choices(&trials, &header, &goals, verdict)?;
        searched.retain(|(design, _)| selection.all.iter().all(|it| it.0 != *design));
        let tried = selection.all.iter().chain(&searched).filter(|it| it.1.runs > 0).list();
        warnings.extend(cautions(&tried, &selection, &trials));
        let figures = |(design, evidence): &&(usize, super::evidence::Evidence)| {
            let figure =
                |(place, it)| evidence.mean((place, it), evidence.runs) * it.sign + it.bound;
            (
                trials.designs[*design].label.clone(),
                problem.criteria.iter().enumerate().map(figure).list(),
            )
        };
        Ok(Decision {
            base: experiment.base.clone(),
            command: header.plan.command.clone(),
            verdict,
            confidence: header.plan.confidence,
            goals,
            choices,
            fresh_runs: list.fresh.map(|_| list.all[0].1.runs),
            tried: tried.iter().filter(|it| it.1.fault.is_none()).map(figures).list(),
            designs: tried.len(),
            runs: trials.used() as u64,
            reused: trials.reused(),
            budget: budget as u64,
            warnings,
        })
    }
}
