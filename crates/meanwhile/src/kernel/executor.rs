//! The loop that polls agents, and what it attends to between them.

use super::agents::Slot;

use super::inbox::Inbox;
use super::order::Hitch;
use super::task::BoxedTask;
use super::{AgentId, Error, EventKind, Kernel, Life, Reach, ScopeId, State, Time, waker};

use std::cell::RefMut;
use std::rc::Rc;

use std::task::Context;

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
    /// The step or the resume was made.
    Stepped,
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

impl State {
    /// Whether there is something to do before the next poll.
    #[inline(always)]
    fn needs_care(&self) -> bool {
        self.resumes.is_suspect() || !self.relays.is_empty()
    }
}

impl Kernel {
    /// Resumes agents as far as `reach` goes, which gives [`Outcome::Finished`].
    pub(crate) fn drive(self: &Rc<Self>, reach: Reach, until: Until<'_>) -> Result<Outcome, Error> {
        self.check_failure()?;
        self.prepare_for_host();
        let outcome = self.catch(|| {
            waker::lend(&self.running, |waker| {
                self.resume_agents(&reach, until, &mut Context::from_waker(waker))
            })
        });
        let culprit = self.running.replace(AgentId::NOBODY);
        self.scope.set(ScopeId::ROOT);
        let outcome = outcome.inspect_err(|error| {
            self.record_failure(error.clone());
            if let Some(slot) = self.state().slots.get_mut(culprit.slot as usize) {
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
            self.move_clock(time, &mut self.state().resumes);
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

    fn resume_agents(
        self: &Rc<Self>,
        reach: &Reach,
        mut until: Until<'_>,
        context: &mut Context<'_>,
    ) -> Outcome {
        if let Some(outcome) = self.attend(false) {
            return outcome;
        }
        if reach.takes_input && self.inbox.has_mail() {
            self.take_input(&mut self.state());
        }

        let has_no_ties = self.state().tie_breaker.is_none();
        let may_hurry = has_no_ties && !reach.one_step && until.is_none() && !self.is_observed();
        let hurry_through =
            reach.through.filter(|_| may_hurry).map(|limit| limit.min(u64::MAX - 1));
        loop {
            let mut state = self.state();
            let Some(slot) = self.next_agent(&mut state, reach) else {
                match state.hitch.take() {
                    None => return Outcome::Finished,
                    Some(Hitch::Suspension) => return Outcome::Suspended,
                    Some(Hitch::Relays) => {
                        drop(state);
                        self.wake_relays();
                        continue;
                    }
                }
            };
            state.resumes.count += 1;
            let task = self.take_up(slot, state.slot(slot));
            let needs_care = state.needs_care() || self.is_observed();
            drop(state);
            if needs_care {
                self.take_care(self.running.get());
            }
            let state = self.resume(slot, task, context);
            match hurry_through {
                Some(limit) if !reach.until_idle || state.background.is_empty() => {
                    self.hurry(state, limit, context);
                }
                _ => drop(state),
            }

            if self.attention.get() || until.is_some() {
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

    /// Resumes agents for as long as there is nothing to do between them.
    #[inline(never)]
    fn hurry<'a>(
        self: &'a Rc<Self>,
        mut state: RefMut<'a, State>,
        limit: u64,
        context: &mut Context<'_>,
    ) {
        let (kernel, inbox): (&Self, &Inbox) = (self, &self.inbox);
        while !(kernel.attention.get() || inbox.has_news() || state.needs_care())
            && let Some((slot, agent)) = kernel.obvious_next_agent(&mut state, limit)
        {
            let task = kernel.take_up(slot, agent);
            drop(state);
            state = self.resume(slot, task, context);
        }
    }

    /// Makes an agent the running one.
    #[inline(always)]
    fn take_up(&self, slot: u32, agent: &mut Slot) -> BoxedTask {
        let task = agent.task.take().expect("a live agent that is not running has a task");
        self.running.set(AgentId { number: agent.number, slot });
        self.scope.set(agent.scope);
        task
    }

    #[inline(always)]
    fn resume(
        self: &Rc<Self>,
        index: u32,
        mut task: BoxedTask,
        context: &mut Context<'_>,
    ) -> RefMut<'_, State> {
        let poll = task.as_mut().poll(context);
        let mut state = self.state();
        let slot = state.slot(index);
        if poll.is_pending() && slot.life == Life::Alive {
            // What this replaces is `None`, which is not worth testing for.
            std::mem::forget(slot.task.replace(task));
            return state;
        }
        self.end_agent(state, task)
    }

    #[cold]
    fn take_care(self: &Rc<Self>, agent: AgentId) {
        if self.state().resumes.is_suspect() {
            self.watch_for_livelock(agent);
        }
        // Combinators learn here which of their children can go on. That wakes the agent itself,
        // which needs no further turn.
        let was_queued = std::mem::replace(&mut self.state().slot(agent.slot).queued, true);
        self.wake_relays();
        self.state().slot(agent.slot).queued = was_queued;
        self.emit(EventKind::Resume, Some(agent), |_| ());
    }

    fn wake_relays(&self) {
        let relays = std::mem::take(&mut self.state().relays);
        relays.into_iter().for_each(|waker| waker.wake());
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
        let is_ready = |slot: &u32| !state.slots[*slot as usize].has_ended();
        if state.ready.iter().any(is_ready) || !state.relays.is_empty() {
            Some(self.now())
        } else {
            state.next_timer(self.now())
        }
    }
}
