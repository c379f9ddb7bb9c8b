//! The entries of a roster or of working hours, as people write them.

use super::period::{Period, UNREADABLE, is_only_days, periods};
use crate::time::ScheduleError;
use crate::time::reading::{Complaint, Day, Form, lower_case, take, take_day};
use std::ops::RangeInclusive;

/// The most days after which a pattern of days on and off, and all the entries together, may repeat.
const LONGEST_CYCLE: u64 = 3_660;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Entries {
    pub(super) text: String,
    pub(super) all: Vec<Entry>,
    /// By the numbers of their days.
    pub(super) holidays: Vec<RangeInclusive<u64>>,
    /// The days after which all the entries repeat together.
    pub(super) cycle: u64,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) text: String,
    /// Its place among all that was written, holidays included.
    pub(super) index: usize,
    pub(super) periods: Vec<Period>,
    pub(super) pattern: Option<Pattern>,
    pub(super) units: usize,
    /// Whether it may overlap the others.
    pub(super) is_extra: bool,
}

/// Days on and days off.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Pattern {
    pub(super) is_on: Vec<bool>,
    /// The date on which it starts, if that is not the run's first day.
    pub(super) from: Option<u64>,
}

/// Parts an entry into its times, its units and whether they are extra.
type Split = fn(&str) -> Result<(&str, usize, bool), Complaint>;

impl Entries {
    /// `what` names the whole, and `mend` says how to write it.
    pub(super) fn read(
        text: &str,
        split: Split,
        (what, mend): (&str, &str),
    ) -> Result<Self, ScheduleError> {
        let mut read =
            Self { text: text.trim().to_owned(), all: Vec::new(), holidays: Vec::new(), cycle: 1 };
        let mut is_after_holidays = false;
        for (index, entry) in split_entries(text).into_iter().enumerate() {
            let refuse =
                |why| ScheduleError::new(Some(index), format!("the entry {entry:?} {why}. {mend}"));
            let dates = holidays(entry, is_after_holidays).map_err(refuse)?;
            is_after_holidays = !dates.is_empty();
            read.holidays.extend(dates);
            if !is_after_holidays {
                let (when, units, is_extra) = split(entry).map_err(refuse)?;
                let (pattern, periods) = times(when).map_err(refuse)?;
                let entry =
                    Entry { text: entry.to_owned(), index, periods, pattern, units, is_extra };
                let cycle =
                    (1..).map(|laps| laps * read.cycle).find(|days| days % entry.cycle() == 0);
                let too_long = "repeats with the others only after more than ten years";
                read.cycle =
                    cycle.filter(|days| *days <= LONGEST_CYCLE).ok_or_else(|| refuse(too_long))?;
                read.all.push(entry);
            }
        }
        match read.all.is_empty() {
            true => Err(ScheduleError::new(None, format!("{what} empty. {mend}"))),
            false => Ok(read),
        }
    }

    /// How much of the run's start it depends on.
    pub(super) fn form(&self) -> Form {
        let has_dates = !self.holidays.is_empty()
            || self.all.iter().any(|it| it.pattern.as_ref().is_some_and(|it| it.from.is_some()));
        let forms = self.all.iter().map(|entry| entry.periods[0].form);
        if has_dates { Form::Dated } else { forms.max().unwrap_or_default() }
    }
}

impl Entry {
    /// The days after which it repeats.
    pub(super) fn cycle(&self) -> u64 {
        match &self.pattern {
            Some(pattern) => pattern.is_on.len() as u64,
            None if self.periods[0].form == Form::Weekly => 7,
            None => 1,
        }
    }
}

fn times(when: &str) -> Result<(Option<Pattern>, Vec<Period>), Complaint> {
    let when = lower_case(when);
    let mut rest = when.as_str();
    let pattern = take_pattern(&mut rest)?;
    let periods = periods(if rest.is_empty() { "daily" } else { rest })?;
    match periods[0].form {
        Form::Dated => Err(
            "has a date, but a roster repeats each week. For a holiday, put `closed` before its date",
        ),
        Form::Weekly if pattern.is_some() => Err("has weekdays as well as days on and off"),
        _ if periods.iter().any(|period| period.is_doubtful) => {
            Err("could be in the afternoon or at night; write 1pm or 01:00")
        }
        _ if periods.iter().any(|period| period.length.is_none()) => {
            Err("has a time that is not a range")
        }
        _ => Ok((pattern, periods)),
    }
}

/// Such as `2 on` or `3 days off`.
fn take_run(rest: &mut &str) -> Option<(usize, bool)> {
    let (count, mut ahead) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    _ = ["", "days", "day"].map(|word| take(&mut ahead, word));
    let is_on = take(&mut ahead, "on");
    let run = (is_on || take(&mut ahead, "off")).then_some((count.parse().ok()?, is_on))?;
    take(&mut ahead, ",");
    *rest = ahead;
    Some(run)
}

fn take_pattern(rest: &mut &str) -> Result<Option<Pattern>, Complaint> {
    let runs = Vec::from_iter(std::iter::from_fn(|| take_run(rest)));
    if runs.is_empty() {
        return Ok(None);
    }
    let days = runs.iter().flat_map(|(count, is_on)| std::iter::repeat_n(*is_on, *count));
    let is_on = Vec::from_iter(days.take(LONGEST_CYCLE as usize + 1));
    if !(is_on.contains(&true) && is_on.contains(&false)) {
        return Err("needs both days on and days off, as in 2 on 2 off");
    }
    let from = take(rest, "from").then(|| take_date(rest)?.ok_or("has no date after `from`"));
    Ok(Some(Pattern { is_on, from: from.transpose()? }))
}

fn take_date(rest: &mut &str) -> Result<Option<u64>, Complaint> {
    Ok(take_day(rest)?.filter(|day| day.form == Form::Dated).map(|Day { number, .. }| number))
}

fn take_closed(rest: &mut &str) -> bool {
    ["closed", "except", "holidays", "holiday"].iter().any(|word| take(rest, word))
}

/// Those of an entry such as `closed 2026-12-24 to 2026-12-26`. One that `follows` such an entry may be
/// dates alone.
fn holidays(entry: &str, follows: bool) -> Result<Vec<RangeInclusive<u64>>, Complaint> {
    let (entry, mut dates) = (lower_case(entry), Vec::new());
    let mut rest = entry.as_str();
    let is_named = take_closed(&mut rest);
    _ = take(&mut rest, "on") || take(&mut rest, ":");
    while let Some(first) = if is_named || follows { take_date(&mut rest)? } else { None } {
        let last =
            if take(&mut rest, "-") { take_date(&mut rest)?.ok_or(UNREADABLE)? } else { first };
        dates.push(Some(first..=last).filter(|it| !it.is_empty()).ok_or("ends before it starts")?);
        take(&mut rest, "and");
    }
    match rest.is_empty() && !dates.is_empty() {
        true => Ok(dates),
        false if is_named => Err("needs whole dates, as in closed 2026-12-24 to 2026-12-26"),
        false => Ok(Vec::new()),
    }
}

/// The commas in `Sat,Sun 9-13 1` and `2 on, 2 off` end no entry.
fn split_entries(text: &str) -> Vec<&str> {
    let (mut entries, mut start) = (Vec::new(), 0);
    for (end, mark) in text.match_indices([',', ';', '\n']).chain([(text.len(), "")]) {
        let goes_on = || {
            let next =
                lower_case(text[end + 1..].split([',', ';', '\n']).next().unwrap_or_default());
            let so_far = lower_case(&text[start..end]);
            let mut runs = so_far.as_str();
            let is_pattern =
                std::iter::from_fn(|| take_run(&mut runs)).count() > 0 && runs.is_empty();
            (is_pattern || is_only_days(&so_far)) && !take_closed(&mut next.as_str())
        };
        if !(mark == "," && goes_on()) {
            entries.extend(Some(text[start..end].trim()).filter(|entry| !entry.is_empty()));
            start = end + 1;
        }
    }
    entries
}
