//! The two ways of measuring: by observation, and by time.

use super::detail::Recorder;
use super::moments::Moments;
use super::{MonitorKind, Summary};
use crate::kernel::{Span, Time};

/// Observations, each with the same weight.
#[derive(Clone, Default)]
pub(crate) struct Samples {
    moments: Moments,
    /// Most waits are zero, so those are only counted until they are read.
    zeros: u64,
    last: f64,
    recorder: Option<Box<Recorder>>,
}

impl Samples {
    #[inline(always)]
    pub(crate) fn record(&mut self, value: f64, now: Time) {
        self.moments.add(value, 1.0);
        self.moments.touch(value);
        self.note(value, now);
    }

    #[inline(always)]
    pub(crate) fn record_zero(&mut self, now: Time) {
        self.zeros += 1;
        self.note(0.0, now);
    }

    #[inline(always)]
    pub(crate) fn record_since(&mut self, start: Time, now: Time) {
        self.record(Span::from_ticks(now.ticks() - start.ticks()).as_f64(), now);
    }

    #[inline(always)]
    fn note(&mut self, value: f64, now: Time) {
        self.last = value;
        if let Some(recorder) = &mut self.recorder {
            recorder.observe(value, now);
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.moments.weight() as u64 + self.zeros
    }

    pub(crate) fn keep_detail(&mut self, since: Time) {
        self.recorder.get_or_insert_with(|| Recorder::new(since));
    }

    pub(crate) fn reset(&mut self, now: Time) {
        let recorder = self.recorder.is_some().then(|| Recorder::new(now));
        *self = Self { recorder, ..Self::default() };
    }

    pub(crate) fn summary(&self, now: Time, is_time: bool) -> Summary {
        let mut moments = self.moments;
        if self.zeros > 0 {
            moments.add(0.0, self.zeros as f64);
            moments.touch(0.0);
        }
        Summary {
            is_time,
            count: self.count(),
            std_dev: moments.std_dev(1.0),
            current: moments.mean().map(|_| self.last),
            detail: self.recorder.clone().map(|recorder| recorder.finish(now)),
            ..Summary::of(MonitorKind::Tally, &moments)
        }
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
            recorder.hold(self.value, self.since, now, value);
        }
        self.moments.add(self.value, ticks_between(self.since, now));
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

#[inline(always)]
fn ticks_between(start: Time, end: Time) -> f64 {
    let ticks = end.ticks() - start.ticks();
    // A signed conversion is one instruction, and an unsigned one is five.
    match i64::try_from(ticks) {
        Ok(ticks) => ticks as f64,
        Err(_) => half_the_clock_or_more(ticks),
    }
}

#[cold]
fn half_the_clock_or_more(ticks: u64) -> f64 {
    ticks as f64
}
