//! How much of a figure's variance each of several causes explains.

/// Enough for regressors that are correlated by 0.9 to settle to three places.
const SWEEPS: usize = 40;

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let gap = |it: &f64| Some(it - mean).filter(|gap| gap.abs() > 1e-12 * mean.abs());
    values.iter().map(|it| gap(it).unwrap_or(0.0)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Regresses `figure` on all the columns of `groups`. A group's share is the variance of its terms, less what
/// noise would give it. The shares sum to 1, or are all zero if chance could explain the fit.
pub(crate) fn explained_shares(figure: &[f64], mut groups: Vec<Vec<Vec<f64>>>) -> Vec<f64> {
    groups.iter_mut().flatten().for_each(|column| *column = centred(column));
    groups.iter_mut().for_each(|group| group.retain(|column| dot(column, column) > 0.0));
    let (mut rest, mut terms) = (centred(figure), vec![vec![0.0; figure.len()]; groups.len()]);
    let total = dot(&rest, &rest);
    // One column at a time, which needs no care for columns that are alike.
    for _ in 0..SWEEPS {
        for (group, terms) in groups.iter().zip(&mut terms) {
            for column in group {
                let slope = dot(column, &rest) / dot(column, column);
                for ((value, rest), term) in column.iter().zip(&mut rest).zip(&mut *terms) {
                    (*rest, *term) = (*rest - slope * value, *term + slope * value);
                }
            }
        }
    }
    let (columns, unexplained) =
        (groups.iter().map(Vec::len).sum::<usize>() as f64, dot(&rest, &rest));
    let noise = unexplained / (figure.len() as f64 - 1.0 - columns).max(1.0);
    // By chance, the fit over the noise would be a chi-square. This is four deviations above its mean.
    let is_real = total - unexplained > noise * (columns + 4.0 * (2.0 * columns).sqrt());
    let part = |(group, terms): (&Vec<_>, &Vec<f64>)| {
        (dot(terms, terms) - noise * group.len() as f64).max(0.0)
    };
    let parts = Vec::from_iter(groups.iter().zip(&terms).map(part));
    let sum: f64 = parts.iter().sum();
    parts.iter().map(|it| if is_real && sum > 0.0 { it / sum } else { 0.0 }).collect()
}
