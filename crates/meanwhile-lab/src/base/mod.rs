//! What every layer shares: the error type, paths, lists, sorting, and the wording of messages and commands.

mod channel;
mod error;
mod list;
mod path;
mod shell;
mod sort;
mod text;

pub(crate) use channel::{Receiver, Sender, channel};
pub use error::{Error, ErrorKind};
pub(crate) use error::{Result, Stream, failed_print};
pub(crate) use list::List;
pub(crate) use path::{is_same_name, is_windows_device};
pub(crate) use shell::{pasteable, shell_line};
pub(crate) use sort::{distinct, sort_by};
pub(crate) use text::{
    abridged, aligned, counted, first_few, fits_pattern, kind_of, percent, printable,
};
