//! The private parsers, for the targets in `fuzz/`. No other build has this module.

use meanwhile::{Time, TimeUnit};

/// A time as it is typed.
pub fn time(text: &str, unit: TimeUnit) -> Result<Time, String> {
    crate::times::parse_time(text, unit)
}

/// Whether a line of the console holds a command.
pub fn console_line(line: &str, unit: TimeUnit) -> Result<bool, String> {
    crate::console::parse_line(line, unit).map(|command| command.is_some())
}

/// What a results file holds, as `Debug` shows it.
pub fn results(bytes: &[u8]) -> Result<Option<String>, String> {
    Ok(crate::results::parse(bytes)?.map(|contents| format!("{contents:?}")))
}
