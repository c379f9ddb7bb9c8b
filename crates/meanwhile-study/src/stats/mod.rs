//! Pure arithmetic: confidence intervals, batch means, the length of a warm-up and fitted distributions.

mod batch_means;
mod cells;
mod distribution;
mod estimate;
mod fit;
mod interval;
mod mser;
mod ratio;
mod regression;
mod selection;

pub(crate) use batch_means::{Amount, BatchMeans};
pub use cells::{interval_cells, signed_cells};
pub(crate) use distribution::Distribution;
pub use estimate::{Estimate, Moments};
pub(crate) use estimate::{check_confidence, critical_value, skewed_critical_value};
pub use fit::number_text;
pub use fit::{Candidate, Fit, RateFit};
pub use interval::Interval;
pub(crate) use mser::{Truncation, mser5};
pub(crate) use ratio::Ratio;
pub(crate) use regression::explained_shares;
pub(crate) use selection::{Boundary, screening_margin};
