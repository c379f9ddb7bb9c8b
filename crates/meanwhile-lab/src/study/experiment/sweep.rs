//! A parameter and the values to try, as `--vary` takes them.

use std::fmt;

/// A parameter, and the values to try.
#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    pub(crate) parameter: String,
    pub(crate) values: Vec<String>,
}

/// Reads `servers=2,3,4`. The values are a line of CSV, so one with a comma goes in double quotes.
pub(crate) fn parse_sweep(text: &str) -> Result<Sweep, &'static str> {
    const MEND: &str = "write a parameter and its values, like servers=2,3,4";
    let (parameter, values) = text.split_once('=').ok_or(MEND)?;
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).terminator(csv::Terminator::Any(0)).trim(csv::Trim::All);
    let values = reader.from_reader(values.as_bytes()).into_records().next();
    let values = values.and_then(Result::ok).ok_or(MEND)?.iter().map(str::to_owned).collect();
    Ok(Sweep { parameter: parameter.to_owned(), values })
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |value: &String| match value.is_empty() || value.contains([',', '"']) {
            true => format!("\"{}\"", value.replace('"', "\"\"")),
            false => value.clone(),
        };
        write!(f, "{}={}", self.parameter, Vec::from_iter(self.values.iter().map(quoted)).join(","))
    }
}
