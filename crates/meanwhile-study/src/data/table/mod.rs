//! Rows and columns: finding the header, checking the layout and reading values.

#[cfg(feature = "config")]
pub(super) mod config;
pub(super) mod conventions;
pub(super) mod groups;
pub(super) mod header;
pub(super) mod layout;
pub(super) mod parameters;
pub(super) mod row;
pub(super) mod rows;
pub(super) mod shapes;
pub(super) mod summaries;
