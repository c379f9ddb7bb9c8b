//! A study's scenarios, from a grid and a table.

use super::Experiment;
use crate::Scenario;
use crate::data::{Row, Table};
use crate::error::{Error, Result};
use crate::params::ParamKind;
use std::fmt;
use std::path::Path;

/// The heading of a table's column of names, unless the model has a parameter called that.
const NAMES: &str = "scenario";

/// A parameter, and the values to try.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) parameter: String,
    pub(crate) values: Vec<String>,
}

/// Reads `servers=2,3,4`. The values are a line of CSV, so one with a comma goes in double quotes.
pub(crate) fn parse_axis(text: &str) -> Result<Axis, &'static str> {
    const MEND: &str = "write a parameter and its values, like servers=2,3,4";
    let (parameter, values) = text.split_once('=').ok_or(MEND)?;
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).terminator(csv::Terminator::Any(0)).trim(csv::Trim::All);
    let values = reader.from_reader(values.as_bytes()).into_records().next();
    let values = values.and_then(Result::ok).ok_or(MEND)?.iter().map(str::to_owned).collect();
    Ok(Axis { parameter: parameter.to_owned(), values })
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |value: &String| match value.is_empty() || value.contains([',', '"']) {
            true => format!("\"{}\"", value.replace('"', "\"\"")),
            false => value.clone(),
        };
        write!(f, "{}={}", self.parameter, Vec::from_iter(self.values.iter().map(quoted)).join(","))
    }
}

/// Changes to the base scenario.
#[derive(Clone, Default)]
struct Point {
    changes: Vec<(String, String)>,
    /// The parts of its label.
    words: Vec<String>,
}

impl Point {
    fn and(mut self, parameter: &str, value: &str) -> Self {
        self.words.push(format!("{parameter}={value}"));
        self.changes.push((parameter.to_owned(), value.to_owned()));
        self
    }
}

impl Experiment {
    /// Each row of the table with each point of the grid, and its label.
    pub(super) fn labelled_scenarios(&self) -> Result<Vec<(String, Scenario)>> {
        let base = &self.base;
        let table = self.table.as_deref().map(|path| self.read_table(path)).transpose()?;
        let rows = table.as_ref().map_or(1, |table| table.rows().count());
        let sizes = self.axes.iter().map(|axis| axis.values.len());
        let count = sizes.fold(rows, usize::saturating_mul);
        if count > Self::MAX_SCENARIOS {
            return Err(Error::input(format!(
                "that makes {count} scenarios, and the limit is {}. Try fewer values, or split the \
                 study",
                Self::MAX_SCENARIOS
            )));
        }

        let mut varied: Vec<&str> = table.iter().flat_map(Table::parameters).collect();
        let mut points = match &table {
            Some(table) => points_of(base, table)?,
            None => vec![Point::default()],
        };
        for Axis { parameter, values } in &self.axes {
            let name = &*base.params.0[base.params.position(parameter)?].name;
            if varied.contains(&name) {
                let mend = "Give all its values in one place";
                return Err(Error::input(format!("{name} is varied twice. {mend}")));
            } else if values.is_empty() {
                return Err(Error::input(format!("{name} is varied over no values. Give some")));
            }
            varied.push(name);
            let spread = |point: Point| values.iter().map(move |v| point.clone().and(name, v));
            points = points.into_iter().flat_map(spread).collect();
        }

        let scenario = |Point { changes, words }: Point| {
            let label = if words.is_empty() { "base".to_owned() } else { words.join(" ") };
            match base.with(&changes) {
                Ok(scenario) => Ok((label, scenario)),
                Err(error) => Err(Error::input(format!("in the scenario {label}: {error}"))),
            }
        };
        points.into_iter().map(scenario).collect()
    }

    fn read_table(&self, path: &Path) -> Result<Table> {
        let mut known: Vec<&str> = self.base.params.0.iter().map(|param| &*param.name).collect();
        known.extend(self.base.params.position(NAMES).is_err().then_some(NAMES));
        Table::read_parameters(path, &known, &self.table_format)
            .map_err(|error| table_error(&self.base, error))
    }
}

/// The reader speaks of "the format", which here is a flag.
fn table_error(base: &Scenario, error: impl fmt::Display) -> Error {
    let flag = base.program.flag("scenarios-format");
    Error::input(error.to_string().replace("set the format to", &format!("set {flag} to")))
}

fn points_of(base: &Scenario, table: &Table) -> Result<Vec<Point>> {
    let checked = |(index, row): (usize, Row<'_>)| {
        let point = point(base, table, row)?;
        // The first row may be the base itself. A later one that sets nothing is likely a footnote.
        if index > 0 && point.changes.is_empty() {
            let complaint = "has no values beside it; give it one, or delete the row";
            return Err(row.error(NAMES, complaint).into());
        }
        Ok(point)
    };
    table.rows().enumerate().map(checked).collect()
}

fn point(base: &Scenario, table: &Table, row: Row<'_>) -> Result<Point> {
    let (mut point, mut name) = (Point::default(), None);
    for column in table.parameters() {
        let text = row.text(column).map_err(|error| table_error(base, error))?;
        match base.params.position(column) {
            _ if text.is_empty() => {}
            Ok(place) => point = point.and(column, &cell_value(base, place, row, text)?),
            Err(_) if row.marks_total(column) => {
                let complaint = "marks a total of other rows; delete the row, or rename it";
                return Err(row.error(column, complaint).into());
            }
            Err(_) => name = Some(text.to_owned()),
        }
    }
    if let Err(error) = base.with(&point.changes) {
        // One parameter may need another, so the cell to blame is one that gives this very error.
        let gives_it = |change: &&(String, String)| {
            let alone = base.with(std::slice::from_ref(change));
            alone.is_err_and(|own| own.to_string() == error.to_string())
        };
        if let Some((column, _)) = point.changes.iter().find(gives_it).or(point.changes.last()) {
            return Err(row
                .error(column, format_args!("does not fit: {error}; correct it"))
                .into());
        }
    }
    Ok(Point { words: name.map_or(point.words, |name| vec![name]), ..point })
}

/// A cell as it would be typed, in one spelling however the spreadsheet had it.
fn cell_value(base: &Scenario, place: usize, row: Row<'_>, text: &str) -> Result<String> {
    let param = &base.params.0[place];
    Ok(match param.kind {
        ParamKind::Number | ParamKind::Count => {
            let number = row.normalised(&param.name).map_err(|error| table_error(base, error))?;
            match (number.parse::<i128>(), number.parse::<f64>()) {
                (Ok(whole), _) => whole.to_string(),
                (_, Ok(float)) if float.is_nan() => {
                    return Err(row
                        .error(&param.name, "is not a number; write one like 12.5")
                        .into());
                }
                (_, Ok(float)) => float.to_string(),
                _ => number.into_owned(),
            }
        }
        ParamKind::Switch(_) | ParamKind::Boolean => text.to_lowercase(),
        ParamKind::Path | ParamKind::Text => {
            let arg = base.program.declared.get_arguments().nth(place);
            let choices = arg.map(clap::Arg::get_possible_values).unwrap_or_default();
            let named = |any_case| choices.iter().find(|choice| choice.matches(text, any_case));
            named(false).or_else(|| named(true)).map_or(text, |c| c.get_name()).to_owned()
        }
    })
}
