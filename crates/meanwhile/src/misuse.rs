//! How a misuse deep inside a model gets back to the host.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, Location};

/// Where in a model something was called.
pub(crate) type Site = &'static Location<'static>;

/// The kind of an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A negative or NaN delay, or a time in the past.
    InvalidTime,
    /// The next thing to happen lies past the end of the clock.
    ClockOverflow,
    /// An amount, an observation, a distribution or a request that makes no sense.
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
    /// A [parameter](crate::param())'s value does not parse, or it is asked for in two different ways.
    InvalidParameter,
    /// A [session](crate::Session)'s replay does not give the state that it had.
    Diverged,
    /// A saved session is cut off, damaged, of another model or from a later release.
    InvalidSession,
    /// A file could not be read or written.
    File,
}

/// What a model did wrong, before anyone has said when, or in which agent.
#[derive(Clone)]
pub(crate) struct Misuse {
    pub(crate) kind: ErrorKind,
    pub(crate) message: String,
    pub(crate) site: Site,
}

thread_local! {
    /// Whether unwinding would be caught and turned into an error.
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

impl Misuse {
    /// Abandons the caller. Under [`catch`] this unwinds with no panic message. Anywhere else there
    /// is no `Result` to put it in, so it is a panic.
    #[cold]
    #[track_caller]
    pub(crate) fn raise(self) -> ! {
        if cfg!(panic = "unwind") && IS_CATCHING.get() {
            panic::resume_unwind(Box::new(self));
        }
        panic!("{} ({})", self.message, self.site)
    }
}

/// Runs `body`. The error is a [`Misuse`], or what it panicked with.
pub(crate) fn catch<R>(body: impl FnOnce() -> R) -> Result<R, Box<dyn Any + Send>> {
    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    IS_CATCHING.set(was_catching);
    result
}

/// Raises a misuse at the caller's line.
#[cold]
#[track_caller]
pub(crate) fn fail(kind: ErrorKind, message: impl Into<String>) -> ! {
    fail_at(Location::caller(), kind, message)
}

/// [`fail`], for a future that noted where it was made.
#[cold]
#[track_caller]
pub(crate) fn fail_at(site: Site, kind: ErrorKind, message: impl Into<String>) -> ! {
    Misuse { kind, message: message.into(), site }.raise()
}

/// [`fail`] with [`ErrorKind::InvalidInput`].
#[cold]
#[track_caller]
pub(crate) fn invalid(message: impl Into<String>) -> ! {
    fail(ErrorKind::InvalidInput, message)
}

/// Panics because `caller` needs a simulation.
#[cold]
#[track_caller]
pub(crate) fn outside_simulation(caller: &str) -> ! {
    panic!(
        "`{caller}` was used outside a simulation. Use it in an agent, as in \
         `sim.spawn(\"name\", async {{ .. }})`, or wrap it in `sim.enter(|| ..)`"
    )
}
