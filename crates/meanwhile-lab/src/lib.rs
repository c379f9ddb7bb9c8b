//! What is done with a `meanwhile` model: command line, console, experiments and reports.

pub mod data;
