//! Requests coming and going.

use super::book::Book;
use super::case::Case;
use super::entry::{Stage, Terms};
use super::meter::{Fate, Step};
use super::setting::Setting;
use super::{Decision, JointPart, Key, Policy, View};
use crate::event::EventKind;
use crate::kernel::Token;
use crate::time::{Span, Time};

/// All of a queue that changes.
pub(super) struct State<P: Policy> {
    pub(super) policy: P,
    pub(super) book: Book<P>,
}

/// What a new request is told.
pub(super) enum Answer<G> {
    Granted(G),
    /// It waits, and so must those behind it.
    Blocks,
    Waits,
}

impl<P: Policy> State<P> {
    #[inline(always)]
    pub(super) fn case<'a>(&'a mut self, at: &'a Setting, id: u32) -> Case<'a, P> {
        let Book { entries, lines, holders, .. } = &mut self.book;
        let entry = &mut entries[id];
        let (line, now) = (&mut lines[entry.line()], at.kernel.now());
        Case { id, line, entry, holders, policy: &mut self.policy, at, now }
    }

    /// Decides on a new request, unless one that blocks is ahead of its `key`.
    #[inline(always)]
    pub(super) fn consider(
        &mut self,
        at: &Setting,
        request: &P::Request,
        priority: f64,
        key: impl FnOnce() -> Key,
    ) -> Answer<P::Grant> {
        let blocker = self.book.lines[P::line(request)].blocker;
        if blocker.serial != Key::LAST.serial && blocker < key() {
            return Answer::Waits;
        }
        self.consider_first(at, request, priority, None)
    }

    /// Decides on a new request, whoever is ahead of it.
    #[inline(always)]
    pub(super) fn consider_first(
        &mut self,
        at: &Setting,
        request: &P::Request,
        priority: f64,
        part: Option<&JointPart>,
    ) -> Answer<P::Grant> {
        loop {
            let view = View { book: &self.book, now: at.kernel.now(), priority, part };
            match self.policy.decide(request, &view) {
                Decision::Grant(grant) => return Answer::Granted(grant),
                Decision::Block => return Answer::Blocks,
                Decision::Pass => return Answer::Waits,
                Decision::Evict(victims) => self.evict_all(at, victims, at.kernel.running()),
            }
        }
    }

    /// Writes a new request into the book, and has it hold or wait as it was told. With no answer, it
    /// stands aside. `token` is of the wait that a grant is to end.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        at: &Setting,
        request: P::Request,
        (terms, part, waited): (Terms, Option<JointPart>, Span),
        answer: Option<Answer<P::Grant>>,
        token: Token,
    ) -> u32 {
        let Book { entries, lines, holders, .. } = &mut self.book;
        let line = &mut lines[P::line(&request)];
        let (id, entry) = entries.insert(request);
        (entry.terms, entry.token) = (terms, token);
        let now = at.kernel.now();
        (entry.agent, entry.queued_at) = (at.kernel.running(), Time(now.0.wrapping_sub(waited.0)));
        let own_requests = part.map_or(1, |part| entry.part.insert(part).index + 1);
        if usize::from(at.kernel.count_requests(entry.agent, 1)) > own_requests {
            at.expect_blocking();
        }
        let mut case = Case { id, entry, line, holders, policy: &mut self.policy, at, now };
        match answer {
            Some(Answer::Granted(grant)) => {
                case.hold_at_once(grant, waited);
                // A grant that is used up is followed by a look at the lines then.
                if P::LENDS { self.settle(at) } else { self.settle_after_evictions(at) }
            }
            Some(answer) => {
                case.join_line(matches!(answer, Answer::Blocks));
                self.settle_after_evictions(at);
            }
            None => {}
        }
        id
    }

    /// Moves a request in its line, if it is still waiting. Returns whether to settle.
    pub(super) fn reorder(&mut self, at: &Setting, id: u32, key: Key, priority: f64) -> bool {
        let Case { entry, line, .. } = self.case(at, id);
        if entry.stage != Stage::Waiting {
            return false;
        }
        let old_key = std::mem::replace(&mut entry.terms.key, key);
        entry.terms.priority = priority;
        line.order.remove(old_key);
        line.order.insert(key, id);
        key.min(old_key) <= line.blocker
    }

    /// Strikes a request from the book and takes back its grant. Returns it, for the caller to drop
    /// outside the borrow, and whether to settle.
    #[inline(always)]
    pub(super) fn strike(&mut self, at: &Setting, id: u32) -> (Option<P::Request>, bool) {
        let mut case = self.case(at, id);
        at.kernel.count_requests(case.entry.agent, -1);
        let must_settle = if case.entry.stage == Stage::Holding {
            let is_handed_over = case.entry.agent.slot != at.kernel.running_slot();
            case.release();
            self.book.sees_handovers |= is_handed_over;
            true
        } else {
            self.withdraw(at, id)
        };
        (self.book.entries.remove(id), must_settle)
    }

    #[inline(never)]
    fn withdraw(&mut self, at: &Setting, id: u32) -> bool {
        self.case(at, id).withdraw()
    }

    /// Strikes a request from the book, and hands its grant to `finish` for good.
    pub(super) fn consume<R>(
        &mut self,
        at: &Setting,
        id: u32,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> (P::Request, Option<R>) {
        let case = self.case(at, id);
        at.kernel.count_requests(case.entry.agent, -1);
        case.count(Step::Exit(Fate::Done));
        case.line.meter.iter().for_each(|meter| meter.note_served(at.kernel.running()));
        let grant = case.holders.remove(case.entry);
        let request = self.book.entries.remove(id).expect("its entry was in use");
        let result = grant.map(|grant| finish(&mut self.policy, grant));
        emit_consumed::<P>(at, &request);
        (request, result)
    }

    /// Uses up a grant that needed no waiting, and so no entry. What `finish` does must not help
    /// anyone in the same line.
    #[inline(always)]
    pub(super) fn consume_at_once<R>(
        &mut self,
        at: &Setting,
        request: &P::Request,
        grant: P::Grant,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> R {
        let result = finish(&mut self.policy, grant);
        if let Some(meter) = &self.book.lines[P::line(request)].meter {
            meter.pass_through(Fate::Done);
            meter.count(Step::Wait(0), at.kernel.now());
            meter.note_served(at.kernel.running());
        }
        emit_consumed::<P>(at, request);
        self.settle_except(at, P::line(request));
        result
    }
}

#[inline(always)]
fn emit_consumed<P: Policy>(at: &Setting, request: &P::Request) {
    let kind = match P::LINES[P::line(request)] {
        _ if P::LENDS => EventKind::Release,
        "put" => EventKind::Put,
        "get" => EventKind::Get,
        _ => return,
    };
    if at.kernel.is_observed() {
        at.emit(kind, at.kernel.running(), P::units(request), None);
    }
}
