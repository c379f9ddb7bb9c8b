//! The figures of one run, and whether two sets of them are of the same run.

use super::meanings::{Change, MEANINGS, changed_since, monitor_of, visited};
use crate::base::List;
use meanwhile::Report;
use meanwhile::monitor::{MonitorKind, Summary};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// How far rounding may move a figure, as a share of the values that its monitor saw. A standard
/// deviation of almost nothing is the worst, with half a float's digits.
const ROUNDING: f64 = 1e-7;
/// How far a time may move, in the model's unit: a draw's last bit can be worth a tick.
const TICKS: f64 = 1e-8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measured {
    pub(crate) columns: Arc<[Column]>,
    pub(crate) whole: Figures,
    /// From time zero. Those before a reset are empty.
    pub(crate) periods: Vec<Figures>,
    pub(crate) warnings: Vec<String>,
    /// The latest edition of the metrics' meanings that these figures are true to.
    pub(crate) meanings: u32,
}

/// A run's figures, or one period's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Figures {
    /// One for each column; finite, or `None` for no data.
    pub(crate) values: Vec<Option<f64>>,
    /// What each column that [is weighted](Column::is_weighted) is over. The first release has none.
    pub(crate) weights: Vec<f64>,
    /// The data behind each median: a value, its share, the next value and so on.
    pub(crate) distributions: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) is_counter: bool,
    pub(crate) is_time: bool,
}

/// All that decides which metrics a monitor has.
type Shape = (MonitorKind, [bool; 3], usize);

fn shape(it: &Summary) -> Shape {
    (it.kind, [it.is_time, it.detail.is_some(), it.target.is_some()], it.at_least.len())
}

impl Column {
    pub(crate) fn is_weighted(&self) -> bool {
        self.name.ends_with(".mean") || self.name.ends_with(".utilisation")
    }

    pub(crate) fn is_median(&self) -> bool {
        self.name.ends_with(".p50")
    }
}

/// How a report's monitors become columns.
struct Layout {
    monitors: Vec<(String, Shape)>,
    columns: Arc<[Column]>,
    /// The monitor of each column that is weighted, and of each median.
    weighted: Vec<usize>,
    medians: Vec<usize>,
}

impl Layout {
    fn new(report: &Report) -> Self {
        let (mut columns, mut names) = (Vec::new(), HashSet::new());
        let (mut weighted, mut medians) = (Vec::new(), Vec::new());
        for (place, monitor) in report.monitors.iter().enumerate() {
            for (ending, _) in monitor.figures() {
                let is_time = monitor.is_time && !matches!(&*ending, ".count" | ".within");
                let mut name = monitor.name.clone() + &ending;
                // A counter called `wait.count` and a tally called `wait` would share a name.
                while !names.insert(name.clone()) {
                    name += "#2";
                }
                let column =
                    Column { name, is_counter: monitor.kind == MonitorKind::Counter, is_time };
                weighted.extend(column.is_weighted().then_some(place));
                medians.extend(column.is_median().then_some(place));
                columns.push(column);
            }
        }
        let monitors = report.monitors.iter().map(|it| (it.name.clone(), shape(it))).list();
        Self { monitors, columns: columns.into(), weighted, medians }
    }

    fn fits(&self, report: &Report) -> bool {
        self.monitors.len() == report.monitors.len()
            && self
                .monitors
                .iter()
                .zip(&report.monitors)
                .all(|(known, it)| known.0 == it.name && known.1 == shape(it))
    }
}

impl Figures {
    pub(crate) const NONE: Self =
        Self { values: Vec::new(), weights: Vec::new(), distributions: Vec::new() };

    fn of<'a>(layout: &Layout, monitor: &dyn Fn(usize) -> &'a Summary) -> Self {
        let mut values = Vec::with_capacity(layout.columns.len());
        for place in 0..layout.monitors.len() {
            monitor(place)
                .figures()
                .for_each(|(_, it)| values.push(it.filter(|it| it.is_finite())));
        }
        let steps = |place: &usize| {
            let steps = monitor(*place)
                .detail
                .as_ref()
                .map(|it| it.distribution().map(<[f64; 2]>::from).collect());
            Vec::into_flattened(steps.unwrap_or_default())
        };
        let weights = layout.weighted.iter().map(|place| monitor(*place).weight).collect();
        Self { values, weights, distributions: layout.medians.iter().map(steps).list() }
    }
}

impl Measured {
    pub(crate) fn of(report: &Report) -> Self {
        thread_local! {
            /// Most runs have the monitors of the one before, whose metrics then need not be named again.
            static LAST: Cell<Option<Layout>> = const { Cell::new(None) };
        }
        let layout =
            LAST.take().filter(|it| it.fits(report)).unwrap_or_else(|| Layout::new(report));
        let whole = Figures::of(&layout, &|place| &report.monitors[place]);
        let before =
            report.periods.first().map_or(0, |it| it.start.ticks() / (it.end - it.start).ticks());
        let mut periods = vec![Figures::default(); before as usize];
        for index in 0..report.periods.len() {
            periods.push(Figures::of(&layout, &|place| &report.monitors[place].periods[index]));
        }
        let columns = Arc::clone(&layout.columns);
        LAST.set(Some(layout));
        Self { columns, whole, periods, warnings: report.warnings.clone(), meanings: MEANINGS }
    }

    pub(crate) fn metrics(&self) -> impl Iterator<Item = (&Column, Option<f64>)> {
        self.columns.iter().zip(self.whole.values.iter().copied())
    }

    pub(super) fn has_changed_since(&self, meanings: u32) -> bool {
        self.columns.iter().any(|column| changed_since(meanings, &column.name).is_some())
    }

    /// Whether these are one run, whichever was made first.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        self == other
            || self.departure_from(other).is_none()
            || other.departure_from(self).is_none()
    }

    /// A metric which shows that this is not the run that was `stored`. A later release or another
    /// machine may round differently, say more about each monitor, and correct a meaning.
    pub(crate) fn departure_from<'a>(&'a self, stored: &'a Self) -> Option<&'a str> {
        let [now, then] = [self, stored].map(Named::of);
        let is_excused = |name: &str| match changed_since(stored.meanings, name) {
            _ if self.meanings <= stored.meanings => false,
            Some(Change::Recounted) => now.may_recount(&then, name),
            change => change.is_some(),
        };
        let changed = stored.metrics().find(|(column, value)| {
            let is_same = match (now.0.get(&*column.name), value) {
                (Some(Some(now)), Some(value)) => (now - value).abs() <= then.slack(column),
                (now, value) => now == Some(value),
            };
            !is_same && !is_excused(&column.name)
        });
        let known: HashSet<&str> = then.0.keys().map(|name| monitor_of(name)).collect();
        let is_new = |name: &str| !known.contains(monitor_of(name)) && !is_excused(name);
        let new = || self.columns.iter().find(|column| is_new(&column.name));
        changed.map(|(column, _)| column).or_else(new).map(|column| &*column.name)
    }
}

/// A run's metrics by name.
struct Named<'a>(HashMap<&'a str, Option<f64>>);

impl<'a> Named<'a> {
    fn of(run: &'a Measured) -> Self {
        Self(run.metrics().map(|(column, value)| (&*column.name, value)).collect())
    }

    fn size(&self, name: &str) -> f64 {
        self.0.get(name).copied().flatten().map_or(0.0, f64::abs)
    }

    /// How far this metric can move by rounding alone.
    fn slack(&self, Column { name, is_counter, is_time }: &Column) -> f64 {
        if *is_counter || name.ends_with(".count") {
            return 0.0;
        }
        // A level's present value has the monitor's own name.
        let is_level = self.0.contains_key(&*format!("{name}.mean"));
        let monitor = if is_level { name } else { monitor_of(name) };
        let of_monitor = |statistic| self.size(&format!("{monitor}.{statistic}"));
        let size = self.size(name).max(of_monitor("min")).max(of_monitor("max"));
        let terms = if name.ends_with(".total") { of_monitor("count") } else { 1.0 };
        ROUNDING * size + if *is_time { TICKS * terms } else { 0.0 }
    }

    /// Whether the run shows signs of the requests that `earlier` counted differently in a metric.
    /// Without them, another figure means another model.
    fn may_recount(&self, earlier: &Self, metric: &str) -> bool {
        let Some(owner) = visited(metric) else { return false };
        let counts = |name| [self, earlier].map(|run| run.size(&format!("{owner}.{name}")));
        let ([arrived, arrived_earlier], [waits, waits_earlier]) =
            (counts("arrived"), counts("wait.count"));
        let mishaps = ["gave_up", "evicted", "served_elsewhere", "get.gave_up", "put.gave_up"];
        // A stop or a reset can come between a grant and its agent's seeing it.
        let was_cut = waits != waits_earlier && monitor_of(metric).ends_with(".wait");
        was_cut
            || arrived < arrived_earlier
            || mishaps.into_iter().flat_map(counts).any(|count| count > 0.0)
    }
}
