//! What a run leaves behind, in terms that both crates share.

use std::fmt;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log {
    pub entries: Vec<Entry>,
    pub reports: Vec<Figures>,
}

/// An event that the observer heard, or a note that the model made.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub time: f64,
    pub is_event: bool,
    pub agent: String,
    pub verb: String,
    pub subject: String,
    pub detail: String,
}

/// One report.
#[derive(Clone, Debug, PartialEq)]
pub struct Figures {
    pub time: f64,
    pub figures: Vec<Figure>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub name: String,
    /// The resource, store or container that it is about.
    pub owner: Option<String>,
    pub is_level: bool,
    pub value: Option<f64>,
}

impl Entry {
    pub fn is_event(&self, verb: &str) -> bool {
        self.is_event && self.verb == verb
    }

    pub fn is_note(&self, verb: &str) -> bool {
        !self.is_event && self.verb == verb
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, is_event, agent, verb, subject, detail } = self;
        let source = if *is_event { "event" } else { " note" };
        write!(f, "{time:>8} {source} {agent}: {verb} {subject} {detail}")
    }
}
