//! Whether the data could have come from a fitted family.
//!
//! A fit lies closer to its own data than the truth does, so Kolmogorov's tables would pass almost
//! anything. Each made-up sample is therefore fitted afresh: a parametric bootstrap.

use super::likelihood::Estimator;
use crate::data::Family;
use meanwhile::{Sim, stream};

const MOST_SAMPLES: u32 = 399;
/// Once so many have done worse, the answer is plain (Besag and Clifford, 1991).
const ENOUGH_WORSE: u32 = 20;
/// Past this size, the scaled distance has all but reached its limit.
const LARGEST_SAMPLE: usize = 1_000;

/// The greatest gap between the data's cumulative shares and the family's. Values that are rounded to
/// `step` are held against the edges of their steps.
pub(super) fn distance(sorted: &[f64], family: Family, step: f64) -> f64 {
    let (mut greatest, mut seen, count) = (0.0_f64, 0, sorted.len() as f64);
    for alike in sorted.chunk_by(|a, b| a == b) {
        let low = family.cdf(alike[0] - step / 2.0);
        let high = if step == 0.0 { low } else { family.cdf(alike[0] + step / 2.0) };
        greatest = greatest.max((low - seen as f64 / count).abs());
        seen += alike.len();
        greatest = greatest.max((high - seen as f64 / count).abs());
    }
    greatest
}

/// The share of the family's own samples that lie as far from their fits.
pub(super) fn p_value(
    (estimator, family): (Estimator, Family),
    count: usize,
    gap: f64,
    step: f64,
) -> f64 {
    // Stephens (1970).
    let scaled = |gap: f64, count: usize| {
        gap * ((count as f64).sqrt() + 0.12 + 0.11 / (count as f64).sqrt())
    };
    let (observed, size) = (scaled(gap, count), count.min(LARGEST_SAMPLE));
    // No sample of any family gets this far, by the bound of Dvoretzky, Kiefer and Wolfowitz.
    if observed > 4.0 && count > 30 && step == 0.0 {
        return 1.0 / f64::from(MOST_SAMPLES + 1);
    }
    let needs_positive = estimator(&[0.0, 1.0]).is_none();
    let rounded = |value: f64| match (value / step).round() * step {
        _ if step == 0.0 && needs_positive => value.max(f64::MIN_POSITIVE),
        _ if step == 0.0 => value,
        0.0 if needs_positive => step / 4.0,
        rounded => rounded,
    };
    Sim::builder().seed(gap.to_bits()).build().enter(|| {
        let (draws, mut worse) = (stream("bootstrap"), 0);
        for tried in 1..=MOST_SAMPLES {
            let mut sample = (0..size).map(|_| rounded(family.draw(&draws))).collect::<Vec<_>>();
            sample.sort_unstable_by(f64::total_cmp);
            let refitted = (sample[0] < sample[size - 1]).then(|| estimator(&sample)).flatten();
            sample
                .iter_mut()
                .filter(|it| needs_positive && **it == step / 4.0)
                .for_each(|it| *it = 0.0);
            worse += u32::from(
                refitted.is_some_and(|it| scaled(distance(&sample, it, step), size) >= observed),
            );
            if worse == ENOUGH_WORSE {
                return f64::from(worse) / f64::from(tried);
            }
        }
        f64::from(worse + 1) / f64::from(MOST_SAMPLES + 1)
    })
}
