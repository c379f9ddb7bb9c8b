//! Every source of statistics in a simulation, in order of first use.

use super::periods::{MAX_PERIODS, Periods, reach};
use super::{MonitorKind, Readings, Recorder, Requests, Summary};
use crate::kernel::{Kernel, current};
use crate::time::Time;
use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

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

/// Is given the name of a tally or a level, its recorder, and the time from which it is measured.
pub(crate) type Equip<'a> = dyn FnMut(&str, &mut Recorder, Time) + 'a;

/// Statistics that outlive whatever feeds them.
pub(crate) trait Meter: 'static {
    fn read(&self, readings: &mut Readings);

    fn reset(&self, now: Time);

    /// Gives each of its tallies and levels a recorder.
    fn equip(&self, now: Time, equip: &mut Equip<'_>);

    /// Its counters and totals, in the order in which it reads them.
    fn counts(&self, _now: Time, _each: &mut dyn FnMut(Count)) {}

    /// The doors close. The registry itself keeps its levels and ratios as they are now.
    fn close(&self, _now: Time) {}
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    /// It builds up, so a period has its rise.
    Sum(f64),
    /// A period has its last value.
    State(f64),
}

struct Listing {
    name: String,
    meter: Rc<dyn Meter>,
    /// What it read as the doors closed, unless it has since been reset.
    at_closing: Vec<Summary>,
    counts: Vec<Ledger>,
}

/// One count: its value at the last cut, and its part in each period.
#[derive(Clone, Default)]
struct Ledger {
    last: f64,
    periods: Vec<f64>,
}

impl Listing {
    fn forget(&mut self) {
        (self.at_closing, self.counts) = Default::default();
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
}

/// Each summary, and after it those of its classes.
fn with_classes(summaries: Vec<Summary>) -> Vec<Summary> {
    let mut listed = Vec::with_capacity(summaries.len());
    for mut summary in summaries {
        let named = |class: Summary| {
            let name = format!("{}[{}]", summary.name, class.class.as_deref().unwrap_or_default());
            let Summary { line, part, is_dull, .. } = summary;
            Summary { name, owner: summary.owner.clone(), line, part, is_dull, ..class }
        };
        let classes = Vec::from_iter(std::mem::take(&mut summary.classes).into_iter().map(named));
        listed.push(summary);
        listed.extend(classes);
    }
    listed
}

#[derive(Default)]
pub(super) struct Registry {
    listings: RefCell<Vec<Listing>>,
    /// The time of the last reset.
    pub(super) since: Cell<Time>,
    is_closed: Cell<bool>,
    requests: OnceCell<Requests>,
    periods: Cell<Option<Periods>>,
}

/// For a simulation that has no monitors yet.
#[track_caller]
pub(crate) fn take_requests(kernel: &Kernel, requests: Requests) {
    let (registry, periods) =
        (kernel.singleton::<Registry>(), requests.periods(kernel.wall.closing));
    registry.requests.get_or_init(|| requests);
    registry.periods.set(periods);
    periods.inspect(|periods| kernel.mark_from(periods.end(Time::ZERO), end_period));
}

/// Returns when the next ends.
fn end_period(kernel: &Kernel) -> Result<Time, String> {
    let (registry, now) = (kernel.singleton::<Registry>(), kernel.now());
    let Some(periods) = registry.periods.get() else { return Ok(Time::NEVER) };
    let index = periods.index(Time(now.0 - 1));
    if index >= MAX_PERIODS {
        return Err(format!(
            "the run has passed the limit of {MAX_PERIODS} periods. Make them longer, or fold them over a cycle"
        ));
    }
    for Listing { meter, counts, .. } in &mut *registry.listings.borrow_mut() {
        Listing::cut(&**meter, counts, index, now);
    }
    Ok(periods.end(now))
}

/// The meter of this type and name in the current scope. `make` gets the time of the last reset.
#[inline(always)]
pub(super) fn find_meter<M: Meter>(
    kernel: &Kernel,
    name: &str,
    make: impl FnOnce(Time) -> M,
) -> Rc<M> {
    kernel.named(name, |full_name| {
        let registry = kernel.singleton::<Registry>();
        let meter = Rc::new(make(registry.since.get()));
        registry.add(full_name, meter.clone(), kernel.settings.detailed);
        meter
    })
}

/// The meter of a thing that measures itself, which it shares with its namesakes. Those that are told
/// not to measure share one that nobody reads, which spares all the others a test at every step.
pub(crate) fn meter<M: Meter>(
    kernel: &Kernel,
    name: &str,
    measure: Measure,
    make: impl FnOnce() -> M,
) -> Rc<M> {
    struct Unread<M>(OnceCell<Rc<M>>);
    impl<M> Default for Unread<M> {
        fn default() -> Self {
            Self(OnceCell::new())
        }
    }
    if measure == Measure::Off {
        return Rc::clone(kernel.singleton::<Unread<M>>().0.get_or_init(|| Rc::new(make())));
    }
    let meter = find_meter(kernel, name, |_| make());
    if measure == Measure::Detailed {
        meter.equip(kernel.now(), &mut |_, recorder, since| recorder.keep_detail(since, true));
    }
    meter
}

impl Registry {
    fn add(&self, name: &str, meter: Rc<dyn Meter>, is_detailed: bool) {
        let requests = self.requests.get().filter(|requests| requests.concern(name));
        if is_detailed || requests.is_some() {
            meter.equip(self.since.get(), &mut |part, recorder, since| {
                recorder.wishes.periods = self.periods.get();
                requests.inspect(|requests| requests.apply((name, part), recorder, since));
                if is_detailed {
                    recorder.keep_detail(since, false);
                }
            });
        }
        let (name, at_closing, counts) = (name.to_owned(), Vec::new(), Vec::new());
        self.listings.borrow_mut().push(Listing { name, meter, at_closing, counts });
    }

    /// Gives the summaries, written over the `old`, and the periods that they have.
    pub(super) fn read(
        &self,
        kernel: &Kernel,
        old: Vec<Summary>,
    ) -> (Readings, Vec<Summary>, Vec<Range<Time>>) {
        let mut readings = Readings::new(kernel.now(), self.listings.borrow().len(), old);
        readings.find_waiters(kernel);
        for listing in self.listings.borrow().iter() {
            let first = readings.count;
            readings.name.clone_from(&listing.name);
            listing.meter.read(&mut readings);
            self.complete(listing, readings.since(first), kernel.now());
        }
        let mut summaries = readings.take_summaries();
        if summaries.iter().any(|it| !it.classes.is_empty()) {
            summaries = with_classes(summaries);
        }
        let periods =
            self.periods.get().map(|it| self.fit_periods(it, &mut summaries, kernel.now()));
        (readings, summaries, periods.unwrap_or_default())
    }

    /// Adds what the meter itself does not know: how it stood at closing, and its counts by period.
    fn complete(&self, listing: &Listing, summaries: &mut [Summary], now: Time) {
        for (place, summary) in summaries.iter_mut().enumerate().filter(|_| self.is_closed.get()) {
            summary.stop_at(listing.at_closing.get(place));
        }
        let Some(periods) = self.periods.get() else { return };
        let mut ledgers = listing.counts.clone();
        Listing::cut(&*listing.meter, &mut ledgers, periods.index(now), now);
        let is_count =
            |it: &&mut Summary| matches!(it.kind, MonitorKind::Counter | MonitorKind::Total);
        for (summary, ledger) in summaries.iter_mut().filter(is_count).zip(ledgers) {
            let part = |value: f64| match summary.kind {
                MonitorKind::Counter => Summary::count(value as u64),
                _ => Summary::total_time(value),
            };
            summary.periods = ledger.periods.into_iter().chain([0.0]).map(part).collect();
        }
    }

    /// Gives every summary the same periods. Each has those up to some point, and then one that is empty.
    fn fit_periods(
        &self,
        periods: Periods,
        summaries: &mut [Summary],
        now: Time,
    ) -> Vec<Range<Time>> {
        let present = periods.index(now);
        let has_data = |summary: &Summary| {
            let is_state = summary.part == Some(super::Part::InProgress);
            summary.periods.get(present).is_some_and(|it| it.count > 0 && !is_state)
        };
        let has_begun = periods.start(present) < now || summaries.iter().any(has_data);
        let indices = match periods.cycle {
            Some(cycle) => 0..cycle as usize,
            None => {
                periods.index(self.since.get())..(present + usize::from(has_begun)).min(MAX_PERIODS)
            }
        };
        for summary in summaries {
            let empty = summary.periods.pop().unwrap_or_else(|| summary.blank());
            summary.periods.resize(indices.end, empty);
            summary.periods.drain(..indices.start.min(indices.end));
            summary
                .periods
                .iter_mut()
                .for_each(|it| it.at_least.resize(summary.at_least.len(), 0.0));
        }
        indices.map(|index| periods.start(index)..periods.start(index + 1)).collect()
    }

    fn index_of(&self, meter: &dyn Meter) -> Option<usize> {
        (self.is_closed.get() || self.periods.get().is_some()).then_some(())?;
        self.listings.borrow().iter().position(|it| std::ptr::addr_eq(&*it.meter, meter))
    }

    /// The summary of one of a model's own monitors, as a report would have it but for its periods.
    pub(super) fn as_reported(&self, meter: &dyn Meter, mut summary: Summary) -> Summary {
        if let Some(index) = self.index_of(meter).filter(|_| self.is_closed.get()) {
            summary.stop_at(self.listings.borrow()[index].at_closing.first());
        }
        Summary { periods: Vec::new(), classes: Vec::new(), ..summary }
    }

    /// For a monitor that is reset alone.
    pub(super) fn forget(&self, meter: &dyn Meter) {
        self.index_of(meter).inspect(|index| self.listings.borrow_mut()[*index].forget());
    }
}

/// Ends the time that levels and ratios cover, unless that has been done.
pub(crate) fn close_statistics(kernel: &Kernel) {
    let (registry, now) = (kernel.singleton::<Registry>(), kernel.now());
    if !registry.is_closed.replace(true) {
        for listing in &mut *registry.listings.borrow_mut() {
            let mut readings = Readings::new(now, 1, Vec::new());
            listing.meter.read(&mut readings);
            listing.meter.close(now);
            listing.at_closing = readings.take_summaries();
        }
    }
}

/// Ends a warm-up: every monitor forgets its history and keeps its state. What is in use stays in
/// use, and a wait that began earlier counts whole when it ends.
///
/// # Panics
/// Outside a simulation. The host uses [`Sim::reset_statistics`](crate::Sim::reset_statistics).
#[track_caller]
pub fn reset_statistics() {
    current::with("reset_statistics", |kernel| {
        let registry = kernel.singleton::<Registry>();
        registry.since.set(kernel.now());
        for listing in &mut *registry.listings.borrow_mut() {
            listing.meter.reset(kernel.now());
            listing.forget();
        }
    });
}
