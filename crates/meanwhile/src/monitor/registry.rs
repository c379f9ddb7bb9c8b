//! Every source of statistics in a simulation, in order of first use.

use super::census::Census;
use super::periods::{MAX_PERIODS, Periods, reach};
use super::readings::write_name;
use super::requests::Asked;
use super::{Count, Meter, MonitorKind, Part, Query, Readings, Requests, Summary, WorkingTime};
use crate::kernel::{Kernel, current};
use crate::time::Time;
use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

/// About how many monitors a meter has.
const USUAL_PARTS: usize = 8;

/// How much a resource, a store, a container or a queue measures of itself.
///
/// Those of one kind and name are measured together, as one pool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// Nothing: it stays out of the report.
    Off,
    /// Counts, means, standard deviations and extremes.
    #[default]
    Basic,
    /// Also quantiles, histograms and time series.
    Detailed,
}

struct Listing {
    name: String,
    meter: Rc<dyn Meter>,
    ledgers: Vec<Ledger>,
}

/// One count: its value at the last cut, and its part in each period.
#[derive(Clone, Default)]
struct Ledger {
    last: f64,
    periods: Vec<f64>,
}

/// Puts into `ledgers` what has happened in the period at `index` since the last cut.
fn cut(meter: &dyn Meter, ledgers: &mut Vec<Ledger>, index: usize, now: Time) {
    let mut place = 0;
    meter.counts(now, &mut |count| {
        let ledger = reach(ledgers, place, Ledger::default);
        let part = reach(&mut ledger.periods, index, f64::default);
        match count {
            Count::Sum(sum) => *part += sum - std::mem::replace(&mut ledger.last, sum),
            Count::State(value) => *part = value,
        }
        place += 1;
    });
}

#[derive(Default)]
pub(super) struct Registry {
    listings: RefCell<Vec<Listing>>,
    /// The time of the last reset.
    pub(super) since: Cell<Time>,
    requests: OnceCell<Rc<Requests>>,
    periods: Cell<Option<Periods>>,
    pub(super) working_time: OnceCell<Rc<WorkingTime>>,
}

/// For a simulation that has no monitors yet.
pub(crate) fn plan_statistics(
    kernel: &Kernel,
    requests: Requests,
    periods: Option<Periods>,
    working_time: Option<WorkingTime>,
) {
    let registry = kernel.singleton::<Registry>();
    working_time.map(|it| registry.working_time.set(Rc::new(it)));
    registry.requests.get_or_init(|| Rc::new(requests));
    registry.periods.set(periods);
    kernel.mark_from(registry.next_mark(kernel), pass_mark);
}

pub(crate) fn has_working_hours(kernel: &Kernel) -> bool {
    kernel.singleton::<Registry>().working_time.get().is_some()
}

/// At the end of a period, or at closing time. Returns the next such time.
fn pass_mark(kernel: &Kernel) -> Result<Time, String> {
    let (registry, now) = (kernel.singleton::<Registry>(), kernel.now());
    let listings = &mut *registry.listings.borrow_mut();
    if let Some(periods) = registry.periods.get() {
        let index = periods.index(Time(now.0 - 1));
        if index >= MAX_PERIODS {
            return Err(format!(
                "the run has passed the limit of {MAX_PERIODS} periods. Make them longer, or fold them over a cycle"
            ));
        }
        listings.iter_mut().for_each(|it| cut(&*it.meter, &mut it.ledgers, index, now));
    }
    if kernel.wall.closing == Some(now) {
        listings.iter().for_each(|listing| close(&*listing.meter, now, now));
    }
    Ok(registry.next_mark(kernel))
}

fn close(meter: &dyn Meter, closing: Time, now: Time) {
    meter.close(now);
    meter.each_monitor(&mut |_, monitor| monitor.close(closing));
}

/// The meter of this type and name in the current scope. `make` gets the time of the last reset.
#[inline]
pub(super) fn find_meter<M: Meter>(
    kernel: &Kernel,
    name: &str,
    make: impl FnOnce(Time) -> M,
) -> Rc<M> {
    kernel.named(name, |full_name| add_meter(kernel, full_name, make))
}

/// The meter of a thing that measures itself, which it shares with its namesakes.
pub(crate) fn meter<M: Meter>(
    kernel: &Kernel,
    name: &str,
    measure: Measure,
    make: impl FnOnce() -> M,
) -> Option<Rc<M>> {
    let meter = (measure != Measure::Off).then(|| find_meter(kernel, name, |_| make()))?;
    if measure == Measure::Detailed {
        meter.each_monitor(&mut |_, monitor| {
            monitor.equip(kernel.now(), &mut |recorder, since| recorder.keep_detail(since, true));
        });
    }
    Some(meter)
}

/// Lists a further meter of the thing of this full name. `make` gets the time of the last reset.
pub(crate) fn add_meter<M: Meter>(
    kernel: &Kernel,
    name: &str,
    make: impl FnOnce(Time) -> M,
) -> Rc<M> {
    let registry = kernel.singleton::<Registry>();
    let meter = Rc::new(make(registry.since.get()));
    registry.add(kernel, name, meter.clone());
    meter
}

impl Registry {
    fn next_mark(&self, kernel: &Kernel) -> Time {
        let closing = kernel.wall.closing.filter(|time| *time > kernel.now());
        let edge = self.periods.get().map(|periods| periods.end(kernel.now()));
        closing.into_iter().chain(edge).min().unwrap_or(Time::NEVER)
    }

    /// A meter that is made late is told all that the others have been.
    fn add(&self, kernel: &Kernel, name: &str, meter: Rc<dyn Meter>) {
        let (since, periods, is_detailed) =
            (self.since.get(), self.periods.get(), kernel.settings.detailed);
        let by_agent = self.requests.get().is_some_and(|requests| requests.by_agent);
        let requests = self.requests.get().filter(|requests| requests.concern(name));
        meter.each_monitor(&mut |place, monitor| {
            let mut full_name = String::new();
            let asked = requests.map_or_else(Asked::default, |requests| {
                write_name(&mut full_name, name, place);
                requests.of_monitor(name, &full_name)
            });
            let is_by_agent = by_agent && matches!(place, Some((_, Part::Wait)));
            let may_be_length = matches!(place, None | Some((_, Part::Wait | Part::Stay)));
            let working_time = self.working_time.get().filter(|_| may_be_length);
            if !(is_detailed
                || is_by_agent
                || working_time.is_some()
                || periods.is_some()
                || asked != Asked::default())
            {
                return;
            }
            monitor.equip(since, &mut |recorder, from| {
                recorder.cut_into(periods, since);
                (recorder.is_by_agent, recorder.working_time) =
                    (is_by_agent, working_time.cloned());
                if let Some((_, Part::Level)) = place {
                    recorder.round_target(from);
                }
                recorder.grant(asked, from);
                if let Some(requests) = requests.filter(|_| asked.has_class_requests) {
                    recorder.ask_about_classes(requests, full_name.clone());
                }
                if is_detailed {
                    recorder.keep_detail(from, false);
                }
            });
        });
        if let Some(closing) = kernel.wall.closing.filter(|time| *time <= kernel.now()) {
            close(&*meter, closing, kernel.now());
        }
        let listing = Listing { name: name.to_owned(), meter, ledgers: Vec::new() };
        self.listings.borrow_mut().push(listing);
    }

    /// Gives the summaries, written over the `old`, and the periods that they have.
    pub(super) fn read(
        &self,
        kernel: &Kernel,
        mut old: Vec<Summary>,
    ) -> (Readings, Vec<Summary>, Vec<Range<Time>>) {
        let (listings, periods, now) = (self.listings.borrow(), self.periods.get(), kernel.now());
        let mut indices = periods.map_or(0..0, |periods| match periods.cycle {
            Some(cycle) => 0..cycle as usize,
            None => periods.index(self.since.get())..(periods.index(now) + 1).min(MAX_PERIODS),
        });
        // Summaries are large, and so dear to move as the list grows.
        old.reserve((USUAL_PARTS * listings.len()).min(1_000).saturating_sub(old.len()));
        let census =
            Census::take(kernel, periods, self.since.get(), self.working_time.get().cloned());
        let mut readings = Readings::new(Query { now, parts: Some(indices.clone()) }, census, old);
        for listing in listings.iter() {
            let first = readings.count;
            readings.name.clone_from(&listing.name);
            listing.meter.read(&mut readings);
            if let Some(periods) = periods {
                let mut ledgers = listing.ledgers.clone();
                cut(&*listing.meter, &mut ledgers, periods.index(now), now);
                add_counts_by_period(readings.since(first), &ledgers, &indices);
            }
        }
        let mut summaries = readings.take_summaries();
        let Some(periods) = periods else { return (readings, summaries, Vec::new()) };
        // A period that starts now is listed only if something has happened in it.
        let last = indices.clone().last().filter(|_| periods.cycle.is_none());
        if last.is_some_and(|last| periods.start(last) == now) && !summaries.iter().any(has_news) {
            indices.end -= 1;
            summaries.iter_mut().for_each(|summary| drop(summary.periods.pop()));
        }
        let ranges = indices.map(|index| periods.start(index)..periods.start(index + 1));
        (readings, summaries, ranges.collect())
    }

    /// For a counter that is reset alone.
    pub(super) fn forget(&self, meter: &dyn Meter) {
        if self.periods.get().is_some() {
            let listings = &mut *self.listings.borrow_mut();
            let own = listings.iter_mut().find(|it| std::ptr::addr_eq(&*it.meter, meter));
            own.into_iter().for_each(|listing| listing.ledgers.clear());
        }
    }
}

fn add_counts_by_period(summaries: &mut [Summary], ledgers: &[Ledger], indices: &Range<usize>) {
    let is_count = |it: &&mut Summary| matches!(it.kind, MonitorKind::Counter | MonitorKind::Total);
    for (summary, ledger) in summaries.iter_mut().filter(is_count).zip(ledgers) {
        let part = |index| match (summary.kind, ledger.periods.get(index).copied().unwrap_or(0.0)) {
            (MonitorKind::Counter, count) => Summary::count(count as u64),
            (_, total) => Summary::total_time(total),
        };
        summary.periods = indices.clone().map(part).collect();
    }
}

/// Whether anything has happened to the monitor in its last period. A change of shift is no news.
fn has_news(summary: &Summary) -> bool {
    let is_state = matches!(summary.part, Some(Part::InProgress | Part::Capacity));
    let last = summary.periods.last().filter(|_| !is_state);
    last.is_some_and(|period| period.count > 0 || period.min.is_some())
}

/// Ends a warm-up: every monitor forgets its history and keeps its state. What is in use stays in
/// use, and a wait that began earlier counts whole when it ends.
///
/// # Panics
/// Outside a simulation. The host uses [`Sim::reset_statistics`](crate::Sim::reset_statistics).
#[track_caller]
pub fn reset_statistics() {
    current::with("reset_statistics", |kernel| {
        let (registry, now) = (kernel.singleton::<Registry>(), kernel.now());
        registry.since.set(now);
        for listing in &mut *registry.listings.borrow_mut() {
            listing.meter.reset(now);
            listing.meter.each_monitor(&mut |_, monitor| monitor.reset(now));
            listing.ledgers.clear();
        }
    });
}
