//! How a run is cut into periods.

use crate::misuse::invalid;
use crate::time::{ExactSpan, Time};

/// The most periods that a run, or its cycle, can have.
pub const MAX_PERIODS: usize = 2_500;

/// Each edge is rounded to ticks by itself, so that six periods of ten minutes end on the hour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Periods {
    length: ExactSpan,
    /// How many make a cycle, if they are folded over one.
    pub(super) cycle: Option<u64>,
}

impl Periods {
    #[track_caller]
    pub(crate) fn new(length: ExactSpan, cycle: Option<ExactSpan>) -> Self {
        let (ticks, cycle_ticks) = (length.times(1), cycle.map(|cycle| cycle.times(1)));
        let count = cycle_ticks.map(|cycle| cycle.saturating_add(ticks / 2) / ticks.max(1));
        // The length may have been rounded before it was given.
        let is_whole = |(count, cycle): (u64, u64)| {
            (1..=MAX_PERIODS as u64).contains(&count)
                && length.times(count).abs_diff(cycle) <= count
        };
        if ticks == 0 || !count.zip(cycle_ticks).is_none_or(is_whole) {
            invalid(format!(
                "a period must be longer than zero, and a cycle a whole number of periods, up to {MAX_PERIODS}"
            ));
        }
        let length = cycle.zip(count).map_or(length, |(cycle, count)| cycle.divided_by(count));
        Self { length, cycle: count }
    }

    /// Past the limit the run has failed, and the last takes the rest.
    pub(super) fn index(self, time: Time) -> usize {
        let count = self.length.count_in(time.0);
        self.cycle.map_or(count, |cycle| count % cycle).min(MAX_PERIODS as u64) as usize
    }

    /// The end of the period that `time` is in.
    pub(super) fn end(self, time: Time) -> Time {
        Time(self.length.times(self.length.count_in(time.0).saturating_add(1)))
    }

    pub(super) fn start(self, index: usize) -> Time {
        Time(self.length.times(index as u64))
    }
}

/// The item at `index`, after any that are missing have been made.
pub(super) fn reach<T>(items: &mut Vec<T>, index: usize, make: impl FnMut() -> T) -> &mut T {
    if items.len() <= index {
        items.resize_with(index + 1, make);
    }
    &mut items[index]
}
