//! What every line of a queue measures. A request is in progress until it meets exactly one fate,
//! and the arrivals are the sum of those.

use crate::monitor::{Backlog, Count, Equip, Headcount, Meter, Part, Readings, Spans};
use crate::time::{Span, Time};
use crate::warning::{Cause, Warning};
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
    waiting_at_reset: Cell<u64>,
    arrived_before: Cell<u64>,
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
                waiting_at_reset: 0.into(),
                arrived_before: 0.into(),
                evictions,
                unaware,
            })
        };
        let lines = P::LINES.iter().map(line).collect();
        Self { lines, takes_joint_requests, policy: PhantomData }
    }
}

impl LineMeter {
    fn arrived(&self) -> u64 {
        self.fates.iter().map(Cell::get).sum::<u64>() + self.in_progress.get()
            - self.carried_over.get()
    }

    /// Each with its name, and whether it is too dull to print.
    fn counts(
        &self,
        lends: bool,
        takes_joint_requests: bool,
    ) -> impl Iterator<Item = (Part, u64, bool)> {
        let [elsewhere, balked, gave_up, done, evicted] = self.fates.each_ref().map(Cell::get);
        let evictions = self.evictions.get();
        let counts = [
            (Part::Arrived, self.arrived(), !lends),
            (Part::Done, done, false),
            (Part::InProgress, self.in_progress.get(), !lends),
            (Part::GaveUp, gave_up, gave_up == 0),
            (Part::Balked, balked, balked == 0),
            (Part::Evicted, evictions, evictions == 0),
            (Part::EvictedForGood, evicted, evicted == 0 || evicted == evictions),
            (Part::ServedElsewhere, elsewhere, elsewhere == 0),
        ];
        counts.into_iter().take(5 + 2 * usize::from(lends) + usize::from(takes_joint_requests))
    }

    fn read(
        &self,
        line: &'static str,
        lends: bool,
        takes_joint_requests: bool,
        readings: &mut Readings,
    ) {
        let (length, waits) = (self.length.summary(readings.now), self.waits.summary(readings.now));
        let (ages, unaware) =
            (readings.still_waiting(std::ptr::from_ref(self).addr()), self.unaware.get());
        if self.in_progress.get() > 0 || lends {
            readings.backlogs.push(Backlog {
                name: [&*readings.name, if line.is_empty() { "" } else { "." }, line].concat(),
                lends,
                waiting: [ages.count, self.waiting_at_reset.get()],
                in_progress: [self.in_progress.get(), self.carried_over.get()],
                arrived: [self.arrived(), self.arrived_before.get()],
                empty_share: Span(self.length.ticks_at_zero()).as_f64() / length.weight,
                oldest: ages.max.unwrap_or(0.0),
                longest_ended: waits.max,
            });
        }
        let lost =
            self.fates[Fate::GaveUp as usize].get() + self.fates[Fate::Balked as usize].get();
        if let Some(within) = waits.within.filter(|_| lost * 100 > waits.count) {
            let share = 100.0 * within * waits.count as f64 / (waits.count + lost) as f64;
            let text = format!(
                "the share of waits at {} that are within target leaves out the {lost} who gave up or \
                 balked. With them as misses, it is {share:.1}%",
                readings.name
            );
            let subject =
                [&*readings.name, if line.is_empty() { "" } else { "." }, line, ".wait"].concat();
            readings
                .warnings
                .push(Warning::new(Cause::LostToTarget, text).about(&subject).affecting(lost));
        }
        let nobody_waited =
            !lends && length.max == Some(0.0) && waits.max.is_none_or(|it| it == 0.0);
        // The printed report has them only if they say more than the waits that have ended.
        let is_dull = !lends || ages.max <= waits.max.or(Some(0.0));
        readings.line_part(line, Part::Queue, length.dull_if(nobody_waited));
        readings.line_part(line, Part::Wait, waits.dull_if(nobody_waited));
        readings.line_part(line, Part::StillWaiting, ages.dull_if(is_dull));
        for (name, count, is_dull) in self.counts(lends, takes_joint_requests) {
            readings.line_count(line, name, count, is_dull);
        }
        if unaware > 0 {
            let text = format!(
                "{unaware} holder(s) of {} were evicted and carried on unaware. Have them use \
                 `work(..)` rather than `pause(..)`",
                readings.name
            );
            readings.warnings.push(
                Warning::new(Cause::EvictedUnaware, text).about(&readings.name).affecting(unaware),
            );
        }
    }

    fn reset(&self, now: Time) {
        self.arrived_before.update(|before| before + self.arrived());
        self.waiting_at_reset.set(self.length.get());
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

    fn equip(&self, now: Time, equip: &mut Equip<'_>) {
        for (line, name) in self.lines.iter().zip(P::LINES) {
            let part = |part| [*name, if name.is_empty() { "" } else { "." }, part].concat();
            line.length.equip(|recorder, since| equip(&part("queue"), recorder, since));
            line.waits.equip(|recorder| equip(&part("wait"), recorder, now));
        }
    }

    fn counts(&self, _: Time, each: &mut dyn FnMut(Count)) {
        for line in &self.lines {
            for (name, count, _) in line.counts(P::LENDS, self.takes_joint_requests) {
                each(if name == Part::InProgress { Count::State } else { Count::Sum }(
                    count as f64,
                ));
            }
        }
    }
}
