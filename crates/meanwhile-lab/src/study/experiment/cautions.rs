//! The warnings of a study's runs, gathered into a few.

use crate::base::{abridged, counted, printable};
use meanwhile::Report;

/// The most of the model's own warnings that are passed on.
const SHOWN: usize = 5;
/// Now and then a sound run looks as if it flattered, but not this share of a scenario's runs.
const OFTEN: f64 = 0.15;

#[derive(Default)]
pub(super) struct Cautions {
    /// Warnings that differ only in their figures count as one. Each has its first, and a count.
    kinds: Vec<(String, String, usize)>,
    /// Of the present scenario's runs that flatter: how many, the first, and their requests in progress.
    flattering: (usize, String, f64),
    has_unserved: bool,
    /// A sentence for each scenario that flatters, and its label.
    scenarios: Vec<(String, String)>,
}

impl Cautions {
    pub(super) fn take(
        &mut self,
        label: &str,
        replication: u64,
        warnings: &[String],
        inside: impl Fn() -> f64,
    ) {
        let mut has_flattered = false;
        for warning in warnings {
            let is_unserved = warning.starts_with(Report::UNSERVED);
            if is_unserved || warning.starts_with(Report::FLATTERING) {
                let (count, first, total) = &mut self.flattering;
                if *count == 0 {
                    *first = format!("In replication {replication}, {warning}");
                }
                if !std::mem::replace(&mut has_flattered, true) {
                    (*count, *total) = (*count + 1, *total + inside());
                }
                self.has_unserved |= is_unserved;
                continue;
            }
            let kind = warning.replace(|c: char| c.is_ascii_digit(), "");
            if let Some((_, _, count)) = self.kinds.iter_mut().find(|(known, ..)| *known == kind) {
                *count += 1;
            } else if self.kinds.len() < SHOWN {
                self.kinds.push((
                    kind,
                    printable(&format!("{label}, replication {replication}: {warning}")),
                    1,
                ));
            }
        }
    }

    /// Returns whether the scenario's figures flatter.
    pub(super) fn end_scenario(&mut self, label: &str, runs: usize) -> bool {
        let (count, first, inside) = std::mem::take(&mut self.flattering);
        let is_often = count >= runs.clamp(1, 2) && count as f64 >= OFTEN * runs as f64;
        let flatters = std::mem::take(&mut self.has_unserved) || is_often;
        if flatters {
            let sentence = format!(
                "the waits and times of {label} flatter it: {count} of {} show signs of it, with {:.0} \
                 requests in progress on average. {first}",
                counted(runs, "run"),
                inside / count as f64
            );
            self.scenarios.push((printable(&sentence), printable(label)));
        }
        flatters
    }

    pub(super) fn sentences(self) -> Vec<String> {
        let mut scenarios = self.scenarios.into_iter();
        let mut sentences =
            Vec::from_iter(scenarios.by_ref().take(3).map(|(sentence, _)| sentence));
        if scenarios.len() > 0 {
            sentences.push(format!(
                "so do those of {}",
                abridged(scenarios.map(|(_, label)| label), "; ")
            ));
        }
        for (_, first, count) in self.kinds {
            sentences.push(format!("{}, first in {first}", counted(count, "time")));
        }
        sentences
    }
}
