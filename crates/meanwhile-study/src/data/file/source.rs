//! A file as the text of one table, whether it is CSV or a workbook.

use std::path::{Path, PathBuf};

use super::text::{Text, check_size, decode};
use crate::data::error::quoted_list;
use crate::data::{DataError, DataErrorKind, Format};

/// What `read` makes of a file's text, or of the one sheet of a workbook whose header it knows.
pub(crate) fn read_text<T>(
    (path, bytes): (&Path, &[u8]),
    format: &Format,
    read: &dyn Fn(&Path, &Text) -> Result<T, DataError>,
) -> Result<T, DataError> {
    let mut found = Vec::new();
    for (name, text) in texts(path, bytes, format)? {
        found.push((read(&name, &text), name));
    }
    let is_stranger =
        |error: &DataError| matches!(error.kind(), DataErrorKind::Header | DataErrorKind::Empty);
    let fitting = (0..found.len())
        .filter(|it| !found[*it].0.as_ref().is_err_and(is_stranger))
        .collect::<Vec<_>>();
    let names = |places: &[usize]| {
        let names = places.iter().map(|it| found[*it].1.to_string_lossy().into_owned());
        quoted_list(names.collect::<Vec<_>>().iter().map(String::as_str))
    };
    match fitting[..] {
        [only] => found.swap_remove(only).0,
        [] if found.len() == 1 => found.swap_remove(0).0,
        [] => {
            let others = names(&(1..found.len()).collect::<Vec<_>>());
            found.swap_remove(0).0.map_err(|error| error.and(&format!(". Nor will {others} do")))
        }
        _ => {
            let message =
                format!("has several sheets that could be meant; name one of {}", names(&fitting));
            Err(DataError::new(DataErrorKind::Ambiguous, path, message))
        }
    }
}

/// At least one, each with its name.
fn texts(path: &Path, bytes: &[u8], format: &Format) -> Result<Vec<(PathBuf, Text)>, DataError> {
    check_size(path, bytes.len() as u64)?;
    #[cfg(feature = "workbooks")]
    if bytes.starts_with(b"PK\x03\x04") {
        let (file, sheet) = super::text::file_and_sheet(path);
        let sheets = super::workbook::sheets(file, bytes, sheet.or(format.sheet.as_deref()))?;
        let text = |(name, text)| (PathBuf::from(format!("{}#{name}", file.display())), text);
        return Ok(sheets.into_iter().map(text).collect());
    }
    Ok(vec![(path.to_owned(), decode(path, bytes, format)?)])
}
