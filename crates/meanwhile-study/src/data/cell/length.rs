//! The one grammar for lengths of time, in flags and files alike.

use super::number::Numerals;
use crate::data::error::Fault;
use jiff::SignedDuration;
use meanwhile::TimeUnit;
use meanwhile::reading::{hours_and_minutes, is_digits};

pub(super) const BILLION: u128 = 1_000_000_000;

/// A word of three letters or more may also end in `s`.
const UNITS: [(TimeUnit, &str); 9] = [
    (TimeUnit::Nanosecond, "ns nsec nano nanosecond"),
    (TimeUnit::Microsecond, "us µs usec µsec micro microsecond"),
    (TimeUnit::Millisecond, "ms msec milli millisecond"),
    (TimeUnit::Second, "s sec second"),
    (TimeUnit::Minute, "m min minute"),
    (TimeUnit::Hour, "h hr hrs hour"),
    (TimeUnit::Day, "d day"),
    (TimeUnit::Week, "w wk wks week"),
    (TimeUnit::Year, "y yr yrs year"),
];

/// The unit of time that a word such as `h`, `Hrs` or `hours` names.
pub fn unit_named(word: &str) -> Option<TimeUnit> {
    let word = word.to_lowercase();
    let is_word =
        |name: &str| word == name || (name.len() >= 3 && word.strip_suffix('s') == Some(name));
    UNITS
        .iter()
        .find(|(unit, names)| names.split(' ').any(is_word) || unit.symbol() == word)
        .map(|it| it.0)
}

/// A length as it was written, so that it can be rounded once, to the clock that needs it.
pub(super) struct Length {
    /// Numbers as Rust writes them, none of them negative.
    parts: Vec<(String, TimeUnit)>,
    pub(super) is_negative: bool,
}

impl Length {
    /// A number with no unit of its own.
    pub(super) fn plain(text: &str, unit: TimeUnit) -> Option<Self> {
        let number = text.strip_prefix('-').unwrap_or(text);
        billionths(number)
            .map(|_| Self { parts: vec![(number.to_owned(), unit)], is_negative: number != text })
    }

    /// Reads `90 min`, `1h 30m`, `1:30`, `1:30:00`, `PT90M` or `1 day, 2:00:00`. `spell` rewrites its first
    /// number, which may have separators of thousands.
    pub(super) fn read(
        text: &str,
        spell: impl Fn(&str) -> Result<Option<String>, Fault>,
    ) -> Result<Option<Self>, Fault> {
        // R's lubridate adds a rounded figure, and PostgreSQL a mark.
        let text =
            text.split(" (~").next().unwrap_or(text).trim_start_matches(['@', ' ']).to_lowercase();
        let negative = text.strip_prefix(['-', '−']).or(text.strip_suffix(" ago"));
        let mut rest = negative.unwrap_or(&text).trim_start_matches('+');
        let (mut parts, is_iso) = (Vec::new(), rest.starts_with('p'));
        let spaced;
        if is_iso {
            let (days, time) = rest[1..].split_once('t').unwrap_or((&rest[1..], ""));
            // Before the `T`, an `M` is a month, which has no one length.
            if days.contains('m') {
                return Ok(None);
            }
            spaced = format!("{days} {time}");
            rest = spaced.trim();
        } else if let Some((days, clock)) = wordless_days(rest) {
            parts.push((days.to_owned(), TimeUnit::Day));
            rest = clock;
        }
        while let Some(end) = rest.find(char::is_alphabetic) {
            let (number, tail) = (rest[..end].trim(), &rest[end..]);
            let (word, tail) =
                tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
            // After years, `m` could be months.
            let is_month = word == "m" && parts.last().is_some_and(|it| it.1 == TimeUnit::Year);
            let Some(unit) = unit_named(word).filter(|_| !is_month) else { return Ok(None) };
            let spelt = if parts.is_empty() && !is_iso { spell(number)? } else { None };
            parts.push((spelt.unwrap_or_else(|| number.replace(',', ".")), unit));
            rest = tail.trim_start_matches([',', ' ', '+']);
        }
        if !rest.is_empty() {
            let has_hours =
                parts.iter().any(|(_, unit)| unit.duration() < TimeUnit::Day.duration());
            if has_hours || hours_and_minutes(rest).is_none() {
                return Ok(None);
            }
            let fields = rest.split(':').map(|field| field.replace(',', "."));
            parts.extend(fields.zip([TimeUnit::Hour, TimeUnit::Minute, TimeUnit::Second]));
        }
        let is_length =
            !parts.is_empty() && parts.iter().all(|(number, _)| billionths(number).is_some());
        Ok(is_length.then_some(Self { parts, is_negative: negative.is_some() }))
    }

    /// Its size in billionths of `unit`.
    pub(super) fn ticks(&self, unit: TimeUnit) -> u128 {
        let unit = unit.duration().as_nanos();
        self.parts.iter().fold(0, |sum, (number, own)| {
            let nanos = billionths(number).unwrap_or(0).saturating_mul(own.duration().as_nanos());
            (nanos.saturating_add(unit / 2) / unit).saturating_add(sum)
        })
    }

    /// Its size in `unit`, not rounded to a tick.
    pub(super) fn unrounded(&self, unit: TimeUnit) -> f64 {
        let nanos = |(number, own): &(String, TimeUnit)| {
            number.parse().unwrap_or(0.0) * own.duration().as_nanos() as f64
        };
        self.parts.iter().map(nanos).sum::<f64>() / unit.duration().as_nanos() as f64
    }
}

/// Splits .NET's `1.02:30:00`, Oracle's `01 02:30:00`, and `1:02:30:00`.
fn wordless_days(text: &str) -> Option<(&str, &str)> {
    let (days, clock) = text.split_once(['.', ' ', ':'])?;
    let is_clock =
        clock.matches(':').count() == 2 && hours_and_minutes(clock)? < TimeUnit::Day.duration();
    (is_digits(days) && is_clock).then_some((days, clock))
}

/// Whole and fraction are read apart, since one float cannot hold every time.
fn billionths(number: &str) -> Option<u128> {
    let value: f64 =
        number.parse().ok().filter(|value: &f64| value.is_finite() && value.is_sign_positive())?;
    let (whole, fraction) = match number.find('.').filter(|_| !number.contains(['e', 'E'])) {
        Some(point) => (
            number[..point].parse().unwrap_or(value.trunc()),
            number[point..].parse().unwrap_or(0.0),
        ),
        None => (value.trunc(), value.fract()),
    };
    let fraction = (fraction * BILLION as f64).round() as u128;
    Some((whole as u128).saturating_mul(BILLION).saturating_add(fraction))
}

pub(crate) fn is_length(cell: &str) -> bool {
    !matches!(length(cell, Numerals::unproven(None)), Ok(None))
}

/// A cell that carries its own unit.
pub(crate) fn length(cell: &str, numerals: Numerals) -> Result<Option<SignedDuration>, Fault> {
    let spell = |number: &str| Ok(numerals.normalise(number)?.map(String::from));
    let Some(length) = Length::read(cell, spell)? else { return Ok(None) };
    // Whoever types a flag can see what it does. Nobody looks at each cell.
    if cell.matches(':').count() == 1 && !cell.contains(char::is_alphabetic) {
        return Err(Fault::ambiguous(format!(
            "could be hours and minutes, or minutes and seconds; write {cell}:00 or 0:{cell:0>5}, or \
             put (h:mm) or (mm:ss) in the heading"
        )));
    }
    let nanos = i128::try_from(length.ticks(TimeUnit::Second)).ok();
    let size = nanos.and_then(SignedDuration::try_from_nanos_i128);
    Ok(size.map(|size| if length.is_negative { -size } else { size }))
}

/// The length of the unit in a heading such as "Work (min)". "Power (W)" and "Age (years)" have none.
pub(crate) fn unit_length(name: &str) -> Option<SignedDuration> {
    let unit = unit_named(name.trim_end_matches('.')).filter(|it| *it != TimeUnit::Year);
    unit.filter(|_| !name.eq_ignore_ascii_case("w"))?.duration().try_into().ok()
}
