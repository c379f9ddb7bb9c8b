//! What is sought, as criteria that are all the better for being low.

use super::space::{Known, Space};
use crate::base::{Error, Result};
use crate::experiment::{Formula, Name, Relation, Vocabulary};
use std::ops::Range;

/// The objective, or a constraint that has a metric.
pub(super) struct Criterion {
    pub(super) text: String,
    pub(super) title: String,
    pub(super) formula: Formula,
    /// One for each of its terms.
    pub(super) operands: Vec<Operand>,
    /// -1 if more of it is better.
    pub(super) sign: f64,
    /// Zero for the objective.
    pub(super) bound: f64,
    pub(super) tolerance: Option<f64>,
}

pub(super) enum Operand {
    Parameter(Known),
    /// By its place in the problem's list.
    Metric(usize),
}

pub(super) struct Metric {
    pub(super) name: String,
    /// The criterion that first has it, and where.
    pub(super) place: (usize, Range<usize>),
}

pub(super) struct Problem {
    pub(super) space: Space,
    /// The objective comes first.
    pub(super) criteria: Vec<Criterion>,
    pub(super) metrics: Vec<Metric>,
}

impl Problem {
    pub(super) fn new(
        (space, words): (Space, &Vocabulary),
        (objective, sign): (&str, f64),
        constraints: &[String],
        tolerance: Option<f64>,
    ) -> Result<Self> {
        if tolerance.is_some_and(|it| !(it > 0.0 && it.is_finite())) {
            return Err(Error::input(
                "the tolerance must be a number above zero: the difference that does not matter",
            ));
        }
        let mut problem = Self { space, criteria: Vec::new(), metrics: Vec::new() };
        let formula = words.expression(objective)?;
        problem.add(formula, (objective, objective.trim()), (sign, 0.0), tolerance)?;
        for text in constraints {
            let it = words.comparison(text)?;
            let sign =
                if matches!(it.relation, Relation::AtLeast | Relation::Above) { -1.0 } else { 1.0 };
            match it.left.has_metrics() {
                true => problem.add(it.left, (text, &it.title), (sign, it.bound), it.tolerance)?,
                false => problem.space.limit(&it, text)?,
            }
        }
        Ok(problem)
    }

    fn add(
        &mut self,
        formula: Formula,
        (text, title): (&str, &str),
        (sign, bound): (f64, f64),
        tolerance: Option<f64>,
    ) -> Result<()> {
        let mut operands = Vec::new();
        for term in &formula.terms {
            operands.push(match &term.name {
                Name::Parameter(name) => {
                    Operand::Parameter(self.space.known(name, text, &term.place)?)
                }
                Name::Metric(name) => {
                    let known = self.metrics.iter().position(|it| it.name == *name);
                    Operand::Metric(known.unwrap_or_else(|| {
                        let place = (self.criteria.len(), term.place.clone());
                        self.metrics.push(Metric { name: name.clone(), place });
                        self.metrics.len() - 1
                    }))
                }
            });
        }
        let (text, title) = (text.to_owned(), title.to_owned());
        self.criteria.push(Criterion { text, title, formula, operands, sign, bound, tolerance });
        Ok(())
    }
}
