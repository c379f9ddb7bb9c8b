//! An agent's life, from its spawn to the reuse of its record.

use super::cells::put_back;
use super::record::{Life, Record, Role};
use super::task::{self, BoxedTask};
use super::wait::Status;
use super::{End, Kernel, NONE, current};
use crate::event::{AgentId, EventKind};
use crate::name::{Name, Scope};
use std::mem::ManuallyDrop;

impl Kernel {
    /// Adds an agent to the back of the ready queue. The caller owns one handle on it.
    #[inline(always)]
    pub(crate) fn spawn(&self, name: &str, future: ManuallyDrop<impl Future + 'static>) -> AgentId {
        let (agent, record) = self.occupy(name);
        task::refill(&record.task, future);
        self.make_ready(agent.slot, record);
        self.emit(EventKind::Spawn, agent, None, None);
        agent
    }

    /// Adds an agent that first runs when a wait ends, which `start` opens on its behalf.
    pub(crate) fn spawn_waiting<F: Future + 'static>(
        &self,
        name: &str,
        start: impl FnOnce(AgentId) -> F,
    ) -> AgentId {
        let (agent, record) = self.occupy(name);
        self.mark_as_librarys(agent);
        task::refill(&record.task, ManuallyDrop::new(start(agent)));
        self.emit(EventKind::Spawn, agent, None, None);
        agent
    }

    /// Takes a record for a new agent, with one handle and as yet no future.
    #[inline(always)]
    fn occupy(&self, name: &str) -> (AgentId, &Record) {
        let (slot, record) = self.records.take(Life::Vacant);
        self.spawned.update(|spawned| spawned + 1);
        record.number.set(self.spawned.get());
        record.life.set(Life::Alive);
        record.handles.set(1);
        record.scope.set(if self.has_scopes.get() {
            self.inherit(record.id(slot))
        } else {
            Scope::default()
        });
        if record.name.replace(Name::new(name)).as_str() != name {
            record.role.set(Role::Unknown);
        }
        (record.id(slot), record)
    }

    /// Drops an agent's future now or, if it is running, when it next waits. Returns whether the
    /// agent was alive.
    pub(crate) fn cancel(&self, agent: AgentId) -> bool {
        let record = &self.records[agent.slot];
        if record.life.get() != Life::Alive {
            return false;
        }
        record.life.set(Life::Doomed);
        if let Some(task) = record.task.take() {
            self.end_agent(agent.slot, record, task);
        }
        true
    }

    /// Ends an agent that has returned or is doomed.
    #[inline(always)]
    pub(super) fn end_agent(&self, slot: u32, record: &Record, mut task: BoxedTask) {
        let (life, kind) = if record.life.get() == Life::Doomed {
            task = self.drop_future(record.id(slot), task);
            (Life::Cancelled, EventKind::Cancel)
        } else {
            (Life::Returned, EventKind::End)
        };
        self.emit(kind, record.id(slot), None, None);
        if record.handles.get() == 0 {
            task.as_mut().clear();
        }
        put_back(&record.task, Some(task));
        record.life.set(life);
        if record.role.get() != Role::Noted {
            self.note_kind(record, life == Life::Returned);
        }
        let has_waits =
            record.newest_wait.get() != NONE || record.wait.status.get() != Status::Vacant;
        // Whoever awaits it has a handle.
        if has_waits || record.handles.get() > 0 {
            self.leave_waits(slot);
        }
        self.vacate_if_unused(slot, record);
    }

    #[cold]
    fn drop_future(&self, agent: AgentId, mut task: BoxedTask) -> BoxedTask {
        self.run_as(agent, &mut || task.as_mut().clear());
        task
    }

    /// Runs `body` as part of `agent`, whoever calls for it. If it fails, so does the run.
    #[cold]
    pub(super) fn run_as(&self, agent: AgentId, body: &mut dyn FnMut()) {
        let (caller, scope) = (self.running.replace(agent), self.entered_scope.take());
        self.contain(body);
        self.running.set(caller);
        self.entered_scope.set(scope);
    }

    /// Disowns any waits that have outlived an agent, and tells those who await its end.
    #[cold]
    fn leave_waits(&self, slot: u32) {
        self.disown_waits(slot);
        if let Some(mut joiners) = self.joiners.borrow_mut().remove(&slot) {
            joiners.release(self, End::Done, None);
        }
    }

    #[inline]
    pub(super) fn vacate_if_unused(&self, slot: u32, record: &Record) {
        let has_ended = matches!(record.life.get(), Life::Returned | Life::Cancelled);
        if has_ended && record.handles.get() == 0 && !record.is_ready.get() {
            record.life.set(Life::Vacant);
            self.records.free(slot, record);
        }
    }

    pub(crate) fn add_handle(&self, agent: AgentId) {
        self.records[agent.slot].handles.update(|handles| handles + 1);
    }

    #[inline(always)]
    pub(crate) fn drop_handle(&self, agent: AgentId) {
        let record = &self.records[agent.slot];
        if record.has_ended() && record.handles.get() == 1 {
            return self.drop_last_handle(agent.slot, record);
        }
        record.handles.update(|handles| handles - 1);
    }

    #[inline(never)]
    fn drop_last_handle(&self, slot: u32, record: &Record) {
        self.discard_result(record);
        record.handles.update(|handles| handles - 1);
        self.vacate_if_unused(slot, record);
    }

    pub(super) fn discard_result(&self, record: &Record) {
        if let Some(mut task) = record.task.take() {
            current::visit(&self.handle(), || task.as_mut().clear());
            put_back(&record.task, Some(task));
        }
    }

    /// The life of an agent on which the caller has a handle.
    pub(crate) fn life(&self, agent: AgentId) -> Life {
        self.records[agent.slot].life.get()
    }

    pub(crate) fn take_result<T: 'static>(&self, agent: AgentId) -> Option<T> {
        let (cell, mut result) = (&self.records[agent.slot].task, None);
        let mut task = cell.take()?;
        task.as_mut().take_result(&mut result);
        put_back(cell, Some(task));
        result
    }
}
