//! The loop that polls agents, and what it attends to between them.

use super::inbox::Address;
use super::task::BoxedTask;
use super::{AgentId, Error, ErrorKind, EventKind, Kernel, Life, Reach, ScopeId, Time, waker};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll};

/// A livelock is blamed on the agents in this many resumes before the limit.
const LIVELOCK_WITNESSES: u64 = 100;
const LIVELOCK_NAMES: usize = 8;

/// Why a run returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing more can happen, unless the host makes it.
    Finished,
    /// The clock reached the time asked for.
    TimeReached,
    /// The condition holds.
    ConditionMet,
    /// The model called [`stop`](crate::stop).
    Stopped,
    /// A [`Suspender`](crate::Suspender) asked for a break.
    Suspended,
}

impl Outcome {
    /// Whether the call ended before it got where it was going.
    pub(crate) fn is_early(self) -> bool {
        matches!(self, Self::Stopped | Self::Suspended)
    }
}

/// Tested after each resume; `true` ends the call.
pub(crate) type Until<'a> = Option<&'a mut dyn FnMut() -> bool>;

impl Kernel {
    /// Resumes agents as far as `reach` goes, which gives [`Outcome::Finished`].
    pub(crate) fn drive(self: &Rc<Self>, reach: Reach, until: Until<'_>) -> Result<Outcome, Error> {
        self.check_failure()?;
        self.prepare_for_host();
        let outcome = self.catch(|| self.resume_agents(&reach, until));
        let culprit = self.running.replace(AgentId::NOBODY);
        self.scope.set(ScopeId::ROOT);
        let outcome = outcome.inspect_err(|error| {
            self.record_failure(error.clone());
            if let Some(slot) = self.state().agents.get_mut(culprit.slot as usize) {
                slot.life = Life::Cancelled;
            }
        });
        self.check_failure().and(outcome)
    }

    pub(crate) fn check_failure(&self) -> Result<(), Error> {
        self.failure.borrow().clone().map_or(Ok(()), Err)
    }

    /// Runs all that comes before `time`, and leaves the clock there unless the model stops first.
    pub(crate) fn drive_until(self: &Rc<Self>, time: Time, reach: Reach) -> Result<Outcome, Error> {
        self.check_failure()?;
        if time > self.now() {
            let outcome = self.drive(Reach { through: Some(time.0 - 1), ..reach }, None)?;
            if outcome.is_early() {
                return Ok(outcome);
            }
            self.move_clock(&mut self.state(), time);
        }
        Ok(Outcome::TimeReached)
    }

    /// Ends a step that another call left with nobody due, so that the next one is whole.
    pub(crate) fn close_spent_step(&self) {
        let mut state = self.state();
        if state.resuming_due && state.next_timer(self.now()) != Some(self.now()) {
            state.resuming_due = false;
        }
    }

    fn resume_agents(self: &Rc<Self>, reach: &Reach, mut until: Until<'_>) -> Outcome {
        if let Some(outcome) = self.attend(false) {
            return outcome;
        }
        if reach.takes_input && self.inbox.has_mail() {
            self.take_input(&mut self.state());
        }
        let mut address = Address { inbox: Arc::clone(&self.inbox), agent: AgentId::NOBODY };
        let watch_from = self.settings.instant_limit.saturating_sub(LIVELOCK_WITNESSES);
        loop {
            let mut state = self.state();
            let Some(slot) = self.next_agent(&mut state, reach) else {
                let is_suspended = std::mem::take(&mut state.is_suspended);
                return if is_suspended { Outcome::Suspended } else { Outcome::Finished };
            };
            state.resumes += 1;
            let is_suspect = state.resumes - state.instant_began > watch_from;
            let has_relays = !state.relays.is_empty();
            let agent = state.slot(slot);
            let mut task = agent.task.take().expect("a live agent that is not running has a task");
            address.agent = AgentId { number: agent.number, slot };
            self.scope.set(agent.scope);
            drop(state);

            self.running.set(address.agent);
            if is_suspect | has_relays | self.observed.get() {
                self.before_unusual_resume(address.agent, is_suspect);
            }
            let poll =
                waker::lend(&address, |waker| task.as_mut().poll(&mut Context::from_waker(waker)));
            self.put_back(address.agent, task, poll);

            if self.attention.get() | until.is_some() {
                self.running.set(AgentId::NOBODY);
                self.scope.set(ScopeId::ROOT);
                if let Some(outcome) = self.attend(true) {
                    return outcome;
                }
                if until.as_mut().is_some_and(|holds| holds()) {
                    return Outcome::ConditionMet;
                }
            }
        }
    }

    #[inline(always)]
    fn put_back(self: &Rc<Self>, agent: AgentId, task: BoxedTask, poll: Poll<()>) {
        let mut state = self.state();
        let slot = state.slot(agent.slot);
        if slot.life == Life::Doomed {
            drop(state);
            self.drop_future(agent, task);
        } else if poll.is_ready() {
            drop(state);
            self.finish(agent, task, Life::Returned);
        } else {
            slot.task = Some(task);
        }
    }

    #[cold]
    fn before_unusual_resume(self: &Rc<Self>, agent: AgentId, is_suspect: bool) {
        if is_suspect {
            self.watch_for_livelock(agent);
        }
        // Combinators learn here which of their children can go on. That wakes the agent itself,
        // which needs no further turn.
        let mut state = self.state();
        let relays = std::mem::take(&mut state.relays);
        let was_queued = std::mem::replace(&mut state.slot(agent.slot).queued, true);
        drop(state);
        relays.into_iter().for_each(|waker| waker.wake());
        self.state().slot(agent.slot).queued = was_queued;
        self.emit(EventKind::Resume, Some(agent), |_| ());
    }

    fn watch_for_livelock(&self, agent: AgentId) {
        let name = self.label(agent).name;
        let limit = self.settings.instant_limit;
        let mut state = self.state();
        if state.suspects.0 != self.now() {
            state.suspects = (self.now(), BTreeSet::new());
        }
        state.suspects.1.insert(name);
        if state.resumes - state.instant_began <= limit {
            return;
        }
        let suspects = &state.suspects.1;
        let mut names: Vec<&str> =
            suspects.iter().take(LIVELOCK_NAMES).map(|name| &**name).collect();
        names.extend((suspects.len() > LIVELOCK_NAMES).then_some("and others"));
        let message = format!(
            "agents were resumed more than {limit} times without the clock moving; the last were: \
             {}. Give their loop a pause longer than zero or, if so much at one instant is meant, \
             raise `Sim::builder().instant_limit(..)`",
            names.join(", ")
        );
        self.record_failure(Error::new(ErrorKind::Livelock, message).at_time(self.now()));
    }

    /// Deals with whatever raised `attention`. Returns an outcome if the call must end.
    #[cold]
    fn attend(self: &Rc<Self>, after_resume: bool) -> Option<Outcome> {
        let has_failed = || self.failure.borrow().is_some();
        let has_triggers = !has_failed() && self.test_triggers(after_resume);
        self.attention.set(has_triggers);
        (self.stopping.take() || has_failed()).then_some(Outcome::Stopped)
    }

    pub(crate) fn stop(&self) {
        self.stopping.set(true);
        self.attention.set(true);
    }

    /// When something next happens: now if an agent is ready or has been woken from outside.
    pub(crate) fn next_time(&self) -> Option<Time> {
        if self.inbox.has_mail() { Some(self.now()) } else { self.next_own_time() }
    }

    /// The same, leaving input from outside aside.
    pub(crate) fn next_own_time(&self) -> Option<Time> {
        let state = self.state();
        let is_ready = |slot: &u32| !state.agents[*slot as usize].has_ended();
        if state.ready.iter().any(is_ready) {
            Some(self.now())
        } else {
            state.next_timer(self.now())
        }
    }
}
