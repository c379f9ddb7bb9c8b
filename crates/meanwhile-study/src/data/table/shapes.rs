//! Tables whose header is not simply over their values: there is none, or there is an index, or it goes
//! down the side.

use std::path::Path;

use super::header::{Header, Wanted};
use crate::data::cell::length::is_length;
use crate::data::cell::moment::Moment;
use crate::data::cell::number::is_number;
use crate::data::error::quoted;
use crate::data::file::records::Records;
use crate::data::file::text::{is_missing, trim};
use crate::data::{DataError, DataErrorKind, Format};
use meanwhile::reading::is_digits;

fn is_spoilt(value: &str) -> bool {
    match value.strip_prefix('#') {
        Some(rest) => rest.ends_with(['!', '?']) && !rest.contains(' '),
        None => value.contains(char::is_numeric) || value.parse::<f64>().is_ok(),
    }
}

impl Header {
    /// If the file is one column of values. With no heading of its own, that is `name`, and with one it
    /// needs `takes_heading`.
    pub fn of_lone_column(
        (path, text): (&Path, &str),
        (name, takes_heading): (&str, bool),
        format: &Format,
    ) -> Result<Option<Self>, DataError> {
        let lines =
            text.lines().map(|line| trim(line).trim_end_matches([';', ',']).trim_matches('"'));
        let lines =
            lines.zip(1..).filter(|(line, _)| !line.is_empty()).take(200).collect::<Vec<_>>();
        let is_value =
            |cell: &str| is_number(cell) || is_length(cell) || Moment::parse(cell).is_some();
        let Some(first) = lines.iter().position(|(line, _)| is_value(line)) else {
            return Ok(None);
        };
        let (mut above, values) = lines.split_at(first);
        // A first value that is missing or mistyped must not pass for the heading, and that for a title.
        while let [rest @ .., (line, _)] = above
            && (is_missing(line)
                || (rest.last().is_some_and(|it| !it.0.starts_with('#')) && is_spoilt(line)))
        {
            above = rest;
        }
        let heading = above.iter().rfind(|(line, _)| !line.starts_with('#')).map(|(line, _)| *line);
        let is_wide = |line: &str| line.contains([',', ';', '\t', '|']);
        if heading.is_some_and(|it| !takes_heading || is_wide(it))
            || values.iter().any(|(line, _)| is_wide(line) && !is_value(line))
        {
            return Ok(None);
        }
        let is_pair = |(line, _): &(&str, usize)| is_number(line) && line.contains(',');
        if heading.is_none() && format.mark.is_none() && values.iter().all(is_pair) {
            let message = format!(
                "{} could be one number or two cells; add a header row, or set the format to decimal-comma",
                quoted(values[0].0)
            );
            return Err(DataError::new(DataErrorKind::Ambiguous, path, message).in_row(values[0].1));
        }
        if heading.is_none()
            && values[0].0 == "0"
            && values.len() > 3
            && values[1..].iter().all(|it| it.0.contains('.'))
        {
            let message = "could be a value, or the heading that pandas gives a nameless column; write 0.0, or a name";
            return Err(DataError::new(DataErrorKind::Ambiguous, path, message).in_row(values[0].1));
        }
        let ends_in_commas =
            text.lines().nth(values[0].1 - 1).is_some_and(|it| trim(it).ends_with(','));
        let (separator, row) =
            (if ends_in_commas { b',' } else { b';' }, above.last().map_or(0, |it| it.1));
        let cells = vec![heading.unwrap_or(name).to_owned(), String::new()];
        Ok(Some(Self { separator, row, cells, has_index: false }))
    }

    /// R's `write.table` puts each row's name first, and no heading over it.
    pub fn allow_for_row_names(&mut self, path: &Path, text: &str) -> Result<(), DataError> {
        let (mut records, mut count) = (Records::new(text, self.separator), 0);
        let (mut is_quoted, mut is_counted) = (true, self.separator == b'\t');
        while count < 100
            && let Some(row) = records.advance()
        {
            if row >= self.row {
                let source = records.source();
                is_quoted &=
                    source.starts_with('"') && !source.ends_with(char::from(self.separator));
            }
            if row > self.row {
                count += 1;
                if records.width() != self.cells.len() + 1 {
                    return Ok(());
                }
                is_counted &= records.cell(0) == count.to_string();
            }
        }
        if is_quoted && count > 0 {
            self.cells.insert(0, String::new());
        } else if is_counted && count > 1 {
            let message = "has one cell fewer than the rows below, whose first only counts them; give that \
                           column a heading, or remove the tab at the end of each row";
            return Err(DataError::new(DataErrorKind::Layout, path, message).in_row(self.row));
        }
        Ok(())
    }

    /// In a table of parameters, whose rows may be named in a column called `names`.
    pub fn allow_for_index(&mut self, text: &str, known: &[&str], names: &str) {
        let (first, is_known) = (&*self.cells[0], |cell: &str| {
            known.iter().any(|it| Wanted::Among(known).fits(it, cell))
        });
        if is_known(first) || !["", "Unnamed: 0", "X", "...1", "V1", "index"].contains(&first) {
            return;
        }
        let rows = self.first_rows(text);
        let numbers = rows.iter().map_while(|row| row[0].parse::<u64>().ok()).collect::<Vec<_>>();
        let has_names = self.cells.iter().any(|cell| Wanted::Among(known).fits(names, cell));
        // Other numbers with no heading may be a parameter that has lost its own.
        if numbers.len() == rows.len() && (numbers.iter().any(|it| *it <= 1) || !first.is_empty()) {
            (self.cells[0], self.has_index) = (String::new(), true);
        } else if is_known(names)
            && !has_names
            && !rows
                .iter()
                .any(|row| is_missing(&row[0]) || is_digits(&row[0]) || is_number(&row[0]))
        {
            self.cells[0] = names.to_owned();
        }
    }
}

/// Refuses a table of parameters that has one in each row.
pub(crate) fn check_upright(
    path: &Path,
    text: &str,
    header: &Header,
    known: &[&str],
) -> Result<(), DataError> {
    let is_known = |cell: &str| known.iter().any(|name| Wanted::Among(known).fits(name, cell));
    let mut records = Records::new(text, header.separator);
    while let Some(row) = records.advance() {
        let across = records.filled().skip(1);
        if row == header.row
            && is_known(records.cell(0))
            && records.filled().count() > 1
            && !across.into_iter().any(|(_, cell)| is_known(cell))
        {
            let is_below = header.first_rows(text).iter().any(|row| is_known(&row[0]));
            if is_below || records.filled().skip(1).all(|(_, cell)| is_number(cell)) {
                let message = "has its parameters down the first column; turn the table round, so that \
                               parameters go across and each row is a scenario";
                return Err(DataError::new(DataErrorKind::Layout, path, message).in_row(row));
            }
        }
    }
    Ok(())
}
