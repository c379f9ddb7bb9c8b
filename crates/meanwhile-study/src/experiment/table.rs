//! A study as a table for a terminal.

use super::{InputError, Metric, ScenarioResult, Shown, Stars, Study};
use crate::base::{aligned, counted, percent, printable};
use crate::stats::{interval_cells, signed_cells};
use meanwhile::monitor::{MonitorKind, Quantity, Statistic};
use std::fmt;

/// How many metrics stand side by side in a table of periods.
const ACROSS: usize = 4;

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
            write!(f, "\nIncomplete: {}", gaps.collect::<Vec<_>>().join(", "))?;
        }
        self.working_hours_note().iter().try_for_each(|note| write!(f, "\n{note}"))?;
        let stars = self.stars();
        let rows = self.rows(stars);
        if rows.len() == 1 {
            write!(f, "\nNothing was measured.")?;
        } else {
            write!(f, "\n\n{}", aligned("<>+>>++>+>", &rows))?;
        }
        if rows.len() > 1 && self.scenarios.len() > 1 {
            let first = printable(&self.scenarios[0].label);
            write!(f, "\n\nDifferences are from {first}, paired by replication.")?;
            write!(f, " * marks an interval that excludes zero")?;
            match stars.count {
                0 | 1 => write!(f, ".")?,
                count => write!(f, ",\neven when widened to allow for all {count} differences.")?,
            }
        }
        if rows[0].iter().any(|heading| heading == "pooled") {
            write!(
                f,
                "\n\n\"mean\" is of each run's own figure, and \"pooled\" is of all their data together."
            )?;
        }
        if header.plan.spread && rows.len() > 1 {
            let share = percent(header.plan.confidence);
            write!(
                f,
                "\n\n± is how well the mean is known. {share} of single runs fall in the range beside it."
            )?;
        }
        if self.scenarios.iter().any(ScenarioResult::flatters) {
            write!(f, "\n! marks a figure that leaves out too many who were still inside.")?;
        }
        write!(f, "{}{}", self.input_error_table(), self.period_tables())?;
        let note = self.input_note();
        if !self.warnings.is_empty() || note.is_some() {
            writeln!(f)?;
        }
        note.iter().try_for_each(|note| write!(f, "\nNote: {note}."))?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}

impl Study {
    fn rows(&self, stars: Stars) -> Vec<Vec<String>> {
        let is_comparison = self.scenarios.len() > 1;
        let mut rows = Vec::new();
        for shown in self.shown() {
            let title = shown.title(&self.scenarios[0].metrics[shown.place]);
            if !is_comparison {
                rows.push(self.row(title, &shown, &self.scenarios[0], stars));
                continue;
            }
            rows.push(vec![title]);
            for scenario in &self.scenarios {
                rows.push(self.row(format!("  {}", scenario.label), &shown, scenario, stars));
            }
        }
        let heading = |text, is_there: bool| if is_there { text } else { "" };
        let has =
            |column: usize| rows.iter().any(|row| row.get(column).is_some_and(|it| !it.is_empty()));
        let difference = heading("difference", is_comparison);
        let (pooled, spread) = (heading("pooled", has(7)), heading("single runs", has(9)));
        let headings = ["", "mean", "", "n", difference, "", "", pooled, "", spread];
        rows.insert(0, headings.map(str::to_owned).to_vec());
        rows
    }

    fn row(
        &self,
        label: String,
        shown: &Shown,
        scenario: &ScenarioResult,
        stars: Stars,
    ) -> Vec<String> {
        let metric = &scenario.metrics[shown.place];
        let mark = match metric.can_flatter() {
            true if scenario.flatters => "!",
            true if self.scenarios[0].flatters => "",
            _ if stars.mark(metric.difference) => "*",
            _ => "",
        };
        let mut row = vec![label];
        row.extend(interval_cells(shown.scaled(metric.estimate)));
        row.push(metric.estimate.map_or(0, |estimate| estimate.n).to_string());
        let difference = metric.difference.map(|it| signed_cells(shown.scaled(Some(it))));
        row.extend(difference.unwrap_or_default());
        row.push(mark.to_owned());
        let pooled = metric.other_pooled().map(|it| interval_cells(shown.scaled(Some(it))));
        row.extend(pooled.unwrap_or_default());
        row.push(shown.range(metric.spread));
        row
    }

    /// It starts with a blank line.
    fn input_error_table(&self) -> String {
        let Some(each) = self.runs_per_resample else { return String::new() };
        let is_comparison = self.scenarios.len() > 1;
        let headings = ["", "mean", "most from", "difference", "most from"];
        let mut rows =
            vec![headings.map(str::to_owned)[..if is_comparison { 5 } else { 3 }].to_vec()];
        for shown in self.shown() {
            let cells = |error: &Option<InputError>| {
                let source = error.as_ref().and_then(InputError::main_source);
                let source = source.map(|(name, share)| format!("{name} ({:.0}%)", 100.0 * share));
                [shown.range(error.as_ref().map(|it| it.interval)), source.unwrap_or_default()]
            };
            let title = shown.title(&self.scenarios[0].metrics[shown.place]);
            rows.extend(is_comparison.then(|| vec![title.clone()]));
            for ScenarioResult { label, metrics, .. } in &self.scenarios {
                let mut row =
                    vec![if is_comparison { format!("  {label}") } else { title.clone() }];
                row.extend(cells(&metrics[shown.place].input_error));
                row.extend(cells(&metrics[shown.place].difference_input_error));
                rows.push(row);
            }
        }
        format!(
            "\n\nWith input error, from {} resamples of the data with {each} runs each:\n\n{}{}",
            self.header.plan.resamples,
            aligned("<><><", &rows),
            self.input_advice().map(|advice| format!("\n\n{advice}")).unwrap_or_default()
        )
    }

    /// The model's headlines, for a study of one run. Each line ends in a line feed, and so does the whole.
    #[doc(hidden)]
    pub fn headline_lines(&self) -> String {
        let line = |shown: &Shown| {
            let [value, _] =
                interval_cells(shown.scaled(self.scenarios[0].metrics[shown.place].estimate));
            Some(vec![shown.label.clone()?, value, shown.unit.clone()])
        };
        let rows = self.shown().iter().filter_map(line).collect::<Vec<_>>();
        if rows.is_empty() { String::new() } else { aligned("<>+", &rows) + "\n\n" }
    }

    /// Each starts with a blank line.
    #[doc(hidden)]
    pub fn period_tables(&self) -> String {
        let (mut text, shown) = (String::new(), self.shown_by_period());
        let mut has_mark = false;
        for scenario in self.scenarios.iter().filter(|_| !shown.is_empty()) {
            text += "\n\nBy period";
            if self.timing().start.is_none() {
                text += &format!(" ({})", self.header.unit);
            }
            text += if self.replications > 1 { ", pooled" } else { "" };
            if self.scenarios.len() > 1 {
                text += &format!(", for {}", printable(&scenario.label));
            }
            for block in shown.chunks(ACROSS) {
                let mut rows = vec![vec![String::new()]];
                for it in block {
                    let metric = &scenario.metrics[it.place];
                    let sum = if self.is_summed(metric) { ", summed" } else { "" };
                    rows[0].extend([it.title(metric) + sum, String::new()]);
                }
                // The hours after closing have nothing to say of most metrics.
                let says_something = |index: &usize| {
                    block.iter().any(|it| scenario.metrics[it.place].says_something_in(*index))
                };
                let last = (0..self.periods.len()).rfind(says_something).unwrap_or(0);
                for (index, period) in self.periods.iter().enumerate().take(last + 1) {
                    let cells = |it: &Shown| {
                        let metric = &scenario.metrics[it.place];
                        let [value, mut width] = interval_cells(it.scaled(metric.periods[index]));
                        if metric.is_cut_short(period) && metric.periods[index].is_some() {
                            (width, has_mark) = (format!("{width} !").trim().to_owned(), true);
                        }
                        [value, width]
                    };
                    let mut row = vec![self.period_label(period)];
                    row.extend(block.iter().flat_map(cells));
                    rows.push(row);
                }
                text +=
                    &format!("\n\n{}", aligned(&format!("<{}", ">+".repeat(block.len())), &rows));
            }
        }
        if shown.iter().any(|it| self.is_summed(&self.scenarios[0].metrics[it.place])) {
            text += &format!("\n\n\"summed\" is the period's sum over {}.", self.cycles_in_words());
        }
        if has_mark {
            text += "\n\n! marks a period whose longest waits or stays may outlast the run, and so be left out. \
                     Run on beyond it, or give a closing time.";
        }
        text
    }
}

impl Metric {
    /// A share or a mean of zero is news. A count or a level of zero is not.
    fn says_something_in(&self, period: usize) -> bool {
        let is_of_observations = self.info.kind == MonitorKind::Tally
            && self.info.quantity() != Quantity::Count
            && self.info.statistic != Statistic::Total;
        let is_news = is_of_observations || self.info.statistic == Statistic::Within;
        self.periods[period].is_some_and(|it| it.mean != 0.0 || is_news)
    }
}
