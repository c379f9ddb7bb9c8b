//! What every line of a queue measures.

use crate::kernel::Time;
use crate::monitor::{Gauge, Meter, Readings, Shared, Spans, Summary};
use std::cell::Cell;
use std::rc::Rc;

pub(super) struct LineMeter {
    /// `get.` or the like, or nothing for an only line.
    prefix: String,
    lends: bool,
    pub(super) length: Gauge,
    /// One for each grant, so an evicted holder who queues again waits anew.
    pub(super) waits: Spans,
    pub(super) counts: Counts,
    /// Requests that came and went at once. The commonest case has a bare cell, so that it costs one addition.
    pub(super) passed_through: Rc<Cell<u64>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    /// Those in progress at the last reset.
    carried_over: u64,
    pub(super) arrived: u64,
    pub(super) done: u64,
    pub(super) gave_up: u64,
    pub(super) balked: u64,
    pub(super) evictions: u64,
    /// Evicted, and not queued again.
    pub(super) lost: u64,
    /// Lost, and never knew.
    pub(super) unaware: u64,
    /// Served by another resource of several, any of which would do.
    pub(super) served_elsewhere: u64,
    /// Lost or served elsewhere, and then back in line after all.
    pub(super) returned: u64,
}

impl Counts {
    fn in_progress(&self) -> u64 {
        let left = self.done + self.gave_up + self.balked + self.lost + self.served_elsewhere;
        self.carried_over + self.arrived + self.returned - left
    }
}

/// The lines of all the queues of one name and one set of lines.
pub(super) struct QueueMeter<P>(
    pub(super) Vec<Shared<LineMeter>>,
    std::marker::PhantomData<fn() -> P>,
);

impl<P> QueueMeter<P> {
    pub(super) fn new(lines: &[&str], lends: bool, now: Time) -> Self {
        let line = |name: &&str| LineMeter {
            prefix: if name.is_empty() { String::new() } else { format!("{name}.") },
            lends,
            length: Gauge::new(now),
            waits: Spans::default(),
            counts: Counts::default(),
            passed_through: Rc::default(),
        };
        Self(
            lines.iter().map(line).map(|line| Shared::new(line.into())).collect(),
            std::marker::PhantomData,
        )
    }
}

impl LineMeter {
    fn read(&self, readings: &mut Readings) {
        let (mut counts, now, passed_through) =
            (self.counts, readings.now, self.passed_through.get());
        counts.arrived += passed_through;
        counts.done += passed_through;
        let length = self.length.summary(now);
        let nobody_waited = !self.lends && length.max == Some(0.0);
        let mut part =
            |name: &str, summary| readings.part(&format!("{}{name}", self.prefix), summary);
        part("queue", length.dull_if(nobody_waited));
        part("wait", self.waits.summary(now, passed_through).dull_if(nobody_waited));
        part("arrived", Summary::count(counts.arrived).dull_if(!self.lends));
        part("done", Summary::count(counts.done));
        part("in_progress", Summary::count(counts.in_progress()).dull_if(!self.lends));
        let mishaps =
            [("gave_up", counts.gave_up), ("balked", counts.balked), ("evicted", counts.evictions)];
        for (name, count) in mishaps.into_iter().take(if self.lends { 3 } else { 2 }) {
            part(name, Summary::count(count).dull_if(count == 0));
        }
        if counts.unaware > 0 {
            readings.warnings.push(format!(
                "{} holder(s) of {} were evicted and carried on unaware. Have them use `work(..)` \
                 rather than `pause(..)`",
                counts.unaware, readings.name
            ));
        }
    }
}

impl<P: 'static> Meter for QueueMeter<P> {
    fn read(&self, readings: &mut Readings) {
        self.0.iter().for_each(|line| line.borrow().read(readings));
    }

    fn reset(&mut self, now: Time) {
        for mut line in self.0.iter().map(|line| line.borrow_mut()) {
            line.length.reset(now);
            line.passed_through.set(0);
            line.waits.reset(now);
            line.counts = Counts { carried_over: line.counts.in_progress(), ..Counts::default() };
        }
    }

    fn keep_detail(&mut self, now: Time) {
        for mut line in self.0.iter().map(|line| line.borrow_mut()) {
            line.length.keep_detail();
            line.waits.samples.keep_detail(now);
        }
    }
}
