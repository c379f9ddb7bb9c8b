//! Finding the header, and with it the separator.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::OnceLock;

use crate::data::cell::notation::Notation;
use crate::data::cell::number::is_number;
use crate::data::error::{Fault, quoted, quoted_list};
use crate::data::file::records::Records;
use crate::data::file::text::{
    MAX_LINE_BYTES, NAME_THE_ENCODING, Text, is_among, same_name, words_of,
};
use crate::data::{DataError, DataErrorKind};

/// The first wins a tie, so that a lone column of decimal commas is not split.
const SEPARATORS: [u8; 4] = *b";,\t|";
const ROWS_SEARCHED: usize = 100;

/// Which columns a table must have.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// Each of these; others are ignored.
    All(&'a [&'a str]),
    /// One or more of these, and no others.
    Among(&'a [&'a str]),
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// The name by which the program asks for it.
    pub name: String,
    /// Its name in the file.
    pub heading: String,
    /// What the heading adds: "min" for "Work (min)" or "work_min".
    pub unit: Option<String>,
    pub position: usize,
    /// How it writes lengths of time, once one has been asked for.
    pub notation: OnceLock<Result<Notation, Fault>>,
}

impl Column {
    pub fn new(name: impl Into<String>, heading: &str, position: usize) -> Self {
        let (unit, notation) = (unit_in(heading), OnceLock::new());
        Self { name: name.into(), heading: heading.to_owned(), unit, position, notation }
    }
}

pub(crate) struct Header {
    pub separator: u8,
    pub row: usize,
    pub cells: Vec<String>,
    /// Whether the first column only numbers or names the rows, as R and pandas have it.
    pub has_index: bool,
}

impl Header {
    /// The row that looks most like the header, though it may not have all that is wanted.
    pub fn find(path: &Path, text: &str, wanted: Wanted) -> Result<Self, DataError> {
        let top = &text[..text.floor_char_boundary(2 * MAX_LINE_BYTES)];
        let (Wanted::All(names) | Wanted::Among(names)) = wanted;
        let mut best = None;
        for separator in SEPARATORS {
            let mut records = Records::new(top, separator);
            for _ in 0..ROWS_SEARCHED {
                let Some(row) = records.advance() else { break };
                let present =
                    |name: &&&str| records.filled().any(|(_, cell)| wanted.fits(name, cell));
                let found = names.iter().filter(present).count();
                let filled = records.filled().count();
                let pure = matches!(wanted, Wanted::Among(_)) && found == filled;
                // With nothing recognised, the row with most words is the best one to show in the message.
                let width_if_lost =
                    records.filled().filter(|(_, cell)| found == 0 && !is_number(cell)).count();
                let score = (found, pure, width_if_lost, Reverse(row), records.width());
                if best.as_ref().is_none_or(|(best, _)| score > *best) {
                    let cells = records.cells().map(str::to_owned).collect::<Vec<_>>();
                    best = Some((score, Self { separator, row, cells, has_index: false }));
                }
            }
        }
        best.map(|(_, header)| header).ok_or_else(|| {
            let message = "is empty; it needs a header row with rows of data below it";
            DataError::new(DataErrorKind::Empty, path, message)
        })
    }

    /// The wanted columns: in the program's order for `All`, in the file's for `Among`.
    pub fn columns(
        &self,
        path: &Path,
        text: &Text,
        wanted: Wanted,
    ) -> Result<Vec<Column>, DataError> {
        let refuse = |mut message: String| {
            if text.unknown_code_page && self.headings().any(|heading| !heading.is_ascii()) {
                message += &format!(". If its letters look wrong, {NAME_THE_ENCODING}");
            }
            DataError::new(DataErrorKind::Header, path, message).in_row(self.row)
        };
        let (Wanted::All(names) | Wanted::Among(names)) = wanted;
        let mut columns = Vec::new();
        for aliases in names {
            let mut matches = self.matching(aliases, wanted);
            match (matches.next(), matches.next()) {
                (Some(column), None) => columns.push(column),
                (Some(first), Some(second)) => {
                    return Err(refuse(format!(
                        "columns {} ({}) and {} ({}) both stand for {}; rename or remove one",
                        first.position + 1,
                        quoted(&first.heading),
                        second.position + 1,
                        quoted(&second.heading),
                        quoted(&first.name),
                    )));
                }
                (None, _) if matches!(wanted, Wanted::Among(_)) => {}
                (None, _) => {
                    return Err(refuse(format!(
                        "no column is named {}; this row has {}. Rename a column, or add a header \
                         row that names {}",
                        aliases.split('|').map(quoted).collect::<Vec<_>>().join(" or "),
                        quoted_list(self.headings()),
                        quoted_list(names.iter().map(|aliases| first_name(aliases))),
                    )));
                }
            }
        }
        if let Wanted::Among(names) = wanted {
            let known = |heading: &str| names.iter().any(|name| wanted.fits(name, heading));
            if let Some(heading) = self.headings().find(|heading| !known(heading)) {
                let names = quoted_list(names.iter().map(|aliases| first_name(aliases)));
                let message = format!("is not a parameter; remove it, or name it one of {names}");
                return Err(refuse(message).in_column(heading));
            }
            columns.sort_by_key(|it| it.position);
        }
        Ok(columns)
    }

    pub fn matching(&self, aliases: &str, wanted: Wanted) -> impl Iterator<Item = Column> {
        let fitting = self.cells.iter().enumerate().filter(move |(_, c)| wanted.fits(aliases, c));
        fitting.map(move |(position, heading)| Column::new(first_name(aliases), heading, position))
    }

    /// The first rows below it.
    pub fn first_rows(&self, text: &str) -> Vec<Vec<String>> {
        let (mut records, mut rows) = (Records::new(text, self.separator), Vec::new());
        while rows.len() < ROWS_SEARCHED
            && let Some(row) = records.advance()
        {
            rows.extend((row > self.row).then(|| records.cells().map(str::to_owned).collect()));
        }
        rows
    }

    pub fn headings(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

impl Wanted<'_> {
    pub fn fits(self, aliases: &str, heading: &str) -> bool {
        // A parameter's text is handed on as it is, so a unit in its heading would be lost.
        let bare = split_unit(heading).filter(|_| matches!(self, Self::All(_)));
        aliases.split('|').any(|alias| {
            same_name(alias, heading) || bare.is_some_and(|(name, _)| same_name(alias, name))
        })
    }
}

pub(crate) fn first_name(aliases: &str) -> &str {
    aliases.split_once('|').map_or(aliases, |(first, _)| first)
}

fn unit_in(heading: &str) -> Option<String> {
    let words = words_of(heading);
    let is_unit = |word: &&String| {
        is_among(word, "seconds secs minutes mins hours hrs days")
            || (words.len() > 1 && is_among(word, "ms s sec min h hr") && !heading.contains('\''))
    };
    let last = words
        .last()
        .filter(is_unit)
        .filter(|_| !words.iter().any(|it| it == "per") && heading.ends_with(char::is_alphabetic));
    split_unit(heading).map(|(_, unit)| unit.to_owned()).or(last.cloned())
}

fn split_unit(heading: &str) -> Option<(&str, &str)> {
    let (name, unit) = heading.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    Some((name.trim_end(), unit.trim()))
}
