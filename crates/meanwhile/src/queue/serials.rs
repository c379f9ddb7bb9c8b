//! The numbers that put a queue's requests in order of arrival.
//!
//! They follow the clock, so that one who has already waited can be numbered among those who came
//! meanwhile. Ordinary numbers are even, and backdated ones odd.

use super::Policy;
use super::book::Book;
use crate::kernel::Kernel;
use crate::misuse::invalid;
use crate::time::{IntoSpan, Span, Time};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::panic::Location;

/// The number for time zero. The clock takes up the half that follows.
const START: u64 = 1 << 62;

#[derive(Default)]
pub(super) struct Serials {
    last: Cell<u64>,
    /// Some may have gone.
    backdated: RefCell<BTreeSet<u64>>,
}

impl Serials {
    #[inline(always)]
    pub(super) fn next(&self, now: Time) -> u64 {
        self.last.update(|last| (last + 2).max(START + 2 + (now.0 >> 2 << 1)));
        self.last.get()
    }

    #[cold]
    pub(super) fn backdated<P: Policy>(&self, now: Time, waited: Span, book: &Book<P>) -> u64 {
        let taken = &mut *self.backdated.borrow_mut();
        if taken.len() > 2 * book.entries.room() {
            *taken = book
                .entries
                .in_use()
                .map(|(_, it)| it.terms.key.serial)
                .filter(|it| it % 2 == 1)
                .collect();
        }
        let first = (START + now.0 / 2).saturating_sub(waited.0 / 2) | 1;
        let run =
            taken.range(first..).zip((first..).step_by(2)).take_while(|(taken, it)| *taken == it);
        let serial = first + 2 * run.count() as u64;
        taken.insert(serial);
        // Equal waits push their numbers on, but never past a later arrival.
        self.last.update(|last| last.max(serial - 1));
        serial
    }
}

/// What `already_waited` was given.
#[track_caller]
pub(crate) fn checked_wait(kernel: &Kernel, span: impl IntoSpan, is_made: bool) -> Span {
    let span =
        kernel.clock.delay(span, Location::caller()).require_valid(Location::caller()).length();
    if is_made {
        invalid("`already_waited` must come before the request is first awaited");
    } else if span.0 > START {
        invalid("`already_waited` takes a span of under 4.6 billion units");
    }
    span
}
