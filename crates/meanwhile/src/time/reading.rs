//! Days and hours as people write them. Each `take` function reads from the front of text that has
//! been through [`lower_case`], and leaves it alone if it finds nothing.

use std::time::Duration;

pub(crate) const DAY: Duration = Duration::from_secs(86_400);
pub(crate) const WEEK: Duration = Duration::from_secs(7 * 86_400);

const WEEKDAYS: [&str; 7] =
    ["mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays"];

/// What is wrong, worded to follow the text.
pub(crate) type Complaint = &'static str;

/// With one spelling for spaces, dashes, `am` and `pm`.
pub(crate) fn lower_case(text: &str) -> String {
    let text = Vec::from_iter(text.split_whitespace()).join(" ").to_lowercase();
    let spellings =
        [("–", "-"), ("—", "-"), ("−", "-"), (" to ", "-"), ("a.m.", "am"), ("p.m.", "pm")];
    spellings.iter().fold(text, |text, (from, to)| text.replace(from, to))
}

/// Also drops any spaces after it.
pub(crate) fn take(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after.trim_start()).is_some()
}

fn take_digits<'a>(rest: &mut &'a str) -> &'a str {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits
}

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

/// From 0 for Monday.
pub(crate) fn take_weekday(rest: &mut &str) -> Option<u64> {
    let word = &rest[..rest.bytes().take_while(u8::is_ascii_lowercase).count()];
    let name = if word == "weds" { "wed" } else { word };
    let day = WEEKDAYS.iter().position(|day| name.len() >= 2 && day.starts_with(name))?;
    take(rest, word);
    take(rest, ".");
    Some(day as u64)
}

pub(crate) fn take_day(rest: &mut &str) -> Result<Option<Day>, Complaint> {
    let weekday = take_weekday(rest);
    let mut ahead = *rest;
    let mut fields = [""; 3];
    for (index, field) in fields.iter_mut().enumerate() {
        if index == 0 || take(&mut ahead, "-") {
            *field = take_digits(&mut ahead);
        }
    }
    if fields.map(str::len) != [4, 2, 2] {
        return Ok(weekday.map(|number| Day { form: Form::Weekly, number }));
    }
    let [year, month, day] = fields.map(|field| field.parse().unwrap_or(0));
    let number = (year > 0 && day > 0 && (1..=12).contains(&month))
        .then(|| first_day(year, month) + day - 1)
        .filter(|number| *number < first_day(year + month / 12, month % 12 + 1))
        .ok_or("has a date that is not in the calendar")?;
    if weekday.is_some_and(|weekday| weekday != number % 7) {
        return Err("has a date that does not fall on that weekday");
    }
    *rest = ahead.strip_prefix('t').unwrap_or(ahead).trim_start();
    Ok(Some(Day { form: Form::Dated, number }))
}

/// The days from the start of the year 1 to the start of a month.
pub(super) fn first_day(year: u64, month: u64) -> u64 {
    const BEFORE: [u64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    let leap_years = if month > 2 { year } else { year - 1 };
    let leap_days = leap_years / 4 - leap_years / 100 + leap_years / 400;
    (year - 1) * 365 + leap_days + BEFORE[month as usize - 1]
}

#[derive(Clone, Copy)]
pub(crate) struct Hour {
    /// Up to 24:00.
    pub(crate) time: Duration,
    /// Whether it is just a number, such as `6`.
    pub(crate) is_bare: bool,
    /// Whether it says `am` or `pm`.
    pub(crate) names_half: bool,
    /// Whether it could be in either half of the day, as `5:00` could and `05:00` could not.
    pub(crate) is_either_half: bool,
}

pub(crate) fn take_hour(rest: &mut &str) -> Result<Option<Hour>, Complaint> {
    const WRONG: Complaint = "has a time that is not on the clock";
    let at = |seconds, names_half| Hour {
        time: Duration::from_secs(seconds),
        is_bare: false,
        names_half,
        is_either_half: false,
    };
    for (word, hours) in [("noon", 12), ("midday", 12), ("midnight", 0)] {
        if take(rest, word) || take(rest, &format!("12 {word}")) {
            return Ok(Some(at(hours * 3600, false)));
        }
    }
    let mut fields = match take_digits(rest) {
        "" => return Ok(None),
        digits if digits.len() == 4 => vec![&digits[..2], &digits[2..]],
        digits => vec![digits],
    };
    while fields.len() < 3 && rest.starts_with(':') {
        *rest = &rest[1..];
        fields.push(take_digits(rest));
    }
    if fields.len() == 3 && rest.starts_with(".0") {
        *rest = rest[1..].trim_start_matches('0');
    }
    let field = |index: usize, limit: u64| match fields.get(index) {
        Some(text) if index > 0 && text.len() != 2 => Err(WRONG),
        Some(text) => text.parse().ok().filter(|value| *value < limit).ok_or(WRONG),
        None => Ok(0),
    };
    let (mut hours, seconds) = (field(0, 25)?, field(1, 60)? * 60 + field(2, 60)?);
    *rest = rest.trim_start();
    let half = ["am", "pm"].iter().position(|half| take(rest, half));
    if let Some(half) = half {
        hours =
            Some(hours).filter(|it| (1..=12).contains(it)).ok_or(WRONG)? % 12 + 12 * half as u64;
    }
    let hour = Hour {
        is_bare: fields.len() == 1 && half.is_none(),
        is_either_half: half.is_none() && hours <= 12 && !fields[0].starts_with('0'),
        ..at(hours * 3600 + seconds, half.is_some())
    };
    if hour.time > DAY { Err(WRONG) } else { Ok(Some(hour)) }
}
