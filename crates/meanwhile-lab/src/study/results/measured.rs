//! The figures of one run, and whether two sets of them are of the same run.

use super::meanings::{Change, MEANINGS, changed_since, monitor_of, visited};
use crate::base::List;
use meanwhile::Report;
use meanwhile::monitor::{MonitorKind, Summary};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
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
type Monitor = (String, Shape);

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

    fn all(report: &Report) -> Arc<[Self]> {
        thread_local! {
            /// Most runs have the monitors of the one before, whose metrics then need not be named again.
            static LAST: RefCell<(Vec<Monitor>, Arc<[Column]>)> = RefCell::default();
        }
        let is_same = |known: &[Monitor]| {
            known.len() == report.monitors.len()
                && known
                    .iter()
                    .zip(&report.monitors)
                    .all(|(known, it)| known.0 == it.name && known.1 == shape(it))
        };
        if let Some(last) =
            LAST.with_borrow(|(known, last)| is_same(known).then(|| Arc::clone(last)))
        {
            return last;
        }
        let (mut columns, mut names) = (Vec::new(), HashSet::new());
        for monitor in &report.monitors {
            for (ending, _) in monitor.figures() {
                let is_time = monitor.is_time && !matches!(&*ending, ".count" | ".within");
                let (mut name, is_counter) =
                    (monitor.name.clone() + &ending, monitor.kind == MonitorKind::Counter);
                // A counter called `wait.count` and a tally called `wait` would share a name.
                while !names.insert(name.clone()) {
                    name += "#2";
                }
                columns.push(Self { name, is_counter, is_time });
            }
        }
        let columns = Arc::from(columns);
        LAST.set((
            report.monitors.iter().map(|it| (it.name.clone(), shape(it))).list(),
            Arc::clone(&columns),
        ));
        columns
    }
}

impl Figures {
    fn of(columns: &[Column], monitors: &mut dyn Iterator<Item = &Summary>) -> Self {
        let mut figures = Self { values: Vec::with_capacity(columns.len()), ..Self::default() };
        for monitor in monitors {
            for (_, value) in monitor.figures() {
                let column = &columns[figures.values.len()];
                figures.values.push(value.filter(|value| value.is_finite()));
                if column.is_weighted() {
                    figures.weights.push(monitor.weight);
                } else if column.is_median() {
                    let steps = monitor.detail.iter().flat_map(|detail| detail.distribution());
                    figures.distributions.push(steps.map(<[f64; 2]>::from).list().into_flattened());
                }
            }
        }
        figures
    }
}

impl Measured {
    pub(crate) fn of(report: Report) -> Self {
        let columns = Column::all(&report);
        let whole = Figures::of(&columns, &mut report.monitors.iter());
        let before =
            report.periods.first().map_or(0, |it| it.start.ticks() / (it.end - it.start).ticks());
        let mut periods = vec![Figures::default(); before as usize];
        for index in 0..report.periods.len() {
            periods.push(Figures::of(
                &columns,
                &mut report.monitors.iter().map(|it| &it.periods[index]),
            ));
        }
        Self { columns, whole, periods, warnings: report.warnings, meanings: MEANINGS }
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
