//! A number of requests or items that come one at a time, and that may grow into a backlog.

use super::trend::{History, Noise};
use super::{Backlog, Contents, Headcount};
use crate::time::Time;
use std::cell::{Cell, RefCell};

pub(crate) struct Pile {
    pub(crate) size: Headcount,
    arrivals: Cell<u64>,
    /// A smaller pile counts as cleared, so most arrivals in a sound line only note their time. This
    /// keeps up with the noise, and stays under a quarter of it.
    small: Cell<u64>,
    /// When it was last that small, unless the history knows.
    cleared_at: Cell<Time>,
    history: RefCell<History>,
}

impl Pile {
    pub(crate) fn new(now: Time) -> Self {
        let (size, history) = (Headcount::new(now), History::new(now).into());
        Self { size, arrivals: 0.into(), small: 2.into(), cleared_at: Time::NEVER.into(), history }
    }

    #[inline]
    pub(crate) fn add_one(&self, now: Time) {
        self.arrivals.update(|count| count + 1);
        if self.size.len() < self.small.get() {
            self.cleared_at.set(now);
        } else {
            self.follow(now);
        }
        self.size.replace(0, 1, now);
    }

    #[inline(never)]
    fn follow(&self, now: Time) {
        let (history, size) = (&mut *self.history.borrow_mut(), self.size.len() as i64 as f64);
        if self.cleared_at.get() != Time::NEVER {
            history.arrive(0.0, size, self.cleared_at.replace(Time::NEVER));
        }
        history.arrive(size, size + 1.0, now);
        if (8 * self.small.get()).pow(2) <= self.arrivals.get() {
            self.small.update(|small| 2 * small);
        }
    }

    /// How many have ever been added.
    pub(crate) fn arrivals(&self) -> u64 {
        self.arrivals.get()
    }

    /// `arrivals` takes in those that never joined it.
    pub(crate) fn backlog(&self, owner: &str, contents: Contents, arrivals: u64) -> Backlog {
        let (size, mut history) = (self.size.len() as f64, self.history.borrow().clone());
        if self.cleared_at.get() != Time::NEVER {
            history.arrive(0.0, size, self.cleared_at.get());
        }
        let noise = Noise { arrivals, size: 1.0 };
        Backlog { owner: owner.to_owned(), contents, is_queue: true, size, noise, history }
    }
}
