//! The two ways of measuring: by observation, and by time.

use super::detail::Recorder;
use super::moments::Moments;
use super::{MonitorKind, Summary};
use crate::kernel::{TICKS_PER_UNIT, Time};

/// Observations, each with the same weight.
#[derive(Clone, Default)]
pub(crate) struct Samples {
    moments: Moments,
    recorder: Option<Box<Recorder>>,
}

impl Samples {
    #[inline(always)]
    pub(crate) fn record(&mut self, value: f64, now: Time) {
        self.add(value, || value, now);
    }

    #[inline(always)]
    fn add(&mut self, value: f64, as_reported: impl FnOnce() -> f64, now: Time) {
        self.moments.add(value, 1.0);
        self.moments.touch(value);
        if let Some(recorder) = &mut self.recorder {
            std::hint::cold_path();
            recorder.observe(as_reported(), now);
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.moments.weight() as u64
    }

    pub(crate) fn is_detailed(&self) -> bool {
        self.recorder.is_some()
    }

    pub(crate) fn keep_detail(&mut self, since: Time) {
        self.recorder.get_or_insert_with(|| Recorder::new(since));
    }

    pub(crate) fn reset(&mut self, now: Time) {
        *self =
            Self { recorder: self.is_detailed().then(|| Recorder::new(now)), ..Self::default() };
    }

    pub(crate) fn summary(&self, now: Time) -> Summary {
        Summary {
            count: self.count(),
            std_dev: self.moments.std_dev(1.0),
            detail: self.recorder.clone().map(|recorder| recorder.finish(now)),
            ..Summary::of(MonitorKind::Tally, &self.moments)
        }
    }
}

/// Spans as observations. They are kept in ticks until they are read, which saves a division.
#[derive(Clone, Default)]
pub(crate) struct Spans {
    pub(crate) samples: Samples,
    /// Those known to be zero are only counted.
    zeros: u64,
}

impl Spans {
    #[inline(always)]
    pub(crate) fn record(&mut self, start: Time, now: Time) {
        self.samples.add(ticks_between(start, now), || (now - start).as_f64(), now);
    }

    #[inline(always)]
    pub(crate) fn record_zero(&mut self, now: Time) {
        self.zeros += 1;
        if let Some(recorder) = &mut self.samples.recorder {
            std::hint::cold_path();
            recorder.observe(0.0, now);
        }
    }

    pub(crate) fn reset(&mut self, now: Time) {
        self.samples.reset(now);
        self.zeros = 0;
    }

    /// With `zeros` more observations of no time at all.
    pub(crate) fn summary(&self, now: Time, zeros: u64) -> Summary {
        let (mut samples, zeros) = (self.samples.clone(), self.zeros + zeros);
        if zeros > 0 {
            samples.moments.add(0.0, zeros as f64);
            samples.moments.touch(0.0);
        }
        let summary = samples.summary(now);
        let [mean, std_dev, min, max] = [summary.mean, summary.std_dev, summary.min, summary.max]
            .map(|ticks| ticks.map(|ticks| ticks / TICKS_PER_UNIT as f64));
        Summary { is_time: true, mean, std_dev, min, max, ..summary }
    }
}

/// A value that holds until it changes, weighted by how long it holds.
#[derive(Clone)]
pub(crate) struct Gauge {
    value: f64,
    since: Time,
    changes: u64,
    moments: Moments,
    recorder: Option<Box<Recorder>>,
    /// The part of `value` that things now dropped left behind.
    abandoned: f64,
}

impl Gauge {
    pub(crate) fn new(since: Time) -> Self {
        let moments = Moments::default();
        Self { value: 0.0, since, changes: 0, moments, recorder: None, abandoned: 0.0 }
            .with_value_counted()
    }

    fn with_value_counted(mut self) -> Self {
        self.moments.touch(self.value);
        self
    }

    #[inline(always)]
    pub(crate) fn value(&self) -> f64 {
        self.value
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, value: f64, now: Time) {
        if let Some(recorder) = &mut self.recorder {
            std::hint::cold_path();
            recorder.hold(self.value, self.since, now, value);
        }
        if now != self.since {
            self.moments.add(self.value, ticks_between(self.since, now));
        }
        self.moments.touch(value);
        (self.value, self.since) = (value, now);
        self.changes += 1;
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, change: f64, now: Time) {
        self.set(self.value + change, now);
    }

    /// [`Self::set`], except that a zero that has held for no time is forgotten.
    pub(crate) fn start_or_set(&mut self, value: f64, now: Time) {
        if self.changes == 0 && self.since == now && self.value == 0.0 {
            self.value = value;
            self.reset(now);
            self.changes = 1;
        } else {
            self.set(value, now);
        }
    }

    /// Adds what a new thing of this name starts with, in place of what dropped ones ended with.
    /// Until then that stays, since a model often lets go of a resource before its run ends.
    pub(crate) fn join(&mut self, amount: f64, now: Time) {
        let value = self.value - std::mem::take(&mut self.abandoned) + amount;
        self.start_or_set(value, now);
    }

    pub(crate) fn abandon(&mut self, amount: f64) {
        self.abandoned += amount;
    }

    pub(crate) fn keep_detail(&mut self) {
        self.recorder.get_or_insert_with(|| Recorder::new(self.since));
    }

    pub(crate) fn reset(&mut self, now: Time) {
        let recorder = self.recorder.is_some().then(|| Recorder::new(now));
        let (value, abandoned) = (self.value, self.abandoned);
        let moments = Moments::default();
        *self = Self { value, since: now, changes: 0, moments, recorder, abandoned }
            .with_value_counted();
    }

    pub(crate) fn summary(&self, now: Time) -> Summary {
        let mut up_to_now = self.clone();
        up_to_now.set(self.value, now);
        Summary {
            count: self.changes,
            std_dev: up_to_now.moments.std_dev(0.0),
            current: Some(self.value),
            detail: up_to_now.recorder.map(|recorder| recorder.finish(now)),
            ..Summary::of(MonitorKind::Level, &up_to_now.moments)
        }
    }
}

/// The ticks from `start` to `end`.
#[inline(always)]
fn ticks_between(start: Time, end: Time) -> f64 {
    #[cold]
    fn late_in_the_clock(ticks: u64) -> f64 {
        ticks as f64
    }
    // A signed conversion is one instruction, and an unsigned one is six.
    let ticks = end.ticks() - start.ticks();
    if end.ticks() >> 63 == 0 { ticks as i64 as f64 } else { late_in_the_clock(ticks) }
}
