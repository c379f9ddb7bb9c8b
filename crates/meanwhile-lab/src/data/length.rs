//! Lengths of time, as one cell or one heading writes them.

use jiff::SignedDuration;

use super::error::Fault;
use super::moment::{DAY, hours_and_minutes};
use super::number::{Numerals, is_digits};

pub(super) fn is_length(cell: &str) -> bool {
    !matches!(length(cell, Numerals::unproven(None)), Ok(None))
}

/// One that carries its own unit: `1:30:00`, `90 min`, `1h 30m`, `PT90M` or `1 day, 2:00:00`.
pub(super) fn length(cell: &str, numerals: Numerals) -> Result<Option<SignedDuration>, Fault> {
    // R's lubridate adds a rounded figure, and PostgreSQL a mark.
    let cell = cell.split(" (~").next().unwrap_or(cell).trim_start_matches(['@', ' ']);
    let Some((days, rest)) = whole_days(cell, numerals)? else {
        return under_a_day(cell, numerals);
    };
    let rest = match hours_and_minutes(&rest) {
        _ if rest.is_empty() => Some(SignedDuration::ZERO),
        None => under_a_day(&rest, numerals)?,
        // After days, 2:30 can only be hours and minutes.
        clock => clock,
    };
    let days = SignedDuration::try_from_secs_f64(days * DAY.as_secs_f64()).ok();
    Ok(days.zip(rest).and_then(|(days, rest)| days.checked_add(rest)))
}

/// The days with which it starts, and the rest.
fn whole_days(cell: &str, numerals: Numerals) -> Result<Option<(f64, String)>, Fault> {
    let lower = cell.to_ascii_lowercase();
    let (is_iso, mut rest, mut days) =
        (lower.starts_with('p'), lower.trim_start_matches('p'), None);
    for (names, size) in [(["weeks", "week", "w"], 7.0), (["days", "day", "d"], 1.0)] {
        let (number, tail) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let tail = names.iter().find_map(|name| tail.strip_prefix(name));
        if let Some(tail) = tail.filter(|it| is_iso || !it.starts_with(char::is_alphabetic))
            && let Some(number) = numerals.value(number.trim())?
        {
            days = Some(days.unwrap_or(0.0) + number * size);
            rest = tail.trim_start_matches([',', ' ', '+']);
        }
    }
    if let Some(days) = days {
        return Ok(Some((
            days,
            if is_iso && !rest.is_empty() { format!("p{rest}") } else { rest.to_owned() },
        )));
    }
    // With no word: .NET's 1.02:30:00, Oracle's +01 02:30:00, and 1:02:30:00.
    let (days, rest) = cell.trim_start_matches('+').split_once(['.', ' ', ':']).unwrap_or_default();
    let has_clock =
        rest.matches(':').count() == 2 && hours_and_minutes(rest).is_some_and(|it| it < DAY);
    Ok(days
        .parse()
        .ok()
        .filter(|_| is_digits(days) && has_clock)
        .map(|days| (days, rest.to_owned())))
}

fn under_a_day(cell: &str, numerals: Numerals) -> Result<Option<SignedDuration>, Fault> {
    match hours_and_minutes(cell) {
        Some(_) if cell.matches(':').count() == 1 => Err(Fault::ambiguous(format!(
            "could be hours and minutes, or minutes and seconds; write {cell}:00 or 0:{cell:0>5}, or \
             put (h:mm) or (mm:ss) in the heading"
        ))),
        Some(length) => Ok(Some(length)),
        None => {
            // jiff takes either mark to be decimal, which would misread "1,500 s".
            let end = cell.find(char::is_alphabetic).unwrap_or(cell.len());
            let (number, rest) = (cell[..end].trim_end(), &cell[end..]);
            let number = numerals.normalise(number)?.unwrap_or(number.into());
            Ok(format!("{number}{rest}").to_ascii_lowercase().parse().ok())
        }
    }
}

/// The length of the unit in a heading such as "Work (min)".
pub(super) fn unit_length(name: &str) -> Option<SignedDuration> {
    match name.to_lowercase().trim_end_matches('.') {
        "d" | "day" | "days" => Some(DAY),
        name if name.chars().all(char::is_alphabetic) => format!("1 {name}").parse().ok(),
        _ => None,
    }
}
