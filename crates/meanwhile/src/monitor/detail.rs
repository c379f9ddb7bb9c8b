//! Quantiles, a histogram and a time series, each in bounded memory.

use super::quantiles::Quantiles;
use super::{Bin, Point};
use std::fmt;

/// The shape of a monitor's data, and its course over time. A level's values are weighted by how
/// long they held.
#[derive(Clone, PartialEq)]
pub struct Detail {
    pub(super) quantiles: Quantiles,
    pub(super) histogram: Vec<Bin>,
    pub(super) series: Vec<Point>,
}

impl Detail {
    /// A quantile is never below its true value, and is above it by at most this share: 1%.
    pub const QUANTILE_ERROR: f64 = 0.01;

    /// The quantile by nearest rank: a value that was seen, with at least this share of the data at or
    /// below it. 0.5 gives the median. `None` if there is no data, or if `share` is not from 0 to 1.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        self.quantiles.at(share)
    }

    /// What the quantiles are taken from: values that were seen, in order, each with the share of the
    /// data that lies above the one before and no higher than itself.
    pub fn distribution(&self) -> impl Iterator<Item = (f64, f64)> {
        self.quantiles.shares()
    }

    pub(super) fn of(quantiles: Quantiles) -> Self {
        Self { quantiles, histogram: Vec::new(), series: Vec::new() }
    }

    /// This course over time, with the shape of the data as it was `then`.
    pub(super) fn stopped_at(self, then: Option<&Self>) -> Self {
        let empty = || Self::of(Quantiles::default());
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
