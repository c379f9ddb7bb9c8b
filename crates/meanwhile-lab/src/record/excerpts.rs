//! As much of a run's timeline as fits in a page: all of it, or else its start, the time round its
//! longest wait, and its end.

use super::stretches::{Activity, Edge, Stretch, Tracker};
use meanwhile::Time;
use std::collections::VecDeque;

/// How many stretches are kept of the start, of each later part, and of those that a part cuts off.
const FIRST: usize = 10_000;
const LATER: usize = 3_000;
const CUT_OFF: usize = 2_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Whole,
    Start,
    /// With the time at which that wait ended.
    LongestWait(Time),
    End,
}

/// The stretches that overlap one span of time.
pub(crate) struct Excerpt {
    pub(crate) part: Part,
    pub(crate) from: Time,
    pub(crate) to: Time,
    pub(crate) stretches: Vec<Stretch>,
    /// Whether so much was going on at `to` that some is left out.
    pub(crate) is_crowded: bool,
}

impl Excerpt {
    fn new(
        part: Part,
        from: Time,
        mut stretches: Vec<Stretch>,
        tracker: &Tracker,
        to: Time,
    ) -> Self {
        let mut open = tracker.open(to).filter(|stretch| stretch.start < to);
        stretches.extend(open.by_ref().take(CUT_OFF));
        Self { part, from, to, stretches, is_crowded: open.next().is_some() }
    }
}

#[derive(Default)]
pub(super) struct Excerpts {
    warm_up: Time,
    first: Vec<Stretch>,
    start: Option<Excerpt>,
    latest: VecDeque<Stretch>,
    /// The length in ticks and the end of the longest wait in a queue since the warm-up.
    record: (u64, Time),
    /// How many more stretches to let by, so that the record lies in the middle of its excerpt.
    countdown: Option<usize>,
    peak: Option<Excerpt>,
}

impl Excerpts {
    pub(super) fn new(warm_up: Time) -> Self {
        Self { warm_up, ..Self::default() }
    }

    pub(super) fn stretch(&mut self, edge: Edge, stretch: &Stretch) {
        let length = (stretch.end - stretch.start).ticks();
        if edge == Edge::Begin || length == 0 {
            return;
        }
        if self.start.is_none() {
            self.first.push(stretch.clone());
        }
        if self.latest.len() == LATER {
            self.latest.pop_front();
        }
        self.latest.push_back(stretch.clone());
        self.countdown = self.countdown.map(|left| left.saturating_sub(1));
        if stretch.activity == Activity::Queue
            && stretch.end >= self.warm_up
            && length > self.record.0
        {
            (self.record, self.countdown) = ((length, stretch.end), Some(LATER / 2));
        }
    }

    /// Takes any excerpt that has become due.
    pub(super) fn catch_up(&mut self, tracker: &Tracker, now: Time) {
        if self.first.len() >= FIRST {
            let first = std::mem::take(&mut self.first);
            self.start = Some(Excerpt::new(Part::Start, Time::ZERO, first, tracker, now));
        }
        if self.countdown.take_if(|left| *left == 0).is_some() {
            self.peak = Some(self.recent(Part::LongestWait(self.record.1), tracker, now));
        }
    }

    fn recent(&self, part: Part, tracker: &Tracker, now: Time) -> Excerpt {
        let oldest = self.latest.front().filter(|_| self.latest.len() == LATER);
        let from = oldest.map_or(Time::ZERO, |oldest| oldest.end);
        // If they all ended at this instant, the excerpt would have no length.
        let starts = self.latest.iter().map(|stretch| stretch.start);
        let from = if from < now { from } else { starts.max().unwrap_or(from) };
        Excerpt::new(part, from, self.latest.iter().cloned().collect(), tracker, now)
    }

    pub(super) fn finish(mut self, tracker: &Tracker, now: Time) -> Vec<Excerpt> {
        let Some(start) = self.start.take() else {
            return vec![Excerpt::new(Part::Whole, Time::ZERO, self.first, tracker, now)];
        };
        if self.countdown.is_some() {
            self.peak = Some(self.recent(Part::LongestWait(self.record.1), tracker, now));
        }
        let end = self.recent(Part::End, tracker, now);
        [Some(start), self.peak, Some(end)].into_iter().flatten().collect()
    }
}
