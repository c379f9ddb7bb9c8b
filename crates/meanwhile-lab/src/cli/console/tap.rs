//! Listens to a run's events, for the trace and to learn who ran.

use super::names::plain;
use crate::cli::terminal::print;
use meanwhile::trace::{Event, EventKind};
use meanwhile::{AgentLabel, Sim};
use meanwhile_study::Error;
use meanwhile_study::internal::Result;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Default)]
pub(super) struct Tap {
    /// While the trace is on, what its lines must contain.
    pub(super) trace: RefCell<Option<String>>,
    resumed: RefCell<Vec<AgentLabel>>,
    pub(super) notes_resumes: Cell<bool>,
    is_attached: Cell<bool>,
    output_error: Cell<Option<Error>>,
}

impl Tap {
    /// An observer slows a run and cannot be removed, so it is put on only when it is needed.
    pub(super) fn attach_if_needed(self: &Rc<Self>, sim: &Sim) {
        let is_needed = self.notes_resumes.get() || self.trace.borrow().is_some();
        if is_needed && !self.is_attached.replace(true) {
            let tap = Rc::clone(self);
            sim.observe(move |event| tap.hear(event));
        }
    }

    /// The simulation has been replaced by another.
    pub(super) fn detach(&self) {
        self.is_attached.set(false);
    }

    /// Who has run since the last call.
    pub(super) fn take_resumed(&self) -> Vec<AgentLabel> {
        self.resumed.take()
    }

    pub(super) fn check_output(&self) -> Result<()> {
        self.output_error.take().map_or(Ok(()), Err)
    }

    fn hear(&self, event: &Event) {
        if event.kind == EventKind::Resume && self.notes_resumes.get() {
            self.resumed.borrow_mut().extend(event.agent.clone());
        }
        if let Some(text) = &*self.trace.borrow()
            && (text.is_empty() || plain(&event.to_string()).contains(&plain(text)))
            && let Err(error) = print(event)
        {
            self.output_error.set(Some(error));
        }
    }
}
