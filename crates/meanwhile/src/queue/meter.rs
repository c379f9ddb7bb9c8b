//! What every line of a queue measures. A request is in progress until it meets exactly one fate,
//! and the arrivals are the sum of those.

use crate::monitor::{Headcount, Meter, Readings, Spans, Summary};
use crate::time::Time;
use std::cell::Cell;
use std::marker::PhantomData;
use std::rc::Rc;

/// Where the parts of a [`Party`](super::Party) meet several, the last in this list stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u64)] // As wide as a wait, so that a `Step` is passed in two registers.
pub(super) enum Fate {
    ServedElsewhere,
    Balked,
    GaveUp,
    Done,
    Evicted,
}

pub(super) struct LineMeter {
    length: Headcount,
    /// One for each grant that is seen, so an evicted holder who queues again waits anew.
    waits: Spans,
    in_progress: Cell<u64>,
    // The rest count from the last reset.
    fates: [Cell<u64>; 5],
    /// Requests that arrived before it.
    carried_over: Cell<u64>,
    evictions: Cell<u64>,
    /// Holders that were evicted, and went on without knowing.
    unaware: Cell<u64>,
}

#[inline]
fn add_one(count: &Cell<u64>) {
    count.set(count.get() + 1);
}

/// A step of a request, as a meter counts it.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Enter,
    JoinLine,
    LeaveLine,
    /// Its agent has seen the grant that ended a wait of so many ticks.
    Wait(u64),
    Evict,
    /// It went on without knowing of that.
    Ignore,
    Exit(Fate),
    /// It was counted as having met this fate, and has not after all.
    Return(Fate),
}

impl LineMeter {
    #[inline(always)]
    pub(super) fn count(&self, step: Step, now: Time) {
        match step {
            Step::Enter => add_one(&self.in_progress),
            Step::JoinLine => self.length.add(1, now),
            Step::LeaveLine => self.length.subtract(1, now),
            Step::Wait(0) => self.waits.record_zero(now),
            Step::Wait(ticks) => self.waits.record(ticks, now),
            Step::Evict => add_one(&self.evictions),
            Step::Ignore => add_one(&self.unaware),
            Step::Exit(fate) => {
                self.in_progress.update(|count| count - 1);
                self.pass_through(fate);
            }
            Step::Return(fate) => {
                add_one(&self.in_progress);
                match self.fates[fate as usize].get() {
                    0 => add_one(&self.carried_over),
                    count => self.fates[fate as usize].set(count - 1),
                }
            }
        }
    }

    /// A request enters and exits at once.
    #[inline(always)]
    pub(super) fn pass_through(&self, fate: Fate) {
        add_one(&self.fates[fate as usize]);
    }
}

/// The lines of all the queues of one name and one policy.
pub(super) struct QueueMeter<P> {
    pub(super) lines: Vec<Rc<LineMeter>>,
    takes_joint_requests: bool,
    policy: PhantomData<fn() -> P>,
}

impl<P: super::Policy> QueueMeter<P> {
    pub(super) fn new(takes_joint_requests: bool, now: Time) -> Self {
        let line = |_| {
            let (waits, in_progress, fates, carried_over, evictions, unaware) = Default::default();
            let length = Headcount::new(now);
            Rc::new(LineMeter {
                length,
                waits,
                in_progress,
                fates,
                carried_over,
                evictions,
                unaware,
            })
        };
        let lines = P::LINES.iter().map(line).collect();
        Self { lines, takes_joint_requests, policy: PhantomData }
    }
}

impl LineMeter {
    fn read(&self, line: &str, lends: bool, takes_joint_requests: bool, readings: &mut Readings) {
        let fates @ [elsewhere, balked, gave_up, done, evicted] =
            self.fates.each_ref().map(Cell::get);
        let [in_progress, evictions, unaware] =
            [&self.in_progress, &self.evictions, &self.unaware].map(Cell::get);
        let arrived = fates.iter().sum::<u64>() + in_progress - self.carried_over.get();
        let (length, waits) = (self.length.summary(readings.now), self.waits.summary(readings.now));
        let nobody_waited =
            !lends && length.max == Some(0.0) && waits.max.is_none_or(|it| it == 0.0);
        let dot = if line.is_empty() { "" } else { "." };
        let mut part = |name: &str, summary| readings.part(&format!("{line}{dot}{name}"), summary);
        part("queue", length.dull_if(nobody_waited));
        part("wait", waits.dull_if(nobody_waited));
        part("arrived", Summary::count(arrived).dull_if(!lends));
        part("done", Summary::count(done));
        part("in_progress", Summary::count(in_progress).dull_if(!lends));
        part("gave_up", Summary::count(gave_up).dull_if(gave_up == 0));
        part("balked", Summary::count(balked).dull_if(balked == 0));
        if lends {
            part("evicted", Summary::count(evictions).dull_if(evictions == 0));
            let is_plain_to_see = evicted == 0 || evicted == evictions;
            part("evicted_for_good", Summary::count(evicted).dull_if(is_plain_to_see));
        }
        if takes_joint_requests {
            part("served_elsewhere", Summary::count(elsewhere).dull_if(elsewhere == 0));
        }
        if unaware > 0 {
            readings.warnings.push(format!(
                "{unaware} holder(s) of {} were evicted and carried on unaware. Have them use \
                 `work(..)` rather than `pause(..)`",
                readings.name
            ));
        }
    }

    fn reset(&self, now: Time) {
        self.length.reset(now);
        self.waits.reset(now);
        self.fates.iter().chain([&self.evictions, &self.unaware]).for_each(|count| count.set(0));
        self.carried_over.set(self.in_progress.get());
    }
}

impl<P: super::Policy> Meter for QueueMeter<P> {
    fn read(&self, readings: &mut Readings) {
        for (line, name) in self.lines.iter().zip(P::LINES) {
            line.read(name, P::LENDS, self.takes_joint_requests, readings);
        }
    }

    fn reset(&self, now: Time) {
        self.lines.iter().for_each(|line| line.reset(now));
    }

    fn keep_detail(&self, now: Time) {
        for line in &self.lines {
            line.length.keep_detail();
            line.waits.keep_detail(now);
        }
    }
}
