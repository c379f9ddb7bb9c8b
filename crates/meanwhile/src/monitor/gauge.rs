//! Measuring by time: a value holds until it changes, and is weighted by how long it held.

use super::moments::{Moments, ticks_between};
use super::{Monitor, MonitorKind, Query, Recorder, Summary};
use crate::time::{TICKS_PER_UNIT, Time};
use std::cell::RefCell;

/// Any number over time. Its extremes are of the values that held for some time or hold now, and of
/// those that it is [shown](Self::show).
#[derive(Clone)]
pub(crate) struct Gauge {
    pub(super) value: f64,
    pub(super) since: Time,
    pub(super) changes: u64,
    /// Only its series goes on past this.
    pub(super) closing: Time,
    pub(super) moments: Moments,
    pub(super) recorder: Option<Box<Recorder>>,
}

impl Gauge {
    pub(crate) fn new(since: Time) -> Self {
        let (closing, moments) = (Time::NEVER, Moments::default());
        Self { value: 0.0, since, changes: 0, closing, moments, recorder: None }
    }

    #[inline]
    pub(crate) fn set(&mut self, value: f64, now: Time) {
        self.hold(self.value, self.since, now);
        (self.value, self.since) = (value, now);
        self.changes += 1;
    }

    pub(crate) fn add(&mut self, change: f64, now: Time) {
        self.set(self.value + change, now);
    }

    #[inline]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        let measured = end.min(self.closing);
        if start < measured {
            self.moments.add(value, ticks_between(start, measured));
            self.moments.touch(value);
        }
        if let Some(recorder) = self.recorder.as_mut().filter(|_| start < end) {
            if start < measured {
                recorder.weigh(value, measured.0 - start.0);
            }
            recorder.follow_course(value, start, end, self.closing);
        }
    }

    /// [`Self::set`], for a model's own level. The value that this ends counts towards the extremes
    /// even if it held for no time, unless it is the zero that the level began with.
    #[inline]
    pub(super) fn show(&mut self, value: f64, now: Time) {
        if now == self.since && (self.changes > 0 || self.value != 0.0) {
            self.touch_present();
        }
        self.set(value, now);
    }

    #[inline]
    pub(super) fn touch_present(&mut self) {
        let is_open = self.since < self.closing;
        if is_open {
            self.moments.touch(self.value);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.touch(self.value, self.since, is_open);
        }
    }

    /// In the model's unit of time.
    pub(crate) fn integral(&self, now: Time) -> f64 {
        let present = ticks_between(self.since, now.min(self.closing).max(self.since));
        let earlier = self.moments.mean().unwrap_or(0.0) * self.moments.weight();
        (earlier + self.value * present) / TICKS_PER_UNIT as f64
    }

    pub(crate) fn has_recorder(&self) -> bool {
        self.recorder.is_some()
    }

    pub(crate) fn equip(&mut self, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        equip(self.recorder.get_or_insert_default(), self.since);
    }

    pub(crate) fn close(&mut self, time: Time) {
        self.closing = time;
    }

    pub(crate) fn reset(&mut self, now: Time) {
        (self.since, self.changes, self.moments) = (now, 0, Moments::default());
        self.recorder.iter_mut().for_each(|recorder| recorder.reset(now));
    }

    /// A copy of all that `query` needs.
    pub(super) fn copy_for(&self, query: &Query) -> Self {
        Self { recorder: self.recorder.as_ref().map(|it| Box::new(it.copy_for(query))), ..*self }
    }

    pub(crate) fn summary(&self, query: &Query) -> Summary {
        let mut copy = self.copy_for(query);
        copy.hold(self.value, self.since, query.now);
        copy.into_summary(query)
    }

    /// The present value must have been held up to now.
    pub(super) fn into_summary(mut self, query: &Query) -> Summary {
        let is_open = self.since < self.closing;
        if is_open {
            self.moments.touch(self.value);
        }
        let mut summary = Summary {
            count: self.changes,
            std_dev: self.moments.std_dev(0.0),
            current: Some(self.value),
            weight: self.moments.weight() / TICKS_PER_UNIT as f64,
            ..Summary::of(MonitorKind::Level, &self.moments)
        };
        if let Some(recorder) = &mut self.recorder {
            let is_new = self.since == query.now && self.changes > 0;
            recorder.touch(self.value, query.now, is_open && is_new);
            recorder.complete(&mut summary, query);
        }
        summary
    }
}

impl Monitor for RefCell<Gauge> {
    fn summary(&self, query: &Query) -> Summary {
        self.borrow().summary(query)
    }

    fn reset(&self, now: Time) {
        self.borrow_mut().reset(now);
    }

    fn close(&self, time: Time) {
        self.borrow_mut().close(time);
    }

    fn equip(&self, _: Time, equip: &mut dyn FnMut(&mut Recorder, Time)) {
        self.borrow_mut().equip(equip);
    }
}
