//! What ends waits from outside them: an event, another agent's end, a wake or an interrupt.

use super::wait::Status;
use super::{End, Kernel, Kind, Token, Value};
use crate::event::AgentId;
use std::collections::VecDeque;

/// Tokens in order of arrival, each with a detail. Withdrawn ones are swept out whenever the buffer
/// would grow, so it stays within a constant factor of the live ones' peak.
#[derive(Default)]
pub(crate) struct Waiters(VecDeque<(Token, u32)>);

impl Waiters {
    #[inline(always)]
    pub(crate) fn push(&mut self, kernel: &Kernel, token: Token, detail: u32) {
        if self.0.len() == self.0.capacity() {
            self.sweep(kernel);
        }
        self.0.push_back((token, detail));
    }

    #[cold]
    fn sweep(&mut self, kernel: &Kernel) {
        self.0.retain(|(token, _)| kernel.is_live(*token));
        self.0.shrink_to(2 * self.0.len() + 1);
        self.0.reserve_exact(self.0.len() + 1);
    }

    /// Ends the waits in order, or only the first with an event for one. Returns how many it ended.
    #[inline(always)]
    pub(crate) fn release(&mut self, kernel: &Kernel, end: End, value: Option<&Value>) -> usize {
        let mut released = 0;
        while let Some((token, detail)) = self.0.pop_front() {
            let Some(wait) = kernel.end_wait(token, end) else { continue };
            wait.detail.set(detail);
            if value.is_some() {
                wait.deliver(value);
            }
            released += 1;
            if end == End::EventForOne {
                break;
            }
        }
        released
    }

    /// Withdrawn tokens are among these.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = Token> {
        self.0.iter().map(|(token, _)| *token)
    }
}

impl Kernel {
    /// Has the token's wait end when `agent` does.
    pub(crate) fn join(&self, token: Token, agent: AgentId) {
        self.records[token.slot()].wait.detail.set(agent.slot);
        self.joiners.borrow_mut().entry(agent.slot).or_default().push(self, token, agent.slot);
    }

    /// Ends the agent's pauses, or replaces the outcome of those that it has not yet seen end.
    /// Returns whether there was any.
    pub(crate) fn wake_pauses(&self, agent: AgentId, value: Option<&Value>) -> bool {
        let pauses = || self.waits_of(agent.slot).filter(|(_, it)| it.kind.get() == Kind::Pause);
        let first_relay = self.relays.borrow().len();
        let mut displaced = Vec::new();
        for (token, wait) in pauses() {
            match wait.status.get() {
                Status::Ended(End::EventForOne | End::WokenOverEvent) => {
                    wait.status.set(Status::Ended(End::WokenOverEvent));
                }
                Status::Ended(_) => wait.status.set(Status::Ended(End::Woken)),
                _ => _ = self.end_wait(token, End::Woken),
            }
            displaced.extend(wait.deliver(value));
        }
        // Combinators hear of the oldest pause first.
        self.relays.borrow_mut()[first_relay..].reverse();
        pauses().next().is_some()
    }

    /// Ends the agent's innermost open scope. Returns whether there was one.
    pub(crate) fn interrupt(&self, agent: AgentId, cause: &Value) -> bool {
        let scopes =
            self.waits_of(agent.slot).filter(|(_, it)| it.kind.get() == Kind::Interruptible);
        let ended = scopes
            .filter(|(_, scope)| scope.status.get() == Status::Open)
            .find_map(|(token, _)| self.end_wait(token, End::Done));
        ended.map(|scope| scope.deliver(Some(cause))).is_some()
    }

    /// Makes ready an agent that may be long gone.
    pub(super) fn wake_by_id(&self, agent: AgentId) {
        // It is polled again in any case, once it has its answer.
        if self.has_open_question() && agent == self.running() {
            return;
        }
        if let Some(record) = self.records.find(agent).filter(|record| !record.has_ended()) {
            self.make_ready(agent.slot, record);
        }
    }
}
