//! The state of every agent at one moment.

use super::{Deadlock, WaitableKind, deadlocks};
use crate::event::AgentLabel;
use crate::kernel::{Kernel, Token};
use crate::time::Time;
use crate::version::Version;
use rustc_hash::{FxHashMap, FxHashSet};

/// What every agent is doing at one moment. `Display` gives it all as text.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
#[cfg_attr(feature = "serde-traits", serde(tag = "format", rename = "meanwhile-snapshot"))]
pub struct Snapshot {
    version: Version,
    /// The moment.
    pub time: Time,
    /// The ready queue, in order.
    pub ready: Vec<AgentLabel>,
    /// The calendar, in order. Shuffled ties are not drawn until their instant comes.
    pub calendar: Vec<Due>,
    /// Every agent that is not ready, oldest first.
    pub waiting: Vec<Waiter>,
    /// Every signal, resource, store, container and watched value, oldest first.
    pub waitables: Vec<Waitable>,
    /// The cycles of agents that hold what the others wait for.
    pub deadlocks: Vec<Deadlock>,
}

/// An entry on the calendar.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Due {
    /// When it falls due; infinite if that is past the clock's end.
    pub time: Time,
    /// Who then resumes.
    pub agent: AgentLabel,
}

/// An agent that is waiting.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Waiter {
    /// Who.
    pub agent: AgentLabel,
    /// What would resume it. Empty for an endless pause or another crate's future.
    pub awaits: Vec<Awaited>,
    /// The places in `awaits` of the later parts of a request for all of several.
    pub(super) needed_too: Vec<usize>,
}

/// One thing that an agent waits for.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Awaited {
    /// A timer.
    Time(Time),
    /// The one at this index of [`Snapshot::waitables`].
    Waitable(usize),
    /// The end of another agent.
    Agent(AgentLabel),
}

/// A signal, or something with a queue.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Waitable {
    /// Which of the two.
    pub kind: WaitableKind,
    /// Its name, with any scopes before it.
    pub name: String,
    /// Its state in a few words, such as `2 of 3 in use`. Empty for a signal.
    pub status: String,
    /// Who waits for it, in order.
    pub waiters: Vec<AgentLabel>,
    /// Who holds some of it.
    pub holders: Vec<AgentLabel>,
}

impl Snapshot {
    pub(crate) fn take(kernel: &Kernel) -> Self {
        let mut awaited = FxHashMap::<Token, Vec<Awaited>>::default();
        let mut note = |token, what| {
            let agent = kernel.waiter(token)?;
            awaited.entry(token).or_default().push(what);
            Some(kernel.label(agent))
        };
        let calendar = kernel.timers().into_iter().filter_map(|(time, token)| {
            Some(Due { time, agent: note(token, Awaited::Time(time))? })
        });
        let calendar = calendar.collect();
        let mut wants_all = FxHashSet::default();
        for thing in kernel.things() {
            wants_all.extend(thing.joint_waiters(&|_| true).into_iter().map(|(token, _)| token));
        }
        let waitables = kernel.things().into_iter().enumerate().map(|(index, thing)| Waitable {
            kind: thing.kind(),
            name: thing.name(),
            status: thing.status(),
            waiters: Vec::from_iter(
                thing.waiters().into_iter().filter_map(|t| note(t, Awaited::Waitable(index))),
            ),
            holders: thing.holders().into_iter().map(|agent| kernel.label(agent)).collect(),
        });
        let waitables = waitables.collect();

        let ready = Vec::from_iter(kernel.ready_agents());
        let is_ready: FxHashSet<_> = ready.iter().copied().collect();
        let waiting = kernel.live_agents().into_iter().filter(|agent| !is_ready.contains(agent));
        let waiting = waiting.map(|agent| {
            let (mut awaits, mut needed_too) = (Vec::new(), Vec::new());
            for wait in kernel.blocking_waits(agent) {
                let second = awaits.len() + 1;
                awaits.extend(awaited.remove(&wait.token).into_iter().flatten());
                if wants_all.contains(&wait.token) {
                    needed_too.extend(second..awaits.len());
                }
                awaits.extend(wait.joins.map(|other| Awaited::Agent(kernel.label(other))));
            }
            Waiter { agent: kernel.label(agent), awaits, needed_too }
        });
        Self {
            version: Version,
            time: kernel.now(),
            waiting: waiting.collect(),
            ready: ready.into_iter().map(|agent| kernel.label(agent)).collect(),
            calendar,
            waitables,
            deadlocks: deadlocks(kernel),
        }
    }
}
