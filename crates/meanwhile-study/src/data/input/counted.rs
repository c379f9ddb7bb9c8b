//! The counts behind a table of rates, and other tables that they could as well have come from.

use super::resample::mix;
use crate::data::{DataError, Table};
use meanwhile::{Sim, stream};
use std::collections::BTreeMap;

/// The headings of each period's arrivals, of the days in the log, and of those days' dispersion.
pub(crate) const COUNT_COLUMNS: [&str; 3] = ["counted", "days logged", "dispersion"];

#[derive(Debug)]
pub(super) struct Counted {
    /// One for each row.
    counts: Vec<f64>,
    /// The rows with arrivals, for each day of the week that has rates of its own.
    weekdays: Vec<Vec<usize>>,
    pub(super) days: usize,
    /// The variance of a day's total over its mean, which is 1 for Poisson arrivals.
    dispersion: f64,
    /// The degrees of freedom of that.
    degrees: usize,
}

impl Counted {
    /// `None` if the table does not have the first two columns.
    pub(super) fn read(table: &Table) -> Result<Option<Self>, DataError> {
        let [counted, days, dispersion] = COUNT_COLUMNS;
        if table.column(counted).and(table.column(days)).is_err() {
            return Ok(None);
        }
        let column = |name: &str, least: f64| {
            let cells = table.rows().map(|row| match row.is_blank(name) {
                Ok(false) => match row.number(name)? {
                    number if (least..1e15).contains(&number) => Ok(number),
                    _ => {
                        Err(row.error(name, format_args!("is out of range; write {least} or more")))
                    }
                },
                _ => Ok(least),
            });
            cells.collect::<Result<Vec<_>, _>>()
        };
        let greatest = |values: Vec<f64>| values.into_iter().fold(0.0, f64::max);
        let (counts, days) = (column(counted, 0.0)?, greatest(column(days, 1.0)?) as usize);
        let mut weekdays = BTreeMap::<_, Vec<_>>::new();
        for row in table.rows().filter(|row| counts[row.index] > 0.0) {
            let weekday = row.cell(0).split(|it: char| !it.is_alphabetic()).next();
            weekdays.entry(weekday).or_default().push(row.index);
        }
        let weekdays = Vec::from_iter(weekdays.into_values());
        // Each takes a degree of freedom.
        let (dispersion, degrees) =
            (greatest(column(dispersion, 0.0)?), days.saturating_sub(weekdays.len()));
        Ok((!weekdays.is_empty()).then_some(Self { counts, weekdays, days, dispersion, degrees }))
    }

    /// For each weekday, the mean of its rows' `factors`, by their arrivals. A run may meet only one of them.
    pub(super) fn levels(&self, factors: &[f64]) -> Vec<f64> {
        let level = |rows: &Vec<usize>| {
            let weighted = rows.iter().map(|row| self.counts[*row] * factors[*row]);
            weighted.sum::<f64>() / rows.iter().map(|row| self.counts[*row]).sum::<f64>()
        };
        self.weekdays.iter().map(level).collect()
    }

    /// A factor for each row's rate, and a daily variation in place of the table's own.
    ///
    /// A log often has too few days to resample them, so this draws from what the counts leave possible:
    /// first how much the days vary, then the mean level of so many days, and then each period's Poisson error.
    pub(super) fn resample(&self, number: u64, variation: f64) -> (Vec<f64>, f64) {
        let seed = self.counts.iter().map(|it| it.to_bits()).fold(mix(0, number), mix);
        Sim::builder().seed(seed).build().enter(|| {
            let about_one = |shape: f64| stream("resample").gamma(shape, 1.0 / shape);
            let daily = self.counts.iter().sum::<f64>() / self.days as f64;
            let mut variance = variation * variation;
            if self.degrees > 0 {
                let seen = if variation > 0.0 || self.dispersion == 0.0 {
                    1.0 + variance * daily
                } else {
                    self.dispersion
                };
                let dispersion = seen / about_one(self.degrees as f64 / 2.0);
                variance =
                    ((dispersion - 1.0) / daily).clamp(0.0, (4.0 * variance).clamp(1.0, 100.0));
            }
            let level = if variance > 1e-12 { about_one(self.days as f64 / variance) } else { 1.0 };
            let factor = |count: &f64| if *count > 0.0 { level * about_one(*count) } else { level };
            (self.counts.iter().map(factor).collect(), variance.sqrt())
        })
    }
}
