//! Metrics that a study's user defines, bound to its scenarios and its columns.

use super::choosing::suggest_unknown;
use super::expression::{Definition, Vocabulary, marked, parameter_value};
use super::formula::{Formula, Name, Term};
use crate::base::{Error, Result};
use crate::data::unit_named;
use crate::results::{Column, Header};
use serde_json::Value;

pub(super) struct Derived {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) formula: Formula,
    /// One for each of the formula's terms.
    pub(super) operands: Vec<Operand>,
}

pub(super) enum Operand {
    /// Its value in each scenario.
    Parameter(Vec<f64>),
    Column(usize),
}

impl Derived {
    /// Each of the plan's definitions, or why these `columns` cannot give it.
    pub(super) fn all(header: &Header, columns: &[Column]) -> Result<Vec<Result<Self>>> {
        let bind = |Definition { name, text, formula }: Definition| {
            if columns.iter().any(|it| it.name == name) {
                let why = format!("the name {name:?} is that of a metric. Choose another");
                return Err(Error::input(why));
            }
            let operands = formula.terms.iter().map(|term| operand(term, &text, header, columns));
            Ok(Self { operands: operands.collect::<Result<_>>()?, name, text, formula })
        };
        Ok(definitions(header, columns)?.into_iter().map(bind).collect())
    }

    /// Refuses what can be seen to be wrong before any run.
    pub(super) fn check(header: &Header) -> Result<()> {
        for Definition { text, formula, .. } in definitions(header, &[])? {
            for term in formula.terms.iter().filter(|it| matches!(it.name, Name::Parameter(_))) {
                operand(term, &text, header, &[])?;
            }
        }
        Ok(())
    }

    /// The value of each term, where `figure` gives that of a column.
    pub(super) fn terms(
        &self,
        scenario: usize,
        figure: &dyn Fn(usize) -> Option<f64>,
    ) -> Option<Vec<f64>> {
        let value = |operand: &Operand| match operand {
            Operand::Parameter(values) => Some(values[scenario]),
            Operand::Column(place) => figure(*place),
        };
        self.operands.iter().map(value).collect()
    }

    /// In a run that has these `values`. It has none if a term has none, or if it divides by zero.
    pub(super) fn value(&self, scenario: usize, values: &[Option<f64>]) -> Option<f64> {
        let terms = self.terms(scenario, &|place| values[place])?;
        Some(self.formula.value(&terms)).filter(|it| it.is_finite())
    }

    /// Each term that is a metric, and its column.
    pub(super) fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.operands.iter().enumerate().filter_map(|(term, operand)| match operand {
            Operand::Column(place) => Some((term, *place)),
            Operand::Parameter(_) => None,
        })
    }
}

pub(super) fn definitions(header: &Header, columns: &[Column]) -> Result<Vec<Definition>> {
    if header.plan.define.is_empty() {
        return Ok(Vec::new());
    }
    let parameters = header.scenarios[0].params.keys().cloned().collect();
    let metrics = columns.iter().map(|it| it.name.clone()).collect();
    let unit = unit_named(&header.unit).unwrap_or_default();
    Ok(Vocabulary::new((parameters, metrics), unit, &header.plan.define)?.definitions)
}

fn operand(term: &Term, text: &str, header: &Header, columns: &[Column]) -> Result<Operand> {
    match &term.name {
        Name::Parameter(name) => {
            let values = header.scenarios.iter().map(|it| match it.params.get(name) {
                Some(Value::String(value)) => value.clone(),
                value => value.unwrap_or(&Value::Null).to_string(),
            });
            let numbers = values.map(|value| parameter_value((name, &value), text, &term.place));
            Ok(Operand::Parameter(numbers.collect::<Result<_>>()?))
        }
        Name::Metric(name) => {
            let place = columns.iter().position(|it| it.name == *name);
            place.map(Operand::Column).ok_or_else(|| {
                let known =
                    columns.iter().map(|it| &it.name).chain(header.scenarios[0].params.keys());
                let why = suggest_unknown(name, known.map(String::as_str).collect());
                marked(text, term.place.clone(), why)
            })
        }
    }
}
