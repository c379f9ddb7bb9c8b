//! `pause` and `yield_now`: the waits that `wake` can end.

use super::pause_on::sealed::Parts;
use super::{PauseOn, Signal, opaque_debug};
use crate::event::EventKind;
use crate::kernel::{End, Ending, Kernel, Kind, Ticket, current};
use crate::misuse::Site;
use crate::time::{Delay, IntoTime, SimClock};
use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker, ready};

/// Waits for a span, for signals, or for the first of several, from the moment it is awaited.
///
/// Whatever ends the pause withdraws the rest at once. [`Agent::wake`](crate::Agent::wake) ends it
/// too. An infinite span never elapses; a negative or NaN one ends the run with an error.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("guard", async {
///     let (alarm, relief) = (Signal::new("alarm"), Signal::new("relief"));
///     pause(20).await;
///     match pause((60, &alarm, &relief)).await.reason() {
///         Reason::Signal(0) => unreachable!("nobody raised the alarm"),
///         reason => assert_eq!(reason, Reason::Elapsed),
///     }
/// });
/// sim.run()?;
/// assert_eq!(sim.now(), 80);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[inline]
#[track_caller]
pub fn pause<P: PauseOn>(on: P) -> Pause<P> {
    Pause { on, site: Location::caller(), ticket: Ticket::default() }
}

/// [`pause`] until a time. One in the past ends the run with an error.
#[track_caller]
pub fn pause_until(time: impl IntoTime) -> impl Future<Output = Resumed> {
    struct Computed(Delay);
    impl PauseOn for Computed {}
    impl Parts for Computed {
        fn delay(&self, _: &SimClock, _: Site) -> Delay {
            self.0
        }
    }
    let site = Location::caller();
    async move {
        let delay = current::with("pause_until", |kernel| {
            let delay = kernel.clock.until(time, site);
            delay.map_err(|misuse| kernel.record_misuse(misuse)).unwrap_or(Delay::Never)
        });
        Pause { on: Computed(delay), site, ticket: Ticket::default() }.await
    }
}

/// Goes to the back of the ready queue. The clock does not move.
#[track_caller]
pub fn yield_now() -> YieldNow {
    YieldNow { site: Location::caller(), ticket: Ticket::default(), began: 0 }
}

/// Why a pause ended, and with what value. Ignoring it is normal.
#[derive(Clone)]
pub struct Resumed(Ending);

/// What ended a pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// Its span elapsed.
    Elapsed,
    /// An event came on this one of its signals, counting from 0 and not counting spans.
    Signal(usize),
    /// Somebody woke the agent.
    Woken,
    /// The agent yielded, and its turn came.
    Yielded,
}

impl Resumed {
    /// What ended the pause.
    pub fn reason(&self) -> Reason {
        match self.0.end {
            End::Elapsed => Reason::Elapsed,
            End::Event | End::EventForOne => Reason::Signal(self.0.detail as usize),
            End::Yielded => Reason::Yielded,
            End::Woken | End::WokenOverEvent | End::Done => Reason::Woken,
        }
    }

    /// Whether the pause ran its full span.
    pub fn elapsed(&self) -> bool {
        self.0.end == End::Elapsed
    }

    /// The value that came with the event or wake, if there was one and it is a `T`.
    pub fn value<T: Any>(&self) -> Option<&T> {
        self.0.value.as_ref()?.downcast_ref()
    }
}

impl fmt::Debug for Resumed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resumed").field("reason", &self.reason()).finish_non_exhaustive()
    }
}

/// The future of [`pause`].
#[must_use = "a pause does nothing unless it is awaited"]
pub struct Pause<P: PauseOn> {
    on: P,
    site: Site,
    ticket: Ticket,
}

opaque_debug!(Pause<P: PauseOn>);

impl<P: PauseOn> Pause<P> {
    #[inline(always)]
    fn begin(&mut self, kernel: &Rc<Kernel>, waker: &Waker) {
        if kernel.may_go_on(waker).is_pending() {
            return;
        }
        let site = self.site;
        self.on.signals(&mut |signal| signal.check_waiter(kernel, site));
        let delay = self.on.delay(&kernel.clock, site);
        let (token, _) = self.ticket.open(kernel, Kind::Pause, waker, site);
        kernel.set_timer(token, delay, site);
        let mut position = 0;
        self.on.signals(&mut |signal| {
            signal.enlist(token, position);
            position += 1;
        });
        if kernel.is_observed() {
            self.emit(kernel, delay);
        }
    }

    #[cold]
    fn emit(&self, kernel: &Kernel, delay: Delay) {
        let mut names = Vec::new();
        self.on.signals(&mut |signal| names.push(signal.name()));
        let subject = (!names.is_empty()).then(|| names.join(", "));
        kernel.emit(EventKind::Pause, kernel.running(), subject.as_deref(), delay.amount());
    }

    /// Hands an event that was meant for one waiter, and that this one never saw, to the next.
    #[cold]
    fn pass_on(&self, position: u32) {
        let mut positions = 0..;
        self.on.signals(&mut |signal: &Signal| {
            if positions.next() == Some(position) {
                signal.release(End::EventForOne, None);
            }
        });
    }

    #[inline(never)]
    fn withdraw(&mut self) {
        if let Some(Ending { end: End::EventForOne | End::WokenOverEvent, detail, .. }) =
            self.ticket.close()
        {
            self.pass_on(detail);
        }
    }
}

impl<P: PauseOn> Future for Pause<P> {
    type Output = Resumed;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Resumed> {
        let this = self.get_mut();
        if !this.ticket.is_open() {
            current::with(
                "pause",
                #[inline(always)]
                |kernel| this.begin(kernel, context.waker()),
            );
            return Poll::Pending;
        }
        let ending = ready!(this.ticket.poll(context.waker(), this.site));
        if P::HAS_SIGNALS && ending.end == End::WokenOverEvent {
            this.pass_on(ending.detail);
        }
        Poll::Ready(Resumed(ending))
    }
}

impl<P: PauseOn> Drop for Pause<P> {
    fn drop(&mut self) {
        if self.ticket.is_open() {
            self.withdraw();
        }
    }
}

/// The future of [`yield_now`].
#[must_use = "a yield does nothing unless it is awaited"]
pub struct YieldNow {
    site: Site,
    ticket: Ticket,
    /// The resume in which it began. Being polled again within that is not its turn.
    began: u64,
}

opaque_debug!(YieldNow);

impl Future for YieldNow {
    type Output = Resumed;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Resumed> {
        let this = self.get_mut();
        current::with("yield_now", |kernel| {
            ready!(kernel.may_go_on(context.waker()));
            let resume = kernel.resumes();
            if !this.ticket.is_open() {
                this.began = resume;
                let (token, _) = this.ticket.open(kernel, Kind::Pause, context.waker(), this.site);
                kernel.end_wait(token, End::Yielded);
                kernel.emit(EventKind::Pause, kernel.running(), None, None);
            } else if resume == this.began {
                context.waker().wake_by_ref();
            } else {
                return this.ticket.poll(context.waker(), this.site).map(Resumed);
            }
            Poll::Pending
        })
    }
}
