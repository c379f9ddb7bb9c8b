//! The record of an agent. It stays at one address, its slot, and passes from tenant to tenant.

use super::task::BoxedTask;
use super::wait::Wait;
use super::{Kernel, NONE};
use crate::event::AgentId;
use crate::name::{Name, Scope};
use elsa::FrozenVec;
use std::cell::Cell;
use std::ops::Index;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Life {
    Alive,
    /// Cancelled while it was running. It is dropped when it next waits.
    Doomed,
    Returned,
    Cancelled,
    /// The record is free for a new agent.
    Vacant,
    /// The record never has an agent, and serves as a further wait of some other.
    Spare,
}

/// What is known of an agent's kind. It stays with a record whose next agent has the same name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Unknown,
    /// It is among the kinds that have returned.
    Noted,
    /// The library made the agent.
    Library,
}

/// It is free for a new agent once this one has ended, has no handles and has left the ready queue,
/// so neither of those needs to check who the tenant is.
#[repr(C)] // What every resume needs comes first, to share a cache line.
pub(super) struct Record {
    /// Taken out while it is polled or dropped.
    pub(super) task: Cell<Option<BoxedTask>>,
    pub(super) number: Cell<u64>,
    pub(super) life: Cell<Life>,
    pub(super) is_ready: Cell<bool>,
    /// How many requests its agents have in queues. It wraps round, since only small counts matter.
    requests: Cell<u8>,
    pub(super) role: Cell<Role>,
    /// The next in the ready queue or, if this is free, the next that is.
    next: Cell<u32>,
    pub(super) wait: Wait,
    /// The head of its list of further waits.
    pub(super) newest_wait: Cell<u32>,
    pub(super) handles: Cell<u32>,
    pub(super) scope: Cell<Scope>,
    pub(super) name: Cell<Name>,
}

impl Record {
    #[inline]
    pub(super) fn has_ended(&self) -> bool {
        !matches!(self.life.get(), Life::Alive | Life::Doomed)
    }

    /// For telling combinators which of their children can go on. That wakes the agent itself, which is
    /// about to be polled and needs no further turn.
    pub(super) fn without_a_turn(&self, wake: impl FnOnce()) {
        let was_ready = self.is_ready.replace(true);
        wake();
        self.is_ready.set(was_ready);
    }

    #[inline]
    pub(super) fn id(&self, slot: u32) -> AgentId {
        AgentId { number: self.number.get(), slot }
    }
}

pub(super) struct Records {
    all: FrozenVec<Box<Record>>,
    /// The heads of two lists of free records.
    vacant: Cell<u32>,
    spare: Cell<u32>,
}

impl Records {
    pub(super) fn new() -> Self {
        Self { all: FrozenVec::new(), vacant: NONE.into(), spare: NONE.into() }
    }

    #[inline]
    pub(super) fn get(&self, slot: u32) -> Option<&Record> {
        self.all.get(slot as usize)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &Record)> {
        (0..self.all.len() as u32).map(|slot| (slot, &self[slot]))
    }

    /// The agent's record, unless that has been given up.
    pub(super) fn find(&self, agent: AgentId) -> Option<&Record> {
        let is_its =
            |it: &&Record| it.number.get() == agent.number && it.life.get() != Life::Vacant;
        self.get(agent.slot).filter(is_its)
    }

    /// A free record, which is `Vacant` or `Spare`.
    #[inline]
    pub(super) fn take(&self, life: Life) -> (u32, &Record) {
        let list = if life == Life::Spare { &self.spare } else { &self.vacant };
        let slot = if list.get() == NONE { self.add(life) } else { list.get() };
        let record = &self[slot];
        list.set(record.next.get());
        (slot, record)
    }

    #[inline]
    pub(super) fn free(&self, slot: u32, record: &Record) {
        let list = if record.life.get() == Life::Spare { &self.spare } else { &self.vacant };
        record.next.set(list.replace(slot));
    }

    #[cold]
    fn add(&self, life: Life) -> u32 {
        assert!(self.all.len() < NONE as usize, "more than 4 billion agents and waits at once");
        let slot = self.all.len() as u32;
        self.all.push(Box::new(Record {
            task: None.into(),
            number: AgentId::NOBODY.number.into(),
            life: life.into(),
            is_ready: false.into(),
            requests: 0.into(),
            role: Role::Unknown.into(),
            next: NONE.into(),
            wait: Wait::new(slot),
            newest_wait: NONE.into(),
            handles: 0.into(),
            scope: Cell::default(),
            name: Cell::default(),
        }));
        slot
    }
}

impl Index<u32> for Records {
    type Output = Record;

    #[inline]
    fn index(&self, slot: u32) -> &Record {
        self.get(slot).expect("no slot is ever removed")
    }
}

/// First come, first served, linked through the records.
pub(super) struct ReadyQueue {
    first: Cell<u32>,
    last: Cell<u32>,
}

impl ReadyQueue {
    pub(super) fn new() -> Self {
        Self { first: NONE.into(), last: NONE.into() }
    }
}

impl Kernel {
    /// Adds `change` to the count of an agent's requests, and returns the count. The host has none.
    #[inline]
    pub(crate) fn count_requests(&self, agent: AgentId, change: i8) -> u8 {
        self.records.get(agent.slot).map_or(0, |record| {
            record.requests.update(|count| count.wrapping_add_signed(change));
            record.requests.get()
        })
    }

    /// An agent that is ready already keeps its place.
    #[inline]
    pub(super) fn make_ready(&self, slot: u32, agent: &Record) {
        if !agent.is_ready.replace(true) {
            agent.next.set(NONE);
            let last = self.ready.last.replace(slot);
            match self.ready.first.get() {
                NONE => self.ready.first.set(slot),
                _ => self.records[last].next.set(slot),
            }
        }
    }

    #[inline]
    pub(super) fn is_anyone_ready(&self) -> bool {
        self.ready.first.get() != NONE
    }

    /// The first of the ready queue, which may have been cancelled meanwhile.
    #[inline]
    pub(super) fn pop_ready(&self) -> Option<(u32, &Record)> {
        let slot = Some(self.ready.first.get()).filter(|slot| *slot != NONE)?;
        let agent = &self.records[slot];
        self.ready.first.set(agent.next.get());
        agent.is_ready.set(false);
        Some((slot, agent))
    }

    /// In order. An agent that has asked the host something comes before all.
    pub(crate) fn ready_agents(&self) -> impl Iterator<Item = AgentId> {
        let at = |slot| Some((slot, self.records.get(slot)?));
        let all = std::iter::successors(at(self.ready.first.get()), move |it| at(it.1.next.get()));
        let all = all.filter(|(_, agent)| !agent.has_ended()).map(|(slot, agent)| agent.id(slot));
        let asker = self.asker();
        asker.into_iter().chain(all.filter(move |agent| Some(*agent) != asker))
    }
}
