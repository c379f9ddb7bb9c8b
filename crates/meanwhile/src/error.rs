//! What ends a run early.

use crate::event::AgentLabel;
use crate::misuse::{ErrorKind, Misuse};
use crate::time::Time;
use std::any::Any;
use std::fmt;
use std::panic::Location;

/// Why a run could not go on.
///
/// `Debug` prints the same sentence as `Display`, so `fn main() -> Result<(), Error>` reads well.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: String,
    time: Option<Time>,
    agent: Option<AgentLabel>,
    location: Option<&'static Location<'static>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, message, time: None, agent: None, location: None }))
    }

    pub(crate) fn at_time(mut self, time: Time) -> Self {
        self.0.time = Some(time);
        self
    }

    pub(crate) fn in_agent(mut self, agent: Option<AgentLabel>) -> Self {
        self.0.agent = agent;
        self
    }

    /// The error for what [`catch`](crate::misuse::catch) caught.
    pub(crate) fn caught(payload: &(dyn Any + Send)) -> Self {
        if let Some(misuse) = payload.downcast_ref::<Misuse>() {
            return Self::of(misuse.clone());
        }
        let message = match payload.downcast_ref::<String>() {
            Some(message) => message,
            None => payload.downcast_ref::<&str>().copied().unwrap_or("(no message)"),
        };
        Self::new(ErrorKind::Panic, format!("panicked: {message}"))
    }

    pub(crate) fn of(Misuse { kind, message, site }: Misuse) -> Self {
        let mut error = Self::new(kind, message);
        error.0.location = Some(site);
        error
    }

    /// What went wrong, for a program to match on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The simulated time at which it went wrong.
    pub fn time(&self) -> Option<Time> {
        self.0.time
    }

    /// The agent at fault, unless it was the host.
    pub fn agent(&self) -> Option<&AgentLabel> {
        self.0.agent.as_ref()
    }

    /// The line of the model at fault, where it is known.
    pub fn location(&self) -> Option<&'static Location<'static>> {
        self.0.location
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.time, &self.0.agent) {
            (Some(time), Some(agent)) => write!(f, "at time {time}, in agent {agent}: ")?,
            (Some(time), None) => write!(f, "at time {time}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.0.message)?;
        self.0.location.map_or(Ok(()), |location| write!(f, " ({location})"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
