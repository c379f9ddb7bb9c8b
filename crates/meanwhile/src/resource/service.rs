//! A resource's record of the units that are out of service, and of how much it has been used.

use crate::event::AgentId;
use crate::kernel::{End, Kernel, Token, Waiters};
use crate::time::Time;
use std::collections::VecDeque;

/// A unit that is out of service, or a break that waits for one.
pub(super) struct Absence {
    pub(super) number: u64,
    pub(super) agent: AgentId,
    /// The wait to end when a break starts.
    pub(super) token: Token,
    pub(super) is_break: bool,
    /// Which unit is out, if they have numbers and one is on shift.
    pub(super) unit: Option<usize>,
}

#[derive(Default)]
pub(super) struct Service {
    pub(super) out: VecDeque<Absence>,
    /// First come, first served.
    pub(super) due: VecDeque<Absence>,
    absences: u64,
    /// Whether an outage has ever been ended by another agent than the one that began it.
    pub(super) sees_handovers: bool,
    /// How many await an amount of busy time, and their waits for the next change of use.
    pub(super) watchers: usize,
    pub(super) listeners: Waiters,
    /// The ticks of busy time while it was watched, up to the last change; then that change.
    busy: u128,
    last_use: (Time, usize),
}

impl Service {
    pub(super) fn absence(&mut self, agent: AgentId, is_break: bool) -> Absence {
        self.absences += 1;
        Absence { number: self.absences, agent, token: Token::SPENT, is_break, unit: None }
    }

    /// Returns whether any was waiting.
    pub(super) fn start_break(&mut self, kernel: &Kernel) -> bool {
        let Some(absence) = self.due.pop_front() else { return false };
        kernel.end_wait(absence.token, End::Done);
        self.out.push_back(absence);
        true
    }

    /// Strikes off an absence, whether or not it has started. Returns its unit.
    pub(super) fn end(&mut self, number: u64) -> Option<usize> {
        let remove = |list: &mut VecDeque<Absence>| {
            list.remove(list.iter().position(|absence| absence.number == number)?)
        };
        remove(&mut self.out).or_else(|| remove(&mut self.due))?.unit
    }

    pub(super) fn is_watched(&self) -> bool {
        self.watchers > 0
    }

    /// Only differences mean anything, and only while it is watched.
    pub(super) fn busy_ticks(&self, now: Time) -> u128 {
        let (since, units) = self.last_use;
        self.busy.wrapping_add(u128::from(now.0 - since.0) * units as u128)
    }

    pub(super) fn note_use(&mut self, kernel: &Kernel, in_use: usize) {
        if in_use != self.last_use.1 {
            (self.busy, self.last_use) = (self.busy_ticks(kernel.now()), (kernel.now(), in_use));
            self.listeners.release(kernel, End::Done, None);
        }
    }
}
