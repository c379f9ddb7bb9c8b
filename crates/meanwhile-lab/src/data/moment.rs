//! Clock times, dates and lengths of time, as one cell writes them.

use jiff::SignedDuration;
use jiff::civil::Date;
use jiff::fmt::strtime::BrokenDownTime;

use super::error::Fault;
use super::format::{DateOrder, Evidence};
use super::number::{Numerals, is_digits};

const DAY: SignedDuration = SignedDuration::from_hours(24);

/// A date, a clock time or both, taken apart.
pub(super) struct Moment<'a> {
    pub date: Option<&'a str>,
    /// Time since midnight.
    pub clock: SignedDuration,
    /// How far the clock is ahead of UTC.
    pub offset: Option<SignedDuration>,
}

impl<'a> Moment<'a> {
    pub fn parse(cell: &'a str) -> Option<Self> {
        let Some(colon) = cell.find(':') else {
            let date_only = Self { date: Some(cell), clock: SignedDuration::ZERO, offset: None };
            return date_fields(cell).map(|_| date_only);
        };
        let before_hour = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let date = before_hour.trim_end_matches(|c: char| c.is_whitespace() || "Tt,".contains(c));
        let rest = &cell[before_hour.len()..];
        let end = rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
        let (digits, suffix) = rest.split_at(end.unwrap_or(rest.len()));
        let mut clock = hours_and_minutes(digits)?;

        let suffix =
            suffix.to_ascii_lowercase().replace(|c: char| c.is_whitespace() || c == '.', "");
        let mut zone = suffix.as_str();
        if let Some((half @ ("am" | "pm"), after)) = suffix.split_at_checked(2) {
            let hour = clock.as_hours();
            if !(1..=12).contains(&hour) {
                return None;
            }
            let meant = hour % 12 + if half == "pm" { 12 } else { 0 };
            clock += SignedDuration::from_hours(meant - hour);
            zone = after;
        }
        let offset = if zone.is_empty() { None } else { Some(utc_offset(zone)?) };
        if date.is_empty() {
            return offset.is_none().then_some(Self { date: None, clock, offset });
        }
        date_fields(date)?;
        (clock <= DAY).then_some(Self { date: Some(date), clock, offset })
    }
}

/// `h:mm` or `h:mm:ss.fff`, where the hours may pass 23.
fn hours_and_minutes(text: &str) -> Option<SignedDuration> {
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

/// A length of time that carries its own unit: `1:30:00`, `90 min`, `1h 30m` or `PT90M`.
pub(super) fn length(cell: &str, numerals: Numerals) -> Result<Option<SignedDuration>, Fault> {
    match hours_and_minutes(cell) {
        Some(_) if cell.matches(':').count() == 1 => Err(Fault::ambiguous(format!(
            "could be hours and minutes, or minutes and seconds; write {cell}:00 or 0:{cell:0>5}"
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

/// How one column writes its dates.
#[derive(Clone, Copy)]
pub(super) struct Calendar {
    stated: Option<DateOrder>,
    shown: Evidence<DateOrder>,
}

impl Calendar {
    pub fn learn<'a>(cells: impl Iterator<Item = &'a str>, stated: Option<DateOrder>) -> Self {
        let signs = cells.filter_map(|cell| match date_fields(Moment::parse(cell)?.date?)? {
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
        Date::new(year, month, day).map_err(|_| {
            Fault::wrong(format!(
                "is not in the calendar, read as day {day} of month {month} of {year}; correct it"
            ))
        })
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

fn date_fields(text: &str) -> Option<DateFields> {
    let between = |c: char| c.is_whitespace() || "-/.,".contains(c);
    let mut fields = text.split(between).filter(|field| !field.is_empty());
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
