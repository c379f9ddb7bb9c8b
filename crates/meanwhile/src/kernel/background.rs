//! Agents that tick for ever, such as a shift schedule, and yet should not keep a run going.

use super::{Error, Kernel, Outcome, Reach, Until};
use std::rc::Rc;

/// Held by an agent that always waits on exactly one timer.
pub(crate) struct Background {
    kernel: Rc<Kernel>,
    key: usize,
}

impl Background {
    /// `matters` says whether anyone else's progress depends on the agent.
    pub(crate) fn new(kernel: &Rc<Kernel>, matters: impl Fn() -> bool + 'static) -> Self {
        let key = kernel.state().background.insert(Rc::new(matters));
        // The executor must see this before it moves the clock again.
        kernel.attention.set(true);
        Self { kernel: Rc::clone(kernel), key }
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let matters = self.kernel.state().background.remove(self.key);
        drop(matters);
    }
}

impl Kernel {
    /// Runs until only background agents that do not matter are left.
    pub(crate) fn drive_until_idle(
        self: &Rc<Self>,
        mut until: Until<'_>,
    ) -> Result<Outcome, Error> {
        let mut reach = Reach { until_idle: true, ..Reach::ALL };
        loop {
            let outcome = self.drive(reach, until.as_mut().map(|holds| &mut **holds as _))?;
            if outcome != Outcome::Finished || (reach.until_idle && self.is_idle()) {
                return Ok(outcome);
            }
            // Take turns between one step of the background and all that follows from it.
            reach = Reach { until_idle: !reach.until_idle, one_step: reach.until_idle, ..reach };
        }
    }

    /// Whether nothing more can happen unless the host makes it.
    pub(crate) fn is_idle(&self) -> bool {
        let state = self.state();
        if state.live_timers() > state.background.len() {
            return false;
        }
        let background: Vec<_> = state.background.iter().map(|(_, test)| Rc::clone(test)).collect();
        drop(state);
        self.next_time() != Some(self.now()) && !background.iter().any(|matters| matters())
    }
}
