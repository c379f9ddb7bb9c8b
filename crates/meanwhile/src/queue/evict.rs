//! Taking grants away from their holders.

use super::case::Case;
use super::entry::{Notice, Stage};
use super::handle::Setting;
use super::meter::{Fate, Step};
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
    /// Evicts those whom the policy finds too many. `is_shift` says that a change of shift did this.
    pub(super) fn evict_surplus(&mut self, at: &Setting, is_shift: bool) {
        let now = at.kernel.now();
        while let Some(victim) = self.policy.surplus(&View::of(&self.book, now)) {
            self.evict(at, victim, AgentId::NOBODY, is_shift);
        }
    }

    #[cold]
    pub(super) fn evict_all(&mut self, at: &Setting, victims: Vec<HolderId>, by: AgentId) {
        assert!(!victims.is_empty(), "the policy of \"{}\" chose to evict nobody", at.name);
        victims.into_iter().for_each(|victim| self.evict(at, victim, by, false));
    }

    fn evict(&mut self, at: &Setting, HolderId(id): HolderId, by: AgentId, is_shift: bool) {
        let holds = self.book.entries.get(id).is_some_and(|entry| entry.grant.is_some());
        assert!(holds, "the policy of \"{}\" chose to evict a request that holds nothing", at.name);
        self.book.has_evicted = true;
        self.case(at, id).evict(by, is_shift);
    }
}

impl<P: Policy> Case<'_, P> {
    fn evict(&mut self, by: AgentId, is_shift: bool) {
        let (entry, kernel, now) = (&*self.entry, &*self.at.kernel, self.now);
        // A grant that nobody saw is no eviction: its wait just goes on.
        let had_begun = entry.stage == Stage::Holding;
        // Work that is due at this very instant is complete, whatever the order of ties. A change of
        // shift wins every tie, so it must not break off a plain pause that is due either.
        let is_due = match kernel.is_unseen(entry.token) {
            true => entry.due <= now,
            false => is_shift && kernel.is_pause_due(entry.agent),
        };
        let is_complete = had_begun && is_due;
        let is_broken_off = had_begun && !is_complete;
        let requeues = !had_begun || (is_broken_off && entry.terms.work.is_some());

        self.take_back(if is_broken_off { EventKind::Evict } else { EventKind::Release });
        let entry = &mut *self.entry;
        kernel.end_wait(entry.token, End::Done);
        if had_begun {
            let by = by.if_any().map(|agent| kernel.label(agent));
            let eviction = Evicted { by, time: now, remaining: Span::ZERO };
            (entry.notice, entry.queued_at) =
                (Some(Box::new(Notice { eviction, is_read: false })), now);
        }
        if is_broken_off {
            self.count(Step::Evict);
        }
        if requeues {
            if let Some(part) = &self.entry.part {
                part.break_up(self.at, had_begun);
            }
            return self.join_line(false);
        }
        let (stage, fate) =
            if is_complete { (Stage::Spent, Fate::Done) } else { (Stage::Evicted, Fate::Evicted) };
        self.entry.stage = stage;
        self.count(Step::Exit(fate));
    }

    /// A request that looked done at its eviction was not, since its agent has gone on with it.
    pub(super) fn confirm_eviction(&mut self) {
        if self.entry.stage == Stage::Spent {
            self.entry.stage = Stage::Evicted;
            for step in [Step::Return(Fate::Done), Step::Evict, Step::Exit(Fate::Evicted)] {
                self.count(step);
            }
            self.at.emit_for(EventKind::Evict, self.entry, 0.0);
        }
    }
}
