//! Who waits and who holds, in order.

use super::entry::{Entries, Entry};
use super::meter::LineMeter;
use super::{Key, Policy, Sorted};
use std::cell::OnceCell;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

/// The requests that wait for one kind of thing.
pub(super) struct Line {
    pub(super) order: Sorted<u32>,
    /// The first request that those behind it may not pass, or [`Key::LAST`].
    pub(super) blocker: Key,
    pub(super) meter: Rc<LineMeter>,
}

/// A queue's lines. The first two, which are all that most have, are found with no search.
pub(super) struct Lines([Line; 2], Box<[Line]>);

impl Lines {
    /// One for each meter. A queue of one line has a second that stays empty.
    pub(super) fn new(meters: &[Rc<LineMeter>]) -> Self {
        let line = |index: usize| {
            let meter = Rc::clone(meters.get(index).unwrap_or(&meters[0]));
            Line { order: Sorted::default(), blocker: Key::LAST, meter }
        };
        Self([0, 1].map(line), (2..meters.len()).map(line).collect())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Line> {
        self.0.iter().chain(&self.1)
    }
}

impl Index<usize> for Lines {
    type Output = Line;

    #[inline]
    fn index(&self, line: usize) -> &Line {
        self.0.get(line).unwrap_or_else(|| &self.1[line - 2])
    }
}

impl IndexMut<usize> for Lines {
    #[inline]
    fn index_mut(&mut self, line: usize) -> &mut Line {
        self.0.get_mut(line).unwrap_or_else(|| &mut self.1[line - 2])
    }
}

#[derive(Default)]
pub(super) struct Holders {
    turns: u64,
    /// Kept only from the first time that a policy asks, since most never do.
    order: OnceCell<Box<Sorted<u32>>>,
}

impl Holders {
    #[inline]
    pub(super) fn add<P: Policy>(&mut self, id: u32, entry: &mut Entry<P>, grant: P::Grant) {
        self.turns += 1;
        (entry.grant, entry.turn) = (Some(grant), self.turns);
        if let Some(order) = self.order.get_mut() {
            Self::file(order, entry.holder_key(), Some(id));
        }
    }

    #[inline]
    pub(super) fn remove<P: Policy>(&mut self, entry: &mut Entry<P>) -> Option<P::Grant> {
        if let Some(order) = self.order.get_mut() {
            Self::file(order, entry.holder_key(), None);
        }
        entry.grant.take()
    }

    #[cold]
    fn file(order: &mut Sorted<u32>, key: Key, holder: Option<u32>) {
        match holder {
            Some(id) => order.insert(key, id),
            None => _ = order.remove(key),
        }
    }
}

pub(super) struct Book<P: Policy> {
    pub(super) entries: Entries<P>,
    pub(super) lines: Lines,
    pub(super) holders: Holders,
    /// Whether there has been an eviction since the lines were last served.
    pub(super) has_evicted: bool,
    /// Whether a claim has ever been dropped by another agent than the one that it was granted to.
    /// If so, who holds what is a guess.
    pub(super) sees_handovers: bool,
}

impl<P: Policy> Book<P> {
    pub(super) fn new(lines: Lines) -> Self {
        let (entries, holders) = (Entries::new(), Holders::default());
        Self { entries, lines, holders, has_evicted: false, sees_handovers: false }
    }

    /// Line by line, and in order.
    pub(super) fn waiting(&self) -> impl Iterator<Item = (u32, &Entry<P>)> {
        let ids = self.lines.iter().flat_map(|line| line.order.iter());
        ids.map(|(_, id)| (*id, &self.entries[*id]))
    }

    /// In the order of eviction.
    pub(super) fn holders(&self) -> impl Iterator<Item = (u32, &Entry<P>)> {
        let order = self.holders.order.get_or_init(|| {
            let mut order = Box::<Sorted<u32>>::default();
            for (id, entry) in self.entries.granted() {
                order.insert(entry.holder_key(), id);
            }
            order
        });
        order.iter().map(|(_, id)| (*id, &self.entries[*id]))
    }
}
