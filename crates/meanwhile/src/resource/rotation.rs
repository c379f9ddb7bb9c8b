//! A schedule of capacities, and a place in it.

use crate::kernel::current;
use crate::misuse::invalid;
use crate::time::{Delay, IntoSpan, Span, Time};
use std::panic::Location;
use std::rc::Rc;

const MEND: &str =
    "Give each shift as (length, capacity), with a length above zero, as in `[(480, 3), (960, 0)]`";

/// Who is on duty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Staff {
    pub(crate) capacity: usize,
    /// The entries of the schedule that make that up, in order. They are kept only for a handover.
    pub(crate) crews: Vec<usize>,
}

/// A schedule as it was given, from the moment at which its resource is built.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    /// What comes once, such as the weeks up to a last holiday.
    pub(crate) lead: Vec<(Span, Staff)>,
    /// What then repeats. It is not empty.
    pub(crate) cycle: Vec<(Span, Staff)>,
    /// The units of each entry.
    pub(crate) crews: Vec<usize>,
}

impl Plan {
    #[track_caller]
    pub(super) fn of_list<S: IntoSpan>(
        name: &str,
        given: impl IntoIterator<Item = (S, usize)>,
    ) -> Self {
        let (kernel, mut plan, mut carry) =
            (current::get("ResourceBuilder::shifts"), Self::default(), 0.0);
        for (index, (span, capacity)) in given.into_iter().enumerate() {
            let has_ended = plan.cycle.last().is_some_and(|last| last.0 == Span::FOREVER);
            let problem = match kernel.clock.next_delay(span, &mut carry, Location::caller()) {
                _ if has_ended => "follows one that never ends".to_owned(),
                Delay::Ticks(0) => "lasts for no time".to_owned(),
                Delay::Invalid(span) | Delay::TooLong(span) => format!("lasts for {}", span.get()),
                delay => {
                    plan.cycle.push((delay.length(), Staff { capacity, crews: vec![index] }));
                    plan.crews.push(capacity);
                    continue;
                }
            };
            invalid(format!("shift {} of \"{name}\" {problem}. {MEND}", index + 1));
        }
        if plan.cycle.is_empty() {
            invalid(format!("the schedule of \"{name}\" has no shifts. {MEND}"));
        }
        plan
    }
}

/// Rosters are ordered by their next change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rotation {
    /// When the present shift ends.
    ends: Time,
    present: usize,
    /// No two that follow each other have the same staff, however it was written. Only the last may be
    /// endless.
    shifts: Rc<[(Span, Staff)]>,
    /// The shift that follows the last. It is never the first.
    repeats_from: usize,
}

impl Rotation {
    /// A roster that starts at time zero. Unless it `has_handover`, only its capacities matter.
    pub(super) fn new(plan: &Plan, has_handover: bool) -> Self {
        let add = |shifts: &mut Vec<(Span, Staff)>, (length, staff): &(Span, Staff)| {
            let mut staff = staff.clone();
            staff.crews.retain(|crew| has_handover && plan.crews[*crew] > 0);
            match shifts.last_mut() {
                Some((Span::FOREVER, _)) => {}
                Some((so_far, last)) if *last == staff => *so_far = sum(*so_far, *length),
                _ => shifts.push((*length, staff)),
            }
        };
        let (mut shifts, mut cycle) = (Vec::new(), Vec::new());
        plan.lead.iter().for_each(|shift| add(&mut shifts, shift));
        plan.cycle.iter().for_each(|shift| add(&mut cycle, shift));
        // The cycle's first shift may go on from the lead's last, or from its own last.
        let first = cycle.remove(0);
        add(
            &mut shifts,
            &(if cycle.is_empty() { Span::FOREVER } else { first.0 }, first.1.clone()),
        );
        add(&mut cycle, &first);
        let repeats_from = shifts.len();
        cycle.iter().for_each(|shift| add(&mut shifts, shift));
        Self { ends: Time(shifts[0].0.0), present: 0, shifts: shifts.into(), repeats_from }
    }

    /// For how many ticks before its start it would have had units on duty. Zero if its start does not repeat.
    pub(super) fn open_for(&self) -> u64 {
        let cycle = if self.repeats_from == 1 { &self.shifts[1..] } else { &[] };
        let on_duty = cycle.iter().rev().take_while(|(_, staff)| staff.capacity > 0);
        on_duty.map(|it| it.0).fold(Span::ZERO, sum).0.saturating_sub(self.shifts[0].0.0)
    }

    pub(super) fn later_by(self, ticks: u64) -> Self {
        Self { ends: Time(self.ends.0.saturating_add(ticks)), ..self }
    }

    pub(super) fn staff(&self) -> &Staff {
        &self.shifts[self.present].1
    }

    pub(super) fn capacity(&self) -> usize {
        self.staff().capacity
    }

    pub(super) fn peak(&self) -> usize {
        self.shifts.iter().map(|(_, staff)| staff.capacity).max().unwrap_or(0)
    }

    /// [`Time::NEVER`] if there is none.
    pub(super) fn next_change(&self) -> Time {
        self.ends
    }

    /// After how long it repeats. [`Span::FOREVER`] if it does not.
    pub(super) fn period(&self) -> Span {
        let lengths = self.shifts[self.repeats_from..].iter().map(|(length, _)| *length);
        lengths.reduce(sum).filter(|_| self.ends != Time::NEVER).unwrap_or(Span::FOREVER)
    }

    /// Whether all its changes to come are those of its cycle.
    pub(super) fn is_repeating(&self) -> bool {
        self.present + 1 >= self.repeats_from
    }

    /// A time by which it has been through every shift that is to come.
    pub(super) fn end_of_lap(&self) -> Time {
        let lengths = self.shifts[self.repeats_from.min(self.present + 1)..].iter().map(|it| it.0);
        let finite = lengths.filter(|it| *it != Span::FOREVER);
        if self.ends == Time::NEVER {
            Time::ZERO
        } else {
            Time(finite.fold(Span(self.ends.0), sum).0)
        }
    }

    /// At least as long as any stretch to come that is below its peak.
    pub(super) fn longest_lull(&self, now: Time) -> Span {
        let longest = self.shifts.iter().map(|(length, _)| *length).max().unwrap_or_default();
        Span(self.end_of_lap().0.saturating_sub(now.0)).min(sum(longest, self.period()))
    }

    /// Goes on to the next shift.
    pub(super) fn advance(&mut self) -> &Staff {
        self.present = Some(self.present + 1)
            .filter(|it| *it < self.shifts.len())
            .unwrap_or(self.repeats_from);
        self.ends = Time(self.ends.0.saturating_add(self.shifts[self.present].0.0));
        self.staff()
    }

    /// The shifts to come, for at least one lap: when each starts, its length and its staff.
    pub(super) fn ahead(&self) -> impl Iterator<Item = (Time, Span, &Staff)> {
        let shifts =
            self.shifts[self.present + 1..].iter().chain(&self.shifts[self.repeats_from..]);
        shifts.scan(self.ends, |next, (length, staff)| {
            let start = std::mem::replace(next, Time(next.0.saturating_add(length.0)));
            (start != Time::NEVER).then_some((start, *length, staff))
        })
    }
}

/// What would pass the clock's end never ends.
fn sum(a: Span, b: Span) -> Span {
    Span(a.0.saturating_add(b.0))
}
