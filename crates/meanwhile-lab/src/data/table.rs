//! A file's rows, under the columns that a program asked for.

use std::fmt;
use std::path::{Path, PathBuf};

use super::error::{quoted, quoted_list};
use super::format::DateOrder;
use super::header::{Column, Header, Wanted};
use super::layout::{Cells, Layout, MAX_ROWS};
use super::number::Numerals;
use super::text::Text;
use super::{DataError, DataErrorKind, Format, text};

/// Headings of a column that gives the days for a column of clock times.
const DATE_HEADINGS: &str = "date|arrival date";

/// The rows of a CSV file, as a spreadsheet or a person wrote it. It has at least one row.
///
/// ```
/// use meanwhile_lab::data::{Format, Table};
///
/// let file = "Monday's cuts\n\nBarber;MINUTES\nAl;12,5\nBo;20\n";
/// let table = Table::parse("cuts.csv", file, &["minutes"], &Format::new())?;
/// assert_eq!(table.numbers("minutes")?, [12.5, 20.0]);
/// # Ok::<(), meanwhile_lab::data::DataError>(())
/// ```
#[derive(Clone)]
pub struct Table {
    pub(super) path: PathBuf,
    pub(super) columns: Vec<Column>,
    /// Which of the columns gives the days for clock times.
    pub(super) date_column: Option<usize>,
    pub(super) cells: Cells,
    pub(super) numerals: Numerals,
    pub(super) date_order: Option<DateOrder>,
    pub(super) unknown_code_page: bool,
}

impl Table {
    /// The size of the largest file that is read: 64 MiB.
    pub const MAX_BYTES: u64 = text::MAX_BYTES;

    /// The greatest number of rows of data that is read.
    pub const MAX_ROWS: usize = MAX_ROWS;

    /// Reads the rows below the first row that names all of `columns`. Other columns are ignored.
    ///
    /// Names match whatever their letter case, spaces, hyphens and underscores. A column may have
    /// several, as in `"arrival|arrival time|at"`; ask for its values by the first.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is past a limit, lacks a column, has no rows, or has a row that
    /// does not fit the header. Values are checked when they are asked for.
    pub fn read(path: impl AsRef<Path>, columns: &[&str]) -> Result<Self, DataError> {
        Self::read_with(path, columns, &Format::new())
    }

    /// Like [`read`](Self::read), with a `format` that settles what the file leaves open.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn read_with(
        path: impl AsRef<Path>,
        columns: &[&str],
        format: &Format,
    ) -> Result<Self, DataError> {
        Self::parse(&path, text::load(path.as_ref())?, columns, format)
    }

    /// Like [`read_with`](Self::read_with), for a file's contents. Errors call the file `name`.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn parse(
        name: impl AsRef<Path>,
        contents: impl AsRef<[u8]>,
        columns: &[&str],
        format: &Format,
    ) -> Result<Self, DataError> {
        Self::build(name.as_ref(), contents.as_ref(), Wanted::All(columns), format)
    }

    pub(super) fn column(&self, name: &str) -> Result<usize, DataError> {
        self.columns.iter().position(|column| column.name == name).ok_or_else(|| {
            let read = quoted_list(self.columns.iter().map(|column| column.name.as_str()));
            let message = format!(
                "the program asks for column {}, but read only {read}; add it to `Table::read`",
                quoted(name)
            );
            DataError::new(DataErrorKind::Header, &self.path, message)
        })
    }

    pub(super) fn build(
        path: &Path,
        bytes: &[u8],
        wanted: Wanted,
        format: &Format,
    ) -> Result<Self, DataError> {
        let text = text::decode(path, bytes, format)?;
        let header = Header::find(path, &text.content, wanted)?;
        let columns = header.columns(path, &text, wanted)?;
        Self::with_columns(path, &text, (&header, columns), wanted, format)
    }

    pub(super) fn with_columns(
        path: &Path,
        text: &Text,
        (header, mut columns): (&Header, Vec<Column>),
        wanted: Wanted,
        format: &Format,
    ) -> Result<Self, DataError> {
        let asked_for = columns.len();
        let date_column = header.matching(DATE_HEADINGS, wanted).next().map(|date| {
            columns.iter().position(|column| column.position == date.position).unwrap_or_else(
                || {
                    columns.push(date);
                    asked_for
                },
            )
        });
        let cells = Layout { path, header, columns: &columns, wanted }.read(&text.content)?;
        let values = (0..asked_for).flat_map(|column| cells.column(column));
        Ok(Self {
            path: path.to_owned(),
            numerals: Numerals::learn(values, format.mark, header.separator == b','),
            columns,
            date_column,
            cells,
            date_order: format.order,
            unknown_code_page: text.unknown_code_page,
        })
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = f.debug_struct("Table");
        table
            .field("path", &self.path)
            .field("rows", &self.cells.row_numbers.len())
            .finish_non_exhaustive()
    }
}
