//! What one long run says of the steady state.

use super::course::{Course, metric_name};
use crate::base::{aligned, percent, printable};
use crate::experiment::{data_inputs, left_out};
use crate::model::Scenario;
use crate::stats::{Amount, BatchMeans, Estimate, Truncation, interval_cells, mser5};
use meanwhile::Time;
use meanwhile::monitor::MonitorKind;
use serde_json::{Map, Value, json};
use std::fmt;

const JSON_VERSION: u32 = 1;
/// With more correlation than this between fifths of batches, the batches are too short to trust.
const SHORTER_LIMIT: f64 = 0.25;

/// The answers of a [`LongRun`](crate::LongRun). `Display` gives a table.
#[derive(Clone, Debug)]
pub struct SteadyState {
    scenario: Scenario,
    batches: usize,
    confidence: f64,
    metrics: Vec<SteadyMetric>,
    is_settled: bool,
    warnings: Vec<String>,
}

/// One metric of a [`SteadyState`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SteadyMetric {
    /// `name.mean` for a tally or a level, `name` for a ratio, and `name.rate` for a counter's count
    /// in a unit of time.
    pub name: String,
    /// Whether it is in the model's unit of time.
    pub is_time: bool,
    /// Its mean since the warm-up. `n` is the number of batches that had data.
    pub estimate: Estimate,
    /// Between each batch and the next, if the batches vary.
    pub correlation: Option<f64>,
    /// Whether that is more than chance explains, so that the interval is too narrow.
    pub is_correlated: bool,
    /// When the warm-up should end by MSER-5, which looks from the present warm-up on. `None` if
    /// the metric has not settled, has too little data, or is no tally's or level's mean.
    pub warm_up: Option<Time>,
    /// Whether it is a count or a total for each unit of time.
    is_rate: bool,
}

impl SteadyState {
    pub(super) fn new(
        scenario: &Scenario,
        batches: usize,
        confidence: f64,
        edges: &[Time],
        courses: Vec<Course>,
        mut warnings: Vec<String>,
    ) -> Self {
        let (mut metrics, mut unsettled, mut reset) = (Vec::new(), Vec::new(), Vec::new());
        for Course { monitor, slices, was_reset, .. } in courses {
            let Some(name) = metric_name(&monitor) else { continue };
            if was_reset {
                reset.push(name);
                continue;
            }
            let totals = slices.chunks(slices.len() / batches).map(Amount::total);
            let Some(BatchMeans { estimate, correlation, is_correlated }) =
                BatchMeans::of(&totals.collect::<Vec<_>>(), confidence)
            else {
                continue;
            };
            // So few batches hide a correlation that shorter ones show.
            let length = slices.len() / batches;
            let shorter =
                slices.chunks_exact((length / 5).max(1)).map(Amount::total).collect::<Vec<_>>();
            let shorter =
                BatchMeans::of(&shorter, confidence).filter(|it| it.is_correlated && length >= 5);
            let is_correlated =
                is_correlated || shorter.is_some_and(|it| it.correlation > Some(SHORTER_LIMIT));
            let with_data = edges.iter().zip(&slices).filter_map(|(at, s)| Some((*at, s.mean()?)));
            let (starts, series): (Vec<Time>, Vec<f64>) = with_data.unzip();
            // A rare event's rate would have everything up to its last occurrence dropped.
            let is_mean = matches!(monitor.kind, MonitorKind::Tally | MonitorKind::Level);
            let warm_up = match mser5(&series).filter(|_| is_mean) {
                Some(_) if correlation.is_none() => Some(edges[0]),
                Some(Truncation::Drop(0)) => Some(edges[0]),
                Some(Truncation::Drop(count)) => Some(starts[count]),
                Some(Truncation::Unsettled) => {
                    unsettled.push(name.clone());
                    None
                }
                None => None,
            };
            let is_time = monitor.is_time && monitor.kind != MonitorKind::Total;
            metrics.push(SteadyMetric {
                name,
                is_time,
                estimate,
                correlation,
                is_correlated,
                warm_up,
                is_rate: matches!(monitor.kind, MonitorKind::Counter | MonitorKind::Total),
            });
        }
        let correlated = metrics.iter().filter(|m| m.is_correlated).map(|m| m.name.clone());
        let is_settled = unsettled.is_empty();
        let doubts = [
            (correlated.collect::<Vec<_>>(), CORRELATED),
            (unsettled, UNSETTLED),
            (reset, "left out, because the model resets the monitor"),
        ];
        let doubts = doubts.into_iter().filter(|(names, _)| !names.is_empty());
        warnings
            .extend(doubts.map(|(names, why)| printable(&format!("{}: {why}", names.join(", ")))));
        let batch = (edges[edges.len() - 1] - edges[0]).as_f64() / batches as f64;
        let days = batch * scenario.model.unit.duration().as_secs_f64() / 86_400.0;
        if scenario.settings.start.is_some() && (days - days.round()).abs() > 0.02 * days {
            warnings.push(format!(
                "each batch is {days:.2} days, so any daily round will show as chance. Choose a run and a \
                 number of batches that make each a whole number of days, or of weeks"
            ));
        }
        Self { scenario: scenario.clone(), batches, confidence, metrics, is_settled, warnings }
    }

    /// Those that had data, in order of first use.
    pub fn metrics(&self) -> &[SteadyMetric] {
        &self.metrics
    }

    /// The metric of this name, such as `barber.wait.mean`.
    pub fn metric(&self, name: &str) -> Option<&SteadyMetric> {
        self.metrics.iter().find(|metric| metric.name == name)
    }

    /// The latest of the metrics' [`warm_up`](SteadyMetric::warm_up)s.
    pub fn suggested_warm_up(&self) -> Option<Time> {
        self.metrics.iter().filter_map(|metric| metric.warm_up).max()
    }

    /// Reasons to doubt the figures, each as a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn document(&self) -> Value {
        let metrics = self.metrics.iter().map(|metric| {
            let mut json = Estimate::json(Some(metric.estimate));
            json["correlation"] = json!(metric.correlation);
            json["correlated"] = json!(metric.is_correlated);
            json["warm_up"] = json!(metric.warm_up.map(Time::as_f64));
            (metric.name.clone(), json)
        });
        let mut json = self.scenario.document("meanwhile-long-run", JSON_VERSION);
        json["confidence"] = json!(self.confidence);
        json["batches"] = json!(self.batches);
        json["suggested_warm_up"] = json!(self.suggested_warm_up().map(Time::as_f64));
        json["metrics"] = Value::Object(Map::from_iter(metrics));
        json["warnings"] = json!(self.warnings);
        json
    }
}

const CORRELATED: &str = "the batches are correlated, so the intervals are too narrow. Make the run \
                          longer, or use fewer batches";
const UNSETTLED: &str = "not settled in the first half of the run. Make the run longer, unless the \
                         model has no steady state";

impl fmt::Display for SteadyState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scenario, batches, confidence, .. } = self;
        let (model, start) = (&scenario.model, scenario.settings.warm_up);
        let (end, unit) = (scenario.settings.until.unwrap_or(start), model.unit.symbol());
        write!(f, "{}: {batches} batches from {start} to {end} {unit}", model.name)?;
        write!(f, ", with {} confidence intervals\n\n", percent(*confidence))?;

        let row = |metric: &SteadyMetric| {
            let unit = if metric.is_time { format!(" ({unit})") } else { String::new() };
            let [mean, half_width] = interval_cells(Some(metric.estimate));
            let correlation = metric.correlation.map(|c| format!("{c:.2}")).unwrap_or_default();
            let mark = if metric.is_correlated { "!" } else { "" }.to_owned();
            let warm_up = metric.warm_up.map(|time| time.to_string()).unwrap_or_default();
            vec![format!("{}{unit}", metric.name), mean, half_width, correlation, mark, warm_up]
        };
        let happened = |m: &&SteadyMetric| m.estimate.mean != 0.0 || !m.is_rate;
        let headings = ["", "mean", "", "correlation", "", "warm-up"].map(str::to_owned).to_vec();
        let rows = [headings].into_iter().chain(self.metrics.iter().filter(happened).map(row));
        match self.metrics.is_empty() {
            true => writeln!(f, "Nothing was measured.")?,
            false => writeln!(f, "{}", aligned("<>+>+>", &rows.collect::<Vec<_>>()))?,
        }
        match self.suggested_warm_up().filter(|_| self.is_settled) {
            Some(time) if time > start => {
                write!(f, "\nMSER-5 suggests {}={time}", model.flag("warm-up"))?
            }
            Some(_) => write!(f, "\nMSER-5 suggests no more warm-up than this run had.")?,
            None => write!(f, "\nMSER-5 can suggest no warm-up from this run.")?,
        }
        let note = left_out(&data_inputs(std::slice::from_ref(scenario), &[]));
        note.iter().try_for_each(|note| write!(f, "\nNote: {note}."))?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
