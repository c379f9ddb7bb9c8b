//! What can go wrong.

use std::path::Path;
use std::{fmt, io};

/// Why a run or a study could not be done. `Debug` prints the same sentence as `Display`.
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Where a model could not print, and why, if that is the cause.
    unprinted: Option<(Stream, String)>,
}

/// The kind of an [`Error`]. The exit codes are those of a program made with `meanwhile-lab`.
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

/// With this crate's error.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), unprinted: None }
    }

    #[doc(hidden)]
    pub fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// `action` is a verb, as in "cannot write out.csv".
    #[doc(hidden)]
    pub fn file(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::new(ErrorKind::System, format_args!("cannot {action} {}: {error}", path.display()))
    }

    /// A closed pipe is no fault where the stream `carries_results`: the reader has had enough.
    fn unprinted(stream: Stream, why: &str, carries_results: bool) -> Self {
        let is_closed = carries_results && is_closed_pipe(why);
        let kind = if is_closed { ErrorKind::OutputClosed } else { ErrorKind::System };
        let name = if stream == Stream::Error { "error" } else { "output" };
        let message = format!("cannot write to standard {name}: {why}");
        Self { kind, message, unprinted: Some((stream, why.to_owned())) }
    }

    /// Judges a model's failure to print anew, for a host that knows where its output `leads`, and
    /// whether the two streams are one.
    #[doc(hidden)]
    pub fn rerouted(self, leads: Stream, are_joined: bool) -> Self {
        let Some((stream, why)) = &self.unprinted else { return self };
        let stream = if *stream == Stream::Output { leads } else { *stream };
        Self::unprinted(stream, why, are_joined || stream == Stream::Output)
    }

    /// What went wrong, for a program to match on.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<meanwhile::Error> for Error {
    fn from(error: meanwhile::Error) -> Self {
        match failed_print(&error.to_string()) {
            Some((stream, why)) => Self::unprinted(stream, why, stream == Stream::Output),
            None if error.kind() == meanwhile::ErrorKind::InvalidParameter => Self::input(error),
            None => Self::new(ErrorKind::Model, error),
        }
    }
}

/// Where a model prints.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stream {
    Output,
    Error,
}

/// The stream and the reason, if this is the message of a model's `println!` that could not write.
pub fn failed_print(message: &str) -> Option<(Stream, &str)> {
    let (stream, why) = message.split_once("failed printing to ")?.1.split_once(": ")?;
    Some((if stream == "stderr" { Stream::Error } else { Stream::Output }, why))
}

/// Goes by the error's number, since Windows gives its text in the user's language.
fn is_closed_pipe(why: &str) -> bool {
    let number = || why.split_once("(os error ")?.1.split_once(')')?.0.parse().ok();
    number().is_some_and(|it| io::Error::from_raw_os_error(it).kind() == io::ErrorKind::BrokenPipe)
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
