//! What a results file has said so far about its metrics. A line describes only the monitors that are
//! new or different.

use super::legacy::Names;
use super::{Column, Columns};
use meanwhile::monitor::{MetricInfo, MonitorKind, Part, Statistic};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
struct StoredMonitor {
    name: String,
    kind: MonitorKind,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_time: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    owner: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<Part>,
    #[serde(skip_serializing_if = "Option::is_none")]
    class: Option<String>,
    /// Each with its name as a metric.
    statistics: Vec<(String, Statistic)>,
}

impl StoredMonitor {
    fn of(columns: &[Arc<Column>]) -> Self {
        let MetricInfo { monitor, kind, is_time, owner, line, part, class, .. } =
            columns[0].info.clone();
        let statistics =
            columns.iter().map(|it| (it.name.clone(), it.statistic)).collect::<Vec<_>>();
        Self { name: monitor, kind, is_time, owner, line, part, class, statistics }
    }

    fn describe(&self, (name, statistic): &(String, Statistic)) -> MetricInfo {
        let mut info = MetricInfo::new(&self.name, self.kind, *statistic);
        (info.name, info.is_time, info.part) = (name.clone(), self.is_time, self.part);
        (info.owner, info.line, info.class) =
            (self.owner.clone(), self.line.clone(), self.class.clone());
        info
    }
}

#[derive(Debug, Default)]
pub(super) struct Descriptions {
    /// The latest for each metric's name.
    known: HashMap<String, MetricInfo>,
    /// The run that was read last, and whether it was described. The next mostly has the same metrics.
    last: Option<(Names, bool, Columns)>,
}

impl Descriptions {
    /// What the line of a run with these columns must add.
    pub(super) fn news(&mut self, columns: &Columns) -> Vec<Value> {
        let is_new =
            |it: &Arc<Column>| !it.is_guessed && self.known.get(&it.name) != Some(&it.info);
        let monitors = columns.chunk_by(|a, b| Arc::ptr_eq(&a.monitor_id, &b.monitor_id));
        let new = monitors.filter(|columns| columns.iter().any(is_new));
        let news = new.map(|columns| json!(StoredMonitor::of(columns))).collect::<Vec<_>>();
        self.learn(&news);
        news
    }

    /// It passes over a monitor of a kind that only a later release knows.
    pub(super) fn learn(&mut self, monitors: &[Value]) {
        for monitor in monitors.iter().filter_map(|it| StoredMonitor::deserialize(it).ok()) {
            let metrics = monitor.statistics.iter().map(|it| (it.0.clone(), monitor.describe(it)));
            self.known.extend(metrics);
            self.last = None;
        }
    }

    /// A run that `is_described` goes by its names too, if a crash took the line that described it.
    pub(super) fn columns(&mut self, names: Names, is_described: bool) -> Columns {
        if let Some((last, was_described, columns)) = &self.last
            && (last, *was_described) == (&names, is_described)
        {
            return Arc::clone(columns);
        }
        let described = |name| self.known.get(name).filter(|_| is_described).cloned();
        let columns = match names.metrics.iter().map(described).collect() {
            Some(metrics) => Column::list(metrics, false),
            None => names.columns(),
        };
        self.last = Some((names, is_described, Arc::clone(&columns)));
        columns
    }
}
