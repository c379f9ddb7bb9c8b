//! The future that waits in a queue.

use super::book::{OnEviction, Terms};
use super::serve::{Desk, Reception};
use super::{Claim, Key, Policy, Queue, checked_priority};
use crate::Number;
use crate::kernel::{ErrorKind, EventKind, Line, Ticket, fail_at};
use crate::wait::opaque_debug;
use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

/// The future of [`Queue::request`]. Dropping it gives up its place, and any grant that it has not
/// yet seen goes to the next in line.
#[must_use = "a request does nothing unless it is awaited"]
pub struct Request<P: Policy> {
    /// Closed before the claim is dropped, so that a grant given back cannot wake this agent.
    ticket: Ticket,
    /// Until the first poll.
    request: Option<P::Request>,
    /// Until the last.
    claim: Option<Claim<P>>,
    pub(super) terms: Terms,
    pub(super) line: Line,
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
        let (ticket, terms) = Default::default();
        Self { ticket, request: Some(request), claim: Some(Claim::unmade(queue)), terms, line }
    }

    /// Lower is more urgent. The default is 0.
    #[inline]
    #[track_caller]
    pub fn priority(mut self, priority: impl Number) -> Self {
        self.terms.priority = checked_priority(priority);
        self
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

    pub(crate) fn queue(&self) -> &Queue<P> {
        &self.claim.as_ref().expect(POLLED_AGAIN).queue
    }

    /// Makes the request at once, whatever the queue's limit, for the caller to wait on.
    pub(crate) fn enter(mut self, on_eviction: OnEviction) -> Claim<P> {
        let (request, mut claim) = self.request.take().zip(self.claim.take()).expect(POLLED_AGAIN);
        let terms = Terms { on_eviction, ..self.terms };
        let mut desk = claim.queue.desk();
        let received = desk.receive(&request, &terms);
        let id = desk.admit(request, &terms, received);
        drop(desk);
        claim.id = id;
        claim
    }

    #[inline(always)]
    fn poll_claim(&mut self, waker: &Waker) -> Poll<Result<Claim<P>, Balked>> {
        let claim = self.claim.as_mut().expect(POLLED_AGAIN);
        match &self.request {
            None => ready!(claim.poll_granted(&mut self.ticket, waker, self.line)),
            Some(request) => {
                claim.queue.check_use(self.line);
                let received = claim.queue.desk().receive(request, &self.terms);
                ready!(self.begin(received, waker))?;
            }
        }
        Poll::Ready(Ok(self.claim.take().expect(POLLED_AGAIN)))
    }

    /// Enters a request that has been received, unless it balks.
    #[inline(always)]
    fn begin(
        &mut self,
        received: (Key, Reception<P::Grant>),
        waker: &Waker,
    ) -> Poll<Result<(), Balked>> {
        let claim = self.claim.as_mut().expect(POLLED_AGAIN);
        let request = self.request.take().expect(POLLED_AGAIN);
        let mut desk = claim.queue.desk();
        if let (_, Reception::MustWait { .. }) = received
            && desk.book.lines[P::line(&request)].order.len() >= desk.book.limit
        {
            balk(&mut desk, &request);
            drop(desk);
            return Poll::Ready(Err(Balked));
        }
        claim.id = desk.admit(request, &self.terms, received);
        claim.see_grant(&mut desk, &mut self.ticket, waker, self.line).map(Ok)
    }

    /// Polls for a grant and uses it up. What `finish` does must not help anyone in the same line.
    #[inline(always)]
    pub(crate) fn poll_consume<R>(
        &mut self,
        waker: &Waker,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> Poll<R> {
        if let Some(request) = &self.request {
            let queue = self.queue();
            queue.check_use(self.line);
            let mut desk = queue.desk();
            let received = desk.receive(request, &self.terms);
            if let (_, Reception::Granted(grant)) = received {
                let result = desk.consume_at_once(request, grant, finish);
                drop(desk);
                self.claim = None;
                return Poll::Ready(result);
            }
            drop(desk);
            ready!(self.begin_waiting(received, waker));
        } else {
            let claim = self.claim.as_mut().expect(POLLED_AGAIN);
            ready!(claim.poll_granted(&mut self.ticket, waker, self.line));
        }
        let mut claim = self.claim.take().expect(POLLED_AGAIN);
        let result = claim.finish(finish, Desk::settle_except);
        Poll::Ready(result.expect("a policy that is polled this way never evicts"))
    }

    #[inline(never)]
    fn begin_waiting(&mut self, received: (Key, Reception<P::Grant>), waker: &Waker) -> Poll<()> {
        self.begin(received, waker).map(|begun| begun.unwrap_or_else(|_| self.unexpected_balk()))
    }

    #[cold]
    fn unexpected_balk(&self) -> ! {
        let message = format!(
            "the queue of \"{}\" is at its limit, and this request cannot balk. Add `.or_balk()` \
             before the `.await`, and handle its `Err`",
            self.queue().name()
        );
        fail_at(self.line, ErrorKind::InvalidInput, message)
    }
}

#[cold]
fn balk<P: Policy>(desk: &mut Desk<P>, request: &P::Request) {
    desk.book.measure(P::line(request), |meter| {
        meter.counts.arrived += 1;
        meter.counts.balked += 1;
    });
    desk.emit(EventKind::Balk, desk.kernel.running(), request);
    desk.settle_after_evictions();
}

impl<P: Policy> Future for Request<P> {
    type Output = Claim<P>;

    #[inline]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Claim<P>> {
        let this = self.get_mut();
        this.poll_claim(context.waker())
            .map(|claim| claim.unwrap_or_else(|_| this.unexpected_balk()))
    }
}
