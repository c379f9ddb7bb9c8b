//! The table of open waits. Every pause, timeout, scope and place in a queue is one.
//!
//! Whatever may end a wait (the calendar, a signal, a queue) keeps a [`Token`]. Ending or closing
//! the wait changes its stamp, which withdraws all its tokens at once without visiting them.

use super::calendar::Entry;
use super::{NONE, State};
use std::any::Any;
use std::collections::VecDeque;
use std::rc::Rc;
use std::task::Waker;

/// A value sent with an event, a wake or an interrupt. Its destructor is users' code, so it must
/// not be dropped while the kernel's state is borrowed.
pub(crate) type Value = Rc<dyn Any>;

/// The right to end a wait, good until that wait ends or is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Token {
    pub(super) wait: u32,
    pub(super) stamp: u32,
}

/// What a wait is for. This decides who may end it, and what it means to a deadlock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `pause` or `yield_now`: `wake` ends it.
    Pause,
    /// A timer that `wake` leaves alone.
    Timer,
    /// An `interruptible` scope: `interrupt` ends it.
    Scope,
    /// For the end of the agent whose slot is the wait's detail.
    Join,
    /// For a turn in a queue, whose number for the request is the wait's detail.
    Turn,
    /// For news, such as an eviction, that the agent does not depend on.
    Watch,
}

/// How a wait ended.
#[derive(Clone, Copy, PartialEq, Eq)]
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

/// Half a cache line. The rarely needed parts are boxed.
#[repr(align(32))]
pub(super) struct Wait {
    pub(super) stamp: u32,
    /// The slot of the agent that last polled it, or `NONE` if that agent has ended.
    pub(super) agent: u32,
    /// Links in the agent's list. `older` also links the vacant records.
    pub(super) older: u32,
    newer: u32,
    pub(super) detail: u32,
    pub(super) kind: Kind,
    pub(super) end: Option<End>,
    /// Whether the calendar holds a token.
    pub(super) timed: bool,
    pub(super) extra: Option<Box<Extra>>,
}

#[derive(Default)]
pub(super) struct Extra {
    pub(super) value: Option<Value>,
    /// Set if a combinator polled the wait with a waker of its own.
    pub(super) waker: Option<Waker>,
    /// Set if the timer lies past the clock's end: the error to give if it comes to that.
    pub(super) overflow: Option<super::Error>,
}

/// Withdrawn timers stay in the calendar until they outnumber both this and the live ones.
const PURGE_ABOVE: usize = 16;

impl State {
    #[inline(always)]
    pub(super) fn wait(&mut self, wait: u32) -> &mut Wait {
        &mut self.waits[wait as usize]
    }

    #[inline(always)]
    pub(crate) fn is_live(&self, token: Token) -> bool {
        self.waits[token.wait as usize].stamp == token.stamp
    }

    #[inline(always)]
    pub(crate) fn open_wait(&mut self, agent: u32, kind: Kind, detail: u32) -> Token {
        if self.vacant_wait == NONE {
            self.add_wait();
        }
        let index = self.vacant_wait;
        let wait = &mut self.waits[index as usize];
        self.vacant_wait = wait.older;
        (wait.kind, wait.end, wait.detail) = (kind, None, detail);
        let stamp = wait.stamp;
        self.link(index, agent);
        Token { wait: index, stamp }
    }

    #[cold]
    fn add_wait(&mut self) {
        assert!(self.waits.len() < NONE as usize, "more than 4 billion waits at once");
        self.vacant_wait = self.waits.len() as u32;
        self.waits.push(Wait {
            stamp: 0,
            agent: NONE,
            older: NONE,
            newer: NONE,
            detail: 0,
            kind: Kind::Pause,
            end: None,
            timed: false,
            extra: None,
        });
    }

    #[inline(always)]
    pub(super) fn link(&mut self, index: u32, agent: u32) {
        let older = std::mem::replace(&mut self.slot(agent).newest_wait, index);
        let wait = self.wait(index);
        (wait.agent, wait.older, wait.newer) = (agent, older, NONE);
        if older != NONE {
            self.wait(older).newer = index;
        }
    }

    #[inline(always)]
    pub(super) fn unlink(&mut self, index: u32) {
        let Wait { agent, older, newer, .. } = *self.wait(index);
        if older != NONE {
            self.wait(older).newer = newer;
        }
        if newer != NONE {
            self.wait(newer).older = older;
        } else if let Some(slot) = self.agents.get_mut(agent as usize) {
            slot.newest_wait = older;
        }
    }

    /// Cuts loose the waits of an agent that has ended. Another agent may yet poll them.
    pub(super) fn disown_waits(&mut self, agent: u32) {
        let mut next = std::mem::replace(&mut self.slot(agent).newest_wait, NONE);
        while let Some(wait) = self.waits.get_mut(next as usize) {
            next = wait.older;
            (wait.agent, wait.older, wait.newer) = (NONE, NONE, NONE);
        }
    }

    /// An agent's open waits, newest first.
    pub(super) fn waits_of(&self, agent: u32) -> impl Iterator<Item = (Token, &Wait)> {
        let numbered = |index: u32| {
            let wait = self.waits.get(index as usize)?;
            Some((Token { wait: index, stamp: wait.stamp }, wait))
        };
        let newest = numbered(self.agents[agent as usize].newest_wait);
        std::iter::successors(newest, move |(_, wait)| numbered(wait.older))
    }

    #[inline(always)]
    pub(super) fn set_timer(&mut self, token: Token, time: u64) {
        self.wait(token.wait).timed = true;
        self.calendar.insert(Entry { time, token });
    }

    /// Ends a wait and makes its agent ready. Returns false if the token was withdrawn.
    #[inline(always)]
    pub(crate) fn end_wait(&mut self, token: Token, end: End) -> bool {
        if !self.is_live(token) {
            return false;
        }
        let agent = self.mark_ended(token.wait, end);
        if agent != NONE {
            self.make_ready(agent);
        }
        true
    }

    /// Gives a wait that has just ended its detail and its value.
    #[inline]
    pub(crate) fn deliver(&mut self, token: Token, detail: u32, value: Option<&Value>) {
        let wait = self.wait(token.wait);
        wait.detail = detail;
        if let Some(value) = value {
            wait.extra.get_or_insert_default().value = Some(Rc::clone(value));
        }
    }

    /// Ends an open wait, and returns the agent that must now be polled.
    #[inline(always)]
    pub(super) fn mark_ended(&mut self, index: u32, end: End) -> u32 {
        let wait = &mut self.waits[index as usize];
        wait.end = Some(end);
        let agent = wait.agent;
        if let Some(extra) = &mut wait.extra {
            self.relays.extend(extra.waker.take());
        }
        self.withdraw_tokens(index);
        agent
    }

    #[inline(always)]
    fn withdraw_tokens(&mut self, index: u32) {
        let wait = self.wait(index);
        wait.stamp += 1;
        if std::mem::take(&mut wait.timed) {
            self.withdrawn_timers += 1;
            if self.withdrawn_timers > PURGE_ABOVE.max(self.calendar.len() / 2) {
                self.purge_calendar();
            }
        }
    }

    #[cold]
    fn purge_calendar(&mut self) {
        self.calendar
            .retain(|entry| self.waits[entry.token.wait as usize].stamp == entry.token.stamp);
        self.withdrawn_timers = 0;
    }

    /// Frees a wait, ended or not. The caller drops what this returns, outside the borrow.
    #[inline(always)]
    #[must_use]
    pub(super) fn close_wait(&mut self, index: u32) -> Option<Box<Extra>> {
        if self.wait(index).end.is_none() {
            self.withdraw_tokens(index);
        }
        self.unlink(index);
        let wait = &mut self.waits[index as usize];
        // A record whose stamps have run out is never used again, so no old token can come alive.
        if wait.stamp < u32::MAX {
            wait.older = std::mem::replace(&mut self.vacant_wait, index);
        }
        wait.extra.take()
    }

    /// Ends the agent's pauses, or replaces the outcome of those that it has not yet seen end.
    /// Returns the values that this displaced, if there was any pause.
    pub(crate) fn wake_pauses(&mut self, agent: u32, value: Option<&Value>) -> Option<Vec<Value>> {
        let mut displaced = None;
        let mut next = self.slot(agent).newest_wait;
        while let Some(wait) = self.waits.get_mut(next as usize) {
            let token = Token { wait: next, stamp: wait.stamp };
            next = wait.older;
            if wait.kind == Kind::Pause {
                let earlier = wait.extra.as_mut().and_then(|extra| extra.value.take());
                displaced.get_or_insert_with(Vec::new).extend(earlier);
                match &mut wait.end {
                    Some(end) => *end = End::Woken,
                    None => _ = self.end_wait(token, End::Woken),
                }
                self.deliver(token, 0, value);
            }
        }
        displaced
    }

    /// The agent's open waits of one kind, newest first, each with its detail.
    pub(crate) fn open_waits(&self, agent: u32, kind: Kind) -> impl Iterator<Item = (Token, u32)> {
        self.waits_of(agent)
            .filter(move |(_, wait)| wait.kind == kind && wait.end.is_none())
            .map(|(token, wait)| (token, wait.detail))
    }

    /// Has `token`'s wait end when `agent` does.
    pub(crate) fn join(&mut self, token: Token, agent: u32) {
        self.slot(agent).awaited = true;
        let mut joiners = self.joiners.remove(&agent).unwrap_or_default();
        joiners.push(self, token, 0);
        self.joiners.insert(agent, joiners);
    }
}

/// Tokens in order of arrival, each with a detail. Withdrawn ones are swept out whenever the buffer
/// would grow, so it stays within a constant factor of the live ones' peak.
#[derive(Default)]
pub(crate) struct Waiters(VecDeque<(Token, u32)>);

impl Waiters {
    #[inline(always)]
    pub(crate) fn push(&mut self, state: &State, token: Token, detail: u32) {
        if self.0.len() == self.0.capacity() {
            self.sweep(state);
        }
        self.0.push_back((token, detail));
    }

    #[cold]
    fn sweep(&mut self, state: &State) {
        self.0.retain(|(token, _)| state.is_live(*token));
        self.0.reserve(self.0.len());
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<(Token, u32)> {
        self.0.pop_front()
    }

    /// Withdrawn tokens are among these.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = Token> {
        self.0.iter().map(|(token, _)| *token)
    }
}
