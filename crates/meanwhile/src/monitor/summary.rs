//! One monitor's statistics at one moment.

use super::Detail;
use super::moments::Moments;

/// The quantiles that reports show, with their names as metrics.
pub(super) const QUANTILES: [(&str, f64); 4] =
    [("p50", 0.5), ("p90", 0.9), ("p95", 0.95), ("p99", 0.99)];

/// What a monitor measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

/// A monitor's statistics since the last reset. Whatever has no data is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Its full name, such as `east/beds.wait`.
    pub name: String,
    /// The resource, store, container or queue that it measures, if it is built in.
    pub owner: Option<String>,
    /// What it measures.
    pub kind: MonitorKind,
    /// Whether its values are in the model's time unit.
    pub is_time: bool,
    /// A counter's total, a tally's number of observations, or how often a level was set.
    pub count: u64,
    /// The mean. For a counter, this and the next three describe its running total over time.
    pub mean: Option<f64>,
    /// The standard deviation: of the sample for a tally, over time for a level.
    pub std_dev: Option<f64>,
    /// The least value.
    pub min: Option<f64>,
    /// The greatest value.
    pub max: Option<f64>,
    /// The present value, or the last observation of a model's own tally.
    pub current: Option<f64>,
    /// Quantiles, histogram and time series, if they were asked for.
    pub detail: Option<Detail>,
    /// Whether the model asked for this monitor's detail, as against the host for every monitor's.
    pub wants_detail: bool,
    /// The sum of a tally's observations.
    pub(super) total: f64,
    /// Whether it says too little to be worth a line of the printed report.
    pub(crate) is_dull: bool,
}

impl Summary {
    pub(super) fn of(kind: MonitorKind, moments: &Moments) -> Self {
        Self {
            name: String::new(),
            owner: None,
            kind,
            is_time: false,
            count: 0,
            mean: moments.mean(),
            std_dev: None,
            min: moments.extremes().map(|(min, _)| min),
            max: moments.extremes().map(|(_, max)| max),
            current: None,
            detail: None,
            wants_detail: false,
            total: 0.0,
            is_dull: false,
        }
    }

    pub(crate) fn count(count: u64) -> Self {
        let current = Some(count as f64);
        Self { count, current, ..Self::of(MonitorKind::Counter, &Moments::default()) }
    }

    pub(crate) fn ratio(ratio: Option<f64>) -> Self {
        Self { mean: ratio, ..Self::of(MonitorKind::Ratio, &Moments::default()) }
    }

    /// A total of time, which is dull if there was none.
    pub(crate) fn total_time(total: f64) -> Self {
        let summary = Self::of(MonitorKind::Total, &Moments::default());
        Self { current: Some(total), is_time: true, is_dull: total == 0.0, ..summary }
    }

    /// Puts back the figures that are weighted by time to what they were `then`: none, if the monitor
    /// was not there.
    pub(super) fn stop_at(&mut self, then: Option<&Self>) {
        if matches!(self.kind, MonitorKind::Level | MonitorKind::Ratio) {
            let figures = |it: &Self| (it.mean, it.std_dev, it.min, it.max);
            (self.mean, self.std_dev, self.min, self.max) = then.map(figures).unwrap_or_default();
            let then = then.and_then(|then| then.detail.as_ref());
            self.detail = self.detail.take().map(|detail| detail.stopped_at(then));
        }
    }

    pub(crate) fn dull_if(self, is_dull: bool) -> Self {
        Self { is_dull, ..self }
    }

    /// Its numbers, each under its name as a metric; see [`Report::metrics`](super::Report::metrics).
    pub fn metrics(&self) -> Vec<(String, Option<f64>)> {
        let name = &self.name;
        let mut metrics = vec![match self.kind {
            MonitorKind::Counter => return vec![(name.clone(), Some(self.count as f64))],
            MonitorKind::Ratio => return vec![(name.clone(), self.mean)],
            MonitorKind::Total => return vec![(name.clone(), self.current)],
            MonitorKind::Level => (name.clone(), self.current),
            MonitorKind::Tally => (format!("{name}.count"), Some(self.count as f64)),
        }];
        let moments =
            [("mean", self.mean), ("std_dev", self.std_dev), ("min", self.min), ("max", self.max)];
        let quantiles = self.detail.iter().flat_map(|detail| {
            QUANTILES.map(|(statistic, share)| (statistic, detail.quantile(share)))
        });
        let total = (self.kind == MonitorKind::Tally).then_some(("total", Some(self.total)));
        let statistics = moments.into_iter().chain(total).chain(quantiles);
        metrics.extend(statistics.map(|(statistic, value)| (format!("{name}.{statistic}"), value)));
        metrics
    }
}
