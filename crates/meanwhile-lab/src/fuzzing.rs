//! The private parsers, for the targets in `fuzz/`. No other build has this module.

use crate::base::List;
use meanwhile::{Time, TimeUnit};

/// A time as it is typed.
pub fn time(text: &str, unit: TimeUnit) -> Result<Time, String> {
    crate::data::parse_time(text, unit)
}

/// Whether a line of the console holds a command.
pub fn console_line(line: &str, unit: TimeUnit) -> Result<bool, String> {
    crate::cli::parse_line(line, crate::data::Clock::new(unit, "Sat 06:00".parse().ok()))
        .map(|command| command.is_some())
}

/// A results file's header and runs, as `Debug` shows them.
pub fn results(bytes: &[u8]) -> Result<Option<String>, String> {
    let contents = crate::study::results::parse(bytes)?;
    Ok(contents.map(|it| format!("{:?}", (&it.header, it.runs.iter().list()))))
}

/// What is wrong with a file, as one for `--config` and as one for `--scenarios`.
pub fn parameter_errors(name: &str, bytes: &[u8]) -> Vec<String> {
    let (path, known) = (name.as_ref(), ["servers", "arrival-rate", "scenario"]);
    let config = crate::data::parse_config(path, bytes, &known).err();
    let table = crate::data::Table::parse_parameters(path, bytes, &known, &Default::default());
    config.into_iter().chain(table.err()).map(|error| error.to_string()).list()
}
