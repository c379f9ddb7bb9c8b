//! What runs gave, kept in an order that does not depend on which ended first.

use super::spool::Spool;
use super::{Column, Columns, Extent, Header, Measured, Shard};
use crate::base::{abridged, distinct, printable};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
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
    Measured { shape: u32, meanings: u32, periods: Range<u32>, place: Range<u64> },
    Failed(Box<Record>),
}

#[derive(Debug, Default)]
pub(crate) struct Runs {
    kept: BTreeMap<RunId, Kept>,
    spool: Spool,
    /// Most runs have the same metrics, and so share one list of them.
    shapes: Vec<Columns>,
    shape_numbers: HashMap<Columns, u32>,
    /// Lists that differ still share most of their columns.
    columns: HashSet<Arc<Column>>,
    /// The lists that came last, which are known again without reading them.
    recent: VecDeque<(Columns, u32)>,
}

impl Runs {
    /// What to say if the runs could not be kept on disk.
    pub(crate) fn memory_warning(&self) -> Option<String> {
        let (why, folder) = (self.spool.failure.as_ref()?.kind(), std::env::temp_dir());
        Some(format!(
            "cannot write a temporary file in {}: {why}. The figures are right, but every run was kept in \
             memory. For a long study, set TMPDIR (TMP on Windows) to a folder with room",
            folder.display()
        ))
    }

    /// Whether it has ended, with figures or without.
    pub(crate) fn has(&self, id: RunId) -> bool {
        self.kept.contains_key(&id)
    }

    /// The run's metrics and the edition of their meanings, if it gave figures.
    pub(crate) fn shape(&self, id: RunId) -> Option<(&Columns, u32)> {
        match self.kept.get(&id)? {
            Kept::Measured { shape, meanings, .. } => {
                Some((&self.shapes[*shape as usize], *meanings))
            }
            Kept::Failed(_) => None,
        }
    }

    /// Which periods a run has figures for, counted from time zero.
    pub(crate) fn periods(&self, id: RunId) -> Option<Range<usize>> {
        let Kept::Measured { periods, .. } = self.kept.get(&id)? else { return None };
        Some(periods.start as usize..periods.end as usize)
    }

    /// The name of every metric of any run, some more than once.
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
        self.read(id, Extent::ALL)
    }

    pub(crate) fn read(&self, id: RunId, extent: Extent<'_>) -> Option<Measured> {
        let Kept::Measured { shape, meanings, place, .. } = self.kept.get(&id)? else {
            return None;
        };
        let columns = Arc::clone(&self.shapes[*shape as usize]);
        let (whole, periods, warnings, inside) = Default::default();
        let mut run = Measured { columns, whole, periods, warnings, inside, meanings: *meanings };
        self.spool.get(place, extent, &mut run);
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
                    let empty = run.periods.iter().take_while(|it| it.values.is_empty()).count();
                    let periods = empty as u32..run.periods.len() as u32;
                    Kept::Measured { shape, meanings: run.meanings, periods, place }
                }
                Record::Failed { .. } => Kept::Failed(Box::new(record.clone())),
            };
            self.kept.insert(id, kept);
        }
    }

    fn number(&mut self, columns: &Columns) -> u32 {
        if let Some((_, number)) = self.recent.iter().find(|(it, _)| Arc::ptr_eq(it, columns)) {
            return *number;
        }
        let number = self.shape_numbers.get(columns).copied().unwrap_or_else(|| {
            let shared = |column: &Arc<Column>| {
                self.columns.insert(Arc::clone(column));
                Arc::clone(self.columns.get(column).unwrap_or(column))
            };
            let (shape, number): (Columns, _) =
                (columns.iter().map(shared).collect(), self.shapes.len() as u32);
            self.shapes.push(Arc::clone(&shape));
            self.shape_numbers.insert(shape, number);
            number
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
