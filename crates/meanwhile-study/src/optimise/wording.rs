//! A decision in words.

use super::decision::{Goal, Standing};
use super::{Choice, Decision, Verdict};
use crate::base::{aligned, counted, percent, printable};
use crate::stats::{Estimate, interval_cells, number_text};
use std::fmt;

const LONGEST_HEADING: usize = 24;

pub(super) fn figure(estimate: Estimate) -> [String; 2] {
    let is_exact = estimate.half_width == Some(0.0);
    if is_exact {
        [number_text(estimate.mean, 10), String::new()]
    } else {
        interval_cells(Some(estimate))
    }
}

impl Decision {
    #[doc(hidden)]
    pub fn sentence(&self) -> String {
        let (objective, designs) = (&self.goals[0], counted(self.designs, "design"));
        let most = format!(
            "{} {}",
            if objective.wants_more { "greatest" } else { "least" },
            objective.title
        );
        let near = self.choices.iter().filter(|it| it.standing == Standing::AtTheEdge);
        let near = Vec::from_iter(near.map(|it| &*it.label)).join("; ");
        let (among, near) = match self.goals.len() {
            1 => ("", near),
            _ if near.is_empty() => (" of those that meet the constraints", near),
            _ => (
                " of those that are shown to meet the constraints",
                format!(
                    " {near} would be better, but is too near a bound to call. To settle that, give the \
                     constraint a smaller tolerance, with +-."
                ),
            ),
        };
        let within = objective
            .tolerance
            .filter(|it| *it > 0.0)
            .map(|it| format!(", to within {it}"))
            .unwrap_or_default();
        let (sure, label) = (percent(self.confidence), self.nearest().map(|it| &*it.label));
        let value = self.nearest().map(|it| figure(it.objective).join(" ")).unwrap_or_default();
        let rest =
            |words: &str| label.map(|label| format!(" {words} {label}.")).unwrap_or_default();
        let (label, value) = (label.unwrap_or_default(), value.trim());
        let barred = match self.set_aside() {
            0 => String::new(),
            count => format!(
                " That leaves aside {} that cannot be chosen, and a better one may be among them: see the warnings.",
                counted(count, "design")
            ),
        };
        let lead = match () {
            _ if !barred.is_empty() => {
                format!(
                    "Only {} of {designs} could be judged, and the choice among those",
                    self.tried.len()
                )
            }
            _ if !near.is_empty() => format!("The safe choice among {designs}"),
            _ => format!("The best of {designs}"),
        };
        printable(&match self.verdict {
            Verdict::Best => format!(
                "{lead} is {label}: with {sure} confidence, it has the {most} ({value}){among}{within}.{near}{barred}"
            ),
            Verdict::BestOfTried => format!(
                "The best of those tried is {label}: with {sure} confidence, it has the {most} ({value}){among}{within}, among the \
                 finalists from a search of {designs}. There are too many to test them all, for a budget of {} runs.{near}{barred}",
                self.budget
            ),
            Verdict::NoneMeets if self.choices.is_empty() => {
                format!("None of the {designs} tried can be chosen: see the warnings.")
            }
            Verdict::NoneMeets => format!(
                "None of the {designs} tried meets the constraints.{}{barred}",
                rest("The nearest is")
            ),
            Verdict::OutOfBudget => format!(
                "The budget of {} ran out before any design was shown to be the best.{} Raise the budget, or a tolerance.",
                counted(self.budget, "run"),
                rest(&format!("Of the {designs} tried, the leader is"))
            ),
            Verdict::Interrupted => format!(
                "It was interrupted before any design was shown to be the best.{}",
                rest("The leader was")
            ),
        })
    }

    /// With their headings. Each figure is two cells.
    #[doc(hidden)]
    pub fn rows(&self) -> Vec<Vec<String>> {
        let short = |(place, goal): (usize, &Goal)| match place {
            0 if goal.title.chars().count() > LONGEST_HEADING => "objective".to_owned(),
            _ => goal.title.clone(),
        };
        let titles = (self.goals.iter().enumerate().map(short))
            .chain(self.choices[0].headlines.iter().map(|it| it.0.clone()));
        let mut rows = vec![
            [String::new()]
                .into_iter()
                .chain(titles.flat_map(|it| [it, String::new()]))
                .collect::<Vec<_>>(),
        ];
        let row = |choice: &Choice| {
            let figures = [choice.objective]
                .into_iter()
                .chain(choice.constraints.iter().copied())
                .map(figure);
            let remark = match choice.standing {
                Standing::First if self.best().is_some() => "best",
                Standing::First if self.verdict == Verdict::Interrupted => "leader",
                Standing::First => "nearest",
                Standing::AsGood => "worse, but within the tolerance",
                Standing::Tied => "cannot be told from it",
                Standing::Worse => "worse",
                Standing::AtTheEdge => "better, but too near a bound to call",
                Standing::Misses => "misses a constraint",
            };
            let figures =
                figures.chain(choice.headlines.iter().map(|it| interval_cells(it.1))).flatten();
            [choice.label.clone()].into_iter().chain(figures).chain([remark.to_owned()]).collect()
        };
        rows.extend(self.choices.iter().map(row));
        rows
    }

    /// How the figures were had, and what was taken not to matter.
    #[doc(hidden)]
    pub fn notes(&self) -> Vec<String> {
        let source = self.fresh_runs.map_or_else(
            || "The figures are from the runs that ranked these designs, so the leaders look better than they are.".to_owned(),
            |count| format!("The figures are from {} that had no part in the choice, with {} intervals. Means and shares are pooled.", counted(count, "replication"), percent(self.confidence)),
        );
        let tolerance = |goal: &Goal| {
            Some(format!("{} in {}", goal.tolerance.filter(|it| *it > 0.0)?, goal.title))
        };
        let tolerances = self.goals.iter().filter_map(tolerance).collect::<Vec<_>>().join(", and ");
        let tolerances = (!tolerances.is_empty()).then(|| {
            printable(&format!("Tolerances, or differences taken not to matter: {tolerances}."))
        });
        let rarest = matches!(self.verdict, Verdict::Best | Verdict::BestOfTried | Verdict::NoneMeets).then(|| {
            format!(
                "No {} was dropped before it had {}. An event that is rarer than 1 run in {:.0} could have been missed.",
                if self.verdict == Verdict::BestOfTried { "finalist" } else { "design" },
                counted(self.first_stage, "run"),
                (1.0 / self.could_miss()).floor()
            )
        });
        let reused = self.reused.map(|it| format!(", {it} of them reused")).unwrap_or_default();
        let runs = format!(
            "It used {}{reused}, of a budget of {}.",
            counted(self.runs, "run"),
            self.budget
        );
        Some(source)
            .filter(|_| !self.choices.is_empty())
            .into_iter()
            .chain(tolerances)
            .chain(rarest)
            .chain([runs])
            .chain(self.input_note.clone())
            .collect()
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.sentence())?;
        if !self.choices.is_empty() {
            let rows = self.rows();
            writeln!(f, "\n{}", aligned(&format!("<{}<", ">+".repeat(rows[0].len() / 2)), &rows))?;
        }
        write!(f, "\n{}", self.notes().join("\n"))?;
        if let Some(choice) = self.nearest() {
            write!(f, "\n\nTo run it: {}", printable(&choice.scenario.command_line()))?;
        }
        if !self.warnings.is_empty() {
            writeln!(f)?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
