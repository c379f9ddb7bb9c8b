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
}

#[derive(Default)]
pub(super) struct Registry {
    meters: RefCell<Vec<(String, Rc<dyn Meter>)>>,
    /// The time of the last reset.
    pub(super) since: Cell<Time>,
    /// The full names of the things that were built with [`Measure::Detailed`].
    detailed: RefCell<FxHashSet<String>>,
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
    /// Adds one of the statistics of the thing being read.
    pub(crate) fn part(&mut self, part: &str, summary: Summary) {
        let (name, owner) = (format!("{}.{part}", self.name), Some(self.name.clone()));
        self.summaries.push(Summary { name, owner, ..summary });
    }
}

impl Registry {
    pub(super) fn read(&self, now: Time) -> Readings {
        let mut readings =
            Readings { now, name: String::new(), summaries: Vec::new(), warnings: Vec::new() };
        for (name, meter) in self.meters.borrow().iter() {
            readings.name.clone_from(name);
            meter.read(&mut readings);
        }
        let detailed = self.detailed.borrow();
        for summary in &mut readings.summaries {
            summary.wants_detail |=
                summary.owner.as_ref().is_some_and(|owner| detailed.contains(owner));
        }
        readings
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
        registry.meters.borrow().iter().for_each(|(_, meter)| meter.reset(kernel.now()));
    });
}
