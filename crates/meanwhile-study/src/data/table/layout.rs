//! Keeping the cells of each row, and refusing rows that do not fit the header.

use std::path::Path;

use super::header::{Column, Header, Wanted};
use crate::data::cell::number::is_number;
use crate::data::error::quoted;
use crate::data::file::kind::Kind;
use crate::data::file::records::Records;
use crate::data::file::text::{MAX_ROWS, Text, same_name};
use crate::data::{DataError, DataErrorKind};

const TOTAL_LABELS: [&str; 6] = ["total", "totals", "subtotal", "grand total", "sum", "summe"];

pub(crate) fn is_total_label(cell: &str) -> bool {
    TOTAL_LABELS.iter().any(|label| same_name(label, cell.trim_end_matches(':')))
}

/// The kept cells, row after row in one string, which keeps a long log small.
#[derive(Clone, Default)]
pub(crate) struct Cells {
    text: String,
    bounds: Vec<usize>,
    kinds: Vec<Kind>,
    width: usize,
    pub row_numbers: Vec<usize>,
    /// For each row, a bit for each of the file's first columns in which it differs from the row above.
    pub changes: Vec<u32>,
    /// The rows that have a word for a total in a column that is not read.
    pub labelled: Vec<usize>,
}

impl Cells {
    fn new(width: usize) -> Self {
        Self { bounds: vec![0], width, ..Self::default() }
    }

    fn push(&mut self, cell: &str, kind: Kind) {
        self.text += cell;
        self.bounds.push(self.text.len());
        self.kinds.push(kind);
    }

    pub fn kind(&self, row: usize, column: usize) -> Kind {
        self.kinds[row * self.width + column]
    }

    pub fn get(&self, row: usize, column: usize) -> &str {
        let cell = row * self.width + column;
        &self.text[self.bounds[cell]..self.bounds[cell + 1]]
    }

    pub fn only(&self, is_kept: &dyn Fn(usize) -> bool) -> Self {
        let (mut kept, mut changes) = (Self::new(self.width), 0);
        for row in 0..self.row_numbers.len() {
            changes |= self.changes[row];
            if is_kept(row) {
                kept.row_numbers.push(self.row_numbers[row]);
                kept.changes.push(std::mem::take(&mut changes));
                (0..self.width).for_each(|it| kept.push(self.get(row, it), self.kind(row, it)));
            }
        }
        kept
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.row_numbers.len()).map(move |row| self.get(row, column))
    }
}

/// The shape that every row must fit, so that none is lost or misread.
pub(crate) struct Layout<'a> {
    pub path: &'a Path,
    pub header: &'a Header,
    pub columns: &'a [Column],
    pub wanted: Wanted<'a>,
}

impl Layout<'_> {
    pub fn read(&self, text: &Text) -> Result<Cells, DataError> {
        let mut cells = Cells::new(self.columns.len());
        let mut above = vec![String::new(); self.header.cells.len().min(32)];
        let mut records = Records::new(&text.content, self.header.separator);
        while let Some(row) = records.advance() {
            self.check(&records, row).map_err(|error| error.in_row(row))?;
            if row <= self.header.row {
                continue;
            }
            if cells.row_numbers.len() == MAX_ROWS {
                let message = format!("has more than the limit of {MAX_ROWS} rows; split it");
                return Err(DataError::new(DataErrorKind::TooLarge, self.path, message));
            }
            let is_label = |(at, cell): (usize, &str)| {
                // The first test is for speed.
                cell.starts_with(['T', 't', 'S', 's', 'G', 'g'])
                    && is_total_label(cell)
                    && self.columns.iter().all(|it| it.position != at || it.name.is_empty())
            };
            cells
                .labelled
                .extend(records.filled().any(is_label).then_some(cells.row_numbers.len()));
            cells.row_numbers.push(row);
            let mut changes = 0;
            for (position, (above, cell)) in above.iter_mut().zip(records.cells()).enumerate() {
                if above != cell {
                    changes |= 1 << position;
                    above.replace_range(.., cell);
                }
            }
            cells.changes.push(changes);
            for column in self.columns {
                let is_own = |at: &usize| text.kind(row, *at) != Some(Kind::Merged);
                let position = (0..=column.position).rfind(is_own).unwrap_or(0);
                let cell = records.cell(position);
                cells.push(cell, text.kind(row, position).unwrap_or_else(|| Kind::of_text(cell)));
            }
        }
        if cells.row_numbers.is_empty() {
            let message = "has no rows of data below this header; add at least one";
            let error = DataError::new(DataErrorKind::Empty, self.path, message);
            return Err(error.in_row(self.header.row));
        }
        Ok(cells)
    }

    fn check(&self, record: &Records, row: usize) -> Result<(), DataError> {
        let refuse =
            |message: String| Err(DataError::new(DataErrorKind::Layout, self.path, message));
        if let Some(position) = record.open_quote() {
            return refuse(format!(
                "cell {} opens a quote (\") that is not closed where the cell ends; close or remove it",
                position + 1
            ));
        }
        let Some((first_position, first)) = record.filled().next() else { return Ok(()) };
        if row <= self.header.row {
            let is_data = row < self.header.row
                && first.starts_with(|c: char| c.is_ascii_digit())
                && record.filled().count() == self.header.headings().count()
                && self.columns.iter().any(|column| is_number(record.cell(column.position)));
            if is_data {
                let header = self.header.row;
                return refuse(format!(
                    "looks like data, but is above the header in row {header}; move or delete it"
                ));
            }
            return Ok(());
        }
        // A spreadsheet pads its header to cover notes at the side; a split cell overruns it.
        let strict =
            record.width() > self.header.cells.len() || matches!(self.wanted, Wanted::Among(_));
        let unnamed = |position: usize| {
            self.header.cells.get(position).is_none_or(String::is_empty)
                && !(position == 0 && self.header.has_index)
        };
        if strict && let Some((position, cell)) = record.filled().find(|&(at, _)| unnamed(at)) {
            return refuse(format!(
                "cell {} ({}) has no heading; give its column a name, or put quotes around any \
                 value in this row that contains {:?}",
                position + 1,
                quoted(cell),
                char::from(self.header.separator),
            ));
        }
        let is_read = |it: &Column| !["", "date"].contains(&&*it.name);
        if is_total_label(first)
            && !self.columns.iter().any(|it| it.position == first_position && is_read(it))
        {
            return refuse(format!(
                "starts with {}, so it looks like a total of other rows; delete the row, or \
                 reword that cell if it is data",
                quoted(first)
            ));
        }
        Ok(())
    }
}
