//! Read-only views of the kernel's tables, for snapshots and for finding deadlocks.

use super::waits::Status;
use super::{AgentId, Kernel, Kind, Time, Token};

/// An open wait that has not ended.
pub(crate) struct OpenWait {
    pub(crate) token: Token,
    pub(crate) kind: Kind,
    /// The agent whose end it awaits.
    pub(crate) joins: Option<AgentId>,
}

impl Kernel {
    /// In order.
    pub(crate) fn ready_agents(&self) -> Vec<AgentId> {
        let state = self.state();
        let live = state.ready.iter().filter(|slot| !state.slots[**slot as usize].has_ended());
        live.map(|slot| state.id(*slot)).collect()
    }

    pub(crate) fn is_ready_or_ended(&self, agent: AgentId) -> bool {
        self.state().find(agent).is_none_or(|slot| slot.queued || slot.has_ended())
    }

    /// The live timers, in the order in which they will fall due as far as that is known.
    pub(crate) fn timers(&self) -> Vec<(Time, Token)> {
        let state = self.state();
        let ties = state.tie_breaker.as_deref();
        let due_now = ties.map(|ties| ties.in_order()).unwrap_or_default();
        let mut timers: Vec<_> = due_now.into_iter().map(|token| (self.now(), token)).collect();
        for instant in state.calendar.sorted().chunk_by(|a, b| a.time == b.time) {
            let mut tokens: Vec<Token> = instant.iter().map(|entry| entry.token).collect();
            ties.inspect(|ties| ties.foresee(&mut tokens, &state, &self.directory.borrow()));
            timers.extend(tokens.into_iter().map(|token| (Time(instant[0].time), token)));
        }
        timers.retain(|(_, token)| state.is_live(*token));
        timers
    }

    /// The agent that waits on `token`, unless it has been withdrawn.
    pub(crate) fn waiter(&self, token: Token) -> Option<AgentId> {
        let state = self.state();
        let agent = state.is_live(token).then(|| state.slots[token.wait() as usize].wait.agent)?;
        (agent != super::NONE).then(|| state.id(agent))
    }

    /// What a live agent needs to end before it can go on, oldest first.
    pub(crate) fn blocking_waits(&self, agent: AgentId) -> Vec<OpenWait> {
        let state = self.state();
        let mut waits: Vec<_> = state
            .waits_of(agent.slot)
            .filter(|(_, wait)| wait.status == Status::Open && wait.kind.blocks())
            .map(|(token, wait)| {
                let joins = (wait.kind == Kind::Join).then(|| state.id(wait.detail));
                OpenWait { token, kind: wait.kind, joins }
            })
            .collect();
        waits.reverse();
        waits
    }

    pub(crate) fn has_things_or_joins(&self) -> bool {
        !self.things.borrow().is_empty() || !self.state().joiners.is_empty()
    }

    /// The agents whose end someone may be awaiting.
    pub(crate) fn awaited_agents(&self) -> Vec<AgentId> {
        let state = self.state();
        state.joiners.keys().map(|slot| state.id(*slot)).collect()
    }
}
