//! Times of day.

use super::days::DAY;
use super::words::{Complaint, is_digits, take, take_digits};
use std::time::Duration;

const WRONG: Complaint = "has a time that is not on the clock";

/// A time of day, and how it was written.
#[derive(Clone, Copy, Debug)]
pub struct Hour {
    /// Since midnight.
    pub time: Duration,
    /// Whether it is just a number, such as `6`.
    pub(crate) is_bare: bool,
    /// Whether it says `am` or `pm`.
    pub names_half: bool,
    /// Whether it could be in either half of the day, as `5:00` could and `05:00` could not.
    pub(crate) is_either_half: bool,
}

/// `h:mm` or `h:mm:ss.fff`, where the hours may pass 23.
pub fn hours_and_minutes(text: &str) -> Option<Duration> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    if ![hours, minutes, seconds, fraction].into_iter().all(is_digits) {
        return None;
    }
    let sixtieths = |field: &str| field.parse::<u64>().ok().filter(|&n| n < 60 && field.len() == 2);
    let hours = u64::from(hours.parse::<u32>().ok()?);
    let seconds = hours * 3600 + sixtieths(minutes)? * 60 + sixtieths(seconds)?;
    Some(Duration::new(seconds, format!("{fraction:0<9.9}").parse().ok()?))
}

/// Reads `17:30`, `1730`, `5:30pm`, `5` or `noon`. The hours may pass 23, as a timetable's do.
pub fn take_time(rest: &mut &str) -> Result<Option<Hour>, Complaint> {
    let hours = |count: u64| Duration::from_secs(count * 3600);
    let mut ahead = rest.strip_prefix("12 ").unwrap_or(rest);
    for (word, time) in [("noon", hours(12)), ("midday", hours(12)), ("midnight", hours(0))] {
        if take(&mut ahead, word) {
            *rest = ahead;
            return Ok(Some(Hour {
                time,
                is_bare: false,
                names_half: false,
                is_either_half: false,
            }));
        }
    }
    let (text, first) = (*rest, take_digits(rest));
    for signs in [&[':'][..], &[':'], &['.', ',']] {
        let Some(after) = rest.strip_prefix(signs) else { break };
        *rest = after;
        take_digits(rest);
    }
    let written = &text[..text.len() - rest.len()];
    let time = match first.len() {
        0 => {
            *rest = text;
            return Ok(None);
        }
        4 => hours_and_minutes(&format!("{}:{}", &written[..2], &written[2..])),
        _ if written == first => first.parse::<u32>().ok().map(|it| hours(it.into())),
        _ => hours_and_minutes(written),
    };
    let (mut time, is_bare) = (time.ok_or(WRONG)?, written == first && first.len() != 4);
    let hour = time.as_secs() / 3600;
    *rest = rest.trim_start();
    // A zone may follow the time.
    let half =
        ["am", "pm"].iter().position(|half| !rest.starts_with("america") && take(rest, half));
    match half {
        Some(_) if !(1..=12).contains(&hour) => return Err(WRONG),
        Some(half) => time = time - hours(hour) + hours(hour % 12 + 12 * half as u64),
        None => {}
    }
    Ok(Some(Hour {
        time,
        is_bare: is_bare && half.is_none(),
        names_half: half.is_some(),
        is_either_half: half.is_none() && hour <= 12 && !first.starts_with('0'),
    }))
}

/// One that is no later than 24:00.
pub(crate) fn take_hour(rest: &mut &str) -> Result<Option<Hour>, Complaint> {
    take_time(rest)
        .and_then(|hour| if hour.is_some_and(|it| it.time > DAY) { Err(WRONG) } else { Ok(hour) })
}
