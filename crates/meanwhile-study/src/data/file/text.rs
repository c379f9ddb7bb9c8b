//! From a file's bytes to text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::kind::Kind;
use crate::data::{DataError, DataErrorKind, Format};

pub(crate) const MAX_BYTES: u64 = 64 << 20;
pub(crate) const MAX_ROWS: usize = 5_000_000;
pub(crate) const MAX_LINE_BYTES: usize = 1 << 20;

pub(crate) const NAME_THE_ENCODING: &str =
    "save the file as CSV UTF-8, or set the format to its code page, such as windows-1252";

pub(crate) struct Text {
    /// The file's text, with `\n` for every line end.
    pub content: String,
    /// The file is in some code page, so letters outside ASCII may not be those that were meant.
    pub unknown_code_page: bool,
    /// It was made from a sheet, whose real numbers say nothing of those that were typed as text.
    pub is_sheet: bool,
    /// The row, position and kind of each of a sheet's cells that is not text, in order.
    pub kinds: Vec<((u32, u32), Kind)>,
}

impl Text {
    /// Rows count from 1, and positions from 0.
    pub fn kind(&self, row: usize, position: usize) -> Option<Kind> {
        let found = self.kinds.binary_search_by_key(&(row as u32, position as u32), |it| it.0);
        found.ok().map(|index| self.kinds[index].1)
    }
}

/// A path such as `log.xlsx#March`, as its file and its sheet.
pub fn file_and_sheet(path: &Path) -> (&Path, Option<&str>) {
    let text = path.to_str().unwrap_or_default();
    let lower = text.to_ascii_lowercase();
    let end = [".xlsx#", ".xlsm#", ".ods#"].iter().find_map(|it| Some(lower.find(it)? + it.len()));
    match end.filter(|_| !path.exists()) {
        Some(end) => (Path::new(&text[..end - 1]), Some(&text[end..])),
        None => (path, None),
    }
}

pub(crate) fn load(path: &Path) -> Result<Vec<u8>, DataError> {
    let failed = |error| {
        let message = format!("cannot be read: {error}; check the path and its permissions");
        DataError::new(DataErrorKind::Io, path, message)
    };
    let file = File::open(file_and_sheet(path).0).map_err(failed)?;
    check_size(path, file.metadata().map_or(0, |metadata| metadata.len()))?;
    // A pipe or a device states no size, so the read is bounded too.
    let mut bytes = Vec::new();
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

pub(crate) fn check_size(path: &Path, bytes: u64) -> Result<(), DataError> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    let message = format!(
        "is larger than the limit of {} MiB; remove the columns that are not needed, or split it",
        MAX_BYTES >> 20
    );
    Err(DataError::new(DataErrorKind::TooLarge, path, message))
}

pub(crate) fn decode(path: &Path, bytes: &[u8], format: &Format) -> Result<Text, DataError> {
    let refuse = |message: String| DataError::new(DataErrorKind::Encoding, path, message);
    if let Some(what) = foreign_format(bytes) {
        return Err(refuse(format!("is {what}; save the table as CSV UTF-8")));
    }
    let known = Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or(format.encoding)
        .or_else(|| unmarked_utf16(bytes))
        .or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8));
    // Windows code pages agree on digits, separators and the no-break space.
    let (decoded, encoding, malformed) = known.unwrap_or(WINDOWS_1252).decode(bytes);
    let content = decoded.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    for (line, row) in content.split('\n').zip(1..) {
        if malformed && line.contains(char::REPLACEMENT_CHARACTER) {
            let message = format!("is not valid {}; save the file as CSV UTF-8", encoding.name());
            return Err(refuse(message).in_row(row));
        }
        if line.len() > MAX_LINE_BYTES {
            let message = "is longer than the limit of 1 MiB; put each record on its own line";
            return Err(DataError::new(DataErrorKind::TooLarge, path, message).in_row(row));
        }
    }
    Ok(Text { content, unknown_code_page: known.is_none(), is_sheet: false, kinds: Vec::new() })
}

fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [b'P', b'K', 3, 4, ..] => {
            Some("a workbook, and this program was built without the feature `workbooks`")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("an old workbook (.xls), or one with a password"),
        [0x1f, 0x8b, ..] => Some("compressed with gzip"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("in UTF-32"),
        _ => None,
    }
}

/// Digits and separators in UTF-16 leave a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(2048);
    let mostly_zero = |half: usize| {
        pairs().filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count() * 2 > pairs().len()
    };
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find_map(|(i, e)| mostly_zero(i).then_some(e))
}

/// A cell without the padding, seen or unseen, that typing and exporting leave around it.
pub(crate) fn trim(cell: &str) -> &str {
    let padding = |c: char| {
        c.is_whitespace()
            || matches!(c, '\0' | '\u{1a}' | '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
    };
    let trimmed = cell.trim_matches(padding);
    // After a space, the csv crate takes quotes to be part of the value.
    match trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if cell.starts_with(' ') => inner.trim_matches(padding),
        _ => trimmed,
    }
}

/// Whether two names differ only in letter case, spaces, hyphens, underscores and the dots that R puts
/// for those.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        // A hyphen that ends a name means something: blood group A- is not A.
        let stem = name.trim_end_matches('-');
        let joins = move |(at, c): &(usize, char)| match c {
            '.' => stem[at + 1..].starts_with(char::is_alphabetic),
            _ => c.is_whitespace() || matches!(c, '-' | '_'),
        };
        let letters =
            stem.char_indices().filter(move |it| !joins(it)).flat_map(|it| it.1.to_lowercase());
        letters.chain(name[stem.len()..].chars())
    }
    // So does one among digits: -1 is not 1, nor 1-2 12.
    if a.contains(char::is_alphabetic) { letters(a).eq(letters(b)) } else { a == b }
}

/// Whether a cell is blank, or is what R, pandas or a database writes for no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "NaT", "NULL", "None", "\\N"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(cell))
}

/// In lower case. `visitDate` has two.
pub(crate) fn words_of(heading: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut last = ' ';
    for letter in heading.chars() {
        if !letter.is_alphabetic() || (letter.is_uppercase() && last.is_lowercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphabetic()) {
            word.extend(letter.to_lowercase());
        }
        last = letter;
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether `word` is one of `list`, which has spaces between them.
pub(crate) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|it| it == word)
}
