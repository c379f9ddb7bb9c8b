//! What runs gave, kept in an order that does not depend on which ended first.

use super::{Column, Header, Measured, Shard};
use crate::base::{abridged, distinct, printable};
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RunId {
    pub(crate) scenario: usize,
    pub(crate) replication: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Record {
    Measured(Measured),
    Failed { error: String, command: String },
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

    /// Whether `record` is news. A success stands until one has newer meanings, and a failure until
    /// anything else.
    pub(crate) fn lacks(&self, id: RunId, record: &Record) -> bool {
        self.get(id).is_none_or(|old| match old.measured() {
            Some(old) => record.measured().is_some_and(|new| new.meanings > old.meanings),
            None => old != record,
        })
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
            .filter(|id| self.plan.shard.is_none_or(|own| own == self.shard_of(*id, own)))
    }

    /// The shard that has this run, in the deal that `any` is from.
    pub(crate) fn shard_of(&self, id: RunId, any: Shard) -> Shard {
        any.with_run(id.replication - self.first_replication(), id.scenario, self.scenarios.len())
    }
}

/// An indented line for each scenario, such as `servers=2: replications 0-3, 7`.
pub(crate) fn describe_runs(header: &Header, ids: Vec<RunId>) -> String {
    let ids = distinct(ids);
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
