//! What is behind the handles on a model's own monitors.

use super::{Count, Equip, Gauge, Meter, MonitorKind, Readings, Samples, Summary};
use crate::time::Time;
use std::cell::RefCell;

pub(super) struct Monitor<D> {
    pub(super) name: String,
    pub(super) data: D,
}

impl<D: Data> Monitor<D> {
    pub(super) fn summary(&self, now: Time) -> Summary {
        Summary { name: self.name.clone(), ..self.data.summary(now) }
    }
}

impl<D: Data> Meter for RefCell<Monitor<D>> {
    fn read(&self, readings: &mut Readings) {
        readings.own(self.borrow().summary(readings.now));
    }

    fn reset(&self, now: Time) {
        self.borrow_mut().data.reset(now);
    }

    fn equip(&self, now: Time, equip: &mut Equip<'_>) {
        self.borrow_mut().data.equip(now, equip);
    }

    fn counts(&self, _: Time, each: &mut dyn FnMut(Count)) {
        self.borrow().data.count().into_iter().for_each(|count| each(Count::Sum(count as f64)));
    }
}

pub(super) trait Data: 'static {
    fn new(since: Time) -> Self;
    fn summary(&self, now: Time) -> Summary;
    fn reset(&mut self, now: Time);
    fn equip(&mut self, now: Time, equip: &mut Equip<'_>);

    /// A counter's.
    fn count(&self) -> Option<u64> {
        None
    }
}

pub(super) struct Total {
    pub(super) count: u64,
    pub(super) over_time: Gauge,
}

impl Data for Total {
    fn new(since: Time) -> Self {
        Self { count: 0, over_time: Gauge::new(since) }
    }

    fn summary(&self, now: Time) -> Summary {
        let (kind, count, at_least) = (MonitorKind::Counter, self.count, Vec::new());
        Summary { kind, count, at_least, target: None, within: None, ..self.over_time.summary(now) }
    }

    fn reset(&mut self, now: Time) {
        self.count = 0;
        self.over_time.set(0.0, now);
        self.over_time.reset(now);
    }

    fn equip(&mut self, _: Time, equip: &mut Equip<'_>) {
        self.over_time.equip(|recorder, since| equip("", recorder, since));
    }

    fn count(&self) -> Option<u64> {
        Some(self.count)
    }
}

#[derive(Default)]
pub(super) struct Observations {
    pub(super) samples: Samples,
    pub(super) last: Option<f64>,
    pub(super) is_time: bool,
}

impl Data for Observations {
    fn new(_: Time) -> Self {
        Self::default()
    }

    fn summary(&self, now: Time) -> Summary {
        Summary { current: self.last, ..self.samples.summary(self.is_time, now) }
    }

    fn reset(&mut self, now: Time) {
        self.samples.reset(now);
        self.last = None;
    }

    fn equip(&mut self, now: Time, equip: &mut Equip<'_>) {
        equip("", self.samples.recorder(), now);
    }
}

pub(super) struct Held(pub(super) Gauge);

impl Data for Held {
    fn new(since: Time) -> Self {
        Self(Gauge::new(since))
    }

    fn summary(&self, now: Time) -> Summary {
        self.0.summary(now)
    }

    fn reset(&mut self, now: Time) {
        self.0.reset(now);
    }

    fn equip(&mut self, _: Time, equip: &mut Equip<'_>) {
        self.0.equip(|recorder, since| equip("", recorder, since));
    }
}
