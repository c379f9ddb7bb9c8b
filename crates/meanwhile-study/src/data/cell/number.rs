//! Numbers with either decimal mark, and with or without thousands separators.

use meanwhile::reading::is_digits;
use std::borrow::Cow;

use crate::data::error::Fault;
use crate::data::format::{DecimalMark, Evidence};

/// How one file writes its numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numerals {
    stated: Option<DecimalMark>,
    shown: Evidence<DecimalMark>,
    comma_separated: bool,
}

impl Numerals {
    pub fn learn<'a>(
        cells: impl Iterator<Item = &'a str>,
        stated: Option<DecimalMark>,
        comma_separated: bool,
    ) -> Self {
        let signs = cells.filter(|cell| cell.contains(['.', ','])).filter_map(|cell| {
            match (plain(cell, DecimalMark::Point), plain(cell, DecimalMark::Comma)) {
                (Some(_), None) => Some(DecimalMark::Point),
                (None, Some(_)) => Some(DecimalMark::Comma),
                _ => None,
            }
        });
        Self { stated, shown: signs.collect(), comma_separated }
    }

    /// For a file whose other numbers settle nothing.
    pub fn unproven(stated: Option<DecimalMark>) -> Self {
        Self { stated, shown: Evidence::Conflicting, comma_separated: false }
    }

    /// The number as Rust writes it, or `None` if the cell is not a number.
    pub fn normalise(self, cell: &str) -> Result<Option<Cow<'_, str>>, Fault> {
        use DecimalMark::{Comma, Point};
        Ok(match (plain(cell, Point), plain(cell, Comma), self.stated) {
            (None, None, _) => None,
            (Some(number), _, Some(Point)) | (_, Some(number), Some(Comma)) => Some(number),
            (_, _, Some(mark)) => {
                let mark = if mark == Point { "point" } else { "comma" };
                let complaint = format!("does not fit the format decimal-{mark}; change either");
                return Err(Fault::wrong(complaint));
            }
            (Some(number), None, None) | (None, Some(number), None) => Some(number),
            (Some(point), Some(comma), None) => match self.shown {
                _ if point == comma => Some(point),
                Evidence::Shows(Point) => Some(point),
                Evidence::Shows(Comma) => Some(comma),
                // Commas between cells go with decimal points.
                Evidence::Silent if self.comma_separated && !cell.contains(',') => Some(point),
                _ => {
                    let (whole, fraction) =
                        if point.contains('.') { (comma, point) } else { (point, comma) };
                    return Err(Fault::ambiguous(format!(
                        "could be the fraction {fraction} or the whole number {whole}; write \
                         {fraction}0 or {whole}, or set the format to decimal-point or decimal-comma"
                    )));
                }
            },
        })
    }

    /// The cell's value, or `None` if it is not a number.
    pub fn value(self, cell: &str) -> Result<Option<f64>, Fault> {
        match self.normalise(cell)?.and_then(|number| number.parse::<f64>().ok()) {
            // Adding zero turns -0 into 0, so that the two sort as equals.
            Some(value) if value.is_finite() => Ok(Some(value + 0.0)),
            Some(_) => Err(Fault::wrong("is too large; write a number below 1e308")),
            None => Ok(None),
        }
    }
}

pub(crate) fn is_number(cell: &str) -> bool {
    plain(cell, DecimalMark::Point).or_else(|| plain(cell, DecimalMark::Comma)).is_some()
}

/// The cell with a decimal point and no grouping, if it is a number when read with `mark`.
fn plain(cell: &str, mark: DecimalMark) -> Option<Cow<'_, str>> {
    if is_digits(cell) {
        return Some(cell.into());
    }
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (sign, unsigned) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, tail) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let grouping = [thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
    let well_formed = match whole.chars().find(|c| grouping.contains(c)) {
        // An exponent never follows grouped digits.
        Some(separator) => is_grouped(whole, separator) && !tail.contains(['e', 'E']),
        None => whole.is_empty() || is_digits(whole),
    };
    if !well_formed || tail.contains(thousands) {
        return None;
    }
    let number = [sign, &whole.replace(grouping, ""), &tail.replace(decimal, ".")].concat();
    number.parse::<f64>().is_ok().then_some(number.into())
}

fn is_grouped(whole: &str, separator: char) -> bool {
    let mut groups = whole.split(separator);
    groups.next().is_some_and(|top| is_digits(top) && top.len() <= 3 && !top.starts_with('0'))
        && groups.all(|group| is_digits(group) && group.len() == 3)
}
