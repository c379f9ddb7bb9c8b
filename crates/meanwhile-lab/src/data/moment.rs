//! Clock times, dates and lengths of time, as one cell writes them.

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::Date;
use jiff::fmt::strtime::BrokenDownTime;

use super::error::Fault;
use super::format::{DateOrder, Evidence};
use super::number::is_digits;
use super::text::is_among;

pub(super) const DAY: SignedDuration = SignedDuration::from_hours(24);

/// Hours ahead of UTC. A name with several meanings has the one that it has beside the others here.
const ZONES: [(&str, i64); 14] = [
    ("hst", -10),
    ("akst", -9),
    ("pst akdt", -8),
    ("mst pdt", -7),
    ("cst mdt", -6),
    ("est cdt", -5),
    ("edt", -4),
    ("wet", 0),
    ("cet west bst mez", 1),
    ("eet cest mesz", 2),
    ("eest", 3),
    ("aest", 10),
    ("aedt", 11),
    ("nzst", 12),
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date, a clock time or both, taken apart.
pub(super) struct Moment<'a> {
    pub date: Option<Cow<'a, str>>,
    /// Time since midnight.
    pub clock: SignedDuration,
    /// Whether it says a.m. or p.m.
    pub has_half: bool,
    /// How far the clock is ahead of UTC.
    pub offset: Option<SignedDuration>,
    /// The name of a zone whose offset is not known.
    pub zone: Option<String>,
}

impl<'a> Moment<'a> {
    pub fn parse(cell: &'a str) -> Option<Self> {
        let mut moment = Self {
            date: None,
            clock: SignedDuration::ZERO,
            has_half: false,
            offset: None,
            zone: None,
        };
        let Some(mut colon) = cell.find(':') else {
            return date_fields(cell).map(|_| Self { date: Some(cell.into()), ..moment });
        };
        let hour_start =
            |colon: usize| cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        // SAS and web servers put a colon between the year and the hour.
        if colon - hour_start(colon) == 4 && hour_start(colon) > 0 {
            colon += 1 + cell[colon + 1..].find(':')?;
        }
        let (before_hour, rest) = cell.split_at(hour_start(colon));
        let date = before_hour
            .trim_end()
            .trim_end_matches(" at")
            .trim_end_matches(|c: char| c.is_whitespace() || "Tt,:".contains(c));
        let end = rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
        let (digits, suffix) = rest.split_at(end.unwrap_or(rest.len()));
        moment.clock = hours_and_minutes(digits)?;

        // JavaScript and Java add the zone's name in brackets, and C puts the year last.
        let mut suffix = suffix.split(['(', '[']).next()?.trim_end();
        let mut date = Cow::from(date);
        if let Some((rest, year)) =
            suffix.rsplit_once(' ').filter(|(_, it)| it.len() == 4 && is_digits(it))
        {
            (suffix, date) = (rest, format!("{date} {year}").into());
        }
        let suffix =
            suffix.to_ascii_lowercase().replace(|c: char| c.is_whitespace() || c == '.', "");
        let mut zone = suffix.as_str();
        if let Some((half @ ("am" | "pm"), after)) =
            suffix.split_at_checked(2).filter(|_| !zone.starts_with("america/"))
        {
            let hour = moment.clock.as_hours();
            if !(1..=12).contains(&hour) {
                return None;
            }
            let meant = hour % 12 + if half == "pm" { 12 } else { 0 };
            moment.clock += SignedDuration::from_hours(meant - hour);
            (zone, moment.has_half) = (after, true);
        }
        if !zone.is_empty() {
            let named = ZONES.iter().find(|(names, _)| is_among(zone, names)).map(|it| it.1);
            let named = named.or((zone == "nzdt").then_some(13)).map(SignedDuration::from_hours);
            moment.offset = named.or_else(|| utc_offset(zone));
            let is_name = zone.chars().all(|c| c.is_ascii_alphabetic() || "/_".contains(c))
                && (zone.contains('/')
                    || (zone.len() <= 5 && zone.ends_with('t'))
                    || zone == "msk");
            moment.zone = Some(zone.to_owned()).filter(|_| moment.offset.is_none() && is_name);
            if date.is_empty() || (moment.offset.is_none() && !is_name) {
                return None;
            }
        }
        if date.is_empty() {
            return Some(moment);
        }
        date_fields(&date)?;
        (moment.clock <= DAY).then_some(Self { date: Some(date), ..moment })
    }
}

/// From 0 for Monday, for its name or the start of that.
pub(super) fn weekday_named(word: &str) -> Option<usize> {
    let word = word.trim_end_matches('.');
    let is_start =
        |day: &&str| day.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    WEEKDAYS.iter().position(is_start).filter(|_| word.len() >= 3)
}

/// `h:mm` or `h:mm:ss.fff`, where the hours may pass 23.
pub(super) fn hours_and_minutes(text: &str) -> Option<SignedDuration> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    if ![hours, minutes, seconds, fraction].into_iter().all(is_digits) {
        return None;
    }
    let sixtieths = |field: &str| field.parse::<i64>().ok().filter(|&n| n < 60 && field.len() == 2);
    let hours = i64::from(hours.parse::<u32>().ok()?);
    let seconds = hours * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?;
    Some(SignedDuration::new(seconds, format!("{fraction:0<9.9}").parse().ok()?))
}

fn utc_offset(zone: &str) -> Option<SignedDuration> {
    let signed =
        ["utc", "gmt", "z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    if signed.is_empty() {
        return Some(SignedDuration::ZERO);
    }
    let digits = signed.strip_prefix(['+', '-'])?;
    let size = match digits.len() {
        _ if digits.contains(':') => hours_and_minutes(digits),
        1 | 2 => hours_and_minutes(&format!("{digits}:00")),
        _ => digits.split_at_checked(2).and_then(|(h, m)| hours_and_minutes(&format!("{h}:{m}"))),
    };
    size.filter(|&size| size < DAY).map(|size| if signed.starts_with('-') { -size } else { size })
}

/// How one column writes its dates.
#[derive(Clone, Copy)]
pub(super) struct Calendar {
    stated: Option<DateOrder>,
    shown: Evidence<DateOrder>,
}

impl Calendar {
    pub fn learn<'a>(cells: impl Iterator<Item = &'a str>, stated: Option<DateOrder>) -> Self {
        let signs = cells.filter_map(|cell| match date_fields(&Moment::parse(cell)?.date?)? {
            DateFields::Unordered { year, first, second, .. } => {
                match (Date::new(year, second, first), Date::new(year, first, second)) {
                    (Ok(_), Err(_)) => Some(DateOrder::DayFirst),
                    (Err(_), Ok(_)) => Some(DateOrder::MonthFirst),
                    _ => None,
                }
            }
            DateFields::Ordered { .. } => None,
        });
        Self { stated, shown: signs.collect() }
    }

    pub fn date(self, text: &str) -> Result<Date, Fault> {
        let (year, month, day) = match date_fields(text) {
            None => return Err(Fault::wrong("is not a date; write it like 2026-03-04")),
            Some(DateFields::Ordered { year, month, day }) => (year, month, day),
            Some(DateFields::Unordered { short_year: true, .. }) if self.stated.is_none() => {
                return Err(Fault::ambiguous(
                    "has a two-digit year, which could come first or last; write the date like \
                     2026-03-04, or set the format to day-first or month-first",
                ));
            }
            Some(DateFields::Unordered { year, first, second, .. }) => {
                match self.order(text, year, first, second)? {
                    DateOrder::DayFirst => (year, second, first),
                    DateOrder::MonthFirst => (year, first, second),
                }
            }
        };
        let date = Date::new(year, month, day).map_err(|_| {
            Fault::wrong(format!(
                "is not in the calendar, read as day {day} of month {month} of {year}; correct it"
            ))
        })?;
        let own = date.weekday().to_monday_zero_offset() as usize;
        match fields_of(text).find_map(weekday_named) {
            Some(named) if named != own => Err(Fault::wrong(format!(
                "is read as {date}, which is a {}; correct it",
                date.strftime("%A")
            ))),
            _ => Ok(date),
        }
    }

    fn order(self, text: &str, year: i16, first: i8, second: i8) -> Result<DateOrder, Fault> {
        let readings = (Date::new(year, second, first), Date::new(year, first, second));
        match (self.stated, self.shown, readings) {
            (Some(order), ..) | (None, Evidence::Shows(order), _) => Ok(order),
            (_, Evidence::Conflicting, _) => Err(Fault::ambiguous(
                "is in a column where some dates put the day first and others the month; write \
                 them all like 2026-03-04",
            )),
            // Where dates are written with dots, the day comes first.
            (.., (Ok(day_first), Ok(month_first))) if first != second && !text.contains('.') => {
                Err(Fault::ambiguous(format!(
                    "could be {} or {}; write {day_first} or {month_first}, or set the format to \
                     day-first or month-first",
                    day_first.strftime("%-d %B"),
                    month_first.strftime("%-d %B"),
                )))
            }
            _ => Ok(DateOrder::DayFirst),
        }
    }
}

enum DateFields {
    Ordered { year: i16, month: i8, day: i8 },
    Unordered { year: i16, first: i8, second: i8, short_year: bool },
}

/// Its runs of digits and of letters.
fn fields_of(text: &str) -> impl Iterator<Item = &str> {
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

fn date_fields(text: &str) -> Option<DateFields> {
    let is_idle = |field: &str| {
        field.starts_with(char::is_alphabetic)
            && (is_among(field, "st nd rd th of") || weekday_named(field).is_some())
    };
    let mut fields = fields_of(text).filter(|field| !is_idle(field));
    let (Some(a), Some(b), Some(c), None) =
        (fields.next(), fields.next(), fields.next(), fields.next())
    else {
        return None;
    };
    let small = |field: &str| field.parse::<i8>().ok().filter(|_| is_digits(field));
    let named = |field: &str| {
        ["%b", "%B"].iter().find_map(|form| BrokenDownTime::parse(form, field).ok()?.month())
    };
    let year = |field: &str| match field.len() {
        4 if is_digits(field) => field.parse().ok(),
        2 => BrokenDownTime::parse("%y", field).ok()?.year(),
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
