//! A study as a table for a terminal.

use super::{Metric, ScenarioResult, Study};
use crate::base::{aligned, counted, percent, printable};
use crate::stats::{interval_cells, signed_cells};
use std::fmt;

impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = &self.header;
        let replications = counted(self.replications, "replication");
        write!(f, "{}: {replications}", printable(&header.model))?;
        if self.scenarios.len() > 1 {
            write!(f, " of {} scenarios", self.scenarios.len())?;
        }
        write!(f, ", with {} confidence intervals", percent(header.plan.confidence))?;
        if !self.is_complete() {
            let gaps = [(self.failures.len(), "failed"), (self.missing.len(), "missing")];
            let gaps = gaps.iter().filter(|(count, _)| *count > 0);
            let gaps = gaps.map(|(count, fate)| format!("{} {fate}", counted(count, "run")));
            write!(f, "\nIncomplete: {}", Vec::from_iter(gaps).join(", "))?;
        }
        let rows = self.rows();
        if rows.len() == 1 {
            write!(f, "\nNothing was measured.")?;
        } else {
            write!(f, "\n\n{}", aligned("<>+>>++", &rows))?;
        }
        if rows.len() > 1 && self.scenarios.len() > 1 {
            let first = printable(&self.scenarios[0].label);
            write!(f, "\n\nDifferences are from {first}, paired by replication.")?;
            write!(f, " * marks an interval that excludes zero.")?;
        }
        if !self.warnings.is_empty() {
            writeln!(f)?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}

impl Study {
    fn rows(&self) -> Vec<Vec<String>> {
        let is_comparison = self.scenarios.len() > 1;
        let headings = ["", "mean", "", "n", if is_comparison { "difference" } else { "" }];
        let mut rows = vec![headings.map(str::to_owned).to_vec()];
        let metrics = self.scenarios[0].metrics.iter().enumerate();
        for (place, metric) in metrics.filter(|(_, metric)| metric.is_headline) {
            let unit = if metric.is_time { format!(" ({})", self.header.unit) } else { "".into() };
            let name = format!("{}{unit}", metric.name);
            if !is_comparison {
                rows.push(row(name, metric));
                continue;
            }
            rows.push(vec![name]);
            let own = |s: &ScenarioResult| row(format!("  {}", s.label), &s.metrics[place]);
            rows.extend(self.scenarios.iter().map(own));
        }
        rows
    }
}

fn row(label: String, metric: &Metric) -> Vec<String> {
    let mut row = vec![label];
    row.extend(interval_cells(metric.estimate));
    row.push(metric.estimate.map_or(0, |estimate| estimate.n).to_string());
    if let Some(difference) = metric.difference {
        row.extend(signed_cells(Some(difference)));
        row.extend(difference.excludes_zero().then(|| "*".to_owned()));
    }
    row
}
