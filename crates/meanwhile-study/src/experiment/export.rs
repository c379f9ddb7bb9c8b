//! A study for other programs.

use super::{InputError, Metric, ScenarioResult, Study};
use crate::data::defuse_formula;
use crate::stats::{Estimate, Interval};
use serde_json::{Map, Value, json};

const JSON_VERSION: u32 = 1;

/// The columns of the CSV that come after the parameters.
const FIGURES: [&str; 8] = [
    "metric",
    "unit",
    "mean",
    "half_width",
    "n",
    "difference",
    "difference_half_width",
    "difference_n",
];

/// Those that follow, if it has pooled figures.
const POOLED: [&str; 4] = ["pooled", "pooled_half_width", "period_start", "period_end"];

/// Those that follow, if it has the ranges of single runs.
const SPREAD: [&str; 2] = ["spread_low", "spread_high"];

/// Those that come last, if it has input error.
const INPUT_ERROR: [&str; 4] =
    ["input_low", "input_high", "difference_input_low", "difference_input_high"];

impl Study {
    pub(crate) fn document(&self) -> Value {
        let header = &self.header;
        let failures = self.failures.iter().map(|failure| {
            json!({
                "scenario": failure.scenario,
                "replication": failure.replication,
                "error": failure.error,
                "command": failure.command,
            })
        });
        let precision = header.plan.precision.as_ref().map(|goal| {
            let mut goal = json!(goal);
            goal["reached"] = json!(self.is_precise);
            goal["more"] = json!(header.plan.more_precision);
            goal
        });
        let scenarios =
            self.scenarios.iter().enumerate().map(|(i, s)| self.scenario_json(s, i > 0));
        json!({
            "format": "meanwhile-study",
            "version": JSON_VERSION,
            "model": header.model,
            "unit": header.unit,
            "settings": header.settings,
            "command": self.command(),
            "confidence": header.plan.confidence,
            "replications": self.replications,
            "precision": precision,
            "complete": self.is_complete(),
            "missing": self.missing.len(),
            "failures": Value::from_iter(failures),
            "warnings": self.warnings,
            "notes": Vec::from_iter(self.input_note().into_iter().chain(self.input_advice())),
            "headlines": self.headlines_json(),
            "definitions": Map::from_iter(header.plan.define.iter().map(|(name, it)| (name.clone(), json!(it)))),
            "scenarios": Value::from_iter(scenarios),
        })
    }

    /// What `--csv` prints: a row for each scenario and metric, with a column for each parameter.
    /// Text that a spreadsheet would take for a formula has an apostrophe before it.
    ///
    /// A study with periods is written as by [`to_pooled_csv`](Self::to_pooled_csv).
    pub fn to_csv(&self) -> String {
        self.csv(!self.periods.is_empty())
    }

    /// [`to_csv`](Self::to_csv) with columns for the pooled figures, and further rows for any periods.
    pub fn to_pooled_csv(&self) -> String {
        self.csv(true)
    }

    fn csv(&self, has_pooled: bool) -> String {
        let (has_spread, has_input_error) =
            (self.header.plan.spread, self.header.plan.resamples > 0);
        let mut figures = FIGURES.to_vec();
        figures.extend(POOLED.into_iter().filter(|_| has_pooled));
        figures.extend(SPREAD.into_iter().filter(|_| has_spread));
        figures.extend(INPUT_ERROR.into_iter().filter(|_| has_input_error));
        let names = self.scenarios[0].params.keys().collect::<Vec<_>>();
        let heading = |name: &&String| match *name == "scenario" || figures.contains(&name.as_str())
        {
            true => format!("param.{name}"),
            false => name.to_string(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |first: &str, params: &[String], figures: &[String]| {
            let cells = [first].into_iter().chain(params.iter().chain(figures).map(String::as_str));
            let cells = cells.map(|cell| defuse_formula(cell).into_owned());
            writer.write_record(cells).expect("the rows are of one length");
        };
        write(
            "scenario",
            &names.iter().map(heading).collect::<Vec<_>>(),
            &figures.iter().map(ToString::to_string).collect::<Vec<_>>(),
        );
        for scenario in &self.scenarios {
            let param = |name: &&String| scenario.params.get(*name).map(cell).unwrap_or_default();
            let params = names.iter().map(param).collect::<Vec<_>>();
            for metric in &scenario.metrics {
                let mut cells = self.figures(metric);
                let pooled = |estimate, period: [Option<f64>; 2]| {
                    let json = pooled_json(estimate);
                    [&json["value"], &json["half_width"], &json!(period[0]), &json!(period[1])]
                        .map(cell)
                };
                cells.extend(pooled(metric.pooled, [None; 2]).into_iter().filter(|_| has_pooled));
                cells.extend(ends(metric.spread).into_iter().filter(|_| has_spread));
                for error in [&metric.input_error, &metric.difference_input_error] {
                    let ends = ends(error.as_ref().map(|it| it.interval));
                    cells.extend(ends.into_iter().filter(|_| has_input_error));
                }
                write(&scenario.label, &params, &cells);
                for (period, estimate) in self.periods.iter().zip(&metric.periods) {
                    cells.truncate(2);
                    cells.resize(FIGURES.len(), String::new());
                    cells.extend(pooled(*estimate, [period.start, period.end].map(Some)));
                    cells.resize(figures.len(), String::new());
                    write(&scenario.label, &params, &cells);
                }
            }
        }
        String::from_utf8_lossy(&writer.into_inner().expect("it is in memory")).into_owned()
    }

    fn figures(&self, metric: &Metric) -> Vec<String> {
        let unit = if metric.is_time { self.header.unit.clone() } else { String::new() };
        let cells = |json: Value| ["mean", "half_width", "n"].map(|key| cell(&json[key]));
        let difference = metric.difference.map_or(Value::Null, |own| Estimate::json(Some(own)));
        let figures = [Estimate::json(metric.estimate), difference].into_iter().flat_map(cells);
        [metric.name.clone(), unit].into_iter().chain(figures).collect()
    }

    #[doc(hidden)]
    pub fn headlines_json(&self) -> Value {
        self.headlines
            .iter()
            .map(|it| json!({ "metric": it.metric, "label": it.label, "unit": it.unit }))
            .collect()
    }

    /// `figure` gives what to write of each pooled figure.
    #[doc(hidden)]
    pub fn periods_json(
        &self,
        scenario: &ScenarioResult,
        figure: fn(Option<Estimate>) -> Value,
    ) -> Value {
        let period = |(index, period): (usize, &std::ops::Range<f64>)| {
            let metrics = by_name(scenario, &|metric| figure(metric.periods[index]));
            let cut = scenario.metrics.iter().filter(|it| it.is_cut_short(period));
            let cut = cut.map(|it| &it.name).collect::<Vec<_>>();
            json!({ "start": period.start, "end": period.end, "metrics": metrics, "cut_short": cut })
        };
        self.periods.iter().enumerate().map(period).collect()
    }

    fn scenario_json(&self, scenario: &ScenarioResult, has_differences: bool) -> Value {
        let own = |metric: &Metric| {
            let mut json = Estimate::json(metric.estimate);
            if self.header.plan.spread {
                json["spread"] = json!(metric.spread);
            }
            json
        };
        let mut json = json!({
            "label": scenario.label,
            "params": scenario.params,
            "flatters": scenario.flatters,
            "metrics": by_name(scenario, &own),
            "differences": has_differences.then(|| by_name(scenario, &|metric| Estimate::json(metric.difference))),
            "pooled": by_name(scenario, &|metric| pooled_json(metric.pooled)),
            "periods": self.periods_json(scenario, pooled_json),
        });
        if self.header.plan.resamples > 0 {
            json["input_error"] = by_name(scenario, &input_error_json).into();
        }
        json
    }
}

fn by_name(scenario: &ScenarioResult, figure: &dyn Fn(&Metric) -> Value) -> Map<String, Value> {
    scenario.metrics.iter().map(|metric| (metric.name.clone(), figure(metric))).collect()
}

fn input_error_json(metric: &Metric) -> Value {
    let json = |error: Option<&InputError>| {
        let sources = error.iter().flat_map(|it| &it.sources);
        let sources = Map::from_iter(sources.map(|(name, share)| (name.clone(), json!(share))));
        let interval = error.map(|it| it.interval);
        json!({ "low": interval.map(|it| it.low), "high": interval.map(|it| it.high), "sources": sources })
    };
    let mut own = json(metric.input_error.as_ref());
    own["pooled"] = json!(metric.pooled_input_error);
    own["difference"] = json!(metric.difference_input_error.as_ref().map(|it| json(Some(it))));
    own
}

fn pooled_json(estimate: Option<Estimate>) -> Value {
    json!({ "value": estimate.map(|it| it.mean), "half_width": estimate.and_then(|it| it.half_width) })
}

fn ends(interval: Option<Interval>) -> [String; 2] {
    interval.map(|it| [it.low, it.high].map(|end| cell(&json!(end)))).unwrap_or_default()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(","),
        _ => value.to_string(),
    }
}
