//! Scheduled closures and triggers, for models in event style.

use super::opaque_debug;
use crate::Agent;
use crate::event::EventKind;
use crate::kernel::{Kernel, Kind, Ticket, TriggerState, current};
use crate::misuse::Site;
use crate::time::{Delay, IntoSpan, IntoTime};
use std::panic::Location;
use std::rc::Rc;

/// Calls `action` after `delay`. It takes its place on the calendar now.
///
/// The closure is an agent that never waits, so the handle can cancel it or await its result.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.enter(|| {
///     let reminder = schedule("reminder", 10, || unreachable!("cancelled in time"));
///     schedule("payment", 4, move || reminder.cancel());
/// });
/// sim.run()?;
/// assert_eq!(sim.now(), 4);
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn schedule<T: 'static>(
    name: impl AsRef<str>,
    delay: impl IntoSpan,
    action: impl FnOnce() -> T + 'static,
) -> Agent<T> {
    let (kernel, site) = (current::get("schedule"), Location::caller());
    let delay = kernel.clock.delay(delay, site).require_valid(site);
    put_on_calendar(kernel, name.as_ref(), delay, site, action)
}

/// [`schedule`] for a time. One in the past ends the run with an error.
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn schedule_at<T: 'static>(
    name: impl AsRef<str>,
    time: impl IntoTime,
    action: impl FnOnce() -> T + 'static,
) -> Agent<T> {
    let (kernel, site) = (current::get("schedule_at"), Location::caller());
    let delay = kernel.clock.until(time, site).unwrap_or_else(|misuse| misuse.raise());
    put_on_calendar(kernel, name.as_ref(), delay, site, action)
}

fn put_on_calendar<T: 'static>(
    kernel: Rc<Kernel>,
    name: &str,
    delay: Delay,
    site: Site,
    action: impl FnOnce() -> T + 'static,
) -> Agent<T> {
    let id = kernel.spawn_waiting(name, |agent| {
        let mut timer = Ticket::default();
        kernel.set_timer(timer.open_for(&kernel, agent, Kind::Timer), delay, site);
        async move {
            drop(timer);
            action()
        }
    });
    kernel.emit(EventKind::Pause, id, None, delay.amount());
    Agent::adopt(kernel, id)
}

/// Tests `condition` before the next event and after each one from then on. Whenever it holds,
/// `response` runs before anything else does.
///
/// A response runs at most once between two events, so it should make the condition false or cancel
/// the trigger. A change that the host makes is seen after the next event. An agent that awaits a
/// [`Watched`](crate::Watched) value costs less.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("press", async {
///     trigger(|| counter("parts").count() == 100, stop);
///     loop {
///         pause(2).await;
///         counter("parts").increment();
///     }
/// });
/// assert_eq!(sim.run()?, Outcome::Stopped);
/// assert_eq!(sim.now(), 200);
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn trigger(
    mut condition: impl FnMut() -> bool + 'static,
    mut response: impl FnMut() + 'static,
) -> Trigger {
    let test = Box::new(move || condition().then(&mut response).is_some());
    Trigger(current::with("trigger", |kernel| kernel.add_trigger(test)))
}

/// A handle on a [`trigger`]. Drop it, and the trigger stays.
#[derive(Clone)]
pub struct Trigger(Rc<TriggerState>);

opaque_debug!(Trigger);
super::same_handle!(Trigger, |trigger| Rc::as_ptr(&trigger.0));

impl Trigger {
    /// Stops testing the condition. Returns false if it was cancelled before.
    pub fn cancel(&self) -> bool {
        self.0.cancel()
    }
}
