//! Frees a simulation. Futures and stored values hold handles that hold the kernel, so they have to
//! be dropped on purpose.

use super::{Kernel, Life};

/// Destructors may spawn, and so may those of what they spawn. Past this many generations the rest
/// is leaked, which beats never returning.
pub(super) const GENERATIONS: usize = 10_000;

impl Kernel {
    /// Whether the simulation is being dropped, or has been. Nobody is served any more.
    #[inline]
    pub(crate) fn is_torn_down(&self) -> bool {
        self.is_torn_down.get()
    }

    /// A destructor's panic is contained, since the rest must still be freed.
    pub(crate) fn tear_down(&self) {
        self.is_torn_down.set(true);
        self.contain(&mut || self.dismiss_listeners());
        for _ in 0..GENERATIONS {
            let spawned = self.spawned.get();
            for (slot, record) in self.records.iter() {
                match record.life.get() {
                    Life::Alive => _ = self.cancel(record.id(slot)),
                    Life::Returned => {
                        // The result may hold the last handle, and the record must not be reused yet.
                        self.add_handle(record.id(slot));
                        self.contain(&mut || self.discard_result(record));
                    }
                    _ => {}
                }
            }
            for trigger in self.triggers.take() {
                self.contain(&mut || _ = trigger.cancel());
            }
            for thing in self.things() {
                self.contain(&mut || thing.clear());
            }
            if self.spawned.get() == spawned && self.triggers.borrow().is_empty() {
                break;
            }
        }
        drop(self.relays.take());
    }
}
