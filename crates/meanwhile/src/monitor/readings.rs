//! What meters write their statistics into.

use super::{Backlog, Spans, Summary};
use crate::kernel::Kernel;
use crate::time::Time;
use rustc_hash::FxHashMap;

const USUAL_PARTS: usize = 12;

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
    pub(super) fn new(now: Time, meters: usize) -> Self {
        let (name, warnings, backlogs, ages) = Default::default();
        // Summaries are large, and so dear to move as the list grows.
        let summaries = Vec::with_capacity((USUAL_PARTS * meters).min(1_000));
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
    #[inline]
    pub(crate) fn part(&mut self, part: &str, summary: Summary) {
        self.line_part("", part, summary);
    }

    /// The same, for one of its lines.
    #[inline]
    pub(crate) fn line_part(&mut self, line: &str, part: &str, summary: Summary) {
        self.summaries.push(summary);
        self.name_last(line, part);
    }

    #[inline(never)]
    fn name_last(&mut self, line: &str, part: &str) {
        let Some(summary) = self.summaries.last_mut() else { return };
        let dot = if line.is_empty() { "" } else { "." };
        summary.name = String::with_capacity(self.name.len() + line.len() + part.len() + 2);
        summary.name.extend([&self.name, ".", line, dot, part]);
        summary.owner = Some(self.name.clone());
    }
}
