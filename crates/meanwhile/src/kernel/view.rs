//! Looking at the agents and their waits, for hosts, snapshots and deadlocks.

use super::cells::peek;
use super::wait::Status;
use super::{Kernel, Kind, Token, waker};
use crate::event::AgentId;
use crate::sort::sorted;
use crate::time::Time;
use std::sync::atomic::Ordering;
use std::task::Context;

/// An open wait that has not ended.
pub(crate) struct OpenWait {
    pub(crate) token: Token,
    /// The agent whose end it awaits.
    pub(crate) joins: Option<AgentId>,
}

/// What an agent is doing. One that has several waits has the first of these that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Activity {
    /// It has put a question to a [`Port`](crate::Port).
    Asking,
    /// It runs at this instant.
    Ready,
    /// It waits in line for a resource, a store, a container or a watched value.
    Queuing,
    /// It awaits another agent's end.
    Joining,
    /// It pauses or works, or waits for a signal.
    Pausing,
    /// It awaits something else, such as another crate's future.
    Other,
}

impl Kernel {
    /// The agents that have not ended, in no order.
    pub(crate) fn each_agent(&self) -> impl Iterator<Item = AgentId> {
        self.records.iter().filter(|(_, it)| !it.has_ended()).map(|(slot, it)| it.id(slot))
    }

    pub(crate) fn is_alive(&self, agent: AgentId) -> bool {
        self.records.find(agent).is_some_and(|record| !record.has_ended())
    }

    pub(crate) fn activity(&self, agent: AgentId) -> Activity {
        if self.asker() == Some(agent) {
            return Activity::Asking;
        } else if self.records[agent.slot].is_ready.get() {
            return Activity::Ready;
        }
        let open = self.waits_of(agent.slot).filter(|(_, it)| it.status.get() == Status::Open);
        let activities = open.map(|(_, wait)| match wait.kind.get() {
            Kind::Turn => Activity::Queuing,
            Kind::Join => Activity::Joining,
            Kind::Pause | Kind::Timer => Activity::Pausing,
            Kind::Interruptible | Kind::Watch => Activity::Other,
        });
        activities.min().unwrap_or(Activity::Other)
    }

    /// When something next happens: now if an agent is ready or has been woken from outside.
    pub(crate) fn next_time(&self) -> Option<Time> {
        if self.inbox.has_mail() { Some(self.now()) } else { self.next_own_time() }
    }

    /// The same, leaving input from outside aside.
    pub(crate) fn next_own_time(&self) -> Option<Time> {
        let is_busy = self.ready_agents().next().is_some() || !self.relays.borrow().is_empty();
        if is_busy { Some(self.now()) } else { self.next_timer() }
    }

    pub(super) fn next_timer(&self) -> Option<Time> {
        if self.tie_breaker.as_ref().is_some_and(|ties| ties.borrow().has_any(self)) {
            return Some(self.now());
        }
        let timer = self.calendar.borrow_mut().earliest(|token| self.is_live(token));
        timer.into_iter().chain(self.first_shift().map(|shift| shift.time)).min().map(Time)
    }

    /// The agents that have not ended, oldest first.
    pub(crate) fn live_agents(&self) -> Vec<AgentId> {
        sorted(self.each_agent(), |agent| *agent)
    }

    /// Whether the agent has not ended, and is neither ready nor running.
    pub(crate) fn is_waiting(&self, agent: AgentId) -> bool {
        let record = self.records.find(agent).filter(|_| self.asker() != Some(agent));
        record.is_some_and(|it| {
            !it.has_ended() && !it.is_ready.get() && peek(&it.task, Option::is_some)
        })
    }

    /// The live timers, in the order in which they will fall due as far as that is known.
    pub(crate) fn timers(&self) -> Vec<(Time, Token)> {
        let ties = self.tie_breaker.as_ref().map(|ties| ties.borrow());
        let mut timers = self.shift_timers();
        timers
            .extend(ties.iter().flat_map(|ties| ties.in_order()).map(|token| (self.now(), token)));
        for instant in self.calendar.borrow().sorted().chunk_by(|a, b| a.time == b.time) {
            let mut tokens = Vec::from_iter(instant.iter().map(|entry| entry.token));
            ties.iter().for_each(|ties| ties.foresee(self, &mut tokens));
            timers.extend(tokens.into_iter().map(|token| (Time(instant[0].time), token)));
        }
        timers.retain(|(_, token)| self.is_live(*token));
        sorted(timers, |(time, _)| *time)
    }

    /// The agent that waits on `token`, unless it has been withdrawn.
    pub(crate) fn waiter(&self, token: Token) -> Option<AgentId> {
        let slot = self.live(token)?.wait.agent.get();
        Some(self.records.get(slot)?.id(slot))
    }

    /// The token and the detail of each of the agent's waits, ended or not.
    pub(crate) fn details(&self, agent: AgentId) -> Vec<(Token, u32)> {
        self.waits_of(agent.slot).map(|(token, wait)| (token, wait.detail.get())).collect()
    }

    /// The open waits that a live agent may need to end before it can go on, oldest first.
    pub(crate) fn blocking_waits(&self, agent: AgentId) -> Vec<OpenWait> {
        let open = self.waits_of(agent.slot).filter(|(_, it)| it.status.get() == Status::Open);
        let blocking = open.filter(|(_, wait)| wait.kind.get().blocks()).map(|(token, wait)| {
            let joins = (wait.kind.get() == Kind::Join).then(|| wait.detail.get());
            OpenWait { token, joins: joins.map(|slot| self.records[slot].id(slot)) }
        });
        let mut waits = Vec::from_iter(blocking);
        waits.reverse();
        waits
    }

    /// Those of them that it really awaits. One that was awaited through `&mut` and then left is
    /// still open, and only a spurious poll of the agent can tell it from the others.
    pub(crate) fn awaited_waits(&self, agent: AgentId) -> Vec<OpenWait> {
        if !self.is_waiting(agent) {
            return Vec::new();
        }
        self.waits_of(agent.slot).for_each(|(_, wait)| wait.is_polled.set(false));
        self.running.is_waker_taken.store(false, Ordering::Relaxed);
        self.run_as(agent, &mut || {
            waker::lend(&self.running, |waker| {
                let context = &mut Context::from_waker(waker);
                self.poll(agent.slot, &self.records[agent.slot], context, || ());
            });
        });
        // A combinator with wakers of its own polls only the children that were woken.
        let has_combinator = self.running.is_waker_taken.load(Ordering::Relaxed);
        let mut waits = self.blocking_waits(agent);
        waits.retain(|OpenWait { token, .. }| {
            let wait = &self.records[token.slot()].wait;
            wait.is_polled.get() || (has_combinator && wait.has_extra())
        });
        waits
    }

    /// The agents whose end someone may be awaiting.
    pub(crate) fn awaited_agents(&self) -> Vec<AgentId> {
        self.joiners.borrow().keys().map(|slot| self.records[*slot].id(*slot)).collect()
    }
}
