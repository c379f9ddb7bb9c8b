//! The runs of a study under one list of metrics.

use super::pooling::{Places, Role, Row};
use crate::results::{Column, Columns, Figures, Measured, RunId, Runs, is_comparable};
use meanwhile::monitor::{MonitorKind, Pooling, Statistic};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

pub(crate) struct Sheet {
    /// In order of first use.
    pub(super) columns: Vec<Column>,
    pub(super) roles: Vec<Role>,
    /// What each column is in a run that lacks it.
    blanks: Vec<Option<f64>>,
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
    /// The sheet's column for each of the run's distributions.
    medians: Vec<usize>,
}

impl Route {
    fn new(shape: &Columns, values: Vec<usize>, sheet: &Sheet) -> Self {
        let count = sheet.columns.len();
        let mut places = vec![Places { weight: usize::MAX, distribution: usize::MAX }; count];
        let (mut is_span, mut medians) = (Vec::new(), Vec::new());
        for (column, &place) in shape.iter().zip(&values) {
            if column.has_weight() {
                places[place].weight = is_span.len();
                is_span.push(column.kind == MonitorKind::Level);
            } else if column.has_distribution() {
                places[sheet.roles[place].mean].distribution = medians.len();
                medians.push(place);
            }
        }
        // A level that the run never used is given a weight after the rest.
        for (column, places) in sheet.columns.iter().zip(&mut places) {
            if column.is_zero_if_absent() && column.has_weight() {
                places.weight = places.weight.min(is_span.len());
            }
        }
        Self { is_straight: values.iter().copied().eq(0..count), values, places, is_span, medians }
    }
}

/// One column for each metric, and for each shape the place of each of its own.
fn gather(shapes: &[&Columns]) -> (Vec<Column>, Vec<Vec<usize>>) {
    let all = || shapes.iter().flat_map(|shape| shape.iter());
    // A column that is known only by name is taken for the first that is described under that name.
    let mut by_name = FxHashMap::default();
    for column in all().filter(|it| !it.is_guessed).chain(all()) {
        by_name.entry(&column.name).or_insert(column);
    }
    let (mut columns, mut by_id) = (Vec::<Column>::new(), FxHashMap::default());
    let mut place_of = |own: &Column| {
        let column = if own.is_guessed { by_name[&own.name] } else { own };
        let id = (Arc::clone(&column.monitor_id), column.statistic);
        let place = *by_id.entry(id).or_insert(columns.len());
        columns.extend((place == columns.len()).then(|| column.clone()));
        let known = &mut columns[place].info;
        // A tally is not known to hold times until it has one.
        known.is_time |= own.is_time;
        // A monitor that has to give way in any run does so in the study.
        if column.name.len() > known.name.len() {
            (known.name, known.monitor) = (column.name.clone(), column.monitor.clone());
        }
        place
    };
    let places = shapes
        .iter()
        .map(|shape| shape.iter().map(|it| place_of(it)).collect())
        .collect::<Vec<_>>();
    (columns, places)
}

/// Two metrics that no run has together can still have one name.
fn make_names_unique(columns: &mut [Column]) {
    let (mut columns, mut taken) = (columns.iter_mut().collect::<Vec<_>>(), FxHashSet::default());
    columns.sort_by_key(|it| std::cmp::Reverse(it.claim_to_name()));
    for column in columns {
        while !taken.insert(column.name.clone()) {
            column.info.name += "#2";
        }
    }
}

fn roles(columns: &[Column]) -> Vec<Role> {
    let places: FxHashMap<_, _> =
        columns.iter().map(|it| (&it.monitor_id, it.statistic)).zip(0..).collect();
    let role = |(place, column): (usize, &Column)| {
        let find = |statistic| places.get(&(&column.monitor_id, statistic)).copied();
        let (mean, count) = (find(Statistic::Mean).unwrap_or(place), find(Statistic::Count));
        Role { pooling: column.pooling(), mean, count }
    };
    columns.iter().enumerate().map(role).collect()
}

fn address(shape: &Columns) -> usize {
    Arc::as_ptr(shape).addr()
}

impl Sheet {
    pub(crate) fn new(runs: &Runs, ids: &[RunId]) -> Self {
        let (mut shapes, mut seen, mut newest) = (Vec::new(), FxHashSet::default(), 0);
        for (shape, meanings) in ids.iter().filter_map(|id| runs.shape(*id)) {
            newest = meanings.max(newest);
            shapes.extend(seen.insert(address(shape)).then_some(shape));
        }
        let (mut columns, places) = gather(&shapes);
        make_names_unique(&mut columns);
        let blanks =
            columns.iter().map(|it| it.is_zero_if_absent().then_some(0.0)).collect::<Vec<_>>();
        let mut sheet =
            Self { roles: roles(&columns), columns, blanks, routes: FxHashMap::default(), newest };
        for (shape, places) in shapes.into_iter().zip(places) {
            sheet.routes.insert(address(shape), Route::new(shape, places, &sheet));
        }
        sheet
    }

    /// Whether it was made from a run that has this shape.
    pub(super) fn has(&self, shape: &Columns) -> bool {
        self.routes.contains_key(&address(shape))
    }

    /// The sheet's column for each distribution of a run that has this shape.
    pub(super) fn medians(&self, shape: &Columns) -> &[usize] {
        &self.routes[&address(shape)].medians
    }

    /// Each metric's value in a run, and its weight in their [`Ratio`](crate::stats::Ratio). All runs
    /// weigh the same in a figure that is no mean or share, and in one that was stored with no weights.
    pub(crate) fn samples(
        &self,
        run: &Measured,
        metrics: &[Arc<Column>],
    ) -> Vec<Option<(f64, f64)>> {
        let row = self.row(run, Some(&run.whole));
        let sample = |metric: &Arc<Column>| {
            let Some(place) = self.columns.iter().position(|it| it.is_same(metric)) else {
                return metric.is_zero_if_absent().then_some((0.0, 1.0));
            };
            let role = self.roles[place];
            let has_weight = role.count.is_some() || !run.whole.weights.is_empty();
            match role.pooling == Pooling::Weighted && has_weight {
                true => row.sample(place, &role),
                false => Some((row.values[place]?, 1.0)),
            }
        };
        metrics.iter().map(sample).collect()
    }

    /// `figures` are the run's own, or one of its periods'. `None` is a period that it did not reach.
    pub(super) fn row<'a>(&'a self, run: &Measured, figures: Option<&'a Figures>) -> Row<'a> {
        let (route, count) = (&self.routes[&address(&run.columns)], self.columns.len());
        let Figures { values, weights, distributions } =
            figures.unwrap_or(const { &Figures::NONE });
        let mut row = Row {
            values: values.into(),
            places: &route.places,
            weights: weights.into(),
            distributions,
        };
        if !route.is_straight || values.len() != count {
            row.values = self.blanks.clone().into();
            let row = row.values.to_mut();
            route.values.iter().zip(values).for_each(|(place, value)| row[*place] = *value);
        }
        if figures.is_none() {
            let totals =
                route.values.iter().filter(|it| self.columns[**it].kind == MonitorKind::Total);
            totals.for_each(|place| row.values.to_mut()[*place] = Some(0.0));
        } else if route.values.len() < count {
            let spans = weights.iter().zip(&route.is_span).filter(|(_, is_span)| **is_span);
            row.weights.to_mut().push(spans.fold(0.0, |span, (weight, _)| weight.max(span)));
            // A run lists a level's values only as far as it went.
            for (place, (column, role)) in self.columns.iter().zip(&self.roles).enumerate() {
                if matches!(column.statistic, Statistic::AtLeast(_))
                    && row.values[role.mean].is_some()
                {
                    row.values.to_mut()[place].get_or_insert(0.0);
                }
            }
        }
        if run.meanings < self.newest && figures.is_some() {
            for (column, value) in self.columns.iter().zip(row.values.to_mut()) {
                value.take_if(|_| !is_comparable(column, run.meanings, self.newest));
            }
        }
        row
    }
}
