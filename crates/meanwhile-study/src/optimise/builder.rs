//! What a user asks of an optimisation, and its course from start to end.

use super::conclusion::{FRESH_RUNS, MOST_RIVALS, Shortlist, cautions};
use super::decision::Goal;
use super::problem::Problem;
use super::search::search;
use super::selection::Selection;
use super::space::Space;
use super::trials::{Halt, Trials};
use super::{Decision, Verdict};
use crate::base::{Error, Result, pasteable, printable};
use crate::experiment::{
    Edits, Experiment, Listener, Progress, Vocabulary, data_inputs, left_out, setters,
};
use crate::model::{Built, Scenario};
use crate::results::{self, Column, Header, Plan};
use crate::stats::check_confidence;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

const BUDGET: u64 = 500_000;
/// The default first stage is as long as a fifth of the budget allows, within these bounds.
const FIRST_STAGE: u64 = 20;
/// An event of 1 run in 100 is then missed 1 time in 20.
const LONGEST_FIRST_STAGE: usize = 300;
/// No fewer runs give a variance worth having.
const SHORTEST_STAGE: u64 = 5;

/// A search for the best design. The answer does not depend on the number of threads.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::Optimisation;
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
/// let decision = Optimisation::from_fn(bank)
///     .minimise("tellers")
///     .until(480)
///     .vary("tellers", 1..=6)
///     .subject_to("tellers.wait.mean <= 2")
///     .run()?;
/// assert_eq!(decision.best().unwrap().parameter("tellers"), Some(3.0));
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an optimisation does nothing until `run` is called"]
pub struct Optimisation {
    /// Has the candidates, the first stage, the confidence, the threads and the files.
    experiment: Experiment,
    objective: String,
    wants_more: bool,
    constraints: Vec<String>,
    tolerance: Option<f64>,
    budget: Option<u64>,
}

impl Experiment {
    /// Makes it a search for the design with the least of an expression of parameters and metrics,
    /// such as `4*beds + wait.mean`. Its scenarios are the designs.
    pub fn minimise(self, objective: impl Into<String>) -> Optimisation {
        let (objective, (constraints, tolerance, budget)) = (objective.into(), Default::default());
        Optimisation {
            experiment: self,
            objective,
            wants_more: false,
            constraints,
            tolerance,
            budget,
        }
    }

    /// Makes it a search for the design with the greatest.
    pub fn maximise(self, objective: impl Into<String>) -> Optimisation {
        Optimisation { wants_more: true, ..self.minimise(objective) }
    }
}

impl Optimisation {
    /// Starts from the model that `build` makes, as [`Experiment::from_fn`] does. Say what is best next, with
    /// [`minimise`](Experiment::minimise) or [`maximise`](Experiment::maximise).
    pub fn from_fn<B: Built>(build: impl Fn() -> B + Send + Sync + 'static) -> Experiment {
        Experiment::from_fn(build)
    }

    /// Seeks the least of an expression of parameters and metrics, such as `4*beds + wait.mean`.
    pub fn minimise(scenario: Scenario, objective: impl Into<String>) -> Self {
        Experiment::new(scenario).minimise(objective)
    }

    /// Seeks the greatest.
    pub fn maximise(scenario: Scenario, objective: impl Into<String>) -> Self {
        Experiment::new(scenario).maximise(objective)
    }

    setters!();

    fn edit(self, change: impl FnOnce(&mut Edits)) -> Self {
        Self { experiment: self.experiment.edit(change), ..self }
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

    /// As [`Experiment::define`]. The objective and the constraints can use its name.
    pub fn define(self, name: impl AsRef<str>, expression: impl Into<String>) -> Self {
        Self { experiment: self.experiment.define(name, expression), ..self }
    }

    /// As [`Experiment::scenarios`].
    pub fn scenarios(self, table: impl Into<PathBuf>) -> Self {
        Self { experiment: self.experiment.scenarios(table), ..self }
    }

    /// How many runs every design has before any is dropped. The default is from 20 to 300, as the budget
    /// allows.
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
    pub fn reuse(self, results: impl Into<PathBuf>) -> Self {
        Self { experiment: self.experiment.reuse(results), ..self }
    }

    /// Runs it. That no design will do, or that the budget ran out, is a [`Verdict`] and no error.
    ///
    /// # Errors
    /// If an expression or a setting is wrong, no design meets the constraints on parameters, or a results
    /// file is from another study or cannot be written.
    pub fn run(&self) -> Result<Decision, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// [`run`](Self::run), with a callback as in [`Experiment::run_with`]. Once that breaks, the decision
    /// has the best design so far, and the verdict [`Verdict::Interrupted`].
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with(
        &self,
        mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Decision, Error> {
        let experiment = self.experiment.settled()?;
        if !experiment.precision.is_empty()
            || experiment.max_replications.is_some()
            || experiment.shard.is_some()
            || experiment.spread
            || experiment.input_error
        {
            let mend = "Give it a `tolerance` and a `budget`";
            return Err(Error::input(format!(
                "an optimisation has no `precision`, cap, `shard`, `spread` or `input_error`. {mend}"
            )));
        }
        Self { experiment, ..self.clone() }.run_knowing(Vec::new(), None, &mut on_progress)
    }

    fn command(&self) -> String {
        let objective =
            (if self.wants_more { "maximise" } else { "minimise" }, self.objective.clone());
        let own = [objective]
            .into_iter()
            .chain(self.constraints.iter().map(|it| ("subject-to", it.clone())))
            .chain(self.tolerance.map(|it| ("tolerance", it.to_string())))
            .chain(self.budget.map(|it| ("budget", it.to_string())));
        pasteable(self.experiment.words("optimise", own))
    }

    /// What the figures of a design leave out, and the command that shows it.
    fn input_note(&self, design: &Scenario) -> Option<String> {
        let left_out = left_out(&data_inputs(std::slice::from_ref(design), &[]))?;
        let mut study = Experiment::new(design.clone()).input_error(true);
        study.definitions.clone_from(&self.experiment.definitions);
        let command = pasteable(study.words("experiment", [].into_iter()));
        Some(printable(&format!("{left_out}. To see it: {command}")))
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
        let (confidence, command, build) =
            (*confidence, self.command(), has_file.then(results::build_fingerprint).flatten());
        Ok(Header {
            model: base.model.name.clone(),
            unit: base.model.unit.symbol().to_owned(),
            settings: base.settings_json(),
            exact_period: base.measures.exact_period(),
            scenarios: Vec::new(),
            files: results::file_fingerprints(if has_file { scenarios } else { &[] })?,
            plan: Plan {
                replications,
                confidence,
                define: self.experiment.definitions.clone(),
                command,
                build,
                optimise: true,
                stage_grows: true,
                ..Plan::default()
            },
        })
    }

    /// `known` are metrics that only some runs have, and whose names others give to a built-in metric.
    /// `names` are those of all the metrics, if it has taken some runs to read an expression.
    fn run_knowing(
        &self,
        mut known: Vec<Arc<Column>>,
        names: Option<Vec<String>>,
        watch: &mut Listener,
    ) -> Result<Decision> {
        let (experiment, budget) = (&self.experiment, self.budget.unwrap_or(BUDGET) as usize);
        if experiment.sweeps.is_empty() && experiment.table.is_none() {
            let [vary, table] = ["vary", "scenarios"].map(|name| experiment.setting(name));
            return Err(Error::input(format!(
                "there are no designs to choose from. Give {vary} or {table}"
            )));
        }
        let objective = (&*self.objective, if self.wants_more { -1.0 } else { 1.0 });
        let parameters = experiment.base.params.list.iter().map(|it| it.name.clone()).collect();
        let words = Vocabulary::new(
            (parameters, names.clone().unwrap_or_default()),
            experiment.base.model.unit,
            &experiment.definitions,
        )?;
        let problem = Problem::new(
            (Space::new(experiment)?, &words),
            objective,
            &self.constraints,
            self.tolerance,
        )?;
        let stage = experiment.replications.unwrap_or(FIRST_STAGE).max(1) as usize;
        let (mut points, is_all) =
            problem.space.list((budget / 2 / stage).clamp(2, Experiment::MAX_SCENARIOS));
        let mut header = self.header(&problem.space.each_value(&points[0])?)?;
        points.truncate(if is_all { usize::MAX } else { 1 });

        let mut listener = |progress| watch(progress);
        let mut trials = Trials::new(&problem, experiment, (&header, budget), &mut listener)?;
        for point in points {
            trials.enter(point)?;
        }
        header.plan.stage_grows = !trials.has_fixed_stage();
        let stage_grows = header.plan.stage_grows && experiment.replications.is_none();
        let (first, risk) = (header.first_replication(), 1.0 - header.plan.confidence);
        let (mut searched, mut selection) =
            (Vec::new(), Selection::new(Vec::new(), (first, stage), risk, !is_all));
        // Some of the budget is kept back for the fresh replications.
        let reserve = (budget / 10).clamp(2, (MOST_RIVALS + 2) * FRESH_RUNS).min(budget - 1);
        let mut choose = || {
            trials.begin(&header, &known, names.is_some())?;
            trials.budget -= reserve;
            let mut finalists = (0..trials.designs.len()).collect::<Vec<_>>();
            if !is_all {
                finalists =
                    search(&mut trials, &mut searched, (experiment.base.settings.seed, first))?;
                selection.first = trials.fresh();
            }
            if stage_grows {
                let room = if is_all { budget } else { trials.left() } / 5 / finalists.len().max(1);
                selection.first_stage = room.clamp(stage, LONGEST_FIRST_STAGE);
            }
            selection.all =
                finalists.into_iter().map(|design| (design, trials.blank(design))).collect();
            loop {
                selection.run(&mut trials)?;
                trials.budget = budget;
                let Some(&chosen) = selection.alive.first() else { return Ok(None) };
                let (needed, had) = selection.stage;
                let fresh = FRESH_RUNS.max(if stage_grows { needed.min(had) } else { had });
                let list = Shortlist::of(&selection, &trials).afresh(&mut trials, fresh)?;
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
                return self.run_knowing(known, names, watch);
            }
            Err(Halt::Unsplit(names)) => {
                drop(trials);
                return self.run_knowing(known, Some(names), watch);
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
        let goals = problem.criteria.iter().enumerate().map(goal).collect::<Vec<_>>();
        let (choices, mut warnings) = list.choices(&trials, &header, &goals, verdict)?;
        searched.retain(|(design, _)| selection.all.iter().all(|it| it.0 != *design));
        let tried =
            selection.all.iter().chain(&searched).filter(|it| it.1.runs > 0).collect::<Vec<_>>();
        warnings.extend(cautions(&tried, &selection, &trials));
        let products = problem.criteria.iter().filter(|it| it.formula.multiplies_metrics());
        warnings.extend(products.map(|it| {
            format!(
                "{} multiplies the averages of metrics. For the average of each run's own product or \
                 square, have the model record that in a tally",
                printable(&it.title)
            )
        }));
        let figures = |(design, evidence): &&(usize, super::evidence::Evidence)| {
            let figure = |it| evidence.mean(it, evidence.runs) * it.sign + it.bound;
            (trials.designs[*design].label.clone(), problem.criteria.iter().map(figure).collect())
        };
        Ok(Decision {
            base: experiment.base.clone(),
            command: header.plan.command.clone(),
            verdict,
            confidence: header.plan.confidence,
            input_note: choices.first().and_then(|it| self.input_note(&it.scenario)),
            goals,
            choices,
            fresh_runs: list.fresh.map(|_| list.all[0].1.runs),
            tried: tried.iter().filter(|it| it.1.fault.is_none()).map(figures).collect(),
            designs: tried.len(),
            first_stage: selection.first_stage,
            runs: trials.used() as u64,
            reused: trials.reused(),
            budget: budget as u64,
            warnings,
        })
    }
}
