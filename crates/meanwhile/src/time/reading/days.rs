//! Weekdays and dates.

use super::words::{Complaint, is_digits, take};
use std::time::Duration;

pub(crate) const DAY: Duration = Duration::from_secs(86_400);
pub(crate) const WEEK: Duration = Duration::from_secs(7 * 86_400);

const WEEKDAYS: [&str; 7] =
    ["mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// How much is known of the day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Form {
    #[default]
    Daily,
    Weekly,
    Dated,
}

impl Form {
    /// After how long such a time comes round again.
    pub(crate) fn cycle(self) -> Option<Duration> {
        match self {
            Self::Daily => Some(DAY),
            Self::Weekly => Some(WEEK),
            Self::Dated => None,
        }
    }
}

/// A weekday or a date, counted as [`ClockTime`](super::ClockTime) counts it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Day {
    pub(crate) form: Form,
    pub(crate) number: u64,
}

/// The place among `names` of the one that starts with `word`, in any case.
fn place_among(names: &[&str], word: &str) -> Option<usize> {
    names
        .iter()
        .position(|name| name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word)))
}

/// From 0 for Monday, for its name or two letters or more of that.
pub fn weekday_named(word: &str) -> Option<usize> {
    let word = word.trim_end_matches('.');
    let word = if word.eq_ignore_ascii_case("weds") { "wed" } else { word };
    place_among(&WEEKDAYS, word).filter(|_| word.len() >= 2)
}

pub(crate) fn take_weekday(rest: &mut &str) -> Option<u64> {
    let word = &rest[..rest.bytes().take_while(u8::is_ascii_lowercase).count()];
    let day = weekday_named(word)?;
    take(rest, word);
    take(rest, ".");
    Some(day as u64)
}

/// A date as it is written, which may not be in the calendar.
#[doc(hidden)]
#[derive(Debug)]
pub enum DateFields {
    Ordered {
        year: i16,
        month: i8,
        day: i8,
    },
    /// Either of `first` and `second` could be the month.
    Unordered {
        year: i16,
        first: i8,
        second: i8,
        short_year: bool,
    },
}

/// Its runs of digits and of letters.
pub fn fields_of(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || "-/.,".contains(c));
        let is_number = rest.chars().next()?.is_ascii_digit();
        let end = rest.find(|c: char| {
            c.is_whitespace() || "-/.,".contains(c) || c.is_ascii_digit() != is_number
        });
        let field;
        (field, rest) = rest.split_at(end.unwrap_or(rest.len()));
        Some(field)
    })
}

/// Those that are no weekday, and no part of `4th of`.
fn main_fields(text: &str) -> impl Iterator<Item = &str> {
    let is_filler = |field: &str| {
        ["st", "nd", "rd", "th", "of"].iter().any(|it| it.eq_ignore_ascii_case(field))
    };
    fields_of(text).filter(move |field| {
        is_digits(field) || !(is_filler(field) || weekday_named(field).is_some())
    })
}

/// Reads `2026-03-04`, `04/03/2026`, `4 Mar 26` or `Wednesday, March 4th, 2026`.
pub fn date_fields(text: &str) -> Option<DateFields> {
    let mut fields = main_fields(text);
    let (Some(a), Some(b), Some(c), None) =
        (fields.next(), fields.next(), fields.next(), fields.next())
    else {
        return None;
    };
    let small = |field: &str| field.parse::<i8>().ok().filter(|_| is_digits(field));
    let named =
        |field: &str| Some(place_among(&MONTHS, field).filter(|_| field.len() >= 3)? as i8 + 1);
    let year = |field: &str| match (field.len(), field.parse().ok().filter(|_| is_digits(field))?) {
        (4, year) => Some(year),
        (2, year) => Some(year + if year < 69 { 2000 } else { 1900 }),
        _ => None,
    };
    Some(match (small(a), small(b)) {
        (_, month) if a.len() == 4 && is_digits(a) => DateFields::Ordered {
            year: year(a)?,
            month: month.or_else(|| named(b))?,
            day: small(c)?,
        },
        (Some(first), Some(second)) => {
            DateFields::Unordered { year: year(c)?, first, second, short_year: c.len() == 2 }
        }
        (Some(day), None) => DateFields::Ordered { year: year(c)?, month: named(b)?, day },
        (None, day) => DateFields::Ordered { year: year(c)?, month: named(a)?, day: day? },
    })
}

/// The date with which `text` starts, and what follows. So that `8-17 12` is none, it must name its month,
/// or have a year of four digits and one kind of sign between its numbers.
fn split_date(text: &str) -> Option<(&str, &str)> {
    let last = main_fields(text).nth(2)?;
    let (date, rest) = text.split_at(last.as_ptr().addr() - text.as_ptr().addr() + last.len());
    let is_joined =
        |sign| date.split(sign).all(is_digits) && date.split(sign).any(|it| it.len() == 4);
    let names_month =
        !main_fields(date).all(is_digits) && (last.len() == 4 || !rest.starts_with(':'));
    (names_month || ['-', '/', '.'].into_iter().any(is_joined)).then_some((date, rest))
}

pub(crate) fn take_day(rest: &mut &str) -> Result<Option<Day>, Complaint> {
    let weekday = take_weekday(rest);
    let text = rest.trim_start_matches([',', ' ']);
    let Some((date, fields, ahead)) =
        split_date(text).and_then(|(it, ahead)| Some((it, date_fields(it)?, ahead)))
    else {
        return Ok(weekday.map(|number| Day { form: Form::Weekly, number }));
    };
    let (year, month, day) = match fields {
        DateFields::Ordered { year, month, day } => (year, month, day),
        // Where dates are written with dots, the day comes first.
        DateFields::Unordered { year, first, second, .. } => match second > 12 {
            true => (year, first, second),
            false if first > 12 || first == second || date.contains('.') => (year, second, first),
            false => return Err("has a date whose day and month could be either way round"),
        },
    };
    let [year, month, day] = [year as u64, month as u64, day as u64];
    let number = (year > 0 && day > 0 && (1..=12).contains(&month))
        .then(|| first_day(year, month) + day - 1)
        .filter(|number| *number < first_day(year + month / 12, month % 12 + 1))
        .ok_or("has a date that is not in the calendar")?;
    if weekday.is_some_and(|weekday| weekday != number % 7) {
        return Err("has a date that does not fall on that weekday");
    }
    *rest = ahead
        .strip_prefix(['t', ',', ':'])
        .or(ahead.strip_prefix(" at "))
        .unwrap_or(ahead)
        .trim_start();
    Ok(Some(Day { form: Form::Dated, number }))
}

/// The days from the start of the year 1 to the start of a month.
pub(crate) fn first_day(year: u64, month: u64) -> u64 {
    const BEFORE: [u64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let leap_years = if month > 2 { year } else { year - 1 };
    let leap_days = leap_years / 4 - leap_years / 100 + leap_years / 400;
    (year - 1) * 365 + leap_days + BEFORE[month as usize - 1]
}
