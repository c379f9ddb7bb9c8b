//! The future that waits in a queue.

use super::book::{OnEviction, Terms};
use super::claim::{NO_ENTRY, listen};
use super::desk::{Desk, Reception};
use super::{Claim, Policy, Queue, checked_priority};
use crate::Number;
use crate::kernel::{ErrorKind, EventKind, Kind, Line, Span, Ticket, Time, Token, fail_at};
use crate::wait::opaque_debug;
use std::fmt;
use std::future::poll_fn;
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

/// The future of [`Queue::request`]. Dropping it gives up its place, and any grant that it has not
/// yet seen goes to the next in line.
#[must_use = "a request does nothing unless it is awaited"]
pub struct Request<P: Policy> {
    // With no drop glue for these three, dropping a finished request inlines to one test.
    /// Until the last poll.
    queue: ManuallyDrop<Option<Queue<P>>>,
    /// Until the first.
    request: ManuallyDrop<Option<P::Request>>,
    ticket: ManuallyDrop<Ticket>,
    id: u32,
    terms: Terms,
    line: Line,
}

opaque_debug!(Request<P: Policy>);

impl<P: Policy> Unpin for Request<P> {}

/// A queue was too full to join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Balked;

impl fmt::Display for Balked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the queue was full")
    }
}

impl std::error::Error for Balked {}

const POLLED_AGAIN: &str = "a request was polled after its end";

impl<P: Policy> Request<P> {
    #[inline(always)]
    pub(super) fn new(queue: Queue<P>, request: P::Request, line: Line) -> Self {
        let (queue, request) = (ManuallyDrop::new(Some(queue)), ManuallyDrop::new(Some(request)));
        Self {
            queue,
            request,
            ticket: ManuallyDrop::default(),
            id: NO_ENTRY,
            terms: Terms::PLAIN,
            line,
        }
    }

    /// Lower is more urgent. The default is 0. A request that is already waiting moves.
    #[inline]
    #[track_caller]
    pub fn priority(mut self, priority: impl Number) -> Self {
        self.terms.priority = checked_priority(priority);
        if self.id != NO_ENTRY {
            self.move_in_line();
        }
        self
    }

    #[cold]
    fn move_in_line(&self) {
        self.queue().desk().set_priority(self.id, self.terms.priority);
    }

    /// Has it go back in line after each eviction, for work of this length.
    pub(super) fn requeue_for(&mut self, work: Span) {
        (self.terms.work, self.terms.on_eviction) = (work, OnEviction::Requeue);
        if self.id != NO_ENTRY {
            let mut desk = self.queue().desk();
            let entry = desk.book.entry(self.id);
            (entry.work, entry.on_eviction) = (work, OnEviction::Requeue);
        }
    }

    /// Gives [`Balked`] if the request would have to wait in a line that is at its limit. Without
    /// this, that ends the run with an error.
    pub fn or_balk(mut self) -> impl Future<Output = Result<Claim<P>, Balked>> {
        poll_fn(move |context| self.poll_claim(context.waker()))
    }

    /// What is asked for, if it can still be changed.
    pub(crate) fn unmade(&mut self) -> Option<&mut P::Request> {
        self.request.as_mut()
    }

    #[inline(always)]
    pub(crate) fn queue(&self) -> &Queue<P> {
        self.queue.as_ref().expect(POLLED_AGAIN)
    }

    #[inline(always)]
    fn take_claim(&mut self) -> Claim<P> {
        Claim::new(self.queue.take().expect(POLLED_AGAIN), self.id)
    }

    /// Makes one part of a joint request at once, whatever the queue's limit, for the caller to wait on.
    /// Its policy has looked at who is ahead, so it is asked in any case.
    pub(crate) fn enter(mut self) -> Claim<P> {
        let (request, terms) = (
            self.request.take().expect(POLLED_AGAIN),
            Terms { on_eviction: OnEviction::Leave, ..self.terms },
        );
        let mut desk = self.queue().desk();
        let key = desk.key(desk.book.arrivals, &request, &terms);
        let received = desk.receive_at(key, &request, &terms);
        let id = desk.admit(request, &terms, received, |_| Token::SPENT);
        drop(desk);
        self.id = id;
        self.take_claim()
    }

    #[inline(always)]
    fn poll_claim(&mut self, waker: &Waker) -> Poll<Result<Claim<P>, Balked>> {
        match self.request.is_some() {
            true => ready!(self.begin(waker))?,
            false => ready!(self.poll_granted(waker)),
        }
        Poll::Ready(Ok(self.take_claim()))
    }

    #[inline(never)]
    fn poll_granted(&mut self, waker: &Waker) -> Poll<()> {
        let queue = self.queue.as_ref().expect(POLLED_AGAIN);
        queue.poll_granted(self.id, &mut self.ticket, waker, self.line)
    }

    #[inline(never)]
    fn begin(&mut self, waker: &Waker) -> Poll<Result<(), Balked>> {
        let queue = self.queue.as_ref().expect(POLLED_AGAIN);
        queue.check_use(self.line);
        let mut desk = queue.desk();
        let received = desk.receive(self.request.as_ref().expect(POLLED_AGAIN), &self.terms);
        let must_wait = matches!(received, (_, Reception::MustWait { .. }));
        if must_wait && !desk.may_join(self.request.as_ref().expect(POLLED_AGAIN), self.line) {
            return Poll::Ready(Err(Balked));
        }
        let request = self.request.take().expect(POLLED_AGAIN);
        self.id = desk.admit(
            request,
            &self.terms,
            received,
            #[inline(always)]
            |id| listen(queue.kernel(), Kind::Turn, id, &mut self.ticket, waker, self.line),
        );
        if must_wait { Poll::Pending } else { Poll::Ready(Ok(())) }
    }

    /// Lets `serve` meet a new request directly, if nobody waits in its `line` and nobody observes.
    /// It must do what the policy's `decide` and a consume would, or else nothing.
    #[inline(always)]
    pub(crate) fn shortcut<R>(
        &mut self,
        line: usize,
        serve: impl FnOnce(&mut P, &P::Request, Time) -> Option<R>,
    ) -> Option<R> {
        let (queue, request) = (self.queue.as_ref()?, self.request.as_ref()?);
        let kernel = queue.kernel();
        if !kernel.is_current() || kernel.is_observed() {
            return None;
        }
        let mut desk = queue.desk();
        let Desk { policy, book, .. } = &mut *desk;
        let passed_through = book.lines.get(line)?.passed_through.as_deref()?;
        let is_anyone_waiting = !book.entries.is_empty();
        if is_anyone_waiting && !book.lines[line].order.is_empty() {
            return None;
        }
        let result = serve(policy, request, kernel.now())?;
        passed_through.set(passed_through.get() + 1);
        if is_anyone_waiting {
            desk.settle_except(line);
        }
        drop(desk);
        // Such a request owns nothing.
        std::mem::forget(self.request.take());
        *self.queue = None;
        Some(result)
    }

    /// Polls for a grant and uses it up. What `finish` does must not help anyone in the same line.
    #[inline(never)]
    pub(crate) fn poll_consume<R>(
        &mut self,
        waker: &Waker,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> Poll<R> {
        let claim = ready!(self.poll_claim(waker)).unwrap_or_else(|_| self.unexpected_balk());
        let result = claim.finish(finish, Desk::settle_except);
        Poll::Ready(result.expect("a policy that is polled this way never evicts"))
    }

    #[cold]
    fn unexpected_balk(&self) -> ! {
        let message = format!(
            "the queue of \"{}\" is at its limit, and this request cannot balk. Add `.or_balk()` \
             before the `.await` and handle its `Err`; any `work` then goes on what it gives",
            self.queue().name()
        );
        fail_at(self.line, ErrorKind::InvalidInput, message)
    }

    #[inline(never)]
    fn withdraw(&mut self) {
        // First, so that a grant given back cannot wake this agent.
        self.ticket.close();
        drop((self.take_claim(), self.request.take()));
    }
}

impl<P: Policy> Desk<P> {
    /// Whether a request that must wait may join its line. If not, it is counted as having balked.
    #[inline(always)]
    fn may_join(&mut self, request: &P::Request, line: Line) -> bool {
        self.kernel.require_agent(line);
        self.book.limit == usize::MAX || self.is_within_limit(request)
    }

    #[inline(never)]
    fn is_within_limit(&mut self, request: &P::Request) -> bool {
        let line = &self.book.lines[P::line(request)];
        if line.order.len() < self.book.limit {
            return true;
        }
        line.measure(|meter| {
            meter.counts.arrived += 1;
            meter.counts.balked += 1;
        });
        self.emit(EventKind::Balk, self.kernel.running_or_nobody(), request);
        self.settle_after_evictions();
        false
    }
}

impl<P: Policy> Future for Request<P> {
    type Output = Claim<P>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Claim<P>> {
        let this = self.get_mut();
        match ready!(this.poll_claim(context.waker())) {
            Ok(claim) => Poll::Ready(claim),
            Err(Balked) => this.unexpected_balk(),
        }
    }
}

impl<P: Policy> Drop for Request<P> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.queue.is_some() {
            self.withdraw();
        }
    }
}
