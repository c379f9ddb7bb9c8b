//! Open waits. Every pause, timeout, scope and place in a queue is one.
//!
//! Whatever may end a wait (the calendar, a signal, a queue) keeps a [`Token`]. Ending or closing
//! the wait changes its stamp, which withdraws all its tokens at once without visiting them.
//!
//! Each slot of the agents' table has room for one wait, so an agent that waits for one thing at a
//! time stays within one cache line. Any further waits go into spare slots, linked into a list.

use super::calendar::Entry;
use super::{Life, NONE, State};
use std::any::Any;
use std::rc::Rc;
use std::task::Waker;

/// A value sent with an event, a wake or an interrupt. Its destructor is users' code, so it must
/// not be dropped while the kernel's state is borrowed.
/// It is boxed twice to be one word wide, which keeps a wait's result in registers.
pub(crate) type Value = Rc<Box<dyn Any>>;

/// The right to end a wait, good until that wait ends or is dropped. It is one word, because
/// copying two halves that were just stored stalls the processor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Token(u64);

impl Token {
    /// Never live.
    pub(crate) const SPENT: Self = Self::new(NONE, 0);

    #[inline(always)]
    pub(super) const fn new(wait: u32, stamp: u32) -> Self {
        Self((stamp as u64) << 32 | wait as u64)
    }

    #[inline(always)]
    pub(super) fn wait(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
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
    Scope,
    /// For news, such as an eviction, that the agent does not depend on.
    Watch,
}

impl Kind {
    /// Whether the agent needs the wait to end before it can go on.
    #[inline(always)]
    pub(super) fn blocks(self) -> bool {
        !matches!(self, Self::Scope | Self::Watch)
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

pub(super) struct Wait {
    pub(super) stamp: u32,
    /// The slot of the agent that last polled it, or `NONE` if that agent has ended.
    pub(super) agent: u32,
    /// Links in that agent's list, unless it is in the agent's own slot.
    older: u32,
    newer: u32,
    pub(super) detail: u32,
    pub(super) kind: Kind,
    pub(super) status: Status,
    /// Whether the calendar holds a token.
    pub(super) timed: bool,
    /// Whether it is in its agent's own slot and has no [`Extra`], so that shortcuts apply.
    pub(super) is_plain: bool,
}

#[derive(Default)]
pub(super) struct Extra {
    pub(super) value: Option<Value>,
    /// Set if a combinator polled the wait with a waker of its own.
    pub(super) waker: Option<Waker>,
    /// Set if the timer lies past the clock's end: the error to give if it comes to that.
    pub(super) overflow: Option<super::Error>,
}

/// A slot whose stamp has come to this takes no more waits, so that no old token comes alive.
const LAST_STAMP: u32 = u32::MAX - 1;
/// Withdrawn timers stay in the calendar until they outnumber both this and the live ones.
const PURGE_ABOVE: usize = 8;

impl Wait {
    pub(super) fn vacant(slot: u32) -> Self {
        let (kind, status) = (Kind::Pause, Status::Vacant);
        Self {
            stamp: 0,
            agent: slot,
            older: NONE,
            newer: NONE,
            detail: 0,
            kind,
            status,
            timed: false,
            is_plain: true,
        }
    }

    #[inline(always)]
    pub(super) fn open(&mut self, slot: u32, kind: Kind) -> Token {
        (self.kind, self.status) = (kind, Status::Open);
        Token::new(slot, self.stamp)
    }

    /// Withdraws every token.
    #[inline(always)]
    pub(super) fn restamp(&mut self) {
        self.stamp += 1;
        if self.stamp == LAST_STAMP {
            std::hint::cold_path();
            self.is_plain = false;
        }
    }
}

impl State {
    #[inline(always)]
    pub(super) fn wait(&mut self, wait: u32) -> &mut Wait {
        &mut self.slot(wait).wait
    }

    pub(super) fn extra(&mut self, wait: u32) -> &mut Extra {
        self.wait(wait).is_plain = false;
        self.annexes[wait as usize].extra.get_or_insert_default()
    }

    #[inline(always)]
    pub(crate) fn is_live(&self, token: Token) -> bool {
        self.slots.get(token.wait() as usize).is_some_and(|slot| slot.wait.stamp == token.stamp())
    }

    #[inline(always)]
    pub(super) fn open_wait(&mut self, agent: u32, kind: Kind) -> Token {
        // Scopes are kept in the list, whose order says which is innermost.
        match self.wait(agent) {
            own if own.status == Status::Vacant && kind.blocks() => own.open(agent, kind),
            _ => self.open_spare(agent, kind),
        }
    }

    #[inline(never)]
    fn open_spare(&mut self, agent: u32, kind: Kind) -> Token {
        let index = self.spare_slots.pop().unwrap_or_else(|| self.add_slot(Life::Spare));
        self.link(index, agent);
        self.wait(index).open(index, kind)
    }

    #[inline]
    pub(super) fn link(&mut self, index: u32, agent: u32) {
        let older = if index == agent {
            NONE
        } else {
            std::mem::replace(&mut self.slot(agent).newest_wait, index)
        };
        let wait = self.wait(index);
        (wait.agent, wait.older, wait.newer, wait.is_plain) = (agent, older, NONE, false);
        if older != NONE {
            self.wait(older).newer = index;
        }
    }

    #[inline]
    pub(super) fn unlink(&mut self, index: u32) {
        let Wait { agent, older, newer, .. } = *self.wait(index);
        if agent == index || agent == NONE {
            return;
        }
        if older != NONE {
            self.wait(older).newer = newer;
        }
        match newer {
            NONE => self.slot(agent).newest_wait = older,
            _ => self.wait(newer).older = older,
        }
    }

    /// Cuts loose the waits of an agent that has ended. Another agent may yet poll them.
    pub(super) fn disown_waits(&mut self, agent: u32) {
        for index in Vec::from_iter(self.waits_of(agent).map(|(token, _)| token.wait())) {
            let wait = self.wait(index);
            (wait.agent, wait.is_plain) = (NONE, false);
        }
        self.slot(agent).newest_wait = NONE;
    }

    /// An agent's waits: those in its list, newest first, then the one in its own slot.
    pub(super) fn waits_of(&self, agent: u32) -> impl Iterator<Item = (Token, &Wait)> {
        let numbered = |index: u32| {
            let wait = &self.slots.get(index as usize)?.wait;
            Some((Token::new(index, wait.stamp), wait))
        };
        let newest = numbered(self.slots[agent as usize].newest_wait);
        let own = numbered(agent)
            .filter(|(_, wait)| wait.status != Status::Vacant && wait.agent == agent);
        std::iter::successors(newest, move |(_, wait)| numbered(wait.older)).chain(own)
    }

    #[inline(always)]
    pub(super) fn set_timer(&mut self, token: Token, time: u64) {
        self.wait(token.wait()).timed = true;
        self.calendar.insert(Entry { time, token });
    }

    /// Ends a wait and makes its agent ready. Returns false if the token was withdrawn.
    #[inline(always)]
    pub(crate) fn end_wait(&mut self, token: Token, end: End) -> bool {
        let slot = self.slots.get_mut(token.wait() as usize);
        let Some(slot) = slot.filter(|slot| slot.wait.stamp == token.stamp()) else { return false };
        if slot.wait.is_plain && !slot.wait.timed && !slot.queued {
            (slot.wait.status, slot.queued) = (Status::Ended(end), true);
            slot.wait.restamp();
            self.ready.push_back(token.wait());
        } else {
            self.end_any_wait(token.wait(), end);
        }
        true
    }

    #[inline(never)]
    fn end_any_wait(&mut self, index: u32, end: End) {
        let agent = self.mark_ended(index, end);
        if agent != NONE {
            self.make_ready(agent);
        }
    }

    /// Gives a wait its detail and any value.
    #[inline(always)]
    pub(crate) fn deliver(&mut self, token: Token, detail: u32, value: Option<&Value>) {
        self.wait(token.wait()).detail = detail;
        if let Some(value) = value {
            self.extra(token.wait()).value = Some(Rc::clone(value));
        }
    }

    /// Ends an open wait, and returns the agent that must now be polled.
    #[inline(always)]
    pub(super) fn mark_ended(&mut self, index: u32, end: End) -> u32 {
        let wait = self.wait(index);
        wait.status = Status::Ended(end);
        let agent = wait.agent;
        if !wait.is_plain
            && let Some(extra) = &mut self.annexes[index as usize].extra
        {
            self.relays.extend(extra.waker.take());
        }
        self.withdraw_tokens(index);
        agent
    }

    #[inline(always)]
    fn withdraw_tokens(&mut self, index: u32) {
        let wait = self.wait(index);
        wait.restamp();
        if std::mem::take(&mut wait.timed) {
            self.withdrawn_timers += 1;
            if self.withdrawn_timers > PURGE_ABOVE.max(self.calendar.len() / 2) {
                self.purge_calendar();
            }
        }
    }

    #[cold]
    fn purge_calendar(&mut self) {
        let is_live = |token: Token| self.slots[token.wait() as usize].wait.stamp == token.stamp();
        self.calendar.retain(|entry| is_live(entry.token));
        self.withdrawn_timers = 0;
    }

    /// Frees a wait, ended or not. The caller drops what this returns, outside the borrow.
    #[inline(always)]
    #[must_use]
    pub(super) fn close_wait(&mut self, index: u32) -> Option<Box<Extra>> {
        if self.wait(index).status == Status::Open {
            self.withdraw_tokens(index);
        }
        self.unlink(index);
        let slot = self.slot(index);
        let wait = &mut slot.wait;
        if wait.stamp == LAST_STAMP {
            (wait.status, wait.agent) = (Status::Ended(End::Done), NONE);
        } else {
            (wait.status, wait.agent, wait.is_plain) = (Status::Vacant, index, true);
            if slot.life == Life::Spare {
                self.spare_slots.push(index);
            }
        }
        self.annexes[index as usize].extra.take()
    }

    /// Ends the agent's pauses, or replaces the outcome of those that it has not yet seen end.
    /// Returns the values that this displaced, if there was any pause.
    pub(crate) fn wake_pauses(&mut self, agent: u32, value: Option<&Value>) -> Option<Vec<Value>> {
        let mut pauses = std::mem::take(&mut self.scratch);
        let tokens = self.waits_of(agent).filter(|(_, wait)| wait.kind == Kind::Pause);
        pauses.extend(tokens.map(|(token, _)| token));
        let mut displaced = None;
        for token in pauses.drain(..).rev() {
            let extra = self.annexes[token.wait() as usize].extra.as_mut();
            displaced
                .get_or_insert_with(Vec::new)
                .extend(extra.and_then(|extra| extra.value.take()));
            match &mut self.wait(token.wait()).status {
                Status::Ended(end) => *end = End::Woken,
                _ => _ = self.end_wait(token, End::Woken),
            }
            self.deliver(token, 0, value);
        }
        self.scratch = pauses;
        displaced
    }

    /// The token and the detail of each of the agent's waits that concern a queue, ended or not.
    pub(crate) fn queue_waits(&self, agent: u32) -> Vec<(Token, u32)> {
        let waits =
            self.waits_of(agent).filter(|(_, wait)| matches!(wait.kind, Kind::Turn | Kind::Watch));
        waits.map(|(token, wait)| (token, wait.detail)).collect()
    }

    /// The agent's innermost open scope.
    pub(crate) fn innermost_scope(&self, agent: u32) -> Option<Token> {
        let is_open_scope = |wait: &Wait| wait.kind == Kind::Scope && wait.status == Status::Open;
        self.waits_of(agent).find(|(_, wait)| is_open_scope(wait)).map(|(token, _)| token)
    }

    /// Has `token`'s wait end when `agent` does.
    pub(crate) fn join(&mut self, token: Token, agent: u32) {
        self.deliver(token, agent, None);
        self.slot(agent).awaited = true;
        let mut joiners = self.joiners.remove(&agent).unwrap_or_default();
        joiners.push(self, token, 0);
        self.joiners.insert(agent, joiners);
    }
}

#[cfg(test)]
mod tests {
    use super::LAST_STAMP;
    use crate::prelude::*;

    #[test]
    fn a_slot_whose_stamps_run_out_is_retired_and_its_agent_goes_on() {
        let mut sim = Sim::new();
        let agent = sim.spawn("old", async {
            for _ in 0..10 {
                pause(1).await;
            }
        });
        sim.kernel.state().wait(0).stamp = LAST_STAMP - 3;
        sim.run().unwrap();
        assert!(agent.is_finished() && sim.now() == 10);
        assert_eq!(sim.kernel.state().wait(0).stamp, LAST_STAMP);
    }
}
