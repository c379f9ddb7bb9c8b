//! Estimates as the cells of a table.

use super::Estimate;

/// A mean and `± half-width`, both rounded to the half-width's second figure.
pub fn interval_cells(estimate: Option<Estimate>) -> [String; 2] {
    let Some(Estimate { mean, half_width, .. }) = estimate else {
        return ["no data".to_owned(), String::new()];
    };
    // What is left by rounding errors alone says nothing of how many figures to show.
    let half_width = half_width.map(|width| if width < mean.abs() * 1e-12 { 0.0 } else { width });
    let places = |value: f64, figures: f64| (figures - 1.0 - value.abs().log10().floor()).max(0.0);
    let places = match half_width {
        Some(width) if width > 0.0 => places(width, 2.0),
        _ if mean.fract() == 0.0 => 0.0,
        _ => places(mean, 4.0),
    };
    let number = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if places > 9.0 || value.abs() >= 1e15 => format!("{value:.3e}"),
        _ => format!("{value:.*}", places as usize),
    };
    [number(mean), half_width.map(|width| format!("± {}", number(width))).unwrap_or_default()]
}

/// The same for a difference, which shows its sign.
pub fn signed_cells(difference: Option<Estimate>) -> [String; 2] {
    let [mean, width] = interval_cells(difference);
    [if difference.is_some_and(|it| it.mean > 0.0) { format!("+{mean}") } else { mean }, width]
}
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_half_width_decides_how_many_figures_are_shown() {
        let cases = [
            (4.98765, Some(0.12345), "4.99 ± 0.12"),
            (12345.678, Some(234.5), "12346 ± 234"),
            (0.25, Some(0.0), "0.2500 ± 0"),
            (0.3, Some(1e-17), "0.3000 ± 0"),
            (7.0, None, "7 "),
            (2e-12, Some(1e-13), "2.000e-12 ± 1.000e-13"),
        ];
        for (mean, half_width, text) in cases {
            assert_eq!(interval_cells(Some(Estimate { mean, half_width, n: 2 })).join(" "), text);
        }
    }
}
