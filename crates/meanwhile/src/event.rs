//! What happens in a run, and to whom, as plain data.

use crate::time::Time;
use std::fmt;

/// Tells an agent from every other in its simulation, past and future. Ordered by time of spawning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub struct AgentId {
    pub(crate) number: u64,
    /// Where its record is, until a later agent takes that over.
    pub(crate) slot: u32,
}

impl AgentId {
    /// 1 for the first agent spawned, 2 for the second, and so on.
    pub fn number(self) -> u64 {
        self.number
    }

    pub(crate) const NOBODY: Self = Self { number: u64::MAX, slot: u32::MAX };

    #[inline]
    pub(crate) fn if_any(self) -> Option<Self> {
        (self.slot != Self::NOBODY.slot).then_some(self)
    }
}

impl fmt::Debug for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.number)
    }
}

/// An agent as messages, traces and snapshots name it. Displays as `customer#17`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct AgentLabel {
    /// Which agent.
    pub id: AgentId,
    /// Its name, with any scopes before it; `(ended)` for one that has gone.
    pub name: String,
}

impl fmt::Display for AgentLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}{:?}", self.name, self.id))
    }
}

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
    /// The priority of the request concerned, if there is one.
    pub priority: Option<f64>,
    /// The value of a [`note`](crate::note).
    pub text: Option<String>,
    /// Whether it only gives the capacity with which a resource was made. Just
    /// [`observe_with_capacities`](crate::Sim::observe_with_capacities) sees those.
    pub is_creation: bool,
    /// Whether the request concerned is one part of an [`acquire_all`](crate::resource::acquire_all).
    pub is_joint: bool,
    /// Whether the subject is a [means of transport](crate::queue::QueueBuilder::transport), such as a fleet.
    pub is_transport: bool,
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
    /// The agent lost what it held of the subject. The amount is zero if a `Release` came first,
    /// because its work was due just then, and the agent turned out not to have finished.
    Evict,
    /// The agent put an item or the amount into the subject.
    Put,
    /// The agent got an item or the amount out of the subject.
    Get,
    /// The agent set the subject's capacity to the amount.
    Capacity,
    /// The agent took a unit of the subject out of service at once.
    BreakDown,
    /// The agent took a free unit of the subject out of service.
    TakeBreak,
    /// The unit of the subject that the agent took out is back in service.
    Restore,
    /// The agent noted the text under the subject.
    Note,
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
            Self::BreakDown => "break_down",
            Self::TakeBreak => "take_break",
            Self::Restore => "restore",
            Self::Note => "note",
        })
    }
}

impl Event {
    pub(crate) fn new(time: Time, kind: EventKind) -> Self {
        let (agent, subject, amount, priority, text) = Default::default();
        let (is_creation, is_joint, is_transport) = Default::default();
        Self {
            time,
            kind,
            agent,
            subject,
            amount,
            priority,
            text,
            is_creation,
            is_joint,
            is_transport,
        }
    }

    /// The event without its time and agent.
    pub(crate) fn action(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            write!(f, "{}", self.kind)?;
            self.subject.iter().try_for_each(|subject| write!(f, " {subject}"))?;
            self.text.iter().try_for_each(|text| write!(f, " {text}"))?;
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
