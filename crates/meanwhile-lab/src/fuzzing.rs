//! The private parsers, for the targets in `fuzz/`. No other build has this module.

use meanwhile::{Time, TimeUnit};

/// A time as it is typed.
pub fn time(text: &str, unit: TimeUnit) -> Result<Time, String> {
    meanwhile_study::internal::parse_time(text, unit)
}

/// Whether a line of the console holds a command.
pub fn console_line(line: &str, unit: TimeUnit) -> Result<bool, String> {
    crate::cli::parse_line(
        line,
        meanwhile_study::internal::Clock::new(unit, "Sat 06:00".parse().ok()),
    )
    .map(|command| command.is_some())
}

/// A results file's header and runs, as `Debug` shows them.
pub fn results(bytes: &[u8]) -> Result<Option<String>, String> {
    meanwhile_study::internal::parse_results(bytes)
}

/// What is wrong with a file, as one for `--config` and as one for `--scenarios`.
pub fn parameter_errors(name: &str, bytes: &[u8]) -> Vec<String> {
    let (path, known) = (name.as_ref(), ["servers", "arrival-rate", "scenario"]);
    let config = meanwhile_study::internal::parse_config(path, bytes, &known).err();
    let table = meanwhile_study::internal::scenarios_error(path, bytes, &known);
    config.into_iter().chain(table).map(|error| error.to_string()).collect()
}
