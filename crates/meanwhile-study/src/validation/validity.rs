//! What a validation found.

use crate::base::{abridged, counted, percent, printable};
use crate::experiment::{Shown, Study};
use crate::model::Scenario;
use crate::stats::{Interval, Moments, number_text};
use serde::Serialize;
use serde_json::{Value, json};
use std::fmt;

const JSON_VERSION: u32 = 1;

/// The answer of a [`Validation`](crate::Validation). `Display` gives a sentence for each figure.
#[derive(Clone, Debug)]
pub struct Validity {
    #[doc(hidden)]
    pub base: Scenario,
    #[doc(hidden)]
    pub pilot: Study,
    pub(super) logs: usize,
    pub(super) checks: Vec<Check>,
    /// The headings of the table's columns that name no metric.
    pub(super) unused: Vec<String>,
}

/// What a [`Check`] compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CheckKind {
    /// The figure itself or, from a table, the mean of its days.
    Level,
    /// The standard deviation of a table's days.
    Variation,
}

/// One real figure, beside those that the model gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The metric's name.
    pub metric: String,
    /// What is compared.
    pub kind: CheckKind,
    /// How many real days the figure covers.
    pub days: u64,
    /// The real figure.
    pub observed: f64,
    /// The mean of the model's figures for so many days.
    pub expected: f64,
    /// Where they fall, at the validation's confidence.
    pub range: Interval,
    /// Whether the real figure falls there too.
    pub agrees: bool,
    /// The largest error in `expected` that the real figure does not rule out.
    pub could_miss: f64,
    /// The figure of each simulated log.
    pub simulated: Vec<f64>,
    #[doc(hidden)]
    pub shown: Shown,
    #[doc(hidden)]
    pub title: String,
}

impl Check {
    pub(super) fn new(
        (study, place): (&Study, usize),
        (kind, days): (CheckKind, u64),
        observed: f64,
        simulated: Vec<f64>,
    ) -> Option<Self> {
        let (metric, shown) = (&study.scenarios()[0].metrics()[place], study.shown_at(place));
        let range = Interval::predicted(&simulated, study.confidence())?;
        let expected = Moments::of(&simulated).mean();
        // The truths whose ranges would have `observed` at an end. A positive figure's range grows with it.
        let truth = |end: f64| match range.low > 0.0 && observed > 0.0 {
            true => expected * observed / end,
            false => expected + observed - end,
        };
        let truths = metric.bounded(Interval { low: truth(range.high), high: truth(range.low) });
        let rounding = 1e-9 * observed.abs();
        let name = shown.label.as_ref().unwrap_or(&metric.name);
        Some(Self {
            metric: metric.name.clone(),
            kind,
            days,
            observed,
            expected,
            range,
            agrees: range.low - rounding <= observed && observed <= range.high + rounding,
            could_miss: (truths.high - expected).max(expected - truths.low),
            simulated,
            title: printable(&match kind {
                CheckKind::Level => name.clone(),
                CheckKind::Variation => format!("{name}, from day to day"),
            }),
            shown,
        })
    }

    /// Its verdict, in words.
    pub fn sentence(&self) -> String {
        let verdict = if self.agrees { "agrees" } else { "DISAGREES" };
        format!("{}: {verdict}. {}", self.title, self.reasons())
    }

    #[doc(hidden)]
    pub fn reasons(&self) -> String {
        let (factor, unit) = (self.shown.factor, &*self.shown.unit);
        let unit = if matches!(unit, "" | "%") { unit.to_owned() } else { format!(" {unit}") };
        let range = self.range.times(factor);
        let (observed, days) = (range.rounded(self.observed * factor), counted(self.days, "day"));
        let figures = match self.kind {
            CheckKind::Level => format!("The real figure for {days} is {observed}{unit}"),
            CheckKind::Variation => {
                format!("The {days} have a standard deviation of {observed}{unit}")
            }
        };
        let is_low = self.observed > range.low / factor;
        let verdict = match (self.agrees, self.kind) {
            (true, _) => {
                let unit = if unit == "%" { " points" } else { &unit };
                let size = number_text(self.could_miss * factor, 2);
                let share = Some(100.0 * self.could_miss / self.expected.abs())
                    .filter(|it| it.is_finite() && unit != " points")
                    .map(|it| format!(" ({}%)", number_text(it, 2)));
                format!(
                    "An error of up to {size}{unit}{} could have been missed",
                    share.unwrap_or_default()
                )
            }
            (_, CheckKind::Level) => {
                format!("The model is too {}", if is_low { "low" } else { "high" })
            }
            _ => format!("The model's days vary too {}", if is_low { "little" } else { "much" }),
        };
        printable(&format!("{figures}, and the model gives {range}{unit}. {verdict}."))
    }
}

impl Validity {
    /// One for each observed figure, and then up to two for each column of the table.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Whether every figure agrees. Each raises a false alarm now and then: 1 time in 20, by default.
    pub fn agrees(&self) -> bool {
        self.checks.iter().all(|check| check.agrees)
    }

    /// Reasons to doubt the model's figures, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        self.pilot.warnings()
    }

    #[doc(hidden)]
    pub fn sentence(&self) -> String {
        let (count, wrong) =
            (self.checks.len(), self.checks.iter().filter(|it| !it.agrees).count());
        match (count, wrong) {
            (1, 0) => "The model could have given the observed figure.".to_owned(),
            (1, _) => "The model disagrees with the observed figure.".to_owned(),
            (2, 0) => "The model could have given both of the observed figures.".to_owned(),
            (_, 0) => format!("The model could have given all {count} of the observed figures."),
            _ => format!("The model disagrees with {wrong} of the {count} observed figures."),
        }
    }

    #[doc(hidden)]
    pub fn notes(&self) -> Vec<String> {
        let (confidence, logs) = (self.pilot.confidence(), self.logs);
        let data = match self.pilot.header.plan.inputs.is_empty() {
            true => "No input comes from data, so the inputs are taken to be exact.",
            false => "Each log is on a fresh resample of the inputs' data.",
        };
        let mut notes = vec![
            format!(
                "Each range holds {} of {logs} simulated logs that are as long as the real one.",
                percent(confidence)
            ),
            data.to_owned(),
            format!("A right model fails each check {} of the time.", percent(1.0 - confidence)),
        ];
        if !self.unused.is_empty() {
            let names = abridged(self.unused.iter().map(|it| printable(it)), ", ");
            notes.push(format!("These columns name no metric, and are not used: {names}."));
        }
        notes
    }

    pub(crate) fn document(&self) -> Value {
        let check = |it: &Check| {
            json!({
                "metric": it.metric,
                "kind": it.kind,
                "days": it.days,
                "observed": it.observed,
                "expected": it.expected,
                "low": it.range.low,
                "high": it.range.high,
                "agrees": it.agrees,
                "could_miss": it.could_miss,
                "sentence": it.sentence(),
            })
        };
        let mut json = self.base.document("meanwhile-validate", JSON_VERSION);
        json["command"] = json!(self.pilot.command());
        json["confidence"] = json!(self.pilot.confidence());
        json["replications"] = json!(self.logs);
        json["agrees"] = json!(self.agrees());
        json["sentence"] = json!(self.sentence());
        json["checks"] = self.checks.iter().map(check).collect();
        json["notes"] = json!(self.notes());
        json["warnings"] = json!(self.warnings());
        json
    }
}

impl fmt::Display for Validity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.sentence())?;
        self.checks.iter().try_for_each(|check| write!(f, "\n{}", check.sentence()))?;
        write!(f, "\n\n{}", self.notes().join("\n"))?;
        if !self.warnings().is_empty() {
            writeln!(f)?;
        }
        self.warnings().iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
