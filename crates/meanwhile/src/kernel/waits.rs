//! Open waits. Every pause, timeout, interruptible scope and place in a queue is one.
//!
//! Whatever may end a wait (the calendar, a signal, a queue) keeps a [`Token`]. Ending or closing
//! the wait changes its stamp, which withdraws all its tokens at once without visiting them.
//!
//! Each record has room for one wait. An agent's further waits go into spare records, in a list.

use super::record::{Life, Record};
use super::{Kernel, NONE};
use crate::error::Error;
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;
use std::task::Waker;

/// A value sent with an event, a wake or an interrupt. It is boxed twice to be one word wide, which
/// keeps a wait's result in registers.
pub(crate) type Value = Rc<Box<dyn Any>>;

/// The right to end a wait, good until that wait ends or is dropped. It is one word, because
/// copying two halves that were just stored stalls the processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Token(u64);

impl Token {
    /// Never live.
    pub(crate) const SPENT: Self = Self(NONE as u64);

    #[inline]
    pub(super) fn slot(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub(super) fn stamp(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// What a wait is for. This decides who may end it, and what it means to a deadlock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `pause` or `yield_now`: `wake` ends it.
    Pause,
    /// A timer that `wake` leaves alone.
    Timer,
    /// For the end of the agent whose slot is the wait's detail.
    Join,
    /// For a turn in a queue, whose number for the request is the wait's detail.
    Turn,
    /// An `interruptible` scope: `interrupt` ends it.
    Interruptible,
    /// For news, such as an eviction, that the agent does not depend on.
    Watch,
}

impl Kind {
    /// Whether the agent needs the wait to end before it can go on.
    #[inline]
    pub(super) fn blocks(self) -> bool {
        !matches!(self, Self::Interruptible | Self::Watch)
    }
}

/// How a wait ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Elapsed,
    /// By the signal whose position among the pause's signals is the wait's detail.
    Event,
    /// The same, but meant for one waiter only, so it must not be lost.
    EventForOne,
    Woken,
    /// By an event for one, and then by a wake before the agent saw that.
    WokenOverEvent,
    Yielded,
    Done,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Vacant,
    Open,
    /// Its future has yet to see this.
    Ended(End),
}

#[repr(C)]
pub(crate) struct Wait {
    pub(super) stamp: Cell<u32>,
    pub(super) status: Cell<Status>,
    pub(super) kind: Cell<Kind>,
    /// Whether it is in its agent's own record and has no [`Extra`].
    is_plain: Cell<bool>,
    /// Set whenever its future finds it still open.
    pub(super) is_polled: Cell<bool>,
    pub(crate) detail: Cell<u32>,
    /// The slot of the agent that last polled it, or `NONE` if that agent has ended.
    pub(super) agent: Cell<u32>,
    /// Links in that agent's list, unless it is in the agent's own record.
    older: Cell<u32>,
    newer: Cell<u32>,
    extra: Cell<Option<Box<Extra>>>,
}

#[derive(Default)]
pub(super) struct Extra {
    pub(super) value: Option<Value>,
    /// Set if a combinator polled the wait with a waker of its own.
    pub(super) waker: Option<Waker>,
    /// Set if the timer lies past the clock's end: the error to give if it comes to that.
    pub(super) overflow: Option<Error>,
}

/// A record whose stamp has come to this takes no more waits, so that no old token comes alive.
const LAST_STAMP: u32 = 0;

impl Wait {
    pub(super) fn new(slot: u32) -> Self {
        Self {
            stamp: (LAST_STAMP + 1).into(),
            status: Status::Vacant.into(),
            kind: Kind::Pause.into(),
            is_plain: true.into(),
            is_polled: false.into(),
            detail: 0.into(),
            agent: slot.into(),
            older: NONE.into(),
            newer: NONE.into(),
            extra: None.into(),
        }
    }

    #[inline]
    pub(super) fn token(&self, slot: u32) -> Token {
        Token(u64::from(self.stamp.get()) << 32 | u64::from(slot))
    }

    /// Withdraws every token.
    #[inline]
    pub(super) fn restamp(&self) {
        self.stamp.update(|stamp| stamp.wrapping_add(1));
        if self.stamp.get() == LAST_STAMP {
            std::hint::cold_path();
            self.is_plain.set(false);
        }
    }

    /// Frees a wait that has ended or been restamped. Unless this returns true, it also needs
    /// [`Kernel::make_plain`].
    #[inline]
    pub(super) fn vacate(&self) -> bool {
        self.status.set(Status::Vacant);
        self.is_plain.get()
    }

    /// Changes the extra, making one if need be. `change` must not drop a user's value.
    pub(super) fn with_extra<R>(&self, change: impl FnOnce(&mut Extra) -> R) -> R {
        let mut extra = self.extra.take().unwrap_or_default();
        let result = change(&mut extra);
        self.is_plain.set(false);
        self.extra.set(Some(extra));
        result
    }

    #[inline]
    pub(super) fn has_extra(&self) -> bool {
        super::record::peek(&self.extra, Option::is_some)
    }

    /// Gives the wait a value in place of any other, which is returned.
    #[inline]
    pub(crate) fn deliver(&self, value: Option<&Value>) -> Option<Value> {
        let is_needed = value.is_some() || (!self.is_plain.get() && self.has_extra());
        is_needed.then(|| self.with_extra(|it| std::mem::replace(&mut it.value, value.cloned())))?
    }
}

impl Kernel {
    /// The record of the token's wait, unless that has ended or been withdrawn.
    #[inline]
    pub(super) fn live(&self, token: Token) -> Option<&Record> {
        self.records.get(token.slot()).filter(|record| record.wait.stamp.get() == token.stamp())
    }

    #[inline]
    pub(crate) fn is_live(&self, token: Token) -> bool {
        self.live(token).is_some()
    }

    #[inline]
    pub(super) fn open_wait<'a>(
        &'a self,
        slot: u32,
        agent: &'a Record,
        kind: Kind,
    ) -> (Token, &'a Wait) {
        // Interruptible scopes are kept in the list, whose order says which is innermost.
        let (slot, wait) = match &agent.wait {
            own if own.status.get() == Status::Vacant && kind.blocks() => (slot, own),
            _ => self.spare_wait(slot, agent),
        };
        wait.kind.set(kind);
        wait.status.set(Status::Open);
        (wait.token(slot), wait)
    }

    #[cold]
    fn spare_wait(&self, agent_slot: u32, agent: &Record) -> (u32, &Wait) {
        let (slot, spare) = self.records.take(Life::Spare);
        self.link(slot, &spare.wait, agent_slot, agent);
        (slot, &spare.wait)
    }

    /// Ends a wait and makes its agent ready. Returns it, unless the token was withdrawn.
    #[inline(always)]
    pub(crate) fn end_wait(&self, token: Token, end: End) -> Option<&Wait> {
        let record = self.live(token)?;
        if let Some((slot, agent)) = self.mark_ended(token.slot(), record, end) {
            self.make_ready(slot, agent);
        }
        Some(&record.wait)
    }

    /// Ends the open wait in `record`, and returns the agent that must now be polled.
    #[inline]
    pub(super) fn mark_ended<'a>(
        &'a self,
        slot: u32,
        record: &'a Record,
        end: End,
    ) -> Option<(u32, &'a Record)> {
        record.wait.status.set(Status::Ended(end));
        record.wait.restamp();
        if record.wait.is_plain.get() { Some((slot, record)) } else { self.relay(&record.wait) }
    }

    #[cold]
    fn relay(&self, wait: &Wait) -> Option<(u32, &Record)> {
        if wait.has_extra()
            && let Some(waker) = wait.with_extra(|extra| extra.waker.take())
        {
            self.relays.borrow_mut().push(waker);
            self.attention.set(true);
        }
        Some((wait.agent.get(), self.records.get(wait.agent.get())?))
    }

    /// Finishes freeing a wait that was not plain, and returns any value that it was sent.
    pub(super) fn make_plain(&self, slot: u32) -> Option<Value> {
        let record @ Record { wait, .. } = &self.records[slot];
        self.unlink(slot, wait);
        if wait.stamp.get() == LAST_STAMP {
            wait.status.set(Status::Ended(End::Done));
            wait.agent.set(NONE);
        } else {
            wait.is_plain.set(true);
            wait.agent.set(slot);
            if record.life.get() == Life::Spare {
                self.records.free(slot, record);
            }
        }
        wait.extra.take()?.value
    }

    #[inline]
    pub(super) fn link(&self, slot: u32, wait: &Wait, agent_slot: u32, agent: &Record) {
        let older = if slot == agent_slot { NONE } else { agent.newest_wait.replace(slot) };
        wait.agent.set(agent_slot);
        wait.older.set(older);
        wait.newer.set(NONE);
        wait.is_plain.set(false);
        if older != NONE {
            self.records[older].wait.newer.set(slot);
        }
    }

    #[inline]
    pub(super) fn unlink(&self, slot: u32, wait: &Wait) {
        let (agent, older, newer) = (wait.agent.get(), wait.older.get(), wait.newer.get());
        if agent == slot || agent == NONE {
            return;
        }
        if older != NONE {
            self.records[older].wait.newer.set(newer);
        }
        match newer {
            NONE => self.records[agent].newest_wait.set(older),
            _ => self.records[newer].wait.older.set(older),
        }
    }

    /// Cuts loose the waits of an agent that has ended. Another agent may yet poll them.
    pub(super) fn disown_waits(&self, agent: u32) {
        for (_, wait) in self.waits_of(agent) {
            wait.agent.set(NONE);
            wait.is_plain.set(false);
        }
        self.records[agent].newest_wait.set(NONE);
    }

    /// An agent's waits, ended or not: those in its list, newest first, then the one in its record.
    pub(super) fn waits_of(&self, agent: u32) -> impl Iterator<Item = (Token, &Wait)> {
        let at = |slot| self.records.get(slot).map(|it| (it.wait.token(slot), &it.wait));
        let own = at(agent)
            .filter(|(_, it)| it.status.get() != Status::Vacant && it.agent.get() == agent);
        let newest = at(self.records[agent].newest_wait.get());
        std::iter::successors(newest, move |(_, wait)| at(wait.older.get())).chain(own)
    }
}

#[cfg(test)]
mod tests {
    use super::LAST_STAMP;
    use crate::prelude::*;

    #[test]
    fn a_record_whose_stamps_run_out_is_retired_and_its_agent_goes_on() {
        let mut sim = Sim::new();
        let agent = sim.spawn("old", async {
            for _ in 0..10 {
                pause(1).await;
            }
        });
        sim.kernel.records[0].wait.stamp.set(LAST_STAMP.wrapping_sub(3));
        sim.run().unwrap();
        assert!(agent.is_finished() && sim.now() == 10);
        assert_eq!(sim.kernel.records[0].wait.stamp.get(), LAST_STAMP);
    }
}
