//! A resource's capacity through the week, as people write it.

use super::clock::{first_lap, on_the_clock};
use super::period::{Period, is_only_days, periods, unwrapped};
use crate::kernel::Kernel;
use crate::resource::{Resource, ResourceBuilder};
use crate::sort::sorted;
use crate::time::reading::{DAY, Form};
use crate::time::{ClockTime, ScheduleError, Span};
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

const MEND: &str = "Write each entry as days, hours and a number, like Mon-Fri 08:00-17:00 3, Sat \
                    9am-1pm 1";

/// How many units a [`Resource`] has at each time of the day or the week. It parses from text, so it
/// can be a model's parameter, and it displays as it was written.
///
/// Entries have commas or semicolons between them. At any other time there are no units.
///
/// | entry | units |
/// |---|---|
/// | `3` | three at all times |
/// | `08:00-17:00 3`, `8am-5pm 3` | three in those hours, every day |
/// | `Mon-Fri 08:00-12:00 13:00-17:00 3`, `Sat,Sun 9-13 1` | on those days only |
/// | `Fri 22:00-06:00 2` | a night shift, which starts on Friday |
/// | `12:00-14:00 +1` | one more than other entries give. Without `+`, an overlap is refused |
///
/// ```
/// use meanwhile::day::Roster;
/// use meanwhile::prelude::*;
///
/// let roster: Roster = "Mon-Fri 08:00-17:00 3, Sat 09:00-13:00 1".parse()?;
/// let mut sim = Sim::builder().unit(TimeUnit::Hour).start("Sat 12:00".parse()?).build();
/// let nurses = sim.enter(|| Resource::rostered("nurses", &roster));
/// for _ in 0..2 {
///     sim.spawn("patient", nurses.acquire().work(1.5));
/// }
/// sim.run()?;
/// assert_eq!(sim.clock_time().unwrap().to_string(), "week 2 Mon 09:30");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Roster {
    text: String,
    form: Form,
    /// The capacity from each time on, starting at midnight on Monday.
    changes: Vec<(Duration, usize)>,
}

struct RosterEntry<'a> {
    text: &'a str,
    periods: Vec<Period>,
    units: usize,
    is_extra: bool,
}

impl<'a> RosterEntry<'a> {
    fn read(text: &'a str) -> Result<Self, &'static str> {
        let (when, number) = text.rsplit_once([' ', '=', '\t', '\u{a0}']).unwrap_or(("", text));
        let (number, when) = (number.trim_start_matches(['x', '×']), when.trim_end());
        if number.strip_prefix('-').is_some_and(|rest| rest.parse::<usize>().is_ok()) {
            return Err("cannot take units away; leave those hours out of the other entry");
        }
        let units = number.parse().map_err(|_| "does not end in a whole number of units")?;
        let mut when = when.trim_end_matches([':', '=', '×', ' ']);
        when = when.strip_suffix(" x").unwrap_or(when);
        let periods = periods(if when.is_empty() { "daily" } else { when })?;
        match periods.iter().find(|period| period.length.is_none()) {
            _ if periods[0].form == Form::Dated => {
                Err("has a date, but a roster repeats each week")
            }
            _ if periods.iter().any(|period| period.is_doubtful) => {
                Err("could be in the afternoon or at night; write 1pm or 01:00")
            }
            Some(_) => Err("has a time that is not a range"),
            None => Ok(Self { text, periods, units, is_extra: number.starts_with('+') }),
        }
    }
}

/// The comma in `Sat,Sun 9-13 1` ends no entry.
fn entries(text: &str) -> Vec<&str> {
    let (mut entries, mut start) = (Vec::new(), 0);
    for (end, mark) in text.match_indices([',', ';', '\n']).chain([(text.len(), "")]) {
        if !(mark == "," && is_only_days(&text[start..end])) {
            entries.extend(Some(text[start..end].trim()).filter(|entry| !entry.is_empty()));
            start = end + 1;
        }
    }
    entries
}

impl FromStr for Roster {
    type Err = ScheduleError;

    fn from_str(text: &str) -> Result<Self, ScheduleError> {
        let mut read = Vec::new();
        for (index, entry) in entries(text).into_iter().enumerate() {
            read.push(RosterEntry::read(entry).map_err(|why| {
                ScheduleError::new(Some(index), format!("the entry {entry:?} {why}. {MEND}"))
            })?);
        }
        let Some(form) = read.iter().map(|entry| entry.periods[0].form).max() else {
            return Err(ScheduleError::new(None, format!("the roster is empty. {MEND}")));
        };
        Ok(Self { text: text.trim().to_owned(), form, changes: changes(&read, form)? })
    }
}

fn changes(
    entries: &[RosterEntry<'_>],
    form: Form,
) -> Result<Vec<(Duration, usize)>, ScheduleError> {
    let cycle = form.cycle().unwrap_or(DAY);
    // When an entry comes on or goes off. At one time, those that go off come first.
    let mut edges = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        for period in &entry.periods {
            for day in 0..if period.form < form { 7 } else { 1 } {
                let length = period.length.unwrap_or_default();
                for (from, to) in unwrapped(period.start + DAY * day, length, cycle) {
                    edges.extend([(from, true, index), (to, false, index)]);
                }
            }
        }
    }
    let (mut changes, mut units, mut on_duty) = (vec![(Duration::ZERO, 0)], 0_u128, None::<usize>);
    for (time, comes_on, index) in sorted(edges, |edge| *edge) {
        let entry = &entries[index];
        if !entry.is_extra
            && let Some(other) = std::mem::replace(&mut on_duty, comes_on.then_some(index))
            && comes_on
        {
            let [first, second] = [other.min(index), other.max(index)];
            let message = format!(
                "the entries {:?} and {:?} both cover {}. Part their hours, as in 8-12 13-17 3 or, to add \
                 one to the other, put + before its number",
                entries[first].text,
                entries[second].text,
                ClockTime { form, elapsed: time }
            );
            return Err(ScheduleError::new(Some(second), message));
        }
        units = if comes_on { units + entry.units as u128 } else { units - entry.units as u128 };
        changes.pop_if(|(last, _)| *last == time);
        changes.extend((time < cycle).then(|| (time, units.try_into().unwrap_or(usize::MAX))));
    }
    Ok(changes)
}

impl fmt::Display for Roster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Roster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Roster").field(&self.text).finish()
    }
}

impl ResourceBuilder {
    /// Has the capacity follow `roster` by the run's [clock](crate::SimBuilder::start), in place of
    /// the one given. Otherwise it is as [`shifts`](Self::shifts).
    pub fn roster(self, roster: &Roster) -> Self {
        let roster = roster.clone();
        self.shifts_by_the_clock(move |kernel| roster.shifts_from_now(kernel))
    }
}

impl Roster {
    /// One whole cycle.
    fn shifts_from_now(&self, kernel: &Kernel) -> Vec<(Span, usize)> {
        let cycle = self.form.cycle().unwrap_or(DAY);
        let lap = first_lap(kernel, self.form, cycle, &self.changes);
        let period = lap[lap.len() - 1].0;
        let phase = u128::from(kernel.now().0) % period;
        let two_laps = [0, period].map(|start| lap.iter().map(move |(end, it)| (start + end, *it)));
        let (mut shifts, mut reached) = (Vec::new(), phase);
        for (end, units) in two_laps.into_iter().flatten() {
            let length = end.min(phase + period).saturating_sub(reached);
            if length > 0 && shifts.last().is_none_or(|(last, _)| *last != Span::FOREVER) {
                shifts.push((Span(on_the_clock(length).0), units));
                reached += length;
            }
        }
        shifts
    }
}

impl Resource {
    /// A resource that follows `roster`, with the default settings.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn rostered(name: impl AsRef<str>, roster: &Roster) -> Self {
        Self::builder(name, 0).roster(roster).build()
    }
}
