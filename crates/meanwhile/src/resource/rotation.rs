//! A schedule of capacities, and a place in it.

use crate::kernel::current;
use crate::misuse::invalid;
use crate::time::{Delay, IntoSpan, Span, Time};
use std::panic::Location;
use std::rc::Rc;

const MEND: &str =
    "Give each shift as (length, capacity), with a length above zero, as in `[(480, 3), (960, 0)]`";

/// Rosters are ordered by their next change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rotation {
    /// When the present shift ends.
    ends: Time,
    present: usize,
    /// Never empty, and no two neighbours have one capacity, however it was written. Only the last
    /// may be endless.
    shifts: Rc<[(Span, usize)]>,
}

impl Rotation {
    /// A roster that starts at time zero.
    #[track_caller]
    pub(super) fn new<S: IntoSpan>(
        name: &str,
        given: impl IntoIterator<Item = (S, usize)>,
    ) -> Self {
        let kernel = current::get("ResourceBuilder::shifts");
        let mut shifts: Vec<(Span, usize)> = Vec::new();
        let (mut has_ended, mut carry) = (false, 0.0);
        for (index, (span, capacity)) in given.into_iter().enumerate() {
            let problem = match kernel.clock.next_delay(span, &mut carry, Location::caller()) {
                _ if has_ended => "follows one that never ends".to_owned(),
                Delay::Ticks(0) => "lasts for no time".to_owned(),
                Delay::Invalid(span) | Delay::TooLong(span) => format!("lasts for {}", span.get()),
                delay => {
                    let same = shifts.pop_if(|(_, last)| *last == capacity);
                    shifts
                        .push((sum(same.map_or(Span::ZERO, |it| it.0), delay.length()), capacity));
                    has_ended = delay.length() == Span::FOREVER;
                    continue;
                }
            };
            invalid(format!("shift {} of \"{name}\" {problem}. {MEND}", index + 1));
        }
        let Some(&(mut first, capacity)) = shifts.first() else {
            invalid(format!("the schedule of \"{name}\" has no shifts. {MEND}"));
        };
        if shifts.len() == 1 {
            first = Span::FOREVER;
        } else if let Some((last, _)) = shifts.pop_if(|(_, last)| *last == capacity && !has_ended) {
            shifts[0].0 = sum(first, last);
        }
        Self { ends: Time(first.0), present: 0, shifts: shifts.into() }
    }

    pub(super) fn later_by(self, ticks: u64) -> Self {
        Self { ends: Time(self.ends.0.saturating_add(ticks)), ..self }
    }

    pub(super) fn capacity(&self) -> usize {
        self.shifts[self.present].1
    }

    pub(super) fn peak(&self) -> usize {
        self.shifts.iter().map(|(_, capacity)| *capacity).max().unwrap_or(0)
    }

    /// [`Time::NEVER`] if there is none.
    pub(super) fn next_change(&self) -> Time {
        self.ends
    }

    /// After how long it repeats. [`Span::FOREVER`] if it does not.
    pub(super) fn period(&self) -> Span {
        let lengths = self.shifts.iter().map(|(length, _)| *length);
        if self.ends == Time::NEVER { Span::FOREVER } else { lengths.fold(Span::ZERO, sum) }
    }

    /// A time by which it has been through every shift that is to come.
    pub(super) fn end_of_lap(&self) -> Time {
        let finite =
            self.shifts.iter().map(|(length, _)| *length).filter(|it| *it != Span::FOREVER);
        if self.ends == Time::NEVER {
            Time::ZERO
        } else {
            Time(finite.fold(Span(self.ends.0), sum).0)
        }
    }

    /// Goes on to the next shift, and returns its capacity.
    pub(super) fn advance(&mut self) -> usize {
        self.present = (self.present + 1) % self.shifts.len();
        self.ends = Time(self.ends.0.saturating_add(self.shifts[self.present].0.0));
        self.capacity()
    }
}

/// What would pass the clock's end never ends.
fn sum(a: Span, b: Span) -> Span {
    Span(a.0.saturating_add(b.0))
}
