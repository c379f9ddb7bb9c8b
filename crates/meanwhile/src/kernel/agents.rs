//! The table of agents, and an agent's life from spawn to the reuse of its slot.

use super::task::{Berth, BoxedTask};
use super::waits::{Extra, Status, Wait};
use super::{End, EventKind, Kernel, NONE, Name, ScopeId, State};
use std::cell::RefMut;
use std::fmt;
use std::rc::Rc;

/// Tells an agent from every other in its simulation, past and future. Ordered by time of spawning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgentId {
    pub(super) number: u64,
    pub(crate) slot: u32,
}

impl AgentId {
    /// 1 for the first agent spawned, 2 for the second, and so on.
    pub fn number(self) -> u64 {
        self.number
    }

    pub(super) const NOBODY: Self = Self { number: u64::MAX, slot: NONE };

    #[inline(always)]
    pub(crate) fn if_any(self) -> Option<Self> {
        (self.slot != NONE).then_some(self)
    }
}

impl fmt::Debug for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.number)
    }
}

/// An agent as messages, traces and snapshots name it. Displays as `customer#17`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Life {
    Alive,
    /// Cancelled while it was running. It is dropped when it next waits.
    Doomed,
    Returned,
    Cancelled,
    /// The slot is on the free list.
    Vacant,
    /// The slot never has an agent, and serves as a further wait of some other.
    Spare,
}

/// One cache line. It is free for reuse once the agent has ended, has no handles and has left the
/// ready queue, so neither of those needs to check for a new tenant.
#[repr(align(64))]
pub(super) struct Slot {
    /// Taken out while it is polled or dropped, since it may then call the kernel.
    pub(super) task: Option<BoxedTask>,
    pub(super) number: u64,
    pub(super) wait: Wait,
    pub(super) scope: ScopeId,
    /// The head of its list of further waits.
    pub(super) newest_wait: u32,
    handles: u32,
    pub(super) life: Life,
    /// Whether it is in the ready queue.
    pub(super) queued: bool,
    /// Whether it has an entry in `State::joiners`.
    pub(super) awaited: bool,
}

const _: () = assert!(size_of::<Slot>() == 64);

pub(super) struct Annex {
    pub(super) name: Name,
    pub(super) extra: Option<Box<Extra>>,
}

impl Slot {
    #[inline]
    pub(super) fn has_ended(&self) -> bool {
        !matches!(self.life, Life::Alive | Life::Doomed)
    }
}

impl State {
    #[inline(always)]
    pub(super) fn slot(&mut self, slot: u32) -> &mut Slot {
        &mut self.slots[slot as usize]
    }

    pub(super) fn id(&self, slot: u32) -> AgentId {
        AgentId { number: self.slots[slot as usize].number, slot }
    }

    /// The agent's slot, unless it has been given up.
    pub(super) fn find(&self, agent: AgentId) -> Option<&Slot> {
        let slot = self.slots.get(agent.slot as usize)?;
        (slot.number == agent.number && slot.life != Life::Vacant).then_some(slot)
    }

    #[inline(always)]
    pub(super) fn make_ready(&mut self, slot: u32) {
        if !std::mem::replace(&mut self.slot(slot).queued, true) {
            self.ready.push_back(slot);
        }
    }

    /// Makes ready an agent that may be long gone.
    pub(super) fn wake_by_id(&mut self, agent: AgentId) {
        if self.find(agent).is_some_and(|slot| !slot.has_ended()) {
            self.make_ready(agent.slot);
        }
    }

    /// Takes a slot for a new agent, with one handle and as yet no future.
    #[inline(always)]
    fn occupy(&mut self, name: Name, scope: ScopeId) -> (AgentId, &mut Slot) {
        let number = self.spawned + 1;
        self.spawned += 1;
        let slot = self.vacant_slots.pop().unwrap_or_else(|| self.add_slot(Life::Vacant));
        self.annexes[slot as usize].name = name;
        let tenant = self.slot(slot);
        (tenant.number, tenant.scope) = (number, scope);
        (tenant.handles, tenant.life) = (1, Life::Alive);
        (AgentId { number, slot }, tenant)
    }

    #[inline(never)]
    pub(super) fn add_slot(&mut self, life: Life) -> u32 {
        assert!(self.slots.len() < NONE as usize, "more than 4 billion agents and waits at once");
        let index = self.slots.len() as u32;
        self.annexes.push(Annex { name: Name::new(""), extra: None });
        self.slots.push(Slot {
            task: None,
            number: u64::MAX,
            wait: Wait::vacant(index),
            scope: ScopeId::ROOT,
            newest_wait: NONE,
            handles: 0,
            life,
            queued: false,
            awaited: false,
        });
        index
    }

    #[inline]
    pub(super) fn vacate_if_unused(&mut self, slot: u32) {
        let agent = self.slot(slot);
        let has_ended = matches!(agent.life, Life::Returned | Life::Cancelled);
        if has_ended && agent.handles == 0 && !agent.queued && agent.task.is_some() {
            agent.life = Life::Vacant;
            self.vacant_slots.push(slot);
        }
    }
}

impl Kernel {
    /// Adds an agent to the back of the ready queue. The caller owns one handle on it.
    #[inline(always)]
    pub(crate) fn spawn(self: &Rc<Self>, name: Name, future: impl Future + 'static) -> AgentId {
        let mut state = self.state();
        let (agent, slot) = state.occupy(name, self.scope.get());
        slot.queued = true;
        slot.task = Some(Berth::new(slot.task.take()).fill(future));
        state.ready.push_back(agent.slot);
        drop(state);
        self.emit(EventKind::Spawn, Some(agent), |_| ());
        agent
    }

    /// Adds an agent that first runs when a wait ends, which `start` opens on its behalf.
    pub(crate) fn spawn_waiting<F: Future + 'static>(
        self: &Rc<Self>,
        name: Name,
        start: impl FnOnce(AgentId) -> F,
    ) -> AgentId {
        let agent = self.state().occupy(name, self.scope.get()).0;
        self.emit(EventKind::Spawn, Some(agent), |_| ());
        let future = start(agent);
        let mut state = self.state();
        let task = &mut state.slot(agent.slot).task;
        *task = Some(Berth::new(task.take()).fill(future));
        agent
    }

    /// Drops an agent's future now or, if it is running, when it next waits. Returns whether the
    /// agent was alive.
    pub(crate) fn cancel(self: &Rc<Self>, agent: AgentId) -> bool {
        let mut state = self.state();
        let slot = state.slot(agent.slot);
        if slot.life != Life::Alive {
            return false;
        }
        slot.life = Life::Doomed;
        let task = slot.task.take();
        drop(state);
        if let Some(task) = task {
            self.drop_future(agent, task);
        }
        true
    }

    /// Ends the running agent, which has returned or is doomed.
    #[inline(never)]
    pub(super) fn end_agent<'a>(
        self: &'a Rc<Self>,
        mut state: RefMut<'a, State>,
        task: BoxedTask,
    ) -> RefMut<'a, State> {
        let agent = self.running.get();
        let slot = state.slot(agent.slot);
        let is_doomed = slot.life == Life::Doomed;
        if is_doomed || slot.handles > 0 || self.is_observed() || task.has_result_to_drop() {
            drop(state);
            if is_doomed {
                self.drop_future(agent, task)
            } else {
                self.finish(agent, task, Life::Returned)
            }
            return self.state();
        }
        state.bury(agent.slot, task, Life::Returned);
        state
    }

    /// Ends a doomed agent. Its destructors run as part of it, whoever caused this.
    #[cold]
    fn drop_future(self: &Rc<Self>, agent: AgentId, mut task: BoxedTask) {
        let scope = self.state().slot(agent.slot).scope;
        let caller = self.running.replace(agent);
        if let Err(error) = self.in_scope(scope, || self.catch(|| task.as_mut().clear())) {
            self.record_failure(error);
        }
        self.running.set(caller);
        self.finish(agent, task, Life::Cancelled);
    }

    /// Marks the end of an agent whose future has been dropped.
    fn finish(self: &Rc<Self>, agent: AgentId, mut task: BoxedTask, life: Life) {
        let kind = if life == Life::Returned { EventKind::End } else { EventKind::Cancel };
        self.emit(kind, Some(agent), |_| ());
        if self.state().slot(agent.slot).handles == 0 || life == Life::Cancelled {
            task.as_mut().clear();
        }
        self.state().bury(agent.slot, task, life);
    }

    pub(crate) fn add_handle(&self, agent: AgentId) {
        self.state().slot(agent.slot).handles += 1;
    }

    #[inline(always)]
    pub(crate) fn drop_handle(self: &Rc<Self>, agent: AgentId) {
        let mut state = self.state();
        let slot = state.slot(agent.slot);
        slot.handles -= 1;
        if slot.handles == 0 && slot.has_ended() {
            drop(state);
            self.discard_result(agent.slot);
        }
    }

    #[inline(never)]
    pub(super) fn discard_result(self: &Rc<Self>, slot: u32) {
        let Some(mut task) = self.state().slot(slot).task.take() else { return };
        super::current::enter(self, || task.as_mut().clear());
        let mut state = self.state();
        state.slot(slot).task = Some(task);
        state.vacate_if_unused(slot);
    }

    /// The life of an agent on which the caller has a handle.
    pub(crate) fn life(&self, agent: AgentId) -> Life {
        self.state().slot(agent.slot).life
    }

    pub(crate) fn take_result<T: 'static>(&self, agent: AgentId) -> Option<T> {
        let mut result = None;
        self.state().slot(agent.slot).task.as_mut()?.as_mut().take_result(&mut result);
        result
    }

    /// The agents that have not ended, oldest first.
    pub(crate) fn live_agents(&self) -> Vec<AgentId> {
        let state = self.state();
        let live = |slot: &u32| !state.slots[*slot as usize].has_ended();
        let mut agents: Vec<_> =
            (0..state.slots.len() as u32).filter(live).map(|slot| state.id(slot)).collect();
        agents.sort_unstable();
        agents
    }

    pub(crate) fn label(&self, agent: AgentId) -> AgentLabel {
        let state = self.state();
        let name = match state.find(agent) {
            Some(slot) => self.full_name(slot.scope, &state.annexes[agent.slot as usize].name),
            None => "(ended)".to_owned(),
        };
        AgentLabel { id: agent, name }
    }
}

impl State {
    #[inline(always)]
    fn bury(&mut self, agent: u32, task: BoxedTask, life: Life) {
        let slot = self.slot(agent);
        (slot.task, slot.life) = (Some(task), life);
        if slot.awaited || slot.newest_wait != NONE || slot.wait.status != Status::Vacant {
            self.settle_estate(agent);
        }
        self.vacate_if_unused(agent);
    }

    /// Tells those who await an agent of its end, and disowns any waits that have outlived it.
    #[cold]
    fn settle_estate(&mut self, slot: u32) {
        self.slot(slot).awaited = false;
        self.disown_waits(slot);
        if let Some(mut joiners) = self.joiners.remove(&slot) {
            while let Some((token, _)) = joiners.pop() {
                self.end_wait(token, End::Done);
            }
        }
    }
}
