//! What every layer shares: the error type, and the wording of messages and commands.

mod error;
mod shell;
mod text;

pub use error::{Error, ErrorKind};
pub(crate) use error::{Result, Stream, failed_print};
pub(crate) use shell::shell_line;
pub(crate) use text::{abridged, aligned, counted, percent, printable};
