//! Measuring by observation.

use super::moments::{Moments, ticks_between};
use super::{MonitorKind, Recorder, Summary};
use crate::time::{TICKS_PER_UNIT, Time};

/// Observations, each with the same weight; or the values that a level held in one period.
#[derive(Clone, Default)]
pub(crate) struct Samples {
    moments: Moments,
    /// A plain sum, so that it is exact for whole numbers. For a level, its last value.
    total: f64,
    recorder: Option<Box<Recorder>>,
}

impl Samples {
    /// `began` is when what was observed did.
    #[inline]
    pub(crate) fn record(&mut self, value: f64, began: impl FnOnce() -> Time, now: Time) {
        self.moments.add(value, 1.0);
        self.moments.touch(value);
        self.total += value;
        if let Some(recorder) = &mut self.recorder {
            recorder.observe(value, now);
            if recorder.wishes.periods.is_some() {
                recorder.observe_in_period(value, began(), now);
            }
        }
    }

    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        self.moments.add(value, ticks_between(start, end));
        self.moments.touch(value);
        self.total = value;
        self.recorder.iter_mut().for_each(|recorder| recorder.hold(value, start, end));
    }

    pub(crate) fn count(&self) -> u64 {
        self.moments.weight() as u64
    }

    pub(super) fn recorder(&mut self) -> &mut Recorder {
        self.recorder.get_or_insert_default()
    }

    pub(crate) fn reset(&mut self, now: Time) {
        *self = Self { recorder: self.recorder.take(), ..Self::default() };
        self.recorder.iter_mut().for_each(|recorder| recorder.reset(now));
    }

    pub(crate) fn summary(&self, is_time: bool, now: Time) -> Summary {
        let summary = Summary::of(MonitorKind::Tally, &self.moments);
        let (count, total, std_dev) = (self.count(), self.total, self.moments.std_dev(1.0));
        let is_exact = count > 0 && total.fract() == 0.0 && total.abs() < (1_u64 << 53) as f64;
        let mean = match self.moments.extremes() {
            Some((min, max)) if is_exact => Some((total / count as f64).clamp(min, max)),
            _ => summary.mean,
        };
        let summary =
            Summary { is_time, count, weight: count as f64, total, mean, std_dev, ..summary };
        summary.completed(self.recorder.as_deref(), now)
    }

    pub(super) fn summary_of_level(&self, now: Time) -> Summary {
        let summary = Summary {
            std_dev: self.moments.std_dev(0.0),
            current: self.moments.mean().map(|_| self.total),
            weight: self.moments.weight() / TICKS_PER_UNIT as f64,
            ..Summary::of(MonitorKind::Level, &self.moments)
        };
        summary.completed(self.recorder.as_deref(), now)
    }
}
