//! What ends a run early, and how a misuse deep inside an agent gets back to the host.

use super::{AgentLabel, Kernel, Time, current};
use std::any::Any;
use std::fmt;
use std::panic::{self, AssertUnwindSafe, Location};
use std::rc::Rc;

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

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A negative or NaN delay, or a time in the past.
    InvalidTime,
    /// The next thing to happen lies past the end of the clock.
    ClockOverflow,
    /// An amount, an observation, a parameter or a request that makes no sense.
    InvalidInput,
    /// A handle was used in another simulation, or a wait was awaited outside any agent.
    WrongContext,
    /// An agent, a scheduled closure or a trigger panicked.
    Panic,
    /// Agents kept each other running at one instant beyond
    /// [the limit](crate::SimBuilder::instant_limit).
    Livelock,
    /// Nothing more can happen, and some agents hold what the others wait for.
    Deadlock,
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

    pub(crate) fn at_line(mut self, location: &'static Location<'static>) -> Self {
        self.0.location = Some(location);
        self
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

/// Abandons the caller because of a misuse.
///
/// Under the executor this unwinds without a panic message and comes out as an `Err`. Anywhere
/// else there is no `Result` to put it in, so it is a panic.
#[cold]
#[track_caller]
pub(crate) fn fail(kind: ErrorKind, message: impl Into<String>) -> ! {
    fail_at(Location::caller(), kind, message)
}

/// [`fail`], for a future that noted where it was made.
#[cold]
#[track_caller]
pub(crate) fn fail_at(
    location: &'static Location<'static>,
    kind: ErrorKind,
    message: impl Into<String>,
) -> ! {
    fail_with(Error::new(kind, message).at_line(location))
}

#[cold]
#[track_caller]
pub(crate) fn fail_with(error: Error) -> ! {
    if cfg!(panic = "unwind") && current::try_with(|kernel| kernel.catching.get()) == Some(true) {
        panic::resume_unwind(Box::new(error));
    }
    panic!("{error}")
}

/// [`fail`] with [`ErrorKind::InvalidInput`].
#[cold]
#[track_caller]
pub(crate) fn invalid(message: impl Into<String>) -> ! {
    fail(ErrorKind::InvalidInput, message)
}

impl Kernel {
    /// Runs users' code inside this simulation, turning a panic or a [`fail`] into an error.
    pub(crate) fn catch<R>(self: &Rc<Self>, body: impl FnOnce() -> R) -> Result<R, Error> {
        let was_catching = self.catching.replace(true);
        let result = current::enter(self, || panic::catch_unwind(AssertUnwindSafe(body)));
        self.catching.set(was_catching);
        result.map_err(|payload| self.blame(error_from(payload)))
    }

    /// Adds the time and the running agent.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.at_time(self.now()).in_agent(self.running().map(|agent| self.label(agent)))
    }

    /// Ends the run for good once the running agent next waits. The first failure stands.
    #[cold]
    pub(crate) fn record_failure(&self, error: Error) {
        self.failure.borrow_mut().get_or_insert(error);
        self.attention.set(true);
    }
}

fn error_from(payload: Box<dyn Any + Send>) -> Error {
    if let Some(error) = payload.downcast_ref::<Error>() {
        return error.clone();
    }
    let message = match payload.downcast_ref::<String>() {
        Some(message) => message,
        None => payload.downcast_ref::<&str>().copied().unwrap_or("(no message)"),
    };
    Error::new(ErrorKind::Panic, format!("panicked: {message}"))
}
