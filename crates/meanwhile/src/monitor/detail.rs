//! Quantiles, a histogram and a time series, each in bounded memory.

use super::histogram::Histogram;
use super::series::Series;
use super::{Bin, Point};
use crate::kernel::Time;
use sketches_ddsketch::{Config, DDSketch};
use std::fmt;

const SKETCH_BINS: u32 = 4_096;
const SKETCH_ZERO_BELOW: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct Recorder {
    sketch: DDSketch,
    histogram: Histogram,
    series: Series,
    all_whole: bool,
}

impl Recorder {
    pub(super) fn new(since: Time) -> Box<Self> {
        let config = Config::new(Detail::QUANTILE_ERROR, SKETCH_BINS, SKETCH_ZERO_BELOW);
        let (sketch, series) = (DDSketch::new(config), Series::new(since));
        Box::new(Self { sketch, histogram: Histogram::default(), series, all_whole: true })
    }

    #[inline(never)]
    pub(super) fn observe(&mut self, value: f64, now: Time) {
        self.weigh(value, 1);
        self.series.add(value, now, 1.0);
    }

    /// A level was `value` from `start` to `end`, and then became `next`.
    #[inline(never)]
    pub(super) fn hold(&mut self, value: f64, start: Time, end: Time, next: f64) {
        if end > start {
            self.weigh(value, (end - start).ticks());
            self.series.hold(value, start, end);
        }
        self.series.add(next, end, 0.0);
    }

    fn weigh(&mut self, value: f64, weight: u64) {
        self.sketch.add_with_count(value, weight);
        self.histogram.add(value, weight);
        self.all_whole &= value as i64 as f64 == value;
    }

    pub(super) fn finish(self, now: Time) -> Detail {
        Detail {
            histogram: self.histogram.bins(self.all_whole),
            series: self.series.points(now),
            sketch: self.sketch,
            all_whole: self.all_whole,
        }
    }
}

/// The shape of a monitor's data, and its course over time. A level's values are weighted by how
/// long they held.
#[derive(Clone)]
pub struct Detail {
    sketch: DDSketch,
    all_whole: bool,
    histogram: Vec<Bin>,
    series: Vec<Point>,
}

impl Detail {
    /// A quantile is within this share of its true value: 1%. That holds for magnitudes from 1e-9
    /// (smaller ones count as zero) over a range of 35 powers of ten.
    pub const QUANTILE_ERROR: f64 = 0.01;

    /// The value below which this share of the data lies: 0.5 for the median. `None` if there is no
    /// data, or if `share` is not from 0 to 1.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let estimate = self.sketch.quantile(share).ok()??;
        let estimate = estimate.clamp(self.sketch.min()?, self.sketch.max()?);
        let is_exact = self.all_whole && estimate.abs() * Self::QUANTILE_ERROR < 0.45;
        Some(if is_exact { estimate.round() } else { estimate })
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

impl PartialEq for Detail {
    fn eq(&self, other: &Self) -> bool {
        self.histogram == other.histogram
            && self.series == other.series
            && self.sketch.to_java_bytes() == other.sketch.to_java_bytes()
    }
}

impl fmt::Debug for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detail").field("median", &self.quantile(0.5)).finish_non_exhaustive()
    }
}
