//! What a study is, and how much of it is wanted.

use super::Shard;
use crate::base::counted;
use crate::data::DataSize;
use crate::stats::check_confidence;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(crate) const MAX_SCENARIOS: usize = 10_000;
pub(crate) const MAX_RUNS: u64 = 5_000_000;

/// Runs can be pooled if their headers agree in all but the plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) model: String,
    pub(crate) unit: String,
    pub(crate) settings: Map<String, Value>,
    /// The length of a period, if the settings have it rounded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) exact_period: Option<f64>,
    pub(crate) scenarios: Vec<ScenarioHeader>,
    /// The digest of each file that a parameter names.
    pub(crate) files: Map<String, Value>,
    pub(crate) plan: Plan,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ScenarioHeader {
    pub(crate) label: String,
    pub(crate) params: Map<String, Value>,
}

/// What may change from one sitting to the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// With a goal for precision, the least number.
    pub(crate) replications: u64,
    pub(crate) precision: Option<Goal>,
    /// Any further goals, which have the same cap.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) more_precision: Vec<Goal>,
    pub(crate) confidence: f64,
    /// The name and the expression of each derived metric.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) define: Vec<(String, String)>,
    /// Whether to give the range of single runs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) spread: bool,
    /// The parameters' values that come from data.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) inputs: Vec<DataInput>,
    /// How many resamples of those data give the input error, or zero.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) resamples: usize,
    pub(crate) shard: Option<Shard>,
    pub(crate) command: String,
    /// The digest of the program.
    pub(crate) build: Option<String>,
    /// Whether the file is from `optimise`, whose scenarios are added as they are tried.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) optimise: bool,
    /// Whether an optimisation's default first stage grows with its budget. In an earlier release it did not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) stage_grows: bool,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// A parameter's value that comes from data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DataInput {
    pub(crate) parameter: String,
    pub(crate) size: DataSize,
    /// If there are resamples: the scenarios that have it, and the mean and the deviation of each resample.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) scenarios: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) moments: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Goal {
    pub(crate) metric: String,
    pub(crate) half_width: f64,
    /// Whether `half_width` is a share of the mean.
    pub(crate) relative: bool,
    pub(crate) max_replications: u64,
}

impl Header {
    pub(crate) fn first_replication(&self) -> u64 {
        self.settings.get("replication").and_then(Value::as_u64).unwrap_or(0)
    }

    pub(crate) fn setting(&self, name: &str) -> Option<f64> {
        self.settings.get(name).and_then(Value::as_f64)
    }

    /// Whether the numbers make sense, and are within the limits.
    pub(crate) fn check(&self) -> Result<(), String> {
        let (plan, scenarios) = (&self.plan, self.scenarios.len());
        check_confidence(plan.confidence).map_err(|error| error.to_string())?;
        let (least, most) = (plan.replications, plan.most_replications());
        let fault = match (&plan.precision, plan.shard) {
            _ if plan.optimise => return Ok(()),
            _ if !(1..=MAX_SCENARIOS).contains(&scenarios) => {
                format!("a study has from 1 to {MAX_SCENARIOS} scenarios, not {scenarios}")
            }
            _ if least == 0 => "a study needs one replication or more".to_owned(),
            _ if most < least => {
                format!("the study starts with {least} replications, above its cap of {most}")
                    + ". Raise the cap"
            }
            _ if most.saturating_mul(scenarios as u64) > MAX_RUNS => format!(
                "{most} replications of {} are more than the limit of \
                 {MAX_RUNS} runs. Make fewer and longer runs, or split the study",
                counted(scenarios, "scenario")
            ),
            _ if self.first_replication().checked_add(most).is_none() => {
                "the replications' numbers would pass 2^64. Start from a lower one".to_owned()
            }
            _ if let Some(goal) =
                plan.goals().find(|it| !(it.half_width > 0.0 && it.half_width.is_finite())) =>
            {
                format!("the precision of {} must be a number above zero", goal.metric)
            }
            _ if plan.resamples.saturating_mul(scenarios) > MAX_SCENARIOS => format!(
                "input error takes {} resamples of each scenario, and the limit is {MAX_SCENARIOS} in all. \
                 Compare fewer scenarios, or lower the confidence",
                plan.resamples
            ),
            (_, Some(_)) if plan.resamples > 0 => {
                "a shard cannot tell how many runs the input error needs. \
                 Merge the shards into one file, and go on from that with input error"
                    .to_owned()
            }
            (Some(_), Some(_)) => "a shard cannot tell when the whole study is precise enough. \
                 Give a number of replications, and raise it later if need be"
                .to_owned(),
            (_, Some(shard)) if !(1..=shard.count).contains(&shard.index) => {
                format!("there is no shard {shard}. Shards are numbered from 1 to their count")
            }
            _ => return Ok(()),
        };
        Err(fault)
    }

    /// The first thing that keeps this header's runs from being pooled with those of `wanted`.
    pub(crate) fn difference_from(&self, wanted: &Self) -> Option<String> {
        let counts = (self.scenarios.len(), wanted.scenarios.len());
        if self.model != wanted.model {
            return Some(format!("its model is {:?}, not {:?}", self.model, wanted.model));
        } else if self.unit != wanted.unit {
            return Some(format!("its unit of time is {:?}, not {:?}", self.unit, wanted.unit));
        } else if let Some(difference) = first_difference(&self.settings, &wanted.settings) {
            return Some(format!("its setting {difference}"));
        } else if self.plan.optimise != wanted.plan.optimise {
            let source = if self.plan.optimise {
                "`optimise`"
            } else {
                "`experiment`, and `optimise` takes such runs by --reuse"
            };
            return Some(format!("it is from {source}"));
        } else if self.plan.optimise {
            let changed = self
                .files
                .iter()
                .find(|(path, sum)| wanted.files.get(*path).is_some_and(|it| it != *sum));
            return changed.map(|(path, _)| format!("it was made from other contents of {path}"));
        } else if counts.0 != counts.1 {
            return Some(format!("it has {}, not {}", counted(counts.0, "scenario"), counts.1));
        }
        let mut pairs = self.scenarios.iter().zip(&wanted.scenarios).enumerate();
        let in_params = pairs.find_map(|(index, (own, wanted))| {
            let difference = first_difference(&own.params, &wanted.params)?;
            Some(format!("in its scenario {}, the parameter {difference}", index + 1))
        });
        let changed = || wanted.files.iter().find(|(path, sum)| self.files.get(*path) != Some(sum));
        in_params.or_else(|| Some(format!("it was made from other contents of {}", changed()?.0)))
    }
}

fn first_difference(own: &Map<String, Value>, wanted: &Map<String, Value>) -> Option<String> {
    own.keys().chain(wanted.keys()).find_map(|name| {
        let [own, wanted] = [own, wanted].map(|map| map.get(name).unwrap_or(&Value::Null));
        let is_same_float = (own.is_f64() || wanted.is_f64()) && own.as_f64() == wanted.as_f64();
        let text = |value: &Value| if value.is_null() { "unset".into() } else { value.to_string() };
        (own != wanted && !is_same_float)
            .then(|| format!("{name} is {}, not {}", text(own), text(wanted)))
    })
}

impl Plan {
    pub(crate) fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.precision.iter().chain(&self.more_precision)
    }

    pub(crate) fn most_replications(&self) -> u64 {
        self.precision.as_ref().map_or(self.replications, |goal| goal.max_replications)
    }
}
