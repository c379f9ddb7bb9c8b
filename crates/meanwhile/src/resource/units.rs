//! The rule of a `Resource`: a number of like units, served strictly in order.

use super::Shrink;
use super::joint::Joint;
use crate::kernel::{Kernel, Time};
use crate::monitor::{Gauge, Meter, Readings, Shared, Summary};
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
    pub(super) meter: Option<Shared<UsageMeter>>,
}

pub(super) struct Want {
    pub(super) units: usize,
    pub(super) manner: Manner,
}

pub(super) enum Manner {
    Plain,
    Preempting,
    /// The joint request that it is part of, and which part.
    Joint(Box<(Rc<Joint>, usize)>),
}

impl Want {
    #[inline(always)]
    pub(super) fn units(units: usize) -> Self {
        Self { units, manner: Manner::Plain }
    }

    pub(super) fn joint(&self) -> Option<&Joint> {
        if let Manner::Joint(part) = &self.manner { Some(&part.0) } else { None }
    }
}

impl Units {
    #[inline(always)]
    pub(super) fn available(&self) -> usize {
        self.capacity.saturating_sub(self.in_use)
    }

    #[inline(always)]
    pub(super) fn change(&mut self, capacity: usize, in_use: usize) {
        if let Some(meter) = &self.meter {
            let (meter, now) = (&mut *meter.borrow_mut(), self.kernel.now());
            let difference = |new: usize, old: usize| new.wrapping_sub(old) as isize as f64;
            if in_use != self.in_use {
                meter.in_use.add(difference(in_use, self.in_use), now);
            }
            if capacity != self.capacity || self.in_use > capacity {
                let overtime = in_use.saturating_sub(capacity);
                let was_overtime = self.in_use.saturating_sub(self.capacity);
                meter.resize(
                    capacity as f64 - self.capacity as f64,
                    difference(overtime, was_overtime),
                    now,
                );
            }
        }
        (self.capacity, self.in_use) = (capacity, in_use);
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
        match &want.manner {
            Manner::Plain | Manner::Preempting if fits => {}
            Manner::Plain => return Decision::Block,
            Manner::Preempting => {
                return self.victims(want.units, view).map_or(Decision::Block, Decision::Evict);
            }
            Manner::Joint(part) if fits && part.0.can_start(part.1) => {}
            // With nothing free, only a preempting request behind could go.
            Manner::Joint(_) if self.available() == 0 && !self.is_preempted => {
                return Decision::Block;
            }
            Manner::Joint(_) => return Decision::Pass,
        }
        self.change(self.capacity, self.in_use + want.units);
        Decision::Grant(())
    }

    #[inline(always)]
    fn take_back(&mut self, want: &Want, (): ()) {
        self.change(self.capacity, self.in_use - want.units);
    }

    #[inline(always)]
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
        if let Some(meter) = &self.meter {
            meter.borrow_mut().capacity.abandon(self.capacity as f64);
        }
    }
}

pub(super) struct UsageMeter {
    in_use: Gauge,
    pub(super) capacity: Gauge,
    /// Units that are still at work after a cut in capacity. They count as offered.
    overtime: Gauge,
}

impl UsageMeter {
    pub(super) fn new(now: Time) -> Self {
        Self { in_use: Gauge::new(now), capacity: Gauge::new(now), overtime: Gauge::new(now) }
    }

    #[cold]
    fn resize(&mut self, capacity_change: f64, overtime_change: f64, now: Time) {
        if capacity_change != 0.0 {
            self.capacity.add(capacity_change, now);
        }
        self.overtime.add(overtime_change, now);
    }
}

impl Meter for UsageMeter {
    fn read(&self, readings: &mut Readings) {
        let [in_use, capacity, overtime] =
            [&self.in_use, &self.capacity, &self.overtime].map(|gauge| gauge.summary(readings.now));
        let offered = capacity.mean.zip(overtime.mean).map(|(a, b)| a + b).filter(|sum| *sum > 0.0);
        let utilisation = in_use.mean.zip(offered).map(|(busy, offered)| (busy / offered).min(1.0));
        readings.part("utilisation", Summary::ratio(utilisation));
        readings.part("capacity", capacity);
        readings.part("in_use", in_use);
    }

    fn reset(&mut self, now: Time) {
        for gauge in [&mut self.in_use, &mut self.capacity, &mut self.overtime] {
            gauge.reset(now);
        }
    }

    fn keep_detail(&mut self, _: Time) {
        self.in_use.keep_detail();
        self.capacity.keep_detail();
    }
}
