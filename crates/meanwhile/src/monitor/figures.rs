//! The basic figures of a tally, of one of its classes, or of one period of any monitor.

use super::moments::{Moments, ticks_between};
use super::{MonitorKind, Summary};
use crate::time::{TICKS_PER_UNIT, Time};

#[derive(Clone, Default)]
pub(super) struct Figures {
    moments: Moments,
    /// A plain sum, so that it is exact for whole numbers.
    total: f64,
    last: f64,
}

impl Figures {
    #[inline]
    pub(super) fn observe(&mut self, value: f64) {
        self.moments.add(value, 1.0);
        self.touch(value);
        self.total += value;
    }

    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        self.moments.add(value, ticks_between(start, end));
        self.touch(value);
    }

    /// Counts a value towards the extremes alone.
    #[inline]
    pub(super) fn touch(&mut self, value: f64) {
        self.moments.touch(value);
        self.last = value;
    }

    pub(super) fn count(&self) -> u64 {
        self.moments.weight() as u64
    }

    pub(super) fn summary(&self, kind: MonitorKind, is_time: bool) -> Summary {
        let current = self.moments.extremes().map(|_| self.last);
        let summary = Summary { is_time, current, ..Summary::of(kind, &self.moments) };
        if kind == MonitorKind::Level {
            let weight = self.moments.weight() / TICKS_PER_UNIT as f64;
            return Summary { std_dev: self.moments.std_dev(0.0), weight, ..summary };
        }
        let (count, total, std_dev) = (self.count(), self.total, self.moments.std_dev(1.0));
        let is_exact = count > 0 && total.fract() == 0.0 && total.abs() < (1_u64 << 53) as f64;
        let mean = match self.moments.extremes() {
            Some((min, max)) if is_exact => Some((total / count as f64).clamp(min, max)),
            _ => summary.mean,
        };
        Summary { count, weight: count as f64, total, mean, std_dev, ..summary }
    }
}
