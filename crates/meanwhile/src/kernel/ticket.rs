//! A future's hold on its wait. Dropping it withdraws the wait.

use super::waits::Status;
use super::{AgentId, Delay, End, ErrorKind, Kernel, Kind, NONE, State, Token, Value};
use super::{current, fail_at, waker};
use std::cell::RefMut;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::rc::Rc;
use std::task::{Poll, Waker, ready};

/// Where in a model something was called.
pub(crate) type Line = &'static Location<'static>;

/// Empty until the wait opens, and again once its end has been seen.
#[derive(Default)]
pub(crate) struct Ticket {
    /// Dropped by `close`. Without drop glue of its own, dropping an empty ticket inlines to one test.
    pub(super) kernel: ManuallyDrop<Option<Rc<Kernel>>>,
    pub(super) wait: u32,
}

/// How a wait ended, and with what.
#[derive(Clone)]
pub(crate) struct Ending {
    pub(crate) end: End,
    pub(crate) detail: u32,
    pub(crate) value: Option<Value>,
}

/// A wait that is being opened, for its future to hand out tokens.
#[must_use]
pub(crate) struct Opening<'a> {
    kernel: &'a Kernel,
    pub(crate) state: RefMut<'a, State>,
    pub(crate) token: Token,
    line: Line,
}

impl Opening<'_> {
    /// Has the wait also end after `delay`, and wake `waker` when it does end.
    #[inline(always)]
    pub(crate) fn begin(self, delay: Delay, waker: &Waker) -> Token {
        let kernel = self.kernel;
        let token = self.begin_unpolled(delay);
        if !waker::is_lent(waker) {
            kernel.relay_to(token.wait(), Some(waker));
        }
        token
    }

    #[inline(always)]
    pub(crate) fn begin_unpolled(self, delay: Delay) -> Token {
        let Self { kernel, mut state, token, line } = self;
        match delay {
            Delay::Never => {}
            Delay::Ticks(ticks) if ticks < u64::MAX - kernel.now().0 => {
                state.set_timer(token, kernel.now().0 + ticks);
            }
            _ => {
                drop(state);
                kernel.bad_timer(token, delay, line);
            }
        }
        token
    }
}

impl Ticket {
    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        self.kernel.is_some()
    }

    /// Opens a wait for the running agent.
    #[inline(always)]
    pub(crate) fn open<'a>(
        &mut self,
        kernel: &'a Rc<Kernel>,
        kind: Kind,
        line: Line,
    ) -> Opening<'a> {
        self.open_for(kernel, kernel.require_agent(line), kind, line)
    }

    #[inline(always)]
    pub(crate) fn open_for<'a>(
        &mut self,
        kernel: &'a Rc<Kernel>,
        agent: AgentId,
        kind: Kind,
        line: Line,
    ) -> Opening<'a> {
        let mut state = kernel.state();
        let token = state.open_wait(agent.slot, kind);
        self.hold(kernel, token);
        Opening { kernel, state, token, line }
    }

    #[inline(always)]
    pub(super) fn hold(&mut self, kernel: &Rc<Kernel>, token: Token) {
        debug_assert!(!self.is_open());
        (self.kernel, self.wait) = (ManuallyDrop::new(Some(Rc::clone(kernel))), token.wait());
    }

    /// Closes the open wait if it has ended. If not, notes who is waiting now, and how.
    #[inline(always)]
    pub(crate) fn poll(&mut self, waker: &Waker, line: Line) -> Poll<Ending> {
        if let Some((end, detail)) = self.close_if_plainly_ended() {
            return Poll::Ready(Ending { end, detail, value: None });
        }
        std::hint::cold_path();
        // Field by field, so that the usual result need not pass through memory.
        let Ending { end, detail, value } = ready!(self.poll_any(waker, line));
        Poll::Ready(Ending { end, detail, value })
    }

    #[inline(never)]
    fn poll_any(&mut self, waker: &Waker, line: Line) -> Poll<Ending> {
        let kernel = self.kernel.as_ref().expect("a wait is opened before it is polled");
        let mut state = kernel.state();
        let wait = state.wait(self.wait);
        if wait.status != Status::Open {
            drop(state);
            return self.close_open().map_or(Poll::Pending, Poll::Ready);
        }
        let is_same_agent = wait.agent == kernel.running.get().slot && wait.agent != NONE;
        let has_relay = state.annexes[self.wait as usize].extra.is_some();
        drop(state);
        if !is_same_agent || has_relay || !waker::is_lent(waker) {
            kernel.change_hands(self.wait, waker, line);
        }
        Poll::Pending
    }

    /// Withdraws the wait, if it is open. Returns how it had ended, if it had.
    #[inline(always)]
    pub(crate) fn close(&mut self) -> Option<Ending> {
        if self.is_open() { self.close_open() } else { None }
    }

    #[inline(never)]
    fn close_open(&mut self) -> Option<Ending> {
        let kernel = self.kernel.take()?;
        let mut state = kernel.state();
        let (status, detail) = (state.wait(self.wait).status, state.wait(self.wait).detail);
        let extra = state.close_wait(self.wait);
        drop(state);
        let value = extra.and_then(|extra| extra.value);
        let Status::Ended(end) = status else { return None };
        Some(Ending { end, detail, value })
    }

    #[inline(never)]
    fn discard(&mut self) {
        self.close_open();
    }
}

impl Drop for Ticket {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_open() {
            self.discard();
        }
    }
}

#[cold]
fn outside_agent(line: Line) -> ! {
    let message = "only an agent of the simulation that a wait belongs to can await it. Move this \
                   into `sim.spawn(..)`; from the host, use a form that does not wait, such as \
                   `try_get`";
    fail_at(line, ErrorKind::WrongContext, message)
}

impl Kernel {
    /// The running agent, which is about to wait.
    #[inline(always)]
    pub(crate) fn require_agent(&self, line: Line) -> AgentId {
        self.running().unwrap_or_else(|| outside_agent(line))
    }

    /// Has the end of a wait passed on to a combinator's waker, or to none.
    #[cold]
    fn relay_to(&self, index: u32, waker: Option<&Waker>) {
        let waker = waker.cloned();
        let mut state = self.state();
        let earlier = if state.wait(index).status == Status::Open {
            std::mem::replace(&mut state.extra(index).waker, waker)
        } else {
            state.relays.extend(waker);
            None
        };
        drop(state);
        drop(earlier);
    }

    /// Follows a wait that is polled again with another waker, or by another agent.
    #[cold]
    fn change_hands(&self, index: u32, waker: &Waker, line: Line) {
        let Some(agent) = self.running().filter(|_| self.is_current()) else { outside_agent(line) };
        let mut state = self.state();
        if state.wait(index).agent != agent.slot {
            state.unlink(index);
            state.link(index, agent.slot);
        }
        drop(state);
        self.relay_to(index, Some(waker).filter(|waker| !waker::is_lent(waker)));
    }

    #[inline(always)]
    pub(crate) fn is_current(&self) -> bool {
        current::try_with(Rc::as_ptr) == Some(self)
    }
}
