//! Granting. Every change ends in [`State::settle`], after which nobody waits whose request could be
//! met.

use super::book::Book;
use super::setting::Setting;
use super::state::State;
use super::{Decision, HolderId, Key, Policy, View};

impl<P: Policy> State<P> {
    /// A request may have evicted holders and still not been met.
    pub(super) fn settle_after_evictions(&mut self, at: &Setting) {
        if self.book.has_evicted {
            self.settle(at);
        }
    }

    pub(super) fn settle(&mut self, at: &Setting) {
        self.settle_except(at, usize::MAX);
    }

    /// Skips the first look at one line, which the caller knows has gained nothing.
    #[inline(always)]
    pub(super) fn settle_except(&mut self, at: &Setting, skipped: usize) {
        let needs_look = |line: usize| line != skipped && !self.book.lines[line].order.is_empty();
        if (0..P::LINES.len()).any(needs_look) {
            self.serve_lines(at, skipped);
        }
    }

    #[inline(never)]
    fn serve_lines(&mut self, at: &Setting, skipped: usize) {
        self.serve_lines_here(at, skipped);
    }

    #[inline(always)]
    pub(super) fn serve_lines_here(&mut self, at: &Setting, mut skipped: usize) {
        while !at.kernel.is_torn_down() {
            self.book.has_evicted = false;
            let mut again = false;
            for line in 0..P::LINES.len() {
                again |= (P::LINES.len() == 1 || line != skipped) && self.serve_line(at, line);
            }
            if !again {
                return;
            }
            skipped = usize::MAX;
        }
    }

    /// Goes down a line as far as a request that blocks. Returns whether what it did might let
    /// another go: one that it passed over, or one in another line.
    #[inline(always)]
    fn serve_line(&mut self, at: &Setting, line: usize) -> bool {
        let mut has_granted = false;
        self.book.lines[line].blocker = loop {
            let Some((key, &id)) = self.book.lines[line].order.first() else { break Key::LAST };
            match Self::ask(&mut self.policy, &self.book, at, id) {
                Decision::Grant(grant) => {
                    self.book.lines[line].order.pop_first();
                    self.case(at, id).grant(grant);
                }
                Decision::Block => break key,
                Decision::Pass => return self.serve_behind(at, line, key) || has_granted,
                Decision::Evict(victims) => return self.make_way(at, id, victims),
            }
            has_granted = P::LINES.len() > 1;
        };
        has_granted
    }

    /// Goes on down a line, behind a request that lets others pass.
    #[cold]
    fn serve_behind(&mut self, at: &Setting, line: usize, mut passed: Key) -> bool {
        let mut has_granted = false;
        self.book.lines[line].blocker = loop {
            let found = self.book.lines[line]
                .order
                .from(Key { serial: passed.serial + 1, ..passed })
                .map(|(key, &id)| (key, id, Self::ask(&mut self.policy, &self.book, at, id)))
                .find(|(.., decision)| !matches!(decision, Decision::Pass));
            let Some((key, id, decision)) = found else { break Key::LAST };
            match decision {
                Decision::Grant(grant) => self.grant_out_of_turn(at, id, grant),
                Decision::Evict(victims) => return self.make_way(at, id, victims),
                _ => break key,
            }
            (passed, has_granted) = (key, true);
        };
        has_granted
    }

    /// The victims may queue again ahead of the request that they make way for, so that goes first.
    /// The line must then be served again.
    #[cold]
    fn make_way(&mut self, at: &Setting, id: u32, victims: Vec<HolderId>) -> bool {
        self.evict_all(at, victims, self.book.entries[id].agent);
        self.reconsider(at, id);
        true
    }

    /// Decides on one waiting request, out of turn, and leaves the rest alone.
    #[inline(never)]
    pub(super) fn reconsider(&mut self, at: &Setting, id: u32) {
        match Self::ask(&mut self.policy, &self.book, at, id) {
            Decision::Grant(grant) => self.grant_out_of_turn(at, id, grant),
            Decision::Block | Decision::Pass => {}
            Decision::Evict(victims) => _ = self.make_way(at, id, victims),
        }
    }

    #[inline(always)]
    fn ask(policy: &mut P, book: &Book<P>, at: &Setting, id: u32) -> Decision<P::Grant> {
        let (entry, now) = (&book.entries[id], at.kernel.now());
        let view = View { book, now, priority: entry.terms.priority, part: entry.part.as_ref() };
        policy.decide(entry.request(), &view)
    }

    fn grant_out_of_turn(&mut self, at: &Setting, id: u32, grant: P::Grant) {
        let mut case = self.case(at, id);
        case.unblock();
        case.line.order.remove(case.entry.terms.key);
        case.grant(grant);
    }
}
