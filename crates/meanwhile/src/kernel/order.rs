//! Who runs next. The whole ordering contract is in [`Kernel::next_agent`].

use super::cells::peek;
use super::prefetch::prefetch;
use super::record::Record;
use super::{End, Kernel, Outcome, Token};
use crate::error::Error;
use crate::misuse::ErrorKind;
use crate::time::{CalendarEntry, Time, past_the_end};
use std::cell::Cell;

/// Smaller calendars' agents stay in the cache without help.
const PREFETCH_ABOVE: usize = 4_096;
/// Prefetching further ahead would push out what is needed first.
const PREFETCH_AT_MOST: usize = 64;

/// How far one call from the host may go.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The last tick that the clock may move to, if it may move.
    pub(crate) through: Option<u64>,
    /// Whether to stop once the agents due at an instant have resumed.
    pub(crate) one_step: bool,
    /// Whether to stop when only changes of shift are left, and none would let an agent run.
    pub(crate) until_idle: bool,
    /// Whether to take wakes from outside.
    pub(crate) takes_input: bool,
    /// Whether a [`Suspender`](super::Suspender) may end the call.
    pub(crate) suspendable: bool,
}

impl Reach {
    pub(crate) const ALL: Self = Self {
        through: Some(u64::MAX),
        one_step: false,
        until_idle: false,
        takes_input: true,
        suspendable: true,
    };
    pub(crate) const TO_END: Self = Self { until_idle: true, ..Self::ALL };
    pub(crate) const BRIEF: Self = Self { suspendable: false, ..Self::TO_END };
    pub(crate) const READY: Self = Self { through: None, ..Self::BRIEF };
}

/// A live timer that has been taken off the calendar, and the record of its wait.
type Timer<'a> = (CalendarEntry<Token>, &'a Record);

impl Kernel {
    /// A step runs the ready agents until there are none, moves the clock to the earliest timer,
    /// and resumes the agents that are due then. Those that they make ready wait for the next step.
    ///
    /// Without `CARE`, this leaves out all that cannot arise while [`Self::carefree_reach`] holds, and
    /// may find nobody where there is somebody.
    #[inline(always)]
    pub(super) fn next_agent<const CARE: bool>(
        &self,
        reach: &Reach,
    ) -> Result<(u32, &Record), Outcome> {
        loop {
            // With nobody ready and nothing to do between steps, it is all one where a step ends.
            if (CARE || self.is_anyone_ready()) && self.is_resuming_due.get() {
                let has_other_timers = CARE && (self.tie_breaker.is_some() || self.has_shifts());
                if (has_other_timers || self.calendar.borrow_mut().may_hold(self.now().0))
                    && let Some(next) = self.next_due_now()
                {
                    return Ok(next);
                }
                self.is_resuming_due.set(false);
                if CARE && (reach.one_step || self.inbox.has_news()) {
                    self.end_step(reach)?;
                }
            }
            if let Some((slot, agent)) = self.pop_ready() {
                if !agent.has_ended() {
                    return Ok((slot, agent));
                }
                self.vacate_if_unused(slot, agent);
                continue;
            }
            // Wakes that are on their way belong to this instant.
            if CARE && self.take_late_wakes(reach) {
                continue;
            }
            if !CARE && (self.inbox.has_news() || self.attention.get()) {
                return Err(Outcome::Finished);
            }
            let timer = reach.through.and_then(
                #[inline(always)]
                |limit| match CARE {
                    true => self.take_timer(limit, reach.until_idle),
                    false => self.take_from_calendar(limit, Some(&self.clock.now)),
                },
            );
            let timer = timer.ok_or(Outcome::Finished)?;
            if CARE && timer.0.time == u64::MAX {
                return Err(self.overflow(timer.1));
            }
            if CARE {
                self.pass_marks(Time(timer.0.time));
            }
            self.move_clock(Time(timer.0.time));
            self.is_resuming_due.set(true);
            if let Some(next) = self.elapse(timer) {
                return Ok(next);
            }
        }
    }

    /// The part of `reach` in which only the ready queue and the calendar decide, for as long as there
    /// is no call for attention and no news from outside.
    pub(super) fn carefree_reach(&self, reach: &Reach) -> Option<Reach> {
        let shift = self.first_shift().map_or(u64::MAX, |shift| shift.time).min(self.next_mark());
        let is_plain = !reach.one_step && self.tie_breaker.is_none() && shift > self.now().0;
        is_plain.then_some(Reach { through: Some(reach.through?.min(shift - 1)), ..*reach })
    }

    #[cold]
    fn next_due_now(&self) -> Option<(u32, &Record)> {
        std::iter::from_fn(|| self.take_timer(self.now().0, false)).find_map(|it| self.elapse(it))
    }

    /// An agent that another of its waits has made ready keeps that place.
    #[inline(always)]
    fn elapse<'a>(&'a self, (entry, record): Timer<'a>) -> Option<(u32, &'a Record)> {
        self.mark_ended(entry.token.slot(), record, End::Elapsed)
            .filter(|(_, it)| !it.is_ready.get())
    }

    /// The next timer, if it is due by `limit`. A change of shift comes before all else at its instant.
    #[inline(never)]
    fn take_timer(&self, limit: u64, until_idle: bool) -> Option<Timer<'_>> {
        let Some(shift) = self.first_shift().filter(|shift| shift.time <= limit) else {
            return self.take_by_tie_rule(limit);
        };
        if shift.time > self.now().0 {
            if until_idle && self.is_idle() {
                return None;
            }
            if let Some(timer) = self.take_by_tie_rule(shift.time - 1) {
                return Some(timer);
            }
        }
        Some((shift, &self.records[shift.token.slot()]))
    }

    fn take_by_tie_rule(&self, limit: u64) -> Option<Timer<'_>> {
        let Some(ties) = &self.tie_breaker else { return self.take_from_calendar(limit, None) };
        let (mut ties, mut time, mut first) = (ties.borrow_mut(), self.now().0, None);
        loop {
            let due = std::iter::from_fn(|| Some(self.take_from_calendar(time, None)?.0.token));
            ties.add(self, first.take().into_iter().chain(due));
            while let Some(token) = ties.pop() {
                if let Some(record) = self.live(token) {
                    return Some((CalendarEntry { time, token }, record));
                }
            }
            let (entry, _) = self.take_from_calendar(limit, None)?;
            (time, first) = (entry.time, Some(entry.token));
        }
    }

    /// Finding none commits the clock to reaching `limit`, unless another `commitment` is given.
    #[inline(always)]
    pub(super) fn take_from_calendar(
        &self,
        limit: u64,
        commitment: Option<&Cell<Time>>,
    ) -> Option<Timer<'_>> {
        let mut calendar = self.calendar.borrow_mut();
        loop {
            let commitment = || commitment.map_or(limit, |time| time.get().0);
            let entry = calendar.pop(limit, commitment, |coming, len| {
                if len > PREFETCH_ABOVE {
                    self.prefetch(coming);
                }
            })?;
            if let Some(record) = self.live(entry.token) {
                return Some((entry, record));
            }
        }
    }

    /// A resume reads a record and then a future. Doing so for a whole batch overlaps the cache misses.
    #[inline(never)]
    fn prefetch(&self, coming: &[CalendarEntry<Token>]) {
        let coming = || coming.iter().rev().take(PREFETCH_AT_MOST);
        let records = || coming().map(|entry| &self.records[entry.token.slot()]);
        records().for_each(prefetch);
        records()
            .for_each(|record| peek(&record.task, |task| task.as_deref().map_or((), prefetch)));
    }

    #[inline]
    pub(super) fn move_clock(&self, time: Time) {
        if self.clock.now.replace(time) != time {
            self.resumes.begin_instant();
        }
    }

    #[cold]
    fn end_step(&self, reach: &Reach) -> Result<(), Outcome> {
        if reach.one_step {
            return Err(Outcome::Finished);
        }
        self.take_input(reach);
        if reach.suspendable && self.inbox.take_suspension() {
            Err(Outcome::Suspended)
        } else {
            Ok(())
        }
    }

    /// Returns whether there were any.
    fn take_late_wakes(&self, reach: &Reach) -> bool {
        self.wake_relays() || (self.inbox.has_mail() && self.take_input(reach))
    }

    /// Makes ready those who were woken from outside, if the call takes such wakes. Returns whether
    /// there were any.
    pub(super) fn take_input(&self, reach: &Reach) -> bool {
        let has_input = reach.takes_input && self.inbox.has_mail();
        if has_input {
            self.inbox.take().into_iter().for_each(|agent| self.wake_by_id(agent));
        }
        if self.ready_agents().next().is_some() {
            self.change_overdue_shifts();
        }
        has_input
    }

    #[cold]
    fn overflow(&self, record: &Record) -> Outcome {
        let error = record.wait.with_extra(|extra| extra.overflow.clone());
        let at_the_end = || Error::new(ErrorKind::ClockOverflow, past_the_end("a delay"));
        self.record_failure(error.unwrap_or_else(at_the_end));
        Outcome::Stopped
    }

    /// Ends a step that another call left with nobody due, so that the next one is whole.
    pub(crate) fn close_spent_step(&self) {
        let is_spent = || !self.is_in_mid_resume() && self.next_timer() != Some(self.now());
        if self.is_resuming_due.get() && is_spent() {
            self.is_resuming_due.set(false);
        }
    }

    /// Whether a timer that is set for now would come before those who are ready. Only a replay sets this.
    pub(crate) fn is_in_mid_step(&self) -> &Cell<bool> {
        &self.is_resuming_due
    }
}
