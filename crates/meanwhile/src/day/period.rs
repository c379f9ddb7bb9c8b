//! Periods as people write them: `06:00`, `6AM-7AM`, `Mon-Fri 08:00-17:00`.

use crate::time::ClockTime;
use crate::time::reading::{Complaint, DAY, Form, Hour, WEEK};
use crate::time::reading::{lower_case, take, take_day, take_hour, take_weekday};
use std::ops::Range;
use std::time::Duration;

const HALF_DAY: Duration = Duration::from_secs(12 * 3600);
pub(super) const UNREADABLE: Complaint = "is not a period";

/// One day's part of what was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Period {
    pub(super) form: Form,
    /// Counted as [`ClockTime`](super::ClockTime) counts it, and within its day or week.
    pub(super) start: Duration,
    /// The day that it was written for, and how long after that day's midnight it starts. The rest of a night
    /// shift starts more than a day after.
    pub(super) day: u64,
    pub(super) after_midnight: Duration,
    /// Unless only its start was given.
    pub(super) length: Option<Duration>,
    /// Whether it is in the small hours, but written like an afternoon, as `1-5` is.
    pub(super) is_doubtful: bool,
}

impl Period {
    fn on_no_day(start: Duration, length: Option<Duration>, is_doubtful: bool) -> Self {
        Self { form: Form::Daily, start, day: 0, after_midnight: start, length, is_doubtful }
    }
}

/// One for each day and each range of hours that `text` names. There is at least one.
pub(super) fn periods(text: &str) -> Result<Vec<Period>, Complaint> {
    let text = lower_case(text);
    let mut rest = text.as_str();
    let (form, days) = take_days(&mut rest)?;
    take(&mut rest, ":");
    let mut hours = Vec::new();
    while let Some(mut range) = take_range(&mut rest, &days)? {
        // The rest of a night shift is on its second day.
        let is_after_midnight = |last: &Period| last.start + last.length.unwrap_or_default() > DAY;
        range.start += DAY * u32::from(hours.last().is_some_and(is_after_midnight));
        hours.push(range);
        _ = take(&mut rest, "and") || take(&mut rest, "&");
    }
    if !rest.is_empty() || text.is_empty() {
        return Err(UNREADABLE);
    } else if hours.is_empty() {
        hours.push(Period::on_no_day(Duration::ZERO, Some(DAY), false));
    }
    let mut all = Vec::new();
    for day in days {
        for range in &hours {
            let start = ClockTime::new(form, day, range.start).elapsed;
            all.push(Period { form, start, day, after_midnight: range.start, ..*range });
        }
    }
    Ok(all)
}

impl ClockTime {
    /// The stretches that `text` names, in seconds from this time. Those that repeat do so for `length`.
    #[doc(hidden)]
    pub fn stretches(self, text: &str, length: f64) -> Result<Vec<Range<f64>>, Complaint> {
        let mut stretches = Vec::new();
        for Period { form, start, length: own, .. } in periods(text)? {
            let own = own.ok_or("has no end")?.as_secs_f64();
            if form > self.form {
                return Err("gives a day, which the times do not");
            }
            let Some(cycle) = form.cycle() else {
                let start = start.as_secs_f64() - self.elapsed.as_secs_f64();
                stretches.push(start..start + own);
                continue;
            };
            // The latest to have started may still be under way.
            let mut start = -self.since_last(Self { form, elapsed: start }, cycle).as_secs_f64();
            while start < length {
                stretches
                    .extend((start + own > 0.0).then(|| start.max(0.0)..length.min(start + own)));
                start += cycle.as_secs_f64();
            }
        }
        Ok(stretches)
    }
}

/// Whether `text` names days and nothing else.
pub(super) fn is_only_days(text: &str) -> bool {
    let text = lower_case(text);
    let mut rest = text.as_str();
    take_days(&mut rest).is_ok_and(|(form, _)| form == Form::Weekly) && rest.is_empty()
}

fn take_days(rest: &mut &str) -> Result<(Form, Vec<u64>), Complaint> {
    let mut ahead = *rest;
    if let Some(day) = take_day(&mut ahead)?.filter(|day| day.form == Form::Dated) {
        *rest = ahead;
        return Ok((day.form, vec![day.number]));
    }
    let groups = [("weekdays", 0..5), ("weekday", 0..5), ("weekends", 5..7), ("weekend", 5..7)];
    let mut days = Vec::new();
    loop {
        if let Some((_, group)) = groups.iter().find(|(word, _)| take(rest, word)) {
            days.extend(group.clone());
        } else if let Some(first) = take_weekday(rest) {
            let last = if take(rest, "-") { take_weekday(rest).ok_or(UNREADABLE)? } else { first };
            days.extend((0..=(last + 7 - first) % 7).map(|offset| (first + offset) % 7));
        } else if days.is_empty() {
            _ = take(rest, "daily") || take(rest, "every day");
            return Ok((Form::Daily, vec![0]));
        } else {
            return Ok((Form::Weekly, days));
        }
        _ = [",", "/", "+", "&", "and"].iter().any(|between| take(rest, between));
    }
}

/// A time of day or a range of them, on no day yet.
fn take_range(rest: &mut &str, days: &[u64]) -> Result<Option<Period>, Complaint> {
    let period = Period::on_no_day;
    let Some(from) = take_hour(rest)? else { return Ok(None) };
    if !take(rest, "-") {
        return Ok(Some(period(from.time, None, false)));
    }
    let (last_day, to) = (take_day(rest)?, take_hour(rest)?.ok_or(UNREADABLE)?);
    let (start, end) = (start_of(from, to), end_of(to));
    let length = match (last_day, days) {
        (None, _) if end > start => end - start,
        (None, _) if to.is_either_half && start <= HALF_DAY => {
            return Err("could end in the afternoon or at night");
        }
        (None, _) => end + DAY - start,
        (Some(last), &[first]) => {
            let weeks = if last.form == Form::Weekly { WEEK } else { Duration::ZERO };
            let [start, end] = [(first, start), (last.number, end)]
                .map(|(day, time)| Duration::from_secs(day * DAY.as_secs()) + time);
            let length =
                if end > start { end - start } else { (end + weeks).saturating_sub(start) };
            Some(length).filter(|it| !it.is_zero() && *it <= 4_000 * DAY).ok_or(UNREADABLE)?
        }
        _ => return Err(UNREADABLE),
    };
    let is_doubtful = from.is_either_half && to.is_either_half && start < HALF_DAY / 2;
    if length.is_zero() {
        Err(UNREADABLE)
    } else {
        Ok(Some(period(start, Some(length), is_doubtful)))
    }
}

/// In `9-5pm` and `1-5pm`, the start is in whichever half makes the shorter range.
fn start_of(from: Hour, to: Hour) -> Duration {
    if !(from.is_either_half && to.names_half) {
        return from.time;
    }
    let morning = if from.time >= HALF_DAY { from.time - HALF_DAY } else { from.time };
    let is_afternoon = morning + HALF_DAY < to.time || morning >= to.time;
    if is_afternoon { morning + HALF_DAY } else { morning }
}

/// `06:00-06:59` is meant to take in its last minute.
fn end_of(to: Hour) -> Duration {
    let seconds = to.time.as_secs();
    Duration::from_secs(match seconds % 900 {
        840 | 899 => seconds.next_multiple_of(900),
        _ => seconds,
    })
}

/// `period` as one or two ranges within its cycle.
pub(super) fn unwrapped(
    start: Duration,
    length: Duration,
    cycle: Duration,
) -> impl Iterator<Item = (Duration, Duration)> {
    let rest = (start + length).saturating_sub(cycle);
    let ranges = [(start, start + length - rest), (Duration::ZERO, rest)];
    ranges.into_iter().filter(|(from, to)| from < to)
}
