//! A study's scenarios, from a grid and a table.

use super::{Experiment, Variant};
use crate::base::{Error, Result};
use crate::data::{Row, Table};
use crate::model::{ParamKind, Scenario};
use std::fmt;
use std::path::Path;

/// The heading of a table's column of names, unless the model has a parameter called that.
const NAMES: &str = "scenario";

impl Experiment {
    /// The table's rows, or the base alone, and then each parameter's values. Too many of those are cut
    /// to one more than the limit.
    pub(crate) fn axes(&self) -> Result<Vec<Vec<Variant>>> {
        if let Some(variants) = &self.variants {
            return Ok(vec![variants.clone()]);
        }
        let base = &self.base;
        let table = self.table.as_deref().map(|path| self.read_table(path)).transpose()?;
        check_count(table.as_ref().map_or(1, |table| table.rows().count()))?;
        let mut varied: Vec<&str> = table.iter().flat_map(Table::parameters).collect();
        let mut axes =
            vec![table.as_ref().map_or(Ok(vec![Variant::default()]), |it| variants_of(base, it))?];
        for sweep in &self.sweeps {
            let param = &base.params.list[base.params.position(&sweep.parameter)?];
            let (name, values) = (
                &*param.name,
                sweep.spelt_out(param.kind, Self::MAX_SCENARIOS).map_err(Error::input)?,
            );
            if varied.contains(&name) {
                let mend = "Give all its values in one place";
                return Err(Error::input(format!("{name} is varied twice. {mend}")));
            } else if values.is_empty() {
                return Err(Error::input(format!("{name} is varied over no values. Give some")));
            }
            varied.push(name);
            axes.push(values.iter().map(|value| Variant::default().and(name, value)).collect());
        }
        Ok(axes)
    }

    /// Each row of the table with each point of the grid, and its label.
    pub(super) fn labelled_scenarios(&self) -> Result<Vec<(String, Scenario)>> {
        let axes = self.axes()?;
        check_count(axes.iter().map(Vec::len).fold(1, usize::saturating_mul))?;
        let mut points = vec![Vec::new()];
        for axis in &axes {
            points = points
                .iter()
                .flat_map(|point| axis.iter().map(|it| [&point[..], &[it]].concat()))
                .collect();
        }
        points.iter().map(|parts| Variant::scenario(&self.base, parts)).collect()
    }

    fn read_table(&self, path: &Path) -> Result<Table> {
        let mut known: Vec<&str> = self.base.params.list.iter().map(|param| &*param.name).collect();
        known.extend(self.base.params.position(NAMES).is_err().then_some(NAMES));
        Table::read_parameters(path, &known, &self.table_format)
            .map_err(|error| table_error(&self.base, error))
    }
}

fn check_count(count: usize) -> Result<()> {
    if count <= Experiment::MAX_SCENARIOS {
        return Ok(());
    }
    Err(Error::input(format!(
        "that makes {count} scenarios or more, and the limit is {}. Try fewer values, or split the study",
        Experiment::MAX_SCENARIOS
    )))
}

/// The reader speaks of "the format", which here is a flag.
fn table_error(base: &Scenario, error: impl fmt::Display) -> Error {
    let flag = base.model.setting("scenarios-format");
    Error::input(error.to_string().replace("set the format to", &format!("set {flag} to")))
}

fn variants_of(base: &Scenario, table: &Table) -> Result<Vec<Variant>> {
    let checked = |(index, row): (usize, Row<'_>)| {
        let variant = variant(base, table, row)?;
        // The first row may be the base itself. A later one that sets nothing is likely a footnote.
        if index > 0 && variant.changes.is_empty() {
            let complaint = "has no values beside it; if it is the base, move the row to the top. If not, give it one, or delete the row";
            return Err(row.error(NAMES, complaint).into());
        }
        Ok(variant)
    };
    table.rows().enumerate().map(checked).collect()
}

fn variant(base: &Scenario, table: &Table, row: Row<'_>) -> Result<Variant> {
    let (mut variant, mut name) = (Variant::default(), None);
    for column in table.parameters() {
        let text = row.text(column).map_err(|error| table_error(base, error))?;
        match base.params.position(column) {
            _ if text.is_empty() => {}
            // R writes NA for a blank, but that may be a value of the parameter's own.
            Ok(_)
                if row.is_blank(column)?
                    && !text.eq_ignore_ascii_case("nan")
                    && (base.with(&[(column, text)]).is_err()
                        || is_unlikely(base, column, text)) => {}
            Ok(place) => variant = variant.and(column, &cell_value(base, place, row, text)?),
            Err(_) if row.marks_total(column) => {
                let complaint = "marks a total of other rows; delete the row, or rename it";
                return Err(row.error(column, complaint).into());
            }
            Err(_) => name = Some(text.to_owned()),
        }
    }
    if let Err(error) = base.with(&variant.changes) {
        // One parameter may need another, so the cell to blame is one that gives this very error.
        let gives_it = |change: &&(String, String)| {
            let alone = base.with(std::slice::from_ref(change));
            alone.is_err_and(|own| own.to_string() == error.to_string())
        };
        if let Some((column, _)) = variant.changes.iter().find(gives_it).or(variant.changes.last())
        {
            return Err(row
                .error(column, format_args!("does not fit: {error}; correct it"))
                .into());
        }
    }
    Ok(Variant { words: name.map_or(variant.words, |name| vec![name]), ..variant })
}

/// Any text will do for a path, but no file is called NA.
fn is_unlikely(base: &Scenario, parameter: &str, text: &str) -> bool {
    let is_path = |place: usize| base.params.list[place].kind == ParamKind::Path;
    base.params.position(parameter).is_ok_and(is_path) && !Path::new(text).exists()
}

/// A cell as it would be typed, in one spelling however the spreadsheet had it.
fn cell_value(base: &Scenario, place: usize, row: Row<'_>, text: &str) -> Result<String> {
    let param = &base.params.list[place];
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
        ParamKind::Distribution => {
            row.normalised(&param.name).map_err(|error| table_error(base, error))?.into_owned()
        }
        ParamKind::Path | ParamKind::Roster | ParamKind::Text => {
            base.build.spelling(&param.name, text)
        }
    })
}
