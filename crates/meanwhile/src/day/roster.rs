//! A resource's capacity through the week, as people write it.

use super::entries::Entries;
use super::timetable::{Timetable, steps};
use crate::kernel::Kernel;
use crate::resource::{Plan, Resource, ResourceBuilder, Staff};
use crate::time::reading::{Complaint, Form};
use crate::time::{ClockTime, ScheduleError, Span};
use std::fmt;
use std::ops::Range;
use std::rc::Rc;
use std::str::FromStr;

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
/// | `2 on 2 off 06:00-18:00 1` | a cycle of days, which starts on the run's first day |
/// | `2 off 2 on from 2026-03-02 06:00-18:00 1` | a cycle that starts on that date |
/// | `closed 2026-12-25`, `closed 2026-12-24 to 2027-01-01` | no shift starts on those dates |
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
pub struct Roster(Entries);

fn split(text: &str) -> Result<(&str, usize, bool), Complaint> {
    let (when, number) = text.rsplit_once([' ', '=', '\t', '\u{a0}']).unwrap_or(("", text));
    let (number, when) = (number.trim_start_matches(['x', '×']), when.trim_end());
    if number.strip_prefix('-').is_some_and(|rest| rest.parse::<usize>().is_ok()) {
        return Err("cannot take units away; leave those hours out of the other entry");
    }
    let units = number.parse().map_err(|_| "does not end in a whole number of units")?;
    let when = when.trim_end_matches([':', '=', '×', ' ']);
    Ok((when.strip_suffix(" x").unwrap_or(when), units, number.starts_with('+')))
}

impl FromStr for Roster {
    type Err = ScheduleError;

    fn from_str(text: &str) -> Result<Self, ScheduleError> {
        let entries = Entries::read(text, split, ("the roster is", MEND))?;
        // Where a cycle starts on a date, any overlap depends on the run's start.
        if entries.all.iter().all(|it| it.pattern.as_ref().is_none_or(|it| it.from.is_none())) {
            let form = entries.all.iter().map(|it| it.periods[0].form).max().unwrap_or(Form::Daily);
            steps(&entries, ClockTime { form, ..ClockTime::default() }, 0..entries.cycle as i64)?;
        }
        Ok(Self(entries))
    }
}

impl fmt::Display for Roster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.text)
    }
}

impl fmt::Debug for Roster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Roster").field(&self.0.text).finish()
    }
}

impl ResourceBuilder {
    /// Has the capacity follow `roster` by the run's [clock](crate::SimBuilder::start), in place of
    /// the one given. Otherwise it is as [`shifts`](Self::shifts).
    pub fn roster(self, roster: &Roster) -> Self {
        let roster = roster.clone();
        self.shifts_by_the_clock(Rc::new(move |kernel| roster.plan_from_now(kernel)))
    }
}

impl Roster {
    fn plan_from_now(&self, kernel: &Kernel) -> Result<Plan, String> {
        let start = kernel.wall.start_for(self.0.form());
        let table =
            Timetable::new(&self.0, start, kernel.settings.unit).map_err(|it| it.to_string())?;
        let crews = Vec::from_iter(self.0.all.iter().map(|entry| entry.units));
        let shift = |(ticks, on_duty): (i128, &[usize])| {
            let capacity = on_duty.iter().map(|it| crews[*it]).fold(0, usize::saturating_add);
            let mut crews = on_duty.to_vec();
            crews.dedup();
            (u64::try_from(ticks).map_or(Span::FOREVER, Span), Staff { capacity, crews })
        };
        let (Range { start, end }, now) =
            (table.last_cycle.clone(), table.fold(kernel.now().0.into()).0);
        let cycle = table.between(now.max(start)..end).chain(table.between(start..now));
        Ok(Plan {
            lead: table.between(now..start).map(shift).collect(),
            cycle: cycle.map(shift).collect(),
            crews,
        })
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
