//! Intervals that need not be symmetric, and the one in which a further value will fall.

use super::{Estimate, Moments, critical_value};
use serde::{Deserialize, Serialize};

/// A range of values, with both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interval {
    /// Its lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

impl Interval {
    /// Whether `value` lies in it.
    pub fn covers(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The fewest values whose ranks alone give a [prediction](Self::predicted) at this level.
    pub(crate) fn values_needed(confidence: f64) -> usize {
        (2.0 / (1.0 - confidence) - 1.0 - 1e-6).ceil() as usize
    }

    /// Where one more such value falls, with at least this chance. It takes two values or more.
    ///
    /// A further value is as likely to have one rank as any other, so ranks give an interval that holds for
    /// any distribution. With too few values for that, it goes by their mean and variance.
    pub(crate) fn predicted(values: &[f64], confidence: f64) -> Option<Self> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (count, &[least, .., greatest]) = (sorted.len(), &sorted[..]) else { return None };
        let rank = ((1.0 - confidence) / 2.0 * (count + 1) as f64 + 1e-9) as usize;
        if rank > 0 {
            return Some(Self { low: sorted[rank - 1], high: sorted[count - rank] });
        }
        let reach =
            critical_value(confidence, count as u64 - 1) * (1.0 + 1.0 / count as f64).sqrt();
        let if_normal = |values: &[f64]| {
            let moments = Moments::of(values);
            [-reach, reach].map(|it| moments.mean() + it * moments.variance().sqrt())
        };
        let [mut low, mut high] = if_normal(&sorted);
        if least >= 0.0 && least < greatest {
            // The cube roots of gamma values are near normal (Wilson and Hilferty, 1931).
            let roots = Vec::from_iter(sorted.iter().map(|it| it.cbrt()));
            (low, high) = (low.max(0.0), high.max(if_normal(&roots)[1].powi(3)));
        }
        if sorted.iter().all(|it| it.fract() == 0.0) {
            (low, high) = (low.round(), high.round());
        }
        Some(Self { low: low.min(least), high: high.max(greatest) })
    }

    /// Wide enough for an estimate's own interval too.
    pub(crate) fn with(self, estimate: Option<Estimate>) -> Self {
        let Some(Estimate { mean, half_width, .. }) = estimate else { return self };
        let width = half_width.unwrap_or(0.0);
        Self { low: self.low.min(mean - width), high: self.high.max(mean + width) }
    }

    /// The part of it that a share can take.
    pub(crate) fn of_share(self) -> Self {
        Self { low: self.low.max(0.0), high: self.high.min(1.0) }
    }

    #[doc(hidden)]
    pub fn times(self, factor: f64) -> Self {
        Self { low: self.low * factor, high: self.high * factor }
    }

    /// A number, to the place of the third figure of its width. A range of whole numbers has no decimals.
    #[doc(hidden)]
    pub fn rounded(self, value: f64) -> String {
        let width = self.high - self.low;
        let size = if width > 1e-12 * self.high.abs() { width } else { value.abs() / 10.0 };
        let places = (2.0 - size.log10().floor()).max(0.0);
        match () {
            _ if value.abs() >= 1e15 => format!("{value:.3e}"),
            _ if [self.low, self.high, value].iter().all(|it| it.fract() == 0.0)
                || value == 0.0 =>
            {
                format!("{}", value + 0.0)
            }
            _ if places > 9.0 => format!("{value:.3e}"),
            _ => format!("{value:.*}", places as usize),
        }
    }
}

impl std::fmt::Display for Interval {
    /// Such as `18 to 23`.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} to {}", self.rounded(self.low), self.rounded(self.high))
    }
}
