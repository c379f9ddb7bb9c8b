//! Agents that end together.

use crate::Agent;
use crate::kernel::{Kernel, Members, current};
use crate::wait::same_handle;
use std::fmt;
use std::mem::ManuallyDrop;
use std::panic::Location;
use std::rc::Rc;

/// A set of agents that can be ended together, as when a computer crashes. Clones are the same group.
///
/// Whatever a member spawns or schedules is a member too. Dropping the handle leaves them running.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let (node, disk) = sim.enter(|| (Group::new("node"), Resource::new("disk", 1)));
/// let write = disk.acquire().work(60);
/// node.spawn("server", async { spawn("write", write).await });
/// sim.run_until(10)?;
/// assert_eq!((node.cancel(), disk.in_use()), (2, 0));
/// # Ok::<(), meanwhile::Error>(())
/// ```
///
/// A group that a member makes lies within that member's group, and is cancelled with it. A group changes
/// no names: for that, use a [`scope`](crate::scope()).
#[derive(Clone)]
pub struct Group {
    kernel: Rc<Kernel>,
    name: Rc<str>,
    members: Rc<Members>,
}

impl Group {
    /// An empty group.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        let kernel = current::get("Group::new");
        Self {
            name: kernel.scope().full_name(name.as_ref()).into(),
            members: kernel.new_group(),
            kernel,
        }
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Starts an agent in this group, and not in the caller's. The host may call this too.
    #[track_caller]
    pub fn spawn<F: Future + 'static>(&self, name: impl AsRef<str>, future: F) -> Agent<F::Output> {
        self.check_use();
        let agent = Agent::spawn(Rc::clone(&self.kernel), name.as_ref(), ManuallyDrop::new(future));
        self.kernel.set_group(agent.id(), Some(&self.members));
        agent
    }

    /// [Cancels](Agent::cancel) every member now, the newest first, and returns how many there were. What they
    /// held is released, and the group can be used again.
    ///
    /// A member that calls this runs on until it next waits.
    #[track_caller]
    pub fn cancel(&self) -> usize {
        self.check_use();
        self.kernel.cancel_group(&self.members)
    }

    /// Handles on the members that have not ended, oldest first.
    pub fn agents(&self) -> Vec<Agent> {
        self.kernel
            .members(&self.members)
            .into_iter()
            .map(|id| Agent::share(&self.kernel, id))
            .collect()
    }

    #[track_caller]
    fn check_use(&self) {
        self.kernel.check_use(Location::caller(), || format!("group \"{}\"", self.name));
    }
}

same_handle!(Group, |group| Rc::as_ptr(&group.members));

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Group").field(&self.name).finish()
    }
}
