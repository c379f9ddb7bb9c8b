//! A request's entry in a queue, for as long as its owner keeps it.

use super::book::Stage;
use super::desk::Desk;
use super::{Evicted, Policy, Queue, rank, work_with};
use crate::kernel::{Delay, IntoSpan, Kernel, Kind, Line, Ticket, Time, Token};
use std::future::poll_fn;
use std::panic::Location;
use std::rc::Rc;
use std::task::{Poll, Waker, ready};
use std::{fmt, slice};

/// No entry: the request has not been made, or is over.
pub(super) const NO_ENTRY: u32 = u32::MAX;

/// A request that has been met. Dropping it gives the grant back.
#[must_use = "the grant is given back at once unless the claim is kept, as in `let _claim = ..`"]
pub struct Claim<P: Policy> {
    pub(super) queue: Queue<P>,
    pub(super) id: u32,
}

impl<P: Policy> Claim<P> {
    #[inline(always)]
    pub(super) fn new(queue: Queue<P>, id: u32) -> Self {
        Self { queue, id }
    }

    /// A copy of what was granted; `None` after an eviction.
    pub fn grant(&self) -> Option<P::Grant>
    where
        P::Grant: Clone,
    {
        self.queue.desk().book.entry(self.id).grant.clone()
    }

    /// Waits for `span`, unless this is evicted first. [`wake`](crate::Agent::wake) does not end it.
    ///
    /// # Errors
    /// With who evicted it and how much of `span` was left.
    #[track_caller]
    pub fn work(&mut self, span: impl IntoSpan) -> impl Future<Output = Result<(), Evicted>> {
        work_with(slice::from_mut(self), span, Location::caller())
    }

    /// Waits until this is evicted. [`race`](crate::race) it with whatever an eviction should end.
    #[track_caller]
    pub fn evicted(&mut self) -> impl Future<Output = Evicted> {
        let (line, mut ticket) = (Location::caller(), Ticket::default());
        poll_fn(move |context| self.poll_evicted(Time::NEVER, &mut ticket, context.waker(), line))
    }

    /// Whether this has been evicted.
    pub fn is_evicted(&self) -> bool {
        self.eviction().is_some()
    }

    /// Uses the grant up instead of giving it back, and serves whoever then can be. Returns `None`,
    /// without calling `finish`, after an eviction.
    pub fn consume<R>(self, finish: impl FnOnce(&mut P, P::Grant) -> R) -> Option<R> {
        if self.is_evicted() {
            return None;
        }
        self.finish(finish, |desk, _| desk.settle())
    }

    #[inline(always)]
    pub(super) fn finish<R>(
        mut self,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
        settle: impl FnOnce(&mut Desk<P>, usize),
    ) -> Option<R> {
        let mut desk = self.queue.desk();
        let (request, grant) = desk.surrender(std::mem::replace(&mut self.id, NO_ENTRY));
        let result = grant.map(|grant| finish(&mut desk.policy, grant));
        desk.emit_consumed(&request);
        settle(&mut desk, P::line(&request));
        drop(desk);
        result
    }

    pub(crate) fn id(&self) -> u32 {
        self.id
    }

    /// Ready once the request no longer waits.
    pub(crate) fn poll_granted(
        &mut self,
        ticket: &mut Ticket,
        waker: &Waker,
        line: Line,
    ) -> Poll<()> {
        self.queue.poll_granted(self.id, ticket, waker, line)
    }

    /// `due` is when the work that an eviction would break off ends.
    pub(super) fn poll_evicted(
        &self,
        due: Time,
        ticket: &mut Ticket,
        waker: &Waker,
        line: Line,
    ) -> Poll<Evicted> {
        if ticket.is_open() {
            ready!(ticket.poll(waker, line));
        }
        if let Some(eviction) = self.eviction() {
            return Poll::Ready(eviction);
        }
        self.queue.check_use(line);
        let token = listen(self.queue.kernel(), Kind::Watch, self.id, ticket, waker, line);
        let mut desk = self.queue.desk();
        let entry = desk.book.entry(self.id);
        (entry.token, entry.since) = (token, due);
        Poll::Pending
    }

    fn eviction(&self) -> Option<Evicted> {
        let mut desk = self.queue.desk();
        let notice = desk.book.entry(self.id).eviction.as_mut()?;
        notice.is_read = true;
        Some(notice.eviction.clone())
    }

    /// For a claim that has queued again after an eviction.
    pub(super) fn forget_eviction(&mut self) {
        self.queue.desk().book.entry(self.id).eviction = None;
    }

    /// Returns whether the queue is left to be settled.
    #[inline(never)]
    fn strike(&mut self, may_settle: bool) -> bool {
        let mut desk = self.queue.desk();
        let (request, needs_settling) = desk.strike(std::mem::replace(&mut self.id, NO_ENTRY));
        if needs_settling && may_settle {
            desk.settle();
        }
        drop(desk);
        drop(request);
        needs_settling && !may_settle
    }

    /// Sends back to their places claims none of which is waiting, and gives up their grants.
    /// `before_serving` is called once they are all there.
    pub(crate) fn requeue_together(claims: &[Self], before_serving: impl FnOnce()) {
        claims.iter().for_each(|claim| claim.queue.desk().requeue(claim.id));
        before_serving();
        claims.iter().for_each(|claim| claim.queue.desk().settle());
    }

    /// Drops all the claims before anyone is served, so that a waiter who wants several of them
    /// sees them free together. The queue with the most urgent first waiter is served first.
    pub(crate) fn drop_together(claims: &mut Vec<Self>) {
        claims.retain_mut(|claim| claim.strike(false));
        claims.sort_by_key(|claim| {
            let book = &claim.queue.desk().book;
            let first = book.lines[0].order.first().map(|(_, id)| &book.entries[*id as usize]);
            first.map(|entry| (rank(entry.priority), entry.since))
        });
        claims.drain(..).for_each(|claim| claim.queue.desk().settle());
    }
}

impl<P: Policy> Queue<P> {
    /// Ready once the request `id` no longer waits.
    #[inline(always)]
    pub(super) fn poll_granted(
        &self,
        id: u32,
        ticket: &mut Ticket,
        waker: &Waker,
        line: Line,
    ) -> Poll<()> {
        if ticket.is_open() {
            ready!(ticket.poll(waker, line));
        }
        let mut desk = self.desk();
        let entry = desk.book.entry(id);
        match entry.stage {
            Stage::Granted => {
                (entry.stage, entry.agent) = (Stage::Holding, self.kernel().running_or_nobody())
            }
            Stage::Holding | Stage::Over => {}
            Stage::Waiting => {
                std::hint::cold_path();
                entry.token = listen(self.kernel(), Kind::Turn, id, ticket, waker, line);
                return Poll::Pending;
            }
        }
        Poll::Ready(())
    }
}

/// Opens a wait for news of the request `id`.
#[inline(always)]
pub(super) fn listen(
    kernel: &Rc<Kernel>,
    kind: Kind,
    id: u32,
    ticket: &mut Ticket,
    waker: &Waker,
    line: Line,
) -> Token {
    let mut wait = ticket.open(kernel, kind, line);
    wait.state.deliver(wait.token, id, None);
    wait.begin(Delay::Never, waker)
}

impl<P: Policy> Drop for Claim<P> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.id != NO_ENTRY {
            self.strike(true);
        }
    }
}

impl<P: Policy> fmt::Debug for Claim<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Claim").field(&self.queue.name()).finish()
    }
}
