//! A future's hold on its wait. Dropping it withdraws the wait.

use super::time::past_the_end;
use super::waits::Extra;
use super::{AgentId, Delay, End, Error, ErrorKind, Kernel, Kind, State, Time, Token, Value};
use super::{current, fail_at, waker};
use std::panic::Location;
use std::rc::Rc;
use std::task::{Poll, Waker};

/// Where in a model something was called.
pub(crate) type Line = &'static Location<'static>;

/// Empty until the wait opens, and again once its end has been seen.
#[derive(Default)]
pub(crate) struct Ticket(Option<(Rc<Kernel>, u32)>);

/// How a wait ended, and with what.
pub(crate) struct Ending {
    pub(crate) end: End,
    pub(crate) detail: u32,
    pub(crate) value: Option<Value>,
}

/// A wait that is being opened, for its future to hand out tokens.
pub struct Opening<'a> {
    pub(crate) kernel: &'a Kernel,
    pub(crate) state: &'a mut State,
    pub(crate) token: Token,
}

/// A timer that could not be set as asked.
pub(crate) struct BadTimer(Delay);

impl Opening<'_> {
    /// Has the wait end after `delay`.
    #[inline(always)]
    pub(crate) fn set_timer(&mut self, delay: Delay) -> Result<(), BadTimer> {
        match delay {
            Delay::Ticks(ticks) => match self.kernel.now().0.saturating_add(ticks) {
                u64::MAX => Err(BadTimer(delay)),
                time => {
                    self.state.set_timer(self.token, time);
                    Ok(())
                }
            },
            Delay::Never => Ok(()),
            Delay::TooLong(_) | Delay::Invalid(_) => Err(BadTimer(delay)),
        }
    }
}

impl Ticket {
    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        self.0.is_some()
    }

    /// Opens a wait for the running agent. `arm` hands its token to whatever may end it.
    #[inline(always)]
    pub(crate) fn open(
        &mut self,
        kernel: &Rc<Kernel>,
        kind: Kind,
        waker: &Waker,
        line: Line,
        arm: impl FnOnce(&mut Opening<'_>) -> Result<(), BadTimer>,
    ) -> Token {
        let Some(agent) = kernel.running() else { outside_agent(line) };
        let token = self.open_for(kernel, agent, kind, line, arm);
        if !waker::is_lent(waker) {
            kernel.relay_to(token.wait, Some(waker.clone()));
        }
        token
    }

    #[inline(always)]
    pub(crate) fn open_for(
        &mut self,
        kernel: &Rc<Kernel>,
        agent: AgentId,
        kind: Kind,
        line: Line,
        arm: impl FnOnce(&mut Opening<'_>) -> Result<(), BadTimer>,
    ) -> Token {
        debug_assert!(!self.is_open());
        let mut state = kernel.state();
        let token = state.open_wait(agent.slot, kind, 0);
        self.0 = Some((Rc::clone(kernel), token.wait));
        let armed = arm(&mut Opening { kernel, state: &mut state, token });
        drop(state);
        if let Err(BadTimer(delay)) = armed {
            kernel.bad_timer(token, delay, line);
        }
        token
    }

    /// Closes the open wait if it has ended. If not, notes who is waiting now, and how.
    #[inline(always)]
    pub(crate) fn poll(&mut self, waker: &Waker, line: Line) -> Poll<Ending> {
        let (kernel, index) = self.0.as_ref().expect("a wait is opened before it is polled");
        let mut state = kernel.state();
        let wait = state.wait(*index);
        let (Some(end), detail) = (wait.end, wait.detail) else {
            let extra = wait.extra.is_some();
            let unchanged = wait.agent == kernel.running.get().slot && !extra;
            drop(state);
            if !(unchanged && waker::is_lent(waker)) {
                kernel.change_hands(*index, waker, line);
            }
            return Poll::Pending;
        };
        let extra = state.close_wait(*index);
        drop(state);
        self.0 = None;
        Poll::Ready(Ending { end, detail, value: extra.and_then(into_value) })
    }

    /// Withdraws the wait, if it is open. Returns how it had ended, if it had.
    #[inline(always)]
    pub(crate) fn close(&mut self) -> Option<Ending> {
        let (kernel, index) = self.0.take()?;
        close(kernel, index)
    }
}

impl Drop for Ticket {
    #[inline(always)]
    fn drop(&mut self) {
        self.close();
    }
}

#[inline(never)]
fn close(kernel: Rc<Kernel>, index: u32) -> Option<Ending> {
    let mut state = kernel.state();
    let (end, detail) = (state.wait(index).end, state.wait(index).detail);
    let extra = state.close_wait(index);
    drop(state);
    let value = extra.and_then(into_value);
    Some(Ending { end: end?, detail, value })
}

#[cold]
#[expect(clippy::boxed_local, reason = "freeing the box belongs on the cold path too")]
fn into_value(extra: Box<Extra>) -> Option<Value> {
    extra.value
}

#[cold]
fn outside_agent(line: Line) -> ! {
    let message = "only an agent of the simulation that a wait belongs to can await it. Move this \
                   into `sim.spawn(..)`; from the host, use a form that does not wait, such as \
                   `try_get`";
    fail_at(line, ErrorKind::WrongContext, message)
}

impl Kernel {
    /// Has the end of a wait passed on to a combinator's waker, or to none.
    #[cold]
    pub(crate) fn relay_to(&self, index: u32, waker: Option<Waker>) {
        let mut state = self.state();
        let wait = &mut state.waits[index as usize];
        let earlier = match wait.end {
            None => std::mem::replace(&mut wait.extra.get_or_insert_default().waker, waker),
            Some(_) => {
                state.relays.extend(waker);
                None
            }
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
        self.relay_to(index, (!waker::is_lent(waker)).then(|| waker.clone()));
    }

    #[inline(always)]
    pub(crate) fn is_current(&self) -> bool {
        current::try_with(|kernel| std::ptr::eq(&**kernel, self)) == Some(true)
    }

    #[cold]
    fn bad_timer(&self, token: Token, delay: Delay, line: Line) {
        let too_long = |delay: f64| {
            let message = past_the_end(&format!("a delay of {delay:e}"));
            let error = self.blame(Error::new(ErrorKind::ClockOverflow, message).at_line(line));
            let mut state = self.state();
            state.wait(token.wait).extra.get_or_insert_default().overflow = Some(error);
            state.set_timer(token, u64::MAX);
        };
        match delay {
            Delay::Ticks(ticks) => too_long(Time(ticks).as_f64()),
            Delay::TooLong(delay) => too_long(delay),
            Delay::Invalid(delay) => {
                self.record_failure(self.blame(invalid_delay(delay).at_line(line)));
            }
            Delay::Never => {}
        }
    }

    /// The delay from now until `time`. If that is past, the run fails and the delay is endless.
    pub(crate) fn delay_until(&self, time: Delay, line: Line) -> Delay {
        self.checked_delay_until(time).unwrap_or_else(|error| {
            self.record_failure(self.blame(error.at_line(line)));
            Delay::Never
        })
    }

    pub(crate) fn checked_delay_until(&self, time: Delay) -> Result<Delay, Error> {
        let message = match time {
            Delay::Ticks(ticks) if ticks >= self.now().0 => {
                return Ok(Delay::Ticks(ticks - self.now().0));
            }
            Delay::Never | Delay::TooLong(_) => return Ok(time),
            Delay::Invalid(time) if time.is_nan() => "the time is NaN".to_owned(),
            Delay::Invalid(time) => format!("the time {time} is in the past"),
            Delay::Ticks(ticks) => format!("the time {} is in the past", Time(ticks)),
        };
        let mend = "Give a time from now on, counted from the start of the run";
        Err(Error::new(ErrorKind::InvalidTime, format!("{message}. {mend}")))
    }
}

pub(crate) fn invalid_delay(delay: f64) -> Error {
    let mend = if delay.is_nan() {
        "Look for 0/0 or the root or logarithm of a negative number in what computed it"
    } else {
        "If it is drawn from a distribution that can go below zero, use `.max(0.0)` or another \
         distribution"
    };
    let message = format!("a delay must be zero or more, but this one is {delay}. {mend}");
    Error::new(ErrorKind::InvalidTime, message)
}
