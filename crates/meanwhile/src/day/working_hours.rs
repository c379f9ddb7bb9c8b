//! The hours that count in waits and other lengths of time.

use super::entries::{Entries, Entry};
use super::timetable::Timetable;
use crate::kernel::Kernel;
use crate::misuse::invalid;
use crate::monitor::WorkingTime;
use crate::time::reading::{Form, lower_case};
use crate::time::{ClockTime, ScheduleError, Time, TimeUnit};
use std::cell::LazyCell;
use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

const MEND: &str = "Write them like Mon-Fri 08:00-12:00 13:00-17:00, Sat 9-13, closed 2026-12-25";

/// The hours that count as [working time](crate::SimBuilder::working_hours).
///
/// They are written as a [`Roster`](super::Roster) is, without its numbers: `Mon-Fri 06:00-22:00`, or
/// `Mon-Fri 8-12 13-17, Sat 9-13, closed 2026-12-25`. They display as they were written.
#[derive(Clone, PartialEq, Eq)]
pub struct WorkingHours(Entries);

impl FromStr for WorkingHours {
    type Err = ScheduleError;

    fn from_str(text: &str) -> Result<Self, ScheduleError> {
        let entries =
            Entries::read(text, |text| Ok((text, 1, true)), ("the working hours are", MEND))?;
        // In `Mon-Fri 8-12, 13-17`, the afternoon would take in the weekend.
        let is_bare = |text: &str| lower_case(text).starts_with(|c: char| c.is_ascii_digit());
        let is_doubtful =
            |pair: &&[Entry]| pair[0].cycle() > 1 && pair[1].cycle() == 1 && is_bare(&pair[1].text);
        match entries.all.windows(2).find(is_doubtful) {
            None => Ok(Self(entries)),
            Some(pair) => {
                let why = "names no days. Leave out the comma before it, or put `daily` there";
                Err(ScheduleError::new(
                    Some(pair[1].index),
                    format!("the entry {:?} {why}", pair[1].text),
                ))
            }
        }
    }
}

impl fmt::Display for WorkingHours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.text)
    }
}

impl fmt::Debug for WorkingHours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("WorkingHours").field(&self.0.text).finish()
    }
}

impl WorkingHours {
    /// Whether they can be used in a run that has this start.
    ///
    /// # Errors
    /// If they have dates, and the start has none.
    #[doc(hidden)]
    pub fn check(&self, start: Option<ClockTime>) -> Result<(), ScheduleError> {
        match self.0.form() {
            Form::Dated => {
                Timetable::new(&self.0, start.unwrap_or_default(), TimeUnit::Day).map(drop)
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn in_run(self, kernel: &Rc<Kernel>) -> WorkingTime {
        if let Err(why) = self.check(kernel.settings.start) {
            invalid(format!("the working hours {why}"));
        }
        let (text, kernel) = (self.to_string(), Rc::downgrade(kernel));
        // A log may yet give the start its date.
        let meter = LazyCell::new(move || {
            let kernel = kernel.upgrade()?;
            let start = kernel.wall.start_for(self.0.form());
            Timetable::new(&self.0, start, kernel.settings.unit).ok().map(Odometer::new)
        });
        let count = move |ticks: u64, Time(now)| {
            let between =
                |it: &Odometer| it.at(now.into()) - it.at(i128::from(now) - i128::from(ticks));
            meter.as_ref().map_or(ticks, |it| between(it) as u64)
        };
        WorkingTime { text, count: Box::new(count) }
    }
}

/// Counts working ticks from the start of its table.
struct Odometer {
    table: Timetable,
    /// Its reading at each step of the table.
    readings: Vec<i128>,
}

impl Odometer {
    fn new(table: Timetable) -> Self {
        let steps = table.steps.windows(2).scan(0, |sum, pair| {
            *sum += if pair[0].1.is_empty() { 0 } else { pair[1].0 - pair[0].0 };
            Some(*sum)
        });
        Self { readings: [0].into_iter().chain(steps).collect(), table }
    }

    fn within(&self, tick: i128) -> i128 {
        let step = self.table.steps.partition_point(|(start, _)| *start <= tick) - 1;
        let (start, on_duty) = &self.table.steps[step];
        self.readings[step] + if on_duty.is_empty() { 0 } else { tick - start }
    }

    fn at(&self, tick: i128) -> i128 {
        let (tick, laps) = self.table.fold(tick);
        let cycle = if laps < 0 { &self.table.first_cycle } else { &self.table.last_cycle };
        self.within(tick) + laps * (self.within(cycle.end) - self.within(cycle.start))
    }
}
