//! What a store or a container measures of its contents.
//!
//! What a dropped one held stays in its pool until a namesake is made, since a model often lets go
//! of a thing before its run ends.

use crate::monitor::{Equip, Gauge, Headcount, Meter, Part, Readings, Spans, piling_up};
use crate::time::{TICKS_PER_UNIT, Time};
use std::cell::{Cell, RefCell};

pub(super) struct StoreMeter {
    pub(super) items: Headcount,
    pub(super) stays: Spans,
    pub(super) abandoned: Cell<usize>,
}

impl StoreMeter {
    pub(super) fn new(now: Time) -> Self {
        Self { items: Headcount::new(now), stays: Spans::default(), abandoned: 0.into() }
    }

    pub(super) fn join(&self, now: Time) {
        self.items.subtract(self.abandoned.take(), now);
    }
}

impl Meter for StoreMeter {
    fn read(&self, readings: &mut Readings) {
        let (items, stays) = (self.items.summary(readings.now), self.stays.summary(readings.now));
        readings.warnings.extend(piling_up(&readings.name, &items, &stays));
        readings.part(Part::Items, items);
        readings.part(Part::Stay, stays);
    }

    fn reset(&self, now: Time) {
        self.items.reset(now);
        self.stays.reset(now);
    }

    fn equip(&self, now: Time, equip: &mut Equip<'_>) {
        self.items.equip(|recorder, since| equip("items", recorder, since));
        self.stays.equip(|recorder| equip("stay", recorder, now));
    }
}

/// In billionths, so that no namesake's level is lost in another's rounding.
#[derive(Default)]
pub(super) struct ContainerMeter {
    level: RefCell<Gauge>,
    total: Cell<u128>,
    pub(super) abandoned: Cell<u128>,
}

impl ContainerMeter {
    pub(super) fn new(now: Time) -> Self {
        Self { level: Gauge::new(now).into(), ..Self::default() }
    }

    pub(super) fn join(&self, level: u128, now: Time) {
        let abandoned = self.abandoned.take();
        self.replace(abandoned, level, now);
    }

    pub(super) fn replace(&self, old: u128, new: u128, now: Time) {
        self.total.update(|total| total.wrapping_sub(old).wrapping_add(new));
        self.level.borrow_mut().set(as_f64(self.total.get()), now);
    }
}

impl Meter for ContainerMeter {
    fn read(&self, readings: &mut Readings) {
        readings.part(Part::Level, self.level.borrow().summary(readings.now));
    }

    fn reset(&self, now: Time) {
        self.level.borrow_mut().reset(now);
    }

    fn equip(&self, _: Time, equip: &mut Equip<'_>) {
        self.level.borrow_mut().equip(|recorder, since| equip("level", recorder, since));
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
