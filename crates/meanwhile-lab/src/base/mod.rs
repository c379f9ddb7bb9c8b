//! What every layer shares: the error type, sorting, and the wording of messages and commands.

mod error;
mod shell;
mod sort;
mod text;

pub use error::{Error, ErrorKind};
pub(crate) use error::{Result, Stream, failed_print};
pub(crate) use shell::shell_line;
pub(crate) use sort::{distinct, sort_by};
pub(crate) use text::{abridged, aligned, counted, first_few, percent, printable};
