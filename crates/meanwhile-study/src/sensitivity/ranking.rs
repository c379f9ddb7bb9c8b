//! What a sensitivity analysis found.

use crate::base::{aligned, counted, percent, printable};
use crate::experiment::{Metric, Shown, Study};
use crate::model::Scenario;
use crate::stats::{Estimate, interval_cells, signed_cells};
use serde_json::{Value, json};
use std::fmt;

const JSON_VERSION: u32 = 1;

/// The answer of a [`Sensitivity`](crate::Sensitivity). `Display` gives a sentence and a table.
#[derive(Clone, Debug)]
pub struct Ranking {
    #[doc(hidden)]
    pub base: Scenario,
    pub(super) study: Study,
    #[doc(hidden)]
    pub shown: Shown,
    pub(super) step: f64,
    pub(super) effects: Vec<Effect>,
    pub(super) notes: Vec<String>,
}

/// What moving one parameter does to the metric.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// By its flag's name.
    pub parameter: String,
    /// Its own value, as text.
    pub value: String,
    /// The highest less the lowest of the metric's means, with the parameter down, as it is, and up.
    pub size: f64,
    /// With a lower value, if the model took one.
    pub down: Option<Change>,
    /// With a higher value.
    pub up: Option<Change>,
}

/// The metric with one parameter moved.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The parameter's value, as its flag takes it.
    pub value: String,
    /// The same or, for a distribution or a table of rates, the factor by which it was scaled.
    pub label: String,
    /// The metric less that with nothing moved, paired by replication.
    pub difference: Estimate,
    /// Whether chance cannot explain it, given how many changes were tried.
    pub is_beyond_chance: bool,
    /// Whether its runs ended with so many inside that the true figure is worse.
    pub flatters: bool,
}

impl Effect {
    /// Its changes, the lower first.
    pub fn changes(&self) -> impl Iterator<Item = &Change> {
        self.down.iter().chain(&self.up)
    }
}

impl Ranking {
    /// One for each parameter that was moved, the largest first.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The metric by which they are ranked, with no parameter moved.
    pub fn metric(&self) -> &Metric {
        &self.study.scenarios()[0].metrics()[self.shown.place]
    }

    /// All the runs, with every metric and any warnings. Its first scenario has no parameter moved.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// What was left out, and why: parameters, values and input error.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    #[doc(hidden)]
    pub fn sentence(&self) -> String {
        let is_real = |it: &&Effect| it.changes().any(|change| change.is_beyond_chance);
        let mut real = self.effects.iter().filter(is_real).map(|it| &*it.parameter);
        let title = self.shown.title(self.metric());
        printable(&match (real.next(), Vec::from_iter(real.take(2)).join(" and ")) {
            (None, _) => format!(
                "No parameter moves {title} by more than chance could. Try more replications, or a larger step."
            ),
            (Some(first), next) if next.is_empty() => {
                format!("{title} depends on {first}. No other effect is beyond chance.")
            }
            (Some(first), next) => format!("{title} depends most on {first}, and then on {next}."),
        })
    }

    #[doc(hidden)]
    pub fn method(&self) -> String {
        format!(
            "With nothing moved, the metric is {}. Each parameter was moved by {}, or a whole number by at least 1.\n\
             Each change is from {} on common random numbers, with a {} interval.",
            interval_cells(self.shown.scaled(self.metric().estimate)).join(" ").trim(),
            percent(self.step),
            counted(self.study.replications(), "replication"),
            percent(self.study.confidence()),
        )
    }

    /// With their headings. Each move is four cells: the value, the change, its width and a mark.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Vec<String>> {
        let cells = |change: &Option<Change>| {
            let Some(change) = change else { return <[String; 4]>::default() };
            let [mean, width] = signed_cells(self.shown.scaled(Some(change.difference)));
            let mark = match () {
                _ if change.flatters => "!",
                _ if change.is_beyond_chance => "*",
                _ => "",
            };
            [change.label.clone(), mean, width, mark.to_owned()]
        };
        let row =
            |it: &Effect| [&[it.parameter.clone()][..], &cells(&it.down), &cells(&it.up)].concat();
        let headings = ["", "down to", "change", "", "", "up to", "change", "", ""];
        [headings.map(str::to_owned).to_vec()]
            .into_iter()
            .chain(self.effects.iter().map(row))
            .collect()
    }

    #[doc(hidden)]
    pub fn legend(&self) -> String {
        let mut legend = "* marks a change that is beyond chance.".to_owned();
        if self.effects.iter().flat_map(Effect::changes).any(|it| it.flatters) {
            legend +=
                " ! marks one whose runs ended with many still inside, so that the truth is worse.";
        }
        legend
    }

    pub(crate) fn document(&self) -> Value {
        let change = |it: &Change| {
            json!({
                "value": it.value,
                "change": it.difference.mean,
                "half_width": it.difference.half_width,
                "beyond_chance": it.is_beyond_chance,
                "flatters": it.flatters,
            })
        };
        let effect = |it: &Effect| {
            let [down, up] = [&it.down, &it.up].map(|it| it.as_ref().map(change));
            json!({ "parameter": it.parameter, "value": it.value, "size": it.size, "down": down, "up": up })
        };
        let mut json = self.base.document("meanwhile-sensitivity", JSON_VERSION);
        json["command"] = json!(self.study.command());
        json["confidence"] = json!(self.study.confidence());
        json["replications"] = json!(self.study.replications());
        json["step"] = json!(self.step);
        json["metric"] = json!(self.metric().name);
        json["base"] = Estimate::json(self.metric().estimate);
        json["sentence"] = json!(self.sentence());
        json["effects"] = self.effects.iter().map(effect).collect();
        json["notes"] = json!(self.notes);
        json["warnings"] = json!(self.study.warnings());
        json
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = aligned("<>>++>>++", &self.rows());
        write!(f, "{}\n\n{table}\n\n{}\n{}", self.sentence(), self.method(), self.legend())?;
        if !self.notes.is_empty() || !self.study.warnings().is_empty() {
            writeln!(f)?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\nNote: {note}"))?;
        self.study.warnings().iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
