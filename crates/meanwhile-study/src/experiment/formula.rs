//! Arithmetic on parameters and metrics: its value, its slopes and its range.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Name {
    /// As its flag spells it.
    Parameter(String),
    Metric(String),
}

/// One use of a name.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) name: Name,
    /// Where it is written.
    pub(crate) place: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Number(f64),
    /// The next of the terms.
    Term,
    Apply(Operator),
}

/// An expression in postfix order. Its methods take one value for each of its `terms`.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    steps: Vec<Step>,
    pub(crate) terms: Vec<Term>,
}

impl Operator {
    fn on_values(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
        }
    }

    /// Each operand is a value and its derivative.
    fn on_slopes(self, (a, da): (f64, f64), (b, db): (f64, f64)) -> (f64, f64) {
        let slope = match self {
            Self::Add | Self::Subtract => self.on_values(da, db),
            Self::Multiply => da * b + a * db,
            Self::Divide => (da - a / b * db) / b,
        };
        (self.on_values(a, b), slope)
    }

    /// Each operand is a least and a greatest value.
    fn on_ranges(self, a: (f64, f64), b: (f64, f64)) -> (f64, f64) {
        let corners = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)];
        let corners = corners.map(|(a, b)| self.on_values(a, b));
        let has_pole = self == Self::Divide && b.0 <= 0.0 && b.1 >= 0.0;
        if has_pole || corners.iter().any(|it| it.is_nan()) {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        corners.iter().fold((corners[0], corners[0]), |(low, high), it| (it.min(low), it.max(high)))
    }
}

impl Formula {
    pub(super) fn number(value: f64) -> Self {
        Self { steps: vec![Step::Number(value)], terms: Vec::new() }
    }

    pub(super) fn term(name: Name, place: Range<usize>) -> Self {
        Self { steps: vec![Step::Term], terms: vec![Term { name, place }] }
    }

    /// Arithmetic on numbers alone is done at once.
    pub(super) fn join(mut self, operator: Operator, other: Self) -> Self {
        if let Some((a, b)) = self.constant().zip(other.constant()) {
            return Self::number(operator.on_values(a, b));
        }
        self.steps.extend(other.steps);
        self.steps.push(Step::Apply(operator));
        self.terms.extend(other.terms);
        self
    }

    /// Its value, if it has no terms.
    pub(super) fn constant(&self) -> Option<f64> {
        match self.steps[..] {
            [Step::Number(value)] => Some(value),
            _ => None,
        }
    }

    /// Whether its numbers are finite, and it divides by no plain zero.
    pub(super) fn is_finite(&self) -> bool {
        let by_zero = [Step::Number(0.0), Step::Apply(Operator::Divide)];
        !self.steps.windows(2).any(|pair| pair == by_zero)
            && self.steps.iter().all(|it| !matches!(it, Step::Number(x) if !x.is_finite()))
    }

    /// Whether it is one name and nothing else.
    pub(crate) fn is_one_name(&self) -> bool {
        self.steps == [Step::Term]
    }

    pub(crate) fn has_metrics(&self) -> bool {
        self.terms.iter().any(|term| matches!(term.name, Name::Metric(_)))
    }

    /// Whether it has a product of two metrics. The mean of that is not the product of their means.
    pub(crate) fn multiplies_metrics(&self) -> bool {
        let terms = self.terms.iter().map(|it| (matches!(it.name, Name::Metric(_)), false));
        let join = |operator, a: (bool, bool), b: (bool, bool)| {
            (a.0 || b.0, a.1 || b.1 || (operator == Operator::Multiply && a.0 && b.0))
        };
        self.fold(|_| (false, false), terms, join).1
    }

    pub(crate) fn value(&self, values: &[f64]) -> f64 {
        self.fold(|it| it, values.iter().copied(), Operator::on_values)
    }

    /// Its derivative by each term. With these, the terms' errors give its own: the delta method.
    pub(crate) fn slopes(&self, values: &[f64]) -> Vec<f64> {
        let slope = |wanted: usize| {
            let terms = values.iter().zip(0..).map(|(it, term)| (*it, f64::from(term == wanted)));
            self.fold(|it| (it, 0.0), terms, Operator::on_slopes).1
        };
        (0..values.len()).map(slope).collect()
    }

    /// Bounds on its value, given bounds on each term. They are infinite if it may divide by zero.
    pub(crate) fn range(&self, ranges: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
        self.fold(|it| (it, it), ranges, Operator::on_ranges)
    }

    fn fold<T>(
        &self,
        number: impl Fn(f64) -> T,
        mut terms: impl Iterator<Item = T>,
        apply: impl Fn(Operator, T, T) -> T,
    ) -> T {
        let mut stack = Vec::new();
        for step in &self.steps {
            let value = match *step {
                Step::Number(value) => number(value),
                Step::Term => terms.next().expect("each term has a value"),
                Step::Apply(operator) => {
                    let (right, left) = stack.pop().zip(stack.pop()).expect("it has two operands");
                    apply(operator, left, right)
                }
            };
            stack.push(value);
        }
        stack.pop().expect("it has a step")
    }
}
