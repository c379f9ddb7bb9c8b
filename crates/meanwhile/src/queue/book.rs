//! The record of every request, from its arrival until its claim is dropped.

use super::meter::{LineMeter, QueueMeter};
use super::{Discipline, Evicted, Key, Policy, Sorted, rank};
use crate::kernel::{AgentId, Span, Time, Token};
use crate::monitor::Shared;
use slab::Slab;
use std::cell::OnceCell;

/// No request blocks the line.
pub(super) const OPEN: Key = (u64::MAX, u64::MAX);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting,
    /// Holds a grant that its agent has not yet seen.
    Granted,
    Holding,
    /// Evicted for good, or consumed.
    Over,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnEviction {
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
    pub(super) work: Option<Span>,
    pub(super) on_eviction: OnEviction,
}

impl Default for Terms {
    #[inline(always)]
    fn default() -> Self {
        Self { priority: 0.0, work: None, on_eviction: OnEviction::RequeueIfUnseen }
    }
}

pub(super) struct Entry<P: Policy> {
    pub(super) request: P::Request,
    pub(super) grant: Option<P::Grant>,
    pub(super) stage: Stage,
    pub(super) key: Key,
    pub(super) priority: f64,
    pub(super) on_eviction: OnEviction,
    pub(super) agent: Option<AgentId>,
    /// When it last began to wait.
    pub(super) since: Time,
    pub(super) turn: u64,
    /// The wait to end when it is granted or evicted.
    pub(super) token: Option<Token>,
    pub(super) notes: Option<Box<Notes>>,
}

/// What few requests need.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) work: Option<Span>,
    pub(super) eviction: Option<Evicted>,
    pub(super) knows_of_eviction: bool,
}

impl Notes {
    pub(super) fn of_work(work: Span) -> Box<Self> {
        Box::new(Self { work: Some(work), ..Self::default() })
    }
}

impl<P: Policy> Entry<P> {
    pub(super) fn is_unaware(&self) -> bool {
        self.notes.as_ref().is_some_and(|notes| !notes.knows_of_eviction)
    }

    /// Its place in the order of eviction.
    fn holder_key(&self) -> Key {
        (!rank(self.priority), !self.turn)
    }
}

pub(super) struct Line {
    pub(super) order: Sorted<u32>,
    /// The first request that those behind it may not pass.
    pub(super) blocker: Key,
}

pub(super) struct Book<P: Policy> {
    pub(super) entries: Slab<Entry<P>>,
    pub(super) lines: Box<[Line]>,
    /// Kept only from the first time that a policy asks, since most never do.
    holders: OnceCell<Sorted<u32>>,
    pub(super) arrivals: u64,
    turns: u64,
    /// Whether there has been an eviction since the lines were last served.
    pub(super) has_evicted: bool,
    pub(super) discipline: Discipline,
    pub(super) limit: usize,
    meter: Option<Shared<QueueMeter<P>>>,
}

impl<P: Policy> Book<P> {
    pub(super) fn new(
        discipline: Discipline,
        limit: usize,
        meter: Option<Shared<QueueMeter<P>>>,
    ) -> Self {
        let lines =
            P::LINES.iter().map(|_| Line { order: Sorted::default(), blocker: OPEN }).collect();
        let (entries, holders) = (Slab::new(), OnceCell::new());
        Self {
            entries,
            lines,
            holders,
            arrivals: 0,
            turns: 0,
            has_evicted: false,
            discipline,
            limit,
            meter,
        }
    }

    #[inline(always)]
    pub(super) fn entry(&mut self, id: u32) -> &mut Entry<P> {
        &mut self.entries[id as usize]
    }

    #[inline(always)]
    pub(super) fn measure(&self, line: usize, update: impl FnOnce(&mut LineMeter)) {
        if let Some(meter) = &self.meter {
            update(&mut meter.borrow_mut().0[line]);
        }
    }

    pub(super) fn holders(&self) -> &Sorted<u32> {
        self.holders.get_or_init(|| {
            let mut holders = Sorted::default();
            for (id, entry) in self.entries.iter().filter(|(_, entry)| entry.grant.is_some()) {
                holders.insert(entry.holder_key(), id as u32);
            }
            holders
        })
    }

    #[inline(always)]
    pub(super) fn join_line(&mut self, id: u32, now: Time) {
        let entry = self.entry(id);
        (entry.stage, entry.since) = (Stage::Waiting, now);
        let (key, line) = (entry.key, P::line(&entry.request));
        self.lines[line].order.insert(key, id);
        self.measure(line, |meter| meter.length.add(1.0, now));
    }

    /// Returns whether it was the line's blocker.
    #[inline(always)]
    pub(super) fn leave_line(&mut self, id: u32, now: Time, is_served: bool) -> bool {
        let entry = self.entry(id);
        let (key, index, since) = (entry.key, P::line(&entry.request), entry.since);
        self.measure(index, |meter| {
            meter.length.add(-1.0, now);
            if is_served {
                meter.waits.record_since(since, now);
            }
        });
        let line = &mut self.lines[index];
        line.order.remove(key);
        let was_blocker = line.blocker == key;
        if was_blocker {
            line.blocker = OPEN;
        }
        was_blocker
    }

    #[inline(always)]
    pub(super) fn start_holding(&mut self, id: u32, grant: P::Grant, stage: Stage) {
        self.turns += 1;
        let entry = &mut self.entries[id as usize];
        (entry.grant, entry.stage, entry.turn) = (Some(grant), stage, self.turns);
        if let Some(holders) = self.holders.get_mut() {
            holders.insert(entry.holder_key(), id);
        }
    }

    #[inline(always)]
    pub(super) fn stop_holding(&mut self, id: u32) -> Option<P::Grant> {
        let entry = &mut self.entries[id as usize];
        let grant = entry.grant.take()?;
        if let Some(holders) = self.holders.get_mut() {
            holders.remove(entry.holder_key());
        }
        Some(grant)
    }
}
