//! Clock times and dates in a file, which may have a zone and which settle each other's order.

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::{Date, date};
use meanwhile::reading::{
    self, DateFields, date_fields, fields_of, is_digits, lower_case, take_time, weekday_named,
};

use crate::data::error::Fault;
use crate::data::file::text::is_among;
use crate::data::format::{DateOrder, Evidence};

pub(crate) const DAY: SignedDuration = SignedDuration::from_hours(24);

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

/// A date, a clock time or both, taken apart.
pub(crate) struct Moment<'a> {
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
    pub fn has_real_date(&self) -> bool {
        let calendar = Calendar::learn(std::iter::empty(), Some(DateOrder::DayFirst));
        let other = Calendar { stated: Some(DateOrder::MonthFirst), ..calendar };
        let date = |text: &str| calendar.date(text).or_else(|_| other.date(text));
        self.date.as_deref().is_some_and(|text| !date(text).is_ok_and(is_dummy))
    }

    pub fn parse(cell: &'a str) -> Option<Self> {
        let mut moment = Self {
            date: None,
            clock: SignedDuration::ZERO,
            has_half: false,
            offset: None,
            zone: None,
        };
        let Some(start) = clock_start(cell) else {
            return date_fields(cell).map(|_| Self { date: Some(cell.into()), ..moment });
        };
        let (before_hour, rest) = cell.split_at(start);
        let date = before_hour
            .trim_end()
            .trim_end_matches(" at")
            .trim_end_matches(|c: char| c.is_whitespace() || "Tt,:".contains(c));

        // JavaScript and Java add the zone's name in brackets, and C puts the year last.
        let mut rest = rest.split(['(', '[']).next()?.trim_end();
        let mut date = Cow::from(date);
        if let Some((time, year)) =
            rest.rsplit_once(' ').filter(|(_, it)| it.len() == 4 && is_digits(it))
        {
            (rest, date) = (time, format!("{date} {year}").into());
        }
        let rest = lower_case(rest);
        let mut suffix = rest.as_str();
        let hour = take_time(&mut suffix).ok()??;
        // `noon` and `midnight` need no a.m. or p.m.
        let has_colon = rest.contains(':');
        if cell.contains(':') && !has_colon {
            return None;
        }
        (moment.clock, moment.has_half) =
            (hour.time.try_into().ok()?, hour.names_half || !has_colon);
        let zone = &suffix.replace([' ', '.'], "");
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

/// Whether it is the date that a spreadsheet, a database or a language puts before a bare time of day.
pub(crate) fn is_dummy(day: Date) -> bool {
    let origins = [date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1), date(1904, 1, 1)];
    origins.contains(&day) || day == date(1, 1, 1)
}

/// `h:mm` or `h:mm:ss.fff`, where the hours may pass 23.
pub(crate) fn hours_and_minutes(text: &str) -> Option<SignedDuration> {
    reading::hours_and_minutes(text)?.try_into().ok()
}

/// Where the time of day starts in a cell that has one.
fn clock_start(cell: &str) -> Option<usize> {
    let digits_before =
        |end: usize| cell[..end].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let Some(colon) = cell.find(':') else {
        let lower = cell.trim_end_matches('.').to_ascii_lowercase();
        let before = |ends: &[&str]| ends.iter().find_map(|end| lower.strip_suffix(end));
        let half = before(&["am", "pm", "a.m", "p.m"]).map(|it| digits_before(it.trim_end().len()));
        let word = before(&["noon", "midday", "midnight"]);
        return half.or(word.map(|it| if it == "12 " { 0 } else { it.len() }));
    };
    // SAS and web servers put a colon between the year and the hour.
    let start = digits_before(colon);
    Some(if colon - start == 4 && start > 0 { colon + 1 } else { start })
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
pub(crate) struct Calendar {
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
        match fields_of(text).filter(|it| !it.eq_ignore_ascii_case("th")).find_map(weekday_named) {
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
