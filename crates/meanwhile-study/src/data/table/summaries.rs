//! Rows that sum up the others, known by their form or their value whatever they are called.

use crate::data::cell::length::length;
use crate::data::cell::moment::Moment;
use crate::data::cell::number::is_number;
use crate::data::file::text::{is_among, is_missing, words_of};
use crate::data::{DataError, DataErrorKind, Row, Table};

/// A row with one of these in its first cell needs less to be taken for a summary.
const LABELS: &str = "total totals subtotal sum overall all average avg mean median count minimum \
    maximum summe gesamt insgesamt mittelwert somme moyenne suma promedio media totale somma totaal som \
    gemiddelde summa razem yhteensä toplam итого всего 合计 总计 合計 平均 합계";
/// How many rows at the end are held against every statistic of those above.
const TAIL: usize = 8;

impl Table {
    pub(crate) fn check_summaries(&self) -> Result<(), DataError> {
        let count = self.cells.row_numbers.len();
        let Some(first) = (0..self.columns.len())
            .min_by_key(|it| self.columns[*it].position)
            .filter(|_| count > 2)
        else {
            return Ok(());
        };
        let label = |row: usize| self.cells.get(row, first);
        let has_digit = |row: &usize| label(*row).contains(|c: char| c.is_ascii_digit());
        let is_value = |row: usize| is_number(label(row)) || Moment::parse(label(row)).is_some();
        let mostly = |test: &dyn Fn(usize) -> bool| {
            2 * (0..count.min(100)).filter(|row| test(*row)).count() > count.min(100)
        };
        let (has_values, has_labels) = (mostly(&is_value), mostly(&|row| !label(row).is_empty()));
        let is_word = |row: usize| {
            has_values
                && !has_digit(&row)
                && label(row).contains(char::is_alphabetic)
                && !is_missing(label(row))
        };
        let is_named = |row: usize| {
            !has_digit(&row) && words_of(label(row)).iter().any(|it| is_among(it, LABELS))
        };
        let is_odd =
            |row: usize| (has_labels && label(row).is_empty()) || is_word(row) || is_named(row);
        let measures = (0..self.asked_for)
            .filter(|it| mostly(&|row| self.amount(row, *it).is_some()))
            .collect::<Vec<_>>();

        for row in (0..count).filter(|row| is_odd(*row)).take(100) {
            let (others, is_at_end) =
                (if row == 0 { 1..count } else { 0..row }, row + TAIL >= count);
            let found = measures.iter().filter(|it| **it != first && others.len() > 1).find_map(
                |&column| {
                    let is_blank = label(row).is_empty();
                    self.statistic((row, column), others.clone(), is_at_end && row > 0 && !is_blank)
                },
            );
            match found {
                Some(statistic) => {
                    return Err(
                        self.refuse_summary(row, &format!("has the {statistic} of other rows"))
                    );
                }
                None if is_word(row)
                    && row + 1 == count
                    && !measures.contains(&first)
                    && self.columns[first].name.is_empty() =>
                {
                    return Err(
                        self.refuse_summary(row, "starts with words where the others have values")
                    );
                }
                None => {}
            }
        }
        let mut above = 0;
        for &row in &self.cells.labelled {
            let is_sum =
                |it: &usize| self.statistic((row, *it), above..row, false) == Some("total");
            if measures.iter().any(is_sum) {
                return Err(self
                    .refuse_summary(row, "is marked as a total, and has that of the rows above"));
            }
            above = row + 1;
        }
        let (last, is_first_data) = (count - 1, has_values && !measures.contains(&first));
        let is_sum = |column: &usize| {
            let above =
                (0..last).filter(|row| self.amount(*row, *column).is_some_and(|it| it.0 != 0.0));
            above.take(3).count() == 3
                && self.statistic((last, *column), 0..last, false) == Some("total")
        };
        if !is_first_data && !measures.is_empty() && measures.iter().all(is_sum) {
            return Err(self.refuse_summary(last, "has the total of the rows above"));
        }
        Ok(())
    }

    fn refuse_summary(&self, row: usize, sign: &str) -> DataError {
        let message = format!(
            "{sign}, so it looks like a summary; delete the row, or move it among the others if it is data"
        );
        DataError::new(DataErrorKind::Layout, &self.path, message)
            .in_row(self.cells.row_numbers[row])
    }

    /// A number or a length, and half a unit of its last digit.
    fn amount(&self, row: usize, column: usize) -> Option<(f64, f64)> {
        let cell = self.cells.get(row, column);
        let numerals = Row { table: self, index: row }.numerals(column);
        if let Ok(Some(number)) = numerals.normalise(cell) {
            let decimals = number.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            return Some((number.parse().ok()?, 0.5 * 0.1_f64.powi(decimals as i32)));
        }
        let cell =
            if cell.matches(':').count() == 1 { format!("{cell}:00") } else { cell.to_owned() };
        Some((length(&cell, numerals).ok()??.as_secs_f64(), 0.5))
    }

    /// Which statistic of `others` the cell is. Many a row of data equals the greatest or the median, so
    /// those count only if the row `stands_out`.
    fn statistic(
        &self,
        (row, column): (usize, usize),
        others: std::ops::Range<usize>,
        stands_out: bool,
    ) -> Option<&'static str> {
        let (value, slack) = self.amount(row, column)?;
        let mut values =
            others.filter_map(|row| Some(self.amount(row, column)?.0)).collect::<Vec<_>>();
        let (count, total) = (values.len() as f64, values.iter().sum::<f64>());
        let is_near =
            |figure: f64, slack: f64| (figure - value).abs() <= slack + 1e-9 * value.abs();
        let (mean, varies) = (total / count, values.iter().any(|it| *it != value));
        // Rounded values need not add up to their rounded total, unless they are whole.
        if count < 2.0 || !varies {
            return None;
        } else if is_near(total, if slack < 0.5 { slack * count.sqrt() } else { 0.0 }) {
            return Some("total");
        } else if is_near(mean, if stands_out || slack < 0.05 { slack } else { 0.0 }) {
            return Some("mean");
        }
        values.sort_by(f64::total_cmp);
        let spread =
            (values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        let median = values[values.len() / 2].midpoint(values[(values.len() - 1) / 2]);
        let rest = [
            ("count", count),
            ("least", values[0]),
            ("greatest", values[values.len() - 1]),
            ("median", median),
            ("standard deviation", spread),
        ];
        rest.into_iter()
            .find(|(_, figure)| stands_out && is_near(*figure, slack.min(0.05)))
            .map(|it| it.0)
    }
}
