//! The runs of a study under one list of metrics.

use super::pooling::Laid;
use super::roles::{Role, roles};
use crate::study::results::{Column, Figures, Measured, RunId, Runs, is_comparable};
use std::collections::HashMap;
use std::sync::Arc;

pub(super) struct Sheet {
    /// In order of first use.
    pub(super) columns: Vec<Column>,
    pub(super) roles: Vec<Role>,
    /// For each list of metrics that runs share, where its figures go.
    routes: HashMap<*const [Column], Route>,
    /// The latest edition of the metrics' meanings that any run has.
    newest: u32,
}

#[derive(Default)]
struct Route {
    values: Vec<usize>,
    weights: Vec<usize>,
    distributions: Vec<usize>,
}

impl Sheet {
    pub(super) fn new(runs: &Runs, ids: &mut dyn Iterator<Item = RunId>) -> Self {
        let (mut columns, mut by_name) = (Vec::<Column>::new(), HashMap::<&str, usize>::new());
        let (mut routes, mut newest) = (HashMap::new(), 0);
        for (shape, meanings) in ids.filter_map(|id| runs.shape(id)) {
            newest = meanings.max(newest);
            routes.entry(Arc::as_ptr(shape)).or_insert_with(|| {
                let mut route = Route::default();
                for column in shape.iter() {
                    let place = *by_name.entry(&column.name).or_insert(columns.len());
                    columns.extend((place == columns.len()).then(|| column.clone()));
                    columns[place].is_time |= column.is_time;
                    columns[place].is_counter &= column.is_counter;
                    route.values.push(place);
                    route.weights.extend(column.is_weighted().then_some(place));
                    route.distributions.extend(column.is_median().then_some(place));
                }
                route
            });
        }
        Self { roles: roles(&columns), columns, routes, newest }
    }

    /// `figures` are the run's own, or one of its periods'. `None` is a period that it did not reach.
    pub(super) fn lay<'a>(&self, run: &Measured, figures: Option<&'a Figures>) -> Laid<'a> {
        let (route, count) = (&self.routes[&Arc::as_ptr(&run.columns)], self.columns.len());
        let mut laid = Laid {
            values: Vec::new(),
            weights: vec![None; count],
            distributions: vec![&[]; count],
        };
        laid.values.extend(self.roles.iter().map(|role| role.is_zero_if_absent.then_some(0.0)));
        let Some(figures) = figures else { return laid };
        for (place, value) in route.values.iter().zip(&figures.values) {
            laid.values[*place] = *value;
        }
        let mut span = 0.0;
        for (place, weight) in route.weights.iter().zip(&figures.weights) {
            let role = &self.roles[*place];
            laid.weights[*place] = Some(*weight);
            if role.count.is_none() && self.columns[*place].name.ends_with(".mean") {
                span = weight.max(span);
            }
        }
        for (place, steps) in route.distributions.iter().zip(&figures.distributions) {
            laid.distributions[self.roles[*place].mean] = steps.as_chunks().0;
        }
        for (place, column) in
            self.columns.iter().enumerate().filter(|_| route.values.len() < count)
        {
            let role = &self.roles[place];
            if role.is_zero_if_absent && role.mean == place && laid.weights[place].is_none() {
                laid.weights[place] = Some(span);
            }
            // A run lists a level's values only as far as it went.
            if column.name.contains(".at_least.") && laid.values[role.mean].is_some() {
                laid.values[place].get_or_insert(0.0);
            }
        }
        for (column, value) in
            self.columns.iter().zip(&mut laid.values).filter(|_| run.meanings < self.newest)
        {
            value.take_if(|_| !is_comparable(&column.name, run.meanings, self.newest));
        }
        laid
    }
}
