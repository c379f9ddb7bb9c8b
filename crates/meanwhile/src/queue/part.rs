//! A queue's side of a joint request, which has a part in each of several queues.

use super::claim::NO_ENTRY;
use super::entry::{Stage, Terms};
use super::{Claim, Key, Party, Policy, Queue};
use crate::event::{AgentId, EventKind};
use crate::kernel::Token;
use crate::number::rank;
use crate::time::Span;
use smallvec::SmallVec;
use std::any::Any;
use std::cmp::Reverse;
use std::rc::Rc;

/// A joint request, as the queues of its parts see it.
pub(crate) trait JointRequest: Any {
    /// Whether `part`, whose turn has come and which could be met, may be. Its own queue is in use.
    fn may_start(&self, part: usize) -> bool;

    /// If the request needs all its parts: whether `part` is one that it cannot have now.
    fn lacks(&self, part: usize) -> Option<bool>;

    fn wants_all(&self) -> bool;

    /// Whether its agent has seen the present grant.
    fn is_served(&self) -> bool;

    fn party(&self, part: usize) -> &Party;

    fn set_priority(&self, priority: f64);

    /// One part has been evicted and is back in line. None may start until `regroup`.
    fn halt(&self);

    /// Sends the others back too. `had_begun` says whether the agent had seen the grant.
    fn regroup(self: Rc<Self>, had_begun: bool);
}

#[derive(Clone)]
pub(crate) struct JointPart {
    pub(crate) whole: Rc<dyn JointRequest>,
    pub(crate) index: usize,
    /// Whether it may have to count as one with others.
    pub(crate) has_party: bool,
}

/// Which of several queues' first waiters is served first: the most urgent, then the earliest.
/// Between equals, the older agent's, and the first part of one request.
pub(crate) type Precedence = Option<((u64, Reverse<u64>), (AgentId, usize))>;

impl<P: Policy> Queue<P> {
    /// Enters a part, whatever the queue's limit. Its policy has looked at who is ahead, so it is
    /// asked in any case, unless the part is to stand aside.
    pub(crate) fn enter_part(
        &self,
        request: P::Request,
        (terms, waited): (Terms, Span),
        part: JointPart,
        is_aside: bool,
    ) -> Claim<P> {
        let id = self.change(None, |state, at| {
            state.book.note_part(at.kernel.running());
            let answer = (!is_aside)
                .then(|| state.consider_first(at, &request, terms.priority, Some(&part)));
            state.admit(at, request, (terms, Some(part), waited), answer, Token::SPENT)
        });
        Claim::new(self.clone(), id)
    }

    /// Whether the policy finds that it `fits`, and only other joint requests are ahead of `key`.
    #[inline]
    pub(crate) fn is_clear(&self, key: Key, fits: impl FnOnce(&P) -> bool) -> bool {
        let state = self.read();
        let order = &state.book.lines[0].order;
        let is_first = order.first().is_none_or(|(first, _)| key <= first);
        let ahead = || order.iter().take_while(|(other, _)| *other < key);
        fits(&state.policy)
            && (is_first || ahead().all(|(_, id)| state.book.entries[*id].part.is_some()))
    }

    /// Decides on the waiting request `id` alone.
    pub(crate) fn reconsider(&self, id: u32) {
        self.change(None, |state, at| state.reconsider(at, id));
    }

    /// Takes out of its line a part that is not needed, since another has been granted.
    pub(crate) fn set_aside(&self, id: u32) {
        self.change(None, |state, at| state.case(at, id).leave_line());
    }

    /// Sends a part back to its place, and serves nobody yet. Its wait begins anew if `had_begun`.
    pub(crate) fn requeue(&self, id: u32, had_begun: bool) {
        self.change(None, |state, at| {
            let mut case = state.case(at, id);
            if had_begun {
                case.entry.queued_at = at.kernel.now();
            }
            if case.entry.stage != Stage::Waiting {
                case.take_back(EventKind::Release);
                case.join_line(false);
            }
        });
    }

    pub(crate) fn precedence(&self) -> Precedence {
        let state = self.0.state.try_borrow().ok()?;
        let first = &state.book.entries[*state.book.lines[0].order.first()?.1];
        let part = first.part.as_ref().map_or(0, |part| part.index);
        let waited = self.kernel().now().0.wrapping_sub(first.queued_at.0);
        Some(((rank(first.terms.priority), Reverse(waited)), (first.agent, part)))
    }

    /// Whether the two are measured as one.
    pub(crate) fn is_pooled_with(&self, other: &Self) -> bool {
        self.0.setting.pool.is_some_and(|pool| Some(pool) == other.0.setting.pool)
    }
}

impl<P: Policy> Claim<P> {
    /// Drops all the claims before anyone is served, so that a waiter who wants several of them
    /// sees them free together.
    pub(crate) fn drop_together(claims: &mut [Self]) {
        let mut waited_for = SmallVec::<[_; 4]>::new();
        for claim in claims {
            if claim.id() != NO_ENTRY
                && claim.strike(false)
                && let Some((first, _)) = claim.queue.precedence()
            {
                let place = waited_for.partition_point(|(other, _)| *other <= first);
                waited_for.insert(place, (first, &claim.queue));
            }
        }
        waited_for.iter().for_each(|(_, queue)| queue.settle());
    }
}
