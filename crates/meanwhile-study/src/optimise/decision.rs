//! What an optimisation found.

use crate::model::Scenario;
use crate::stats::Estimate;
use serde_json::{Value, json};

const JSON_VERSION: u32 = 1;

/// The answer of an [`Optimisation`](crate::Optimisation). `Display` gives a sentence and a table.
#[derive(Clone, Debug)]
pub struct Decision {
    #[doc(hidden)]
    pub base: Scenario,
    #[doc(hidden)]
    pub command: String,
    pub(crate) verdict: Verdict,
    pub(crate) confidence: f64,
    /// The objective, and then each constraint that has a metric.
    #[doc(hidden)]
    pub goals: Vec<Goal>,
    /// The best or the nearest, and then its rivals.
    #[doc(hidden)]
    pub choices: Vec<Choice>,
    /// How many replications their figures are from, if those had no part in choosing them.
    pub(crate) fresh_runs: Option<usize>,
    /// Each design that was tried and has no fault: its label, and its figure for each goal.
    #[doc(hidden)]
    pub tried: Vec<(String, Vec<f64>)>,
    pub(crate) designs: usize,
    /// How many runs each design had, or each finalist, before any was dropped.
    pub(crate) first_stage: usize,
    pub(crate) runs: u64,
    /// How many of them came from a study's results.
    pub(crate) reused: Option<usize>,
    pub(crate) budget: u64,
    pub(crate) warnings: Vec<String>,
    /// If any input comes from data.
    pub(super) input_note: Option<String>,
}

/// How much a [`Decision`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every design was tried, and one is the best.
    Best,
    /// There were too many to try, and one is the best of the finalists from a search.
    BestOfTried,
    /// None that was tried meets the constraints.
    NoneMeets,
    /// The budget ran out first.
    OutOfBudget,
    /// Ctrl-C came first.
    Interrupted,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Goal {
    pub text: String,
    pub title: String,
    pub wants_more: bool,
    pub bound: f64,
    pub(crate) tolerance: Option<f64>,
}

/// How a design compares with the first choice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    First,
    Tied,
    /// It is worse, but by less than the tolerance.
    AsGood,
    Worse,
    /// Its objective is better, but it is within the tolerance of a bound.
    AtTheEdge,
    Misses,
}

/// One design, with its figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// What sets it apart, such as `servers=3`, or its name in a table.
    pub label: String,
    /// The model with its parameters, to run or to study further.
    pub scenario: Scenario,
    /// The objective, with means and shares pooled over the replications.
    pub objective: Estimate,
    /// The same for each constraint that has a metric, in order: the side that has the names.
    pub constraints: Vec<Estimate>,
    pub(super) standing: Standing,
    /// The model's own, each with its label and unit.
    pub(crate) headlines: Vec<(String, Option<Estimate>)>,
    pub(crate) pooled: Value,
}

impl Choice {
    /// The value of a parameter that is a number, by its flag's name.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        let params = &self.scenario.params;
        params.list[params.position(name).ok()?].values.first()?.parse().ok()
    }
}

impl Decision {
    /// How much it shows.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The design that was chosen, if one was.
    pub fn best(&self) -> Option<&Choice> {
        self.nearest().filter(|_| matches!(self.verdict, Verdict::Best | Verdict::BestOfTried))
    }

    /// The same or, failing that, the one that came nearest.
    pub fn nearest(&self) -> Option<&Choice> {
        self.choices.first()
    }

    /// Up to eight designs that could not be told from it, or are worse by less than the tolerance.
    pub fn ties(&self) -> impl Iterator<Item = &Choice> {
        self.choices
            .iter()
            .filter(|choice| matches!(choice.standing, Standing::Tied | Standing::AsGood))
    }

    /// The difference in the objective that was taken not to matter, if the work got that far.
    pub fn tolerance(&self) -> Option<f64> {
        self.goals[0].tolerance
    }

    /// How rare an event could have been missed, as its share of a design's runs. Any commoner event showed
    /// itself before its design was dropped, with the stated confidence.
    pub fn could_miss(&self) -> f64 {
        1.0 - (1.0 - self.confidence).powf(1.0 / self.first_stage as f64)
    }

    /// How many designs could not be judged. The [warnings](Self::warnings) say why.
    pub fn set_aside(&self) -> usize {
        self.designs - self.tried.len()
    }

    /// How many runs it used, those from a file included.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Reasons to doubt it, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn document(&self) -> Value {
        let figure =
            |it: &Estimate| json!({ "value": it.mean, "half_width": it.half_width, "n": it.n });
        let choice = |it: &Choice| {
            json!({
                "label": it.label,
                "params": it.scenario.params.json(),
                "objective": figure(&it.objective),
                "constraints": Value::from_iter(it.constraints.iter().map(figure)),
                "pooled": it.pooled,
                "command": it.scenario.command_line(),
            })
        };
        let (objective, constraints) = (&self.goals[0], &self.goals[1..]);
        let mut json = self.base.document("meanwhile-optimise", JSON_VERSION);
        json["command"] = json!(self.command);
        json["verdict"] = json!(
            ["best", "best_of_tried", "none_meets", "out_of_budget", "interrupted"]
                [self.verdict as usize]
        );
        json["sentence"] = json!(self.sentence());
        json["confidence"] = json!(self.confidence);
        json["objective"] = json!({ "expression": objective.text, "maximise": objective.wants_more, "tolerance": objective.tolerance });
        json["constraints"] = constraints
            .iter()
            .map(|it| json!({ "expression": it.text, "tolerance": it.tolerance }))
            .collect();
        json["best"] = json!(self.best().map(choice));
        json["nearest"] = json!(self.nearest().filter(|_| self.best().is_none()).map(choice));
        json["ties"] = self.ties().map(choice).collect();
        json["designs"] = json!(self.designs);
        json["set_aside"] = json!(self.set_aside());
        json["first_stage"] = json!(self.first_stage);
        json["could_miss"] = json!(self.could_miss());
        json["notes"] = json!(self.input_note.as_slice());
        json["runs"] = json!(self.runs);
        json["budget"] = json!(self.budget);
        json["warnings"] = json!(self.warnings);
        json
    }
}
