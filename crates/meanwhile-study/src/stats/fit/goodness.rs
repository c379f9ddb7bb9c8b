//! Whether the data could have come from a fitted family.
//!
//! A fit lies closer to its own data than the truth does, so Kolmogorov's tables would pass almost
//! anything. Each made-up sample is therefore fitted afresh: a parametric bootstrap.

use crate::data::Family;
use crate::data::estimation::{Estimator, Sample};
use meanwhile::{Sim, stream};

const MOST_SAMPLES: u32 = 399;
/// Each fit with unfinished values is a search, and so is slow.
const MOST_CENSORED_SAMPLES: u32 = 99;
/// Once so many have done worse, the answer is plain (Besag and Clifford, 1991).
const ENOUGH_WORSE: u32 = 20;
/// Past this size, the scaled distance has all but reached its limit.
const LARGEST_SAMPLE: usize = 1_000;

/// The greatest gap between the data's cumulative shares and the family's. Values that are rounded are held
/// against the edges of their steps.
pub(super) fn distance(sample: &Sample, family: Family) -> f64 {
    let (mut greatest, mut below, step) = (0.0_f64, 0.0, sample.step);
    for (value, share) in sample.shares() {
        let low = family.cdf(value - step / 2.0);
        let high = if step == 0.0 { low } else { family.cdf(value + step / 2.0) };
        greatest = greatest.max((low - below).abs()).max((high - share).abs());
        below = share;
    }
    greatest
}

/// The share of the family's own samples that lie as far from their fits. Each is rounded and cut short
/// as `data` are.
pub(super) fn p_value((estimator, family): (Estimator, Family), data: &Sample, gap: f64) -> f64 {
    let (count, step, shift) = (data.count(), data.step, data.shift);
    let is_censored = !data.unfinished.is_empty();
    // Stephens (1970).
    let scaled = |gap: f64, count: usize| {
        gap * ((count as f64).sqrt() + 0.12 + 0.11 / (count as f64).sqrt())
    };
    let (observed, size) = (scaled(gap, count), count.min(LARGEST_SAMPLE));
    // No sample of any family gets this far, by the bound of Dvoretzky, Kiefer and Wolfowitz.
    if observed > 4.0 && count > 30 && step == 0.0 && !is_censored {
        return 1.0 / f64::from(MOST_SAMPLES + 1);
    }
    let needs_positive = estimator(&[0.0, 1.0]).is_none();
    let rounded = |value: f64| match ((value + shift) / step).round() * step - shift {
        _ if step == 0.0 && needs_positive => value.max(f64::MIN_POSITIVE),
        _ if step == 0.0 => value,
        rounded if shift > 0.0 => rounded.max(0.0),
        rounded => rounded,
    };
    // How long a length could be watched is known if it did not end, and is a lower bound if it did.
    let limits = Sample { ended: data.unfinished.clone(), unfinished: data.ended.clone(), ..*data };
    let limits = Vec::from_iter(limits.shares());
    let most = if is_censored { MOST_CENSORED_SAMPLES } else { MOST_SAMPLES };
    Sim::builder().seed(gap.to_bits()).build().enter(|| {
        let (draws, watches, mut worse) = (stream("bootstrap"), stream("limits"), 0);
        for tried in 1..=most {
            let mut sample = Sample { ended: Vec::new(), unfinished: Vec::new(), ..*data };
            for _ in 0..size {
                let value = rounded(family.draw(&draws));
                let share = if is_censored { watches.uniform(0.0..1.0) } else { 1.0 };
                match limits.get(limits.partition_point(|it| it.1 < share)) {
                    Some(&(limit, _)) if limit < value => sample.unfinished.push(limit),
                    _ => sample.ended.push(value),
                }
            }
            sample.ended.sort_unstable_by(f64::total_cmp);
            sample.unfinished.sort_unstable_by(f64::total_cmp);
            let varies = sample.ended.first() < sample.ended.last();
            let refitted = varies.then(|| sample.estimate(estimator)).flatten();
            worse += u32::from(
                refitted.is_some_and(|it| scaled(distance(&sample, it), size) >= observed),
            );
            if worse == ENOUGH_WORSE {
                return f64::from(worse) / f64::from(tried);
            }
        }
        f64::from(worse + 1) / f64::from(most + 1)
    })
}
