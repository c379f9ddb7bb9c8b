//! Holding a grant for a span, through any evictions.

use super::{Claim, Policy, Request};
use crate::kernel::{AgentLabel, Delay, EventKind, IntoSpan, Line, Span, Ticket, Time};
use crate::kernel::{fail_with, invalid_delay};
use crate::wait::{Timer, delay_amount};
use std::fmt;
use std::future::poll_fn;
use std::panic::Location;
use std::task::Poll;

/// A holder lost its grant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evicted {
    /// The agent whose request took it; `None` for a cut in capacity.
    pub by: Option<AgentLabel>,
    /// When.
    pub time: Time,
    /// How much of the work was left; zero if the holder was not in `work`.
    pub remaining: Span,
}

impl fmt::Display for Evicted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.by {
            Some(agent) => write!(f, "evicted by {agent}")?,
            None => f.write_str("evicted by a cut in capacity")?,
        }
        write!(f, " at time {}, with {} left", self.time, self.remaining)
    }
}

impl std::error::Error for Evicted {}

/// How a piece of work went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Worked {
    /// When it first began.
    pub started: Time,
    /// Each time that it was broken off, in order.
    pub evictions: Vec<Evicted>,
}

impl<P: Policy> Request<P> {
    /// Waits for the grant, holds it for `span` and gives it back. After each eviction the request
    /// is at once back in its original place, and then does what was left.
    #[track_caller]
    pub fn work(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
        self.work_through(span, false, Location::caller())
    }

    /// [`work`](Self::work), starting the whole span again after each eviction.
    #[track_caller]
    pub fn work_restarting(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
        self.work_through(span, true, Location::caller())
    }

    async fn work_through(mut self, span: impl IntoSpan, restarts: bool, line: Line) -> Worked {
        let mut left = span.delay(|| self.queue().kernel().settings.unit);
        if let Delay::Invalid(span) = left {
            fail_with(invalid_delay(span).at_line(line));
        }
        self.requeue_for(length(left));
        let mut claim = self.await;
        let mut worked = Worked { started: claim.queue.kernel().now(), evictions: Vec::new() };
        while let Err(eviction) = hold(std::slice::from_mut(&mut claim), left, line).await {
            if let (Delay::Ticks(_), false) = (left, restarts) {
                left = Delay::Ticks(eviction.remaining.ticks());
            }
            worked.evictions.push(eviction);
            claim.forget_eviction();
            let mut ticket = Ticket::default();
            poll_fn(|context| claim.poll_granted(&mut ticket, context.waker(), line)).await;
        }

        worked
    }
}

fn length(delay: Delay) -> Span {
    if let Delay::Ticks(ticks) = delay { Span::from_ticks(ticks) } else { Span::FOREVER }
}

/// Waits for `span`, unless one of the claims, of which there is at least one, is evicted first.
pub(crate) fn work_with<P: Policy>(
    claims: &mut [Claim<P>],
    span: impl IntoSpan,
    line: Line,
) -> impl Future<Output = Result<(), Evicted>> {
    let delay = span.delay(|| claims[0].queue.kernel().settings.unit);
    hold(claims, delay, line)
}

async fn hold<P: Policy>(claims: &mut [Claim<P>], delay: Delay, line: Line) -> Result<(), Evicted> {
    let kernel = claims[0].queue.kernel();
    let start = kernel.now();
    let due = Time::from_ticks(start.ticks().saturating_add(length(delay).ticks()));
    let mut timer = Timer::default();
    // The usual single claim needs no allocation.
    let mut first_watch = Ticket::default();
    let mut other_watches: Vec<Ticket> = claims[1..].iter().map(|_| Ticket::default()).collect();
    poll_fn(|context| {
        let watches = std::iter::once(&mut first_watch).chain(&mut other_watches);
        for (claim, watch) in claims.iter().zip(watches) {
            if let Poll::Ready(eviction) = claim.poll_evicted(due, watch, context.waker(), line) {
                let done = eviction.time.max(start) - start;
                let remaining = length(delay) - done.min(length(delay));

                let is_complete = remaining == Span::ZERO;
                return Poll::Ready(if is_complete {
                    Ok(())
                } else {
                    Err(Evicted { remaining, ..eviction })
                });
            }
        }
        if timer.is_set() {
            return timer.poll(context.waker(), line).map(Ok);
        }
        timer.set(kernel, delay, context.waker(), line);
        kernel.emit_here(EventKind::Pause, |event| event.amount = delay_amount(delay));
        Poll::Pending
    })
    .await
}
