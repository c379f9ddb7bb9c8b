//! A site's paths, or its table of distances, from a file.

use std::collections::HashMap;
use std::fmt;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use meanwhile::transport::Paths;

use crate::data::error::{quoted, quoted_list};
use crate::data::file::source::read_text;
use crate::data::file::text::{self, Text, is_among, is_missing, same_name, words_of};
use crate::data::table::header::{Column, Header, Wanted};
use crate::data::{DataError, DataErrorKind, Format, Row, Table};

const FROM: &str = "from|origin|source|start";
const TO: &str = "to|destination|target|end";
const LENGTH: &str = "length|distance|metres|meters|feet|km|time|travel time|minutes|seconds";
const ONE_WAY: &str = "one way|one way?";
const LIST: Wanted = Wanted::All(&[FROM, TO, LENGTH]);

/// A file of [`Paths`], to which it dereferences. As a model's parameter it is read once for all replications,
/// and a study notices when it has changed.
///
/// It is a list with the columns `from`, `to` and `length`, or a square table of distances.
///
/// ```
/// use meanwhile_study::data::{Format, PathFile};
///
/// let list = "From,To,Length (m),One way\ngate,yard,50,\nyard,shed,30,\nshed,gate,20,yes\n";
/// let site = PathFile::parse("site.csv", list, &Format::new())?;
/// assert_eq!([site.distance("gate", "shed"), site.distance("shed", "gate")], [80.0, 20.0]);
///
/// let table = ",gate,shed\ngate,0,75\nshed,20,0\n";
/// assert_eq!(PathFile::parse("site.csv", table, &Format::new())?.distance("gate", "shed"), 75.0);
/// # Ok::<(), meanwhile_study::data::DataError>(())
/// ```
///
/// In a list, a path is two-way unless it is marked as one-way or the way back has a row of its own. In a table,
/// each row is a place to go from, and `inf` means no route. A table with one half blank is the same both ways.
#[derive(Clone, Debug)]
pub struct PathFile {
    path: PathBuf,
    paths: Paths,
}

impl PathFile {
    /// Reads the file at `path`. Parsing a path does the same, with the default format.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or has neither shape. Also if a length is missing or negative, if a path is
    /// given twice, or if a place is spelt in two ways.
    pub fn read(path: impl AsRef<Path>, format: &Format) -> Result<Self, DataError> {
        Self::parse(&path, text::load(path.as_ref())?, format)
    }

    /// Like [`read`](Self::read), for a file's contents. Errors call the file `name`.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn parse(
        name: impl AsRef<Path>,
        contents: impl AsRef<[u8]>,
        format: &Format,
    ) -> Result<Self, DataError> {
        let read = |path: &Path, text: &Text| {
            let mut header = Header::find(path, &text.content, LIST)?;
            let is_list = [FROM, TO].iter().all(|it| header.matching(it, LIST).next().is_some());
            // A table's places may have any names, those of a list's columns too.
            let is_list = is_list && !is_table(&header, text);
            if !is_list {
                header = Header::find(path, &text.content, Wanted::All(&[]))?;
            }
            header.allow_for_row_names(path, &text.content)?;
            let mut columns = match is_list {
                true => header.columns(path, text, LIST)?,
                false => table_columns(path, text, &header)?,
            };
            if is_list {
                columns.extend(one_way_column(path, text, &header, &columns)?);
            }
            let count = columns.len();
            let table = Table::with_columns(path, text, (&header, columns, count), LIST, format)?;
            if is_list { list(&table) } else { distances(&table) }
        };
        let paths = read_text((name.as_ref(), contents.as_ref()), format, &read)?;
        Ok(Self { path: name.as_ref().to_owned(), paths })
    }
}

/// To pass over a column that gives directions in some other way would make every path two-way.
fn one_way_column(
    path: &Path,
    text: &Text,
    header: &Header,
    known: &[Column],
) -> Result<Option<Column>, DataError> {
    let (column, rows) = (header.matching(ONE_WAY, LIST).next(), header.first_rows(&text.content));
    let has_word = |text: &str, words| words_of(text).iter().any(|it| is_among(it, words));
    let may_direct = |(at, heading): &(usize, &String)| {
        let mut cells = rows.iter().filter_map(|row| row.get(*at));
        known.iter().all(|it| it.position != *at)
            && (has_word(heading, "way ways oneway direction directed directional bidirectional")
                || cells
                    .any(|it| is_among(&words_of(it).concat(), "yes no true false oneway twoway")))
    };
    match header.cells.iter().enumerate().find(may_direct).filter(|_| column.is_none()) {
        Some((_, heading)) => {
            let message =
                "may give the paths' directions; use a column \"one way\" that has yes or no";
            Err(DataError::new(DataErrorKind::Header, path, message).in_column(heading))
        }
        None => Ok(column),
    }
}

/// The column that has the first row's name, if that name is also a heading to its right.
fn place_column(header: &Header, text: &Text) -> Option<usize> {
    let row = header.first_rows(&text.content).into_iter().next()?;
    let first = row.iter().position(|cell| !cell.is_empty())?;
    // R leaves out the heading over the rows' names.
    let right = if row.len() > header.cells.len() { first } else { first + 1 };
    header.cells.iter().skip(right).any(|it| same_name(it, &row[first])).then_some(first)
}

fn is_table(header: &Header, text: &Text) -> bool {
    header.matching(LENGTH, LIST).next().is_none() && place_column(header, text).is_some()
}

/// The column of the rows' names, and then one for each place.
fn table_columns(path: &Path, text: &Text, header: &Header) -> Result<Vec<Column>, DataError> {
    let Some(first) = place_column(header, text) else {
        let message = format!(
            "needs the columns \"from\", \"to\" and \"length\", or the same places along its top and \
             down its side; this row has {}",
            quoted_list(header.headings())
        );
        return Err(DataError::new(DataErrorKind::Header, path, message).in_row(header.row));
    };
    let used =
        (first..header.cells.len()).filter(|at| *at == first || !header.cells[*at].is_empty());
    Ok(used.map(|at| Column::new(at.to_string(), &header.cells[at], at)).collect())
}

fn length(row: Row, column: &str) -> Result<f64, DataError> {
    if row.text(column).is_ok_and(|it| it.eq_ignore_ascii_case("inf")) {
        return Ok(f64::INFINITY);
    }
    match row.number(column)? {
        length if length < 0.0 => Err(row.error(column, "is negative; write zero or more")),
        length => Ok(length),
    }
}

fn list(table: &Table) -> Result<Paths, DataError> {
    const MARKS: [(&str, bool); 2] = [("yes|y|true|1|x", true), ("no|n|false|0|", false)];
    let (mut spellings, mut rows, mut paths) = (HashMap::new(), HashMap::new(), Vec::new());
    for row in table.rows() {
        let mut place = |column| {
            let name = row.text(column)?;
            let letters = name
                .trim_end_matches('.')
                .to_lowercase()
                .replace(|c: char| c.is_whitespace() || c == '_', "");
            match *spellings.entry(letters).or_insert(name) {
                "" => Err(row.error(column, "needs a place; fill it in, or delete the row")),
                first if first == name => Ok(name),
                first => {
                    Err(row.error(column, format!("is {} above; spell it alike", quoted(first))))
                }
            }
        };
        let (from, to) = (place("from")?, place("to")?);
        if let Some(first) = rows.insert((from, to), row.position()) {
            let complaint =
                format!("has a path from {} in row {first} too; delete one", quoted(from));
            return Err(row.error("to", complaint));
        }
        let is_one_way = table.column("one way").is_ok() && row.choice("one way", &MARKS)?;
        paths.push((from, to, length(row, "length")?, is_one_way));
    }
    let both_ways = paths.into_iter().flat_map(|(from, to, length, is_one_way)| {
        let back = (!is_one_way && !rows.contains_key(&(to, from))).then_some((to, from, length));
        [(from, to, length)].into_iter().chain(back)
    });
    Ok(Paths::one_way(both_ways))
}

fn distances(table: &Table) -> Result<Paths, DataError> {
    let (names, places) = (&table.columns[0].name, &table.columns[1..]);
    let mut rows = vec![None; places.len()];
    for row in table.rows() {
        let name = row.text(names)?;
        let named =
            |same: fn(&str, &str) -> bool| places.iter().position(|it| same(&it.heading, name));
        let Some(place) = named(|a, b| a == b).or_else(|| named(same_name)) else {
            return Err(row.error(names, "has no column; name the same places along the top"));
        };
        if rows[place].replace(row).is_some() {
            return Err(row.error(names, "has a row above too; delete one"));
        }
    }
    let rows = rows.iter().enumerate().map(|(place, row)| {
        let message = "has no row of its own; name each place once along the top and down the side";
        row.ok_or_else(|| table.refuse_column(DataErrorKind::Layout, place + 1, message))
    });
    let rows = rows.collect::<Result<Vec<_>, _>>()?;
    let is_blank = |from: usize, to: usize| {
        let cell = rows[from].cell(to + 1);
        is_missing(cell) || ["-", "–", "—", "x", "X"].contains(&cell)
    };
    let pairs = || (0..places.len()).flat_map(|far| (0..far).map(move |near| (near, far)));
    let is_half = pairs().all(|(a, b)| is_blank(a, b)) || pairs().all(|(a, b)| is_blank(b, a));
    let distance = |from: usize, to: usize| match is_blank(from, to) {
        false => length(rows[from], &places[to].name),
        true if from == to => Ok(0.0),
        true if is_half && !is_blank(to, from) => length(rows[to], &places[from].name),
        true => Err(rows[from]
            .error(&places[to].name, "needs a distance; write one, or inf if there is no route")),
    };
    let row = |from| (0..places.len()).map(|to| distance(from, to)).collect::<Result<Vec<_>, _>>();
    let lengths = (0..places.len()).map(row).collect::<Result<Vec<_>, _>>()?;
    Ok(Paths::table(places.iter().map(|it| &it.heading), lengths))
}

impl FromStr for PathFile {
    type Err = DataError;

    fn from_str(path: &str) -> Result<Self, DataError> {
        Self::read(path, &Format::new()).map_err(DataError::without_format)
    }
}

impl Deref for PathFile {
    type Target = Paths;

    fn deref(&self) -> &Paths {
        &self.paths
    }
}

impl fmt::Display for PathFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}
