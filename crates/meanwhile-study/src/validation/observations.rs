//! What was seen of the real system, as figures of a study's metrics.

use crate::base::{Error, Result, printable};
use crate::data::{DataError, Format, Kind, Row, Table, unit_named};
use crate::experiment::{Metric, Study, parse_number};
use meanwhile::TimeUnit;
use meanwhile::monitor::{Quantity, Statistic};
use std::path::Path;

pub(super) struct Observation {
    /// Its metric's place in the study.
    pub(super) place: usize,
    pub(super) seen: Seen,
}

pub(super) enum Seen {
    /// One figure, for all the data of so many days.
    Pooled(f64, u64),
    /// The figures of those that have one, among so many days.
    Daily(Vec<f64>, u64),
}

impl Observation {
    /// How many were logged.
    pub(super) fn days(&self) -> u64 {
        let (Seen::Pooled(_, days) | Seen::Daily(_, days)) = self.seen;
        days
    }

    pub(super) fn of_figure(
        study: &Study,
        (name, value): &(String, f64),
        days: u64,
    ) -> Result<Self> {
        let place = study.place_of(name)?;
        match complaint(&study.scenarios()[0].metrics()[place], *value) {
            Some(why) => {
                Err(Error::input(printable(&format!("the observed {name}, {value}, {why}"))))
            }
            None => Ok(Self { place, seen: Seen::Pooled(*value, days) }),
        }
    }

    /// One for each column that names a metric, and the headings of the other columns.
    pub(super) fn of_table(
        study: &Study,
        path: &Path,
        format: &Format,
    ) -> Result<(Vec<Self>, Vec<String>)> {
        let metrics = study.scenarios()[0].metrics();
        let aliases = |metric: &Metric| {
            let headline = study.headlines.iter().find(|it| it.metric == metric.name);
            let monitor =
                (metric.info.statistic == Statistic::Mean).then_some(&metric.info.monitor);
            let names =
                [&metric.name].into_iter().chain(monitor).chain(headline.map(|it| &it.label));
            Vec::from_iter(names.map(String::as_str)).join("|")
        };
        let known = Vec::from_iter(metrics.iter().map(aliases));
        let (table, places, others) =
            Table::read_any(path, &Vec::from_iter(known.iter().map(String::as_str)), format)?;
        let (unit, mut all) = (unit_named(study.unit()).unwrap_or_default(), Vec::new());
        for (column, place) in places.into_iter().enumerate() {
            let (heading, shown) = (&table.columns[column].heading, study.shown_at(place));
            // Under a headline's label, a plain time is in the unit that the headline has.
            let is_headline = shown.label.is_some_and(|it| it.eq_ignore_ascii_case(heading));
            let own = unit_named(&shown.unit).filter(|_| is_headline && metrics[place].is_time);
            let factor = own.map_or(1.0, |it| it.duration().div_duration_f64(unit.duration()));
            let cells = table.rows().map(|row| {
                Ok(cell(row, column, &metrics[place], own.unwrap_or(unit))?.map(|it| it * factor))
            });
            let values =
                cells.filter_map(Result::transpose).collect::<Result<Vec<_>, DataError>>()?;
            // A workbook's cell that shows 40% holds 0.4.
            let may_be_shares = table.columns[column].unit.as_deref() == Some("%")
                && table.rows().any(|row| table.cells.kind(row.index, column) == Kind::Number)
                && values.iter().all(|it| *it <= 0.01)
                && values.iter().any(|it| *it > 0.0);
            if values.is_empty() || may_be_shares {
                let why = match may_be_shares {
                    true => {
                        "could be a share or a percentage; take (%) out of the heading, and format the cells as percentages"
                    }
                    false => "is in a column with no value; fill it in",
                };
                let row = table.rows().next().expect("a table has a row");
                return Err(row.error(&table.columns[column].name, why).into());
            }
            all.push(Self { place, seen: Seen::Daily(values, table.rows().count() as u64) });
        }
        Ok((all, others))
    }
}

fn complaint(metric: &Metric, value: f64) -> Option<&'static str> {
    match metric.info.quantity() {
        _ if !value.is_finite() => Some("is no number; correct it"),
        Quantity::Share if !(0.0..=1.0).contains(&value) => {
            Some("is no share from 0 to 1; write 85% as 0.85, or with its %")
        }
        _ => None,
    }
}

fn cell(
    row: Row,
    column: usize,
    metric: &Metric,
    unit: TimeUnit,
) -> Result<Option<f64>, DataError> {
    let heading = &row.table.columns[column];
    let (name, text) = (&heading.name, row.cell(column));
    if row.is_blank(name)? {
        return Ok(None);
    }
    let percentage =
        text.ends_with('%').then(|| parse_number(&text.replace(',', "."), unit)).flatten();
    let has_time_unit = heading.unit.as_deref().and_then(unit_named).is_some();
    let value = match percentage {
        Some(share) => share,
        None if has_time_unit
            && matches!(metric.info.quantity(), Quantity::Count | Quantity::Share) =>
        {
            return Err(row.error(name, "is no time; take the unit out of its heading"));
        }
        None if metric.is_time || has_time_unit => row.span(name, unit.duration())?,
        None if heading.unit.as_deref() == Some("%") => row.number(name)? / 100.0,
        None => row.number(name)?,
    };
    complaint(metric, value).map_or(Ok(Some(value)), |why| Err(row.error(name, why)))
}
