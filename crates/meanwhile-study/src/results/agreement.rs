//! Whether two sets of figures are of the same run.

use super::meanings::may_differ;
use super::{Column, Measured};
use meanwhile::monitor::{Part, Quantity, Statistic};
use serde_json::{Map, Value};
use std::collections::{HashMap, HashSet};

/// How far rounding may move a figure, as a share of the values that its monitor saw. A standard
/// deviation of almost nothing is the worst, with half a float's digits.
const ROUNDING: f64 = 1e-7;
/// How far a time may move, in the model's unit: a draw's last bit can be worth a tick.
const TICKS: f64 = 1e-8;

impl Measured {
    /// Whether these are one run, whichever was made first.
    pub(super) fn agrees_with(&self, other: &Self, settings: &Map<String, Value>) -> bool {
        self == other
            || self.departure_from(other, settings).is_none()
            || other.departure_from(self, settings).is_none()
    }

    /// A metric which shows that this is not the run that was `stored`. A later release or another
    /// machine may round differently, say more about each monitor, and correct a meaning.
    pub(crate) fn departure_from<'a>(
        &'a self,
        stored: &'a Self,
        settings: &Map<String, Value>,
    ) -> Option<&'a str> {
        let now: HashMap<&str, _> = self.metrics().map(|it| (&*it.0.name, it)).collect();
        let mut known = HashSet::new();
        for (column, value) in stored.metrics() {
            let found = now.get(&*column.name).copied();
            known.extend(found.map(|(column, _)| &column.monitor));
            let is_same = match (found, value) {
                (Some((_, Some(now))), Some(value)) => {
                    now == value || (now - value).abs() <= stored.slack(column)
                }
                (found, value) => found.is_some_and(|(_, now)| now == value),
            };
            if !is_same && !may_differ(found.map_or(column, |it| it.0), [stored, self], settings) {
                return Some(&column.name);
            }
        }
        let mut new = self.columns.iter().filter(|column| !known.contains(&column.monitor));
        new.find(|column| !may_differ(column, [stored, self], settings)).map(|it| &*it.name)
    }

    /// How far this metric can move by rounding alone.
    fn slack(&self, column: &Column) -> f64 {
        if column.quantity() == Quantity::Count {
            return 0.0;
        }
        let sizes = [column.statistic, Statistic::Min, Statistic::Max];
        let mut size =
            sizes.iter().fold(0.0, |size, it| self.statistic(column, *it).abs().max(size));
        if column.part == Some(Part::Overtime) {
            // The second release took it as the difference of two sums of busy time.
            let mut weights =
                self.columns.iter().filter(|it| it.has_weight()).zip(&self.whole.weights);
            let offered = weights.find(|(it, _)| it.is_beside(column, Part::Utilisation));
            size = offered.map_or(size, |(_, offered)| offered.max(size));
        }
        let terms = match column.statistic {
            Statistic::Total => self.statistic(column, Statistic::Count),
            _ => 1.0,
        };
        ROUNDING * size + if column.is_in_time_units() { TICKS * terms } else { 0.0 }
    }
}
