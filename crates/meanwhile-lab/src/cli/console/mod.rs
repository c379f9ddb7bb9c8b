//! The console: a run that is stepped, looked into, changed and taken back, a line at a time.

mod breakpoints;
mod change;
mod command;
mod editor;
mod help;
mod history;
mod input;
mod listing;
mod names;
mod parameters;
mod parse;
mod session;
mod stop_key;
mod tap;
mod travel;
mod verb;

#[cfg(fuzzing)]
pub(crate) use parse::parse as parse_line;

pub(super) use verb::VERB;
