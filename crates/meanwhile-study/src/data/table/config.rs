//! Parameters from a file: TOML, or a sheet with a name and a value in each row.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::header::{Column, Header, Wanted};
use crate::data::file::kind::Kind;
use crate::data::file::records::Records;
use crate::data::file::source::read_text;
use crate::data::file::text;
use crate::data::file::text::same_name;
use crate::data::{DataError, DataErrorKind, Format, Table};

/// One name, and its values as they would be typed.
#[doc(hidden)]
#[derive(Debug)]
pub struct Setting {
    pub name: String,
    pub values: Vec<String>,
    /// The same as a number, or why a sheet leaves that in doubt.
    pub number: Option<Result<String, DataError>>,
    /// Whether a workbook has the value as a duration, which its text cannot tell from a time of day.
    pub is_duration: bool,
    /// What a sheet's column of units says, if it has one.
    pub unit: String,
    /// Its line or row.
    pub row: usize,
}

/// `known` are the names to look for, in telling how a sheet is laid out.
pub fn read_config(path: &Path, known: &[&str]) -> Result<Vec<Setting>, DataError> {
    parse_config(path, &text::load(path)?, known)
}

/// Like [`read_config`], for a file's contents.
pub fn parse_config(path: &Path, bytes: &[u8], known: &[&str]) -> Result<Vec<Setting>, DataError> {
    let has_type = |any: &[&str]| {
        path.extension().is_some_and(|it| any.iter().any(|end| it.eq_ignore_ascii_case(end)))
    };
    read_text((path, bytes), &Format::new(), &|path, text| match from_toml(path, &text.content) {
        parsed if has_type(&["toml"]) || (parsed.is_ok() && !has_type(&["csv", "tsv"])) => parsed,
        _ => from_sheet(path, text, known),
    })
}

fn from_toml(path: &Path, text: &str) -> Result<Vec<Setting>, DataError> {
    let line = |offset: usize| text[..text.floor_char_boundary(offset)].matches('\n').count() + 1;
    let refuse =
        |offset, why: String| DataError::new(DataErrorKind::Value, path, why).in_row(line(offset));
    let table = DeTable::parse(text).map_err(|error| {
        let why =
            format!("{}; write each line like servers = 3 or name = \"text\"", error.message());
        refuse(error.span().map_or(0, |span| span.start), why)
    })?;
    let mut settings = Vec::new();
    for (name, value) in table.get_ref() {
        let items = match value.get_ref() {
            DeValue::Array(items) => &items[..],
            _ => std::slice::from_ref(value),
        };
        let mut values = Vec::new();
        for item in items {
            values.push(match item.get_ref() {
                DeValue::String(text) => text.to_string(),
                DeValue::Array(_) | DeValue::Table(_) => {
                    let why = format!(
                        "\"{}\" holds a table or a list of lists; give each parameter at the top",
                        name.get_ref()
                    );
                    return Err(refuse(name.span().start, why));
                }
                _ => text[item.span()].replace('_', ""),
            });
        }
        let row = line(name.span().start);
        settings.push(Setting {
            name: name.get_ref().to_string(),
            values,
            number: None,
            is_duration: false,
            unit: String::new(),
            row,
        });
    }
    Ok(settings)
}

fn from_sheet(path: &Path, text: &text::Text, known: &[&str]) -> Result<Vec<Setting>, DataError> {
    let wanted = Wanted::All(known);
    let mut header = Header::find(path, &text.content, wanted)?;
    let mut records = Records::new(&text.content, header.separator);
    let (mut name_at, mut value_at, mut units) = (None, None, None);
    let mut headings = Vec::new();
    header.row = 0;
    while let Some(row) = records.advance() {
        let find = |words: &[&str], from: usize| {
            let mut cells = records.filled().filter(|(at, _)| *at >= from);
            cells.find(|(_, cell)| words.iter().any(|word| same_name(word, cell))).map(|it| it.0)
        };
        // A first cell "value" may be a parameter's name, unless the row has a heading for names.
        let from = usize::from(find(&["parameter", "name"], 1).is_none());
        if let Some(at) = find(&["value", "values", "setting"], from).filter(|_| header.row == 0) {
            // "Setting" may head the names.
            let at = find(&["value", "values"], at).unwrap_or(at);
            (header.row, headings) = (row, records.cells().map(str::to_owned).collect());
            (value_at, units) = (Some(at), find(&["unit", "units"], 0));
        } else if let Some(at) = find(known, 0).filter(|at| value_at != Some(*at)) {
            name_at = Some(at);
            break;
        }
    }
    let name_at = name_at.or(value_at.map(|at| at.abs_diff(1))).unwrap_or(0);
    let value_at = value_at.unwrap_or(name_at + 1);
    if headings.is_empty() {
        headings = vec![String::new(); name_at];
        headings.extend(["parameter", "value"].map(str::to_owned));
    }
    header.cells = headings;
    let places = [("name", Some(name_at)), ("value", Some(value_at)), ("unit", units)];
    let column =
        |(name, at): (&str, Option<usize>)| Some(Column::new(name, &header.cells[at?], at?));
    let columns = places.into_iter().filter_map(column).collect();
    let table = Table::with_columns(path, text, (&header, columns, 2), wanted, &Format::new())?;
    if text.is_sheet
        && !table.cells.column(0).any(|cell| known.iter().any(|name| same_name(name, cell)))
    {
        return Err(DataError::new(
            DataErrorKind::Header,
            path,
            "names no parameter; put a name and its value in each row",
        ));
    }
    table.check_values()?;
    let mut settings = Vec::new();
    for row in table.rows() {
        let (name, value) =
            (row.text("name")?.to_owned(), row.text("value").map_err(DataError::without_format)?);
        let number = row.normalised("value").map(String::from).map_err(DataError::without_format);
        let values = (!value.is_empty()).then(|| value.to_owned()).into_iter().collect();
        let number = Some(number).filter(|_| !value.is_empty());
        let unit = units.map_or(Ok(""), |_| row.text("unit"))?.to_owned();
        let is_duration = row.kind(1) == Kind::Duration;
        settings.push(Setting { name, values, number, is_duration, unit, row: row.position() });
    }
    Ok(settings)
}
