//! Agents that keep each other running at one instant.

use super::Kernel;
use crate::error::Error;
use crate::misuse::ErrorKind;
use crate::time::Time;
use std::cell::{Cell, RefCell};

/// A livelock is blamed on the agents in this many resumes before the limit.
const WITNESSES: u64 = 100;
const NAMES: usize = 8;

/// Counts resumes, in all and at the present instant.
#[derive(Default)]
pub(super) struct Resumes {
    count: Cell<u64>,
    /// How many resumes at one instant raise no suspicion, and how many of those are left.
    unsuspected: i64,
    unsuspected_left: Cell<i64>,
    /// Who ran as the limit drew near, in order of name.
    suspects: RefCell<(Time, Vec<String>)>,
}

impl Resumes {
    pub(super) fn new(limit: u64) -> Self {
        let unsuspected = i64::try_from(limit.saturating_sub(WITNESSES)).unwrap_or(i64::MAX);
        Self { unsuspected, unsuspected_left: unsuspected.into(), ..Self::default() }
    }

    #[inline]
    pub(super) fn begin_instant(&self) {
        self.unsuspected_left.set(self.unsuspected);
    }
}

impl Kernel {
    pub(crate) fn resumes(&self) -> u64 {
        self.resumes.count.get()
    }

    /// Counts a resume of the running agent, and fails the run past the limit.
    #[inline]
    pub(super) fn count_resume(&self) {
        self.resumes.count.update(|count| count + 1);
        self.resumes.unsuspected_left.update(|left| left - 1);
        if self.resumes.unsuspected_left.get() < 0 {
            self.note_suspect();
        }
    }

    #[cold]
    fn note_suspect(&self) {
        let (resumes, limit) = (&self.resumes, self.settings.instant_limit);
        let (instant, suspects) = &mut *resumes.suspects.borrow_mut();
        if std::mem::replace(instant, self.now()) != self.now() {
            suspects.clear();
        }
        let name = self.label(self.running()).name;
        if let Err(place) = suspects.binary_search(&name) {
            suspects.insert(place, name);
        }
        if resumes.unsuspected.abs_diff(resumes.unsuspected_left.get()) <= limit {
            return;
        }
        let mut names: Vec<&str> = suspects.iter().take(NAMES).map(|name| &**name).collect();
        names.extend((suspects.len() > NAMES).then_some("and others"));
        let message = format!(
            "agents were resumed more than {limit} times without the clock moving; the last were: \
             {}. Give their loop a pause longer than zero or, if so much at one instant is meant, \
             raise `Sim::builder().instant_limit(..)`",
            names.join(", ")
        );
        self.record_failure(Error::new(ErrorKind::Livelock, message).at_time(self.now()));
    }
}
