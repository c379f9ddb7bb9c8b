//! A quick look at every agent, for a host that draws them.

use super::Activity;
use crate::event::AgentId;
use crate::kernel::{Kernel, Need};
use crate::notes::Notes;
use std::cell::OnceCell;
use std::fmt;

/// One agent, as [`Sim::each_agent`](crate::Sim::each_agent) shows it.
pub struct AgentView<'a> {
    id: AgentId,
    name: &'a str,
    roll: &'a Roll<'a>,
}

struct Roll<'a> {
    kernel: &'a Kernel,
    notes: &'a Notes,
    /// Worked out only if they are asked for.
    places: OnceCell<Places>,
}

#[derive(Default)]
struct Places {
    names: Vec<String>,
    /// By slot: the name of what its agent waits for, and of what it holds.
    by_slot: Vec<[Option<u32>; 2]>,
}

impl Places {
    fn of(kernel: &Kernel) -> Self {
        let Self { mut names, mut by_slot } = Self::default();
        for thing in kernel.things() {
            let (index, mut is_used) = (names.len() as u32, false);
            thing.each_presence(&mut |it| {
                // A guard may have outlived the agent that took it.
                if it.need != Need::News && kernel.is_alive(it.agent) {
                    by_slot.resize(by_slot.len().max(it.agent.slot as usize + 1), [None; 2]);
                    by_slot[it.agent.slot as usize][usize::from(it.need == Need::Holds)]
                        .get_or_insert(index);
                    is_used = true;
                }
            });
            names.extend(is_used.then(|| thing.name()));
        }
        Self { names, by_slot }
    }
}

pub(crate) fn each_agent(kernel: &Kernel, visit: &mut dyn FnMut(&AgentView<'_>)) {
    let (notes, mut name) = (Notes::of(kernel), String::new());
    let roll = Roll { kernel, notes: &notes.borrow(), places: OnceCell::new() };
    for id in kernel.each_agent() {
        name.clear();
        kernel.write_name(id, &mut name);
        visit(&AgentView { id, name: &name, roll: &roll });
    }
}

impl AgentView<'_> {
    /// Tells it from its namesakes, from one frame to the next.
    pub fn id(&self) -> AgentId {
        self.id
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> &str {
        self.name
    }

    /// What it is doing.
    pub fn activity(&self) -> Activity {
        self.roll.kernel.activity(self.id)
    }

    /// The name of the resource, store, container or signal that it waits for. Of several, the oldest.
    pub fn waits_for(&self) -> Option<&str> {
        self.place(0)
    }

    /// The name of the resource that it holds. Of several, the oldest.
    pub fn holds(&self) -> Option<&str> {
        self.place(1)
    }

    /// What it last [noted](crate::note) under this name.
    ///
    /// # Panics
    /// Unless its simulation [keeps notes](crate::Sim::keep_notes).
    #[track_caller]
    pub fn note(&self, name: &str) -> Option<&str> {
        self.roll.notes.get(self.roll.kernel, self.id, name)
    }

    fn place(&self, which: usize) -> Option<&str> {
        let places = self.roll.places.get_or_init(|| Places::of(self.roll.kernel));
        Some(&places.names[places.by_slot.get(self.id.slot as usize)?[which]? as usize])
    }
}

impl fmt::Debug for AgentView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AgentView({}{:?})", self.name, self.id)
    }
}
