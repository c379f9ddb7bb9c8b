//! The loop that polls agents, and what it attends to between them.

use super::cells::put_back;
use super::record::{Life, Record};
use super::{Kernel, Reach, waker};
use crate::error::Error;
use crate::event::{AgentId, EventKind};
use crate::time::Time;
use std::task::{Context, Waker};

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
    /// An agent has put a question to a [`Port`](crate::Port), and nothing goes on until it is answered.
    Asked,
}

impl Outcome {
    /// Whether the call ended before it got where it was going.
    pub(crate) fn is_early(self) -> bool {
        matches!(self, Self::Stopped | Self::Suspended | Self::Asked)
    }
}

/// Tested after each resume; `true` ends the call.
pub(crate) type Until<'a> = Option<&'a mut dyn FnMut() -> bool>;

impl Kernel {
    /// Resumes agents as far as `reach` goes, which gives [`Outcome::Finished`].
    pub(crate) fn drive(&self, reach: Reach, mut until: Until<'_>) -> Result<Outcome, Error> {
        self.check_failure()?;
        self.prepare_for_host();
        let outcome = self.catch(|| {
            waker::lend(&self.running, |waker| self.resume_agents(reach, &mut until, waker))
        });
        let culprit = self.running.replace(AgentId::NOBODY);
        if let Err(error) = &outcome {
            self.record_failure(error.clone());
            self.records.find(culprit).inspect(|culprit| culprit.life.set(Life::Cancelled));
        }
        self.check_failure().and(outcome)
    }

    /// Runs all that comes before `time`, and leaves the clock there unless the model stops first.
    pub(crate) fn drive_until(&self, time: Time, reach: Reach) -> Result<Outcome, Error> {
        self.check_failure()?;
        if self.has_open_question() && self.asker().is_some() {
            return Ok(Outcome::Asked);
        } else if time > self.now() {
            let outcome = self.drive(Reach { through: Some(time.0 - 1), ..reach }, None)?;
            if outcome.is_early() {
                return Ok(outcome);
            }
            self.pass_marks(time);
            self.move_clock(time);
            self.note_overdue_shifts();
            self.check_failure()?;
        }
        Ok(Outcome::TimeReached)
    }

    fn resume_agents(&self, reach: Reach, until: &mut Until<'_>, waker: &Waker) -> Outcome {
        let context = &mut Context::from_waker(waker);
        if let Some(outcome) = self.after_event(self.take_up_resume(), until, context) {
            return outcome;
        }
        self.take_input(&reach);
        loop {
            match self.next_agent::<true>(&reach) {
                Ok(next) => self.resume(next, context),
                Err(outcome) => return outcome,
            }
            if !self.attention.get()
                && let Some(reach) = self.carefree_reach(&reach)
            {
                self.resume_without_care(reach, context);
            }
            self.running.set(AgentId::NOBODY);
            if self.attention.get()
                && let Some(outcome) = self.after_event(true, until, context)
            {
                return outcome;
            }
        }
    }

    /// The same loop, for as long as there is nothing to do between resumes.
    #[inline(never)]
    fn resume_without_care(&self, reach: Reach, context: &mut Context<'_>) {
        let reach = Reach { through: Some(reach.through.unwrap_or(0)), ..reach };
        while !self.attention.get()
            && let Ok(next) = self.next_agent::<false>(&reach)
        {
            self.resume(next, context);
        }
    }

    #[inline(always)]
    fn resume(&self, (slot, agent): (u32, &Record), context: &mut Context<'_>) {
        self.running.set(agent.id(slot));
        self.count_resume();
        self.poll(slot, agent, context, || {
            if self.attention.get() {
                self.before_poll(agent);
            }
        });
    }

    /// Polls the running agent. If `prepare` cancels it, that takes effect afterwards.
    #[inline(always)]
    pub(super) fn poll(
        &self,
        slot: u32,
        agent: &Record,
        context: &mut Context<'_>,
        prepare: impl FnOnce(),
    ) {
        let mut task = agent.task.take().expect("a live agent that is not running has a task");
        prepare();
        if task.as_mut().poll(context).is_pending() && agent.life.get() == Life::Alive {
            put_back(&agent.task, Some(task));
        } else {
            self.end_agent(slot, agent, task);
        }
    }

    #[cold]
    fn before_poll(&self, agent: &Record) {
        agent.without_a_turn(|| _ = self.wake_relays());
        self.emit(EventKind::Resume, self.running(), None, None);
    }

    /// Returns whether there were any.
    pub(super) fn wake_relays(&self) -> bool {
        let has_any = !self.relays.borrow().is_empty();
        if has_any {
            self.relays.take().into_iter().for_each(Waker::wake);
        }
        has_any
    }

    /// Deals with whatever raised `attention`, at the start of a call or after a resume. Returns an
    /// outcome if the call must end.
    fn after_event(
        &self,
        has_resumed: bool,
        until: &mut Until<'_>,
        context: &mut Context<'_>,
    ) -> Option<Outcome> {
        if self.is_in_mid_resume() && !self.finish_resume(context) {
            return Some(Outcome::Asked);
        }
        let has_triggers = !self.triggers.borrow().is_empty()
            && !self.has_failed()
            && self.test_triggers(has_resumed);
        let has_relays = !self.relays.borrow().is_empty();
        self.attention.set(has_triggers || has_relays || until.is_some() || self.is_observed());
        if self.is_stopping.take() || self.has_failed() {
            return Some(Outcome::Stopped);
        }
        (has_resumed && until.as_mut().is_some_and(|holds| holds()))
            .then_some(Outcome::ConditionMet)
    }

    pub(crate) fn stop(&self) {
        self.is_stopping.set(true);
        self.attention.set(true);
    }
}
