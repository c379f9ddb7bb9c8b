//! Granting and evicting. Every change ends in [`Desk::settle`], after which nobody waits whose
//! request could be met.

use super::book::{Book, Notice, OnEviction, Stage};
use super::desk::Desk;
use super::line::OPEN;
use super::{Decision, Evicted, HolderId, Key, Policy};
use crate::kernel::{AgentId, End, EventKind, Kernel, Span};

impl<P: Policy> Desk<P> {
    /// A request may have evicted holders and still not been met.
    #[inline(always)]
    pub(super) fn settle_after_evictions(&mut self) {
        if self.book.has_evicted {
            self.settle();
        }
    }

    #[inline(always)]
    pub(super) fn settle(&mut self) {
        self.settle_except(usize::MAX);
    }

    /// Skips the first look at one line, which the caller knows has gained nothing.
    #[inline(always)]
    pub(super) fn settle_except(&mut self, skipped: usize) {
        let needs_look = |line: usize| line != skipped && !self.book.lines[line].order.is_empty();
        if (0..P::LINES.len()).any(needs_look) {
            self.serve_lines(skipped);
        }
    }

    #[inline(never)]
    fn serve_lines(&mut self, mut skipped: usize) {
        loop {
            self.book.has_evicted = false;
            let mut again = false;
            for line in 0..P::LINES.len() {
                again |= (P::LINES.len() == 1 || line != skipped) && self.serve_line(line);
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
    fn serve_line(&mut self, line: usize) -> bool {
        let mut has_granted = false;
        self.book.lines[line].blocker = loop {
            let Some((key, &id)) = self.book.lines[line].order.first() else { break OPEN };
            match self.decide(id) {
                Decision::Grant(grant) => self.grant(id, grant),
                Decision::Block => break key,
                Decision::Pass => return self.serve_behind(line, key) || has_granted,
                Decision::Evict(victims) => return self.make_way(id, victims),
            }
            has_granted = P::LINES.len() > 1;
        };
        has_granted
    }

    /// Goes on down a line, behind a request that lets others pass.
    #[inline(never)]
    fn serve_behind(&mut self, line: usize, mut passed: Key) -> bool {
        let mut has_granted = false;
        self.book.lines[line].blocker = loop {
            let Self { policy, book, kernel, .. } = self;
            let found = book.lines[line].order.after(Some(passed)).find_map(|(key, &id)| {
                let decision = Self::ask(policy, book, kernel, id);
                (!matches!(decision, Decision::Pass)).then_some((key, id, decision))
            });
            let Some((key, id, decision)) = found else { break OPEN };
            match decision {
                Decision::Grant(grant) => self.grant(id, grant),
                Decision::Evict(victims) => return self.make_way(id, victims),
                _ => break key,
            }
            (passed, has_granted) = (key, true);
        };
        has_granted
    }

    /// The victims may queue again ahead of the request that they make way for, so that goes first.
    /// The line must then be served again.
    #[cold]
    fn make_way(&mut self, id: u32, victims: Vec<HolderId>) -> bool {
        self.evict_all(victims, self.book.entries[id as usize].agent.if_any());
        self.reconsider(id);
        true
    }

    /// Decides on one waiting request, out of turn, and leaves the rest alone.
    #[cold]
    pub(super) fn reconsider(&mut self, id: u32) {
        match self.decide(id) {
            Decision::Grant(grant) => {
                let entry = &self.book.entries[id as usize];
                self.book.lines[P::line(&entry.request)].unblock(entry.key);
                self.grant(id, grant);
            }
            Decision::Block | Decision::Pass => {}
            Decision::Evict(victims) => _ = self.make_way(id, victims),
        }
    }

    #[inline(always)]
    fn decide(&mut self, id: u32) -> Decision<P::Grant> {
        Self::ask(&mut self.policy, &self.book, &self.kernel, id)
    }

    #[inline(always)]
    fn ask(policy: &mut P, book: &Book<P>, kernel: &Kernel, id: u32) -> Decision<P::Grant> {
        let entry = &book.entries[id as usize];
        policy.decide(&entry.request, &Self::view(book, kernel, entry.priority, entry.key))
    }

    #[inline(always)]
    fn grant(&mut self, id: u32, grant: P::Grant) {
        let entry = &mut self.book.entries[id as usize];
        self.book.holders.add(id, entry, grant, Stage::Granted);
        self.book.lines[P::line(&entry.request)].leave(
            entry.key,
            self.kernel.now(),
            Some(entry.since),
        );
        self.kernel.state().end_wait(entry.token, End::Done);
        self.emit_for(EventKind::Acquire, id);
    }

    #[cold]
    pub(super) fn evict_all(&mut self, victims: Vec<HolderId>, by: Option<AgentId>) {
        assert!(!victims.is_empty(), "the policy of \"{}\" chose to evict nobody", self.name);
        let by = by.map(|agent| self.kernel.label(agent));
        for HolderId(id) in victims {
            let holds = self.book.entries.get(id).is_some_and(|entry| entry.grant.is_some());
            assert!(
                holds,
                "the policy of \"{}\" chose to evict a request that holds nothing",
                self.name
            );
            self.evict(
                id,
                Evicted { by: by.clone(), time: self.kernel.now(), remaining: Span::ZERO },
            );
        }
    }

    fn evict(&mut self, id: u32, eviction: Evicted) {
        self.book.has_evicted = true;
        let entry = &self.book.entries[id as usize];
        // Work that is due at this very instant is complete, whatever the order of ties.
        let is_complete = entry.stage == Stage::Holding
            && entry.since == self.kernel.now()
            && self.kernel.state().is_live(entry.token);
        self.emit_for(if is_complete { EventKind::Release } else { EventKind::Evict }, id);
        let entry = &mut self.book.entries[id as usize];
        if let Some(grant) = self.book.holders.remove(entry) {
            self.policy.take_back(&entry.request, grant);
        }
        let had_begun = entry.stage == Stage::Holding;
        let requeues = match entry.on_eviction {
            OnEviction::Requeue => !is_complete,
            OnEviction::RequeueIfUnseen => !had_begun,
            OnEviction::Leave => false,
        };
        if had_begun || !requeues {
            entry.eviction = Some(Box::new(Notice { eviction, is_read: false }));
        }
        self.kernel.state().end_wait(entry.token, End::Done);
        let line = &mut self.book.lines[P::line(&entry.request)];
        line.measure(|meter| {
            meter.counts.done += u64::from(is_complete);
            meter.counts.evictions += u64::from(!is_complete);
            meter.counts.lost += u64::from(!requeues && !is_complete);
        });
        (entry.stage, entry.since) =
            (if requeues { Stage::Waiting } else { Stage::Over }, self.kernel.now());
        if requeues {
            line.join(entry.key, id, entry.since, false);
            self.emit_for(EventKind::Queue, id);
        }
    }
}
