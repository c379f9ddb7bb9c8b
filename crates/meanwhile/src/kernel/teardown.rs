//! Frees a simulation. Futures and stored values hold handles that hold the kernel, so they have to
//! be dropped on purpose.

use super::{AgentId, Kernel, Life};
use std::rc::Rc;

/// Destructors may spawn, and so may those of what they spawn. Past this many generations the rest
/// is leaked, which beats never returning.
const GENERATIONS: usize = 10_000;

impl Kernel {
    pub(crate) fn tear_down(self: &Rc<Self>) {
        self.observed.set(false);
        // The panic hook has reported a destructor's panic, and the rest must still be freed.
        let attempt = |body: &mut dyn FnMut()| drop(self.catch(body));
        attempt(&mut || drop(self.observers.take()));
        for _ in 0..GENERATIONS {
            let spawned = self.state().spawned;
            let slots = self.state().slots.len() as u32;
            for slot in 0..slots {
                let (agent, life) = {
                    let state = self.state();
                    (state.id(slot), state.slots[slot as usize].life)
                };
                match life {
                    Life::Alive => _ = self.cancel(agent),
                    Life::Returned => attempt(&mut || self.discard_result(slot)),
                    _ => {}
                }
            }
            for trigger in self.triggers.take() {
                attempt(&mut || _ = trigger.cancel());
            }
            for thing in self.things() {
                attempt(&mut || thing.clear());
            }
            self.running.set(AgentId::NOBODY);
            if self.state().spawned == spawned && self.triggers.borrow().is_empty() {
                break;
            }
        }
        let relays = std::mem::take(&mut self.state().relays);
        drop(relays);
    }
}
