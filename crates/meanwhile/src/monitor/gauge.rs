//! Measuring by time: a value holds until it changes, and is weighted by how long it held.

use super::moments::{Moments, ticks_between};
use super::{MonitorKind, Recorder, Summary};
use crate::time::{TICKS_PER_UNIT, Time};

/// Any number over time. Its extremes are of the values that held for some time or hold now, and of
/// those that it is [shown](Self::show).
#[derive(Clone, Default)]
pub(crate) struct Gauge {
    pub(super) value: f64,
    pub(super) since: Time,
    pub(super) changes: u64,
    pub(super) moments: Moments,
    pub(super) recorder: Option<Box<Recorder>>,
}

impl Gauge {
    pub(crate) fn new(since: Time) -> Self {
        Self { since, ..Self::default() }
    }

    #[inline]
    pub(crate) fn value(&self) -> f64 {
        self.value
    }

    #[inline]
    pub(crate) fn set(&mut self, value: f64, now: Time) {
        if now != self.since {
            self.hold(self.value, self.since, now);
        }
        (self.value, self.since) = (value, now);
        self.changes += 1;
    }

    #[inline]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        self.moments.add(value, ticks_between(start, end));
        self.moments.touch(value);
        if let Some(recorder) = &mut self.recorder {
            recorder.hold(value, start, end);
        }
    }

    /// [`Self::set`], for a model's own level. The value that this ends counts towards the extremes
    /// even if it held for no time, unless it is the zero that the level began with.
    #[inline]
    pub(crate) fn show(&mut self, value: f64, now: Time) {
        if now == self.since && (self.changes > 0 || self.value != 0.0) {
            self.touch_present();
        }
        self.set(value, now);
    }

    #[inline]
    pub(crate) fn touch_present(&mut self) {
        self.moments.touch(self.value);
        if let Some(recorder) = &mut self.recorder {
            recorder.touch(self.value, self.since, 0.0);
        }
    }

    #[inline]
    pub(crate) fn has_recorder(&self) -> bool {
        self.recorder.is_some()
    }

    pub(crate) fn equip(&mut self, equip: impl FnOnce(&mut Recorder, Time)) {
        equip(self.recorder.get_or_insert_default(), self.since);
    }

    pub(crate) fn reset(&mut self, now: Time) {
        *self = Self { value: self.value, recorder: self.recorder.take(), ..Self::new(now) };
        self.recorder.iter_mut().for_each(|recorder| recorder.reset(now));
    }

    pub(crate) fn summary(&self, now: Time) -> Summary {
        self.clone().into_summary(now)
    }

    pub(super) fn into_summary(mut self, now: Time) -> Summary {
        let count = self.changes;
        self.set(self.value, now);
        self.touch_present();
        Summary {
            count,
            std_dev: self.moments.std_dev(0.0),
            current: Some(self.value),
            weight: self.moments.weight() / TICKS_PER_UNIT as f64,
            ..Summary::of(MonitorKind::Level, &self.moments)
        }
        .completed(self.recorder.as_deref(), now)
    }
}
