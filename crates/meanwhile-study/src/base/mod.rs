//! What every layer shares: the error type, paths, and the wording of messages and commands.

mod error;
mod path;
mod shell;
mod text;

pub use error::{Error, ErrorKind, Result, Stream, failed_print};
pub use path::{is_same_name, is_windows_device};
pub use shell::{pasteable, shell_line};
pub(crate) use text::{abridged, aligned, fits_pattern};
pub use text::{counted, first_few, kind_of, percent, printable};

/// In order, and each once.
pub fn distinct<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items.dedup();
    items
}
