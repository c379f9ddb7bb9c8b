//! A parameter and the values to try, as `--vary` takes them.

use meanwhile::day::Roster;
use std::fmt;

/// A parameter, and the values to try.
#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    pub(crate) parameter: String,
    pub(crate) values: Vec<String>,
    /// Whether it was typed with no quotes, so that any comma may have been meant inside a value.
    pub(crate) is_unquoted: bool,
}

impl Sweep {
    /// A roster has commas of its own, and half of one is a roster too.
    pub(super) fn check_rosters(&self) -> Result<(), String> {
        let joined =
            self.values.windows(2).filter(|_| self.is_unquoted).map(|pair| pair.join(", "));
        match joined.into_iter().find(|text| text.parse::<Roster>().is_ok()) {
            Some(text) => Err(format!(
                "\"{text}\" could be one roster or two. Put double quotes round each, as in \
                 '{}=\"Mon-Fri 8-17 3, Sat 9-13 1\",\"Mon-Sat 8-17 2\"'",
                self.parameter
            )),
            None => Ok(()),
        }
    }
}

/// Reads `servers=2,3,4`. The values are a line of CSV, so one with a comma goes in double quotes.
pub(crate) fn parse_sweep(text: &str) -> Result<Sweep, String> {
    const MEND: &str = "write a parameter and its values, like servers=2,3,4";
    let (parameter, values) = text.split_once('=').ok_or(MEND)?;
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).terminator(csv::Terminator::Any(0)).trim(csv::Trim::All);
    let values = reader.from_reader(values.as_bytes()).into_records().next();
    let values = values.and_then(Result::ok).ok_or(MEND)?.iter().map(str::to_owned).collect();
    Ok(Sweep { parameter: parameter.to_owned(), values, is_unquoted: !text.contains('"') })
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |value: &String| match value.is_empty() || value.contains([',', '"', ' ']) {
            true => format!("\"{}\"", value.replace('"', "\"\"")),
            false => value.clone(),
        };
        write!(f, "{}={}", self.parameter, Vec::from_iter(self.values.iter().map(quoted)).join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::parse_sweep;

    #[test]
    fn a_comma_that_could_be_inside_a_roster_is_not_guessed_at() {
        let check = |text: &str| parse_sweep(text).unwrap().check_rosters();
        assert!(check("n=Mon-Fri 8-17 3, Sat 9-13 1").unwrap_err().contains("one roster or two"));
        for plain in ["n=2,3", "n=8-17 3,8-17 4", r#"n="Mon-Fri 8-17 3","Sat 9-13 1""#] {
            assert_eq!(check(plain), Ok(()));
            assert_eq!(check(&parse_sweep(plain).unwrap().to_string()), Ok(()));
        }
    }
}
