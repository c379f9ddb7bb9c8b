//! Giving up on a wait after a span.

use super::opaque_debug;
use crate::kernel::{Ticket, current};
use crate::misuse::Site;
use crate::time::{Delay, IntoSpan};
use pin_project_lite::pin_project;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// Awaits `future` for at most `span`, then drops it.
///
/// Dropping a wait withdraws it and loses nothing. This is a [`race`](crate::race) with a timer as the
/// second: `future` wins if it can finish when that timer ends, and so does a pause of the same
/// length, under any rule for ties.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("caller", async {
///     let line = Resource::new("line", 1);
///     let _busy = line.acquire().await;
///     assert!(timeout(5, line.acquire()).await.is_err());
///     assert_eq!((now(), line.queue_len()), (Time::new(5), 0));
/// });
/// sim.run()?;
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[inline]
#[track_caller]
pub fn timeout<S: IntoSpan, F: IntoFuture>(span: S, future: F) -> Timeout<S, F::IntoFuture> {
    let future = Some(future.into_future());
    Timeout { future, span, site: Location::caller(), timer: Ticket::default() }
}

/// The span of a [`timeout`] elapsed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimedOut;

impl fmt::Display for TimedOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the wait timed out")
    }
}

impl std::error::Error for TimedOut {}

pin_project! {
    /// The future of [`timeout`].
    #[must_use = "a timeout does nothing unless it is awaited"]
    pub struct Timeout<S, F> {
        #[pin]
        future: Option<F>,
        span: S,
        site: Site,
        timer: Ticket,
    }
}

opaque_debug!(Timeout<S, F>);

impl<S: IntoSpan, F: Future> Future for Timeout<S, F> {
    type Output = Result<F::Output, TimedOut>;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let judge = || current::with("timeout", |kernel| kernel.clock.delay(*this.span, this.site));
        let delay = (!this.timer.is_open()).then(judge);
        // A bad span is an error even if the future would not have needed it.
        let polled = match delay {
            Some(Delay::Invalid(_)) => Poll::Pending,
            _ => this.future.as_mut().as_pin_mut().expect("polled after its end").poll(context),
        };
        let result = match (polled, delay) {
            (Poll::Ready(output), _) => {
                *this.timer = Ticket::default();
                Ok(output)
            }
            // Set second, so that a pause of the same length inside is due first.
            (Poll::Pending, Some(delay)) => {
                let (timer, site) = (this.timer, *this.site);
                current::with("timeout", |kernel| {
                    if kernel.may_go_on(context.waker()).is_ready() {
                        timer.open_timer(kernel, delay, context.waker(), site);
                    }
                });
                return Poll::Pending;
            }
            (Poll::Pending, None) => {
                ready!(this.timer.poll(context.waker(), this.site));
                Err(TimedOut)
            }
        };
        this.future.set(None);
        Poll::Ready(result)
    }
}
