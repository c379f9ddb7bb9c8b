//! What a resource measures of its units.
//!
//! A model often lets go of a resource before its run ends. So a dropped one goes on offering its
//! capacity, by its roster if it had one, until a namesake is made. That is worked out only when read.

use super::roster::Roster;
use crate::monitor::{Gauge, Headcount, Meter, Readings, Summary};
use crate::time::Time;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct UsageMeter {
    in_use: Headcount,
    /// Units that are still at work after a cut in capacity. They count as offered.
    overtime: RefCell<Gauge>,
    capacity: RefCell<Capacity>,
}

#[derive(Clone, Default)]
struct Capacity {
    gauge: Gauge,
    /// Whole numbers, so that a shift without limit leaves the others' units as they were.
    total: u128,
    /// The part of `total` that dropped resources offer.
    abandoned: u128,
    /// Their rosters, each with what it offers now, and the next to change first.
    rosters: BinaryHeap<Reverse<(Roster, usize)>>,
}

impl Capacity {
    fn replace(&mut self, old: u128, new: u128, now: Time) {
        self.total = self.total - old + new;
        self.gauge.set(self.total as f64, now);
    }

    /// Makes the changes of the dropped resources' rosters that come before `now`.
    fn catch_up(&mut self, now: Time) {
        while self.rosters.peek().is_some_and(|Reverse((roster, _))| roster.next_change() < now) {
            let Some(Reverse((mut roster, mut offered))) = self.rosters.pop() else { return };
            // With no series to keep and no other to interleave, many laps count as one slow one.
            let is_alone = self.rosters.is_empty() && !self.gauge.is_detailed();
            let laps = if is_alone { roster.laps_before(now) } else { 0 };
            for _ in 0..if laps > 0 { roster.len() } else { 1 } {
                let time = roster.next_change();
                let capacity = roster.advance_slowed(laps.max(1));
                self.abandoned = self.abandoned - offered as u128 + capacity as u128;
                self.replace(
                    std::mem::replace(&mut offered, capacity) as u128,
                    capacity as u128,
                    time,
                );
            }
            self.rosters.push(Reverse((roster, offered)));
        }
    }
}

impl UsageMeter {
    pub(super) fn new(now: Time) -> Self {
        let capacity = Capacity { gauge: Gauge::new(now), ..Capacity::default() };
        let (overtime, capacity) = (Gauge::new(now).into(), capacity.into());
        Self { in_use: Headcount::new(now), overtime, capacity }
    }

    /// A new resource takes the place of any that were dropped.
    pub(super) fn join(&self, units: usize, now: Time) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.catch_up(now);
        capacity.rosters.clear();
        let abandoned = std::mem::take(&mut capacity.abandoned);
        capacity.replace(abandoned, units as u128, now);
    }

    pub(super) fn abandon(&self, units: usize, roster: Option<Roster>) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.abandoned += units as u128;
        capacity.rosters.extend(roster.map(|roster| Reverse((roster, units))));
    }

    pub(super) fn resize(&self, old: usize, new: usize, in_use: usize, now: Time) {
        if new != old {
            let capacity = &mut *self.capacity.borrow_mut();
            capacity.catch_up(now);
            capacity.replace(old as u128, new as u128, now);
            self.change_overtime(in_use.saturating_sub(old), in_use.saturating_sub(new), now);
        }
    }

    /// The units in use of one resource change.
    #[inline(always)]
    pub(super) fn employ(&self, old: usize, new: usize, capacity: usize, now: Time) {
        self.in_use.replace(old, new, now);
        if old > capacity {
            self.change_overtime(old - capacity, new.saturating_sub(capacity), now);
        }
    }

    #[cold]
    fn change_overtime(&self, old: usize, new: usize, now: Time) {
        let overtime = &mut *self.overtime.borrow_mut();
        overtime.set(overtime.value() - old as f64 + new as f64, now);
    }
}

impl Meter for UsageMeter {
    fn read(&self, readings: &mut Readings) {
        let (mut capacity, now) = (self.capacity.borrow().clone(), readings.now);
        capacity.catch_up(now);
        let (capacity, in_use) = (capacity.gauge.summary(now), self.in_use.summary(now));
        let overtime = self.overtime.borrow().summary(now);
        let offered = capacity.mean.zip(overtime.mean).map(|(a, b)| a + b).filter(|sum| *sum > 0.0);
        let utilisation = in_use.mean.zip(offered).map(|(busy, offered)| (busy / offered).min(1.0));
        readings.part("utilisation", Summary::ratio(utilisation));
        readings.part("capacity", capacity);
        readings.part("in_use", in_use);
    }

    fn reset(&self, now: Time) {
        let capacity = &mut *self.capacity.borrow_mut();
        capacity.catch_up(now);
        capacity.gauge.reset(now);
        self.in_use.reset(now);
        self.overtime.borrow_mut().reset(now);
    }

    fn keep_detail(&self, _: Time) {
        self.in_use.keep_detail();
        self.capacity.borrow_mut().gauge.keep_detail();
    }
}
