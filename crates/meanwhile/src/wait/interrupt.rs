//! Scopes that another agent can break off.

use super::opaque_debug;
use crate::kernel::{Delay, Kind, Line, Ticket, Value, current};
use pin_project_lite::pin_project;
use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// Awaits `future` in a scope that [`Agent::interrupt`](crate::Agent::interrupt) can end.
///
/// An interrupt closes the agent's innermost open scope and makes the agent ready. When it runs,
/// the scope drops its future and returns the cause.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let machine = sim.spawn("machine", async {
///     let stopped = interruptible(pause(60)).await.unwrap_err();
///     assert_eq!(stopped.cause::<&str>(), Some(&"power cut"));
/// });
/// sim.run_until(25)?;
/// assert!(machine.interrupt("power cut"));
/// sim.run()?;
/// assert_eq!(sim.now(), 25);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[track_caller]
pub fn interruptible<F: IntoFuture>(future: F) -> Interruptible<F::IntoFuture> {
    let future = Some(future.into_future());
    Interruptible { future, line: Location::caller(), scope: Ticket::default() }
}

/// An [`interruptible`] scope was interrupted.
#[derive(Clone, Debug)]
pub struct Interrupted(Option<Value>);

impl Interrupted {
    /// What the interrupter passed, if it is a `T`.
    pub fn cause<T: Any>(&self) -> Option<&T> {
        self.0.as_ref()?.downcast_ref()
    }
}

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause::<&str>().copied().or(self.cause::<String>().map(String::as_str)) {
            Some(cause) => write!(f, "interrupted: {cause}"),
            None => f.write_str("interrupted"),
        }
    }
}

impl std::error::Error for Interrupted {}

pin_project! {
    /// The future of [`interruptible`].
    #[must_use = "a scope does nothing unless it is awaited"]
    pub struct Interruptible<F> {
        #[pin]
        future: Option<F>,
        line: Line,
        scope: Ticket,
    }
}

opaque_debug!(Interruptible<F>);

impl<F: Future> Future for Interruptible<F> {
    type Output = Result<F::Output, Interrupted>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let (scope, line) = (this.scope, *this.line);
        if !scope.is_open() {
            current::with("interruptible", |kernel| {
                scope.open(kernel, Kind::Scope, line).begin(Delay::Never, context.waker());
            });
        }
        let result = match scope.poll(context.waker(), line) {
            Poll::Ready(interrupt) => Err(interrupt),
            Poll::Pending => {
                let future = this.future.as_mut().as_pin_mut().expect("polled after its end");
                let output = ready!(future.poll(context));
                // The agent may have interrupted itself on the way.
                scope.close().map_or(Ok(output), Err)
            }
        };
        this.future.set(None);
        Poll::Ready(result.map_err(|interrupt| Interrupted(interrupt.value)))
    }
}
