//! What a store or a container measures of its contents.
//!
//! What a dropped one held stays in its pool until a namesake is made, since a model often lets go
//! of a thing before its run ends.

use crate::monitor::{Backlog, Contents, Gauge, History, Meter, Monitor, Noise, Part};
use crate::monitor::{Pile, Place, Readings, Spans};
use crate::time::{TICKS_PER_UNIT, Time};
use std::cell::{Cell, RefCell};

pub(super) struct StoreMeter {
    pub(super) items: Pile,
    stays: Spans,
    pub(super) abandoned: Cell<usize>,
}

impl StoreMeter {
    pub(super) fn new(now: Time) -> Self {
        Self { items: Pile::new(now), stays: Spans::default(), abandoned: 0.into() }
    }

    pub(super) fn join(&self, now: Time) {
        self.items.size.replace(self.abandoned.take(), 0, now);
    }

    #[inline(always)]
    pub(super) fn get(&self, since: Time, now: Time) {
        self.items.size.replace(1, 0, now);
        self.stays.record(now.0 - since.0, now);
    }
}

impl Meter for StoreMeter {
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor)) {
        each(Some(("", Part::Items)), &self.items.size);
        each(Some(("", Part::Stay)), &self.stays);
    }

    fn read(&self, readings: &mut Readings) {
        self.each_monitor(&mut |place, it| readings.add(place, it.summary(&readings.query)));
        let (size, arrivals) = (self.items.size.len(), self.items.arrivals());
        if size > 0 {
            let backlog = self.items.backlog(&readings.name, Contents::Items, arrivals);
            readings.backlogs.push(Backlog { is_queue: size < arrivals, ..backlog });
        }
    }
}

pub(super) struct ContainerMeter {
    level: RefCell<Gauge>,
    /// In billionths, so that no namesake's level is lost in another's rounding.
    total: Cell<u128>,
    pub(super) abandoned: Cell<u128>,
    history: RefCell<History>,
    /// How many puts and gets there have been, and the sum of the squares of their amounts.
    puts: Cell<u64>,
    gets: Cell<u64>,
    squares: Cell<f64>,
}

impl ContainerMeter {
    pub(super) fn new(now: Time) -> Self {
        let (level, history) = (Gauge::new(now).into(), History::new(now).into());
        let (total, abandoned, puts, gets, squares) = Default::default();
        Self { level, total, abandoned, history, puts, gets, squares }
    }

    pub(super) fn join(&self, level: u128, now: Time) {
        self.replace(self.abandoned.take(), level, now);
    }

    /// One container's level changes by a put or a get.
    pub(super) fn transfer(&self, old: u128, new: u128, now: Time) {
        if new > old { &self.puts } else { &self.gets }.update(|count| count + 1);
        let amount = as_f64(old.abs_diff(new));
        self.squares.update(|squares| squares + amount * amount);
        self.replace(old, new, now);
    }

    fn replace(&self, old: u128, new: u128, now: Time) {
        let before = self.total.replace(self.total.get().wrapping_sub(old).wrapping_add(new));
        let after = as_f64(self.total.get());
        self.level.borrow_mut().set(after, now);
        if new > old {
            self.history.borrow_mut().arrive(as_f64(before), after, now);
        }
    }
}

impl Meter for ContainerMeter {
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor)) {
        each(Some(("", Part::Level)), &self.level);
    }

    fn read(&self, readings: &mut Readings) {
        readings.add(Some(("", Part::Level)), self.level.summary(&readings.query));
        let transfers = self.puts.get() + self.gets.get();
        if self.squares.get() > 0.0 {
            let size = (self.squares.get() / transfers as f64).sqrt();
            readings.backlogs.push(Backlog {
                owner: readings.name.clone(),
                contents: Contents::Amount,
                is_queue: self.gets.get() > 0,
                size: as_f64(self.total.get()),
                noise: Noise { arrivals: transfers.div_ceil(2), size },
                history: self.history.borrow().clone(),
            });
        }
    }
}

/// A count of billionths as an amount.
pub(super) fn as_f64(billionths: u128) -> f64 {
    let unit = u128::from(TICKS_PER_UNIT);
    match billionths {
        ..0x20_0000_0000_0000 => billionths as f64 / unit as f64,
        _ => (billionths / unit) as f64 + (billionths % unit) as f64 / unit as f64,
    }
}
