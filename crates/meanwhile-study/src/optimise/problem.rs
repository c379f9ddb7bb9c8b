//! What is sought, as criteria that are all the better for being low.

use super::expression::{Linear, Name, Parser, Relation};
use super::space::{Known, Space};
use crate::base::{Error, Result};
use std::ops::Range;

/// The objective, or a constraint that has a metric.
pub(super) struct Criterion {
    pub(super) text: String,
    pub(super) title: String,
    pub(super) known: Known,
    /// Each metric's place in the problem's list, and its factor.
    pub(super) terms: Vec<(usize, f64)>,
    /// -1 if more of it is better.
    pub(super) sign: f64,
    /// Zero for the objective.
    pub(super) bound: f64,
    pub(super) tolerance: Option<f64>,
    /// Whether it holds one metric to a bound above 1, which makes no sense for a share.
    pub(super) is_above_one: bool,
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
        space: Space,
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
        let linear = Parser::new(objective, &problem.space.base).objective()?;
        problem.add(&linear, (objective, objective.trim()), (sign, 0.0), tolerance)?;
        for text in constraints {
            let it = Parser::new(text, &problem.space.base).comparison()?;
            let sign =
                if matches!(it.relation, Relation::AtLeast | Relation::Above) { -1.0 } else { 1.0 };
            match it.left.has_metrics() {
                true => problem.add(&it.left, (text, &it.title), (sign, it.bound), it.tolerance)?,
                false => problem.space.limit(&it, text)?,
            }
        }
        Ok(problem)
    }

    fn add(
        &mut self,
        linear: &Linear,
        (text, title): (&str, &str),
        (sign, bound): (f64, f64),
        tolerance: Option<f64>,
    ) -> Result<()> {
        let mut terms = Vec::new();
        for (name, factor, place) in &linear.terms {
            let Name::Metric(name) = name else { continue };
            let index =
                self.metrics.iter().position(|it| it.name == *name).unwrap_or(self.metrics.len());
            let place = (self.criteria.len(), place.clone());
            self.metrics.extend(
                (index == self.metrics.len()).then(|| Metric { name: name.clone(), place }),
            );
            terms.push((index, *factor));
        }
        let (known, text, title) =
            (self.space.known(linear, text)?, text.to_owned(), title.to_owned());
        let is_above_one =
            matches!(linear.terms[..], [(_, 1.0, _)]) && bound - linear.constant > 1.0;
        self.criteria.push(Criterion {
            text,
            title,
            known,
            terms,
            sign,
            bound,
            tolerance,
            is_above_one,
        });
        Ok(())
    }
}
