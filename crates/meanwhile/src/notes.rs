//! What agents note of themselves.

use crate::event::{AgentId, EventKind};
use crate::kernel::{EventDetails, Kernel, current};
use crate::misuse::invalid;
use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;

/// Notes a value on the running agent, such as its class or its age.
///
/// It goes to a table of agents or any other [observer](crate::Sim::observe), and can be read back in a
/// simulation that [keeps notes](crate::Sim::keep_notes). With neither, it is not even formatted.
///
/// # Panics
/// Outside a simulation.
#[track_caller]
pub fn note(name: impl AsRef<str>, value: impl Display) {
    let (kernel, name) = (current::get("note"), name.as_ref());
    if kernel.is_observed() || kernel.keeps_notes.get() {
        let text = value.to_string();
        if kernel.is_observed() {
            let rest = EventDetails { text: Some(&text), ..EventDetails::NONE };
            kernel.publish(EventKind::Note, kernel.running(), Some(name), None, &rest);
        }
        if let Some(agent) = kernel.running().if_any().filter(|_| kernel.keeps_notes.get()) {
            // A destructor that runs while the notes are being read has nobody left to note.
            _ = Notes::of(&kernel).try_borrow_mut().map(|mut notes| notes.set(agent, name, text));
        }
    }
}

/// What each agent last noted, by its slot.
#[derive(Default)]
pub(crate) struct Notes(Vec<AgentNotes>);

#[derive(Default)]
struct AgentNotes {
    /// The number of the agent that wrote them, since slots are used again.
    number: u64,
    texts: Vec<(Box<str>, String)>,
}

impl Notes {
    pub(crate) fn of(kernel: &Kernel) -> Rc<RefCell<Self>> {
        kernel.singleton()
    }

    fn set(&mut self, agent: AgentId, name: &str, text: String) {
        self.0.resize_with(self.0.len().max(agent.slot as usize + 1), Default::default);
        let AgentNotes { number, texts: notes } = &mut self.0[agent.slot as usize];
        if std::mem::replace(number, agent.number) != agent.number {
            notes.clear();
        }
        match notes.iter_mut().find(|it| *it.0 == *name) {
            Some(note) => note.1 = text,
            None => notes.push((name.into(), text)),
        }
    }

    #[track_caller]
    pub(crate) fn get(&self, kernel: &Kernel, agent: AgentId, name: &str) -> Option<&str> {
        if !kernel.keeps_notes.get() {
            invalid(
                "notes can be read back only if they are kept. Call `sim.keep_notes()` before the run",
            );
        }
        let notes = self.0.get(agent.slot as usize).filter(|it| it.number == agent.number)?;
        notes.texts.iter().find(|it| *it.0 == *name).map(|it| &*it.1)
    }
}
