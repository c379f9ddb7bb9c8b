//! Agents that keep each other running at one instant.

use super::{AgentId, Error, ErrorKind, Kernel, Time};
use std::collections::BTreeSet;

/// A livelock is blamed on the agents in this many resumes before the limit.
const WITNESSES: u64 = 100;
const NAMES: usize = 8;

/// Counts resumes, in all and at the present instant.
pub(crate) struct Resumes {
    pub(crate) count: u64,
    /// How many resumes at one instant raise no suspicion, and the count that that comes to now.
    unsuspected: u64,
    unsuspected_until: u64,
    /// Who ran as the limit drew near.
    suspects: (Time, BTreeSet<String>),
}

impl Resumes {
    pub(super) fn new(limit: u64) -> Self {
        let unsuspected = limit.min(u64::MAX / 2).saturating_sub(WITNESSES);
        Self { count: 0, unsuspected, unsuspected_until: unsuspected, suspects: Default::default() }
    }

    #[inline(always)]
    pub(super) fn begin_instant(&mut self) {
        self.unsuspected_until = self.count + self.unsuspected;
    }

    #[inline(always)]
    pub(super) fn is_suspect(&self) -> bool {
        self.count >= self.unsuspected_until
    }

    fn at_this_instant(&self) -> u64 {
        self.count + self.unsuspected - self.unsuspected_until
    }
}

impl Kernel {
    /// Notes an agent that is resumed close to the limit, and fails the run past it.
    #[cold]
    pub(super) fn watch_for_livelock(&self, agent: AgentId) {
        let name = self.label(agent).name;
        let limit = self.settings.instant_limit;
        let mut state = self.state();
        if state.resumes.suspects.0 != self.now() {
            state.resumes.suspects = (self.now(), BTreeSet::new());
        }
        state.resumes.suspects.1.insert(name);
        if state.resumes.at_this_instant() <= limit {
            return;
        }
        let suspects = &state.resumes.suspects.1;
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
