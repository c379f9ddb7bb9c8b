//! Requests to several resources at once: for all of them, or for any one.

use super::parts::{Claims, Parts};
use super::{Guard, Resource};
use crate::Number;
use crate::queue::{Asker, Claim, Evicted, Work, WorkTimer, Worked, checked_priority};
use crate::time::IntoSpan;
use crate::wait::opaque_debug;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// Waits until all the resources can be had together, then takes them. Until then it holds nothing
/// and blocks nobody, though it passes no ordinary request that is ahead of it.
///
/// Each is a `&Resource`, or a `(&Resource, units)`. Queue limits do not apply. Naming none, or one
/// twice, ends the run with an error.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("operation", async {
///     let (theatre, nurses) = (Resource::new("theatre", 1), Resource::new("nurses", 3));
///     let _team = acquire_all([(&theatre, 1), (&nurses, 2)]).await;
///     assert_eq!((theatre.available(), nurses.available()), (0, 1));
/// });
/// sim.run()?;
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[track_caller]
pub fn acquire_all(resources: impl IntoIterator<Item = impl Demand>) -> AcquireAll {
    AcquireAll(Parts::new(resources.into_iter().map(sealed::Part::part), true))
}

/// Waits until any one of the resources can be had, and gives its index and its guard. If several
/// can at the start, it takes the first. Otherwise it is as [`acquire_all`].
#[track_caller]
pub fn acquire_any(resources: impl IntoIterator<Item = impl Demand>) -> AcquireAny {
    AcquireAny(Parts::new(resources.into_iter().map(sealed::Part::part), false))
}

/// One part of a joint request: a `&Resource` for one unit, or a `(&Resource, units)`.
#[diagnostic::on_unimplemented(
    message = "a joint request cannot ask for `{Self}`",
    note = "borrow the resources, as in `[&a, &b]`, `[(&a, 2), (&b, 1)]` or `&list`"
)]
pub trait Demand: sealed::Part {}

mod sealed {
    pub trait Part {
        fn part(self) -> (super::Resource, usize);
    }
}

impl Demand for &Resource {}
impl sealed::Part for &Resource {
    fn part(self) -> (Resource, usize) {
        (self.clone(), 1)
    }
}

impl Demand for (&Resource, usize) {}
impl sealed::Part for (&Resource, usize) {
    fn part(self) -> (Resource, usize) {
        (self.0.clone(), self.1)
    }
}

/// The future of [`acquire_all`].
#[must_use = "a request does nothing unless it is awaited"]
pub struct AcquireAll(Parts);

/// The future of [`acquire_any`].
#[must_use = "a request does nothing unless it is awaited"]
pub struct AcquireAny(Parts);

opaque_debug!(AcquireAll);
opaque_debug!(AcquireAny);

macro_rules! request_methods {
    ($($type:ident),*) => {$(
        impl $type {
            /// Lower is more urgent. The default is 0. A request that is already waiting moves.
            #[track_caller]
            pub fn priority(mut self, priority: impl Number) -> Self {
                self.0.set_priority(checked_priority(priority));
                self
            }

            /// Says that it has been waiting for `span` before now, as for someone who is in line when a run starts.
            /// That counts in its wait, and in its place among its equals.
            #[track_caller]
            pub fn already_waited(mut self, span: impl IntoSpan) -> Self {
                self.0.set_waited(span);
                self
            }

            /// Waits for the units, holds them for `span` and gives them back. If any is evicted, it
            /// gives back the rest, is at once in its original places, and then does what was left.
            #[track_caller]
            pub fn work(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
                Work::new(self.0, span, false, Location::caller())
            }

            /// [`work`](Self::work), starting the whole span again after each eviction.
            #[track_caller]
            pub fn work_restarting(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
                Work::new(self.0, span, true, Location::caller())
            }
        }
    )*};
}

request_methods!(AcquireAll, AcquireAny);

impl Future for AcquireAll {
    type Output = Guards;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Guards> {
        ready!(self.0.poll_granted(&None, context.waker()));
        Poll::Ready(Guards(self.0.take_all()))
    }
}

impl Future for AcquireAny {
    type Output = (usize, Guard);

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<(usize, Guard)> {
        ready!(self.0.poll_granted(&None, context.waker()));
        let chosen = self.0.granted().start;
        Poll::Ready((chosen, Guard(self.0.take_all().swap_remove(chosen))))
    }
}

/// Units of several resources, held until this is dropped and then given back together.
#[derive(Debug)]
#[must_use = "the units are given back at once unless the guards are kept, as in `let _guards = ..`"]
pub struct Guards(Claims);

impl Guards {
    /// Waits for `span`, unless one of the parts is evicted first. The others are then still held.
    ///
    /// # Errors
    /// With who evicted it and how much of `span` was left.
    #[track_caller]
    pub fn work(&mut self, span: impl IntoSpan) -> impl Future<Output = Result<(), Evicted>> {
        WorkTimer::future(&self.0, span, Location::caller())
    }

    /// A guard for each part, in the order asked for, to give back one at a time.
    pub fn split(mut self) -> Vec<Guard> {
        self.0.drain(..).map(Guard).collect()
    }
}

impl Drop for Guards {
    fn drop(&mut self) {
        Claim::drop_together(&mut self.0);
    }
}
