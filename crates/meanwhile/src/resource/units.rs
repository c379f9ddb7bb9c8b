//! The rule of a `Resource`: a number of like units, served strictly in order.

use super::rotation::Rotation;
use super::service::Service;
use super::usage_meter::{Offer, UsageMeter};
use crate::Agent;
use crate::event::{AgentId, EventKind};
use crate::kernel::Kernel;
use crate::queue::{Decision, Policy, View};
use std::cell::RefCell;
use std::rc::Rc;

/// What becomes of a [`Resource`](super::Resource)'s holders when its capacity is cut below what they hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shrink {
    /// They finish. Their overtime counts as both busy and offered.
    #[default]
    Finish,
    /// Just enough are evicted: first any whose work is due at that instant, then the least urgent and, among
    /// equals, the last granted.
    Evict,
}

/// A resource's hold on its roster, and on the agent that marks its changes.
pub(super) struct Shifts {
    /// Until that agent ends.
    pub(super) roster: Rc<RefCell<Option<Rotation>>>,
    pub(super) agent: Agent,
}

pub(super) struct Units {
    /// How many units requests may hold: those that are usable, less any that breaks are waiting for.
    granting: usize,
    pub(super) in_use: usize,
    /// With this many in use, or more, a change must be followed by [`Self::rebalance`]. That spares
    /// the usual change all thought of overtime, breaks and wear.
    care_from: usize,
    /// What its roster or `set_capacity` says.
    pub(super) capacity: usize,
    /// As the meter last heard.
    offer: Offer,
    /// The most that a request may ask for.
    pub(super) ceiling: usize,
    /// The future of each preempting request has a share in this.
    pub(super) preemptors: Rc<()>,
    pub(super) has_had_joint_waiters: bool,
    /// Whether holders are being evicted for such a request, which no break may then forestall.
    is_making_way: bool,
    pub(super) shrink: Shrink,
    pub(super) service: Service,
    pub(super) kernel: Rc<Kernel>,
    pub(super) meter: Option<Rc<UsageMeter>>,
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
    pub(super) fn new(
        kernel: Rc<Kernel>,
        (capacity, ceiling): (usize, usize),
        shrink: Shrink,
        meter: Option<Rc<UsageMeter>>,
    ) -> Self {
        meter.iter().for_each(|meter| meter.join(capacity, kernel.now()));
        Self {
            granting: capacity,
            in_use: 0,
            care_from: capacity.saturating_add(1),
            capacity,
            offer: Offer { usable: capacity, out_of_service: 0, overtime: 0 },
            ceiling,
            preemptors: Rc::new(()),
            has_had_joint_waiters: false,
            is_making_way: false,
            shrink,
            service: Service::default(),
            kernel,
            meter,
            shifts: None,
        }
    }

    #[inline]
    pub(super) fn available(&self) -> usize {
        self.granting.saturating_sub(self.in_use)
    }

    pub(super) fn usable(&self) -> usize {
        self.capacity.saturating_sub(self.service.out.len())
    }

    pub(super) fn may_be_preempted(&self) -> bool {
        Rc::strong_count(&self.preemptors) > 1
    }

    pub(super) fn resize(&mut self, name: &str, capacity: usize, by: AgentId) {
        self.capacity = capacity;
        self.rebalance();
        self.kernel.emit(EventKind::Capacity, by, Some(name), Some(capacity as f64));
    }

    /// Gives free units to the breaks that wait, and brings all that follows from the capacity, the
    /// outages and the units in use up to date.
    #[cold]
    #[inline(never)]
    pub(super) fn rebalance(&mut self) {
        while !self.is_making_way
            && self.in_use < self.usable()
            && self.service.start_break(&self.kernel)
        {}
        self.service.note_use(&self.kernel, self.in_use);
        let (usable, now) = (self.usable(), self.kernel.now());
        let (out_of_service, overtime) =
            (self.capacity - usable, self.in_use.saturating_sub(usable));
        let offer = Offer { usable, out_of_service, overtime };
        let old = std::mem::replace(&mut self.offer, offer);
        self.meter.iter().for_each(|meter| meter.replace(old, offer, now));
        self.granting =
            if self.is_making_way { 0 } else { usable.saturating_sub(self.service.due.len()) };
        self.care_from =
            if self.service.is_watched() { 0 } else { self.granting.saturating_add(1) };
    }

    #[inline(always)]
    fn set_in_use(&mut self, in_use: usize) {
        let old = std::mem::replace(&mut self.in_use, in_use);
        if let Some(meter) = &self.meter {
            meter.in_use.replace(old, in_use, self.kernel.now());
        }
        if old >= self.care_from {
            self.rebalance();
        }
    }

    /// Evicts just enough of the holders who are less urgent than the request, if there are enough.
    #[cold]
    fn preempt(&mut self, units: usize, view: &View<'_, Self>) -> Decision<()> {
        if std::mem::take(&mut self.is_making_way) {
            self.meter.iter().for_each(|meter| meter.in_use.replace(0, units, self.kernel.now()));
            self.in_use += units;
            self.rebalance();
            return Decision::Grant(());
        }
        let mut kept = self.in_use;
        let mut victims = Vec::new();
        for holder in view.holders().take_while(|holder| holder.priority() > view.priority()) {
            kept -= holder.request().units;
            victims.push(holder.id());
            if units <= self.usable().saturating_sub(kept) {
                if !self.service.due.is_empty() {
                    self.is_making_way = true;
                    self.rebalance();
                }
                return Decision::Evict(victims);
            }
        }
        Decision::Block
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
            None if want.preempts => return self.preempt(want.units, &view.copy()),
            None => return Decision::Block,
            Some(part) if fits && part.whole.may_start(part.index) => {}
            Some(_) => {
                self.has_had_joint_waiters = true;
                // With nothing free, only a preempting request behind could go.
                let blocks = self.available() == 0 && !self.may_be_preempted();
                return if blocks { Decision::Block } else { Decision::Pass };
            }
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

    fn status(&self) -> String {
        let status = format!("{} of {} in use", self.in_use, self.capacity);
        match self.service.out.len() {
            0 => status,
            out => format!("{status}, {out} out of service"),
        }
    }
}

impl Drop for Units {
    fn drop(&mut self) {
        let roster = self.shifts.take().and_then(|Shifts { roster, agent }| {
            let roster = roster.take();
            self.kernel.cancel(agent.id());
            roster
        });
        self.meter.take().inspect(|meter| meter.abandon(self.capacity, roster));
    }
}
