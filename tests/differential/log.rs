//! What a run leaves behind, in terms that both crates share.

use std::fmt;
use std::rc::Rc;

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
    /// An event's amount, or what a note says.
    pub detail: String,
    /// The rest of an event: its priority, its text, and whether it is joint or a creation.
    pub marks: String,
}

/// One report.
#[derive(Clone, Debug, PartialEq)]
pub struct Figures {
    pub time: f64,
    pub figures: Vec<Figure>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// A metric, or a field of a monitor or the report, such as `pool0.wait.weight` or `report.since`.
    pub name: Rc<str>,
    /// Its place among the report's periods, or `None` if it is of the whole run.
    pub period: Option<usize>,
    /// The resource, store or container that it is about.
    pub owner: Option<Rc<str>>,
    pub value: Option<f64>,
}

impl Entry {
    pub fn is_event(&self, verb: &str) -> bool {
        self.is_event && self.verb == verb
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, is_event, agent, verb, subject, detail, marks } = self;
        let source = if *is_event { "event" } else { " note" };
        write!(f, "{time:>8} {source} {agent}: {verb} {subject} {detail} {marks}")
    }
}
