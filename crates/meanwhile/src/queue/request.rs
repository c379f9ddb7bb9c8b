//! The future that waits in a queue.

use super::turn::POLLED_AGAIN;
use super::{Asker, Claim, Policy, Queue, Turn, Work, Worked};
use crate::kernel::Ticket;
use crate::misuse::Site;
use crate::number::Number;
use crate::time::{IntoSpan, Span};
use crate::wait::opaque_debug;
use std::fmt;
use std::future::poll_fn;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker, ready};

/// The future of [`Queue::request`]. Dropping it gives up its place, and any grant that it has not
/// yet seen goes to the next in line.
#[must_use = "a request does nothing unless it is awaited"]
pub struct Request<P: Policy> {
    turn: Turn<P>,
    /// Until the first poll.
    request: Option<P::Request>,
    /// Kept for as long as this may wait, so that a policy can count the requests of one kind.
    pub(crate) share: Option<Rc<()>>,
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

impl<P: Policy> Request<P> {
    pub(super) fn new(queue: &Queue<P>, request: P::Request, site: Site) -> Self {
        Self { turn: Turn::new(queue, site), request: Some(request), share: None }
    }

    /// Lower is more urgent. The default is 0. A request that is already waiting moves.
    #[track_caller]
    pub fn priority(mut self, priority: impl Number) -> Self {
        self.turn.set_priority(priority);
        self
    }

    /// Says that it has been waiting for `span` before now, as for someone who is in line when a run starts.
    /// That counts in its wait, and in its place among its equals.
    #[track_caller]
    pub fn already_waited(mut self, span: impl IntoSpan) -> Self {
        self.turn.set_waited(span);
        self
    }

    /// Its place in its queue, from 1 for the first, while it waits. To ask, await it through `&mut`.
    #[track_caller]
    pub fn place(&self) -> Option<usize> {
        self.turn.place()
    }

    /// Gives [`Balked`] if the request would have to wait in a line that is at its limit. Without
    /// this, that ends the run with an error.
    pub fn or_balk(mut self) -> impl Future<Output = Result<Claim<P>, Balked>> {
        poll_fn(move |context| {
            self.poll_or_balk(&None, context.waker()).map_ok(|()| self.take_claim())
        })
    }

    /// Waits for the grant, holds it for `span` and gives it back. After each eviction the request
    /// is at once back in its original place, and then does what was left.
    #[track_caller]
    pub fn work(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
        Work::new(self, span, false, Location::caller())
    }

    /// [`work`](Self::work), starting the whole span again after each eviction.
    #[track_caller]
    pub fn work_restarting(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
        Work::new(self, span, true, Location::caller())
    }

    /// What is asked for, if it can still be changed.
    pub(crate) fn unmade(&mut self) -> Option<&mut P::Request> {
        self.request.as_mut()
    }

    #[inline(always)]
    fn poll_or_balk(&mut self, work: &Option<Span>, waker: &Waker) -> Poll<Result<(), Balked>> {
        match self.request {
            Some(_) => self.turn.begin(&mut self.request, work, waker),
            None => self.turn.poll_granted(work, waker).map(Ok),
        }
    }

    fn take_claim(&mut self) -> Claim<P> {
        self.turn.claim.take().expect(POLLED_AGAIN)
    }
}

impl<P: Policy> Asker for Request<P> {
    type Policy = P;

    fn queue(&self) -> &Queue<P> {
        self.turn.queue()
    }

    #[inline(always)]
    fn poll_granted(&mut self, work: &Option<Span>, waker: &Waker) -> Poll<()> {
        self.poll_or_balk(work, waker).map(|it| it.unwrap_or_else(|Balked| self.turn.cannot_balk()))
    }

    fn holdings(&mut self) -> (&[Claim<P>], &mut Ticket) {
        (self.turn.claim.as_slice(), &mut self.turn.ticket)
    }

    fn let_go(&mut self) {
        drop(self.turn.claim.take());
    }
}

impl<P: Policy> Future for Request<P> {
    type Output = Claim<P>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Claim<P>> {
        let this = self.get_mut();
        ready!(this.poll_granted(&None, context.waker()));
        Poll::Ready(this.take_claim())
    }
}
