//! Quantiles, a histogram and a time series, each in bounded memory.

use super::quantiles::Quantiles;
use super::series::Series;
use super::{Bin, Point};
use crate::time::Time;
use std::fmt;
use std::sync::OnceLock;

/// The shape of a monitor's data, and its course over time. A level's values are weighted by how
/// long they held.
#[derive(Clone)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(into = "Stored", from = "Stored"))]
pub struct Detail {
    // Boxed, since every summary has room for one and few have one.
    shape: Box<Spread>,
    course: Option<Box<Course>>,
}

#[derive(Clone, PartialEq)]
struct Spread {
    quantiles: Quantiles,
    histogram: Vec<Bin>,
}

/// A series as it was when read. Few readers want its points, so they are made on demand.
#[derive(Clone)]
struct Course {
    series: Series,
    now: Time,
    points: OnceLock<Vec<Point>>,
}

/// A detail as it is serialised.
#[cfg(feature = "serde-traits")]
#[derive(serde::Serialize, serde::Deserialize)]
struct Stored {
    quantiles: Quantiles,
    histogram: Vec<Bin>,
    series: Vec<Point>,
}

#[cfg(feature = "serde-traits")]
impl From<Detail> for Stored {
    fn from(detail: Detail) -> Self {
        let (series, Spread { quantiles, histogram }) = (detail.series().to_vec(), *detail.shape);
        Self { quantiles, histogram, series }
    }
}

#[cfg(feature = "serde-traits")]
impl From<Stored> for Detail {
    fn from(Stored { quantiles, histogram, series }: Stored) -> Self {
        let course =
            Course { series: Series::new(Time::ZERO), now: Time::ZERO, points: series.into() };
        Self { course: Some(Box::new(course)), ..Self::new(quantiles, histogram) }
    }
}

impl Detail {
    /// A quantile is never below its true value, and is above it by at most this share: 1%.
    pub const QUANTILE_ERROR: f64 = 0.01;

    /// The quantile by nearest rank: a value that was seen, with at least this share of the data at or
    /// below it. 0.5 gives the median. `None` if there is no data, or if `share` is not from 0 to 1.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        self.shape.quantiles.at(share)
    }

    /// What the quantiles are taken from: values that were seen, in order, each with the share of the
    /// data that lies above the one before and no higher than itself.
    pub fn distribution(&self) -> impl Iterator<Item = (f64, f64)> {
        self.shape.quantiles.shares()
    }

    pub(super) fn new(quantiles: Quantiles, histogram: Vec<Bin>) -> Self {
        Self { shape: Box::new(Spread { quantiles, histogram }), course: None }
    }

    pub(super) fn add_series(&mut self, series: Series, now: Time) {
        self.course = Some(Box::new(Course { series, now, points: OnceLock::new() }));
    }

    /// At most 64 bins of one width, from the least value to the greatest. Their shares are exact.
    pub fn histogram(&self) -> &[Bin] {
        &self.shape.histogram
    }

    /// At most 1,024 stretches of time of one length, in order, leaving out those with no data.
    /// Each keeps its extremes, so no peak is lost. A period has none.
    pub fn series(&self) -> &[Point] {
        let Some(Course { series, now, points }) = self.course.as_deref() else { return &[] };
        points.get_or_init(|| series.points(*now))
    }
}

impl PartialEq for Detail {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.series() == other.series()
    }
}

impl fmt::Debug for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detail").field("median", &self.quantile(0.5)).finish_non_exhaustive()
    }
}
