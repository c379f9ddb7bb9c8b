//! A study for other programs.

use super::{Metric, ScenarioResult, Study};
use crate::data::defuse_formula;
use crate::stats::Estimate;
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

impl Study {
    /// What `--json` prints.
    pub fn to_json(&self) -> String {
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
            goal
        });
        let scenarios = self.scenarios.iter().enumerate().map(|(i, s)| scenario_json(s, i > 0));
        let json = json!({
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
            "scenarios": Value::from_iter(scenarios),
        });
        format!("{json:#}")
    }

    /// What `--csv` prints: a row for each scenario and metric, with a column for each parameter.
    /// Text that a spreadsheet would take for a formula has an apostrophe before it.
    pub fn to_csv(&self) -> String {
        let names = Vec::from_iter(self.scenarios[0].params.keys());
        let heading = |name: &&String| match *name == "scenario" || FIGURES.contains(&name.as_str())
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
        write("scenario", &Vec::from_iter(names.iter().map(heading)), &FIGURES.map(str::to_owned));
        for scenario in &self.scenarios {
            let param = |name: &&String| scenario.params.get(*name).map(cell).unwrap_or_default();
            let params = Vec::from_iter(names.iter().map(param));
            for metric in &scenario.metrics {
                write(&scenario.label, &params, &self.figures(metric));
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
}

fn scenario_json(scenario: &ScenarioResult, has_differences: bool) -> Value {
    let estimates = |of: fn(&Metric) -> Option<Estimate>| -> Map<String, Value> {
        scenario.metrics.iter().map(|m| (m.name.clone(), Estimate::json(of(m)))).collect()
    };
    json!({
        "label": scenario.label,
        "params": scenario.params,
        "metrics": estimates(|metric| metric.estimate),
        "differences": has_differences.then(|| estimates(|metric| metric.difference)),
    })
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => Vec::from_iter(items.iter().map(cell)).join(","),
        _ => value.to_string(),
    }
}
