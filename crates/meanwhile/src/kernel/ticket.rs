//! A future's hold on its wait. Dropping it withdraws the wait.

use super::record::Record;
use super::wait::{Status, Wait};
use super::{End, Kernel, Kind, Token, Value, waker};
use crate::error::Error;
use crate::event::AgentId;
use crate::misuse::{ErrorKind, Misuse, Site, fail_at};
use crate::time::{CalendarEntry, Delay, invalid_delay, past_the_end};
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::task::{Poll, Waker, ready};

/// Empty until the wait opens, and again once its end has been seen.
#[derive(Default)]
pub(crate) struct Ticket {
    /// Dropped by `close`. Without drop glue of its own, dropping an empty ticket inlines to one test,
    /// which saves about 2% of the instructions in the `mm1` benchmark.
    kernel: ManuallyDrop<Option<Rc<Kernel>>>,
    /// A whole word, so that there is no padding to copy.
    slot: usize,
}

/// How a wait ended, and with what.
#[derive(Clone)]
pub(crate) struct Ending {
    pub(crate) end: End,
    pub(crate) detail: u32,
    pub(crate) value: Option<Value>,
}

impl Ticket {
    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.kernel.is_some()
    }

    /// Opens a wait for the running agent, which `waker` polls.
    #[inline(always)]
    pub(crate) fn open<'a>(
        &mut self,
        kernel: &'a Rc<Kernel>,
        kind: Kind,
        waker: &Waker,
        site: Site,
    ) -> (Token, &'a Wait) {
        let (token, wait) = self.open_in(kernel, kernel.require_agent(site), kind);
        if !waker::is_lent(waker) {
            relay_to(wait, Some(waker));
        }
        (token, wait)
    }

    /// Opens a wait for an agent that has not run yet.
    pub(crate) fn open_for(&mut self, kernel: &Rc<Kernel>, agent: AgentId, kind: Kind) -> Token {
        self.open_in(kernel, (agent.slot, &kernel.records[agent.slot]), kind).0
    }

    #[inline(always)]
    fn open_in<'a>(
        &mut self,
        kernel: &'a Rc<Kernel>,
        (slot, agent): (u32, &'a Record),
        kind: Kind,
    ) -> (Token, &'a Wait) {
        debug_assert!(!self.is_open());
        let (token, wait) = kernel.open_wait(slot, agent, kind);
        (self.kernel, self.slot) =
            (ManuallyDrop::new(Some(Rc::clone(kernel))), token.slot() as usize);
        (token, wait)
    }

    /// Opens a wait that `wake` leaves alone, and that ends after `delay`.
    #[inline(always)]
    pub(crate) fn open_timer<'a>(
        &mut self,
        kernel: &'a Rc<Kernel>,
        delay: Delay,
        waker: &Waker,
        site: Site,
    ) -> (Token, &'a Wait) {
        // One that never fires is no way out of a deadlock.
        let kind = if let Delay::Never = delay { Kind::Watch } else { Kind::Timer };
        let opened = self.open(kernel, kind, waker, site);
        kernel.set_timer(opened.0, delay, site);
        opened
    }

    /// Closes the open wait if it has ended.
    #[inline(always)]
    pub(crate) fn poll(&mut self, waker: &Waker, site: Site) -> Poll<Ending> {
        let kernel = self.kernel.as_ref().expect("a wait is opened before it is polled");
        let wait = &kernel.records[self.slot as u32].wait;
        let Status::Ended(end) = wait.status.get() else {
            kernel.go_on_waiting(self.slot as u32, wait, waker, site);
            return Poll::Pending;
        };
        ready!(kernel.may_go_on(waker));
        let detail = wait.detail.get();
        let value = if wait.vacate() { self.let_go() } else { self.let_go_of_extras() };
        Poll::Ready(Ending { end, detail, value })
    }

    /// Withdraws the wait, if it is open. Returns how it had ended, if it had.
    pub(crate) fn close(&mut self) -> Option<Ending> {
        let wait = &self.kernel.as_ref()?.records[self.slot as u32].wait;
        let (status, detail) = (wait.status.get(), wait.detail.get());
        if status == Status::Open {
            wait.restamp();
        }
        let value = if wait.vacate() { self.let_go() } else { self.let_go_of_extras() };
        let Status::Ended(end) = status else { return None };
        Some(Ending { end, detail, value })
    }

    #[inline(always)]
    fn let_go(&mut self) -> Option<Value> {
        drop(self.kernel.take());
        None
    }

    #[cold]
    fn let_go_of_extras(&mut self) -> Option<Value> {
        self.kernel.take()?.make_plain(self.slot as u32)
    }

    #[inline(never)]
    fn discard(&mut self) {
        self.close();
    }

    /// The simulation of the open wait, and the agent that last polled it.
    pub(crate) fn owner(&self) -> Option<(Rc<Kernel>, AgentId)> {
        let kernel = Rc::clone(self.kernel.as_ref()?);
        let slot = kernel.records[self.slot as u32].wait.agent.get();
        let agent = kernel.records.get(slot).map_or(AgentId::NOBODY, |agent| agent.id(slot));
        Some((kernel, agent))
    }
}

impl Drop for Ticket {
    #[inline]
    fn drop(&mut self) {
        if self.is_open() {
            self.discard();
        }
    }
}

/// Has the end of an open wait passed on to a combinator's waker, or to none.
#[cold]
fn relay_to(wait: &Wait, waker: Option<&Waker>) {
    let waker = waker.cloned();
    drop(wait.with_extra(|extra| std::mem::replace(&mut extra.waker, waker)));
}

#[cold]
fn outside_agent(site: Site) -> ! {
    let message = "only an agent of the simulation that a wait belongs to can await it. Move this \
                   into `sim.spawn(..)`; from the host, use a form that does not wait, such as \
                   `try_get`";
    fail_at(site, ErrorKind::WrongContext, message)
}

impl Kernel {
    /// The running agent, which is about to wait.
    #[inline]
    pub(super) fn require_agent(&self, site: Site) -> (u32, &Record) {
        let slot = self.running.slot();
        (slot, self.records.get(slot).unwrap_or_else(|| outside_agent(site)))
    }

    /// Follows a wait that is polled again, perhaps with another waker or by another agent.
    #[cold]
    fn go_on_waiting(&self, slot: u32, wait: &Wait, waker: &Waker, site: Site) {
        let (agent, agent_record) = self.require_agent(site);
        wait.is_polled.set(true);
        if wait.agent.get() != agent {
            if !self.is_entered() {
                outside_agent(site);
            }
            self.unlink(slot, wait);
            self.link(slot, wait, agent, agent_record);
        }
        if !waker::is_lent(waker) || wait.has_extra() {
            relay_to(wait, Some(waker).filter(|waker| !waker::is_lent(waker)));
        }
    }

    /// Has a wait that was just opened end after `delay`.
    #[inline(always)]
    pub(crate) fn set_timer(&self, token: Token, delay: Delay, site: Site) {
        match delay {
            Delay::Ticks(ticks) if let Some(time) = self.now().0.checked_add(ticks) => {
                self.calendar
                    .borrow_mut()
                    .insert(CalendarEntry { time, token }, |it| self.is_live(it));
            }
            Delay::Never => {}
            _ => self.set_bad_timer(token, delay, site),
        }
    }

    /// A timer past the clock's end waits there, and is an error only if it becomes the next thing.
    #[cold]
    fn set_bad_timer(&self, token: Token, delay: Delay, site: Site) {
        if let Delay::Invalid(delay) = delay {
            return self.record_misuse(invalid_delay(delay, site));
        }
        let message = past_the_end(&format!("a delay of {:e}", delay.amount().unwrap_or_default()));
        let error = self.blame(Error::of(Misuse { kind: ErrorKind::ClockOverflow, message, site }));
        self.records[token.slot()].wait.with_extra(|extra| extra.overflow = Some(error));
        self.calendar
            .borrow_mut()
            .insert(CalendarEntry { time: u64::MAX, token }, |it| self.is_live(it));
    }

    /// Whether the wait is still open, or has ended and its agent has yet to see that.
    pub(crate) fn is_unseen(&self, token: Token) -> bool {
        let has_just_ended = |wait: &Wait| {
            let is_same = wait.stamp.get() == token.stamp().wrapping_add(1);
            is_same && matches!(wait.status.get(), Status::Ended(_))
        };
        self.is_live(token)
            || self.records.get(token.slot()).is_some_and(|it| has_just_ended(&it.wait))
    }
}
