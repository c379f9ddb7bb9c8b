//! Taking grants away from their holders.

use super::case::Case;
use super::entry::{Due, Notice, Stage};
use super::meter::{Fate, Step};
use super::setting::Setting;
use super::state::State;
use super::{HolderId, Policy, View};
use crate::event::{AgentId, AgentLabel, EventKind};
use crate::kernel::End;
use crate::time::{Span, Time};
use std::fmt;

/// A holder lost its grant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evicted {
    /// The agent whose request took it; `None` for a cut in capacity.
    pub by: Option<AgentLabel>,
    /// When.
    pub time: Time,
    /// How much of the work was left; zero if the holder was not in `work`.
    pub remaining: Span,
}

impl fmt::Display for Evicted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.by {
            Some(agent) => write!(f, "evicted by {agent}")?,
            None => f.write_str("evicted by a cut in capacity")?,
        }
        write!(f, " at time {}, with {} left", self.time, self.remaining)
    }
}

impl std::error::Error for Evicted {}

impl<P: Policy> State<P> {
    /// Evicts those whom the policy finds too many.
    pub(super) fn evict_surplus(&mut self, at: &Setting) {
        while let Some(victim) = self.policy.surplus(&View::of(&self.book, at.kernel.now())) {
            self.evict_all(at, vec![victim], AgentId::NOBODY);
        }
    }

    #[cold]
    pub(super) fn evict_all(&mut self, at: &Setting, victims: Vec<HolderId>, by: AgentId) {
        assert!(!victims.is_empty(), "the policy of \"{}\" chose to evict nobody", at.name);
        for HolderId(id) in victims {
            assert!(
                self.holds(id),
                "the policy of \"{}\" chose to evict a request that holds nothing",
                at.name
            );
            if let Some(had_begun) = self.evict(at, id, by, false)
                && let Some(part) = self.book.entries[id].part.clone()
            {
                at.postpone(move || part.whole.regroup(had_begun));
            }
        }
    }

    pub(super) fn holds(&self, id: u32) -> bool {
        self.book.entries.get(id).is_some_and(|entry| entry.grant.is_some())
    }

    /// If the holder is back in line, returns whether it had begun. Any other parts of its request are
    /// then to be sent back too.
    pub(super) fn evict(
        &mut self,
        at: &Setting,
        id: u32,
        by: AgentId,
        is_shift: bool,
    ) -> Option<bool> {
        self.book.has_evicted = true;
        let had_begun = self.case(at, id).evict(by, is_shift);
        if self.book.entries[id].stage == Stage::Spent {
            if self.book.spent.is_empty() {
                at.kernel.await_end_of_instant(at.listing);
            }
            self.book.spent.push(id);
        }
        had_begun
    }

    /// A guard that is still kept when the instant ends was not about to be dropped after all.
    pub(super) fn end_instant(&mut self, at: &Setting) {
        for id in std::mem::take(&mut self.book.spent) {
            match &self.book.entries[id] {
                entry if entry.stage != Stage::Spent => {}
                entry if entry.terms.work.is_some() => self.case(at, id).exit(Fate::Done),
                _ => self.case(at, id).count_eviction(),
            }
        }
    }
}

impl<P: Policy> Case<'_, P> {
    fn evict(&mut self, by: AgentId, is_shift: bool) -> Option<bool> {
        let (kernel, now) = (&*self.at.kernel, self.now);
        // A grant that nobody saw is no eviction: its wait just goes on.
        let had_begun = self.entry.stage == Stage::Holding;
        let is_broken_off = had_begun && self.entry.due(kernel, is_shift) == Due::Later;

        self.take_back(if is_broken_off { EventKind::Evict } else { EventKind::Release });
        let entry = &mut *self.entry;
        kernel.end_wait(entry.token, End::Done);
        if had_begun {
            let by = by.if_any().map(|agent| kernel.label(agent));
            let eviction = Evicted { by, time: now, remaining: Span::ZERO };
            let notice = Notice { eviction, is_read: false, is_logged: is_broken_off };
            (entry.notice, entry.queued_at) = (Some(Box::new(notice)), now);
        }
        if had_begun && !is_broken_off {
            entry.stage = Stage::Spent;
        } else if had_begun && entry.terms.work.is_none() {
            self.count_eviction();
        } else {
            entry.part.iter().for_each(|part| part.whole.halt());
            if had_begun {
                self.count(Step::Evict);
            }
            self.join_line(false);
            return Some(had_begun);
        }
        None
    }

    fn count_eviction(&mut self) {
        self.count(Step::Evict);
        self.exit(Fate::Evicted);
    }

    /// A request that looked done at its eviction was not, since its agent has gone on with it.
    pub(super) fn confirm_eviction(&mut self) {
        if self.entry.stage == Stage::Spent {
            self.count_eviction();
        }
        let notice = self.entry.notice.as_mut();
        if notice.is_some_and(|notice| !std::mem::replace(&mut notice.is_logged, true)) {
            self.at.emit_for(EventKind::Evict, self.entry, 0.0);
        }
    }
}
