//! What the resamples show of each metric, once each has had some number of runs.

use super::{Metric, Study};
use crate::base::Result;
use crate::results::{Header, Runs};
use crate::stats::{Estimate, Moments, critical_value};
use meanwhile::monitor::Part;
use std::collections::HashMap;

const FEWEST_RUNS: u64 = 5;
pub(super) const MOST_RUNS: u64 = 80;
/// The most of the resamples' variance that may be the simulation's own noise.
const MOST_NOISE: f64 = 0.25;

/// The runs of each resample in each round. They double, up to about the study's own replications.
pub(super) fn round_sizes(header: &Header) -> impl Iterator<Item = u64> + use<> {
    let most = header.plan.most_replications().min(MOST_RUNS);
    std::iter::successors(Some(FEWEST_RUNS), move |runs| (*runs < most).then_some(2 * runs))
}

/// One figure, from each resample that has it.
#[derive(Clone, Default)]
pub(super) struct Series {
    pub(super) resamples: Vec<usize>,
    pub(super) values: Vec<f64>,
    /// The sum of their squared standard errors.
    noise: f64,
}

/// Of one metric in one scenario.
#[derive(Clone, Default)]
pub(super) struct Figures {
    pub(super) means: Series,
    pub(super) pooled: Series,
    pub(super) differences: Series,
    /// Whether more runs are made for its sake.
    is_main: bool,
}

pub(super) struct Round {
    /// By name, then by scenario.
    pub(super) figures: HashMap<String, Vec<Figures>>,
    /// For each scenario, the resamples whose waits leave out many who were still inside.
    pub(super) overloaded: Vec<usize>,
}

impl Series {
    fn add(&mut self, resample: usize, estimate: Option<Estimate>, confidence: f64) {
        let Some(Estimate { mean, half_width, n }) = estimate else { return };
        self.resamples.push(resample);
        self.values.push(mean);
        self.noise += half_width.map_or(0.0, |it| (it / critical_value(confidence, n - 1)).powi(2));
    }

    fn is_settled(&self) -> bool {
        let variance = Moments::of(&self.values).variance();
        variance == 0.0 || self.noise <= MOST_NOISE * variance * self.values.len() as f64
    }
}

impl Round {
    /// `each` is the number of runs of each resample.
    pub(super) fn new(header: &Header, runs: &Runs, each: u64) -> Result<Self> {
        let overloaded = vec![0; header.scenarios.len()];
        let mut round = Self { figures: HashMap::new(), overloaded };
        for (resample, study) in
            header.resample_studies(runs, (header.plan.resamples, each)).enumerate()
        {
            round.add(resample, study?);
        }
        Ok(round)
    }

    fn add(&mut self, resample: usize, study: Study) {
        let (confidence, count) = (study.confidence(), study.scenarios.len());
        for (place, scenario) in study.scenarios.into_iter().enumerate() {
            self.overloaded[place] += usize::from(scenario.flatters);
            for Metric { name, info, estimate, pooled, difference, is_headline, .. } in
                scenario.metrics
            {
                let all =
                    self.figures.entry(name).or_insert_with(|| vec![Figures::default(); count]);
                let figures = &mut all[place];
                figures.means.add(resample, estimate, confidence);
                figures.pooled.add(resample, pooled, confidence);
                figures.differences.add(resample, difference, confidence);
                figures.is_main |= is_headline && matches!(info.part, None | Some(Part::Wait));
            }
        }
    }

    /// Whether more runs would hardly narrow the intervals of the waits and the model's own metrics.
    pub(super) fn is_settled(&self) -> bool {
        let mut main = self.figures.values().flatten().filter(|it| it.is_main);
        main.all(|it| it.means.is_settled() && it.differences.is_settled())
    }
}
