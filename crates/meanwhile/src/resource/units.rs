//! The rule of a `Resource`: a number of like units, served strictly in order.

use super::numbers::{Grant, Numbers};
use super::rotation::{Rotation, Staff};
use super::service::Service;
use super::usage_meter::{Offer, UsageMeter};
use crate::Agent;
use crate::event::{AgentId, EventKind};
use crate::kernel::{End, Kernel};
use crate::queue::{Decision, Policy, View};
use std::cell::{Cell, RefCell};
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
    /// They finish. When the last shift of the day ends, it also serves those who are then in line, in
    /// overtime. Whoever comes later waits for the next shift.
    ServeQueue,
}

/// A resource's hold on its roster, and on the agent that marks its changes.
pub(super) struct Shifts {
    /// Until that agent ends.
    pub(super) roster: Rc<RefCell<Option<Rotation>>>,
    pub(super) agent: Agent,
}

pub(super) struct Units {
    /// How many units requests may hold: those that are usable or `off_duty`, less any that breaks are
    /// waiting for.
    granting: usize,
    pub(super) in_use: usize,
    /// After a handover, those in use whose shift is over.
    pub(super) off_duty: usize,
    /// With this many in use, or more, a change must be followed by [`Self::rebalance`]. That spares
    /// the usual change all thought of overtime, breaks and wear.
    care_from: usize,
    /// What its roster or `set_capacity` says.
    pub(super) staff: Staff,
    /// Those who stay on after the last shift of the day, to serve the line.
    pub(super) evening: Option<Staff>,
    pub(super) numbers: Option<Box<Numbers>>,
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
    /// A plain `bool` would lend its niche to an `Option`, which is then moved a byte at a time.
    pub(super) preempts: Cell<bool>,
    /// Whether it was here when the last shift of a day ended.
    pub(super) is_left_over: Cell<bool>,
}

impl Want {
    #[inline]
    pub(super) fn units(units: usize) -> Self {
        Self { units, preempts: Cell::new(false), is_left_over: Cell::new(false) }
    }
}

impl Units {
    pub(super) fn new(
        kernel: Rc<Kernel>,
        (staff, ceiling): (Staff, usize),
        (shrink, numbers): (Shrink, Option<Numbers>),
        meter: Option<Rc<UsageMeter>>,
    ) -> Self {
        let capacity = staff.capacity;
        meter.iter().for_each(|meter| meter.join(capacity, kernel.now()));
        Self {
            granting: capacity,
            in_use: 0,
            off_duty: 0,
            care_from: if numbers.is_some() { 0 } else { capacity.saturating_add(1) },
            staff,
            evening: None,
            numbers: numbers.map(Box::new),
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
        self.staff.capacity.saturating_sub(self.service.out.len())
    }

    /// Those whose units can be granted now.
    pub(super) fn serving(&self) -> &Staff {
        self.evening.as_ref().unwrap_or(&self.staff)
    }

    /// How many units are free for those who were left over from the day.
    pub(super) fn available_in_evening(&self) -> usize {
        let Some(Staff { capacity, crews }) = &self.evening else { return 0 };
        let others = self.numbers.as_ref().map_or(0, |numbers| numbers.off_duty(crews));
        capacity.saturating_sub(self.service.out.len() + self.in_use - others)
    }

    /// How many of a holder's units belong to a shift that is over.
    pub(super) fn units_off_duty(&self, grant: &Grant) -> usize {
        let Some(numbers) = self.numbers.as_ref().filter(|_| self.off_duty > 0) else { return 0 };
        numbers.crews_of(grant).filter(|crew| !numbers.is_on_duty(*crew, &self.staff.crews)).count()
    }

    pub(super) fn is_on_duty(&self, grant: &Grant) -> bool {
        self.units_off_duty(grant) == 0
    }

    pub(super) fn may_be_preempted(&self) -> bool {
        Rc::strong_count(&self.preemptors) > 1
    }

    /// Returns the staff that it had.
    pub(super) fn resize(&mut self, name: &str, staff: Staff, by: AgentId) -> Staff {
        let (old, capacity) = (std::mem::replace(&mut self.staff, staff), self.staff.capacity);
        self.evening = None;
        self.send_home(&old.crews);
        self.rebalance();
        self.kernel.emit(EventKind::Capacity, by, Some(name), Some(capacity as f64));
        old
    }

    /// A break ends with the shift of whoever takes it, but a breakdown goes on in the next.
    fn send_home(&mut self, old_crews: &[usize]) {
        let (Some(numbers), crews) = (&mut self.numbers, &self.staff.crews) else { return };
        self.service.out.retain_mut(|absence| {
            let unit = absence.unit.take_if(|it| !numbers.is_on_duty(numbers.crew_of(*it), crews));
            unit.inspect(|unit| numbers.give_back(*unit)).is_none() || !absence.is_break
        });
        if !old_crews.is_empty() && !old_crews.iter().any(|crew| crews.contains(crew)) {
            self.service.due.drain(..).for_each(|it| _ = self.kernel.end_wait(it.token, End::Done));
        }
    }

    /// Gives free units to the breaks that wait, and brings all that follows from the capacity, the
    /// outages and the units in use up to date.
    #[cold]
    #[inline(never)]
    pub(super) fn rebalance(&mut self) {
        self.off_duty = self.numbers.as_ref().map_or(0, |it| it.off_duty(&self.staff.crews));
        let on_duty = self.in_use - self.off_duty;
        while !self.is_making_way
            && on_duty < self.usable()
            && self.service.start_break(&self.kernel)
        {}
        if let Some(numbers) = &mut self.numbers {
            let room = self.staff.capacity.saturating_sub(on_duty);
            let room =
                room.saturating_sub(self.service.out.iter().filter_map(|it| it.unit).count());
            for absence in self.service.out.iter_mut().filter(|it| it.unit.is_none()).take(room) {
                absence.unit = Some(numbers.take_lowest(&self.staff.crews));
            }
        }
        self.service.note_use(&self.kernel, self.in_use);
        let (usable, now) = (self.usable(), self.kernel.now());
        let overtime = self.off_duty + on_duty.saturating_sub(usable);
        let offer = Offer { usable, out_of_service: self.staff.capacity - usable, overtime };
        let old = std::mem::replace(&mut self.offer, offer);
        self.meter.iter().for_each(|meter| meter.replace(old, offer, now));
        let granting = usable.saturating_sub(self.service.due.len()).saturating_add(self.off_duty);
        self.granting = if self.is_making_way { 0 } else { granting };
        let needs_care = self.service.is_watched() || self.numbers.is_some();
        self.care_from = if needs_care { 0 } else { self.granting.saturating_add(1) };
    }

    /// Returns whether the change needs care.
    #[inline(always)]
    fn set_in_use(&mut self, in_use: usize) -> bool {
        let old = std::mem::replace(&mut self.in_use, in_use);
        if let Some(meter) = &self.meter {
            meter.in_use.replace(old, in_use, self.kernel.now());
        }
        old >= self.care_from
    }

    /// Completes a grant that has been counted.
    #[cold]
    fn lend_with_care(&mut self, units: usize) -> u32 {
        let (crews, now) = (&self.evening.as_ref().unwrap_or(&self.staff).crews, self.kernel.now());
        let key = self.numbers.as_mut().map_or(0, |numbers| numbers.lend(units, crews, now));
        self.rebalance();
        key
    }

    #[cold]
    fn take_back_with_care(&mut self, grant: Grant) {
        self.numbers.iter_mut().for_each(|numbers| numbers.take_back(&grant));
        self.rebalance();
    }

    /// Evicts just enough of the holders who are less urgent than the request, if there are enough.
    #[cold]
    fn preempt(&mut self, units: usize, view: &View<'_, Self>) -> Decision<Grant> {
        if std::mem::take(&mut self.is_making_way) {
            self.set_in_use(self.in_use + units);
            return Decision::Grant(self.lend_with_care(units).into());
        }
        let mut kept = self.in_use - self.off_duty;
        let mut victims = Vec::new();
        for holder in view.holders().take_while(|holder| holder.priority() > view.priority()) {
            let gain =
                holder.request().units - holder.grant().map_or(0, |it| self.units_off_duty(it));
            if gain == 0 {
                continue;
            }
            kept -= gain;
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

    #[cold]
    fn decide_in_evening(&mut self, want: &Want, view: &View<'_, Self>) -> Decision<Grant> {
        let free = self.available_in_evening();
        self.has_had_joint_waiters |= view.part.is_some();
        match view.part {
            _ if free == 0 => Decision::Block,
            _ if !want.is_left_over.get() => Decision::Pass,
            None if want.units > free => Decision::Block,
            Some(part) if want.units > free || !part.whole.may_start(part.index) => Decision::Pass,
            _ => {
                self.set_in_use(self.in_use + want.units);
                Decision::Grant(self.lend_with_care(want.units).into())
            }
        }
    }
}

impl Policy for Units {
    type Request = Want;
    type Grant = Grant;

    #[inline(always)]
    fn decide(&mut self, want: &Want, view: &View<'_, Self>) -> Decision<Grant> {
        let fits = want.units <= self.available();
        match view.part {
            None if fits => {}
            _ if self.evening.is_some() => return self.decide_in_evening(want, &view.copy()),
            None if want.preempts.get() => return self.preempt(want.units, &view.copy()),
            None => return Decision::Block,
            Some(part) if fits && part.whole.may_start(part.index) => {}
            Some(_) => {
                self.has_had_joint_waiters = true;
                // With nothing free, only a preempting request behind could go.
                let blocks = self.available() == 0 && !self.may_be_preempted();
                return if blocks { Decision::Block } else { Decision::Pass };
            }
        }
        let needs_care = self.set_in_use(self.in_use + want.units);
        Decision::Grant(Cell::new(if needs_care { self.lend_with_care(want.units) } else { 0 }))
    }

    #[inline(always)]
    fn take_back(&mut self, want: &Want, grant: Grant) {
        if self.set_in_use(self.in_use - want.units) {
            self.take_back_with_care(grant);
        }
    }

    #[inline]
    fn units(want: &Want) -> f64 {
        want.units as f64
    }

    fn status(&self) -> String {
        let status = format!("{} of {} in use", self.in_use, self.staff.capacity);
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
        self.meter.take().inspect(|meter| meter.abandon(self.staff.capacity, roster));
    }
}
