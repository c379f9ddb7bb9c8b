//! What runs gave, kept in an order that does not depend on which ended first.

use super::spool::Spool;
use super::{Column, Header, Measured, Shard};
use crate::base::{abridged, distinct, printable};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ops::Range;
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

#[derive(Debug)]
enum Kept {
    Measured { shape: u32, meanings: u32, place: Range<u64> },
    Failed(Box<Record>),
}

#[derive(Debug, Default)]
pub(crate) struct Runs {
    kept: BTreeMap<RunId, Kept>,
    spool: Spool,
    /// Most runs have the same metrics, and so share one list of them.
    shapes: Vec<Arc<[Column]>>,
    shape_numbers: HashMap<Arc<[Column]>, u32>,
    /// The lists that came last, which are known again without reading them.
    recent: VecDeque<(Arc<[Column]>, u32)>,
}

impl Runs {
    /// Whether it has ended, with figures or without.
    pub(crate) fn has(&self, id: RunId) -> bool {
        self.kept.contains_key(&id)
    }

    /// The run's metrics and the edition of their meanings, if it gave figures.
    pub(crate) fn shape(&self, id: RunId) -> Option<(&Arc<[Column]>, u32)> {
        match self.kept.get(&id)? {
            Kept::Measured { shape, meanings, .. } => {
                Some((&self.shapes[*shape as usize], *meanings))
            }
            Kept::Failed(_) => None,
        }
    }

    /// Every metric of any run, some more than once.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.shapes.iter().flat_map(|shape| shape.iter()).map(|column| &*column.name)
    }

    pub(crate) fn get(&self, id: RunId) -> Option<Record> {
        match self.kept.get(&id)? {
            Kept::Failed(record) => Some((**record).clone()),
            Kept::Measured { .. } => self.measured(id).map(Record::Measured),
        }
    }

    pub(crate) fn measured(&self, id: RunId) -> Option<Measured> {
        let Kept::Measured { shape, meanings, place } = self.kept.get(&id)? else { return None };
        let (columns, (whole, periods, warnings)) =
            (Arc::clone(&self.shapes[*shape as usize]), Default::default());
        let mut run = Measured { columns, whole, periods, warnings, meanings: *meanings };
        self.spool.get(place, &mut run);
        Some(run)
    }

    /// Whether `record` is news. A success stands until one has newer meanings, and a failure until
    /// anything else.
    pub(crate) fn lacks(&self, id: RunId, record: &Record) -> bool {
        self.kept.get(&id).is_none_or(|old| match old {
            Kept::Measured { meanings, .. } => {
                record.measured().is_some_and(|new| new.meanings > *meanings)
            }
            Kept::Failed(old) => **old != *record,
        })
    }

    pub(crate) fn insert(&mut self, id: RunId, record: &Record) {
        if self.lacks(id, record) {
            let kept = match record {
                Record::Measured(run) => {
                    let (shape, place) = (self.number(&run.columns), self.spool.put(run));
                    Kept::Measured { shape, meanings: run.meanings, place }
                }
                Record::Failed { .. } => Kept::Failed(Box::new(record.clone())),
            };
            self.kept.insert(id, kept);
        }
    }

    fn number(&mut self, columns: &Arc<[Column]>) -> u32 {
        if let Some((_, number)) = self.recent.iter().find(|(it, _)| Arc::ptr_eq(it, columns)) {
            return *number;
        }
        let number = *self.shape_numbers.entry(Arc::clone(columns)).or_insert_with(|| {
            self.shapes.push(Arc::clone(columns));
            self.shapes.len() as u32 - 1
        });
        self.recent.truncate(63);
        self.recent.push_front((Arc::clone(columns), number));
        number
    }

    /// By scenario, then by replication.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = RunId> {
        self.kept.keys().copied()
    }

    /// In the same order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (RunId, Record)> {
        self.ids().filter_map(|id| Some((id, self.get(id)?)))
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
