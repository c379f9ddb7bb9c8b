//! The parts of one joint request that are in one pool of namesakes, and count as one.

use super::meter::{Fate, Step};
use std::cell::Cell;

#[derive(Default)]
pub(crate) struct Party {
    present: Cell<u32>,
    waiting: Cell<u32>,
    /// Whether its present wait has been counted, and the eviction that followed.
    has_waited: Cell<bool>,
    is_evicted: Cell<bool>,
    /// Of the parts that have left. It is counted once they all have.
    fate: Cell<Option<Fate>>,
}

impl Party {
    /// The party's step, if a part's step is one.
    pub(super) fn step(&self, step: Step) -> Option<Step> {
        let is_first = |count: &Cell<u32>| count.replace(count.get() + 1) == 0;
        let is_last = |count: &Cell<u32>| count.replace(count.get() - 1) == 1;
        match step {
            Step::Enter => is_first(&self.present).then_some(step),
            Step::JoinLine => is_first(&self.waiting).then(|| {
                self.has_waited.set(false);
                step
            }),
            Step::LeaveLine => is_last(&self.waiting).then_some(step),
            Step::Wait(_) => {
                self.is_evicted.set(false);
                (!self.has_waited.replace(true)).then_some(step)
            }
            Step::Evict => (!self.is_evicted.replace(true)).then_some(step),
            Step::Ignore => Some(step),
            Step::Exit(fate) => {
                self.fate.update(|earlier| earlier.max(Some(fate)));
                is_last(&self.present).then_some(Step::Exit(self.fate.get()?))
            }
        }
    }
}
