//! Times as people type them.

use super::length::{BILLION, Length};
use super::number::Numerals;
use meanwhile::day::ClockTime;
use meanwhile::{Time, TimeUnit};
use std::time::Duration;

/// What it takes to read a moment that may be a clock time.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub unit: TimeUnit,
    pub start: Option<ClockTime>,
    /// A clock time is the first of its kind after this.
    pub now: Time,
}

impl Clock {
    pub fn new(unit: TimeUnit, start: Option<ClockTime>) -> Self {
        Self { unit, start, now: Time::ZERO }
    }

    /// [`parse_time`], but in a run that has a start, `17:00` is by the clock. So is `5pm` in any
    /// run, and `Fri 17:00` or a date where the start has such a day.
    pub fn moment(self, text: &str) -> Result<Time, String> {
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
        (length.as_nanos() * BILLION + unit / 2) / unit
    }
}

/// Reads `480` (in the model's unit), `8h`, `1h30m` or `8:30` (hours and minutes) as a time from the
/// start. What [`Time`] displays reads back exactly.
pub fn parse_time(text: &str, unit: TimeUnit) -> Result<Time, String> {
    let text = text.trim();
    if let Some(number) = text.strip_suffix('M').and_then(|it| it.trim().parse::<f64>().ok()) {
        let days = 30.0 * number;
        return Err(format!(
            "\"{text}\" could be millions, minutes or months. Write {number}e6, {number}min or {days}d"
        ));
    }
    let why = match typed_length(text, unit) {
        Some(length) if !length.is_negative => return on_the_clock(length.ticks(unit), text, unit),
        Some(_) => "is negative",
        None => "is not a time",
    };
    Err(format!(
        "\"{text}\" {why}. Write a number in the model's unit ({}), or use units, as in 90s, 8h, 1h30m or 2d",
        unit.symbol()
    ))
}

/// A point is a decimal point, as it is in every other flag.
fn typed_length(text: &str, unit: TimeUnit) -> Option<Length> {
    let spell = |number: &str| match number.parse::<f64>() {
        Ok(_) => Ok(None),
        Err(_) => Ok(Numerals::unproven(None).normalise(number)?.map(String::from)),
    };
    Length::plain(text, unit).or_else(|| Length::read(text, spell).ok()?)
}

/// A length that [`parse_time`] accepts, in the model's unit and not rounded to a tick.
pub(crate) fn unrounded_time(text: &str, unit: TimeUnit) -> Option<f64> {
    text.trim().parse().ok().or_else(|| Some(typed_length(text.trim(), unit)?.unrounded(unit)))
}

/// A plain number, or a length of time with its unit.
pub fn parse_amount(text: &str, unit: TimeUnit) -> Result<f64, String> {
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
        let nonsense = [
            "",
            "h",
            "8x",
            "1h30",
            "NaN",
            "inf",
            "1:5",
            "1:60",
            "1:00:00:00:00",
            "P1M",
            "1,500s",
            "1h-5m",
            "1,5",
        ];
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
