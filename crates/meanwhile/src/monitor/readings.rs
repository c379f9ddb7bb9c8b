//! What meters write their statistics into.

use super::periods::reach;
use super::{Backlog, Part, Spans, Summary, Warning};
use crate::kernel::Kernel;
use crate::time::Time;
use rustc_hash::FxHashMap;
use std::mem::take;

const USUAL_PARTS: usize = 12;

pub(crate) struct Readings {
    pub(crate) now: Time,
    /// The full name of the meter being read.
    pub(crate) name: String,
    /// Those past `count` are an earlier report's, to be written over.
    summaries: Vec<Summary>,
    pub(super) count: usize,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) backlogs: Vec<Backlog>,
    /// How long those who still wait have waited, by the address of their line's meter.
    ages: FxHashMap<usize, Spans>,
}

impl Readings {
    /// It takes over the memory of `old`.
    pub(super) fn new(now: Time, meters: usize, mut old: Vec<Summary>) -> Self {
        let (name, warnings, backlogs, ages) = Default::default();
        // Summaries are large, and so dear to move as the list grows.
        old.reserve((USUAL_PARTS * meters).min(1_000).saturating_sub(old.len()));
        Self { now, name, summaries: old, count: 0, warnings, backlogs, ages }
    }

    /// Those read so far, from `first` on.
    pub(super) fn since(&mut self, first: usize) -> &mut [Summary] {
        &mut self.summaries[first..self.count]
    }

    pub(super) fn take_summaries(&mut self) -> Vec<Summary> {
        self.summaries.truncate(take(&mut self.count));
        take(&mut self.summaries)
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

    /// Adds one of a model's own monitors, which has its name.
    pub(super) fn own(&mut self, summary: Summary) {
        *self.next() = summary;
    }

    /// Adds one of the statistics of the thing being read.
    #[inline]
    pub(crate) fn part(&mut self, part: Part, summary: Summary) {
        self.line_part("", part, summary);
    }

    /// The same, for one of its lines.
    #[inline]
    pub(crate) fn line_part(&mut self, line: &'static str, part: Part, summary: Summary) {
        fill(self.next_named(line, part), summary);
    }

    /// The same, for a count, which is written in its place.
    pub(crate) fn line_count(&mut self, line: &'static str, part: Part, count: u64, is_dull: bool) {
        fill(self.next_named(line, part), Summary::count(count).dull_if(is_dull));
    }

    fn next(&mut self) -> &mut Summary {
        self.count += 1;
        reach(&mut self.summaries, self.count - 1, || Summary::count(0))
    }

    #[inline(never)]
    fn next_named(&mut self, line: &'static str, part: Part) -> &mut Summary {
        self.next();
        let summary = &mut self.summaries[self.count - 1];
        let name = &mut summary.name;
        name.clear();
        name.reserve_exact(self.name.len() + line.len() + part.name().len() + 2);
        name.push_str(&self.name);
        if !line.is_empty() {
            name.extend([".", line]);
        }
        name.push('.');
        name.push_str(part.name());
        (summary.line, summary.part) = (Some(line).filter(|it| !it.is_empty()), Some(part));
        summary.owner.get_or_insert_default().clone_from(&self.name);
        summary
    }
}

/// Keeps the names that `place` has.
#[inline(always)]
fn fill(place: &mut Summary, summary: Summary) {
    let (name, owner) = (take(&mut place.name), place.owner.take());
    *place = Summary { name, owner, line: place.line, part: place.part, ..summary };
}
