//! Means with confidence intervals.

use crate::base::{Error, Result, percent};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};
use std::borrow::Borrow;
use std::cell::Cell;

/// Above this many degrees of freedom, the inverse of Student's t loses digits and a series for it
/// is exact to twelve.
const MANY_DEGREES: u64 = 10_000;

/// A mean, and how far from the truth it may be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the values.
    pub mean: f64,
    /// The confidence interval is the mean plus or minus this. One value gives no interval.
    pub half_width: Option<f64>,
    /// How many values there were.
    pub n: u64,
}

impl Estimate {
    /// The mean of independent values, with Student's interval at a level such as 0.95.
    ///
    /// ```
    /// let estimate = meanwhile_study::Estimate::from_samples([9.0, 10.0, 11.0], 0.95)?;
    /// assert_eq!(format!("{} ± {:.2}", estimate.mean, estimate.half_width.unwrap()), "10 ± 2.48");
    /// # Ok::<(), meanwhile_study::Error>(())
    /// ```
    ///
    /// Take one value from each replication. The waits within one run are not independent.
    ///
    /// # Errors
    /// If there are no values, one is not finite, or `confidence` is not from 0.5 to 0.9999.
    pub fn from_samples(
        values: impl IntoIterator<Item = impl Borrow<f64>>,
        confidence: f64,
    ) -> Result<Self, Error> {
        check_confidence(confidence)?;
        let mut moments = Moments::default();
        for value in values.into_iter().map(|it| *it.borrow()) {
            if !value.is_finite() {
                let place = moments.n + 1;
                return Err(Error::input(format!(
                    "sample {place} is {value}. Leave it out, or correct it"
                )));
            }
            moments.add(value);
        }
        moments
            .estimate(confidence)
            .ok_or_else(|| Error::input("an estimate needs one sample or more"))
    }

    /// Whether there is an interval, and `value` lies in it.
    pub fn covers(&self, value: f64) -> bool {
        self.half_width.is_some_and(|half_width| (value - self.mean).abs() <= half_width)
    }

    /// Whether there is an interval, and zero lies outside it.
    #[doc(hidden)]
    pub fn excludes_zero(&self) -> bool {
        self.half_width.is_some() && !self.covers(0.0)
    }

    /// The chance of a mean this far from zero, if the truth is zero. Values that are all zero test nothing.
    pub(crate) fn p_value(&self, confidence: f64) -> Option<f64> {
        let width = self.half_width.filter(|it| *it > 0.0 || self.mean != 0.0)?;
        let errors = critical_value(confidence, self.n - 1) * self.mean.abs() / width;
        Some(2.0 * StudentsT::new(0.0, 1.0, (self.n - 1) as f64).ok()?.sf(errors.min(1e150)))
    }

    pub(crate) fn json(estimate: Option<Self>) -> Value {
        json!({
            "mean": estimate.map(|estimate| estimate.mean),
            "half_width": estimate.and_then(|estimate| estimate.half_width),
            "n": estimate.map_or(0, |estimate| estimate.n),
        })
    }
}

/// A running mean and variance, by Welford's method.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    n: u64,
    mean: f64,
    squares: f64,
    cubes: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.n += 1;
        let step = value - self.mean;
        let (n, shift) = (self.n as f64, step / self.n as f64);
        self.cubes += step * shift * shift * (n - 1.0) * (n - 2.0) - 3.0 * shift * self.squares;
        self.mean += shift;
        self.squares += step * (value - self.mean);
    }

    /// The sum of squared distances from the mean.
    pub(crate) fn squares(&self) -> f64 {
        self.squares
    }

    /// How many such values Student's interval needs: by Cochran's rule, 25 times the square of their
    /// skewness, which a small sample is taken to understate. `None` if they are all the same.
    pub(crate) fn enough(&self) -> Option<f64> {
        let n = self.n as f64;
        let skewness = self.cubes / n / (self.squares / n).powf(1.5);
        let varies = (self.squares / n).sqrt() > 1e-12 * self.mean.abs();
        varies.then(|| 25.0 * (skewness.abs() + (6.0 / n).sqrt()).powi(2))
    }

    pub(crate) fn of(values: &[f64]) -> Self {
        let mut moments = Self::default();
        values.iter().for_each(|value| moments.add(*value));
        moments
    }

    /// Of the sample. What rounding alone leaves is none.
    pub(crate) fn variance(&self) -> f64 {
        let variance = self.squares / (self.n.max(2) - 1) as f64;
        if variance.sqrt() > 1e-12 * self.mean.abs() { variance } else { 0.0 }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.mean
    }

    pub(crate) fn count(&self) -> u64 {
        self.n
    }

    pub fn estimate(&self, confidence: f64) -> Option<Estimate> {
        let Self { n, mean, .. } = *self;
        let error = || (self.squares() / (n - 1) as f64 / n as f64).sqrt();
        let half_width = (n > 1).then(|| critical_value(confidence, n - 1) * error());
        (n > 0).then_some(Estimate { mean, half_width, n })
    }
}

/// The two-sided critical value of Student's t.
pub(crate) fn critical_value(confidence: f64, degrees: u64) -> f64 {
    thread_local! {
        /// It is slow to find, and most of a study's estimates want the same.
        static LAST: Cell<(f64, u64, f64)> = const { Cell::new((0.0, 0, 0.0)) };
    }
    if (LAST.get().0, LAST.get().1) != (confidence, degrees) {
        LAST.set((confidence, degrees, find_critical_value(confidence, degrees)));
    }
    LAST.get().2
}

/// The same for the longer side of the interval of `count` values that have this skewness (Willink, 2005).
pub(crate) fn skewed_critical_value(confidence: f64, count: u64, skewness: f64) -> f64 {
    let (usual, a) =
        (critical_value(confidence, count - 1), skewness.abs() / 6.0 / (count as f64).sqrt());
    if a < 1e-9 {
        return usual;
    }
    (1.0 - (1.0 - 6.0 * a * (usual + a)).cbrt()) / (2.0 * a)
}

fn find_critical_value(confidence: f64, degrees: u64) -> f64 {
    let (share, v) = (0.5 + confidence / 2.0, degrees as f64);
    if degrees <= MANY_DEGREES {
        return StudentsT::new(0.0, 1.0, v).expect("there is a degree").inverse_cdf(share);
    }
    // Abramowitz and Stegun, 26.7.5.
    let z = Normal::standard().inverse_cdf(share);
    z + (z.powi(3) + z) / (4.0 * v)
        + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * v * v)
}

pub(crate) fn check_confidence(confidence: f64) -> Result<()> {
    if (0.5..=0.9999).contains(&confidence) {
        return Ok(());
    }
    Err(Error::input(format!(
        "a confidence level must be from 50% to 99.99%, not {}. The usual one is 95%, or 0.95",
        percent(confidence)
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_are_those_of_the_printed_tables() {
        let table = [
            (0.95, 1, 12.706),
            (0.95, 9, 2.262),
            (0.99, 4, 4.604),
            (0.90, 30, 1.697),
            (0.999, 2, 31.599),
            (0.95, 1_000, 1.962),
            (0.95, 5_000_000, 1.960),
        ];
        for (confidence, degrees, value) in table {
            assert!((critical_value(confidence, degrees) - value).abs() < 5e-4, "{degrees}");
        }
        let [below, above] = [MANY_DEGREES, MANY_DEGREES + 1].map(|v| critical_value(0.95, v));
        assert!((below - above).abs() < 1e-7, "{below} {above}");
    }

    #[test]
    fn an_interval_needs_two_values() {
        for (values, level) in [(&[][..], 0.95), (&[1.0, f64::NAN], 0.95), (&[1.0, 2.0], 95.0)] {
            assert!(Estimate::from_samples(values, level).is_err());
        }
        assert_eq!(
            Estimate::from_samples([4.0], 0.95).unwrap(),
            Estimate { mean: 4.0, half_width: None, n: 1 }
        );
        let estimate = Estimate::from_samples([1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0], 0.95).unwrap();
        assert_eq!(estimate.mean, 1e9 + 2.0);
        assert!((estimate.half_width.unwrap() - 4.3027 / 3_f64.sqrt()).abs() < 1e-4);
    }
}
