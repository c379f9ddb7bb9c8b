//! What runs gave, kept in an order that does not depend on which ended first.

use super::{Header, Shard};
use crate::base::{abridged, printable};
use meanwhile::Report;
use meanwhile::monitor::MonitorKind;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RunId {
    pub(crate) scenario: usize,
    pub(crate) replication: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Record {
    Measured(Measured),
    Failed { error: String, command: String },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Measured {
    pub(crate) columns: Arc<[Column]>,
    /// One for each column; finite, or `None` for no data.
    pub(crate) values: Vec<Option<f64>>,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) is_counter: bool,
    pub(crate) is_time: bool,
}

impl Measured {
    /// Whether this is the run that was stored. A later release may say more about each monitor, and
    /// round differently.
    pub(crate) fn bears_out(&self, stored: &Self) -> bool {
        let now: HashMap<&str, _> =
            self.columns.iter().map(|column| &*column.name).zip(&self.values).collect();
        let is_unchanged =
            |(column, then): (&Column, &Option<f64>)| match (now.get(&*column.name), then) {
                (Some(Some(now)), Some(then)) => (now - then).abs() <= 1e-12 * then.abs(),
                (now, then) => now == Some(&then),
            };
        let monitor =
            |name: &str| name.rsplit_once('.').map_or(name, |(monitor, _)| monitor).to_owned();
        let known: HashSet<String> =
            stored.columns.iter().map(|column| monitor(&column.name)).collect();
        stored.columns.iter().zip(&stored.values).all(is_unchanged)
            && now.keys().all(|name| known.contains(&monitor(name)))
    }

    pub(crate) fn of(report: Report) -> Self {
        let (mut columns, mut values, mut names) = (Vec::new(), Vec::new(), HashSet::new());
        for monitor in &report.monitors {
            let is_counter = monitor.kind == MonitorKind::Counter;
            for (mut name, value) in monitor.metrics() {
                let is_time = monitor.is_time && &name[monitor.name.len()..] != ".count";
                // A counter called `wait.count` and a tally called `wait` would share a name.
                while !names.insert(name.clone()) {
                    name += "#2";
                }
                columns.push(Column { name, is_counter, is_time });
                values.push(value.filter(|value| value.is_finite()));
            }
        }
        Self { columns: columns.into(), values, warnings: report.warnings }
    }

    pub(crate) fn metrics(&self) -> impl Iterator<Item = (&Column, Option<f64>)> {
        self.columns.iter().zip(self.values.iter().copied())
    }
}

impl Record {
    pub(crate) fn measured(&self) -> Option<&Measured> {
        match self {
            Self::Measured(measured) => Some(measured),
            Self::Failed { .. } => None,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Runs {
    records: BTreeMap<RunId, Record>,
    /// Most runs have the same metrics, and so share one list of them.
    shapes: HashSet<Arc<[Column]>>,
}

impl Runs {
    pub(crate) fn get(&self, id: RunId) -> Option<&Record> {
        self.records.get(&id)
    }

    pub(crate) fn measured(&self, id: RunId) -> Option<&Measured> {
        self.get(id)?.measured()
    }

    /// Whether `record` is news: a success stands for good, and a failure until anything else.
    pub(crate) fn lacks(&self, id: RunId, record: &Record) -> bool {
        self.get(id).is_none_or(|old| old.measured().is_none() && old != record)
    }

    pub(crate) fn insert(&mut self, id: RunId, mut record: Record) {
        if !self.lacks(id, &record) {
            return;
        }
        if let Record::Measured(Measured { columns, .. }) = &mut record {
            match self.shapes.get(columns) {
                Some(shared) => *columns = Arc::clone(shared),
                None => drop(self.shapes.insert(Arc::clone(columns))),
            }
        }
        self.records.insert(id, record);
    }

    /// By scenario, then by replication.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (RunId, &Record)> {
        self.records.iter().map(|(id, record)| (*id, record))
    }

    pub(crate) fn into_records(self) -> impl Iterator<Item = (RunId, Record)> {
        self.records.into_iter()
    }
}

impl Header {
    /// The runs of the first `replications` that the plan's shard has, by replication.
    pub(crate) fn run_ids(&self, replications: u64) -> impl Iterator<Item = RunId> {
        let (first, scenarios) = (self.first_replication(), self.scenarios.len());
        (first..first + replications)
            .flat_map(move |replication| {
                (0..scenarios).map(move |scenario| RunId { scenario, replication })
            })
            .filter(|id| self.plan.shard.is_none_or(|own| own == self.shard_of(*id, own.count)))
    }

    /// Runs are dealt out in turn, so none moves when a study is given more replications.
    pub(crate) fn shard_of(&self, id: RunId, count: u64) -> Shard {
        let rounds = id.replication - self.first_replication();
        let place = rounds * self.scenarios.len() as u64 + id.scenario as u64;
        Shard { index: place % count + 1, count }
    }
}

/// An indented line for each scenario, such as `servers=2: replications 0-3, 7`.
pub(crate) fn describe_runs(header: &Header, ids: impl IntoIterator<Item = RunId>) -> String {
    let mut ids = Vec::from_iter(ids);
    ids.sort();
    ids.dedup();
    let line = |ids: &[RunId]| {
        let stretches = ids.chunk_by(|a, b| a.replication + 1 == b.replication);
        let stretches = stretches.map(|stretch| match stretch {
            [first, .., last] => format!("{}-{}", first.replication, last.replication),
            _ => stretch[0].replication.to_string(),
        });
        let label = printable(&header.scenarios[ids[0].scenario].label);
        let noun = if ids.len() == 1 { "replication" } else { "replications" };
        format!("{label}: {noun} {}", abridged(stretches, ", "))
    };
    let lines = ids.chunk_by(|a, b| a.scenario == b.scenario).map(line);
    format!("\n  {}", abridged(lines, "\n  "))
}
