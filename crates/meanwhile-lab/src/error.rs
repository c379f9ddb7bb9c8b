//! What can go wrong, and the exit code for each.

use std::fmt;
use std::io;
use std::path::Path;

/// Why a run or a study could not be done. `Debug` prints the same sentence as `Display`.
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, a parameter or an input file is wrong. Exit code 2.
    Input,
    /// The model failed, or a check of it did. Exit code 1.
    Model,
    /// A file or another program could not be used. Exit code 1.
    System,
    /// Ctrl-C, or a signal to terminate. Exit code 130.
    Interrupted,
    /// Whoever was reading standard output has gone. Exit code 0, and no message.
    OutputClosed,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// `action` is a verb, as in "cannot write out.csv".
    pub(crate) fn file(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::new(ErrorKind::System, format_args!("cannot {action} {}: {error}", path.display()))
    }

    /// What went wrong, for a program to match on.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self.kind {
            ErrorKind::OutputClosed => 0,
            ErrorKind::Model | ErrorKind::System => 1,
            ErrorKind::Input => 2,
            ErrorKind::Interrupted => 130,
        }
    }
}

impl From<meanwhile::Error> for Error {
    fn from(error: meanwhile::Error) -> Self {
        crate::terminal::printing_error(&error.to_string())
            .unwrap_or_else(|| Self::new(ErrorKind::Model, error))
    }
}

impl From<crate::data::DataError> for Error {
    fn from(error: crate::data::DataError) -> Self {
        Self::input(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
