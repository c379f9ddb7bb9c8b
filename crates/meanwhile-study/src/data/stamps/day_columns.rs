//! Which columns look as if they give days.

use crate::data::cell::moment::Moment;
use crate::data::file::text::{is_among, is_missing, words_of};
use meanwhile::reading::weekday_named;

/// A column with such a heading gives the days, unless another goes better with the times' own.
pub(crate) const DATE_HEADINGS: &str = "date|arrival date";
const DAY_WORDS: &str = "date day weekday datum tag wochentag jour fecha dia día dag giorno dato";
const BIRTH_WORDS: &str = "birth birthday birthdate dob born geburtsdatum geburtstag naissance nacimiento nascita geboortedatum";

pub(crate) fn is_of_births(heading: &str) -> bool {
    words_of(heading).iter().any(|word| is_among(word, BIRTH_WORDS))
}

pub(crate) fn has_date(cell: &str) -> bool {
    Moment::parse(cell).is_some_and(|moment| moment.has_real_date())
}

/// From its heading and its first cells.
pub(crate) fn may_give_days(heading: &str, cells: &[&str]) -> bool {
    let filled = cells.iter().copied().filter(|cell| !is_missing(cell)).collect::<Vec<_>>();
    let most = |test: &dyn Fn(&str) -> bool| {
        2 * filled.iter().filter(|cell| test(cell)).count() > filled.len()
    };
    let mut words = words_of(heading);
    words.retain(|word| !is_among(word, "no nr number index id of week month year study"));
    let speaks_of_day = words.last().is_some_and(|it| is_among(it, DAY_WORDS))
        || words.iter().any(|it| it == "date");
    !is_of_births(heading)
        && (most(&has_date)
            || most(&|cell| cell.len() >= 3 && weekday_named(cell).is_some())
            || (speaks_of_day && most(&|cell| cell.contains(|c: char| c.is_ascii_digit()))))
}

/// Whether a cell says only a.m. or p.m.
pub(crate) fn is_half(cell: &str) -> bool {
    is_among(&cell.to_ascii_lowercase().replace('.', ""), "am pm")
}
