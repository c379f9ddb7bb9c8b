//! Scopes that another agent can break off.

use super::opaque_debug;
use crate::kernel::{Kind, Ticket, Value, current};
use crate::misuse::Site;
use crate::warning::{Cause, Warning};
use pin_project_lite::pin_project;
use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// Awaits `future` in a scope that [`Agent::interrupt`](crate::Agent::interrupt) can end.
///
/// An interrupt closes the agent's innermost open scope and makes the agent ready. When it runs,
/// the scope drops its future and returns the cause. If the scope is itself dropped before that, or
/// its future finishes without waiting again, the interrupt passes to the next one out; if there is none, the report warns of it.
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
    Interruptible {
        future,
        opening: Opening { ticket: Ticket::default(), site: Location::caller() },
    }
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
        opening: Opening,
    }
}

opaque_debug!(Interruptible<F>);

/// The wait that an interrupt ends.
struct Opening {
    ticket: Ticket,
    site: Site,
}

impl Drop for Opening {
    fn drop(&mut self) {
        self.close();
    }
}

impl Opening {
    /// Passes on an interrupt that was accepted and not seen.
    fn close(&mut self) {
        let Some((kernel, agent)) = self.ticket.owner() else { return };
        let Some(cause) = self.ticket.close().and_then(|unseen| unseen.value) else {
            return;
        };
        let is_passed_on = || agent.if_any().is_some_and(|agent| kernel.interrupt(agent, &cause));
        if !kernel.is_torn_down() && !is_passed_on() {
            let sentence = format!(
                "{} never saw an interrupt that it accepted: at time {} the `interruptible` scope \
                 ended or was dropped first. Unless the agent was cancelled, put the scope outside any `race` or \
                 `timeout`, or another around it",
                kernel.label(agent),
                kernel.now()
            );
            let warning = Warning::new(Cause::UnseenInterrupt, sentence).affecting(1);
            kernel.warn(self.site, warning.about(crate::name::kind_of(&kernel.label(agent).name)));
        }
    }
}

impl<F: Future> Future for Interruptible<F> {
    type Output = Result<F::Output, Interrupted>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let (scope, site) = (&mut this.opening.ticket, this.opening.site);
        if !scope.is_open() {
            let kernel = current::get("interruptible");
            ready!(kernel.may_go_on(context.waker()));
            scope.open(&kernel, Kind::Interruptible, context.waker(), site);
        }
        let result = match scope.poll(context.waker(), site) {
            Poll::Ready(interrupt) => Err(interrupt),
            Poll::Pending => {
                let future = this.future.as_mut().as_pin_mut().expect("polled after its end");
                let output = ready!(future.poll(context));
                // Its output may be an item or a guard, which must not be lost. So an interrupt that
                // came on the way, from the agent itself or from an inner scope, is passed on.
                this.opening.close();
                Ok(output)
            }
        };
        this.future.set(None);
        Poll::Ready(result.map_err(|interrupt| Interrupted(interrupt.value)))
    }
}
