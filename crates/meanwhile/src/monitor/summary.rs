//! One monitor's statistics at one moment.

use super::moments::Moments;
use super::{Detail, MetricInfo, MonitorKind, Part, Statistic};
use std::borrow::Cow;

/// The quantiles that reports show.
pub(super) const PERCENTILES: [u8; 4] = [50, 90, 95, 99];

/// Under an alias, since `serde` would try to borrow a `&str` from its input.
type LineName = Option<&'static str>;

/// A program has few names of lines, so each is kept for good.
#[cfg(feature = "serde-traits")]
fn read_line<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<LineName, D::Error> {
    static KNOWN: std::sync::Mutex<std::collections::BTreeSet<&str>> =
        std::sync::Mutex::new(std::collections::BTreeSet::new());
    let name: Option<String> = serde::Deserialize::deserialize(deserializer)?;
    let mut known = KNOWN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let name = name.map(|name| known.get(&*name).copied().unwrap_or_else(|| name.leak()));
    known.extend(name);
    Ok(name)
}

/// A monitor's statistics since the last reset. Whatever has no data is `None`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// Its full name, such as `east/beds.wait`.
    pub name: String,
    /// The resource, store, container or queue that it measures, if it is built in.
    pub owner: Option<String>,
    /// The line that it measures, such as `get`, if its owner has several.
    #[cfg_attr(feature = "serde-traits", serde(deserialize_with = "read_line"))]
    pub line: LineName,
    /// Which of its owner's monitors it is.
    pub part: Option<Part>,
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
    /// The present value, or the last observation of a model's own tally, a class or a period.
    pub current: Option<f64>,
    /// Quantiles, histogram and time series, if they were asked for.
    pub detail: Option<Detail>,
    /// Whether the model asked for this monitor's detail, as against the host for every monitor's.
    pub wants_detail: bool,
    /// What its mean is over: a tally's observations, a level's time, or the time offered for a
    /// utilisation. Means are pooled in proportion to this.
    pub weight: f64,
    /// Its target, if it has one.
    pub target: Option<f64>,
    /// The exact share of the observations, or of a level's time, that were at most the target.
    pub within: Option<f64>,
    /// For a level that was [asked](crate::SimBuilder::at_least): the share of the time for which it was
    /// at least 1, at least 2, and so on, as far as it went.
    pub at_least: Vec<f64>,
    /// The label, if this is one class of another monitor.
    pub class: Option<String>,
    /// The same for each of the report's [periods](super::Report::periods), with no names.
    pub periods: Vec<Summary>,
    /// Until a report lists them.
    pub(crate) classes: Vec<Summary>,
    /// Its figures whose names another monitor has taken.
    pub(super) shadowed: Vec<Statistic>,
    /// The sum of a tally's observations.
    pub(super) total: f64,
    /// Whether it says too little to be worth a line of the printed report.
    pub(crate) is_dull: bool,
    /// For a utilisation: whether nothing was held for any time, before closing or after.
    pub(crate) is_never_busy: bool,
    /// For a blocked share: the time for which its units were beyond the capacity too.
    #[doc(hidden)]
    pub time_off_shift: f64,
}

impl Summary {
    #[inline]
    pub(super) fn of(kind: MonitorKind, moments: &Moments) -> Self {
        Self {
            name: String::new(),
            owner: None,
            line: None,
            part: None,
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
            weight: 0.0,
            target: None,
            within: None,
            at_least: Vec::new(),
            class: None,
            periods: Vec::new(),
            classes: Vec::new(),
            shadowed: Vec::new(),
            total: 0.0,
            is_dull: false,
            is_never_busy: false,
            time_off_shift: 0.0,
        }
    }

    #[inline]
    pub(crate) fn count(count: u64) -> Self {
        let current = Some(count as f64);
        Self { count, current, ..Self::of(MonitorKind::Counter, &Moments::default()) }
    }

    /// `busy` over `offered`, unless nothing was.
    pub(crate) fn ratio(busy: Option<f64>, offered: f64, time: f64) -> Self {
        let mean = busy.filter(|_| offered > 0.0).map(|busy| (busy / offered).min(1.0));
        Self { mean, weight: offered * time, ..Self::of(MonitorKind::Ratio, &Moments::default()) }
    }

    /// A total of time, which is dull if there was none.
    pub(crate) fn total_time(total: f64) -> Self {
        let summary = Self::of(MonitorKind::Total, &Moments::default());
        Self { current: Some(total), is_time: true, is_dull: total == 0.0, ..summary }
    }

    pub(crate) fn dull_if(self, is_dull: bool) -> Self {
        Self { is_dull, ..self }
    }

    /// Its numbers, each under its name as a metric; see [`Report::metrics`](super::Report::metrics).
    pub fn metrics(&self) -> Vec<(String, Option<f64>)> {
        self.figures().map(|(ending, value)| ([&self.name, &*ending].concat(), value)).collect()
    }

    /// The same, each with only what follows the monitor's name: `.mean`, say, or nothing.
    pub fn figures(&self) -> impl Iterator<Item = (Cow<'static, str>, Option<f64>)> {
        self.values().map(|(statistic, value)| (self.ending(statistic), value))
    }

    /// The same, each with the statistic that it is.
    pub fn values(&self) -> impl Iterator<Item = (Statistic, Option<f64>)> {
        use Statistic::{AtLeast, Count, Max, Mean, Min, Percentile, StdDev, Total, Value, Within};
        let fixed: &[Statistic] = match self.kind {
            MonitorKind::Level => &[Value, Mean, StdDev, Min, Max],
            MonitorKind::Tally => &[Count, Mean, StdDev, Min, Max, Total],
            _ => &[Value],
        };
        let has_spread = fixed.len() > 1;
        let percentiles = if has_spread && self.detail.is_some() { &PERCENTILES[..] } else { &[] };
        (fixed.iter().copied())
            .chain(percentiles.iter().copied().map(Percentile))
            .chain(self.target.filter(|_| has_spread).map(|_| Within))
            .chain((1..self.at_least.len() + 1).map(AtLeast))
            .map(|statistic| (statistic, self.value(statistic)))
    }

    /// One of its figures. `None` if there is no data for it.
    pub fn value(&self, statistic: Statistic) -> Option<f64> {
        match statistic {
            Statistic::Value if self.kind == MonitorKind::Ratio => self.mean,
            Statistic::Value if self.kind == MonitorKind::Counter => Some(self.count as f64),
            Statistic::Value => self.current,
            Statistic::Count => Some(self.count as f64),
            Statistic::Total => (self.kind == MonitorKind::Tally).then_some(self.total),
            Statistic::Mean => self.mean,
            Statistic::StdDev => self.std_dev,
            Statistic::Min => self.min,
            Statistic::Max => self.max,
            Statistic::Percentile(percent) => {
                self.detail.as_ref()?.quantile(f64::from(percent) / 100.0)
            }
            Statistic::Within => self.within,
            Statistic::AtLeast(value) => {
                self.at_least.get(value.checked_sub(1)?).copied().filter(|_| self.weight > 0.0)
            }
        }
    }

    /// What one of its [`values`](Self::values) is, as a metric.
    pub fn describe(&self, statistic: Statistic) -> MetricInfo {
        MetricInfo {
            name: [&self.name, &*self.ending(statistic)].concat(),
            statistic,
            monitor: self.name.clone(),
            kind: self.kind,
            is_time: self.is_time,
            owner: self.owner.clone(),
            line: self.line.map(str::to_owned),
            part: self.part,
            class: self.class.clone(),
        }
    }

    fn ending(&self, statistic: Statistic) -> Cow<'static, str> {
        let ending = statistic.ending();
        if self.shadowed.contains(&statistic) { ending + "#2" } else { ending }
    }

    /// Whether one of its metrics has the monitor's own name.
    pub(super) fn has_bare_metric(&self) -> bool {
        self.kind != MonitorKind::Tally
    }
}
