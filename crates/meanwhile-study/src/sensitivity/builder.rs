//! What a user asks of a sensitivity analysis, and its course as one study.

use super::moves::{Move, moves};
use super::{Change, Effect, Ranking};
use crate::base::{Error, ErrorKind, Result, pasteable, percent, printable};
use crate::experiment::{
    Experiment, Listener, Metric, Progress, Stars, Study, Variant, Workers, left_out,
};
use meanwhile::monitor::{Part, Statistic};
use std::ops::ControlFlow;

const STEP: f64 = 0.15;
const REPLICATIONS: u64 = 50;

/// An analysis of which parameters matter most. [`Experiment::sensitivity`] gives one.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::Experiment;
///
/// let shop = Experiment::from_fn(|| tally("cost").record(param("rent", 100.0) + param("wages", 400.0)));
/// let ranking = shop.sensitivity().metric("cost.mean").run()?;
/// let first = &ranking.effects()[0];
/// assert_eq!((&*first.parameter, first.size), ("wages", 120.0)); // from 340 to 460
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "an analysis does nothing until `run` is called"]
pub struct Sensitivity {
    experiment: Experiment,
    metric: Option<String>,
    step: Option<f64>,
    only: Vec<String>,
}

/// A parameter, its own value, and the scenario and the value of each of its moves.
struct Moved(String, String, [Option<(usize, Move)>; 2]);

impl Experiment {
    /// Makes it an analysis that moves each parameter down and up in turn. Give the settings of a run, the
    /// replications (50 by default), definitions, threads and any results file first.
    pub fn sensitivity(self) -> Sensitivity {
        Sensitivity { experiment: self, metric: None, step: None, only: Vec::new() }
    }
}

impl Sensitivity {
    /// The metric by which to rank the parameters. The default is the first that a study's table shows,
    /// or the longest wait if the model has no monitor of its own.
    pub fn metric(self, name: impl Into<String>) -> Self {
        Self { metric: Some(name.into()), ..self }
    }

    /// How far to move each parameter, as a share of its value. The default is 0.15.
    pub fn step(self, share: f64) -> Self {
        Self { step: Some(share), ..self }
    }

    /// Moves this parameter, and no others but those of further calls.
    pub fn only(mut self, parameter: impl Into<String>) -> Self {
        self.only.push(parameter.into());
        self
    }

    /// Runs it. A value that the model refuses, or with which a run fails, is left out with a note.
    ///
    /// # Errors
    /// If a setting or the metric is wrong, no parameter can be moved, or a run fails with none moved.
    pub fn run(&self) -> Result<Ranking, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// [`run`](Self::run), with a callback as in [`Experiment::run_with`].
    ///
    /// # Errors
    /// As [`run`](Self::run). Cancelling it is [`ErrorKind::Interrupted`].
    pub fn run_with(
        &self,
        mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Ranking, Error> {
        self.run_watched(&mut on_progress)
    }

    fn run_watched(&self, watch: &mut Listener) -> Result<Ranking> {
        let (mut experiment, mut notes) =
            (self.experiment.of_one_scenario("sensitivity")?, Vec::new());
        let step = self.step.unwrap_or(STEP);
        if !(step > 0.0 && step < 1.0) {
            return Err(Error::input(format!(
                "the step must be between 0 and 100%, not {}",
                percent(step)
            )));
        }
        experiment.command = Some(self.command(&experiment));
        experiment.replications.get_or_insert(REPLICATIONS);
        let moved = self.plan(&mut experiment, step, &mut notes)?;
        let study = experiment.run_watched(watch)?;
        if study.missing_runs() > 0 {
            return Err(Error::new(
                ErrorKind::Interrupted,
                "interrupted before the parameters were ranked",
            ));
        } else if study.failures().iter().any(|it| it.scenario == 0) {
            study.check_for_verdict()?;
        }
        let place = self.choose_metric(&study)?;
        let metric = |scenario: usize| &study.scenarios()[scenario].metrics()[place];
        let differences = (0..study.scenarios().len()).filter_map(|it| metric(it).difference);
        let (stars, mut effects) = (Stars::among(differences, study.confidence()), Vec::new());
        for Moved(parameter, value, moves) in moved {
            let [down, up] = moves.map(|it| {
                let (scenario, Move { value, label }) = it?;
                let failure = study.failures().iter().find(|it| it.scenario == scenario);
                let Some(difference) = metric(scenario).difference.filter(|_| failure.is_none())
                else {
                    let why = failure.map_or("the metric has no data", |it| &it.error);
                    notes.push(printable(&format!("{parameter} at {label} is left out: {why}")));
                    return None;
                };
                let flatters = study.scenarios()[scenario].flatters() && metric(0).can_flatter();
                let is_beyond_chance = stars.mark(Some(difference));
                Some(Change { value, label, difference, is_beyond_chance, flatters })
            });
            let ends = || [&down, &up].into_iter().flatten().map(|it| it.difference.mean);
            let size = ends().fold(0.0, f64::max) - ends().fold(0.0, f64::min);
            if down.is_some() || up.is_some() {
                effects.push(Effect { parameter, value, size, down, up });
            }
        }
        notes.extend(left_out(&study.header.plan.inputs));
        effects.sort_by(|a, b| b.size.total_cmp(&a.size));
        Ok(Ranking {
            base: experiment.base,
            shown: study.shown_at(place),
            study,
            step,
            effects,
            notes,
        })
    }

    fn command(&self, experiment: &Experiment) -> String {
        let step = self.step.map(percent);
        let own =
            [("metric", self.metric.as_slice()), ("step", step.as_slice()), ("only", &self.only)];
        let own = own
            .into_iter()
            .flat_map(|(name, values)| values.iter().map(move |it| (name, it.clone())));
        pasteable(experiment.words("sensitivity", own))
    }

    /// Gives `experiment` a scenario for each move that the model takes, after one with none.
    fn plan(
        &self,
        experiment: &mut Experiment,
        step: f64,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Moved>> {
        let (base, mut variants, mut moved) =
            (&experiment.base, vec![Variant::default()], Vec::new());
        let only =
            self.only.iter().map(|it| base.params.position(it)).collect::<Result<Vec<_>>>()?;
        let refusal = |name: &String, value: &String| {
            let scenario = base.with(&[(name, value)])?;
            let fault = |_| scenario.start().err().filter(|it| it.kind() == ErrorKind::Input);
            Workers::new(Some(1), 1)?.first_error(&[0], &fault)
        };
        for (place, param) in base.params.list.iter().enumerate() {
            if !only.is_empty() && !only.contains(&place) {
                continue;
            }
            let name = &param.name;
            let mut enter = |it: Move| match refusal(name, &it.value) {
                Ok(()) => {
                    variants.push(Variant::default().and(name, &it.value));
                    Some((variants.len() - 1, it))
                }
                Err(why) => {
                    notes.push(printable(&format!("{name} at {} is left out: {why}", it.label)));
                    None
                }
            };
            match moves(base, param, step) {
                Ok(both) => {
                    moved.push(Moved(
                        name.clone(),
                        param.values[0].clone(),
                        both.map(|it| enter(it?)),
                    ));
                }
                Err(why) => notes.push(printable(&format!("{name} is not moved, since {why}"))),
            }
        }
        if variants.len() == 1 {
            let why = match only[..] {
                [] => "the model has no parameter that can be moved. Give it one, with `param`",
                _ => "none of the chosen parameters can be moved. Choose another",
            };
            return Err(Error::input(
                [why.to_owned()]
                    .into_iter()
                    .chain(notes.drain(..))
                    .collect::<Vec<_>>()
                    .join("\n  "),
            ));
        }
        experiment.variants = Some(variants);
        Ok(moved)
    }

    fn choose_metric(&self, study: &Study) -> Result<usize> {
        study.check_definitions()?;
        if let Some(name) = &self.metric {
            return study.place_of(name);
        }
        let metrics = study.scenarios()[0].metrics();
        let moves = |place: &usize| {
            let mut differences =
                study.scenarios().iter().filter_map(|it| it.metrics()[*place].difference);
            differences.any(|it| it.mean != 0.0)
        };
        let shown = study.shown();
        let is_own = |place: usize| metrics[place].info.owner.is_none();
        let main =
            shown.iter().filter(|it| it.label.is_some() || is_own(it.place)).map(|it| it.place);
        let is_wait =
            |it: &Metric| (it.info.part, it.info.statistic) == (Some(Part::Wait), Statistic::Mean);
        let mean = |place: &usize| metrics[*place].estimate.map_or(0.0, |it| it.mean);
        let places = || shown.iter().map(|it| it.place);
        let waits = places().filter(|it| is_wait(&metrics[*it]));
        let longest = waits.max_by(|a, b| mean(a).total_cmp(&mean(b)));
        let chosen = main.chain(longest).chain(places()).find(moves).or(places().next());
        chosen.ok_or_else(|| {
            Error::input("the model measures nothing. Have it record a figure in a tally")
        })
    }
}
