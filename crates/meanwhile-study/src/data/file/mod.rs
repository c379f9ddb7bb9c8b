//! From a file's bytes to records of text, and back.

pub(super) mod formula;
pub(super) mod kind;
#[cfg(feature = "workbooks")]
mod ods;
pub(super) mod records;
#[cfg(feature = "workbooks")]
mod sheet;
pub(super) mod source;
pub(super) mod text;
#[cfg(feature = "workbooks")]
pub(super) mod workbook;
