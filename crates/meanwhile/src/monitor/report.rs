//! All of a simulation's statistics at one moment.

use super::registry::Registry;
use super::{MonitorKind, Summary, backlog};
use crate::inspect::{Deadlock, deadlocks};
use crate::kernel::{Kernel, current};
use crate::time::{ClockTime, Time, TimeUnit};
use rustc_hash::FxHashMap;
use std::ops::Range;

const UNHEEDED: &str = "nothing in the model asks about the closing time, so any arrivals went on \
                        after it. Draw them from `Rates`, or have their source test `is_closed()`";

/// The statistics so far. Taking them changes nothing.
///
/// # Panics
/// Outside a simulation. The host uses [`Sim::report`](crate::Sim::report).
#[track_caller]
pub fn report() -> Report {
    current::with("report", |kernel| Report::take(kernel, Vec::new()))
}

/// Every monitor's statistics, counted up to the moment of reading. `Display` gives a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The moment of reading.
    pub time: Time,
    /// The last reset, or the start.
    pub since: Time,
    /// What one unit of time stands for.
    pub unit: TimeUnit,
    /// What the clock on the wall showed at time zero, if the run has a start.
    pub start: Option<ClockTime>,
    /// When the doors closed, if they have. Levels and ratios cover the time up to then.
    pub closed: Option<Time>,
    /// In order of first use. Where monitors of two kinds share a name, the later has `#2` added.
    pub monitors: Vec<Summary>,
    /// If [periods](crate::SimBuilder::period) were asked for: those from the last reset to now, or those
    /// of the first cycle.
    pub periods: Vec<Range<Time>>,
    /// The cycles of agents that hold what the others wait for.
    pub deadlocks: Vec<Deadlock>,
    /// Reasons to doubt the figures, deadlocks among them, each as a sentence.
    pub warnings: Vec<String>,
}

impl Report {
    /// How a warning starts if requests were left that the run should have finished.
    pub const UNSERVED: &str = "left unserved: ";
    /// How one starts if those who still wait, or are still inside, look likely to change the figures.
    pub const FLATTERING: &str = "the figures flatter: ";

    /// It takes over the memory of `old`.
    pub(crate) fn take(kernel: &Kernel, old: Vec<Summary>) -> Self {
        let registry = kernel.singleton::<Registry>();
        let (readings, mut monitors, periods) = registry.read(kernel, old);
        let mut uses =
            FxHashMap::<&str, usize>::with_capacity_and_hasher(monitors.len(), Default::default());
        let count = |it| *uses.entry(it).and_modify(|uses| *uses += 1).or_insert(1);
        let uses = Vec::from_iter(monitors.iter().map(|monitor| &*monitor.name).map(count));
        for (monitor, uses) in monitors.iter_mut().zip(uses).filter(|(_, uses)| *uses > 1) {
            monitor.name += &format!("#{uses}");
        }
        let deadlocks = deadlocks(kernel);
        let warnings = deadlocks.iter().map(|cycle| format!("deadlock: {cycle}"));
        let warnings = warnings.chain(readings.warnings).chain(never_held(&monitors));
        let closed = kernel.wall.closing.filter(|time| *time <= kernel.now());
        let is_unheeded =
            closed.is_some_and(|time| time < kernel.now()) && !kernel.wall.is_closing_heeded.get();
        let warnings = warnings.chain(is_unheeded.then(|| UNHEEDED.to_owned()));
        let warnings = warnings.chain(kernel.warnings()).collect();
        let mut report = Self {
            periods,
            time: kernel.now(),
            since: registry.since.get(),
            unit: kernel.settings.unit,
            start: kernel.wall.shown_start(),
            closed,
            monitors,
            warnings,
            deadlocks,
        };
        let is_idle = || kernel.running().if_any().is_none() && kernel.is_idle();
        if report.deadlocks.is_empty() {
            report.warnings.extend(backlog::warning(&report, &readings.backlogs, is_idle, || {
                kernel.live_agents().len()
            }));
        }
        report
    }

    /// One of the [`metrics`](Self::metrics) in each of the [`periods`](Self::periods). It is empty if
    /// there is no such metric.
    pub fn by_period(&self, name: &str) -> Vec<Option<f64>> {
        let found = self.monitors.iter().find_map(|monitor| {
            let ending = name.strip_prefix(&monitor.name)?;
            monitor.figures().any(|(own, _)| own == ending).then_some((monitor, ending))
        });
        let Some((monitor, ending)) = found else { return Vec::new() };
        monitor.periods.iter().map(|it| it.figures().find(|(own, _)| own == ending)?.1).collect()
    }

    /// What the clock on the wall showed at `time`, if the run has a start.
    pub fn clock_time(&self, time: Time) -> Option<ClockTime> {
        Some(self.start?.at(time, self.unit))
    }

    /// The monitor of this full name, such as `barber.wait`.
    pub fn monitor(&self, name: &str) -> Option<&Summary> {
        self.monitors.iter().find(|monitor| monitor.name == name)
    }

    /// Every number in the report, by name, with `None` for no data.
    ///
    /// | kind | metrics |
    /// |---|---|
    /// | counter, ratio, total | `name` |
    /// | tally | `name.count`, `name.total`, `name.mean`, `name.std_dev`, `name.min`, `name.max` |
    /// | level | `name` (its present value), `name.mean`, `name.std_dev`, `name.min`, `name.max` |
    ///
    /// A detailed tally or level adds `name.p50`, `name.p90`, `name.p95` and `name.p99`. One with a
    /// target adds `name.within`, and a level may add `name.at_least.1` and so on.
    pub fn metrics(&self) -> Vec<(String, Option<f64>)> {
        self.monitors.iter().flat_map(Summary::metrics).collect()
    }

    /// One of the [`metrics`](Self::metrics), such as `barber.wait.mean`. `None` if there is no such
    /// metric, or no data for it.
    pub fn metric(&self, name: &str) -> Option<f64> {
        let candidates = self.monitors.iter().filter(|monitor| name.starts_with(&monitor.name));
        candidates.flat_map(Summary::metrics).find(|(metric, _)| metric == name)?.1
    }
}

/// The compiler accepts `let _ = resource.acquire().await`, and even suggests it.
fn never_held(monitors: &[Summary]) -> impl Iterator<Item = String> {
    let is_idle = |part: &Summary| part.kind == MonitorKind::Ratio && part.mean == Some(0.0);
    // A queue's monitors are read together.
    let queues = monitors.chunk_by(|a, b| a.owner == b.owner);
    queues.filter(move |parts| parts.iter().any(is_idle)).filter_map(|parts| {
        let owner = parts[0].owner.as_ref()?;
        let count = |end| Some(parts.iter().find(|part| part.name.ends_with(end))?.count);
        // One visit of no length can be chance.
        (count(".wait")?.min(count(".done")?) > 1).then(|| {
            format!(
                "every holder of {owner} gave it back at once. If that is not meant, keep the \
                 guard with `let _guard = ..` rather than `let _ = ..`"
            )
        })
    })
}
