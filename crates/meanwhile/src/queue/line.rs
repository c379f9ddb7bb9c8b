//! One line of waiting requests.

use super::meter::LineMeter;
use super::{Key, Sorted};
use crate::kernel::Time;
use crate::monitor::Shared;
use std::cell::Cell;
use std::rc::Rc;

/// No request blocks the line.
pub(super) const OPEN: Key = (u64::MAX, u64::MAX);

pub(super) struct Line {
    pub(super) order: Sorted<u32>,
    /// The first request that those behind it may not pass.
    pub(super) blocker: Key,
    meter: Option<Shared<LineMeter>>,
    /// `None` if a request that passes straight through needs more than counting.
    pub(super) passed_through: Option<Rc<Cell<u64>>>,
}

impl Line {
    pub(super) fn new(meter: Option<Shared<LineMeter>>) -> Self {
        let passed_through = match meter.as_ref().map(|meter| meter.borrow()) {
            Some(meter) => {
                (!meter.waits.samples.is_detailed()).then(|| Rc::clone(&meter.passed_through))
            }
            None => Some(Rc::default()),
        };
        Self { order: Sorted::default(), blocker: OPEN, meter, passed_through }
    }

    #[inline(always)]
    pub(super) fn measure(&self, update: impl FnOnce(&mut LineMeter)) {
        if let Some(meter) = &self.meter {
            update(&mut meter.borrow_mut());
        }
    }

    #[inline(always)]
    pub(super) fn count_served_at_once(&self, now: Time, is_done: bool) {
        self.measure(
            #[inline(always)]
            |meter| {
                meter.counts.arrived += 1;
                meter.counts.done += u64::from(is_done);
                meter.waits.record_zero(now);
            },
        );
    }

    #[inline(always)]
    pub(super) fn join(&mut self, key: Key, id: u32, now: Time, is_new: bool) {
        self.order.insert(key, id);
        self.measure(
            #[inline(always)]
            |meter| {
                meter.counts.arrived += u64::from(is_new);
                meter.length.add(1.0, now);
            },
        );
    }

    /// `served_since` is when a request that has been met began to wait.
    #[inline(always)]
    pub(super) fn leave(&mut self, key: Key, now: Time, served_since: Option<Time>) {
        self.order.remove(key);
        self.measure(
            #[inline(always)]
            |meter| {
                meter.length.add(-1.0, now);
                if let Some(since) = served_since {
                    meter.waits.record(since, now);
                }
            },
        );
    }

    /// Returns whether `key` was the blocker.
    pub(super) fn unblock(&mut self, key: Key) -> bool {
        let was_blocker = self.blocker == key;
        if was_blocker {
            self.blocker = OPEN;
        }
        was_blocker
    }
}
