//! Who waits and who holds, in order.

use super::entry::{Entries, Entry};
use super::meter::LineMeter;
use super::{Key, Policy, Sorted};
use crate::event::AgentId;
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

/// The requests that wait for one kind of thing.
pub(super) struct Line {
    pub(super) order: Sorted<u32>,
    /// The first request that those behind it may not pass, or [`Key::LAST`].
    pub(super) blocker: Key,
    /// Unless it is not measured.
    pub(super) meter: Option<Rc<LineMeter>>,
}

/// A queue's lines. The first two, which are all that most have, are found with no search.
pub(super) struct Lines([Line; 2], Box<[Line]>);

impl Lines {
    /// A queue of one line has a second that stays empty.
    pub(super) fn new(count: usize, meters: &[Rc<LineMeter>]) -> Self {
        let line = |index: usize| Line {
            order: Sorted::default(),
            blocker: Key::LAST,
            meter: meters.get(index).cloned(),
        };
        Self([0, 1].map(line), (2..count).map(line).collect())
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
    /// Kept only from the first time that a policy asks, since most never do.
    order: OnceCell<Box<Sorted<u32>>>,
}

impl Holders {
    #[inline]
    pub(super) fn add<P: Policy>(
        &mut self,
        id: u32,
        entry: &mut Entry<P>,
        grant: P::Grant,
        turn: u64,
    ) {
        (entry.grant, entry.turn) = (Some(grant), turn);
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
    /// The entries that may have been [spent](super::entry::Stage::Spent) at this instant.
    pub(super) spent: Vec<u32>,
    /// The parts of joint requests, by their agents. Kept only from the first time that it is wanted.
    /// Some may have gone.
    parts: Option<BTreeSet<(AgentId, u32)>>,
    /// Whether there has been an eviction since the lines were last served.
    pub(super) has_evicted: bool,
    /// Whether a claim has ever been dropped by another agent than the one that it was granted to.
    /// If so, who holds what is a guess.
    pub(super) sees_handovers: bool,
}

impl<P: Policy> Book<P> {
    pub(super) fn new(lines: Lines) -> Self {
        let (entries, holders, spent) = (Entries::new(), Holders::default(), Vec::new());
        Self {
            entries,
            lines,
            holders,
            spent,
            parts: None,
            has_evicted: false,
            sees_handovers: false,
        }
    }

    /// Line by line, and in order.
    pub(super) fn waiting(&self) -> impl Iterator<Item = (u32, &Entry<P>)> {
        let ids = self.lines.iter().flat_map(|line| line.order.iter());
        ids.map(|(_, id)| (*id, &self.entries[*id]))
    }

    /// The next entry is to be a part of a joint request.
    pub(super) fn note_part(&mut self, agent: AgentId) {
        self.parts.take_if(|parts| parts.len() > 2 * self.entries.room());
        self.parts.iter_mut().for_each(|parts| _ = parts.insert((agent, self.entries.next_id())));
    }

    /// The entries that are, or were, parts of the agent's joint requests.
    pub(super) fn parts_of(&mut self, agent: AgentId) -> Vec<u32> {
        let parts = self.parts.get_or_insert_with(|| {
            let parts = self.entries.in_use().filter(|(_, entry)| entry.part.is_some());
            parts.map(|(id, entry)| (entry.agent, id)).collect()
        });
        parts.range((agent, 0)..=(agent, u32::MAX)).map(|(_, id)| *id).collect()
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
