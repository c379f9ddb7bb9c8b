//! The record of every request, from its arrival until its claim is dropped.

use super::entries::Entries;
use super::line::Line;
use super::{Discipline, Evicted, Key, Policy, Sorted, rank};
use crate::kernel::{AgentId, Span, Time, Token};
use std::cell::OnceCell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting,
    /// Holds a grant that its agent has not yet seen.
    Granted,
    Holding,
    /// Evicted for good.
    Over,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnEviction {
    /// Back to its place, whether or not it had begun.
    Requeue,
    /// Back to its place if its agent never saw the grant.
    RequeueIfUnseen,
    Leave,
}

/// How a request is to be treated, apart from what it asks for.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub(super) priority: f64,
    /// Known if it is made with `work`, which is when it requeues.
    pub(super) work: Span,
    pub(super) on_eviction: OnEviction,
}

impl Terms {
    pub(super) const PLAIN: Self =
        Self { priority: 0.0, work: Span::ZERO, on_eviction: OnEviction::RequeueIfUnseen };
}

pub(super) struct Entry<P: Policy> {
    pub(super) request: P::Request,
    pub(super) grant: Option<P::Grant>,
    pub(super) stage: Stage,
    pub(super) key: Key,
    pub(super) priority: f64,
    pub(super) work: Span,
    pub(super) on_eviction: OnEviction,
    pub(super) agent: AgentId,
    /// When it last began to wait or, while it listens for an eviction, when its work is due.
    pub(super) since: Time,
    pub(super) turn: u64,
    /// The wait to end when it is granted or evicted, if that is still open.
    pub(super) token: Token,
    pub(super) eviction: Option<Box<Notice>>,
}

pub(super) struct Notice {
    pub(super) eviction: Evicted,
    pub(super) is_read: bool,
}

impl<P: Policy> Entry<P> {
    /// Its place in the order of eviction.
    fn holder_key(&self) -> Key {
        (!rank(self.priority), !self.turn)
    }
}

#[derive(Default)]
pub(super) struct Holders {
    turns: u64,
    /// Kept only from the first time that a policy asks, since most never do.
    order: OnceCell<Box<Sorted<u32>>>,
}

impl Holders {
    #[inline(always)]
    pub(super) fn add<P: Policy>(
        &mut self,
        id: u32,
        entry: &mut Entry<P>,
        grant: P::Grant,
        stage: Stage,
    ) {
        self.turns += 1;
        (entry.grant, entry.stage, entry.turn) = (Some(grant), stage, self.turns);
        if let Some(order) = self.order.get_mut() {
            std::hint::cold_path();
            order.insert(entry.holder_key(), id);
        }
    }

    #[inline(always)]
    pub(super) fn remove<P: Policy>(&mut self, entry: &mut Entry<P>) -> Option<P::Grant> {
        let grant = entry.grant.take()?;
        if let Some(order) = self.order.get_mut() {
            std::hint::cold_path();
            order.remove(entry.holder_key());
        }
        Some(grant)
    }
}

pub(super) struct Book<P: Policy> {
    pub(super) entries: Entries<Entry<P>>,
    pub(super) lines: Box<[Line]>,
    pub(super) holders: Holders,
    pub(super) arrivals: u64,
    /// Whether there has been an eviction since the lines were last served.
    pub(super) has_evicted: bool,
    /// Whether a claim has ever been dropped by another agent than the one it was granted to. If so, who holds what is a guess.
    pub(super) sees_handovers: bool,
    pub(super) discipline: Discipline,
    pub(super) limit: usize,
}

impl<P: Policy> Book<P> {
    pub(super) fn new(lines: Box<[Line]>, discipline: Discipline, limit: usize) -> Self {
        let (entries, holders) = Default::default();
        Self {
            entries,
            lines,
            holders,
            arrivals: 0,
            has_evicted: false,
            sees_handovers: false,
            discipline,
            limit,
        }
    }

    #[inline(always)]
    pub(super) fn entry(&mut self, id: u32) -> &mut Entry<P> {
        &mut self.entries[id as usize]
    }

    pub(super) fn holders(&self) -> &Sorted<u32> {
        self.holders.order.get_or_init(|| {
            let mut order = Box::<Sorted<u32>>::default();
            for (id, entry) in self.entries.iter().filter(|(_, entry)| entry.grant.is_some()) {
                order.insert(entry.holder_key(), id);
            }
            order
        })
    }
}
