//! What each number in a report is, so that nobody has to tell that from its name.

use std::borrow::Cow;

/// What a monitor measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum MonitorKind {
    /// How often something happened.
    Counter,
    /// Observations, each with the same weight.
    Tally,
    /// A value weighted by how long it holds.
    Level,
    /// One share of another, such as a utilisation. It is in `mean`.
    Ratio,
    /// An amount that builds up, such as overtime. It is in `current`.
    Total,
}

/// Which of its owner's monitors a built-in monitor is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Part {
    /// Busy time over offered time.
    Utilisation,
    /// The units that can be used.
    Capacity,
    /// The units that are held.
    InUse,
    /// The time that was lost to breakdowns and breaks.
    OutOfService,
    /// Busy time beyond the capacity, or after closing time.
    Overtime,
    /// The number of requests that wait.
    Queue,
    /// The waits that have ended in a grant.
    Wait,
    /// The waits that go on, as they stand now.
    StillWaiting,
    /// Requests.
    Arrived,
    /// Requests that were served and have left.
    Done,
    /// Requests that have no fate yet.
    InProgress,
    /// Requests that were dropped before they were served.
    GaveUp,
    /// Requests that a full queue turned away.
    Balked,
    /// The times that work was broken off.
    Evicted,
    /// Requests that were evicted and did not queue again.
    EvictedForGood,
    /// Requests that waited here and were served by another resource.
    ServedElsewhere,
    /// The number of items in a store.
    Items,
    /// How long items stayed in a store.
    Stay,
    /// The amount in a container.
    Level,
    /// The part of the utilisation for which the holders waited in another line.
    BlockedShare,
    /// The part of the utilisation that went on one [activity](crate::Guard::work_as), which its `line` names.
    Share,
}

impl Part {
    /// How its monitor's name ends, such as `in_use`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utilisation => "utilisation",
            Self::Capacity => "capacity",
            Self::InUse => "in_use",
            Self::OutOfService => "out_of_service",
            Self::Overtime => "overtime",
            Self::Queue => "queue",
            Self::Wait => "wait",
            Self::StillWaiting => "still_waiting",
            Self::Arrived => "arrived",
            Self::Done => "done",
            Self::InProgress => "in_progress",
            Self::GaveUp => "gave_up",
            Self::Balked => "balked",
            Self::Evicted => "evicted",
            Self::EvictedForGood => "evicted_for_good",
            Self::ServedElsewhere => "served_elsewhere",
            Self::Items => "items",
            Self::Stay => "stay",
            Self::Level => "level",
            Self::BlockedShare => "blocked_share",
            Self::Share => "share",
        }
    }
}

/// Which of its monitor's figures a metric is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Statistic {
    /// The one figure of a counter, a ratio or a total, or the present value of a level.
    Value,
    /// The number of observations.
    Count,
    /// The sum of the observations.
    Total,
    /// The mean.
    Mean,
    /// The standard deviation.
    StdDev,
    /// The least value.
    Min,
    /// The greatest value.
    Max,
    /// The quantile with this percentage of the data at or below it.
    Percentile(u8),
    /// The share of the data that is at most the target.
    Within,
    /// The share of the time for which a level was at least this.
    AtLeast(usize),
}

impl Statistic {
    /// What follows the monitor's name in the metric's: `.mean`, say, or nothing.
    pub(super) fn ending(self) -> Cow<'static, str> {
        Cow::Borrowed(match self {
            Self::Value => "",
            Self::Count => ".count",
            Self::Total => ".total",
            Self::Mean => ".mean",
            Self::StdDev => ".std_dev",
            Self::Min => ".min",
            Self::Max => ".max",
            Self::Within => ".within",
            Self::Percentile(percent) => return format!(".p{percent}").into(),
            Self::AtLeast(value) => return format!(".at_least.{value}").into(),
        })
    }
}

/// What a metric's value is, which decides how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// In the model's unit of time.
    Time,
    /// From 0 to 1.
    Share,
    /// A number of events or observations.
    Count,
    /// The value of a level, such as a number of units or an amount.
    Level,
    /// Any other number, in a unit that only the model knows.
    Number,
}

/// How a metric's values in several runs give its value for all their data together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pooling {
    /// They are averaged, to give the figure for one run.
    PerRun,
    /// They are averaged in proportion to each run's [weight](super::Summary::weight).
    Weighted,
    /// It comes from each run's weight, mean and standard deviation.
    StdDev,
    /// It is the least of them.
    Min,
    /// It is the greatest of them.
    Max,
    /// It is this percentile of the runs' [distributions](super::Detail::distribution) together.
    Percentile(u8),
}

/// What a metric is. See [`Report::describe`](super::Report::describe).
///
/// ```
/// use meanwhile::monitor::{Part, Pooling, Quantity};
/// use meanwhile::prelude::*;
///
/// let sim = Sim::new();
/// sim.enter(|| Resource::new("desk", 1));
///
/// let wait = sim.report().describe("desk.wait.mean").unwrap();
/// assert_eq!((wait.owner.as_deref(), wait.part), (Some("desk"), Some(Part::Wait)));
/// assert_eq!((wait.quantity(), wait.pooling()), (Quantity::Time, Pooling::Weighted));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MetricInfo {
    /// Its name, such as `desk.wait.mean`. No other metric in its report has it.
    pub name: String,
    /// Which of its monitor's figures it is.
    pub statistic: Statistic,
    /// The name of its monitor, such as `desk.wait`. No other monitor in its report has it.
    pub monitor: String,
    /// What that monitor measures.
    pub kind: MonitorKind,
    /// Whether that monitor's values are in the model's time unit.
    pub is_time: bool,
    /// The resource, store, container or queue that it measures. `None` for a model's own monitor.
    pub owner: Option<String>,
    /// The line that it measures, such as `get`, if its owner has several.
    pub line: Option<String>,
    /// Which of its owner's monitors it is from.
    pub part: Option<Part>,
    /// The label, if it measures one class.
    pub class: Option<String>,
}

impl MetricInfo {
    /// A figure of a model's own monitor whose values are not times, under its usual name.
    pub fn new(monitor: impl Into<String>, kind: MonitorKind, statistic: Statistic) -> Self {
        let monitor = monitor.into();
        Self {
            name: format!("{monitor}{}", statistic.ending()),
            statistic,
            monitor,
            kind,
            is_time: false,
            owner: None,
            line: None,
            part: None,
            class: None,
        }
    }

    /// What its value is.
    pub fn quantity(&self) -> Quantity {
        match (self.kind, self.statistic) {
            (MonitorKind::Counter, _) | (_, Statistic::Count) => Quantity::Count,
            (MonitorKind::Ratio, _) | (_, Statistic::Within | Statistic::AtLeast(_)) => {
                Quantity::Share
            }
            _ if self.is_time => Quantity::Time,
            (MonitorKind::Level, _) => Quantity::Level,
            _ => Quantity::Number,
        }
    }

    /// How it is pooled over runs.
    pub fn pooling(&self) -> Pooling {
        match self.statistic {
            Statistic::Value if self.kind == MonitorKind::Ratio => Pooling::Weighted,
            Statistic::Value | Statistic::Count | Statistic::Total => Pooling::PerRun,
            Statistic::Mean | Statistic::Within | Statistic::AtLeast(_) => Pooling::Weighted,
            Statistic::StdDev => Pooling::StdDev,
            Statistic::Min => Pooling::Min,
            Statistic::Max => Pooling::Max,
            Statistic::Percentile(percent) => Pooling::Percentile(percent),
        }
    }
}
