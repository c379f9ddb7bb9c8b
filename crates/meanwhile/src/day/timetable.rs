//! Who is on duty when, in a run that has a given start.

use super::entries::{Entries, Entry};
use crate::time::reading::{DAY, Form};
use crate::time::{ClockTime, ScheduleError, TimeUnit, ticks_in};
use std::ops::Range;
use std::time::Duration;

const DAY_NANOS: i128 = DAY.as_nanos() as i128;
/// The holidays that count, in days from the start. No wait is older, and no run longer.
const REACH: Range<i64> = -3_660..36_600;
/// No shift lasts for more days.
const LONGEST_SHIFT: i64 = 8;

/// It covers a whole number of cycles. Its first and its last have no holiday, and may be the same.
pub(super) struct Timetable {
    /// The entries that are on duty from each tick on.
    pub(super) steps: Vec<(i128, Vec<usize>)>,
    pub(super) first_cycle: Range<i128>,
    pub(super) last_cycle: Range<i128>,
}

impl Timetable {
    pub(super) fn new(
        entries: &Entries,
        start: ClockTime,
        unit: TimeUnit,
    ) -> Result<Self, ScheduleError> {
        if entries.form() == Form::Dated && start.form != Form::Dated {
            let message = format!(
                "{:?} has dates, so the run must start on a date. Give it a start such as 2026-03-02 06:00",
                entries.text
            );
            return Err(ScheduleError::new(None, message));
        }
        let (cycle, today) = (entries.cycle as i64, start.day() as i64);
        let holidays = entries.holidays.iter().flat_map(|it| [it.start(), it.end()]);
        let laps = holidays.map(|day| (*day as i64 - today).clamp(REACH.start, REACH.end));
        let laps = laps.flat_map(|day| {
            [(day - 1).div_euclid(cycle) - 1, (day + LONGEST_SHIFT).div_euclid(cycle) + 1]
        });
        let (first, last) = laps.fold((0, 0), |(first, last), lap| (lap.min(first), lap.max(last)));
        let ticks = |nanos: i128| {
            nanos.signum() * ticks_in(Duration::from_nanos_u128(nanos.unsigned_abs()), unit) as i128
        };
        let lap = |lap: i64| {
            ticks(i128::from(lap * cycle) * DAY_NANOS)
                ..ticks(i128::from((lap + 1) * cycle) * DAY_NANOS)
        };
        let steps = steps(entries, start, first * cycle..(last + 1) * cycle)?;
        let steps = steps.into_iter().map(|(nanos, on_duty)| (ticks(nanos), on_duty)).collect();
        Ok(Self { steps, first_cycle: lap(first), last_cycle: lap(last) })
    }

    /// Each stretch within these ticks that has some length: that length, and the entries on duty.
    pub(super) fn between(&self, ticks: Range<i128>) -> impl Iterator<Item = (i128, &[usize])> {
        let ends = self.steps[1..].iter().map(|step| step.0).chain([self.last_cycle.end]);
        let clipped = self.steps.iter().zip(ends).map(move |((start, on_duty), end)| {
            (end.min(ticks.end) - ticks.start.max(*start), &on_duty[..])
        });
        clipped.filter(|(length, _)| *length > 0)
    }

    /// The tick within the table that is like this one, and how many cycles lie between them.
    pub(super) fn fold(&self, tick: i128) -> (i128, i128) {
        let cycle = match () {
            _ if tick < self.first_cycle.start => &self.first_cycle,
            _ if tick >= self.last_cycle.end => &self.last_cycle,
            _ => return (tick, 0),
        };
        let laps = (tick - cycle.start).div_euclid(cycle.end - cycle.start);
        (tick - laps * (cycle.end - cycle.start), laps)
    }
}

/// The entries that are on duty from each change on, in nanoseconds from the `start`, over so many `days`.
pub(super) fn steps(
    entries: &Entries,
    start: ClockTime,
    days: Range<i64>,
) -> Result<Vec<(i128, Vec<usize>)>, ScheduleError> {
    let (today, [from, to]) =
        (start.day() as i64, [days.start, days.end].map(|it| i128::from(it) * DAY_NANOS));
    let is_holiday = |day: i64| {
        let is_within = |it: &std::ops::RangeInclusive<u64>| it.contains(&((today + day) as u64));
        (REACH.start..=REACH.end).contains(&day) && entries.holidays.iter().any(is_within)
    };
    // When an entry comes on or goes off. At one time, those that go off come first.
    let mut edges = Vec::new();
    for day in (days.start - LONGEST_SHIFT..=days.end).filter(|day| !is_holiday(*day)) {
        let midnight = i128::from(day) * DAY_NANOS - start.time_of_day().as_nanos() as i128;
        for (index, entry) in entries.all.iter().enumerate() {
            for (begins, length) in entry.shifts_on(today + day, today) {
                let [begins, ends] = [begins, begins + length]
                    .map(|it| (midnight + it.as_nanos() as i128).clamp(from, to));
                edges.extend(
                    [(begins, true, index), (ends, false, index)]
                        .into_iter()
                        .filter(|_| begins < ends),
                );
            }
        }
    }
    edges.sort_unstable();
    let (mut steps, mut on_duty) = (vec![(from, Vec::new())], Vec::<usize>::new());
    for (time, comes_on, index) in edges.into_iter().take_while(|edge| edge.0 < to) {
        let is_main = |index: &usize| !entries.all[*index].is_extra;
        if let Some(other) =
            on_duty.iter().copied().find(is_main).filter(|_| comes_on && is_main(&index))
        {
            let elapsed =
                Duration::from_nanos_u128((start.elapsed.as_nanos() as i128 + time).max(0) as u128);
            let [first, second] = [other.min(index), other.max(index)].map(|it| &entries.all[it]);
            return Err(overlap(first, second, ClockTime { elapsed, ..start }));
        }
        let place = on_duty.partition_point(|other| *other < index);
        if comes_on {
            on_duty.insert(place, index)
        } else {
            _ = on_duty.remove(place)
        }
        steps.pop_if(|(last, _)| *last == time);
        steps.push((time, on_duty.clone()));
    }
    Ok(steps)
}

fn overlap(first: &Entry, second: &Entry, time: ClockTime) -> ScheduleError {
    let message = format!(
        "the entries {:?} and {:?} both cover {time}. Part their hours, as in 8-12 13-17 3 or, to add one to the \
         other, put + before its number",
        first.text, second.text,
    );
    ScheduleError::new(Some(second.index), message)
}

impl Entry {
    /// The shifts that belong to the day of this number, each as its start after midnight and its length.
    fn shifts_on(&self, day: i64, first_day: i64) -> impl Iterator<Item = (Duration, Duration)> {
        let is_on = self.pattern.as_ref().is_none_or(|pattern| {
            let from = pattern.from.map_or(first_day, |from| from as i64);
            pattern.is_on[(day - from).rem_euclid(pattern.is_on.len() as i64) as usize]
        });
        let periods = self.periods.iter().filter(move |it| {
            is_on && (it.form != Form::Weekly || it.day == day.rem_euclid(7) as u64)
        });
        periods.map(|period| (period.after_midnight, period.length.unwrap_or_default()))
    }
}
