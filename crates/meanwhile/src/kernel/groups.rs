//! Which group each agent is in. A model that has no group never comes here.

use super::Kernel;
use super::teardown::GENERATIONS;
use crate::event::AgentId;
use crate::name::Scope;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// By slot: its tenant's number, and that agent's group. The tenant may since have gone.
pub(super) type Memberships = RefCell<FxHashMap<u32, (u64, Rc<Members>)>>;

pub(crate) struct Members {
    /// Oldest first. Some may have ended or left.
    agents: RefCell<Vec<AgentId>>,
    /// The groups that its members have made.
    inner: RefCell<Vec<Weak<Self>>>,
    /// Kept, so that the groups round that one can still reach this.
    _outer: Option<Rc<Self>>,
}

/// First drops what is no longer `wanted`, if the list would otherwise have to grow.
fn push<T>(list: &RefCell<Vec<T>>, item: T, wanted: impl FnMut(&T) -> bool) {
    let list = &mut *list.borrow_mut();
    if list.len() == list.capacity() {
        list.retain(wanted);
        list.reserve(list.len());
    }
    list.push(item);
}

impl Kernel {
    /// A group within the running agent's, if that has one.
    pub(crate) fn new_group(&self) -> Rc<Members> {
        self.has_scopes.set(true);
        let (outer, (agents, inner)) = (self.group_of(self.running()), Default::default());
        let group = Rc::new(Members { agents, inner, _outer: outer.clone() });
        outer
            .inspect(|outer| push(&outer.inner, Rc::downgrade(&group), |it| it.strong_count() > 0));
        group
    }

    fn group_of(&self, agent: AgentId) -> Option<Rc<Members>> {
        let memberships = self.memberships.borrow();
        memberships.get(&agent.slot).filter(|it| it.0 == agent.number).map(|it| Rc::clone(&it.1))
    }

    /// Puts a new agent in its parent's group, and gives its scope.
    #[inline(never)]
    pub(super) fn inherit(&self, agent: AgentId) -> Scope {
        if let Some(group) = self.group_of(self.running()) {
            self.set_group(agent, Some(&group));
        }
        self.find_scope()
    }

    pub(crate) fn set_group(&self, agent: AgentId, group: Option<&Rc<Members>>) {
        let Some(group) = group else {
            return drop(self.memberships.borrow_mut().remove(&agent.slot));
        };
        if !self.is_member(agent, group) {
            self.memberships.borrow_mut().insert(agent.slot, (agent.number, Rc::clone(group)));
            push(&group.agents, agent, |it| self.is_member(*it, group));
        }
    }

    fn is_member(&self, agent: AgentId, group: &Rc<Members>) -> bool {
        self.is_alive(agent) && self.group_of(agent).is_some_and(|own| Rc::ptr_eq(&own, group))
    }

    /// Those of the group and of the groups within it, oldest first.
    pub(crate) fn members(&self, group: &Rc<Members>) -> Vec<AgentId> {
        let (mut members, mut groups) = (Vec::new(), vec![Rc::clone(group)]);
        while let Some(group) = groups.pop() {
            members.extend(group.agents.borrow().iter().filter(|it| self.is_member(**it, &group)));
            groups.extend(group.inner.borrow().iter().filter_map(Weak::upgrade));
        }
        members.sort_unstable();
        members
    }

    /// Returns how many it ended. The newest go first, since they are the likeliest to wait for the others.
    pub(crate) fn cancel_group(&self, group: &Rc<Members>) -> usize {
        let mut count = 0;
        // A member's destructor may spawn another.
        for _ in 0..GENERATIONS {
            let spawned = self.spawned.get();
            let members = self.members(group).into_iter().rev();
            count += members.filter(|it| self.is_alive(*it) && self.cancel(*it)).count();
            if self.spawned.get() == spawned {
                break;
            }
        }
        count
    }
}
