//! Changes of shift. Their timers are kept apart from the calendar, since they come before all else
//! at their instant, and keep a run going only if they will let an agent run.

use super::{Kernel, Kind, Ticket, Token};
use crate::event::AgentId;
use crate::misuse::Site;
use crate::time::{CalendarEntry, Time};
use rustc_hash::FxHashSet;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, ready};

/// A capacity that changes by itself, or the closing of the doors.
pub(crate) trait Roster: Any {
    /// [`Time::NEVER`] if there is none.
    fn next_change(&self) -> Time;

    /// Makes the changes of `all` those that are due now, of which this is the newest.
    fn change_with(&self, _all: &[Rc<dyn Roster>]) {}

    /// Its agent has ended, or has been cancelled.
    fn end(&self) {}

    /// Whether any of its changes to come would make an agent ready, if nothing else happened.
    fn will_wake_anyone(&self) -> bool;
}

type Timers = BTreeMap<(Time, AgentId), (Token, Rc<dyn Roster>)>;

#[derive(Default)]
pub(super) struct Shifts {
    timers: RefCell<Timers>,
    /// The last instant whose changes have been made.
    changed_at: Cell<Time>,
    /// The agents whose pauses were due at it.
    pauses_due: RefCell<FxHashSet<AgentId>>,
    /// Whether a call has left the clock at an instant whose changes have not.
    are_overdue: Cell<bool>,
}

/// A roster's place among the changes of shift, which it leaves when this is dropped.
struct Alarm {
    kernel: Rc<Kernel>,
    roster: Rc<dyn Roster>,
    set_for: Option<(Time, AgentId)>,
}

impl Alarm {
    fn clear(&mut self) {
        self.set_for.take().and_then(|key| self.kernel.shifts.timers.borrow_mut().remove(&key));
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.clear();
        self.roster.end();
    }
}

impl Kernel {
    /// The life of the agent that marks a roster's changes.
    pub(crate) fn follow(
        &self,
        roster: Rc<dyn Roster>,
        site: Site,
    ) -> impl Future<Output = ()> + use<> {
        let mut alarm = Alarm { kernel: self.handle(), roster, set_for: None };
        let mut ticket = Ticket::default();
        poll_fn(move |context| {
            if ticket.is_open() {
                ready!(ticket.poll(context.waker(), site));
                alarm.kernel.change_shifts();
                alarm.clear();
            }
            let (kernel, next) = (&alarm.kernel, alarm.roster.next_change());
            if next == Time::NEVER || next <= kernel.now() {
                return Poll::Ready(());
            }
            let (token, _) = ticket.open(kernel, Kind::Timer, context.waker(), site);
            let key = *alarm.set_for.insert((next, kernel.running()));
            kernel.shifts.timers.borrow_mut().insert(key, (token, Rc::clone(&alarm.roster)));
            kernel.attention.set(true);
            Poll::Pending
        })
    }

    #[inline]
    pub(super) fn has_shifts(&self) -> bool {
        !self.shifts.timers.borrow().is_empty()
    }

    pub(super) fn first_shift(&self) -> Option<CalendarEntry<Token>> {
        let timers = self.has_shifts().then(|| self.shifts.timers.borrow())?;
        let mut entries = timers
            .iter()
            .map(|((time, _), (token, _))| CalendarEntry { time: time.0, token: *token });
        entries.find(|entry| self.is_live(entry.token))
    }

    pub(super) fn shift_timers(&self) -> Vec<(Time, Token)> {
        self.shifts.timers.borrow().iter().map(|((time, _), (token, _))| (*time, *token)).collect()
    }

    /// Makes all of this instant's changes together, unless they have been made.
    fn change_shifts(&self) {
        self.shifts.are_overdue.set(false);
        if self.shifts.changed_at.replace(self.now()) != self.now() {
            self.note_pauses_due();
            let timers = self.shifts.timers.borrow();
            let due = timers.iter().take_while(|((time, _), _)| *time == self.now());
            let due = Vec::from_iter(due.map(|(_, (_, roster))| Rc::clone(roster)));
            drop(timers);
            due.last().inspect(|newest| newest.change_with(&due));
        }
    }

    /// Takes off the calendar all that is due now, and puts it back in the same order.
    fn note_pauses_due(&self) {
        let due =
            Vec::from_iter(std::iter::from_fn(|| self.take_from_calendar(self.now().0, None)));
        let pauses = due.iter().filter(|(_, record)| record.wait.kind.get() == Kind::Pause);
        self.shifts
            .pauses_due
            .replace(pauses.filter_map(|(it, _)| self.waiter(it.token)).collect());
        let mut calendar = self.calendar.borrow_mut();
        due.into_iter().for_each(|(entry, _)| calendar.insert(entry, |token| self.is_live(token)));
    }

    /// False only if no timer is due at this instant.
    pub(crate) fn may_have_timers_due(&self) -> bool {
        self.tie_breaker.is_some() || self.calendar.borrow().may_hold(self.now().0)
    }

    /// During a change of shift: whether the agent is in a pause that is due at this instant.
    pub(crate) fn is_pause_due(&self, agent: AgentId) -> bool {
        self.shifts.pauses_due.borrow().contains(&agent)
    }

    pub(super) fn note_overdue_shifts(&self) {
        self.shifts.are_overdue.set(self.first_shift().is_some_and(|it| it.time == self.now().0));
    }

    #[inline]
    pub(crate) fn are_shifts_overdue(&self) -> bool {
        self.shifts.are_overdue.get()
    }

    /// What the host does at the instant of a change, or starts then, comes after it too.
    #[inline]
    pub(crate) fn change_overdue_shifts(&self) {
        if self.shifts.are_overdue.get() {
            std::hint::cold_path();
            self.change_shifts();
        }
    }

    /// Whether nothing more can happen unless the host makes it.
    pub(crate) fn is_idle(&self) -> bool {
        let timers = self.shifts.timers.borrow();
        !(self.calendar.borrow_mut().has_any(|token| self.is_live(token))
            || self.next_time() == Some(self.now())
            || timers.values().any(|(_, roster)| roster.will_wake_anyone()))
    }
}
