//! A file's rows, under the columns that a program asked for.

use std::fmt;
use std::path::{Path, PathBuf};

use super::header::{Column, Header, Wanted, first_name};
use super::layout::{Cells, Layout};
use crate::data::cell::number::Numerals;
use crate::data::error::{quoted, quoted_list};
use crate::data::file::source::read_text;
use crate::data::file::text;
use crate::data::file::text::Text;
use crate::data::stamps::day_columns::{DATE_HEADINGS, is_half, may_give_days};
use crate::data::{DataError, DataErrorKind, Format};

/// The rows of a CSV file or of a workbook's sheet, as a spreadsheet or a person wrote it. It has at least one row.
///
/// ```
/// use meanwhile_study::data::{Format, Table};
///
/// let file = "Monday's cuts\n\nBarber;MINUTES\nAl;12,5\nBo;20\n";
/// let table = Table::parse("cuts.csv", file, &["minutes"], &Format::new())?;
/// assert_eq!(table.numbers("minutes")?, [12.5, 20.0]);
/// # Ok::<(), meanwhile_study::data::DataError>(())
/// ```
#[derive(Clone)]
pub struct Table {
    pub(crate) path: PathBuf,
    /// Those that were asked for, and then others that bear on how they are read.
    pub(crate) columns: Vec<Column>,
    pub(crate) asked_for: usize,
    pub(crate) cells: Cells,
    /// How the numbers in its cells of text are written.
    pub(super) numerals: Numerals,
    pub(crate) format: Format,
    pub(crate) unknown_code_page: bool,
}

impl Table {
    /// The size of the largest file that is read: 64 MiB.
    pub const MAX_BYTES: u64 = text::MAX_BYTES;

    /// The greatest number of rows of data that is read.
    pub const MAX_ROWS: usize = text::MAX_ROWS;

    /// Reads the rows below the first row that names all of `columns`. Other columns are ignored.
    ///
    /// Names match whatever their letter case, spaces, hyphens and underscores. A column may have
    /// several, as in `"arrival|arrival time|at"`; ask for its values by the first. A file of bare values
    /// needs no header, if one column is asked for.
    ///
    /// Of a workbook it reads the one sheet that has the columns, or the one that is named after a `#`,
    /// as in `log.xlsx#March`.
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
        read_text((name.as_ref(), contents.as_ref()), format, &|path, text| {
            let wanted = Wanted::All(columns);
            let mut header = Header::find(path, &text.content, wanted)?;
            if let [name] = columns
                && header.matching(name, wanted).next().is_none()
                && let Some(bare) = Header::of_lone_column(
                    (path, &text.content),
                    (first_name(name), false),
                    format,
                )?
            {
                header = bare;
            }
            header.allow_for_row_names(path, &text.content)?;
            Self::under(path, text, (&header, header.columns(path, text, wanted)?), format)
        })
    }

    /// Reads those of the `known` columns that the file has. Also gives the place of each among those, and the
    /// file's other headings.
    pub(crate) fn read_any(
        path: &Path,
        known: &[&str],
        format: &Format,
    ) -> Result<(Self, Vec<usize>, Vec<String>), DataError> {
        read_text((path, &text::load(path)?), format, &|path, text| {
            let wanted = Wanted::All(known);
            let mut header = Header::find(path, &text.content, wanted)?;
            header.allow_for_row_names(path, &text.content)?;
            let (mut places, mut others) = (Vec::new(), Vec::new());
            for heading in header.headings() {
                match known.iter().position(|names| wanted.fits(names, heading)) {
                    Some(place) => places.push(place),
                    None => others.push(heading.to_owned()),
                }
            }
            if places.is_empty() {
                let names = quoted_list(known.iter().map(|it| first_name(it)));
                let message = format!(
                    "has {}, and needs one or more of {names}",
                    quoted_list(header.headings())
                );
                return Err(DataError::new(DataErrorKind::Header, path, message).in_row(header.row));
            }
            let names = Vec::from_iter(places.iter().map(|place| known[*place]));
            let columns = header.columns(path, text, Wanted::All(&names))?;
            Ok((Self::under(path, text, (&header, columns), format)?, places, others))
        })
    }

    /// Reads a file that has just one column, which it calls `name`.
    pub(crate) fn read_lone(path: &Path, name: &str, format: &Format) -> Result<Self, DataError> {
        read_text((path, &text::load(path)?), format, &|path, text| {
            let Some(header) = Header::of_lone_column((path, &text.content), (name, true), format)?
            else {
                let mut header = Header::find(path, &text.content, Wanted::All(&[]))?;
                header.allow_for_row_names(path, &text.content)?;
                if let [index, heading] = &header.cells[..]
                    && index.is_empty()
                {
                    return Self::under(
                        path,
                        text,
                        (&header, vec![Column::new(name, heading, 1)]),
                        format,
                    );
                }
                let message = format!(
                    "is not one column of values; name one of {}",
                    quoted_list(header.headings())
                );
                return Err(DataError::new(DataErrorKind::Header, path, message));
            };
            Self::under(path, text, (&header, vec![Column::new(name, &header.cells[0], 0)]), format)
        })
    }

    /// Removes the rows whose cell in `column` [is blank](crate::data::Row::is_blank), and says how many there
    /// were.
    ///
    /// ```
    /// # use meanwhile_study::data::{Format, Table};
    /// let mut log = Table::parse("log.csv", "at,work\n1,2.5\n2,\n3,NA\n4,4", &["work"], &Format::new())?;
    /// assert_eq!(log.drop_blanks("work")?, 2);
    /// assert_eq!(log.numbers("work")?, [2.5, 4.0]);
    /// # Ok::<(), meanwhile_study::data::DataError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If that would leave no row.
    pub fn drop_blanks(&mut self, column: &str) -> Result<usize, DataError> {
        let column = self.column(column)?;
        let is_blank = self.cells.column(column).map(text::is_missing).collect::<Vec<_>>();
        if !is_blank.contains(&false) {
            let message = "is blank in every row; fill it in";
            return Err(self.refuse_column(DataErrorKind::Empty, column, message));
        }
        *self = self.only(&|row| !is_blank[row]);
        Ok(is_blank.len() - self.cells.row_numbers.len())
    }

    pub(crate) fn refuse_column(
        &self,
        kind: DataErrorKind,
        column: usize,
        message: impl Into<String>,
    ) -> DataError {
        DataError::new(kind, &self.path, message).in_column(&self.columns[column].heading)
    }

    /// The rows for which `is_kept` holds, of which there must be one.
    pub(crate) fn only(&self, is_kept: &dyn Fn(usize) -> bool) -> Self {
        let unread = |it: &Column| Column::new(&it.name, &it.heading, it.position);
        Self {
            path: self.path.clone(),
            columns: self.columns.iter().map(unread).collect(),
            cells: self.cells.only(is_kept),
            format: self.format.clone(),
            ..*self
        }
    }

    pub(crate) fn column(&self, name: &str) -> Result<usize, DataError> {
        self.columns.iter().position(|column| column.name == name).ok_or_else(|| {
            let read = quoted_list(
                self.columns[..self.asked_for].iter().map(|column| column.name.as_str()),
            );
            let message = format!(
                "the program asks for column {}, but read only {read}; add it to `Table::read`",
                quoted(name)
            );
            DataError::new(DataErrorKind::Header, &self.path, message)
        })
    }

    /// Also keeps the first column, which may mark a summary, and any that may give days.
    fn under(
        path: &Path,
        text: &Text,
        (header, mut columns): (&Header, Vec<Column>),
        format: &Format,
    ) -> Result<Self, DataError> {
        let (asked_for, rows, wanted) =
            (columns.len(), header.first_rows(&text.content), Wanted::All(&[]));
        let first = (0..header.cells.len())
            .find(|at| rows.iter().any(|row| row.get(*at).is_some_and(|it| !it.is_empty())));
        for (position, heading) in header.cells.iter().enumerate() {
            let cells = rows
                .iter()
                .filter_map(|row| row.get(position).map(String::as_str))
                .collect::<Vec<_>>();
            let is_date = wanted.fits(DATE_HEADINGS, heading);
            if columns.iter().all(|it| it.position != position)
                && (is_date
                    || Some(position) == first
                    || may_give_days(heading, &cells)
                    || cells.first().is_some_and(|it| is_half(it)))
            {
                columns.push(Column::new(if is_date { "date" } else { "" }, heading, position));
            }
        }
        let table = Self::with_columns(path, text, (header, columns, asked_for), wanted, format)?;
        table.check_summaries().map(|()| table)
    }

    pub(crate) fn with_columns(
        path: &Path,
        text: &Text,
        (header, columns, asked_for): (&Header, Vec<Column>, usize),
        wanted: Wanted,
        format: &Format,
    ) -> Result<Self, DataError> {
        let cells = Layout { path, header, columns: &columns, wanted }.read(text)?;
        let values = || (0..asked_for).flat_map(|column| cells.column(column));
        let numerals = match text.is_sheet {
            true => Numerals::unproven(format.mark),
            false => Numerals::learn(values(), format.mark, header.separator == b','),
        };
        Ok(Self {
            path: path.to_owned(),
            numerals,
            columns,
            asked_for,
            cells,
            format: format.clone(),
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
