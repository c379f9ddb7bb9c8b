//! All of a simulation's statistics at one moment.

use super::naming::make_names_unique;
use super::registry::Registry;
use super::{Cause, MetricInfo, Part, Statistic, Summary, Warning, unfinished};
use crate::inspect::{Deadlock, deadlocks};
use crate::kernel::{Kernel, current};
use crate::param::ParamList;
use crate::time::{ClockTime, Time, TimeUnit};
use crate::version::Version;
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
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
#[cfg_attr(feature = "serde-traits", serde(tag = "format", rename = "meanwhile-report"))]
pub struct Report {
    version: Version,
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
    /// The [working hours](crate::SimBuilder::working_hours), as they were written, if only those count.
    pub working_hours: Option<String>,
    /// In order of first use. Where two monitors share a name, one has `#2` added: the built-in one, or
    /// else the later.
    pub monitors: Vec<Summary>,
    /// If [periods](crate::SimBuilder::period) were asked for: those from the last reset to now, or those
    /// of the first cycle.
    pub periods: Vec<Range<Time>>,
    /// The cycles of agents that hold what the others wait for.
    pub deadlocks: Vec<Deadlock>,
    /// Reasons to doubt the figures, deadlocks among them, each as a sentence.
    pub warnings: Vec<String>,
    /// The same, in the same order, each with its cause and its subject.
    pub warning_details: Vec<Warning>,
    /// How many customers are inside. An agent counts once, however much it holds. Servers that wait
    /// for work do not count, and nor do the library's own agents.
    pub inside: u64,
}

impl Report {
    /// How a warning starts if requests were left that the run should have finished.
    pub const UNSERVED: &str = "left unserved: ";
    /// How one starts if those who still wait, or are still inside, look likely to change the figures.
    pub const FLATTERING: &str = "biased results: ";

    /// It takes over the memory of `old`.
    pub(crate) fn take(kernel: &Kernel, old: Vec<Summary>) -> Self {
        let registry = kernel.singleton::<Registry>();
        let (mut readings, mut monitors, periods) = registry.read(kernel, old);
        make_names_unique(&mut monitors);
        let (deadlocks, now) = (deadlocks(kernel), kernel.now());
        let closed = kernel.wall.closing.filter(|time| *time <= now);
        let mut warnings: Vec<_> = deadlocks.iter().map(deadlock_warning).collect();
        warnings.append(&mut readings.warnings);
        warnings.extend(never_held(&monitors).filter(|_| now > registry.since.get()));
        if closed.is_some_and(|time| time < now) && !kernel.wall.is_closing_heeded.get() {
            warnings.push(Warning::new(Cause::ClosingIgnored, UNHEEDED));
        }
        warnings.extend(kernel.warnings());
        warnings.extend(ParamList::of(kernel).warnings());
        let report = Self {
            version: Version,
            periods,
            time: now,
            since: registry.since.get(),
            unit: kernel.settings.unit,
            start: kernel.wall.shown_start(),
            closed,
            working_hours: registry.working_time.get().map(|it| it.text.clone()),
            monitors,
            warnings: Vec::new(),
            warning_details: Vec::new(),
            inside: readings.census.inside,
            deadlocks,
        };
        if report.deadlocks.is_empty() {
            let is_idle = || kernel.running().if_any().is_none() && kernel.is_idle();
            warnings.extend(unfinished::warning(&report, &readings, is_idle));
        }
        let texts = warnings.iter().map(ToString::to_string).collect();
        Self { warnings: texts, warning_details: warnings, ..report }
    }

    /// One of the [`metrics`](Self::metrics) in each of the [`periods`](Self::periods). It is empty if
    /// there is no such metric.
    pub fn by_period(&self, name: &str) -> Vec<Option<f64>> {
        let Some((monitor, statistic)) = self.find(name) else { return Vec::new() };
        monitor.periods.iter().map(|period| period.value(statistic)).collect()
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
        let (monitor, statistic) = self.find(name)?;
        monitor.value(statistic)
    }

    /// What one of the [`metrics`](Self::metrics) is. `None` if there is no such metric.
    pub fn describe(&self, name: &str) -> Option<MetricInfo> {
        self.find(name).map(|(monitor, statistic)| monitor.describe(statistic))
    }

    fn find(&self, metric: &str) -> Option<(&Summary, Statistic)> {
        self.monitors.iter().find_map(|monitor| {
            let ending = metric.strip_prefix(&monitor.name)?;
            let place = monitor.figures().position(|(own, _)| own == ending)?;
            Some((monitor, monitor.values().nth(place)?.0))
        })
    }
}

fn deadlock_warning(deadlock: &Deadlock) -> Warning {
    let subject = deadlock.cycle.iter().find_map(|link| link.wants.clone());
    let warning = Warning::new(Cause::Deadlock, format!("deadlock: {deadlock}"));
    Warning { subject, ..warning.affecting(deadlock.cycle.len() as u64) }
}

/// The compiler accepts `let _ = resource.acquire().await`, and even suggests it.
fn never_held(monitors: &[Summary]) -> impl Iterator<Item = Warning> {
    let idle = monitors.iter().enumerate().filter(|(_, monitor)| monitor.is_never_busy);
    idle.filter_map(|(place, utilisation)| {
        let owner = utilisation.owner.as_deref()?;
        // A resource's other monitors follow its utilisation.
        let count = |part| Some(monitors[place..].iter().find(|it| it.part == Some(part))?.count);
        // One visit of no length can be chance.
        let visits = Some(count(Part::Wait)?.min(count(Part::Done)?)).filter(|visits| *visits > 1)?;
        let text = format!(
            "every holder of {owner} gave it back at once. If that is not meant, keep the guard with \
             `let _guard = ..` rather than `let _ = ..`"
        );
        Some(Warning::new(Cause::NeverHeld, text).about(owner).affecting(visits))
    })
}
