//! A length of time that need not be a whole number of ticks, such as ten minutes in hours.

use super::{IntoSpan, Span, TimeUnit};

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct ExactSpan {
    ticks: u64,
    /// What rounding took off, from -0.5 to 0.5.
    fraction: f64,
}

impl ExactSpan {
    /// `rounded` is `span` in ticks.
    pub(crate) fn new(span: impl IntoSpan, rounded: Span, unit: TimeUnit) -> Self {
        let ticks = rounded.0;
        let fraction = span.unrounded(unit).map_or(0.0, |exact| exact - ticks as f64);
        let is_noise = fraction.abs() <= 4.0 * f64::EPSILON * ticks as f64;
        Self { ticks, fraction: if is_noise { 0.0 } else { fraction } }
    }

    /// The nearest ticks to `count` of it, or the clock's end.
    pub(crate) fn times(self, count: u64) -> u64 {
        let rest = if count > 1 { (count as f64 * self.fraction).round() as i64 } else { 0 };
        self.ticks.checked_mul(count).map_or(u64::MAX, |ticks| ticks.saturating_add_signed(rest))
    }

    /// How many of it have ended by `ticks`. It must round to a tick or more.
    pub(crate) fn count_in(self, ticks: u64) -> u64 {
        if self.fraction == 0.0 {
            return ticks / self.ticks;
        }
        let mut count = (ticks as f64 / (self.ticks as f64 + self.fraction)) as u64 + 1;
        while self.times(count) > ticks {
            count -= 1;
        }
        count
    }

    pub(crate) fn divided_by(self, count: u64) -> Self {
        let rest = ((self.ticks % count) as f64 + self.fraction) / count as f64;
        let carry = u64::from(rest >= 0.5);
        Self { ticks: self.ticks / count + carry, fraction: rest - carry as f64 }
    }
}
