//! The first of two futures, with a fixed order for ties.

use super::opaque_debug;
use crate::kernel::current;
use pin_project_lite::pin_project;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// Awaits both futures until one finishes, then drops the other.
///
/// If both can when the agent runs, `first` wins. Timers that are due at one instant end one at a
/// time, in the order in which they were set: so `first` wins `race(pause(5), pause(5))`, but loses
/// if it pauses for 2 and then for 3.
///
/// Use this, or `futures::select_biased!`, and never `futures::select!`: that shuffles its arms
/// with a generator that cannot be seeded, so two runs from one seed can differ.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("commuter", async {
///     let buses = Store::<u32>::new("buses");
///     match race(buses.get(), pause(10)).await {
///         Winner::First(number) => unreachable!("bus {number} never came"),
///         Winner::Second(_) => assert_eq!(now(), 10),
///     }
/// });
/// sim.run()?;
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub fn race<A: IntoFuture, B: IntoFuture>(
    first: A,
    second: B,
) -> Race<A::IntoFuture, B::IntoFuture> {
    Race { first: Some(first.into_future()), second: Some(second.into_future()) }
}

/// Which side of a [`race`] finished, with its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Winner<A, B> {
    /// The first argument.
    First(A),
    /// The second argument.
    Second(B),
}

pin_project! {
    /// The future of [`race`].
    #[must_use = "a race does nothing unless it is awaited"]
    pub struct Race<A, B> {
        #[pin]
        first: Option<A>,
        #[pin]
        second: Option<B>,
    }
}

opaque_debug!(Race<A, B>);

impl<A: Future, B: Future> Future for Race<A, B> {
    type Output = Winner<A::Output, B::Output>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let mut this = self.project();
        let sides = this.first.as_mut().as_pin_mut().zip(this.second.as_mut().as_pin_mut());
        let (first, second) = sides.expect("polled after its end");
        let winner = match first.poll(context) {
            Poll::Ready(output) => Winner::First(output),
            Poll::Pending if has_open_question() => return Poll::Pending,
            Poll::Pending => Winner::Second(ready!(second.poll(context))),
        };
        this.first.set(None);
        this.second.set(None);
        Poll::Ready(winner)
    }
}

/// If the first has just asked the host, the second must not start before that has gone on.
fn has_open_question() -> bool {
    current::try_with(|kernel| kernel.has_open_question()) == Some(true)
}
