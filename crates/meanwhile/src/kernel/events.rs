//! What observers and `tracing` are told.

use super::{AgentId, AgentLabel, Kernel, Time, current};
use std::fmt;
use std::rc::Rc;

/// One thing that happened in a run. See [`Sim::observe`](crate::Sim::observe).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// When.
    pub time: Time,
    /// What.
    pub kind: EventKind,
    /// Who did it or underwent it; nobody for the host.
    pub agent: Option<AgentLabel>,
    /// The name of the signal, queue or other agent concerned.
    pub subject: Option<String>,
    /// The delay, or the number of units or the amount.
    pub amount: Option<f64>,
}

/// The kinds of [`Event`]. Each displays as its name in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// The agent came to be.
    Spawn,
    /// The agent runs, for the first time or again.
    Resume,
    /// The agent pauses or works for the amount, or waits for the subject (signals with commas
    /// between, or another agent), or for the first of both.
    Pause,
    /// The agent sent an event on the subject.
    Event,
    /// The agent woke the subject.
    Wake,
    /// The agent interrupted the subject.
    Interrupt,
    /// The agent returned.
    End,
    /// The agent was cancelled.
    Cancel,
    /// The agent joined the subject's queue.
    Queue,
    /// The agent found the subject's queue full.
    Balk,
    /// The agent left the subject's queue unserved.
    GiveUp,
    /// The agent took the amount of the subject, and holds it.
    Acquire,
    /// The agent gave back what it held of the subject.
    Release,
    /// The agent lost what it held of the subject.
    Evict,
    /// The agent put an item or the amount into the subject.
    Put,
    /// The agent got an item or the amount out of the subject.
    Get,
    /// The agent set the subject's capacity to the amount.
    Capacity,
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Spawn => "spawn",
            Self::Resume => "resume",
            Self::Pause => "pause",
            Self::Event => "event",
            Self::Wake => "wake",
            Self::Interrupt => "interrupt",
            Self::End => "end",
            Self::Cancel => "cancel",
            Self::Queue => "queue",
            Self::Balk => "balk",
            Self::GiveUp => "give_up",
            Self::Acquire => "acquire",
            Self::Release => "release",
            Self::Evict => "evict",
            Self::Put => "put",
            Self::Get => "get",
            Self::Capacity => "capacity",
        })
    }
}

impl Event {
    /// The event without its time and agent.
    fn action(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            write!(f, "{}", self.kind)?;
            self.subject.iter().try_for_each(|subject| write!(f, " {subject}"))?;
            self.amount.iter().try_for_each(|amount| write!(f, " {amount}"))
        })
    }
}

/// One line of a trace: time, agent, kind, subject and amount.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", prefix(self.time, self.agent.as_ref()), self.action())
    }
}

/// How every trace line starts.
pub(crate) fn prefix(time: Time, agent: Option<&AgentLabel>) -> String {
    match agent {
        Some(agent) => format!("{time:>12} {agent}:"),
        None => format!("{time:>12} host:"),
    }
}

pub(crate) type Observer = Box<dyn FnMut(&Event)>;

/// The target of our own `tracing` events.
const TARGET: &str = "meanwhile";

impl Kernel {
    /// Tells of an event, if anyone listens. The kernel's state must not be borrowed.
    #[inline(always)]
    pub(crate) fn emit(
        self: &Rc<Self>,
        kind: EventKind,
        agent: Option<AgentId>,
        describe: impl FnOnce(&mut Event),
    ) {
        #[cold]
        #[inline(never)]
        fn emit(
            kernel: &Rc<Kernel>,
            kind: EventKind,
            agent: Option<AgentId>,
            describe: impl FnOnce(&mut Event),
        ) {
            let mut event = kernel.bare_event(kind, agent);
            describe(&mut event);
            kernel.publish(&event);
        }
        if self.observed.get() {
            emit(self, kind, agent, describe);
        }
    }

    #[inline(always)]
    pub(crate) fn is_observed(&self) -> bool {
        self.observed.get()
    }

    /// [`Self::emit`] for the running agent.
    #[inline(always)]
    pub(crate) fn emit_here(self: &Rc<Self>, kind: EventKind, describe: impl FnOnce(&mut Event)) {
        if self.is_observed() {
            self.emit(kind, self.running(), describe);
        }
    }

    fn bare_event(&self, kind: EventKind, agent: Option<AgentId>) -> Event {
        let agent = agent.map(|agent| self.label(agent));
        Event { time: self.now(), kind, agent, subject: None, amount: None }
    }

    fn publish(self: &Rc<Self>, event: &Event) {
        // What an observer itself causes is not reported to it.
        if let Ok(mut observers) = self.observers.try_borrow_mut() {
            observers.iter_mut().for_each(|observer| observer(event));
        }
        // The subscriber's format asks who is running, which should be the event's agent.
        let agent = event.agent.as_ref().map_or(AgentId::NOBODY, |agent| agent.id);
        let running = self.running.replace(agent);
        current::enter(self, || {
            tracing::trace!(
                target: TARGET,
                { sim.time = event.time.as_f64(), sim.agent = event.agent.as_ref().map(|a| &*a.name) },
                "{}",
                event.action()
            );
        });
        self.running.set(running);
    }

    pub(crate) fn add_observer(&self, observer: Observer) {
        self.observers.borrow_mut().push(observer);
        self.observed.set(true);
    }

    /// Looks for listeners once for each call from the host, so that an event tests a single flag.
    pub(super) fn look_for_listeners(&self) {
        let is_traced = tracing::enabled!(target: TARGET, tracing::Level::TRACE);
        self.observed.set(is_traced || !self.observers.borrow().is_empty());
    }
}
