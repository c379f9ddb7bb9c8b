//! Who runs next. The whole ordering contract is in [`Kernel::next_agent`].

use super::agents::Slot;
use super::calendar::Entry;
use super::livelock::Resumes;
use super::prefetch::prefetch;
use super::{End, Kernel, NONE, State, Time, Token};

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
    /// Whether to stop when only background timers are left.
    pub(crate) until_idle: bool,
    /// Whether to take wakes from outside.
    pub(crate) takes_input: bool,
    /// Whether a [`Suspender`](super::Suspender) may end the call.
    pub(crate) suspendable: bool,
}

/// Something for the executor to do that cannot be done while the state is borrowed.
pub(super) enum Hitch {
    /// Return to the host.
    Suspension,
    /// Wake the combinators' wakers, and look again.
    Relays,
}

impl Reach {
    pub(crate) const ALL: Self = Self {
        through: Some(u64::MAX),
        one_step: false,
        until_idle: false,
        takes_input: true,
        suspendable: true,
    };
    pub(crate) const READY: Self = Self { through: None, ..Self::BRIEF };
    pub(crate) const BRIEF: Self = Self { suspendable: false, ..Self::ALL };
}

impl Kernel {
    /// A step runs the ready agents until there are none, moves the clock to the earliest timer,
    /// and resumes the agents that are due then. Those that they make ready wait for the next step.
    pub(super) fn next_agent(&self, state: &mut State, reach: &Reach) -> Option<u32> {
        loop {
            if state.resuming_due {
                if let Some(agent) = self.next_due(state) {
                    return Some(agent);
                }
                state.resuming_due = false;
                if reach.one_step {
                    return None;
                }
                if self.inbox.has_news() && self.hear_news(state, reach) {
                    return None;
                }
            }
            while let Some(agent) = state.ready.pop_front() {
                state.slot(agent).queued = false;
                if !state.slot(agent).has_ended() {
                    return Some(agent);
                }
                state.vacate_if_unused(agent);
            }
            // Wakes that are on their way belong to this instant.
            if !state.relays.is_empty() {
                state.hitch = Some(Hitch::Relays);
                return None;
            }
            if reach.takes_input && self.inbox.has_mail() {
                self.take_input(state);
                continue;
            }
            if reach.until_idle && state.live_timers() <= state.background.len() {
                return None;
            }
            let next = state.first_timer(reach.through?)?;
            if next.time == u64::MAX {
                self.overflow(state, next.token);
                return None;
            }
            self.move_clock(Time(next.time), &mut state.resumes);
            state.resuming_due = true;
        }
    }

    #[inline(always)]
    fn next_due(&self, state: &mut State) -> Option<u32> {
        loop {
            let now = self.now().0;
            let token = match state.tie_breaker {
                None => state.take_timer(now),
                Some(_) => state.take_tied(now, &self.directory.borrow()),
            };
            // An agent that another of its waits has made ready keeps that place.
            let agent = state.mark_ended(token?.wait(), End::Elapsed);
            if agent != NONE && !state.slot(agent).queued {
                return Some(agent);
            }
        }
    }

    #[inline(always)]
    pub(super) fn move_clock(&self, time: Time, resumes: &mut Resumes) {
        if self.now.replace(time) != time {
            resumes.begin_instant();
        }
    }

    /// Returns whether the call must end.
    #[cold]
    fn hear_news(&self, state: &mut State, reach: &Reach) -> bool {
        if reach.takes_input {
            self.take_input(state);
        }
        let is_suspended = reach.suspendable && self.inbox.take_suspension();
        state.hitch = is_suspended.then_some(Hitch::Suspension);
        is_suspended
    }

    #[cold]
    pub(super) fn take_input(&self, state: &mut State) {
        self.inbox.take().into_iter().for_each(|agent| state.wake_by_id(agent));
    }

    #[cold]
    fn overflow(&self, state: &mut State, token: Token) {
        let error = state.extra(token.wait()).overflow.clone();
        self.record_failure(error.expect("a timer past the clock's end carries its error"));
    }
}

impl State {
    #[inline(always)]
    pub(super) fn live_timers(&self) -> usize {
        self.calendar.len() - self.withdrawn_timers
    }

    /// The earliest timer that has not been withdrawn, if it is due by `limit`.
    #[inline(always)]
    fn first_timer(&mut self, limit: u64) -> Option<Entry> {
        loop {
            let is_large = self.calendar.len() > PREFETCH_ABOVE;
            let entry = self.calendar.first(limit, |coming| {
                if is_large {
                    prefetch_agents(coming, &self.slots);
                }
            })?;
            if self.is_live(entry.token) {
                return Some(entry);
            }
            self.calendar.remove_first();
            self.withdrawn_timers -= 1;
        }
    }

    #[inline(always)]
    pub(super) fn take_timer(&mut self, now: u64) -> Option<Token> {
        let token = self.first_timer(now)?.token;
        self.calendar.remove_first();
        self.wait(token.wait()).timed = false;
        Some(token)
    }

    /// The time of the next timer. Unlike `first_timer`, this commits the calendar to nothing.
    pub(super) fn next_timer(&self, now: Time) -> Option<Time> {
        if self.tie_breaker.as_ref().is_some_and(|ties| ties.any(|token| self.is_live(token))) {
            return Some(now);
        }
        self.calendar.earliest(|entry| self.is_live(entry.token)).map(Time)
    }
}

/// A resume reads a slot and then a future. Doing so for a whole batch overlaps the cache misses.
#[inline(never)]
fn prefetch_agents(coming: &[Entry], slots: &[Slot]) {
    let coming = coming.iter().rev().take(PREFETCH_AT_MOST);
    coming
        .filter_map(|entry| slots[entry.token.wait() as usize].task.as_deref())
        .for_each(prefetch);
}
