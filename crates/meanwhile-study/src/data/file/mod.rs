//! From a file's bytes to records of text, and back.

pub(super) mod formula;
pub(super) mod records;
pub(super) mod source;
pub(super) mod text;
#[cfg(feature = "workbooks")]
pub(super) mod workbook;
