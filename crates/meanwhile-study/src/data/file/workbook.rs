//! The sheets of an `.xlsx` or `.ods` file as CSV text, so that one reader judges both.

use std::io::{self, Cursor, Read};
use std::panic::catch_unwind;
use std::path::Path;

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xlsx};
use jiff::SignedDuration;
use quick_xml::events::Event;
use zip::ZipArchive;

use super::text::{MAX_BYTES, NO_STORED_VALUE, same_name};
use crate::data::error::{quoted, quoted_list};
use crate::data::format::DecimalMark;
use crate::data::{DataError, DataErrorKind};

/// A spreadsheet keeps a time as a date in its first year.
const LAST_TIME: f64 = 366.0;
/// The most cells, blanks among them, that the sheets of an `.ods` file may cover.
const MOST_CELLS: u64 = 8 << 20;

enum Trouble {
    Damaged(String),
    TooLarge,
    NoSuchSheet(Vec<String>),
}

impl<E: std::error::Error> From<E> for Trouble {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// The name and the text of the sheet that is `wanted`, or else of each visible one that has a cell.
pub(crate) fn sheets(
    path: &Path,
    bytes: &[u8],
    wanted: Option<&str>,
    mark: Option<DecimalMark>,
) -> Result<Vec<(String, String)>, DataError> {
    let read = catch_unwind(|| read(bytes, wanted, mark == Some(DecimalMark::Comma)));
    let (kind, message) = match read
        .unwrap_or_else(|_| Err(Trouble::Damaged("it is damaged".into())))
    {
        Ok(sheets) if sheets.is_empty() => {
            (DataErrorKind::Empty, "has no cells to read; fill in a sheet".to_owned())
        }
        Ok(sheets) => return Ok(sheets),
        Err(Trouble::Damaged(why)) => (
            DataErrorKind::Encoding,
            format!(
                "is a zip archive, but no workbook that can be read ({}); save it as .xlsx, .ods or CSV",
                quoted(&why)
            ),
        ),
        Err(Trouble::TooLarge) => (
            DataErrorKind::TooLarge,
            format!(
                "unpacks to more than the limit of {} MiB; remove the sheets and stray cells that are not needed, or save the table as CSV",
                MAX_BYTES >> 20
            ),
        ),
        Err(Trouble::NoSuchSheet(names)) => (
            DataErrorKind::Header,
            format!(
                "has no sheet {}; name one of {}",
                quoted(wanted.unwrap_or_default()),
                quoted_list(names.iter().map(String::as_str))
            ),
        ),
    };
    Err(DataError::new(kind, path, message))
}

fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    has_comma: bool,
) -> Result<Vec<(String, String)>, Trouble> {
    let is_ods = check_size(bytes)?;
    let (mut sheets, mut room) = (Vec::new(), MAX_BYTES as usize);
    if is_ods {
        let mut book = Ods::new(Cursor::new(bytes))?;
        for name in choose(book.sheets_metadata(), wanted)? {
            let (range, mut grid) = (book.worksheet_range(&name)?, Grid::new(has_comma, &mut room));
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, cell) in range.used_cells() {
                grid.put((top + row as u32, left + column as u32), cell)?;
            }
            sheets.push((name, grid.text()?));
        }
    } else {
        let mut book = Xlsx::new(Cursor::new(bytes))?;
        for name in choose(book.sheets_metadata(), wanted)? {
            let (mut cells, mut grid) =
                (book.worksheet_cells_reader(&name)?, Grid::new(has_comma, &mut room));
            while let Some(cell) = cells.next_cell_with_formula_metadata()? {
                let value = match (cell.value, cell.formula) {
                    (DataRef::Empty, Some(_)) => Data::String(NO_STORED_VALUE.into()),
                    (value, _) => value.into(),
                };
                grid.put(cell.pos, &value)?;
            }
            sheets.push((name, grid.text()?));
        }
    }
    sheets.retain(|(_, text)| !text.is_empty());
    Ok(sheets)
}

fn choose(sheets: &[calamine::Sheet], wanted: Option<&str>) -> Result<Vec<String>, Trouble> {
    let tables = || sheets.iter().filter(|it| it.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        return Ok(tables()
            .filter(|it| it.visible == SheetVisible::Visible)
            .map(|it| it.name.clone())
            .collect());
    };
    let found = tables()
        .find(|it| it.name == wanted)
        .or_else(|| tables().find(|it| same_name(&it.name, wanted)));
    found
        .map(|it| vec![it.name.clone()])
        .ok_or_else(|| Trouble::NoSuchSheet(tables().map(|it| it.name.clone()).collect()))
}

/// Unpacks it all, since an archive can lie about its sizes. Returns whether it is an `.ods` file.
fn check_size(bytes: &[u8]) -> Result<bool, Trouble> {
    let (mut archive, mut room, mut is_ods) =
        (ZipArchive::new(Cursor::new(bytes))?, MAX_BYTES + 1, false);
    let content = archive.index_for_name("content.xml");
    for index in 0..archive.len() {
        let (mut part, mut xml) = (archive.by_index(index)?.take(room), Vec::new());
        let into: &mut dyn io::Write =
            if content == Some(index) { &mut xml } else { &mut io::sink() };
        room -= io::copy(&mut part, into)?;
        if room == 0 {
            return Err(Trouble::TooLarge);
        }
        is_ods |= !xml.is_empty();
        check_repeats(&xml)?;
    }
    Ok(is_ods)
}

/// A few bytes of an `.ods` file can repeat a cell, or a space, millions of times.
fn check_repeats(xml: &[u8]) -> Result<(), Trouble> {
    let mut reader = quick_xml::Reader::from_reader(xml);
    let (mut row, mut rows, mut column, mut columns) = (0_u64, 1_u64, 0_u64, 1_u64);
    let (mut extent, mut earlier, mut text) = ((0, 0), 0, 0_u64);
    loop {
        let before = reader.buffer_position();
        let (event, mut length) = (reader.read_event()?, 0);
        match &event {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) => {
                let value = |name: &str| tag.try_get_attribute(name).ok().flatten();
                let count = |name| {
                    value(name).and_then(|it| it.value.parse::<u32>().ok()).map_or(1, u64::from)
                };
                match tag.name().as_ref() {
                    "table:table" => {
                        (earlier, extent, row) = (earlier + extent.0 * extent.1, (0, 0), 0)
                    }
                    "table:table-row" => {
                        rows = count("table:number-rows-repeated");
                        (row, column) = (row + rows, 0);
                    }
                    "table:table-cell" | "table:covered-table-cell" => {
                        columns = count("table:number-columns-repeated");
                        column += columns;
                        let is_filled = tag.attributes().flatten().any(|it| {
                            it.key.as_ref().contains("value") || it.key.as_ref().contains("formula")
                        });
                        if is_filled {
                            extent = (row, column.max(extent.1));
                            length =
                                (reader.buffer_position() - before) * u64::from(rows * columns > 1);
                        }
                    }
                    "text:s" => length = count("text:c"),
                    _ => {}
                }
            }
            _ => length = reader.buffer_position() - before,
        }
        let is_indent = length < 64 && matches!(&event, Event::Text(it) if it.trim().is_empty());
        if !is_indent && !matches!(event, Event::End(_)) {
            text = text.saturating_add(length.saturating_mul(rows).saturating_mul(columns));
        }
        if text > MAX_BYTES
            || extent.0.saturating_mul(extent.1).saturating_add(earlier) > MOST_CELLS
        {
            return Err(Trouble::TooLarge);
        }
    }
}

/// A sheet's cells, which come row by row.
struct Grid<'a> {
    text: String,
    /// The end of each finished row in `text`, and how many commas it has.
    rows: Vec<(usize, u32)>,
    commas: u32,
    /// The first column that is free in the present row.
    free: u32,
    has_comma: bool,
    /// How many more bytes the workbook may come to.
    room: &'a mut usize,
}

impl<'a> Grid<'a> {
    fn new(has_comma: bool, room: &'a mut usize) -> Self {
        Self { text: String::new(), rows: Vec::new(), commas: 0, free: 0, has_comma, room }
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Trouble> {
        *self.room = self.room.checked_sub(bytes).ok_or(Trouble::TooLarge)?;
        Ok(())
    }

    fn put(&mut self, (row, column): (u32, u32), cell: &Data) -> Result<(), Trouble> {
        let cell = self.cell_text(cell);
        if cell.is_empty() {
            return Ok(());
        } else if (row as usize, column) < (self.rows.len(), self.free) {
            return Err(Trouble::Damaged("its cells are out of order".into()));
        } else if row as usize > super::text::MAX_ROWS {
            return Err(Trouble::TooLarge);
        }
        while self.rows.len() < row as usize {
            self.rows.push((self.text.len(), std::mem::take(&mut self.commas)));
        }
        self.spend(cell.len() + (column - self.commas) as usize)?;
        self.text.extend((self.commas..column).map(|_| ','));
        (self.commas, self.free) = (column, column.saturating_add(1));
        match cell.contains([',', ';', '|', '\t', '"', '\n', '\r']) {
            true => self.text += &format!("\"{}\"", cell.replace('"', "\"\"").replace('\r', "")),
            false => self.text += &cell,
        }
        Ok(())
    }

    fn cell_text(&self, cell: &Data) -> String {
        match cell {
            Data::Float(number) => {
                // A spreadsheet shows 15 digits, and 1.234 could be taken for thousands.
                let mut text =
                    format!("{number:.14e}").parse::<f64>().unwrap_or(*number).to_string();
                text.extend(text.split_once('.').filter(|it| it.1.len() == 3).map(|_| '0'));
                if self.has_comma { text.replace('.', ",") } else { text }
            }
            Data::DateTime(time) if time.is_duration() || time.as_f64() < LAST_TIME => {
                clock_text(time.as_f64() * 86_400.0)
            }
            Data::DateTime(time) => match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, 0) => format!("{year:04}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, milli) => {
                    format!(
                        "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}"
                    )
                }
            },
            Data::DurationIso(text) => text
                .parse::<SignedDuration>()
                .map_or_else(|_| text.clone(), |it| clock_text(it.as_secs_f64())),
            cell => cell.to_string(),
        }
    }

    /// Every row has the same width, as when a spreadsheet saves CSV.
    fn text(mut self) -> Result<String, Trouble> {
        self.rows.push((self.text.len(), self.commas));
        let most = self.rows.iter().map(|(_, commas)| *commas).max().unwrap_or(0);
        let (mut all, mut start) = (String::new(), 0);
        for (end, commas) in std::mem::take(&mut self.rows)
            .into_iter()
            .filter(|_| !self.text.is_empty())
            .collect::<Vec<_>>()
        {
            let padding = if start == end { 0 } else { (most - commas) as usize };
            self.spend(padding + 1)?;
            all.extend([&self.text[start..end], &",".repeat(padding), "\n"]);
            start = end;
        }
        Ok(all)
    }
}

/// To the millisecond, which is all that a spreadsheet's fraction of a day is good for.
fn clock_text(seconds: f64) -> String {
    let (sign, millis) =
        (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e3).round() as u64);
    let fraction =
        if millis % 1_000 == 0 { String::new() } else { format!(".{:03}", millis % 1_000) };
    format!(
        "{sign}{:02}:{:02}:{:02}{fraction}",
        millis / 3_600_000,
        millis / 60_000 % 60,
        millis / 1_000 % 60
    )
}
