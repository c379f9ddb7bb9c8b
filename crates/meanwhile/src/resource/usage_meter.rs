//! What a resource measures of its units.
//!
//! A model often lets go of a resource before its run ends. So a dropped one goes on offering its
//! capacity, by its roster if it had one, until a namesake is made. That is worked out only when read.

use super::rotation::Rotation;
use super::stock_meter::as_f64;
use crate::kernel::Kernel;
use crate::monitor::{Count, Gauge, Headcount, Lulls, Meter, Monitor, Part, Place, Query};
use crate::monitor::{Readings, Recorder, Summary, add_meter};
use crate::time::Time;
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::{Rc, Weak};

pub(super) struct UsageMeter {
    pub(super) in_use: Headcount,
    capacity: RefCell<Capacity>,
    overtime: Cell<Area>,
    /// The same as a level, for the utilisation of periods.
    overtime_level: RefCell<Gauge>,
    out_of_service: Cell<Area>,
    /// The ticks out of service and of overtime as the doors closed.
    at_closing: Cell<Option<[u128; 2]>>,
    lulls: Cell<Lulls>,
    pub(super) blocked: Rc<RefCell<Gauge>>,
    /// As overtime last changed: the time blocked, the overtime, and the time that was both.
    overlap: Cell<[f64; 3]>,
    activities: RefCell<Vec<Rc<ActivityMeter>>>,
}

/// How many of a resource's units are at one named activity.
pub(super) struct ActivityMeter {
    name: &'static str,
    units: RefCell<Gauge>,
    usage: Weak<UsageMeter>,
}

/// How one resource's units stand.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Offer {
    pub(super) usable: usize,
    /// Those that its capacity would offer, but for breakdowns and breaks.
    pub(super) out_of_service: usize,
    /// Those that are still at work after a cut in capacity. They count as offered.
    pub(super) overtime: usize,
}

/// A number of units, summed exactly over time.
#[derive(Clone, Copy, Default)]
struct Area {
    units: u128,
    since: Time,
    ticks: u128,
}

impl Area {
    fn replace(self, old: usize, new: usize, now: Time) -> Self {
        let ticks =
            self.ticks.saturating_add(self.units.saturating_mul((now.0 - self.since.0).into()));
        Self { units: self.units - old as u128 + new as u128, since: now, ticks }
    }

    fn total(self, now: Time) -> u128 {
        self.replace(0, 0, now).ticks
    }
}

#[derive(Clone)]
struct Capacity {
    gauge: Gauge,
    /// Whole numbers, so that a shift without limit leaves the others' units as they were.
    total: u128,
    /// The part of `total` that dropped resources offer.
    abandoned: u128,
    /// Their rosters, with the next to change first.
    rosters: BinaryHeap<Reverse<Abandoned>>,
}

/// The roster of one or more dropped resources.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Abandoned {
    roster: Rotation,
    copies: u128,
    /// By them all, now.
    offered: u128,
}

impl Capacity {
    fn replace(&mut self, old: u128, new: u128, now: Time) {
        self.total = self.total - old + new;
        self.gauge.set(self.total as f64, now);
    }

    /// Makes the changes of the dropped resources' rosters that come before `now`.
    fn catch_up(&mut self, now: Time) {
        if let Some((start, period, laps)) = self.whole_laps_before(now) {
            // With no series to keep, many laps count as one slow one.
            self.change_before(start, |time| time);
            self.change_before(start + period, |time| start + (time - start) * laps);
            for Reverse(it) in std::mem::take(&mut self.rosters) {
                let roster = it.roster.later_by((laps - 1) * period);
                self.rosters.push(Reverse(Abandoned { roster, ..it }));
            }
        }
        self.change_before(now.0, |time| time);
    }

    /// If they all repeat together: from when, after how long, and how many times.
    fn whole_laps_before(&self, now: Time) -> Option<(u64, u64, u64)> {
        let Reverse(Abandoned { roster: first, .. }) = self.rosters.peek()?;
        let period = first.period();
        let laps_from = |time: u64| Some(now.0.checked_sub(time)? / period.0).filter(|it| *it > 1);
        laps_from(first.next_change().0).filter(|_| !self.gauge.has_recorder())?;
        let mut start = 0;
        for Reverse(Abandoned { roster, .. }) in &self.rosters {
            start = start.max(roster.next_change().0.checked_add(1)?);
            (roster.period() == period && roster.is_repeating()).then_some(())?;
        }
        Some((start, period.0, laps_from(start)?))
    }

    /// Each change is counted as made at the time that `stretch` gives.
    fn change_before(&mut self, end: u64, stretch: impl Fn(u64) -> u64) {
        while let Some(mut next) = self.pop_if(|roster| roster.next_change().0 < end) {
            while let Some(same) = self.pop_if(|roster| *roster == next.roster) {
                next.copies += same.copies;
                next.offered += same.offered;
            }
            let time = Time(stretch(next.roster.next_change().0));
            let offered = next.roster.advance().capacity as u128 * next.copies;
            self.abandoned = self.abandoned - next.offered + offered;
            self.replace(next.offered, offered, time);
            self.follow(Abandoned { offered, ..next });
        }
    }

    fn pop_if(&mut self, holds: impl Fn(&Rotation) -> bool) -> Option<Abandoned> {
        self.rosters.peek().filter(|first| holds(&first.0.roster))?;
        Some(self.rosters.pop()?.0)
    }

    fn follow(&mut self, abandoned: Abandoned) {
        if abandoned.roster.next_change() != Time::NEVER {
            self.rosters.push(Reverse(abandoned));
        }
    }
}

impl UsageMeter {
    pub(super) fn new(now: Time) -> Self {
        let capacity =
            Capacity { gauge: Gauge::new(now), total: 0, abandoned: 0, rosters: BinaryHeap::new() };
        let (overtime, out_of_service, at_closing, lulls, activities) = Default::default();
        let (in_use, capacity) = (Headcount::new(now), capacity.into());
        let (overtime_level, blocked) = (Gauge::new(now).into(), Rc::new(Gauge::new(now).into()));
        Self {
            in_use,
            capacity,
            overtime,
            overtime_level,
            out_of_service,
            at_closing,
            lulls,
            blocked,
            overlap: Cell::default(),
            activities,
        }
    }

    /// `owner` is the resource's full name.
    pub(super) fn activity(
        self: &Rc<Self>,
        kernel: &Kernel,
        owner: &str,
        name: &'static str,
    ) -> Rc<ActivityMeter> {
        let known = self.activities.borrow().iter().find(|it| it.name == name).cloned();
        known.unwrap_or_else(|| {
            let usage = Rc::downgrade(self);
            let make = |since| ActivityMeter { name, units: Gauge::new(since).into(), usage };
            let meter = add_meter(kernel, owner, make);
            self.activities.borrow_mut().push(Rc::clone(&meter));
            meter
        })
    }

    /// Its utilisation, with the summaries of the capacity and of the units in use.
    fn usage(&self, query: &Query) -> [Summary; 3] {
        let (capacity, in_use) = (self.capacity.summary(query), self.in_use.summary(query));
        [utilisation(&in_use, &capacity, &self.overtime_level.summary(query)), capacity, in_use]
    }

    /// A new resource takes the place of any that were dropped.
    pub(super) fn join(&self, units: usize, now: Time) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.catch_up(now);
        capacity.rosters.clear();
        let abandoned = std::mem::take(&mut capacity.abandoned);
        capacity.replace(abandoned, units as u128, now);
    }

    pub(super) fn plan_lulls(&self, roster: &Rotation, now: Time) {
        let mut lulls = self.lulls.get();
        lulls.planned = lulls.planned.max(roster.longest_lull(now));
        if roster.capacity() < roster.peak() {
            lulls.begin(now);
        }
        self.lulls.set(lulls);
    }

    pub(super) fn abandon(&self, units: usize, roster: Option<Rotation>) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.abandoned += units as u128;
        if let Some(roster) = roster {
            capacity.follow(Abandoned { roster, copies: 1, offered: units as u128 });
        }
    }

    pub(super) fn replace(&self, old: Offer, new: Offer, now: Time) {
        if old.usable != new.usable {
            let capacity = &mut *self.capacity.borrow_mut();
            capacity.catch_up(now);
            capacity.replace(old.usable as u128, new.usable as u128, now);
            let mut lulls = self.lulls.get();
            if new.usable < old.usable {
                lulls.begin(now)
            } else {
                lulls.end(now)
            }
            self.lulls.set(lulls);
        }
        if old != new {
            self.overlap.set(self.overlap(now));
            self.overtime.update(|area| area.replace(old.overtime, new.overtime, now));
            self.overtime_level.borrow_mut().set(self.overtime.get().units as f64, now);
            self.out_of_service
                .update(|area| area.replace(old.out_of_service, new.out_of_service, now));
        }
    }

    fn overlap(&self, now: Time) -> [f64; 3] {
        let [blocked, overtime] =
            [&self.blocked, &self.overtime_level].map(|it| it.borrow().integral(now));
        let [blocked_before, overtime_before, both] = self.overlap.get();
        [blocked, overtime, both + (blocked - blocked_before).min(overtime - overtime_before)]
    }

    /// The ticks out of service, and of overtime. All work after closing is overtime.
    fn totals(&self, now: Time) -> [u128; 2] {
        match self.at_closing.get() {
            Some([out, overtime]) => {
                [out, overtime.saturating_add(self.in_use.area_after_closing(now))]
            }
            None => [&self.out_of_service, &self.overtime].map(|area| area.get().total(now)),
        }
    }
}

impl Monitor for RefCell<Capacity> {
    fn summary(&self, query: &Query) -> Summary {
        let capacity = self.borrow();
        if capacity.rosters.is_empty() {
            return capacity.gauge.summary(query);
        }
        let mut capacity = capacity.clone();
        capacity.catch_up(query.now);
        capacity.gauge.summary(query)
    }

    fn reset(&self, now: Time) {
        self.borrow_mut().catch_up(now);
        self.borrow_mut().gauge.reset(now);
    }

    fn close(&self, time: Time) {
        self.borrow_mut().catch_up(time);
        self.borrow_mut().gauge.close(time);
    }

    fn equip(&self, _: Time, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        self.borrow_mut().gauge.equip(equip);
    }
}

fn utilisation(in_use: &Summary, capacity: &Summary, overtime: &Summary) -> Summary {
    let offered = capacity.mean.unwrap_or(0.0) + overtime.mean.unwrap_or(0.0);
    let mut ratio = Summary::ratio(in_use.mean, offered, in_use.weight);
    let periods = in_use.periods.iter().zip(&capacity.periods).zip(&overtime.periods);
    // A period with nobody on shift has overtime, and no utilisation.
    let of_period = |((in_use, capacity), overtime): ((&Summary, &Summary), _)| match capacity.mean
    {
        Some(0.0) => Summary::ratio(None, 0.0, 0.0),
        _ => utilisation(in_use, capacity, overtime),
    };
    ratio.periods = periods.map(of_period).collect();
    ratio
}

/// The share of the time offered for which so many `units` were at something.
fn share(units: &Summary, utilisation: &Summary) -> Summary {
    let time = units.mean.unwrap_or(0.0) * units.weight;
    let mut ratio = Summary::ratio(Some(time), utilisation.weight, 1.0);
    ratio.periods =
        units.periods.iter().zip(&utilisation.periods).map(|(a, b)| share(a, b)).collect();
    ratio
}

/// Units that are at an activity until this is dropped.
pub(super) struct Counted<'a>(Rc<ActivityMeter>, f64, &'a Kernel);

impl ActivityMeter {
    pub(super) fn count(self: Rc<Self>, units: f64, kernel: &Kernel) -> Counted<'_> {
        self.units.borrow_mut().add(units, kernel.now());
        Counted(self, units, kernel)
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.units.borrow_mut().add(-self.1, self.2.now());
    }
}

impl Meter for ActivityMeter {
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor)) {
        each(Some((self.name, Part::Share)), &self.units);
    }

    fn read(&self, readings: &mut Readings) {
        let Some(usage) = self.usage.upgrade() else { return };
        let [utilisation, ..] = usage.usage(&readings.query);
        let share = share(&self.units.summary(&readings.query), &utilisation);
        readings.add(Some((self.name, Part::Share)), share);
    }
}

impl Meter for UsageMeter {
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor)) {
        each(Some(("", Part::InUse)), &self.in_use);
        each(Some(("", Part::Capacity)), &self.capacity);
        each(Some(("", Part::Overtime)), &self.overtime_level);
        each(Some(("", Part::BlockedShare)), &*self.blocked);
    }

    fn read(&self, readings: &mut Readings) {
        let (query, now) = (&readings.query, readings.query.now);
        let [mut utilisation, capacity, in_use] = self.usage(query);
        let mut blocked = share(&self.blocked.summary(query), &utilisation);
        [.., blocked.time_off_shift] = self.overlap(now);
        utilisation.is_never_busy = in_use.mean <= Some(0.0) && self.in_use.area(now) == 0;
        readings.add(Some(("", Part::Utilisation)), utilisation);
        readings.add(Some(("", Part::Capacity)), capacity);
        readings.add(Some(("", Part::InUse)), in_use);
        for (part, ticks) in [Part::OutOfService, Part::Overtime].into_iter().zip(self.totals(now))
        {
            readings.add(Some(("", part)), Summary::total_time(as_f64(ticks)));
        }
        // The printed report has it in the division of the resource's time.
        readings.add(Some(("", Part::BlockedShare)), blocked.dull_if(true));
        readings.lulls.extend(Some(self.lulls.get()).filter(|it| *it != Lulls::default()));
    }

    fn counts(&self, now: Time, each: &mut dyn FnMut(Count)) {
        self.totals(now).into_iter().for_each(|ticks| each(Count::Sum(as_f64(ticks))));
    }

    fn reset(&self, now: Time) {
        for area in [&self.overtime, &self.out_of_service] {
            area.update(|area| Area { since: now, ticks: 0, ..area });
        }
        self.overlap.take();
        self.at_closing.update(|then| then.map(|_| [0; 2]));
    }

    fn close(&self, now: Time) {
        self.at_closing.set(Some(self.totals(now)));
    }
}
