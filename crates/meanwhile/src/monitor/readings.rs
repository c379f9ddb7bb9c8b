//! What meters write their statistics into.

use super::backlog::{Backlog, Contents, Lulls};
use super::census::Census;
use super::periods::reach;
use super::{Part, Query, Summary, Warning};
use std::mem::take;

/// Which of a meter's monitors one is: its line, which may be unnamed, and its part. A model's own
/// monitor has neither.
pub(crate) type Place = Option<(&'static str, Part)>;

pub(crate) struct Readings {
    pub(crate) query: Query,
    /// The full name of the meter being read.
    pub(crate) name: String,
    pub(crate) census: Census,
    /// Those past `count` are an earlier report's, to be written over.
    summaries: Vec<Summary>,
    pub(super) count: usize,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) backlogs: Vec<Backlog>,
    pub(crate) lulls: Vec<Lulls>,
    /// The most requests that any resource has had in the whole run.
    pub(crate) most_requests: u64,
}

impl Readings {
    /// It writes over `summaries`.
    pub(super) fn new(query: Query, census: Census, summaries: Vec<Summary>) -> Self {
        let (name, warnings, backlogs, lulls) = Default::default();
        Self {
            query,
            name,
            census,
            summaries,
            count: 0,
            warnings,
            backlogs,
            lulls,
            most_requests: 0,
        }
    }

    /// Those of the store or container being read, whose own meter comes before that of its lines.
    pub(crate) fn contents(&mut self) -> Option<&mut Backlog> {
        let is_own = |it: &&mut Backlog| {
            !matches!(it.contents, Contents::Requests(_)) && it.owner == self.name
        };
        self.backlogs.iter_mut().rev().find(is_own)
    }

    /// Those read so far, from `first` on.
    pub(super) fn since(&mut self, first: usize) -> &mut [Summary] {
        &mut self.summaries[first..self.count]
    }

    pub(super) fn take_summaries(&mut self) -> Vec<Summary> {
        self.summaries.truncate(take(&mut self.count));
        take(&mut self.summaries)
    }

    /// Adds one of the monitors of the meter being read, and after it those of its classes.
    pub(crate) fn add(&mut self, place: Place, mut summary: Summary) {
        let (classes, is_dull) = (take(&mut summary.classes), summary.is_dull);
        let old = reach(&mut self.summaries, self.count, || Summary::count(0));
        self.count += 1;
        summary.name = take(&mut old.name);
        write_name(&mut summary.name, &self.name, place);
        if let Some(class) = &summary.class {
            summary.name.extend(["[", class, "]"]);
        }
        if let Some((line, part)) = place {
            (summary.line, summary.part) = (Some(line).filter(|it| !it.is_empty()), Some(part));
            summary.owner.insert(old.owner.take().unwrap_or_default()).clone_from(&self.name);
        }
        *old = summary;
        classes.into_iter().for_each(|class| self.add(place, class.dull_if(is_dull)));
    }

    /// The full name of one of the monitors of the meter being read.
    pub(crate) fn name_of(&self, place: Place) -> String {
        let mut name = String::new();
        write_name(&mut name, &self.name, place);
        name
    }
}

pub(super) fn write_name(name: &mut String, meter: &str, place: Place) {
    let (line, part) = place.map_or(("", ""), |(line, part)| (line, part.name()));
    name.clear();
    name.reserve_exact(meter.len() + line.len() + part.len() + 2);
    name.push_str(meter);
    let joint = if let Some((_, Part::Share)) = place { '_' } else { '.' };
    for (sign, word) in [('.', line), (joint, part)].into_iter().filter(|it| !it.1.is_empty()) {
        name.push(sign);
        name.push_str(word);
    }
}
