//! What in a sample makes any fit to it doubtful.

use super::number_text;
use crate::base::counted;
use crate::data::estimation::{Sample, are_zeros_rounded, moments};

const FEW: usize = 30;

/// `values` are those that ended, in their own order, and `sd` is theirs.
pub(super) fn doubts(values: &[f64], sample: &Sample, sd: f64) -> Vec<String> {
    let (sorted, step) = (&sample.ended, sample.step);
    let (count, mut doubts) = (values.len(), Vec::new());
    if count < FEW {
        doubts.push(format!(
            "there are only {}, too few to tell families apart or to know the tail. Gather more, or see how much \
             the answer moves with each family",
            counted(count, "value")
        ));
    }
    let heaps = sorted.chunk_by(|a, b| a == b).filter(|it| it[0] != 0.0);
    let on_fives: usize = heaps
        .filter(|it| step > 0.0 && (it[0] / step).round() % 5.0 == 0.0)
        .map(<[f64]>::len)
        .sum();
    let is_heaped = on_fives as f64 > 0.3 * count as f64 + 1.5 * (count as f64).sqrt();
    if step > sd / 4.0 || is_heaped {
        let (how, step) = if step > sd / 4.0 {
            ("the values are", step)
        } else {
            ("many values are", 5.0 * step)
        };
        doubts.push(format!(
            "{how} rounded to steps of {}, beside a deviation of {}. That blurs the shape, and the test may \
             reject the true family",
            number_text(step, 3),
            number_text(sd, 3)
        ));
    }
    let [negative, zeros] =
        [sorted.partition_point(|x| *x < 0.0), sorted.iter().filter(|x| **x == 0.0).count()];
    if negative > 0 {
        doubts.push(format!(
            "{negative} of the values are negative, as no length of time is. Check the data"
        ));
    }
    if zeros > 0 {
        let fate = if are_zeros_rounded(sorted, step) {
            "Gamma, Weibull and log-normal take a zero for a quarter of the step to which values are rounded"
        } else {
            "The families are fitted to the rest"
        };
        doubts.push(format!(
            "{zeros} of the values {} zero. {fate}. If zeros mark steps that were skipped, model that with `chance`",
            if zeros == 1 { "is" } else { "are" }
        ));
    }
    let (greatest, usual) = (sorted[count - 1], sorted[count * 9 / 10]);
    let next = sorted[sorted.partition_point(|x| *x < greatest).saturating_sub(1)];
    if count >= 20
        && next >= usual
        && usual > 0.0
        && greatest > 20.0 * usual
        && greatest > 8.0 * next
    {
        doubts.push(format!(
            "the greatest value, {}, is far beyond the next, {}. See whether it is a slip, or a code for no value",
            number_text(greatest, 5),
            number_text(next, 5)
        ));
    }
    let doubt = if count >= FEW && negative == 0 { wait_doubt(sorted) } else { 1.0 };
    if doubt > 1.5 {
        doubts.push(format!(
            "a few long values decide the spread. A queue's wait could be {doubt:.1} times as long or as short as \
             these data make it. Gather more"
        ));
    }
    if sample.rests_on_tail() {
        doubts.push(format!(
            "about {}% of the lengths go on beyond any that was seen to end, so the spread rests on the \
             shape of a fitted tail. Use a longer log",
            number_text(100.0 * sample.unseen(), 2)
        ));
    }
    let correlation = rank_correlation(values, sorted);
    if count >= 10 && correlation.abs() > (2.58 / (count as f64).sqrt()).max(0.05) {
        doubts.push(match values.is_sorted() || values.iter().rev().is_sorted() {
            true => "the values are in order, so any correlation between neighbours is hidden. If they are times of arrival, fit them as such".to_owned(),
            false => format!(
                "neighbouring values are correlated ({correlation:.2} by rank), and draws will not be. That can \
                 make queues look shorter than they are, and the test too strict. Look for a trend, or for kinds to fit apart"
            ),
        });
    }
    doubts
}

/// The factor to within which the values give a queue's wait at a fixed load, with 95% confidence. That wait
/// goes by their mean square over their mean, whose error is found by the delta method.
fn wait_doubt(values: &[f64]) -> f64 {
    let (mean, sd) = moments(values);
    let influence = |x: &f64| x * x / (mean * mean + sd * sd) - x / mean;
    let spread = moments(&Vec::from_iter(values.iter().map(influence))).1;
    (1.96 * spread / (values.len() as f64).sqrt()).exp()
}

/// Between each value and the next. Ranks keep a long tail from swamping it.
fn rank_correlation(values: &[f64], sorted: &[f64]) -> f64 {
    let rank = |x: &f64| {
        (sorted.partition_point(|it| it < x) + sorted.partition_point(|it| it <= x)) as f64
            - sorted.len() as f64
    };
    let ranks = values.iter().map(rank).collect::<Vec<_>>();
    ranks.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>()
        / ranks.iter().map(|it| it * it).sum::<f64>()
}
