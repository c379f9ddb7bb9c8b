//! A continuous distribution made from samples.

use std::fmt;
use std::sync::Arc;

use rand::distr::Distribution;
use rand::{Rng, RngExt};

/// The distribution of some samples, with the gaps between them filled in.
///
/// Each gap between neighbouring samples is equally likely, and a draw is uniform within its gap,
/// so no draw lies outside the samples' range. The least and greatest samples weigh half as much as
/// the others, so a long tail pulls the mean well below theirs: from 7 to 5.2 for 1, 1, 2, 2, 2, 3, 3, 4,
/// 7 and 45. To keep it, [`choose`](meanwhile::Stream::choose) among the samples. Clones share the samples.
///
/// ```
/// use meanwhile_study::data::Empirical;
///
/// let haircut = Empirical::new([30.0, 10.0, 14.0])?;
/// assert_eq!(haircut.quantile(0.5), 14.0);
/// assert_eq!(haircut.quantile(0.75), 22.0);
/// # Ok::<(), meanwhile_study::data::EmpiricalError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Empirical {
    sorted: Arc<[f64]>,
}

impl Empirical {
    /// Makes the distribution from samples in any order.
    ///
    /// # Errors
    ///
    /// If there are no samples, or one is infinite or NaN.
    pub fn new(samples: impl IntoIterator<Item = f64>) -> Result<Self, EmpiricalError> {
        let mut samples: Vec<_> = samples.into_iter().collect();
        if samples.is_empty() {
            return Err(EmpiricalError::Empty);
        }
        if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
            return Err(EmpiricalError::NotFinite(index));
        }
        samples.sort_unstable_by(f64::total_cmp);
        Ok(Self { sorted: samples.into() })
    }

    /// The value below which a fraction `p` of draws fall.
    ///
    /// # Panics
    ///
    /// If `p` is not from 0 to 1.
    pub fn quantile(&self, p: f64) -> f64 {
        assert!((0.0..=1.0).contains(&p), "a quantile needs a fraction from 0 to 1, not {p}");
        let rank = p * (self.sorted.len() - 1) as f64;
        let (low, high) = (self.sorted[rank as usize], self.sorted[rank.ceil() as usize]);
        // Unlike `high - low`, this cannot overflow; the clamp takes back any rounding.
        (low * (1.0 - rank.fract()) + high * rank.fract()).clamp(low, high)
    }
}

/// Each draw inverts one uniform number, so scenarios that share a stream stay in step.
impl Distribution<f64> for Empirical {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.quantile(rng.random())
    }
}

/// Why samples do not make an [`Empirical`] distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmpiricalError {
    /// There were no samples.
    Empty,
    /// The sample at this index was infinite or NaN.
    NotFinite(usize),
}

impl fmt::Display for EmpiricalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("an empirical distribution needs at least one sample"),
            Self::NotFinite(index) => {
                write!(f, "the sample at index {index} is infinite or NaN; correct or remove it")
            }
        }
    }
}

impl std::error::Error for EmpiricalError {}
