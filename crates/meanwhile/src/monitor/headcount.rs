//! A whole number over time, such as the length of a queue.

use super::{Gauge, Monitor, Query, Recorder, Summary};
use crate::time::Time;
use std::cell::{Cell, RefCell};

/// The values that have a place in the table.
const SMALL: usize = 64;
/// Puts every value outside the table, so that one test says whether there is more to do.
const RECORDED: u64 = 1 << 63;

/// It keeps the ticks spent at each small value, so that a change is one addition.
pub(crate) struct Headcount {
    /// The value, plus `RECORDED` if it has a recorder.
    place: Cell<u64>,
    since: Cell<Time>,
    changes: Cell<u64>,
    ticks_at: [Cell<u64>; SMALL],
    /// Takes in the larger values, and has any recorder. At closing time it takes in the table too.
    rest: RefCell<Gauge>,
    /// The larger values, each times its ticks.
    large_area: Cell<u128>,
    area_at_closing: Cell<Option<u128>>,
}

impl Headcount {
    pub(crate) fn new(since: Time) -> Self {
        Self {
            place: 0.into(),
            since: since.into(),
            changes: 0.into(),
            ticks_at: [const { Cell::new(0) }; SMALL],
            rest: Gauge::new(since).into(),
            large_area: 0.into(),
            area_at_closing: None.into(),
        }
    }

    /// The value, for one that counts things in memory and so is far below `RECORDED`.
    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.place.get() & !RECORDED
    }

    #[inline]
    pub(crate) fn replace(&self, old: usize, new: usize, now: Time) {
        let place = self.place.get();
        if place < SMALL as u64 {
            self.ticks_at[place as usize].update(|ticks| ticks + (now.0 - self.since.get().0));
        } else {
            self.hold_until(now);
        }
        self.place.set(place.wrapping_sub(old as u64).wrapping_add(new as u64));
        self.since.set(now);
        self.changes.update(|changes| changes + 1);
    }

    fn value(&self, rest: &Gauge) -> u64 {
        self.place.get() ^ if rest.has_recorder() { RECORDED } else { 0 }
    }

    #[cold]
    fn hold_until(&self, now: Time) {
        let (since, rest) = (self.since.get(), &mut *self.rest.borrow_mut());
        let value = self.value(rest);
        if value < SMALL as u64 {
            self.ticks_at[value as usize].update(|ticks| ticks + (now.0 - since.0));
        } else {
            self.large_area.update(|area| area + u128::from(value) * u128::from(now.0 - since.0));
        }
        hold_outside_table(rest, value, since, now);
    }

    /// Each small value that has held for some time, with its ticks up to `now`.
    fn table(&self, present: u64, now: Time) -> impl Iterator<Item = (u32, u64)> {
        let mut ticks_at = self.ticks_at.each_ref().map(Cell::get);
        if let Some(ticks) = ticks_at.get_mut(present.min(SMALL as u64) as usize) {
            *ticks += now.0 - self.since.get().0;
        }
        let used = ticks_at.iter().rposition(|ticks| *ticks > 0).map_or(0, |last| last + 1);
        (0..used).map(move |value| (value as u32, ticks_at[value])).filter(|(_, ticks)| *ticks > 0)
    }

    /// The value summed over the ticks since the last reset.
    pub(crate) fn area(&self, now: Time) -> u128 {
        let present = self.value(&self.rest.borrow());
        let small = self.table(present, now).map(|(it, ticks)| u128::from(it) * u128::from(ticks));
        let large = if present < SMALL as u64 { 0 } else { u128::from(present) };
        small.sum::<u128>() + self.large_area.get() + large * u128::from(now.0 - self.since.get().0)
    }

    /// The part of that which came after closing time.
    pub(crate) fn area_after_closing(&self, now: Time) -> u128 {
        self.area_at_closing.get().map_or(0, |then| self.area(now) - then)
    }

    fn weigh_table(&self, gauge: &mut Gauge, now: Time) {
        for (value, ticks) in self.table(self.value(gauge), now) {
            gauge.moments.add(value.into(), ticks as f64);
            gauge.moments.touch(value.into());
            gauge.recorder.iter_mut().for_each(|recorder| recorder.weigh(value.into(), ticks));
        }
    }
}

/// Notes what the table cannot say of a stretch of time.
#[inline(always)]
fn hold_outside_table(gauge: &mut Gauge, value: u64, start: Time, end: Time) {
    if value >= SMALL as u64 {
        gauge.hold(value as f64, start, end);
    } else if let Some(recorder) = gauge.recorder.as_mut().filter(|_| start < end) {
        recorder.follow_course(f64::from(value as u32), start, end, gauge.closing);
    }
}

impl Monitor for Headcount {
    fn summary(&self, query: &Query) -> Summary {
        let (mut all, now) = (self.rest.borrow().copy_for(query), query.now);
        let (value, since) = (self.value(&all), self.since.get());
        (all.value, all.since, all.changes) = (value as f64, since, self.changes.get());
        hold_outside_table(&mut all, value, since, now);
        let area = self.area_at_closing.get().unwrap_or_else(|| {
            self.weigh_table(&mut all, now);
            self.area(now)
        });
        // The mean comes from whole numbers, so that it is rounded once.
        let mean = all.moments.mean().map(|_| area as f64 / all.moments.weight());
        Summary { mean, ..all.into_summary(query) }
    }

    fn reset(&self, now: Time) {
        self.ticks_at.iter().for_each(|ticks| ticks.set(0));
        self.since.set(now);
        self.changes.set(0);
        self.large_area.set(0);
        self.area_at_closing.update(|area| area.map(|_| 0));
        self.rest.borrow_mut().reset(now);
    }

    fn close(&self, time: Time) {
        let now = time.max(self.since.get());
        self.hold_until(now);
        self.since.set(now);
        self.area_at_closing.set(Some(self.area(now)));
        let rest = &mut *self.rest.borrow_mut();
        self.weigh_table(rest, now);
        rest.close(time);
    }

    fn equip(&self, _: Time, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        let mut rest = self.rest.borrow_mut();
        rest.since = self.since.get();
        self.place.set(self.value(&rest) ^ RECORDED);
        rest.equip(equip);
    }
}
