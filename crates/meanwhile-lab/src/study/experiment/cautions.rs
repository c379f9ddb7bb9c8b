//! The warnings of a study's runs, gathered into a few.

use crate::base::{List, abridged, counted, printable};
use crate::study::results::Measured;
use meanwhile::Report;

/// The most of the model's own warnings that are passed on.
const SHOWN: usize = 5;
/// Now and then a sound run looks as if it flattered, but not this share of a scenario's runs.
const OFTEN: f64 = 0.15;

const LEAVES_OUT: &str = "the share of waits at ";

#[derive(Default)]
pub(super) struct Cautions {
    /// Warnings that differ only in their figures count as one. Each has its first, and a count.
    kinds: Vec<(String, String, usize)>,
    /// Of the present scenario's runs that flatter: how many, the first, and their requests in progress.
    flattering: (usize, String, f64),
    has_unserved: bool,
    /// A sentence for each scenario that flatters, and its label.
    scenarios: Vec<(String, String)>,
    lines: Vec<Line>,
}

/// A queue that has a target.
#[derive(Default)]
struct Line {
    name: String,
    /// In the present scenario: its waits within the target, all its waits, and the requests lost.
    sums: [f64; 3],
    /// The share within target in each scenario that loses many, with those as misses.
    true_shares: Vec<String>,
}

impl Cautions {
    pub(super) fn take(&mut self, label: &str, replication: u64, run: &Measured) {
        let ending = |end| {
            run.metrics().filter_map(move |(it, value)| {
                Some((it.name.strip_suffix(end)?, value.unwrap_or(0.0)))
            })
        };
        let inside = || ending(".in_progress").map(|it| it.1).sum::<f64>();
        for (line, within) in ending(".wait.within") {
            let count = |end| ending(end).find(|it| it.0 == line).map_or(0.0, |it| it.1);
            let place =
                self.lines.iter().position(|it| it.name == line).unwrap_or(self.lines.len());
            if place == self.lines.len() {
                self.lines.push(Line { name: line.to_owned(), ..Line::default() });
            }
            let (served, sums) = (count(".wait.count"), &mut self.lines[place].sums);
            let own = [within * served, served, count(".gave_up") + count(".balked")];
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
        let mut has_flattered = false;
        // One run's share would be taken for the scenario's.
        for warning in run.warnings.iter().filter(|it| !it.starts_with(LEAVES_OUT)) {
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
        for line in &mut self.lines {
            let [within, served, lost] = std::mem::take(&mut line.sums);
            if lost * 100.0 > served {
                let share = format!("{:.1}% in {label}", 100.0 * within / (served + lost));
                line.true_shares.push(share);
            }
        }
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
        let mut sentences = scenarios.by_ref().take(3).map(|(sentence, _)| sentence).list();
        if scenarios.len() > 0 {
            sentences.push(format!(
                "so do those of {}",
                abridged(scenarios.map(|(_, label)| label), "; ")
            ));
        }
        for Line { name, true_shares, .. } in
            self.lines.into_iter().filter(|it| !it.true_shares.is_empty()).take(SHOWN)
        {
            sentences.push(printable(&format!(
                "{LEAVES_OUT}{name} that are within target leaves out those who gave up or balked. With them as \
                 misses, it is {}",
                abridged(true_shares.into_iter(), "; ")
            )));
        }
        for (_, first, count) in self.kinds {
            sentences.push(format!("{}, first in {first}", counted(count, "time")));
        }
        sentences
    }
}
