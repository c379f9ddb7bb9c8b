//! Every source of statistics in a simulation, in order of first use.

use super::Summary;
use crate::kernel::{Kernel, current};
use crate::time::Time;
use rustc_hash::FxHashSet;
use std::cell::{Cell, OnceCell, RefCell};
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

/// Statistics that outlive whatever feeds them.
pub(crate) trait Meter: 'static {
    fn read(&self, readings: &mut Readings);

    fn reset(&self, now: Time);

    fn keep_detail(&self, now: Time);

    /// The doors close. The registry itself keeps its levels and ratios as they are now.
    fn close(&self, _now: Time) {}
}

#[derive(Default)]
pub(super) struct Registry {
    meters: RefCell<Vec<(String, Rc<dyn Meter>)>>,
    /// The time of the last reset.
    pub(super) since: Cell<Time>,
    /// The full names of the things that were built with [`Measure::Detailed`].
    detailed: RefCell<FxHashSet<String>>,
    /// Once the doors have closed: what each meter then read, unless it has since been reset.
    at_closing: RefCell<Option<Vec<Vec<Summary>>>>,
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
        if kernel.settings.detailed {
            meter.keep_detail(registry.since.get());
        }
        registry.meters.borrow_mut().push((full_name.to_owned(), meter.clone()));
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
        meter.keep_detail(kernel.now());
        let name = kernel.scope().full_name(name);
        kernel.singleton::<Registry>().detailed.borrow_mut().insert(name);
    }
    meter
}

/// What meters write their statistics into.
pub(crate) struct Readings {
    pub(crate) now: Time,
    /// The full name of the meter being read.
    pub(crate) name: String,
    pub(super) summaries: Vec<Summary>,
    pub(crate) warnings: Vec<String>,
}

impl Readings {
    fn new(now: Time) -> Self {
        Self { now, name: String::new(), summaries: Vec::new(), warnings: Vec::new() }
    }

    /// Adds one of the statistics of the thing being read.
    pub(crate) fn part(&mut self, part: &str, summary: Summary) {
        let (name, owner) = (format!("{}.{part}", self.name), Some(self.name.clone()));
        self.summaries.push(Summary { name, owner, ..summary });
    }
}

impl Registry {
    pub(super) fn read(&self, now: Time) -> Readings {
        let mut readings = Readings::new(now);
        for (index, (name, meter)) in self.meters.borrow().iter().enumerate() {
            let first = readings.summaries.len();
            readings.name.clone_from(name);
            meter.read(&mut readings);
            self.stop_at_closing(index, &mut readings.summaries[first..]);
        }
        let detailed = self.detailed.borrow();
        for summary in &mut readings.summaries {
            summary.wants_detail |=
                summary.owner.as_ref().is_some_and(|owner| detailed.contains(owner));
        }
        readings
    }

    /// Takes the time-weighted figures of the meter at `index` back to what they were at closing.
    fn stop_at_closing(&self, index: usize, summaries: &mut [Summary]) {
        let Some(all) = &*self.at_closing.borrow() else { return };
        for (place, summary) in summaries.iter_mut().enumerate() {
            summary.stop_at(all.get(index).and_then(|then| then.get(place)));
        }
    }

    fn index_of(&self, meter: &dyn Meter) -> Option<usize> {
        self.at_closing.borrow().as_ref()?;
        self.meters.borrow().iter().position(|(_, it)| std::ptr::addr_eq(&**it, meter))
    }

    /// The summary of one of a model's own monitors, as a report would have it.
    pub(super) fn as_reported(&self, meter: &dyn Meter, summary: Summary) -> Summary {
        let mut summaries = [summary];
        self.index_of(meter).inspect(|index| self.stop_at_closing(*index, &mut summaries));
        let [summary] = summaries;
        summary
    }

    /// For a monitor that is reset alone.
    pub(super) fn forget_closing(&self, meter: &dyn Meter) {
        let index = self.index_of(meter);
        if let Some((all, index)) = self.at_closing.borrow_mut().as_mut().zip(index) {
            all.get_mut(index).into_iter().for_each(Vec::clear);
        }
    }
}

/// Ends the time that levels and ratios cover, unless that has been done.
pub(crate) fn close_statistics(kernel: &Kernel) {
    let (registry, now) = (kernel.singleton::<Registry>(), kernel.now());
    let read = |(_, meter): &(String, Rc<dyn Meter>)| {
        let mut readings = Readings::new(now);
        meter.read(&mut readings);
        meter.close(now);
        readings.summaries
    };
    let mut at_closing = registry.at_closing.borrow_mut();
    at_closing.get_or_insert_with(|| registry.meters.borrow().iter().map(read).collect());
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
        registry.at_closing.borrow_mut().iter_mut().for_each(Vec::clear);
        registry.meters.borrow().iter().for_each(|(_, meter)| meter.reset(kernel.now()));
    });
}
