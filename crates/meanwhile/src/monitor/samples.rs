//! Measuring by observation.

use super::detail::Recorder;
use super::moments::Moments;
use super::{MonitorKind, Summary};
use crate::time::Time;

/// Observations, each with the same weight.
#[derive(Clone, Default)]
pub(crate) struct Samples {
    moments: Moments,
    /// A plain sum, so that it is exact for whole numbers.
    total: f64,
    recorder: Option<Box<Recorder>>,
}

impl Samples {
    #[inline]
    pub(crate) fn record(&mut self, value: f64, now: Time) {
        self.moments.add(value, 1.0);
        self.moments.touch(value);
        self.total += value;
        if let Some(recorder) = &mut self.recorder {
            recorder.observe(value, now);
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.moments.weight() as u64
    }

    pub(crate) fn keep_detail(&mut self, since: Time) {
        self.recorder.get_or_insert_with(|| Recorder::new(since));
    }

    pub(crate) fn reset(&mut self, now: Time) {
        *self = Self {
            recorder: self.recorder.as_ref().map(|_| Recorder::new(now)),
            ..Self::default()
        };
    }

    pub(crate) fn summary(&self, now: Time) -> Summary {
        let detail = self.recorder.as_ref().map(|recorder| recorder.detail(now));
        let summary = Summary::of(MonitorKind::Tally, &self.moments);
        let (count, total) = (self.count(), self.total);
        let is_exact = count > 0 && total.fract() == 0.0 && total.abs() < (1_u64 << 53) as f64;
        let mean = match self.moments.extremes() {
            Some((min, max)) if is_exact => Some((total / count as f64).clamp(min, max)),
            _ => summary.mean,
        };
        Summary { count, total, mean, detail, std_dev: self.moments.std_dev(1.0), ..summary }
    }
}
