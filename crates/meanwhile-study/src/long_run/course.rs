//! What each monitor took in, slice by slice of a long run.

use crate::stats::Amount;
use meanwhile::Time;
use meanwhile::monitor::{MonitorKind, Part, Summary};

/// One metric's course through the run.
pub(super) struct Course {
    /// As it was last read.
    pub(super) monitor: Summary,
    pub(super) slices: Vec<Amount>,
    so_far: Amount,
    /// Whether the model cleared this monitor, so that differences mean nothing.
    pub(super) was_reset: bool,
}

/// `None` for requests in progress or still waiting, which are states and have no rate.
pub(super) fn metric_name(monitor: &Summary) -> Option<String> {
    let name = &monitor.name;
    match monitor.kind {
        _ if matches!(monitor.part, Some(Part::StillWaiting | Part::InProgress)) => None,
        MonitorKind::Counter | MonitorKind::Total => Some(format!("{name}.rate")),
        MonitorKind::Ratio => Some(name.clone()),
        _ => Some(format!("{name}.mean")),
    }
}

impl Course {
    /// A monitor is made at its first use, and until then it took in nothing.
    pub(super) fn new(monitor: &Summary, edges_so_far: &[Time]) -> Self {
        let is_timed = monitor.kind != MonitorKind::Tally;
        let idle = |edges: &[Time]| Amount {
            sum: 0.0,
            weight: if is_timed { (edges[1] - edges[0]).as_f64() } else { 0.0 },
        };
        let slices = edges_so_far.windows(2).map(idle).collect::<Vec<_>>();
        let so_far = Amount::total(&slices);
        Self { monitor: monitor.clone(), slices, so_far, was_reset: false }
    }

    /// Adds the slice that ends with this reading, `elapsed` after the warm-up.
    pub(super) fn extend(&mut self, monitor: &Summary, elapsed: f64) {
        let (count, mean) = (monitor.count as f64, monitor.mean.unwrap_or(0.0));
        let (sum, weight) = match monitor.kind {
            MonitorKind::Counter => (count, elapsed),
            MonitorKind::Total => (monitor.current.unwrap_or(0.0), elapsed),
            MonitorKind::Tally => (mean * count, count),
            _ => (mean * elapsed, elapsed),
        };
        let before = std::mem::replace(&mut self.so_far, Amount { sum, weight });
        self.slices.push(Amount { sum: sum - before.sum, weight: weight - before.weight });
        let has_changed_unfed = weight == before.weight && sum != before.sum;
        self.was_reset |= monitor.count < self.monitor.count || has_changed_unfed;
        self.monitor.clone_from(monitor);
    }
}
