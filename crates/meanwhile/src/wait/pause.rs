//! `pause` and `yield_now`: the waits that `wake` can end.

use super::pause_on::sealed::Parts;
use super::timer::delay_amount;
use super::{PauseOn, Signal, opaque_debug};
use crate::kernel::{Delay, End, Ending, ErrorKind, EventKind, IntoTime, Kernel, Kind, Line};
use crate::kernel::{Ticket, TimeUnit, current, fail_at, foreign_handle};
use std::any::Any;
use std::fmt;
use std::mem::ManuallyDrop;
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
#[inline(always)]
#[track_caller]
pub fn pause<P: PauseOn>(on: P) -> Pause<P> {
    Pause { on, line: Location::caller(), ticket: ManuallyDrop::default() }
}

/// [`pause`] until a time. One in the past ends the run with an error.
#[track_caller]
pub fn pause_until(time: impl IntoTime) -> impl Future<Output = Resumed> {
    struct Computed(Delay);
    impl PauseOn for Computed {}
    impl Parts for Computed {
        fn delay(&self, _: TimeUnit) -> Delay {
            self.0
        }
    }
    let line = Location::caller();
    async move {
        let delay = current::with("pause_until", |kernel| {
            kernel.delay_until(time.since_start(|| kernel.settings.unit), line)
        });
        Pause { on: Computed(delay), line, ticket: ManuallyDrop::default() }.await
    }
}

/// Goes to the back of the ready queue. The clock does not move.
#[track_caller]
pub fn yield_now() -> YieldNow {
    YieldNow { line: Location::caller(), ticket: Ticket::default(), began: 0 }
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
    #[inline]
    pub fn reason(&self) -> Reason {
        match self.0.end {
            End::Elapsed => Reason::Elapsed,
            End::Event | End::EventForOne => Reason::Signal(self.0.detail as usize),
            End::Yielded => Reason::Yielded,
            End::Woken | End::Done => Reason::Woken,
        }
    }

    /// Whether the pause ran its full span.
    #[inline]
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
    line: Line,
    /// Closed by `drop`, which is then small enough to inline.
    ticket: ManuallyDrop<Ticket>,
}

opaque_debug!(Pause<P: PauseOn>);

impl<P: PauseOn> Pause<P> {
    #[inline]
    fn begin(&mut self, waker: &Waker) {
        current::with(
            "pause",
            #[inline(always)]
            |kernel| self.begin_in(kernel, waker),
        );
    }

    #[inline(always)]
    fn begin_in(&mut self, kernel: &Rc<Kernel>, waker: &Waker) {
        self.on.signals(&mut |signal| {
            if !signal.belongs_to(kernel) {
                fail_at(self.line, ErrorKind::WrongContext, foreign_handle(&signal.description()));
            }
        });
        let delay = self.on.delay(kernel.settings.unit);
        let wait = self.ticket.open(kernel, Kind::Pause, self.line);
        let mut position = 0;
        self.on.signals(&mut |signal| {
            signal.enlist(&wait, position);
            position += 1;
        });
        wait.begin(delay, waker);
        let on = &self.on;
        kernel.emit_here(EventKind::Pause, move |event| {
            let mut names = Vec::new();
            on.signals(&mut |signal| names.push(signal.name()));
            event.subject = (!names.is_empty()).then(|| names.join(", "));
            event.amount = delay_amount(on.delay(kernel.settings.unit));
        });
    }

    /// Withdraws the pause, and hands an event that was meant for one waiter to the next.
    #[inline(never)]
    fn withdraw(&mut self) {
        let Some(Ending { end: End::EventForOne, detail, .. }) = self.ticket.close() else {
            return;
        };
        let mut position = 0;
        self.on.signals(&mut |signal: &Signal| {
            if position == detail {
                signal.release(End::EventForOne, None);
            }
            position += 1;
        });
    }
}

impl<P: PauseOn> Future for Pause<P> {
    type Output = Resumed;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Resumed> {
        let this = self.get_mut();
        if this.ticket.is_open() {
            return Poll::Ready(Resumed(ready!(this.ticket.poll(context.waker(), this.line))));
        }
        let waker = context.waker();
        if !this.on.plain_ticks().is_some_and(|ticks| this.ticket.begin_plain_pause(ticks, waker)) {
            this.begin(waker);
        }
        Poll::Pending
    }
}

impl<P: PauseOn> Drop for Pause<P> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.ticket.is_open() {
            self.withdraw();
        }
    }
}

/// The future of [`yield_now`].
#[must_use = "a yield does nothing unless it is awaited"]
pub struct YieldNow {
    line: Line,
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
            let resume = kernel.state().resumes.count;
            if !this.ticket.is_open() {
                this.began = resume;
                let mut wait = this.ticket.open(kernel, Kind::Pause, this.line);
                wait.state.end_wait(wait.token, End::Yielded);
                wait.begin(Delay::Never, context.waker());
                kernel.emit_here(EventKind::Pause, |_| ());
            } else if resume == this.began {
                context.waker().wake_by_ref();
            } else {
                return this.ticket.poll(context.waker(), this.line).map(Resumed);
            }
            Poll::Pending
        })
    }
}
