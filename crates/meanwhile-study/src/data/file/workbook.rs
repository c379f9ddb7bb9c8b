//! The sheets of an `.xlsx` or `.ods` file, each as CSV text and the types of its cells.

use std::io::{self, Cursor, Read};
use std::panic::catch_unwind;
use std::path::Path;

use calamine::{Data, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::kind::Kind;
use super::ods;
use super::sheet::{Cell, Room, Sheet, Trouble};
use super::text::{MAX_BYTES, Text, same_name};
use crate::data::error::{quoted, quoted_list};
use crate::data::{DataError, DataErrorKind};

/// A spreadsheet keeps a time as a date in its first year.
const LAST_TIME: f64 = 366.0;
const BINARY: &str = "is a binary workbook (.xlsb); save it as .xlsx, .ods or CSV";
const LOCKED: &str = "is a workbook with a password; save a copy that has none";

/// The name and the text of the sheet that is `wanted`, or else of each visible one that has a cell.
pub(crate) fn sheets(
    path: &Path,
    bytes: &[u8],
    wanted: Option<&str>,
) -> Result<Vec<(String, Text)>, DataError> {
    let read = catch_unwind(|| read(bytes, wanted));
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
        Err(Trouble::Unreadable(why)) => (DataErrorKind::Encoding, why.to_owned()),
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

fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<(String, Text)>, Trouble> {
    let ([content, styles], room) = (unpack(bytes)?, &mut Room(MAX_BYTES as usize));
    let sheets = match content.is_empty() {
        true => xlsx_sheets(bytes, wanted, room)?,
        false => choose(ods::sheets(&content, &styles, room)?, wanted)?,
    };
    let mut texts = Vec::new();
    for sheet in sheets {
        texts.push((sheet.name.clone(), sheet.text(room)?));
    }
    texts.retain(|(_, text)| !text.content.is_empty());
    Ok(texts)
}

fn choose(mut sheets: Vec<Sheet>, wanted: Option<&str>) -> Result<Vec<Sheet>, Trouble> {
    let Some(wanted) = wanted else {
        sheets.retain(|it| !it.is_hidden);
        return Ok(sheets);
    };
    let exact = sheets.iter().position(|it| it.name == wanted);
    match exact.or_else(|| sheets.iter().position(|it| same_name(&it.name, wanted))) {
        Some(found) => Ok(vec![sheets.swap_remove(found)]),
        None => Err(Trouble::NoSuchSheet(sheets.into_iter().map(|it| it.name).collect())),
    }
}

/// Unpacks it all, since an archive can lie about its sizes. Returns the content and the styles of an
/// `.ods` file, which are empty for any other.
fn unpack(bytes: &[u8]) -> Result<[Vec<u8>; 2], Trouble> {
    const KEPT: [&str; 3] = ["content.xml", "styles.xml", "META-INF/manifest.xml"];
    let (mut archive, mut room) = (ZipArchive::new(Cursor::new(bytes))?, MAX_BYTES + 1);
    if archive.index_for_name("xl/workbook.bin").is_some() {
        return Err(Trouble::Unreadable(BINARY));
    }
    let (places, mut kept) =
        (KEPT.map(|name| archive.index_for_name(name)), [vec![], vec![], vec![]]);
    for index in 0..archive.len() {
        let into: &mut dyn io::Write = match places.iter().position(|it| *it == Some(index)) {
            Some(place) => &mut kept[place],
            None => &mut io::sink(),
        };
        room -= io::copy(&mut archive.by_index(index)?.take(room), into)?;
        if room == 0 {
            return Err(Trouble::TooLarge);
        }
    }
    let [content, styles, manifest] = kept;
    if String::from_utf8_lossy(&manifest).contains(":encryption-data") {
        return Err(Trouble::Unreadable(LOCKED));
    }
    Ok([content, styles])
}

fn xlsx_sheets(bytes: &[u8], wanted: Option<&str>, room: &mut Room) -> Result<Vec<Sheet>, Trouble> {
    let mut book = Xlsx::new(Cursor::new(bytes))?;
    let tables = book.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    let tables =
        tables.map(|it| Sheet::named(it.name.clone(), it.visible != SheetVisible::Visible));
    let mut sheets = choose(tables.collect(), wanted)?;
    for sheet in &mut sheets {
        let merged = book.merge_cells_by_sheet_name(&sheet.name)?;
        sheet.merged = merged.iter().map(|it| [it.start, it.end]).collect();
        let mut cells = book.worksheet_cells_reader(&sheet.name)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            sheet.put(cell.pos, xlsx_cell(cell.value.into(), cell.formula.is_some()), room)?;
        }
    }
    Ok(sheets)
}

fn xlsx_cell(value: Data, is_formula: bool) -> Cell {
    match value {
        Data::Empty if is_formula => Cell::unworked(),
        Data::Float(number) => Cell::number(number),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < LAST_TIME => {
            Cell::time(time.as_f64() * 86_400.0, time.is_duration())
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let minutes = f64::from(hour) * 60.0 + f64::from(minute);
            let seconds = minutes * 60.0 + f64::from(second) + f64::from(milli) / 1e3;
            Cell::date(format!("{year:04}-{month:02}-{day:02}"), seconds)
        }
        Data::Error(error) => Cell(Kind::Error, error.to_string()),
        value => Cell(Kind::Text, value.to_string()),
    }
}
