//! What a resource measures of its units.
//!
//! A model often lets go of a resource before its run ends. So a dropped one goes on offering its
//! capacity, by its roster if it had one, until a namesake is made. That is worked out only when read.

use super::rotation::Rotation;
use super::stock_meter::as_f64;
use crate::monitor::{Count, Equip, Gauge, Headcount, Meter, Part, Readings, Summary};
use crate::time::{Time, billionths};
use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct UsageMeter {
    pub(super) in_use: Headcount,
    capacity: RefCell<Capacity>,
    overtime: Cell<Area>,
    /// The same as a level, for the utilisation of periods.
    overtime_level: RefCell<Gauge>,
    out_of_service: Cell<Area>,
    at_closing: Cell<Option<Totals>>,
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

    fn total(self, now: Time) -> f64 {
        as_f64(self.replace(0, 0, now).ticks)
    }
}

/// In units of time, summed over the resource's units.
#[derive(Clone, Copy, Default)]
struct Totals {
    busy: f64,
    overtime: f64,
    out_of_service: f64,
}

#[derive(Clone, Default)]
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
            (roster.period() == period).then_some(())?;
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
            let offered = next.roster.advance() as u128 * next.copies;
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
        let capacity = Capacity { gauge: Gauge::new(now), ..Capacity::default() };
        let (overtime, out_of_service, at_closing) = Default::default();
        let (in_use, capacity) = (Headcount::new(now), capacity.into());
        let overtime_level = Gauge::new(now).into();
        Self { in_use, capacity, overtime, overtime_level, out_of_service, at_closing }
    }

    /// A new resource takes the place of any that were dropped.
    pub(super) fn join(&self, units: usize, now: Time) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.catch_up(now);
        capacity.rosters.clear();
        let abandoned = std::mem::take(&mut capacity.abandoned);
        capacity.replace(abandoned, units as u128, now);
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
        }
        if old != new {
            self.overtime.update(|area| area.replace(old.overtime, new.overtime, now));
            self.overtime_level.borrow_mut().set(self.overtime.get().units as f64, now);
            self.out_of_service
                .update(|area| area.replace(old.out_of_service, new.out_of_service, now));
        }
    }

    /// The time out of service, and the overtime.
    fn totals(&self, busy: impl FnOnce() -> f64, now: Time) -> [f64; 2] {
        let Some(then) = self.at_closing.get() else {
            return [&self.out_of_service, &self.overtime].map(|area| area.get().total(now));
        };
        let after_closing = as_f64(billionths((busy() - then.busy).max(0.0)));
        [then.out_of_service, then.overtime + after_closing]
    }
}

fn busy(in_use: &Summary) -> f64 {
    in_use.mean.unwrap_or(0.0) * in_use.weight
}

fn utilisation(in_use: &Summary, capacity: &Summary, overtime: &Summary) -> Summary {
    let offered = capacity.mean.unwrap_or(0.0) + overtime.mean.unwrap_or(0.0);
    let mut ratio = Summary::ratio(in_use.mean, offered, in_use.weight);
    let periods = in_use.periods.iter().zip(&capacity.periods).zip(&overtime.periods);
    ratio.periods = periods.map(|((a, b), c)| utilisation(a, b, c)).collect();
    ratio
}

impl Meter for UsageMeter {
    fn read(&self, readings: &mut Readings) {
        let (mut capacity, now) = (self.capacity.borrow().clone(), readings.now);
        capacity.catch_up(now);
        let (capacity, in_use) = (capacity.gauge.summary(now), self.in_use.summary(now));
        let overtime = self.overtime_level.borrow().summary(now);
        let totals = self.totals(|| busy(&in_use), now);
        readings.part(Part::Utilisation, utilisation(&in_use, &capacity, &overtime));
        readings.part(Part::Capacity, capacity);
        readings.part(Part::InUse, in_use);
        for (name, total) in [Part::OutOfService, Part::Overtime].into_iter().zip(totals) {
            readings.part(name, Summary::total_time(total));
        }
    }

    fn counts(&self, now: Time, each: &mut dyn FnMut(Count)) {
        let totals = self.totals(|| busy(&self.in_use.summary(now)), now);
        totals.into_iter().for_each(|total| each(Count::Sum(total)));
    }

    fn reset(&self, now: Time) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.catch_up(now);
        capacity.gauge.reset(now);
        self.in_use.reset(now);
        for area in [&self.overtime, &self.out_of_service] {
            area.update(|area| Area { since: now, ticks: 0, ..area });
        }
        self.overtime_level.borrow_mut().reset(now);
        self.at_closing.update(|then| then.map(|_| Totals::default()));
    }

    fn close(&self, now: Time) {
        let busy = busy(&self.in_use.summary(now));
        let [out_of_service, overtime] = self.totals(|| busy, now);
        self.at_closing.set(Some(Totals { busy, overtime, out_of_service }));
    }

    fn equip(&self, _: Time, equip: &mut Equip<'_>) {
        self.in_use.equip(|recorder, since| equip("in_use", recorder, since));
        self.capacity
            .borrow_mut()
            .gauge
            .equip(|recorder, since| equip("capacity", recorder, since));
        self.overtime_level
            .borrow_mut()
            .equip(|recorder, since| equip("overtime", recorder, since));
    }
}
