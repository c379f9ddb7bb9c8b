//! What went wrong, where, and how to mend it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file that cannot be read as it stands. The message names the place and the mend.
#[derive(Clone, PartialEq, Eq)]
pub struct DataError(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: DataErrorKind,
    path: PathBuf,
    row: Option<usize>,
    column: Option<String>,
    message: String,
}

/// The cause of a [`DataError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataErrorKind {
    /// The operating system could not open or read the file.
    Io,
    /// The file is past a limit on size.
    TooLarge,
    /// The file is not text, or its bytes do not fit its encoding.
    Encoding,
    /// The file holds no rows of data.
    Empty,
    /// A column is missing, doubled or unknown.
    Header,
    /// A row does not fit the table: it has too many cells or an open quote, or it is a total.
    Layout,
    /// A value has two readings, and the file does not settle which is meant.
    Ambiguous,
    /// A value is missing or wrong.
    Value,
}

impl DataError {
    pub(super) fn new(kind: DataErrorKind, path: &Path, message: impl Into<String>) -> Self {
        let (path, message) = (path.to_owned(), message.into());
        Self(Box::new(Details { kind, path, row: None, column: None, message }))
    }

    pub(super) fn in_row(mut self, row: usize) -> Self {
        self.0.row = Some(row);
        self
    }

    pub(super) fn in_column(mut self, column: &str) -> Self {
        self.0.column = Some(column.to_owned());
        self
    }

    pub(super) fn and(mut self, more: &str) -> Self {
        self.0.message += more;
        self
    }

    /// For a user who has no way to set a format.
    pub(super) fn without_format(mut self) -> Self {
        if let Some(start) = self.0.message.find(", or set the format to") {
            self.0.message.truncate(start);
        }
        self
    }

    /// The cause.
    pub fn kind(&self) -> DataErrorKind {
        self.0.kind
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The row at fault, as a spreadsheet numbers it: from 1, counting titles and blank rows.
    pub fn row(&self) -> Option<usize> {
        self.0.row
    }

    /// The column at fault, as the file's header spells it.
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }
}

impl fmt::Display for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.path.display())?;
        if let Some(row) = self.0.row {
            write!(f, ", row {row}")?;
        }
        if let Some(column) = &self.0.column {
            write!(f, ", column {}", quoted(column))?;
        }
        write!(f, ": {}", self.0.message)
    }
}

// An error returned from `main` is printed with `Debug`, and should be as readable there.
impl fmt::Debug for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for DataError {}

/// What is wrong with a cell, worded to follow the cell's text.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub kind: DataErrorKind,
    pub complaint: String,
}

impl Fault {
    pub fn wrong(complaint: impl Into<String>) -> Self {
        Self { kind: DataErrorKind::Value, complaint: complaint.into() }
    }

    pub fn ambiguous(complaint: impl Into<String>) -> Self {
        Self { kind: DataErrorKind::Ambiguous, complaint: complaint.into() }
    }
}

/// Text from a file, made fit for a message: short, and with control characters escaped.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

pub(super) fn quoted_list<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let mut texts = texts.into_iter();
    let mut shown: Vec<_> = texts.by_ref().take(30).map(quoted).collect();
    shown.extend(texts.next().map(|_| "...".to_owned()));
    shown.join(", ")
}

impl From<DataError> for crate::base::Error {
    fn from(error: DataError) -> Self {
        Self::input(error)
    }
}
