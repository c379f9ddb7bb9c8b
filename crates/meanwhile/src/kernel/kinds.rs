//! Which kinds of agent come and go, as customers do. A kind is a name, less any scope or final number.

use super::Kernel;
use super::cells::peek;
use super::record::{Record, Role};
use crate::event::AgentId;
use crate::name::kind_of;

/// A model with more has a name for each agent, and those say nothing of the others.
const MOST_KINDS: usize = 100;

impl Kernel {
    /// Leaves a new agent out of [`Self::models_agents`].
    pub(crate) fn mark_as_librarys(&self, agent: AgentId) {
        self.records[agent.slot].role.set(Role::Library);
    }

    /// An agent ends whose kind may be new.
    #[cold]
    pub(super) fn note_kind(&self, record: &Record, has_returned: bool) {
        let is_noted = has_returned && record.role.get() != Role::Library;
        record.role.set(if is_noted { Role::Noted } else { Role::Unknown });
        let kinds = &mut self.returned_kinds.borrow_mut();
        peek(&record.name, |name| {
            let is_new = |kind: &str| is_noted && kinds.len() < MOST_KINDS && !kinds.contains(kind);
            if is_new(name.as_str()) && is_new(kind_of(name.as_str())) {
                kinds.insert(kind_of(name.as_str()).into());
            }
        });
    }

    /// Whether an agent of the same kind has returned.
    pub(crate) fn comes_and_goes(&self, agent: AgentId) -> bool {
        let kinds = self.returned_kinds.borrow();
        let record = self.records.find(agent).filter(|_| !kinds.is_empty());
        record.is_some_and(|it| peek(&it.name, |name| kinds.contains(kind_of(name.as_str()))))
    }

    /// The agents that have not ended, without those of rosters, closing time and scheduled closures.
    pub(crate) fn models_agents(&self) -> impl Iterator<Item = AgentId> {
        self.each_agent().filter(|it| self.records[it.slot].role.get() != Role::Library)
    }
}
