//! Runs on resampled data.
//!
//! Each resample has replication numbers of its own, far beyond the study's. So its runs share no random
//! numbers with another resample's, and they sit in the same results file as the study's own.

use super::Study;
use crate::base::{Error, Result};
use crate::model::{Param, Scenario};
use crate::results::{DataInput, Header, MAX_RUNS, Plan, RunId, Runs};
use std::collections::HashSet;
use std::sync::Arc;

/// Between the first replications of two resamples.
const STRIDE: u64 = 1_000_000_000;
const MOST_RESAMPLES: usize = 10_000;

/// What chooses a resample of any data.
fn number(scenario: &Scenario, resample: usize) -> u64 {
    scenario.settings.seed.wrapping_mul(MOST_RESAMPLES as u64).wrapping_add(resample as u64)
}

/// Each scenario on the first resample, then each on the second, and so on.
pub(super) fn resampled(scenarios: &[Scenario], count: usize) -> Result<Vec<Scenario>> {
    let each = (0..count).flat_map(|resample| scenarios.iter().map(move |it| (it, resample)));
    each.map(|(scenario, resample)| scenario.resampled(number(scenario, resample))).collect()
}

/// The parameters' values that come from data, each once. `resampled` may be empty.
pub(crate) fn data_inputs(scenarios: &[Scenario], resampled: &[Scenario]) -> Vec<DataInput> {
    let mut found = Vec::<((&String, &String), DataInput)>::new();
    for (place, scenario) in scenarios.iter().enumerate() {
        for (index, Param { name, values, inputs, .. }) in scenario.params.list.iter().enumerate() {
            for (item, (value, input)) in values.iter().zip(inputs).enumerate() {
                let Some(size) = input.data_size() else { continue };
                let known =
                    found.iter().position(|it| it.0 == (name, value)).unwrap_or(found.len());
                if known == found.len() {
                    let own = resampled.iter().skip(place).step_by(scenarios.len());
                    let moments =
                        own.map(|it| it.params.list[index].inputs[item].moments()).collect();
                    let input =
                        DataInput { parameter: name.clone(), size, moments, scenarios: Vec::new() };
                    found.push(((name, value), input));
                }
                found[known].1.scenarios.extend((!resampled.is_empty()).then_some(place));
            }
        }
    }
    found.into_iter().map(|(_, input)| input).collect()
}

impl Header {
    /// Refuses so many resamples, of so many runs each, if they pass a limit.
    pub(crate) fn check_resamples(&self, count: usize, each: u64) -> Result<()> {
        let scenarios = self.scenarios.len().saturating_mul(count);
        let why = match () {
            _ if scenarios > MOST_RESAMPLES
                || (scenarios as u64).saturating_mul(each) > MAX_RUNS =>
            {
                format!(
                    "{scenarios} resamples of {each} runs each pass the limit of {MOST_RESAMPLES} resamples or \
                 {MAX_RUNS} runs. Ask for fewer, or lower the confidence"
                )
            }
            _ if self.first_replication() > u64::MAX / 2 => {
                "the replications' numbers could pass 2^64. Start from a lower one".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Error::input(why))
    }

    fn first_of_resample(&self, resample: usize) -> u64 {
        self.first_replication().saturating_add(STRIDE * (resample as u64 + 1))
    }

    /// The first `each` runs of every scenario on `count` resamples, each with its resample.
    pub(super) fn resample_ids(
        &self,
        count: usize,
        each: u64,
    ) -> impl Iterator<Item = (usize, RunId)> {
        let scenarios = self.scenarios.len();
        (0..count).flat_map(move |resample| {
            let first = self.first_of_resample(resample);
            (first..first.saturating_add(each)).flat_map(move |replication| {
                (0..scenarios).map(move |scenario| (resample, RunId { scenario, replication }))
            })
        })
    }

    /// Those runs as a study for each resample. All have the metrics that the study's own runs have.
    pub(crate) fn resample_studies(
        &self,
        runs: &Runs,
        (count, each): (usize, u64),
    ) -> impl Iterator<Item = Result<Study>> {
        let mut shapes = HashSet::new();
        let is_new =
            |id: &RunId| runs.shape(*id).is_some_and(|it| shapes.insert(Arc::as_ptr(it.0)));
        let witnesses = Vec::from_iter(self.run_ids(self.plan.replications).filter(is_new));
        let (confidence, define) = (self.plan.confidence, self.plan.define.clone());
        let plan = Plan { replications: each, confidence, define, ..Plan::default() };
        let mut blank = Self { plan, ..self.clone() };
        blank.settings.remove("period");
        (0..count).map(move |resample| {
            let mut header = blank.clone();
            header.settings["replication"] = self.first_of_resample(resample).into();
            Study::summed(header, (runs, &witnesses), true, 1)
        })
    }
}
