//! One request's steps from stage to stage. Each step keeps the line, the meter and the log.

use super::book::{Holders, Line};
use super::entry::{Entry, Stage};
use super::meter::{Fate, LineMeter, Step};
use super::setting::Setting;
use super::{JointPart, Key, Policy};
use crate::event::EventKind;
use crate::kernel::End;
use crate::time::{Span, Time};

/// A request, with all that its steps change.
pub(super) struct Case<'a, P: Policy> {
    pub(super) id: u32,
    pub(super) entry: &'a mut Entry<P>,
    pub(super) line: &'a mut Line,
    pub(super) holders: &'a mut Holders,
    pub(super) policy: &'a mut P,
    pub(super) at: &'a Setting,
    pub(super) now: Time,
}

impl<P: Policy> Case<'_, P> {
    /// Tells of a step that changes the number of requests `waiting` by so many.
    #[inline(always)]
    fn emit(&self, kind: EventKind, waiting: i8) {
        #[cold]
        fn follow<P: Policy>(at: &Setting, entry: &Entry<P>, kind: EventKind, waiting: i8) {
            let units = P::units(entry.request());
            let held = match kind {
                EventKind::Acquire => units,
                EventKind::Release | EventKind::Evict => -units,
                _ => 0.0,
            };
            at.change_stake(entry.agent, waiting, held);
            // Only a queue that lends has holders to tell of.
            if P::LENDS || !matches!(kind, EventKind::Acquire | EventKind::Release) {
                at.emit_for(kind, entry, units);
            }
        }
        if (P::LENDS || waiting != 0) && self.at.kernel.follows_requests() {
            follow(self.at, self.entry, kind, waiting);
        }
    }

    #[inline(always)]
    pub(super) fn count(&self, step: Step) {
        #[cold]
        fn count_as_one(meter: &LineMeter, part: &JointPart, step: Step, now: Time) {
            part.whole.party(part.index).step(step).inspect(|step| meter.count(*step, now));
        }
        let (Some(meter), now) = (self.line.meter.as_deref(), self.now) else { return };
        match &self.entry.part {
            Some(part) if part.has_party => count_as_one(meter, part, step, now),
            _ => meter.count(step, now),
        }
    }

    /// A new request is granted with no further wait.
    #[inline(always)]
    pub(super) fn hold_at_once(&mut self, grant: P::Grant, waited: Span) {
        self.holders.add(self.id, self.entry, grant, self.at.kernel.next_grant());
        self.entry.stage = Stage::Holding;
        self.count(Step::Enter);
        self.count(Step::Wait(waited.0));
        self.emit(EventKind::Acquire, 0);
    }

    /// A request that holds nothing takes its place in line, and perhaps `blocks` those behind.
    #[inline(always)]
    pub(super) fn join_line(&mut self, blocks: bool) {
        let key = self.entry.terms.key;
        if std::mem::replace(&mut self.entry.stage, Stage::Waiting) == Stage::Aside {
            self.count(Step::Enter);
        }
        self.count(Step::JoinLine);
        self.line.order.insert(key, self.id);
        if blocks && key < self.line.blocker {
            self.line.blocker = key;
        }
        self.emit(EventKind::Queue, 1);
    }

    /// It leaves its line unserved. Returns whether others may now pass.
    pub(super) fn leave_line(&mut self) -> bool {
        self.entry.stage = Stage::Elsewhere;
        self.line.order.remove(self.entry.terms.key);
        self.count(Step::LeaveLine);
        self.emit(EventKind::GiveUp, -1);
        self.unblock()
    }

    /// It meets its fate, though its claim may be kept.
    pub(super) fn exit(&mut self, fate: Fate) {
        self.entry.stage = Stage::Aside;
        self.count(Step::Exit(fate));
    }

    /// Returns whether it was blocking its line.
    pub(super) fn unblock(&mut self) -> bool {
        let was_blocker = self.line.blocker == self.entry.terms.key;
        if was_blocker {
            self.line.blocker = Key::LAST;
        }
        was_blocker
    }

    /// A waiting request is granted, and its agent made ready. The caller takes it out of the order.
    #[inline(always)]
    pub(super) fn grant(&mut self, grant: P::Grant) {
        let (kernel, now) = (&*self.at.kernel, self.now);
        self.holders.add(self.id, self.entry, grant, self.at.kernel.next_grant());
        (self.entry.stage, self.entry.granted_at) = (Stage::Granted, now);
        self.count(Step::LeaveLine);
        kernel.end_wait(self.entry.token, End::Done);
        self.emit(EventKind::Acquire, -1);
    }

    /// The running agent looks at its request. Returns false if that still waits.
    #[inline(always)]
    pub(super) fn see(&mut self, work: &Option<Span>) -> bool {
        let (entry, kernel) = (&mut *self.entry, &*self.at.kernel);
        if entry.stage != Stage::Granted {
            return entry.stage != Stage::Waiting;
        }
        (entry.stage, entry.terms.work) = (Stage::Holding, *work);
        if entry.agent.number != kernel.running().number {
            self.at.take_over(entry);
        }
        if entry.notice.is_some() {
            std::hint::cold_path();
            entry.notice = None;
        }
        let waited = entry.granted_at.0.wrapping_sub(entry.queued_at.0);
        self.count(Step::Wait(waited));
        true
    }

    /// Gives any grant back to the policy, and logs that as `kind`.
    #[inline(always)]
    pub(super) fn take_back(&mut self, kind: EventKind) {
        if let Some(grant) = self.holders.remove(self.entry) {
            self.policy.take_back(self.entry.request(), grant);
            self.emit(kind, 0);
        }
    }

    /// A holder's claim is dropped.
    pub(super) fn release(&mut self) {
        self.count(Step::Exit(Fate::Done));
        self.take_back(EventKind::Release);
    }

    /// Any other claim is dropped. Returns whether the queue must be settled.
    pub(super) fn withdraw(&mut self) -> bool {
        let outlived = self.entry.outlived_eviction(self.now).map(|notice| notice.is_read);
        if outlived == Some(false) {
            self.count(Step::Ignore);
        }
        if outlived.is_some() {
            self.confirm_eviction();
        }
        let is_served = self.entry.part.as_ref().is_some_and(|part| part.whole.is_served());
        let (fate, must_settle) = match self.entry.stage {
            Stage::Waiting => (Fate::GaveUp, self.leave_line()),
            Stage::Granted => (Fate::GaveUp, true),
            Stage::Elsewhere if is_served => (Fate::ServedElsewhere, false),
            Stage::Elsewhere => (Fate::GaveUp, false),
            Stage::Spent => (Fate::Done, false),
            _ => return false,
        };
        self.exit(fate);
        self.take_back(EventKind::Release);
        must_settle
    }
}
