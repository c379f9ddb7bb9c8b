//! Holding a grant for a span, through any evictions.

use super::{Claim, Evicted, Policy, Queue};
use crate::event::EventKind;
use crate::kernel::{End, Ticket};
use crate::misuse::Site;
use crate::time::{Delay, IntoSpan, Span, Time};
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

/// How a piece of work went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Worked {
    /// When it first began.
    pub started: Time,
    /// Each time that it was broken off, in order.
    pub evictions: Vec<Evicted>,
}

/// A request, plain or joint, that can be worked on.
pub(crate) trait Asker {
    type Policy: Policy;

    /// Any of its queues.
    fn queue(&self) -> &Queue<Self::Policy>;

    /// Makes the request if need be, and is ready once it is granted. With `work`, it goes back to
    /// its place after an eviction, to be polled again.
    fn poll_granted(&mut self, work: &Option<Span>, waker: &Waker) -> Poll<()>;

    /// What it was granted, and its ticket, which is then free.
    fn holdings(&mut self) -> (&[Claim<Self::Policy>], &mut Ticket);

    fn let_go(&mut self);
}

/// The whole of a visit: waiting, and working until a span is done.
pub(crate) struct Work<A> {
    asker: A,
    timer: WorkTimer,
    restarts: bool,
    is_holding: bool,
    worked: Worked,
}

impl<A: Asker> Work<A> {
    pub(crate) fn new(asker: A, span: impl IntoSpan, restarts: bool, site: Site) -> Self {
        let timer = WorkTimer::new(asker.queue().kernel().clock.delay(span, site), site);
        let worked = Worked { started: Time::NEVER, evictions: Vec::new() };
        Self { asker, timer, restarts, is_holding: false, worked }
    }
}

impl<A: Asker + Unpin> Future for Work<A> {
    type Output = Worked;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Worked> {
        let Self { asker, timer, restarts, is_holding, worked } = self.get_mut();
        loop {
            if !*is_holding {
                let work = timer.length.require_valid(timer.site).length();
                ready!(asker.poll_granted(&Some(work), context.waker()));
                (worked.started, *is_holding) =
                    (worked.started.min(asker.queue().kernel().now()), true);
            }
            let (claims, ticket) = asker.holdings();
            let Err(eviction) = ready!(timer.poll(claims, ticket, context.waker())) else {
                asker.let_go();
                return Poll::Ready(Worked {
                    evictions: std::mem::take(&mut worked.evictions),
                    ..*worked
                });
            };
            if let (Delay::Ticks(_), false) = (timer.length, *restarts) {
                timer.length = Delay::Ticks(eviction.remaining.ticks());
            }
            worked.evictions.push(eviction);
            *is_holding = false;
        }
    }
}

/// An unbroken stretch of work. One wait serves both for its end and for news of an eviction.
pub(crate) struct WorkTimer {
    length: Delay,
    start: Time,
    site: Site,
}

impl WorkTimer {
    fn new(length: Delay, site: Site) -> Self {
        Self { length, start: Time::ZERO, site }
    }

    /// Waits for `span`, unless one of the claims, of which there is at least one, is evicted first.
    pub(crate) fn future<P: Policy>(
        claims: &[Claim<P>],
        span: impl IntoSpan,
        site: Site,
    ) -> impl Future<Output = Result<(), Evicted>> {
        let mut timer = Self::new(claims[0].queue.kernel().clock.delay(span, site), site);
        let mut ticket = Ticket::default();
        poll_fn(move |context| timer.poll(claims, &mut ticket, context.waker()))
    }

    #[inline(always)]
    fn poll<P: Policy>(
        &mut self,
        claims: &[Claim<P>],
        ticket: &mut Ticket,
        waker: &Waker,
    ) -> Poll<Result<(), Evicted>> {
        if ticket.is_open() {
            return match ready!(ticket.poll(waker, self.site)).end {
                End::Elapsed => Poll::Ready(Ok(())),
                _ => Poll::Ready(self.break_off(claims)),
            };
        }
        let (queue, kernel) = (&claims[0].queue, &**claims[0].queue.kernel());
        ready!(kernel.may_go_on(waker));
        queue.check_use(self.site);
        self.start = kernel.now();
        let (token, wait) = ticket.open_timer(queue.kernel(), self.length, waker, self.site);
        wait.detail.set(claims[0].id());
        let due = Time(self.start.0.saturating_add(self.length.length().0));
        if claims.iter().any(|claim| claim.listen(token, due)) {
            ticket.close();
            return Poll::Ready(self.break_off(claims));
        }
        if kernel.is_observed() {
            kernel.emit(EventKind::Pause, kernel.running(), None, self.length.amount());
        }
        Poll::Pending
    }

    #[cold]
    fn break_off<P: Policy>(&self, claims: &[Claim<P>]) -> Result<(), Evicted> {
        let eviction =
            claims.iter().find_map(Claim::notice).expect("only an eviction breaks off work");
        let (length, done) = (self.length.length(), eviction.time.max(self.start) - self.start);
        if done >= length {
            return Ok(());
        }
        claims.iter().for_each(Claim::accept_eviction);
        Err(Evicted { remaining: length - done, ..eviction })
    }
}
