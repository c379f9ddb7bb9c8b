//! Times as people type them.

use crate::base::List;
use meanwhile::day::ClockTime;
use meanwhile::{Time, TimeUnit};
use std::time::Duration;

const TICKS_PER_UNIT: u128 = 1_000_000_000;

const UNITS: [(TimeUnit, &[&str]); 9] = [
    (TimeUnit::Nanosecond, &["ns"]),
    (TimeUnit::Microsecond, &["us", "µs"]),
    (TimeUnit::Millisecond, &["ms"]),
    (TimeUnit::Second, &["s", "sec", "secs", "second", "seconds"]),
    (TimeUnit::Minute, &["m", "min", "mins", "minute", "minutes"]),
    (TimeUnit::Hour, &["h", "hr", "hrs", "hour", "hours"]),
    (TimeUnit::Day, &["d", "day", "days"]),
    (TimeUnit::Week, &["w", "wk", "week", "weeks"]),
    (TimeUnit::Year, &["y", "yr", "year", "years"]),
];

/// What it takes to read a moment that may be a clock time.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) unit: TimeUnit,
    pub(crate) start: Option<ClockTime>,
    /// A clock time is the first of its kind after this.
    pub(crate) now: Time,
}

impl Clock {
    pub(crate) fn new(unit: TimeUnit, start: Option<ClockTime>) -> Self {
        Self { unit, start, now: Time::ZERO }
    }

    /// [`parse_time`], but in a run that has a start, `17:00` is by the clock. So is `5pm` in any
    /// run, and `Fri 17:00` or a date where the start has such a day.
    pub(crate) fn moment(self, text: &str) -> Result<Time, String> {
        let length = parse_time(text, self.unit);
        if length.is_ok() && !(self.start.is_some() && text.contains(':')) {
            return length;
        }
        let time = match text.parse::<ClockTime>() {
            Ok(time) => time,
            Err(why) if length.is_ok() => return Err(format!("{why}, or as a length, like 30h")),
            Err(_) => return length,
        };
        let start = self.start.unwrap_or_default();
        // With no weekday of its own, the start may yet take one from a log.
        let words = |time: ClockTime| time.to_string().split(' ').count();
        if words(time) > words(start) {
            return Err(format!(
                "{time} needs a start that gives its day in the same way. Add one"
            ));
        }
        let first = start.until(time).map(|length| self.ticks(length)).ok_or_else(|| {
            format!("{time} is not to come in a run that starts at {start}. Start earlier")
        })?;
        let (now, cycle) =
            (u128::from(self.now.ticks()), time.until(time).map_or(0, |it| self.ticks(it)));
        let laps =
            now.checked_sub(first).and_then(|past| past.checked_div(cycle)).map_or(0, |it| it + 1);
        on_the_clock(first + laps * cycle, text, self.unit)
    }

    fn ticks(self, length: Duration) -> u128 {
        let unit = self.unit.duration().as_nanos();
        (length.as_nanos() * TICKS_PER_UNIT + unit / 2) / unit
    }
}

/// Reads `480` (in the model's unit), `8h`, `1h30m` or `8:30` (hours and minutes) as a time from the
/// start. What [`Time`] displays reads back exactly.
pub(crate) fn parse_time(text: &str, unit: TimeUnit) -> Result<Time, String> {
    let text = text.trim();
    if text.strip_suffix('M').is_some_and(|number| number.trim().parse::<f64>().is_ok()) {
        return Err(format!(
            "\"{text}\" could be millions, minutes or months. Write 1e6, 1min or 30d"
        ));
    }
    let Some(ticks) = parts(text, unit).and_then(|parts| {
        let model = unit.duration().as_nanos();
        parts.into_iter().try_fold(0_u128, |sum, (number, unit)| {
            let nanos = billionths(number)?.saturating_mul(unit.duration().as_nanos());
            Some(sum.saturating_add(nanos.saturating_add(model / 2) / model))
        })
    }) else {
        let is_negative = text
            .strip_prefix('-')
            .and_then(|rest| parts(rest, unit))
            .is_some_and(|parts| parts.iter().all(|(number, _)| billionths(number).is_some()));
        let why = if is_negative { "is negative" } else { "is not a time" };
        return Err(format!(
            "\"{text}\" {why}. Write a number in the model's unit ({}), or use units, as in 90s, \
             8h, 1h30m or 2d",
            unit.symbol()
        ));
    };
    on_the_clock(ticks, text, unit)
}

/// A length that [`parse_time`] accepts, in the model's unit and not rounded to a tick.
pub(crate) fn unrounded_time(text: &str, unit: TimeUnit) -> Option<f64> {
    let mut parts = parts(text.trim(), unit)?.into_iter();
    let length = parts.try_fold(0.0, |sum, (number, own)| {
        Some(sum + number.parse::<f64>().ok()? * own.duration().as_nanos() as f64)
    });
    Some(text.trim().parse().unwrap_or(length? / unit.duration().as_nanos() as f64))
}

/// A plain number, or a length of time with its unit.
pub(crate) fn parse_amount(text: &str, unit: TimeUnit) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.map_or_else(|| parse_time(text, unit).map(|time| time.as_f64()), Ok)
}

fn on_the_clock(ticks: u128, text: &str, unit: TimeUnit) -> Result<Time, String> {
    match u64::try_from(ticks) {
        Ok(ticks) if ticks < u64::MAX => Ok(Time::from_ticks(ticks)),
        _ => Err(format!(
            "\"{text}\" is past the end of the clock, at 18.4 billion {}",
            unit.symbol()
        )),
    }
}

pub(crate) fn unit_named(word: &str) -> Option<TimeUnit> {
    let word = word.to_lowercase();
    UNITS
        .iter()
        .find(|(unit, words)| words.contains(&&*word) || unit.symbol() == word)
        .map(|it| it.0)
}

/// Each number in `text`, with its unit.
fn parts(text: &str, model: TimeUnit) -> Option<Vec<(&str, TimeUnit)>> {
    if text.parse::<f64>().is_ok() {
        return Some(vec![(text, model)]);
    }
    if text.contains(':') {
        let fields: Vec<&str> = text.split(':').list();
        let is_sixtieths =
            |field: &&str| field.len() == 2 && field.parse::<u8>().is_ok_and(|n| n < 60);
        let units = [TimeUnit::Hour, TimeUnit::Minute, TimeUnit::Second];
        let is_clock = fields.len() <= units.len() && fields[1..].iter().all(is_sixtieths);
        return is_clock.then(|| fields.into_iter().zip(units).list());
    }
    let mut parts = Vec::new();
    let mut rest = text;
    while !rest.is_empty() || parts.is_empty() {
        let (number, tail) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (word, tail) =
            tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
        parts.push((number.trim(), unit_named(word)?));
        rest = tail;
    }
    Some(parts)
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
    let fraction = (fraction * TICKS_PER_UNIT as f64).round() as u128;
    Some((whole as u128).saturating_mul(TICKS_PER_UNIT).saturating_add(fraction))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_gives_minutes() {
        let forms = [
            ("480", 480.0),
            (" 8h ", 480.0),
            ("1h30m", 90.0),
            ("1 H 30 min", 90.0),
            ("1.5h", 90.0),
        ];
        let more = [
            ("90s", 1.5),
            ("2d", 2880.0),
            ("27:05", 1625.0),
            ("0:01:30", 1.5),
            ("1e3", 1e3),
            (".5", 0.5),
        ];
        for (text, minutes) in forms.into_iter().chain(more) {
            assert_eq!(parse_time(text, TimeUnit::Minute), Ok(Time::new(minutes)), "{text}");
        }
    }

    #[test]
    fn what_a_time_displays_reads_back() {
        for ticks in [0, 1, 999_999_999, 12_345_678_999_999_999_999, u64::MAX - 1] {
            let time = Time::from_ticks(ticks);
            assert_eq!(parse_time(&time.to_string(), TimeUnit::Year), Ok(time));
        }
    }

    #[test]
    fn anything_else_is_refused_with_the_reason() {
        let nonsense =
            ["", "h", "8x", "1h30", "NaN", "inf", "1:5", "1:60", "1:00:00:00", "1h-5m", "1,5"];
        let others = [
            ("-3", "negative"),
            ("-1h", "negative"),
            ("--json", "not a time"),
            ("-h", "not a time"),
            ("2e10", "end of the clock"),
            ("1e300", "end of"),
        ];
        for (text, why) in nonsense.map(|text| (text, "not a time")).into_iter().chain(others) {
            assert!(parse_time(text, TimeUnit::Second).unwrap_err().contains(why), "{text}");
        }
    }
}
