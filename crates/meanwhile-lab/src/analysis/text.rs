//! Estimates as text for a terminal.

use super::Estimate;

/// A share, such as 0.95, as `95%`.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", (share * 1e10).round() / 1e8)
}

/// Such as `1 run` or `3 runs`.
pub(crate) fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A mean and `± half-width`, both rounded to the half-width's second figure.
pub(crate) fn interval_cells(estimate: Option<Estimate>) -> [String; 2] {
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

/// Text from a model or a file, with control characters escaped.
pub(crate) fn printable(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escape).collect()
}

/// Rows as lines. `layout` has a character for each column: `<` or `>` for its side, or `+` to the
/// left and close to the one before. A row of one cell is a heading, and sets no width.
pub(crate) fn aligned(layout: &str, rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| {
        let cells = rows.iter().filter(|row| row.len() > 1).filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0).min(200)
    };
    let widths: Vec<usize> = (0..layout.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(layout.chars()).zip(&widths).enumerate();
        let cells = cells.map(|(column, ((cell, side), &width))| match side {
            _ if column == 0 => format!("{cell:width$}"),
            _ if width == 0 => String::new(),
            '>' => format!("   {cell:>width$}"),
            '+' => format!(" {cell:width$}"),
            _ => format!("   {cell:width$}"),
        });
        String::from_iter(cells).trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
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
