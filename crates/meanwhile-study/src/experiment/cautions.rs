//! The warnings of a study's runs, gathered into a few.

use crate::base::{abridged, counted, printable};
use crate::results::{Column, Measured};
use meanwhile::monitor::{Bias, Cause, Part, Statistic};

/// The most of the model's own warnings that are passed on.
const SHOWN: usize = 5;
/// Now and then a sound run looks as if it flattered, but not this share of a scenario's runs.
pub(crate) const OFTEN: f64 = 0.15;

#[derive(Default)]
pub(super) struct Cautions {
    repeated: Vec<Repeated>,
    /// Of the present scenario's runs that flatter: how many, the first, and their customers inside.
    flattering: (usize, String, f64),
    is_certain: bool,
    /// A sentence for each scenario that flatters, and its label.
    scenarios: Vec<(String, String)>,
    waits: Vec<WaitWithTarget>,
}

/// The warnings that have one cause and one subject.
struct Repeated {
    cause: Cause,
    subject: Option<String>,
    /// The first of them, and the run that it is from.
    text: String,
    run: String,
    count: usize,
}

struct WaitWithTarget {
    /// Its share within the target.
    share: Column,
    /// In the present scenario: its waits within the target, all its waits, and the requests lost.
    sums: [f64; 3],
    /// The share within target in each scenario that loses many, with those as misses.
    true_shares: Vec<String>,
}

impl Cautions {
    pub(super) fn take(&mut self, label: &str, replication: u64, run: &Measured) {
        self.take_losses(run);
        if let Some(warning) = run.warnings.iter().find(|it| it.cause.bias().is_some()) {
            let (count, first, inside) = &mut self.flattering;
            if *count == 0 {
                *first = format!("In replication {replication}, {warning}");
            }
            (*count, *inside) = (*count + 1, *inside + run.inside as f64);
        }
        for warning in &run.warnings {
            let cause = warning.cause;
            self.is_certain |= cause.bias() == Some(Bias::Certain);
            // One run's share within target would be taken for the scenario's.
            if cause.bias().is_some() || cause == Cause::LostToTarget {
                continue;
            }
            // Only their words tell apart those that have no cause of their own.
            let subject =
                warning.subject.as_ref().or((cause == Cause::Other).then_some(&warning.text));
            // An old run's warning has no cause, but may have the same words.
            let is_same = |it: &&mut Repeated| {
                (it.cause == cause && it.subject.as_ref() == subject) || it.text == warning.text
            };
            if let Some(known) = self.repeated.iter_mut().find(is_same) {
                known.count += 1;
            } else if self.repeated.len() < SHOWN {
                let (text, run) =
                    (warning.text.clone(), format!("{label}, replication {replication}"));
                self.repeated.push(Repeated {
                    cause,
                    subject: subject.cloned(),
                    text,
                    run,
                    count: 1,
                });
            }
        }
    }

    fn take_losses(&mut self, run: &Measured) {
        let is_share =
            |it: &Column| it.statistic == Statistic::Within && it.part == Some(Part::Wait);
        for (share, within) in run.metrics().filter(|(column, _)| is_share(column)) {
            let place =
                self.waits.iter().position(|it| it.share.is_same(share)).unwrap_or_else(|| {
                    let (sums, true_shares) = Default::default();
                    self.waits.push(WaitWithTarget { share: share.clone(), sums, true_shares });
                    self.waits.len() - 1
                });
            let served = run.statistic(share, Statistic::Count);
            let own = [within.unwrap_or(0.0) * served, served, lost(run, share)];
            self.waits[place].sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
    }

    /// Returns whether the scenario's figures flatter.
    pub(super) fn end_scenario(&mut self, label: &str, runs: usize) -> bool {
        let (count, first, inside) = std::mem::take(&mut self.flattering);
        for wait in &mut self.waits {
            let [within, served, lost] = std::mem::take(&mut wait.sums);
            if lost * 100.0 > served {
                let share = format!("{:.1}% in {label}", 100.0 * within / (served + lost));
                wait.true_shares.push(share);
            }
        }
        let is_often = count >= runs.clamp(1, 2) && count as f64 >= OFTEN * runs as f64;
        let flatters = std::mem::take(&mut self.is_certain) || is_often;
        if flatters {
            let inside = match (inside / count as f64).round() {
                0.0 => String::new(),
                mean => format!(", with {mean} still inside on average"),
            };
            let sentence = format!(
                "the waits and times of {label} are too low: {count} of {} end with work undone{inside}. {first}",
                counted(runs, "run"),
            );
            self.scenarios.push((printable(&sentence), printable(label)));
        }
        flatters
    }

    pub(super) fn sentences(self) -> Vec<String> {
        let mut scenarios = self.scenarios.into_iter();
        let mut sentences =
            scenarios.by_ref().take(3).map(|(sentence, _)| sentence).collect::<Vec<_>>();
        if scenarios.len() > 0 {
            sentences.push(format!(
                "so do those of {}",
                abridged(scenarios.map(|(_, label)| label), "; ")
            ));
        }
        for WaitWithTarget { share, true_shares, .. } in
            self.waits.into_iter().filter(|it| !it.true_shares.is_empty()).take(SHOWN)
        {
            let class = share.class.as_ref().map(|class| format!("[{class}]"));
            let name = share.line_name() + &class.unwrap_or_default();
            sentences.push(printable(&format!(
                "the share of waits at {name} that are within target leaves out those who gave up or \
                 balked. With them as misses, it is {}",
                abridged(true_shares.into_iter(), "; ")
            )));
        }
        for Repeated { text, run, count, .. } in self.repeated {
            sentences
                .push(printable(&format!("{}, first in {run}: {text}", counted(count, "time"))));
        }
        sentences
    }
}

/// How many requests gave up or balked, of those that `wait` is about. Only a warning counts a class's.
fn lost(run: &Measured, wait: &Column) -> f64 {
    if wait.class.is_none() {
        return run.count_beside(wait, Part::GaveUp) + run.count_beside(wait, Part::Balked);
    }
    let mut warnings = run.warnings.iter().filter(|it| it.cause == Cause::LostToTarget);
    let warning = warnings.find(|it| it.subject.as_ref() == Some(&wait.monitor));
    warning.and_then(|it| it.affected).unwrap_or(0) as f64
}
