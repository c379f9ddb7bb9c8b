//! A whole number over time, such as the length of a queue.

use super::sparse::each_filled;
use super::{Gauge, Recorder, Summary};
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
    /// Takes in the larger values, and has any recorder.
    rest: RefCell<Gauge>,
}

impl Headcount {
    pub(crate) fn new(since: Time) -> Self {
        Self {
            place: 0.into(),
            since: since.into(),
            changes: 0.into(),
            ticks_at: [const { Cell::new(0) }; SMALL],
            rest: Gauge::new(since).into(),
        }
    }

    #[inline(always)]
    pub(crate) fn add(&self, change: usize, now: Time) {
        self.change(|place| place.wrapping_add(change as u64), now);
    }

    #[inline(always)]
    pub(crate) fn subtract(&self, change: usize, now: Time) {
        self.change(|place| place.wrapping_sub(change as u64), now);
    }

    #[inline(always)]
    pub(crate) fn replace(&self, old: usize, new: usize, now: Time) {
        self.change(|place| place.wrapping_sub(old as u64).wrapping_add(new as u64), now);
    }

    #[inline(always)]
    fn change(&self, change: impl FnOnce(u64) -> u64, now: Time) {
        let place = self.place.get();
        if place < SMALL as u64 {
            self.ticks_at[place as usize].update(|ticks| ticks + (now.0 - self.since.get().0));
        } else {
            self.hold_until(now);
        }
        self.place.set(change(place));
        self.since.set(now);
        self.changes.update(|changes| changes + 1);
    }

    pub(crate) fn get(&self) -> u64 {
        self.value(&self.rest.borrow())
    }

    /// How long it was zero for, up to its last change.
    pub(crate) fn ticks_at_zero(&self) -> u64 {
        self.ticks_at[0].get()
    }

    fn value(&self, rest: &Gauge) -> u64 {
        self.place.get() ^ if rest.has_recorder() { RECORDED } else { 0 }
    }

    #[cold]
    fn hold_until(&self, now: Time) {
        let (since, rest) = (self.since.get(), &mut *self.rest.borrow_mut());
        match (self.value(rest), &mut rest.recorder) {
            _ if now == since => {}
            (value, Some(recorder)) if value < SMALL as u64 => {
                self.ticks_at[value as usize].update(|ticks| ticks + (now.0 - since.0));
                recorder.follow_course(f64::from(value as u32), since, now);
            }
            (value, _) => rest.hold(value as f64, since, now),
        }
    }

    pub(crate) fn equip(&self, equip: impl FnOnce(&mut Recorder, Time)) {
        let mut rest = self.rest.borrow_mut();
        rest.since = self.since.get();
        self.place.set(self.value(&rest) ^ RECORDED);
        rest.equip(equip);
    }

    pub(crate) fn reset(&self, now: Time) {
        self.ticks_at.iter().for_each(|ticks| ticks.set(0));
        self.since.set(now);
        self.changes.set(0);
        self.rest.borrow_mut().reset(now);
    }

    pub(crate) fn summary(&self, now: Time) -> Summary {
        let mut all = self.rest.borrow().clone();
        let value = self.value(&all);
        let mut ticks_at = self.ticks_at.each_ref().map(Cell::get);
        (all.value, all.since) = (value as f64, self.since.get());
        if let Some(ticks) =
            ticks_at.get_mut(value.min(SMALL as u64) as usize).filter(|_| all.since < now)
        {
            let since = std::mem::replace(&mut all.since, now);
            *ticks += now.0 - since.0;
            all.recorder.iter_mut().for_each(|it| it.follow_course(value as f64, since, now));
        }
        all.set(all.value, now);
        all.changes = self.changes.get();
        // The mean comes from whole numbers as far as it can, so that it is rounded once.
        let large = all.moments.mean().unwrap_or(0.0) * all.moments.weight();
        let mut small = 0;
        each_filled(
            &ticks_at,
            |ticks| *ticks > 0,
            |value, &ticks| {
                let value = value as u32;
                small += u128::from(value) * u128::from(ticks);
                all.moments.add(value.into(), ticks as f64);
                all.moments.touch(value.into());
                all.recorder.iter_mut().for_each(|recorder| recorder.weigh(value.into(), ticks));
            },
        );
        let mean = all.moments.mean().map(|_| (small as f64 + large) / all.moments.weight());
        Summary { mean, ..all.into_summary(now) }
    }
}
