//! The rule of a `Resource`: a number of like units, served strictly in order.

use super::Shrink;
use super::shifts::Shifts;
use super::usage_meter::UsageMeter;
use crate::kernel::Kernel;
use crate::queue::{Decision, HolderId, Policy, View};
use std::rc::Rc;

pub(super) struct Units {
    pub(super) capacity: usize,
    pub(super) in_use: usize,
    /// The most that a request may ask for.
    pub(super) ceiling: usize,
    /// Whether anyone has ever made a preempting request.
    pub(super) is_preempted: bool,
    pub(super) shrink: Shrink,
    pub(super) kernel: Rc<Kernel>,
    pub(super) meter: Rc<UsageMeter>,
    pub(super) shifts: Option<Shifts>,
}

pub(super) struct Want {
    pub(super) units: usize,
    pub(super) preempts: bool,
}

impl Want {
    #[inline]
    pub(super) fn units(units: usize) -> Self {
        Self { units, preempts: false }
    }
}

impl Units {
    #[inline]
    pub(super) fn available(&self) -> usize {
        self.capacity.saturating_sub(self.in_use)
    }

    pub(super) fn set_capacity(&mut self, capacity: usize) {
        self.meter.resize(self.capacity, capacity, self.in_use, self.kernel.now());
        self.capacity = capacity;
    }

    #[inline(always)]
    fn set_in_use(&mut self, in_use: usize) {
        self.meter.employ(self.in_use, in_use, self.capacity, self.kernel.now());
        self.in_use = in_use;
    }

    /// Just enough of the holders who are less urgent than the request, if there are enough.
    #[cold]
    fn victims(&self, units: usize, view: &View<'_, Self>) -> Option<Vec<HolderId>> {
        let mut kept = self.in_use;
        let mut victims = Vec::new();
        for holder in view.holders().take_while(|holder| holder.priority() > view.priority()) {
            kept -= holder.request().units;
            victims.push(holder.id());
            if units <= self.capacity.saturating_sub(kept) {
                return Some(victims);
            }
        }
        None
    }
}

impl Policy for Units {
    type Request = Want;
    type Grant = ();

    #[inline(always)]
    fn decide(&mut self, want: &Want, view: &View<'_, Self>) -> Decision<()> {
        let fits = want.units <= self.available();
        match view.part {
            None if fits => {}
            None if want.preempts => {
                return self
                    .victims(want.units, &view.copy())
                    .map_or(Decision::Block, Decision::Evict);
            }
            None => return Decision::Block,
            Some(part) if fits && part.whole.may_start(part.index) => {}
            // With nothing free, only a preempting request behind could go.
            Some(_) if self.available() == 0 && !self.is_preempted => return Decision::Block,
            Some(_) => return Decision::Pass,
        }
        self.set_in_use(self.in_use + want.units);
        Decision::Grant(())
    }

    #[inline(always)]
    fn take_back(&mut self, want: &Want, (): ()) {
        self.set_in_use(self.in_use - want.units);
    }

    #[inline]
    fn units(want: &Want) -> f64 {
        want.units as f64
    }

    fn surplus(&self, view: &View<'_, Self>) -> Option<HolderId> {
        let must_evict = self.shrink == Shrink::Evict && self.in_use > self.capacity;
        must_evict.then(|| view.holders().next()).flatten().map(|holder| holder.id())
    }

    fn status(&self) -> String {
        format!("{} of {} in use", self.in_use, self.capacity)
    }
}

impl Drop for Units {
    fn drop(&mut self) {
        let roster = self.shifts.take().and_then(Shifts::stop);
        self.meter.abandon(self.capacity, roster);
    }
}
