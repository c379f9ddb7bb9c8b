//! What meters write their statistics into.

use super::{Backlog, Spans, Summary};
use crate::kernel::Kernel;
use crate::time::Time;
use rustc_hash::FxHashMap;

pub(crate) struct Readings {
    pub(crate) now: Time,
    /// The full name of the meter being read.
    pub(crate) name: String,
    pub(super) summaries: Vec<Summary>,
    pub(crate) warnings: Vec<String>,
    pub(crate) backlogs: Vec<Backlog>,
    /// How long those who still wait have waited, by the address of their line's meter.
    ages: FxHashMap<usize, Spans>,
}

impl Readings {
    pub(super) fn new(now: Time) -> Self {
        let (name, summaries, warnings, backlogs, ages) = Default::default();
        Self { now, name, summaries, warnings, backlogs, ages }
    }

    pub(super) fn find_waiters(&mut self, kernel: &Kernel) {
        let (mut parties, now) = (FxHashMap::default(), self.now);
        for thing in kernel.things() {
            thing.each_wait(&mut |line, party, since| {
                if party.is_none_or(|party| parties.insert(party, ()).is_none()) {
                    self.ages.entry(line).or_default().record(now.0 - since.0, now);
                }
            });
        }
    }

    pub(crate) fn still_waiting(&self, line: usize) -> Summary {
        self.ages.get(&line).unwrap_or(&Spans::default()).summary(self.now)
    }

    /// Adds one of the statistics of the thing being read.
    pub(crate) fn part(&mut self, part: &str, summary: Summary) {
        self.line_part("", part, summary);
    }

    /// The same, for one of its lines.
    pub(crate) fn line_part(&mut self, line: &str, part: &str, mut summary: Summary) {
        let dot = if line.is_empty() { "" } else { "." };
        summary.name = [&self.name, ".", line, dot, part].concat();
        summary.owner = Some(self.name.clone());
        self.summaries.push(summary);
    }
}
