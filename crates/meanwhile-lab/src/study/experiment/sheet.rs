//! The runs of a study under one list of metrics.

use super::pooling::{Laid, Places};
use super::roles::{Role, roles};
use crate::study::results::{Column, Figures, Measured, RunId, Runs, is_comparable};
use rustc_hash::FxHashMap;
use std::collections::HashMap;
use std::sync::Arc;

pub(super) struct Sheet {
    /// In order of first use.
    pub(super) columns: Vec<Column>,
    pub(super) roles: Vec<Role>,
    /// For each list of metrics that runs share, by its address, where its figures go.
    routes: FxHashMap<usize, Route>,
    /// The latest edition of the metrics' meanings that any run has.
    newest: u32,
}

struct Route {
    /// The sheet's column for each of the run's.
    values: Vec<usize>,
    /// Whether they are the same columns in the same order, as they mostly are.
    is_straight: bool,
    places: Vec<Places>,
    /// Whether each of the run's weights is a level's time.
    is_span: Vec<bool>,
}

impl Route {
    fn new(shape: &[Column], values: Vec<usize>, roles: &[Role]) -> Self {
        let mut places = vec![Places { weight: usize::MAX, distribution: usize::MAX }; roles.len()];
        let (mut is_span, mut distributions) = (Vec::new(), 0);
        for (column, &place) in shape.iter().zip(&values) {
            if column.is_weighted() {
                places[place].weight = is_span.len();
                is_span.push(roles[place].count.is_none() && column.name.ends_with(".mean"));
            } else if column.is_median() {
                places[roles[place].mean].distribution = distributions;
                distributions += 1;
            }
        }
        // A level that the run never used is given a weight after the rest.
        for (place, (role, places)) in roles.iter().zip(&mut places).enumerate() {
            if role.is_zero_if_absent && role.mean == place {
                places.weight = places.weight.min(is_span.len());
            }
        }
        Self { is_straight: values.iter().copied().eq(0..roles.len()), values, places, is_span }
    }
}

impl Sheet {
    pub(super) fn new(runs: &Runs, ids: &mut dyn Iterator<Item = RunId>) -> Self {
        let (mut columns, mut by_name) = (Vec::<Column>::new(), HashMap::<&str, usize>::new());
        let (mut shapes, mut newest) = (FxHashMap::default(), 0);
        for (shape, meanings) in ids.filter_map(|id| runs.shape(id)) {
            newest = meanings.max(newest);
            shapes.entry(Arc::as_ptr(shape).addr()).or_insert_with(|| {
                let mut places = Vec::new();
                for column in shape.iter() {
                    let place = *by_name.entry(&column.name).or_insert(columns.len());
                    columns.extend((place == columns.len()).then(|| column.clone()));
                    columns[place].is_time |= column.is_time;
                    columns[place].is_counter &= column.is_counter;
                    places.push(place);
                }
                (shape, places)
            });
        }
        let roles = roles(&columns);
        let route = |(address, (shape, places)): (_, (&Arc<_>, _))| {
            (address, Route::new(shape, places, &roles))
        };
        let routes = shapes.into_iter().map(route).collect();
        Self { columns, roles, routes, newest }
    }

    /// `figures` are the run's own, or one of its periods'. `None` is a period that it did not reach.
    pub(super) fn lay<'a>(&'a self, run: &Measured, figures: Option<&'a Figures>) -> Laid<'a> {
        let (route, count) = (&self.routes[&Arc::as_ptr(&run.columns).addr()], self.columns.len());
        let Figures { values, weights, distributions } =
            figures.unwrap_or(const { &Figures::NONE });
        let mut laid = Laid {
            values: values.into(),
            places: &route.places,
            weights: weights.into(),
            distributions,
        };
        if !route.is_straight || values.len() != count {
            laid.values =
                self.roles.iter().map(|role| role.is_zero_if_absent.then_some(0.0)).collect();
            let laid = laid.values.to_mut();
            route.values.iter().zip(values).for_each(|(place, value)| laid[*place] = *value);
        }
        if route.values.len() < count && figures.is_some() {
            let spans = weights.iter().zip(&route.is_span).filter(|(_, is_span)| **is_span);
            laid.weights.to_mut().push(spans.fold(0.0, |span, (weight, _)| weight.max(span)));
            // A run lists a level's values only as far as it went.
            for (place, (column, role)) in self.columns.iter().zip(&self.roles).enumerate() {
                if column.name.contains(".at_least.") && laid.values[role.mean].is_some() {
                    laid.values.to_mut()[place].get_or_insert(0.0);
                }
            }
        }
        if run.meanings < self.newest && figures.is_some() {
            for (column, value) in self.columns.iter().zip(laid.values.to_mut()) {
                value.take_if(|_| !is_comparable(&column.name, run.meanings, self.newest));
            }
        }
        laid
    }
}
