//! The figures of one run.

use super::{Column, Columns};
use crate::model::Scenario;
use meanwhile::Report;
use meanwhile::monitor::{MonitorKind, Part, Statistic, Summary, Warning};
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::sync::Arc;

/// The edition of the metrics' meanings that runs have today. The first release's is 1.
pub(crate) const MEANINGS: u32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measured {
    pub(crate) columns: Columns,
    pub(crate) whole: Figures,
    /// From time zero. Those before a reset are empty.
    pub(crate) periods: Vec<Figures>,
    pub(crate) warnings: Vec<Warning>,
    /// How many customers were inside at the end.
    pub(crate) inside: u64,
    /// The latest edition of the metrics' meanings that these figures are true to.
    pub(crate) meanings: u32,
}

/// A run's figures, or one period's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Figures {
    /// One for each column; finite, or `None` for no data.
    pub(crate) values: Vec<Option<f64>>,
    /// One for each column that [has a weight](Column::has_weight). The first release has none.
    pub(crate) weights: Vec<f64>,
    /// The data behind each median: a value, its share, the next value and so on.
    pub(crate) distributions: Vec<Vec<f64>>,
}

/// With its name, all that decides which metrics a monitor has and what they are.
type Shape = (MonitorKind, Option<Part>, [bool; 5], usize);

fn shape(it: &Summary) -> Shape {
    let (has_detail, has_target) = (it.detail.is_some(), it.target.is_some());
    let flags = [it.is_time, has_detail, has_target, it.line.is_some(), it.class.is_some()];
    (it.kind, it.part, flags, it.at_least.len())
}

/// How a report's monitors become columns.
struct Layout {
    monitors: Vec<(String, Shape)>,
    columns: Columns,
    /// The monitor and the statistic of each column.
    sources: Vec<(usize, Statistic)>,
    /// The monitor of each weight, and of each distribution.
    weighted: Vec<usize>,
    detailed: Vec<usize>,
}

impl Layout {
    fn new(report: &Report) -> Self {
        let mut sources = Vec::new();
        for (place, monitor) in report.monitors.iter().enumerate() {
            sources.extend(monitor.values().map(|(statistic, _)| (place, statistic)));
        }
        let describe =
            |&(place, statistic): &(usize, _)| report.monitors[place].describe(statistic);
        let columns = Column::list(sources.iter().map(describe).collect(), false);
        let [weighted, detailed] = [Column::has_weight, Column::has_distribution].map(|has| {
            columns.iter().zip(&sources).filter(|(it, _)| has(it)).map(|(_, it)| it.0).collect()
        });
        let monitors =
            report.monitors.iter().map(|it| (it.name.clone(), shape(it))).collect::<Vec<_>>();
        Self { monitors, columns, sources, weighted, detailed }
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

    fn of<'a>(layout: &Layout, monitor: impl Fn(usize) -> &'a Summary) -> Self {
        let value = |&(place, statistic): &(usize, Statistic)| {
            monitor(place).value(statistic).filter(|it| it.is_finite())
        };
        let steps = |place: &usize| {
            let steps = monitor(*place)
                .detail
                .as_ref()
                .map(|it| it.distribution().map(<[f64; 2]>::from).collect());
            Vec::into_flattened(steps.unwrap_or_default())
        };
        Self {
            values: layout.sources.iter().map(value).collect(),
            weights: layout.weighted.iter().map(|place| monitor(*place).weight).collect(),
            distributions: layout.detailed.iter().map(steps).collect(),
        }
    }
}

impl Measured {
    pub(crate) fn of(report: &Report, scenario: &Scenario) -> Self {
        thread_local! {
            /// Most runs have the monitors of the one before, whose metrics then need not be described again.
            static LAST: Cell<Option<Layout>> = const { Cell::new(None) };
        }
        let layout =
            LAST.take().filter(|it| it.fits(report)).unwrap_or_else(|| Layout::new(report));
        let whole = Figures::of(&layout, |place| &report.monitors[place]);
        let first = report.periods.first().zip(scenario.measures.period);
        let before = first.map_or(0.0, |(first, length)| first.start.as_f64() / length.exact);
        let mut periods = vec![Figures::default(); before.round() as usize];
        for index in 0..report.periods.len() {
            periods.push(Figures::of(&layout, |place| &report.monitors[place].periods[index]));
        }
        let (columns, warnings) = (Arc::clone(&layout.columns), report.warning_details.clone());
        LAST.set(Some(layout));
        Self { columns, whole, periods, warnings, inside: report.inside, meanings: MEANINGS }
    }

    pub(crate) fn metrics(&self) -> impl Iterator<Item = (&Column, Option<f64>)> {
        self.columns.iter().map(|column| &**column).zip(self.whole.values.iter().copied())
    }

    /// The value of the first metric that `is_wanted`, or zero.
    pub(crate) fn amount(&self, is_wanted: impl Fn(&Column) -> bool) -> f64 {
        self.metrics().find(|(column, _)| is_wanted(column)).and_then(|it| it.1).unwrap_or(0.0)
    }

    /// A statistic of the monitor that `column` is from, or zero.
    pub(crate) fn statistic(&self, column: &Column, statistic: Statistic) -> f64 {
        self.amount(|it| it.statistic == statistic && it.monitor == column.monitor)
    }

    /// One of the counts of the line that `column` measures, or zero.
    pub(crate) fn count_beside(&self, column: &Column, part: Part) -> f64 {
        self.amount(|it| it.is_beside(column, part))
    }
}
