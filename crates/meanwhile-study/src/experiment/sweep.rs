//! A parameter and the values to try, as `--vary` takes them.

use crate::data::{split_list, unquoted};
use crate::model::ParamKind;
use meanwhile::day::Roster;
use std::collections::HashSet;
use std::fmt;

/// A parameter, and the values to try.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(crate) parameter: String,
    pub(crate) values: Vec<String>,
    /// What followed the `=`, if it came from a command line.
    pub(crate) typed: Option<String>,
}

impl Sweep {
    /// Its values for a parameter of this kind, with any ranges spelt out. It stops soon after `most`.
    pub(super) fn spelt_out(&self, kind: ParamKind, most: usize) -> Result<Vec<String>, String> {
        let is_numeric = matches!(
            kind,
            ParamKind::Number | ParamKind::Count | ParamKind::Roster | ParamKind::Distribution
        );
        let mut values = Vec::new();
        // A distribution's own commas are inside its brackets.
        let has_calls = |text: &&str| {
            kind == ParamKind::Distribution || (kind == ParamKind::Path && text.contains("scaled("))
        };
        let calls = self.typed.as_deref().filter(has_calls).and_then(split_list);
        for value in
            &calls.map_or_else(|| self.values.clone(), |it| it.into_iter().map(unquoted).collect())
        {
            match value.contains("..") && is_numeric && !value.contains('(') {
                true => values.extend(range(value, most)?),
                false => values.push(value.clone()),
            }
        }
        if kind == ParamKind::Roster {
            self.check_rosters()?;
        }
        let mut seen = HashSet::new();
        let plain = |value: &String| {
            value
                .parse::<f64>()
                .ok()
                .filter(|it| is_numeric && it.abs() < 1e15)
                .map_or(value.clone(), |it| it.to_string())
        };
        if let Some(value) =
            values.iter().find(|value| self.typed.is_some() && !seen.insert(plain(value)))
        {
            let name = &self.parameter;
            return Err(format!(
                "{name} is given the value {value} twice. If the values are meant as one list, put double \
                 quotes round it, as in '{name}=\"3,2,3\",\"2,2,4\"'"
            ));
        }
        Ok(values)
    }

    /// A roster has commas of its own, and half of one is a roster too.
    fn check_rosters(&self) -> Result<(), String> {
        let joined = self
            .values
            .windows(2)
            .filter(|_| self.typed.as_ref().is_some_and(|it| !it.contains('"')))
            .map(|pair| pair.join(", "));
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

/// `3..7` or `0.5..2:0.25`, with both ends. It counts in whole units of the last decimal, so that no step
/// drifts.
fn range(text: &str, most: usize) -> Result<Vec<String>, String> {
    let mend = || {
        format!(
            "\"{text}\" is not a range. Write it like 3..7, or with a step like 0.5..2:0.25, the lower end first"
        )
    };
    let plain = text.replace("..=", ":").replace("..", ":").replace("step", ":").replace("by", ":");
    let fields = plain.split(':').map(str::trim).collect::<Vec<_>>();
    let decimals = |field: &&str| field.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let places =
        fields.iter().map(decimals).max().filter(|places| *places < 16).ok_or_else(mend)?;
    let whole = |field: &&str| {
        (field.replace('.', "") + &"0".repeat(places - decimals(field)))
            .parse::<i64>()
            .ok()
            .filter(|_| !field.is_empty())
    };
    let unit = 10_i64.pow(places as u32);
    let (first, last, step) = match fields.iter().map(whole).collect::<Option<Vec<_>>>().as_deref()
    {
        Some(&[first, last])
            if first <= last && (i128::from(last) - i128::from(first)) % i128::from(unit) == 0 =>
        {
            (first, last, unit)
        }
        Some(&[first, last, step]) if first <= last && step > 0 => (first, last, step),
        Some(&[first, last]) if first <= last => {
            return Err(format!(
                "steps of 1 do not reach the end of \"{text}\". Give a step, as in {text}:0.5"
            ));
        }
        _ => return Err(mend()),
    };
    let value = |count: i64| {
        if places == 0 { count.to_string() } else { (count as f64 / unit as f64).to_string() }
    };
    Ok((first..=last).step_by(step as usize).take(most + 1).map(value).collect())
}

/// Reads `servers=2,3,4`. The values are a line of CSV, so one with a comma goes in double quotes.
pub fn parse_sweep(text: &str) -> Result<Sweep, String> {
    const MEND: &str = "write a parameter and its values, like servers=2,3,4";
    let (parameter, values) = text.split_once('=').ok_or(MEND)?;
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).terminator(csv::Terminator::Any(0)).trim(csv::Trim::All);
    let values = reader.from_reader(values.as_bytes()).into_records().next();
    let values =
        values.and_then(Result::ok).ok_or(MEND)?.iter().map(str::to_owned).collect::<Vec<_>>();
    Ok(Sweep {
        parameter: parameter.to_owned(),
        values,
        typed: text.split_once('=').map(|(_, it)| it.to_owned()),
    })
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(typed) = self.typed.as_ref().filter(|it| it.contains('(')) {
            return write!(f, "{}={typed}", self.parameter);
        }
        let quoted = |value: &String| match value.is_empty() || value.contains([',', '"', ' ']) {
            true => format!("\"{}\"", value.replace('"', "\"\"")),
            false => value.clone(),
        };
        let values = self.values.iter().map(quoted).collect::<Vec<_>>().join(",");
        write!(f, "{}={values}", self.parameter)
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
