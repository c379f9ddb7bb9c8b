//! Times that are noted as the clock passes them, such as the ends of periods. They wake nobody, and
//! keep no run going.

use super::Kernel;
use crate::error::Error;
use crate::misuse::ErrorKind;
use crate::time::Time;
use std::cell::{Cell, RefCell};

/// Is called with the clock at a mark, before anything happens then. It gives the next, or a reason to
/// end the run.
pub(super) type Marker = fn(&Kernel) -> Result<Time, String>;

#[derive(Default)]
pub(super) struct Marks {
    next: Cell<Option<(Time, Marker)>>,
    /// The listings of the things that are to hear when the present instant ends.
    waiting: RefCell<Vec<usize>>,
}

impl Kernel {
    /// [`Time::NEVER`] for none.
    pub(crate) fn mark_from(&self, first: Time, marker: Marker) {
        self.marks.next.set((first != Time::NEVER).then_some((first, marker)));
    }

    /// Has [`Thing::end_instant`](super::Thing::end_instant) called before the clock next moves.
    pub(crate) fn await_end_of_instant(&self, listing: usize) {
        self.marks.waiting.borrow_mut().push(listing);
        self.attention.set(true);
    }

    pub(super) fn next_mark(&self) -> u64 {
        match self.marks.next.get() {
            _ if !self.marks.waiting.borrow().is_empty() => self.now().0.saturating_add(1),
            next => next.map_or(u64::MAX, |(time, _)| time.0),
        }
    }

    /// Call this before the clock moves to `time`.
    pub(super) fn pass_marks(&self, time: Time) {
        if time > self.now() && !self.marks.waiting.borrow().is_empty() {
            let things = self.marks.waiting.take().into_iter().filter_map(|it| self.thing(it));
            things.for_each(|thing| thing.end_instant());
        }
        while let Some((mark, marker)) = self.marks.next.get().filter(|(mark, _)| *mark <= time) {
            self.move_clock(mark);
            let next = marker(self).unwrap_or_else(|why| {
                self.record_failure(Error::new(ErrorKind::InvalidInput, why).at_time(mark));
                Time::NEVER
            });
            self.mark_from(next, marker);
        }
    }
}
