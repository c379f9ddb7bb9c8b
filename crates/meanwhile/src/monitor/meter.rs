//! What the registry needs of anything that measures.

use super::{Monitor, Place, Readings};
use crate::time::Time;

/// The statistics that go by one name. They outlive whatever feeds them.
pub(crate) trait Meter: 'static {
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor));

    fn read(&self, readings: &mut Readings);

    /// Its counters and totals, in the order in which it reads them.
    fn counts(&self, _now: Time, _each: &mut dyn FnMut(Count)) {}

    /// Resets what it keeps besides its monitors, which are reset next.
    fn reset(&self, _now: Time) {}

    /// Likewise, as the doors close.
    fn close(&self, _now: Time) {}
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    /// It builds up, so a period has its rise.
    Sum(f64),
    /// A period has its last value.
    State(f64),
}
