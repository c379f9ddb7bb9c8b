//! The length of a warm-up, by the marginal standard error rule of White (1997).

use super::Moments;

/// The 5 of MSER-5.
const GROUP: usize = 5;
const LEAST_GROUPS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Truncation {
    /// Drop this many values.
    Drop(usize),
    /// The rule would drop about half, so the series may not have settled at all.
    Unsettled,
}

/// Where in the first half to cut `series`, so that the mean of the rest has the least standard
/// error. `None` if it is too short to tell.
pub(crate) fn mser5(series: &[f64]) -> Option<Truncation> {
    let means = series.as_chunks::<GROUP>().0.iter().map(|g| g.iter().sum::<f64>() / GROUP as f64);
    let groups = means.len();
    let mut rest = Moments::default();
    let scores = means.enumerate().rev().map(|(dropped, mean)| {
        rest.add(mean);
        (rest.squares() / ((groups - dropped) as f64).powi(2), dropped)
    });
    let candidates = scores.filter(|(_, dropped)| *dropped <= groups / 2);
    let (_, dropped) = candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
    (groups >= LEAST_GROUPS).then_some(match dropped * 20 >= groups * 9 {
        true => Truncation::Unsettled,
        false if stands_out(series, dropped * GROUP) => Truncation::Drop(dropped * GROUP),
        false => Truncation::Drop(0),
    })
}

/// Whether the first `length` values, or the very first of them, are unlike any such stretch of the
/// rest. The rule alone drops any busy spell with which a steady run happens to begin.
fn stands_out(series: &[f64], length: usize) -> bool {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let is_unlike = |window: usize| {
        let (first, mut others) = (mean(&series[..window]), Moments::default());
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
        for other in series[length..].windows(window).map(mean) {
            others.add(other);
            (least, greatest) = (least.min(other), greatest.max(other));
        }
        let margin = (others.squares() / others.count() as f64).sqrt();
        first < least - margin / 2.0 || first > greatest + 2.0 * margin
    };
    length > 0 && (is_unlike(length) || is_unlike(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(value: fn(usize) -> f64) -> Option<Truncation> {
        mser5(&Vec::from_iter((0..500).map(|i| value(i) + (i % 2) as f64)))
    }

    #[test]
    fn it_drops_a_transient_and_no_more() {
        assert_eq!(cut(|i| if i < 60 { 9.0 } else { 0.0 }), Some(Truncation::Drop(60)));
        assert_eq!(cut(|_| 3.0), Some(Truncation::Drop(0)));
        assert_eq!(mser5(&[3.0; 500]), Some(Truncation::Drop(0)));
    }

    #[test]
    fn it_says_when_it_cannot_tell() {
        assert_eq!(cut(|i| i as f64), Some(Truncation::Unsettled));
        assert_eq!((mser5(&[1.0; 49]), mser5(&[])), (None, None));
    }
}
