//! What is kept, on request, of how data are spread: quantiles, a histogram and exact shares.

use super::histogram::Histogram;
use super::periods::reach;
use super::quantiles::Sketch;
use super::{Detail, MonitorKind, Summary};
use crate::time::{Span, billionths};

/// The greatest value for which a level gives the chance of being at or above it.
pub const MAX_AT_LEAST: usize = 2_000;

/// What a [`Shape`] is to keep. A monitor passes these on to its periods and its classes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Wishes {
    pub(super) has_detail: bool,
    /// Whether that was asked for by name, as against for every monitor.
    pub(super) wants_detail: bool,
    pub(super) target: Option<f64>,
    pub(super) wants_at_least: bool,
    /// Whether the values have been rounded to billionths, as times are. Then so is the target.
    pub(super) is_rounded: bool,
}

#[derive(Clone, Default)]
pub(super) struct Shape {
    wishes: Wishes,
    spread: Option<Box<(Sketch, Histogram)>>,
    /// The target, as values are held against it.
    limit: Option<f64>,
    /// The weight that has been held against that, and how much of it was within.
    judged: u64,
    within: u64,
    /// The ticks spent at or just above each whole number.
    ticks_at: Vec<u64>,
}

impl Shape {
    pub(super) fn new(wishes: Wishes) -> Self {
        let mut shape = Self::default();
        shape.follow(wishes);
        shape
    }

    pub(super) fn wishes(&self) -> Wishes {
        self.wishes
    }

    pub(super) fn follow(&mut self, wishes: Wishes) {
        if wishes.has_detail {
            self.spread.get_or_insert_default();
        }
        if wishes.target != self.wishes.target {
            (self.judged, self.within) = (0, 0);
        }
        self.limit = wishes.target.map(|target| match u64::try_from(billionths(target)) {
            Ok(ticks) if wishes.is_rounded && target > 0.0 => Span(ticks).as_f64(),
            _ => target,
        });
        self.wishes = wishes;
    }

    #[inline(always)]
    pub(super) fn weigh(&mut self, value: f64, weight: u64) {
        if let Some((sketch, histogram)) = self.spread.as_deref_mut() {
            sketch.add(value, weight);
            histogram.add(value, weight);
        }
        if let Some(limit) = self.limit {
            self.judged += weight;
            self.within += if value <= limit { weight } else { 0 };
        }
        if self.wishes.wants_at_least {
            *reach(&mut self.ticks_at, (value as usize).min(MAX_AT_LEAST), u64::default) += weight;
        }
    }

    /// Adds to its monitor's summary what it has kept.
    pub(super) fn complete(&self, summary: &mut Summary) {
        summary.wants_detail = self.wishes.wants_detail;
        summary.detail = (self.spread.as_deref())
            .map(|(sketch, histogram)| Detail::new(sketch.quantiles(), histogram.clone().bins()));
        summary.target = self.wishes.target;
        summary.within = (self.judged > 0).then(|| self.within as f64 / self.judged as f64);
        if summary.kind == MonitorKind::Level && self.wishes.wants_at_least {
            let total = self.ticks_at.iter().sum::<u64>();
            let mut above = total;
            let share_above = |ticks: &u64| {
                above -= ticks;
                above as f64 / total as f64
            };
            summary.at_least = self.ticks_at.iter().map(share_above).collect();
            summary.at_least.resize(self.ticks_at.len().max(2) - 1, 0.0);
        }
    }
}
