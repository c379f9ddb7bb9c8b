//! The designs that a grid and its constraints on parameters allow.

use crate::base::{Error, Result};
use crate::experiment::{
    Comparison, Experiment, Formula, Name, Relation, Variant, marked, parameter_value,
};
use crate::model::Scenario;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use std::ops::Range;

/// How many values a walk through the grid may try.
const MOST_STEPS: u64 = 30_000_000;

/// A place on each axis.
pub(super) type Point = Vec<usize>;

/// A parameter as a number. One that is not varied has its one value on every place of the first axis.
pub(super) struct Known {
    axis: usize,
    values: Vec<f64>,
    /// The least and the greatest of those.
    range: (f64, f64),
}

impl Known {
    pub(super) fn at(&self, point: &[usize]) -> f64 {
        self.values[point[self.axis]]
    }
}

struct Limit {
    formula: Formula,
    terms: Vec<Known>,
    allowed: (f64, f64),
}

impl Limit {
    /// Bounds on its formula, at any point that starts so.
    fn range(&self, start: &[usize]) -> (f64, f64) {
        let range = |it: &Known| match it.axis < start.len() {
            true => (it.at(start), it.at(start)),
            false => it.range,
        };
        self.formula.range(self.terms.iter().map(range))
    }
}

pub(super) struct Space {
    pub(super) base: Scenario,
    axes: Vec<Vec<Variant>>,
    limits: Vec<Limit>,
}

impl Space {
    pub(super) fn new(experiment: &Experiment) -> Result<Self> {
        let (base, axes) = (experiment.base.clone(), experiment.axes()?);
        for axis in &axes[1..] {
            if axis.len() > Experiment::MAX_SCENARIOS {
                let (name, most) = (&axis[0].changes[0].0, Experiment::MAX_SCENARIOS);
                return Err(Error::input(format!(
                    "{name} has over {most} values. Give its range a larger step"
                )));
            }
        }
        Ok(Self { base, axes, limits: Vec::new() })
    }

    /// The parameter of this name, which `text` uses at `place`.
    pub(super) fn known(&self, name: &str, text: &str, place: &Range<usize>) -> Result<Known> {
        let param = &self.base.params.list[self.base.params.position(name)?];
        let own = |variant: &Variant| {
            variant.changes.iter().find(|it| it.0 == param.name).map(|it| it.1.clone())
        };
        let axis = self.axes.iter().position(|axis| axis.iter().any(|it| own(it).is_some()));
        let number = |variant: &Variant| {
            let value = own(variant).or_else(|| param.values.first().cloned());
            parameter_value((name, &value.unwrap_or_default()), text, place)
        };
        let axis = axis.unwrap_or(0);
        let values = self.axes[axis].iter().map(number).collect::<Result<Vec<_>>>()?;
        let range =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), it| (it.min(low), it.max(high)));
        Ok(Known { axis, values, range })
    }

    /// Refuses a constraint that, with those before it, leaves nothing.
    pub(super) fn limit(&mut self, comparison: &Comparison, text: &str) -> Result<()> {
        let (formula, bound) = (comparison.left.clone(), comparison.bound);
        let terms = formula.terms.iter().map(|term| {
            let (Name::Parameter(name) | Name::Metric(name)) = &term.name;
            self.known(name, text, &term.place)
        });
        let terms = terms.collect::<Result<_>>()?;
        let slack = 1e-9 * bound.abs().max(1.0);
        let allowed = match comparison.relation {
            Relation::Below => (f64::MIN, bound - slack),
            Relation::AtMost => (f64::MIN, bound + slack),
            Relation::Equal => (bound - slack, bound + slack),
            Relation::AtLeast => (bound - slack, f64::MAX),
            Relation::Above => (bound + slack, f64::MAX),
        };
        let limit = Limit { formula, terms, allowed };
        let (least, greatest) = limit.range(&[]);
        self.limits.push(limit);
        if self.list(0).0.is_empty() {
            let others = if self.limits.len() > 1 { " and the constraints before it" } else { "" };
            let why = format!(
                "no design meets this{others}: {} goes from {least} to {greatest}. Widen a range, or ease it",
                comparison.title
            );
            return Err(marked(text, 0..text.len(), why));
        }
        Ok(())
    }

    /// Whether a point that starts so could be allowed.
    fn is_open(&self, start: &[usize]) -> bool {
        self.limits.iter().all(|limit| {
            let (low, high) = limit.range(start);
            let divides_by_zero = start.len() == self.axes.len() && !high.is_finite();
            high >= limit.allowed.0 && low <= limit.allowed.1 && !divides_by_zero
        })
    }

    /// Visits allowed points until `visit` returns false, with each axis turned by its `offsets`. Returns
    /// whether it saw them all.
    fn walk(
        &self,
        offsets: &[usize],
        mut steps: u64,
        visit: &mut dyn FnMut(&Point) -> bool,
    ) -> bool {
        let (mut point, mut tried) = (Vec::new(), vec![0]);
        while let Some(count) = tried.pop().filter(|_| steps > 0) {
            let depth = tried.len();
            point.truncate(depth);
            if count < self.axes[depth].len() {
                point.push((count + offsets[depth]) % self.axes[depth].len());
                tried.push(count + 1);
                steps -= 1;
                match (self.is_open(&point), depth + 1 == self.axes.len()) {
                    (true, true) if !visit(&point) => return false,
                    (true, false) => tried.push(0),
                    _ => {}
                }
            }
        }
        steps > 0
    }

    /// The allowed points in order, and true; or, if there are more than `most`, some of them.
    pub(super) fn list(&self, most: usize) -> (Vec<Point>, bool) {
        let mut points = Vec::new();
        let is_all = self.walk(&vec![0; self.axes.len()], MOST_STEPS, &mut |point| {
            points.push(point.clone());
            points.len() <= most
        });
        (points, is_all)
    }

    pub(super) fn any(&self, random: &mut Xoshiro256PlusPlus) -> Option<Point> {
        let (offsets, mut found) = (
            self.axes
                .iter()
                .map(|it| random.random_range(0..it.len() as u32) as usize)
                .collect::<Vec<_>>(),
            None,
        );
        self.walk(&offsets, MOST_STEPS / 1_000, &mut |point| {
            found.replace(point.clone()).is_some()
        });
        found
    }

    /// With a few parameters moved, by steps of every size, the small ones most often. To keep a sum, one
    /// goes down as another goes up.
    pub(super) fn near(&self, point: &Point, random: &mut Xoshiro256PlusPlus) -> Option<Point> {
        let free = (0..point.len()).filter(|axis| self.axes[*axis].len() > 1).collect::<Vec<_>>();
        let mut moved = || {
            let (mut point, mut step) = (point.clone(), 0_i64);
            for turn in 0..random.random_range(1..=3_u32) {
                let axis = *free.get(random.random_range(0..free.len().max(1) as u32) as usize)?;
                let size = 1_u32
                    << random.random_range(0..=self.axes[axis].len().ilog2()).saturating_sub(1);
                let fresh =
                    i64::from(random.random_range(1..=size)) * if random.random() { 1 } else { -1 };
                step = if turn == 1 && random.random() { -step } else { fresh };
                point[axis] = point[axis]
                    .checked_add_signed(step as isize)
                    .filter(|it| *it < self.axes[axis].len())?;
            }
            self.is_open(&point).then_some(point)
        };
        (0..200).find_map(|_| moved())
    }

    pub(super) fn scenario(&self, point: &Point) -> Result<(String, Scenario)> {
        Variant::scenario(
            &self.base,
            &point.iter().zip(&self.axes).map(|(place, axis)| &axis[*place]).collect::<Vec<_>>(),
        )
    }

    /// A scenario with each value of each parameter, so that a wrong one is refused now, and not when a
    /// search comes to it.
    pub(super) fn each_value(&self, allowed: &Point) -> Result<Vec<Scenario>> {
        let places = (0..allowed.len())
            .flat_map(|axis| (0..self.axes[axis].len()).map(move |it| (axis, it)));
        let scenario = |(axis, place)| {
            let mut point = allowed.clone();
            point[axis] = place;
            self.scenario(&point).map(|(_, scenario)| scenario)
        };
        places.map(scenario).collect()
    }
}
