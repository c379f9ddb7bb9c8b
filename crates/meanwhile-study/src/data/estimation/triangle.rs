//! The likeliest triangle. Its mode is one of the values (Oliver, 1972), and the likelihood has a peak at
//! each, so the search starts from several.

use crate::data::Family;

/// About how many values, over all its starts, the search may look at.
const EFFORT: usize = 2_500;

pub(super) fn triangular(values: &[f64]) -> Option<Family> {
    let (least, last) = (values[0], values.len() - 1);
    let width = values[last] - least;
    let unit = values.iter().map(|x| (x - least) / width).collect::<Vec<_>>();
    let starts = (EFFORT / values.len()).clamp(2, last.max(2));
    let (mut best, mut seen) = ((f64::MIN, 0, [0.0; 2]), Vec::new());
    for start in 0..=starts {
        let mut mode = start * last / starts;
        while !seen.contains(&mode) && seen.len() < 12 * (start + 1) {
            seen.push(mode);
            let margins = margins(&unit, unit[mode]);
            // Margins of nothing would pin the mode where it is.
            let loose = margins.map(|it| if it == 0.0 { 0.5 / (last as f64).sqrt() } else { it });
            let score = likeliest_mode(&unit, margins);
            if score.0 > best.0 {
                best = (score.0, score.1, margins);
            }
            mode = if loose == margins { score.1 } else { likeliest_mode(&unit, loose).1 };
        }
    }
    let (_, mode, [below, above]) = best;
    let (min, max) = (least - below * width, values[last] + above * width);
    let min = if values[mode] > least { min.min(least.next_down()) } else { min };
    let max = if values[mode] < values[last] { max.max(values[last].next_up()) } else { max };
    Some(Family::Triangular { min, mode: values[mode], max })
}

/// How far the likeliest ends lie beyond 0 and 1, for this mode.
fn margins(values: &[f64], mode: f64) -> [f64; 2] {
    let count = values.len() as f64;
    let mut margins =
        [mode > 0.0, mode < 1.0].map(|is_open| f64::from(is_open) * 0.5 / count.sqrt());
    let sides = [
        &values[..values.partition_point(|x| *x < mode)],
        &values[values.partition_point(|x| *x <= mode)..],
    ];
    for _ in 0..60 {
        let mut change = 0.0_f64;
        for side in (0..2).filter(|side| !sides[*side].is_empty()) {
            // At the peak, the pull of a side's values on its end equals that of the width.
            let (margin, end) = (margins[side], side as f64);
            let near = 1.0 / ((mode - end).abs() + margin);
            let (mut pull, mut slope) = (0.0, 0.0);
            for x in sides[side] {
                let own = 1.0 / ((x - end).abs() + margin);
                (pull, slope) = (pull + (own - near), slope + (own - near) * (own + near));
            }
            let width = 1.0 + margins[0] + margins[1];
            let step =
                (pull * width / count).ln() / (margin * (slope / pull - 1.0 / width).max(1e-9));
            margins[side] = (margin * step.clamp(-2.0, 2.0).exp()).max(1e-15);
            change = change.max(step.abs());
        }
        if change < 1e-7 {
            break;
        }
    }
    margins
}

/// The log-likelihood, less a constant, and the place of the mode that gives it.
fn likeliest_mode(values: &[f64], [below, above]: [f64; 2]) -> (f64, usize) {
    let (rise, fall) = (|x: f64| (x + below).ln(), |x: f64| (1.0 - x + above).ln());
    let top = values.partition_point(|x| *x < 1.0);
    let (mut before, mut after) =
        (0.0, values.iter().map(|x| fall(*x)).filter(|it| it.is_finite()).sum::<f64>());
    let (mut best, count) = ((f64::MIN, 0), values.len());
    for (place, &x) in values.iter().enumerate() {
        let (up, down) = (rise(x), fall(x));
        after -= if down.is_finite() { down } else { 0.0 };
        let left = if x == 0.0 { 0.0 } else { before - place as f64 * up };
        let right = if place >= top { 0.0 } else { after - (count - 1 - place) as f64 * down };
        // With no margin, only the end itself can be the mode.
        if left + right > best.0 && (below > 0.0 || x == 0.0) && (above > 0.0 || x == 1.0) {
            best = (left + right, place);
        }
        before += up;
    }
    (best.0 - count as f64 * (1.0 + below + above).ln(), best.1)
}
