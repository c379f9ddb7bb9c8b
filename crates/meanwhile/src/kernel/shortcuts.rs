//! The commonest case of each step in a pause's life, with no call and one look at one slot.
//!
//! Each does exactly what the general code would, or nothing, and then the general code takes over.
//! A step, or a run with an observer, uses none of the executor's, so tests can compare the two.

use super::agents::Slot;
use super::calendar::Entry;
use super::waits::Status;
use super::{End, Kernel, Kind, State, Ticket, Time, current, waker};
use std::task::Waker;

impl Ticket {
    /// Begins a pause of `ticks` in the running agent's own slot. Returns false if that will not do.
    #[inline(always)]
    pub(crate) fn begin_plain_pause(&mut self, ticks: u64, waker: &Waker) -> bool {
        current::try_with(
            #[inline(always)]
            |kernel| {
                let time = kernel.now().0.wrapping_add(ticks);
                // Both being below half the clock rules out an overflow.
                if (time | ticks | kernel.now().0) >> 63 != 0
                    || kernel.is_observed()
                    || !waker::is_lent(waker)
                {
                    return None;
                }
                let agent = kernel.running.slot();
                let mut state = kernel.state.try_borrow_mut().ok()?;
                let wait = &mut state.slots.get_mut(agent as usize)?.wait;
                if wait.status != Status::Vacant {
                    return None;
                }
                let token = wait.open(agent, Kind::Pause);
                wait.timed = true;
                self.hold(kernel, token);
                state.calendar.insert(Entry { time, token });
                Some(())
            },
        )
        .flatten()
        .is_some()
    }

    /// Closes a wait that has ended with no value, in its agent's own slot. Returns its detail too.
    #[inline(always)]
    pub(super) fn close_if_plainly_ended(&mut self) -> Option<(End, u32)> {
        let kernel = self.kernel.as_ref()?;
        let mut state = kernel.state.try_borrow_mut().ok()?;
        let wait = &mut state.slots.get_mut(self.wait as usize)?.wait;
        let (Status::Ended(end), true) = (wait.status, wait.is_plain) else { return None };
        wait.status = Status::Vacant;
        let detail = wait.detail;
        drop(state);
        drop(self.kernel.take());
        Some((end, detail))
    }
}

impl Kernel {
    /// [`Self::next_agent`], when ties go by the calendar's order and the clock may move to `limit`.
    #[inline(always)]
    pub(super) fn obvious_next_agent<'a>(
        &self,
        state: &'a mut State,
        limit: u64,
    ) -> Option<(u32, &'a mut Slot)> {
        let timer = state.calendar.nearest();
        if let Some(&agent) = state.ready.front() {
            let is_anyone_due = state.resuming_due && state.calendar.may_hold(self.now().0);
            let slot = state.slots.get_mut(agent as usize)?;
            if is_anyone_due || slot.has_ended() {
                return None;
            }
            (slot.queued, state.resuming_due) = (false, false);
            state.ready.pop_front();
            state.resumes.count += 1;
            return Some((agent, slot));
        }
        // With nobody ready, it makes no difference whether this timer begins a new step.
        let Entry { time, token } = timer?;
        let slot = state.slots.get_mut(token.wait() as usize)?;
        let wait = &mut slot.wait;
        if time > limit || wait.stamp != token.stamp() || !wait.is_plain {
            return None;
        }
        (wait.status, wait.timed) = (Status::Ended(End::Elapsed), false);
        wait.restamp();
        state.calendar.remove_first();
        state.resuming_due = true;
        self.move_clock(Time(time), &mut state.resumes);
        state.resumes.count += 1;
        Some((token.wait(), slot))
    }
}
