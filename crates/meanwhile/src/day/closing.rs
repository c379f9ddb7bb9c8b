//! Closing time.

use crate::kernel::{self, Kernel, Ticket, current};
use crate::misuse::Site;
use crate::time::{Delay, Time};
use crate::wait::{Winner, race};
use std::future::poll_fn;
use std::panic::Location;
use std::rc::Rc;
use std::task::{Poll, ready};

/// Whether the run's [closing time](crate::SimBuilder::close) has come. With none, it never does.
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn is_closed() -> bool {
    let kernel = current::get("is_closed");
    closing_time(&kernel) <= kernel.now()
}

/// Waits for the run's [closing time](crate::SimBuilder::close), unless that has come. With none, it
/// waits for ever. [`wake`](crate::Agent::wake) does not end it.
#[track_caller]
pub fn closing() -> impl Future<Output = ()> {
    let site = Location::caller();
    async move { sleep_until(closing_time(&current::get("closing")), site).await }
}

/// What `future` gives, or `None` if the [closing time](crate::SimBuilder::close) comes first, or has
/// come. It is for the wait at the top of a loop that should then end.
///
/// ```
/// use meanwhile::day::*;
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::builder().close(100).build();
/// sim.spawn("faults", async {
///     let press = Resource::new("press", 1);
///     while before_closing(pause(90)).await.is_some() {
///         let _outage = press.break_down();
///         pause(30).await;
///     }
/// });
/// sim.run()?;
/// assert_eq!(sim.now(), 120);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[track_caller]
pub fn before_closing<F: IntoFuture>(future: F) -> impl Future<Output = Option<F::Output>> {
    let either = race(closing(), future);
    async {
        match either.await {
            Winner::First(()) => None,
            Winner::Second(output) => Some(output),
        }
    }
}

/// [`Time::NEVER`] if there is none.
pub(super) fn closing_time(kernel: &Kernel) -> Time {
    kernel.wall.is_closing_heeded.set(true);
    kernel.wall.closing.unwrap_or(Time::NEVER)
}

/// Ready at once if `time` has come.
pub(super) fn sleep_until(time: Time, site: Site) -> impl Future<Output = ()> {
    let mut ticket = Ticket::default();
    poll_fn(move |context| {
        if ticket.is_open() {
            return ticket.poll(context.waker(), site).map(drop);
        }
        let kernel = current::get("a wait");
        ready!(kernel.may_go_on(context.waker()));
        let delay = match time.0.checked_sub(kernel.now().0) {
            None | Some(0) => return Poll::Ready(()),
            Some(_) if time == Time::NEVER => Delay::Never,
            Some(ticks) => Delay::Ticks(ticks),
        };
        ticket.open_timer(&kernel, delay, context.waker(), site);
        kernel.emit(crate::event::EventKind::Pause, kernel.running(), None, delay.amount());
        Poll::Pending
    })
}

/// Closing is a change of shift of the oldest agent, so that it comes before all else at its instant.
struct Doors(Time);

impl kernel::Roster for Doors {
    fn next_change(&self) -> Time {
        self.0
    }

    fn will_wake_anyone(&self) -> bool {
        true
    }
}

/// Starts the agent called `closing`, in a simulation that has no other yet.
pub(crate) fn schedule_closing(kernel: &Rc<Kernel>, time: Time) {
    crate::Agent::follow_roster(kernel, "closing", Rc::new(Doors(time)), Location::caller());
}
