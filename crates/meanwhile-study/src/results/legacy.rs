//! Runs that were stored without descriptions. Only here is anything told from a metric's name or from
//! a warning's words.

use super::{Column, Columns, Measured};
use meanwhile::monitor::{Cause, MetricInfo, MonitorKind, Part, Statistic, Warning};
use std::collections::HashSet;

const LINE_PARTS: [Part; 11] = [
    Part::Queue,
    Part::Wait,
    Part::StillWaiting,
    Part::Arrived,
    Part::Done,
    Part::InProgress,
    Part::GaveUp,
    Part::Balked,
    Part::Evicted,
    Part::EvictedForGood,
    Part::ServedElsewhere,
];
const RESOURCE_PARTS: [Part; 6] = [
    Part::BlockedShare,
    Part::Utilisation,
    Part::Capacity,
    Part::InUse,
    Part::OutOfService,
    Part::Overtime,
];
const STOCK_PARTS: [Part; 3] = [Part::Items, Part::Stay, Part::Level];

/// How warnings began. Several causes shared each of the first two, and had the same bias.
const OPENINGS: [(&str, Cause); 3] = [
    ("left unserved: ", Cause::NeverServed),
    ("the figures flatter: ", Cause::GrowingBacklog),
    ("the share of waits at ", Cause::LostToTarget),
];

/// All that such a run says about its metrics.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Names {
    pub(super) metrics: Vec<String>,
    pub(super) counters: Vec<String>,
    pub(super) times: Vec<String>,
}

/// The same, for looking up.
struct NameSets<'a> {
    metrics: HashSet<&'a str>,
    counters: HashSet<&'a str>,
    times: HashSet<&'a str>,
}

impl Names {
    pub(super) fn columns(&self) -> Columns {
        let [metrics, counters, times] = [&self.metrics, &self.counters, &self.times]
            .map(|names| names.iter().map(String::as_str).collect());
        let sets = NameSets { metrics, counters, times };
        Column::list(self.metrics.iter().map(|name| sets.describe(name)).collect(), true)
    }
}

impl NameSets<'_> {
    /// Whether a tally or a level has this metric.
    fn has(&self, monitor: &str, ending: &str) -> bool {
        let name = format!("{monitor}.{ending}");
        self.metrics.contains(&*name) && !self.counters.contains(&*name)
    }

    fn describe(&self, name: &str) -> MetricInfo {
        let (monitor, kind, statistic) = self.split(name);
        let mut info = MetricInfo::new(monitor, kind, statistic);
        info.name = name.to_owned();
        info.is_time = match kind {
            MonitorKind::Tally | MonitorKind::Level => {
                self.times.contains(&*format!("{monitor}.mean"))
            }
            _ => self.times.contains(name),
        };
        let is_whole =
            |(whole, _): &(&str, &str)| kind == MonitorKind::Tally && self.has(whole, "mean");
        let class = monitor.strip_suffix(']').and_then(|it| it.split_once('[')).filter(is_whole);
        info.class = class.map(|(_, class)| class.to_owned());
        if let Some((owner, line, part)) = self.owner(class.map_or(monitor, |(whole, _)| whole)) {
            (info.owner, info.line) = (Some(owner.to_owned()), line.map(str::to_owned));
            info.part = Some(part);
        }
        info
    }

    fn split<'a>(&self, name: &'a str) -> (&'a str, MonitorKind, Statistic) {
        let kind = |monitor| match self.metrics.contains(monitor) && !self.has(monitor, "count") {
            true => MonitorKind::Level,
            false => MonitorKind::Tally,
        };
        match statistic(name) {
            _ if self.counters.contains(name) => (name, MonitorKind::Counter, Statistic::Value),
            _ if self.has(name, "mean") && !self.has(name, "count") => {
                (name, MonitorKind::Level, Statistic::Value)
            }
            Some((monitor, statistic)) if self.has(monitor, "mean") => {
                (monitor, kind(monitor), statistic)
            }
            _ if name.ends_with(".utilisation") || name.ends_with("_share") => {
                (name, MonitorKind::Ratio, Statistic::Value)
            }
            _ => (name, MonitorKind::Total, Statistic::Value),
        }
    }

    /// Every line counts its requests in progress. Any other name under an owner's, such as
    /// `beds.blocked`, is the model's own.
    fn owner<'a>(&self, monitor: &'a str) -> Option<(&'a str, Option<&'a str>, Part)> {
        let is_line = |name: &str| self.counters.contains(&*format!("{name}.in_progress"));
        let is_stock =
            |name: &str| ["get", "put"].iter().all(|it| is_line(&format!("{name}.{it}")));
        let (holder, ending) = monitor.rsplit_once('.')?;
        let activity = ending.strip_suffix("_share").filter(|it| *it != "blocked");
        if activity.is_some() && !self.counters.contains(monitor) && !self.has(monitor, "mean") {
            return is_line(holder).then_some((holder, activity, Part::Share));
        }
        let mut parts = LINE_PARTS.into_iter().chain(RESOURCE_PARTS).chain(STOCK_PARTS);
        let part = parts.find(|part| ending.split('#').next() == Some(part.name()))?;
        match holder.rsplit_once('.') {
            _ if STOCK_PARTS.contains(&part) => is_stock(holder).then_some((holder, None, part)),
            Some((owner, line @ ("get" | "put"))) if is_stock(owner) => {
                Some((owner, Some(line), part))
            }
            _ => is_line(holder).then_some((holder, None, part)),
        }
    }
}

/// The monitor and the statistic that a name seems to have.
fn statistic(name: &str) -> Option<(&str, Statistic)> {
    let (monitor, ending) = name.rsplit_once('.')?;
    let statistic = match ending {
        "count" => Statistic::Count,
        "total" => Statistic::Total,
        "mean" => Statistic::Mean,
        "std_dev" => Statistic::StdDev,
        "min" => Statistic::Min,
        "max" => Statistic::Max,
        "within" => Statistic::Within,
        "p50" | "p90" | "p95" | "p99" => Statistic::Percentile(ending[1..].parse().ok()?),
        _ => {
            return Some((
                monitor.strip_suffix(".at_least")?,
                Statistic::AtLeast(ending.parse().ok()?),
            ));
        }
    };
    Some((monitor, statistic))
}

pub(super) fn warning(text: String) -> Warning {
    let known = OPENINGS.iter().find(|(opening, _)| text.starts_with(opening));
    let mut warning = Warning::new(known.map_or(Cause::Other, |(_, cause)| *cause), text);
    // Those that differ only in their figures are taken to have one subject.
    warning.subject = Some(warning.text.replace(|c: char| c.is_ascii_digit(), ""));
    warning
}

/// The nearest that such a run has to a count of customers.
pub(super) fn inside(run: &Measured) -> u64 {
    let requests = run.metrics().filter(|(column, _)| column.part == Some(Part::InProgress));
    requests.filter_map(|(_, count)| count).sum::<f64>() as u64
}

/// Weights and distributions were stored by the ends of names, and so also for a counter called `x.mean`.
pub(super) fn drop_stray_figures(run: &mut Measured) {
    let are_real = |endings: &[&str], is_real: fn(&Column) -> bool| {
        let named =
            run.columns.iter().filter(|it| endings.iter().any(|end| it.name.ends_with(end)));
        named.map(|column| is_real(column)).collect::<Vec<_>>()
    };
    let weights = are_real(&[".mean", ".utilisation"], Column::has_weight);
    let distributions = are_real(&[".p50"], Column::has_distribution);
    for figures in run.periods.iter_mut().chain([&mut run.whole]) {
        keep(&mut figures.weights, &weights);
        keep(&mut figures.distributions, &distributions);
    }
}

fn keep<T>(items: &mut Vec<T>, are_kept: &[bool]) {
    if items.len() == are_kept.len() {
        let mut are_kept = are_kept.iter();
        items.retain(|_| are_kept.next() == Some(&true));
    }
}
