//! What every line of a queue measures. A request is in progress until it meets exactly one fate,
//! and the arrivals are the sum of those.

use crate::event::AgentId;
use crate::kernel::Need;
use crate::monitor::{Backlog, Contents, Count, Headcounts, Meter, Monitor, Part, Pile};
use crate::monitor::{Place, Readings, Spans, Summary, Waiting};
use crate::time::Time;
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

/// With fewer requests than this, and hardly a queue, one long wait can be chance.
const ENOUGH_TO_COMPARE: u64 = 10;
/// A customer may come back to a line, but not this often.
const MOST_VISITS: u64 = 10;
/// An agent that is served this often, while nobody newer is, is surely a server.
const PATIENCE: u32 = 1_000;

pub(super) struct LineMeter {
    name: &'static str,
    length: Pile,
    /// One for each grant that is seen, so an evicted holder who queues again waits anew.
    waits: Spans,
    in_progress: Cell<u64>,
    /// In a line whose grants are used up: the number of the newest agent that it has served, plus one;
    /// and whether such an agent has come back, as a server does for work.
    newest_served: Cell<u64>,
    has_regulars: Cell<bool>,
    /// How many more times that agent may come back before nobody else is looked for.
    patience: Cell<u32>,
    /// How many new agents it has served since one first came back.
    newcomers: Cell<u64>,
    /// Requests that arrived before the last reset.
    arrived_before: Cell<u64>,
    // The rest count from that reset.
    fates: [Cell<u64>; 5],
    /// Requests that were in progress at it.
    carried_over: Cell<u64>,
    evictions: Cell<u64>,
    /// Holders that were evicted, and went on without knowing until they let go.
    unaware: Cell<u64>,
}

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
}

impl LineMeter {
    fn new(name: &'static str, now: Time) -> Self {
        let (waits, in_progress, newest_served, has_regulars, arrived_before) = Default::default();
        let (newcomers, fates, carried_over, evictions, unaware) = Default::default();
        Self {
            name,
            length: Pile::new(now),
            waits,
            in_progress,
            newest_served,
            has_regulars,
            patience: PATIENCE.into(),
            newcomers,
            arrived_before,
            fates,
            carried_over,
            evictions,
            unaware,
        }
    }

    #[inline(always)]
    pub(super) fn count(&self, step: Step, now: Time) {
        match step {
            Step::Enter => add_one(&self.in_progress),
            Step::JoinLine => self.length.add_one(now),
            Step::LeaveLine => self.length.size.replace(1, 0, now),
            Step::Wait(0) => self.waits.record_zero(now),
            Step::Wait(ticks) => self.waits.record(ticks, now),
            Step::Evict => add_one(&self.evictions),
            Step::Ignore => add_one(&self.unaware),
            Step::Exit(fate) => {
                self.in_progress.update(|count| count - 1);
                self.pass_through(fate);
            }
        }
    }

    /// A request enters and exits at once.
    #[inline(always)]
    pub(super) fn pass_through(&self, fate: Fate) {
        add_one(&self.fates[fate as usize]);
        if let Fate::GaveUp | Fate::Balked = fate {
            self.waits.note_lost();
        }
    }

    /// The agent, or the host, has used up a grant.
    #[inline]
    pub(super) fn note_served(&self, agent: AgentId) {
        if self.patience.get() == 0 {
            return;
        }
        let number = agent.number.wrapping_add(1);
        if number > self.newest_served.get() {
            self.newest_served.set(number);
            self.patience.set(PATIENCE);
            self.newcomers.update(|count| count + u64::from(self.has_regulars.get()));
        } else if number == self.newest_served.get() && number != 0 {
            self.has_regulars.set(true);
            self.patience.update(|left| left - 1);
        }
    }

    /// What it says of an agent that it waits here, if grants are used up. `is_trickle` says whether
    /// the waiters came at many different times, where servers take their places together.
    pub(super) fn need(&self, is_trickle: impl FnOnce() -> bool) -> Need {
        let ended = self.arrived_before.get() + self.arrived() - self.in_progress.get();
        let newcomers = self.newcomers.get();
        let has_turnover = newcomers >= ENOUGH_TO_COMPARE && ended <= MOST_VISITS * newcomers;
        match self.newest_served.get() {
            _ if self.has_regulars.get() && !has_turnover => Need::Work,
            0 if is_trickle() => Need::Service,
            _ => Need::Something,
        }
    }

    fn arrived(&self) -> u64 {
        self.fates.iter().map(Cell::get).sum::<u64>() + self.in_progress.get()
            - self.carried_over.get()
    }

    /// Each with whether it is too dull to print.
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

    fn read(&self, lends: bool, readings: &mut Readings) {
        let query = &readings.query;
        let (length, waits) = (self.length.size.summary(query), self.waits.summary(query));
        let (ages, Headcounts { customers, held_up, unaware }) =
            readings.census.at_line(std::ptr::from_ref(self).addr(), query);
        let arrivals = self.arrived_before.get() + self.arrived();
        if lends {
            readings.most_requests = readings.most_requests.max(arrivals);
        }
        if let Some(oldest) = ages.max {
            let can_tell = lends && (self.arrived() >= ENOUGH_TO_COMPARE || ages.count > 2);
            let longest_ended = can_tell.then(|| waits.max.unwrap_or(0.0));
            let waiting = Waiting { line: self.name, customers, oldest, longest_ended };
            let backlog =
                self.length.backlog(&readings.name, Contents::Requests(waiting), arrivals);
            readings.backlogs.push(Backlog { is_queue: held_up > 0, ..backlog });
        }
        let has_refused = self.length.arrivals() + self.fates[Fate::Balked as usize].get() > 0;
        match (self.name, readings.contents()) {
            // Contents that have reached their limit can grow no more.
            ("put", Some(contents)) if has_refused => contents.size = 0.0,
            ("get", Some(contents)) => contents.is_queue |= ages.count > 0,
            _ => {}
        }
        self.warn_of_the_lost(&waits, readings);
        warn_of_the_unaware(self.unaware.get() + unaware, readings);

        let nobody_waited =
            !lends && length.max.is_none_or(|it| it == 0.0) && waits.max.is_none_or(|it| it == 0.0);
        // The printed report has the waits that go on only if they say more than those that have ended.
        let is_dull = !lends || ages.max <= waits.max.or(Some(0.0));
        readings.add(Some((self.name, Part::Queue)), length.dull_if(nobody_waited));
        readings.add(Some((self.name, Part::Wait)), waits.dull_if(nobody_waited));
        readings.add(Some((self.name, Part::StillWaiting)), ages.dull_if(is_dull));
    }

    /// A share within target is of those who were served.
    fn warn_of_the_lost(&self, waits: &Summary, readings: &mut Readings) {
        for waits in [waits].into_iter().chain(&waits.classes) {
            let lost = match &waits.class {
                Some(class) => self.waits.lost_in(class),
                None => {
                    self.fates[Fate::GaveUp as usize].get()
                        + self.fates[Fate::Balked as usize].get()
                }
            };
            let Some(within) = waits.within.filter(|_| lost * 100 > waits.count) else { continue };
            let share = 100.0 * within * waits.count as f64 / (waits.count + lost) as f64;
            let (mut subject, mut whose) =
                (readings.name_of(Some((self.name, Part::Wait))), String::new());
            if let Some(class) = &waits.class {
                (subject, whose) = (format!("{subject}[{class}]"), format!(" for \"{class}\""));
            }
            let text = format!(
                "the share of waits at {}{whose} that are within target leaves out the {lost} who gave up or \
                 balked. With them as misses, it is {share:.1}%",
                readings.name
            );
            readings
                .warnings
                .push(Warning::new(Cause::LostToTarget, text).about(&subject).affecting(lost));
        }
    }
}

fn warn_of_the_unaware(count: u64, readings: &mut Readings) {
    if count > 0 {
        let text = format!(
            "{count} holder(s) of {} were evicted and carried on unaware. Have them use `work(..)` rather \
             than `pause(..)`. If they wait in another queue meanwhile, `race` that with `evicted()`",
            readings.name
        );
        let warning = Warning::new(Cause::EvictedUnaware, text).about(&readings.name);
        readings.warnings.push(warning.affecting(count));
    }
}

/// The lines of all the queues of one name and one policy `P`.
pub(super) struct QueueMeter<P> {
    pub(super) lines: Vec<Rc<LineMeter>>,
    lends: bool,
    takes_joint_requests: bool,
    policy: PhantomData<fn() -> P>,
}

impl<P> QueueMeter<P> {
    pub(super) fn new(
        lines: &[&'static str],
        lends: bool,
        takes_joint_requests: bool,
        now: Time,
    ) -> Self {
        let lines = lines.iter().map(|name| Rc::new(LineMeter::new(name, now))).collect();
        Self { lines, lends, takes_joint_requests, policy: PhantomData }
    }
}

impl<P: 'static> Meter for QueueMeter<P> {
    fn each_monitor(&self, each: &mut dyn FnMut(Place, &dyn Monitor)) {
        for line in &self.lines {
            each(Some((line.name, Part::Queue)), &line.length.size);
            each(Some((line.name, Part::Wait)), &line.waits);
        }
    }

    fn read(&self, readings: &mut Readings) {
        for line in &self.lines {
            line.read(self.lends, readings);
            for (part, count, is_dull) in line.counts(self.lends, self.takes_joint_requests) {
                readings.add(Some((line.name, part)), Summary::count(count).dull_if(is_dull));
            }
        }
    }

    fn counts(&self, _: Time, each: &mut dyn FnMut(Count)) {
        for line in &self.lines {
            for (part, count, _) in line.counts(self.lends, self.takes_joint_requests) {
                each(if part == Part::InProgress { Count::State } else { Count::Sum }(
                    count as f64,
                ));
            }
        }
    }

    fn reset(&self, _: Time) {
        for line in &self.lines {
            line.arrived_before.update(|before| before + line.arrived());
            line.fates
                .iter()
                .chain([&line.evictions, &line.unaware])
                .for_each(|count| count.set(0));
            line.carried_over.set(line.in_progress.get());
        }
    }
}
