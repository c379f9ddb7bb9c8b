//! Tables whose columns are parameters, and whose cells go to a command-line parser as text.

use std::borrow::Cow;
use std::path::Path;

use super::header::{Header, Wanted};
use super::shapes::check_upright;
use crate::data::file::source::read_text;
use crate::data::file::text;
use crate::data::{DataError, Format, Row, Table};

impl Table {
    /// Reads a table whose header has one or more of the `known` names, and no others.
    pub(crate) fn read_parameters(
        path: &Path,
        known: &[&str],
        format: &Format,
    ) -> Result<Self, DataError> {
        Self::parse_parameters(path, &text::load(path)?, known, format)
    }

    /// Like [`Self::read_parameters`], for a file's contents.
    pub(crate) fn parse_parameters(
        name: &Path,
        contents: &[u8],
        known: &[&str],
        format: &Format,
    ) -> Result<Self, DataError> {
        read_text((name, contents), format, &|path, text| {
            let wanted = Wanted::Among(known);
            let mut header = Header::find(path, &text.content, wanted)?;
            check_upright(path, &text.content, &header, known)?;
            header.allow_for_row_names(path, &text.content)?;
            header.allow_for_index(&text.content, known, "scenario");
            let columns = header.columns(path, text, wanted)?;
            let count = columns.len();
            let table = Self::with_columns(path, text, (&header, columns, count), wanted, format)?;
            table.check_values().map(|()| table)
        })
    }

    /// A blank parameter keeps its default, so an error cell must not pass for a blank.
    pub(super) fn check_values(&self) -> Result<(), DataError> {
        self.rows().try_for_each(|row| (0..self.asked_for).try_for_each(|it| row.check_value(it)))
    }

    /// The parameters that the file has, in its order, spelt as they were in `known`.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }
}

impl<'a> Row<'a> {
    /// Whether the cell is a word such as "Total".
    pub(crate) fn marks_total(&self, column: &str) -> bool {
        self.text(column).is_ok_and(super::layout::is_total_label)
    }

    /// The cell's text, with a number rewritten as Rust parses it: `1.234,5` becomes `1234.5`.
    pub(crate) fn normalised(&self, column: &str) -> Result<Cow<'a, str>, DataError> {
        let index = self.table.column(column)?;
        match self.numerals(index).normalise(self.cell(index)) {
            Ok(Some(number)) => Ok(number),
            Ok(None) => self.text(column).map(Cow::Borrowed),
            Err(fault) => Err(self.blame(index, fault)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(file: &str) -> Result<Vec<String>, DataError> {
        let known = ["servers", "mean-service", "rule"];
        let table =
            Table::parse_parameters("s.csv".as_ref(), file.as_bytes(), &known, &Format::new())?;
        let settings = table.rows().flat_map(|row| {
            table.parameters().map(move |name| Ok(format!("{name}={}", row.normalised(name)?)))
        });
        settings.collect()
    }

    #[test]
    fn cells_come_back_as_a_command_line_would_have_them() {
        let file =
            "Servers\n\nRule;Mean Service; SERVERS\na,b;0,5;1.000\n;1,250;18446744073709551615";
        let expected = "rule=a,b mean-service=0.5 servers=1000 \
                        rule= mean-service=1.250 servers=18446744073709551615";
        assert_eq!(read(file).unwrap().join(" "), expected);
    }

    #[test]
    fn no_column_is_ignored() {
        let error = read("servers,mean-servce\n1,2").unwrap_err();
        assert_eq!((error.row(), error.column()), (Some(1), Some("mean-servce")));
        assert!(error.to_string().contains("\"mean-service\""), "{error}");
        assert_eq!(read("a,b\n1,2").unwrap_err().column(), Some("a"));
        assert_eq!(read("servers,,rule\n1,2,x").unwrap_err().row(), Some(2));
        assert_eq!(read("servers,rule (h)\n1,2").unwrap_err().column(), Some("rule (h)"));
    }

    #[test]
    fn an_unsettled_decimal_mark_is_refused() {
        assert_eq!(read("servers;rule\n1.000;x").unwrap_err().column(), Some("servers"));
    }
}
