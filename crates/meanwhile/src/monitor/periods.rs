//! How a run is cut into periods.

use crate::time::Time;

/// The most periods that a run, or its cycle, can have.
pub const MAX_PERIODS: usize = 2_500;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Periods {
    /// In ticks, above zero.
    pub(crate) length: u64,
    /// How many make a cycle, if they are folded over one.
    pub(crate) cycle: Option<u64>,
    /// When levels stop being measured, or [`Time::NEVER`].
    pub(crate) closing: Time,
}

impl Periods {
    /// Past the limit the run has failed, and the last takes the rest.
    pub(super) fn index(self, time: Time) -> usize {
        let count = time.0 / self.length;
        self.cycle.map_or(count, |cycle| count % cycle).min(MAX_PERIODS as u64) as usize
    }

    /// The end of the period that `time` is in.
    pub(super) fn end(self, time: Time) -> Time {
        Time((time.0 - time.0 % self.length).saturating_add(self.length))
    }

    pub(super) fn start(self, index: usize) -> Time {
        Time(self.length.saturating_mul(index as u64))
    }
}

/// The item at `index`, after any that are missing have been made.
pub(super) fn reach<T>(items: &mut Vec<T>, index: usize, make: impl FnMut() -> T) -> &mut T {
    if items.len() <= index {
        items.resize_with(index + 1, make);
    }
    &mut items[index]
}
