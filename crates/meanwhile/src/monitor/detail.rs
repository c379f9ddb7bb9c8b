//! Quantiles, a histogram and a time series, each in bounded memory.

use super::histogram::Histogram;
use super::quantiles::{Quantiles, Sketch};
use super::series::Series;
use super::{Bin, Point};
use crate::time::Time;
use std::fmt;

#[derive(Clone)]
pub(super) struct Recorder {
    sketch: Sketch,
    histogram: Histogram,
    pub(super) series: Series,
    all_whole: bool,
}

impl Recorder {
    pub(super) fn new(since: Time) -> Box<Self> {
        let (sketch, histogram) = Default::default();
        Box::new(Self { sketch, histogram, series: Series::new(since), all_whole: true })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn observe(&mut self, value: f64, now: Time) {
        self.weigh(value, 1);
        self.series.add(value, now, 1.0);
    }

    /// A level was `value` from `start` to a later `end`.
    #[cold]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time) {
        self.weigh(value, end.0 - start.0);
        self.series.hold(value, start, end);
    }

    #[inline]
    pub(super) fn weigh(&mut self, value: f64, weight: u64) {
        self.sketch.add(value, weight);
        self.histogram.add(value, weight);
        self.all_whole = self.all_whole && value as i64 as f64 == value;
    }

    pub(super) fn detail(&self, now: Time) -> Detail {
        Detail {
            quantiles: self.sketch.quantiles(),
            histogram: self.histogram.clone().bins(self.all_whole),
            series: self.series.points(now),
        }
    }
}

/// The shape of a monitor's data, and its course over time. A level's values are weighted by how
/// long they held.
#[derive(Clone, PartialEq)]
pub struct Detail {
    quantiles: Quantiles,
    histogram: Vec<Bin>,
    series: Vec<Point>,
}

impl Detail {
    /// A quantile is never below its true value, and is above it by at most this share: 1%.
    pub const QUANTILE_ERROR: f64 = 0.01;

    /// The quantile by nearest rank: a value that was seen, with at least this share of the data at or
    /// below it. 0.5 gives the median. `None` if there is no data, or if `share` is not from 0 to 1.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        self.quantiles.at(share)
    }

    /// This course over time, with the shape of the data as it was `then`.
    pub(super) fn stopped_at(self, then: Option<&Self>) -> Self {
        let empty = || Recorder::new(Time::ZERO).detail(Time::ZERO);
        Self { series: self.series, ..then.cloned().unwrap_or_else(empty) }
    }

    /// At most 64 bins of one width, from the least value to the greatest. Their shares are exact.
    pub fn histogram(&self) -> &[Bin] {
        &self.histogram
    }

    /// At most 1,024 stretches of time of one length, in order, leaving out those with no data.
    /// Each keeps its extremes, so no peak is lost.
    pub fn series(&self) -> &[Point] {
        &self.series
    }
}

impl fmt::Debug for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detail").field("median", &self.quantile(0.5)).finish_non_exhaustive()
    }
}
