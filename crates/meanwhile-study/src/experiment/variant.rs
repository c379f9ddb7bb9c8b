//! One scenario, as its changes to another.

use crate::base::{Error, Result};
use crate::model::Scenario;

/// Changes to the base scenario.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variant {
    pub(crate) changes: Vec<(String, String)>,
    /// The parts of its label.
    pub(super) words: Vec<String>,
}

impl Variant {
    pub(crate) fn and(mut self, parameter: &str, value: &str) -> Self {
        self.words.push(format!("{parameter}={value}"));
        self.changes.push((parameter.to_owned(), value.to_owned()));
        self
    }

    /// All their changes together, and a label for that.
    pub(crate) fn scenario(base: &Scenario, parts: &[&Self]) -> Result<(String, Scenario)> {
        let words = parts.iter().flat_map(|it| &it.words).map(String::as_str).collect::<Vec<_>>();
        let label = if words.is_empty() { "base".to_owned() } else { words.join(" ") };
        match base.with(&parts.iter().flat_map(|it| it.changes.clone()).collect::<Vec<_>>()) {
            Ok(scenario) => Ok((label, scenario)),
            Err(error) => Err(Error::input(format!("in the scenario {label}: {error}"))),
        }
    }
}
