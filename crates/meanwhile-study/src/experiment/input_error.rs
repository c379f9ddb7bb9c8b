//! Intervals that take in what the data leave unknown: a bootstrap of the inputs (Barton and Schruben, 2001).

use super::rounds::{Round, Series, round_sizes};
use super::{Failure, InputError, Study};
use crate::base::{Result, abridged, counted, distinct, printable};
use crate::data::DataSize;
use crate::results::{DataInput, Record, Runs};
use crate::stats::{Estimate, Interval, explained_shares};
use meanwhile::monitor::Pooling;

/// With less data than this, a bootstrap's intervals are too narrow.
const FEWEST_VALUES: usize = 50;
const FEWEST_DAYS: usize = 3;

/// How many resamples leave two or more beyond each end of an interval.
pub(super) fn resamples_for(confidence: f64) -> usize {
    ((4.0 / (1.0 - confidence)).round() as usize).max(100)
}

impl Study {
    /// From the first round that is settled or, if that has not ended, from the last that has.
    pub(super) fn add_input_error(&mut self, runs: &Runs) -> Result<()> {
        let (header, mut last) = (&self.header, None);
        let ids = |each| header.resample_ids(header.plan.resamples, each).map(|(_, id)| id);
        for each in round_sizes(header) {
            let missing = Vec::from_iter(ids(each).filter(|id| !runs.has(*id)));
            if !missing.is_empty() {
                self.missing.extend(missing);
                break;
            }
            let (_, round) = last.insert((each, Round::new(header, runs, each)?));
            if round.is_settled() {
                break;
            }
        }
        let Some((each, round)) = last else { return Ok(()) };
        for id in ids(each).filter(|id| runs.shape(*id).is_none()) {
            if let Some(Record::Failed { error, command }) = runs.get(id) {
                let (scenario, replication) = (id.scenario, id.replication);
                self.failures.push(Failure { scenario, replication, error, command });
            }
        }
        self.runs_per_resample = Some(each);
        (0..self.scenarios.len()).for_each(|place| self.widen(place, &round));
        self.warn_of_inputs(&round);
        Ok(())
    }

    fn widen(&mut self, place: usize, round: &Round) {
        let (confidence, inputs) = (self.header.plan.confidence, &self.header.plan.inputs);
        let used_by = |places: &[usize]| {
            Vec::from_iter(
                inputs.iter().filter(|it| places.iter().any(|p| it.scenarios.contains(p))),
            )
        };
        let (own, both) = (used_by(&[place]), used_by(&[0, place]));
        let interval = |series: &Series, estimate: Option<Estimate>| {
            Some(Interval::predicted(&series.values, confidence)?.with(Some(estimate?)))
        };
        for metric in &mut self.scenarios[place].metrics {
            let Some(figures) = round.figures.get(&metric.name).map(|all| &all[place]) else {
                continue;
            };
            metric.input_error = interval(&figures.means, metric.estimate).map(|it| InputError {
                interval: metric.bounded(it),
                sources: sources(&figures.means, &own),
            });
            metric.difference_input_error =
                interval(&figures.differences, metric.difference).map(|interval| InputError {
                    interval,
                    sources: sources(&figures.differences, &both),
                });
            // An extreme grows with the number of runs that are pooled.
            if !matches!(metric.info.pooling(), Pooling::Min | Pooling::Max) {
                metric.pooled_input_error =
                    interval(&figures.pooled, metric.pooled).map(|it| metric.bounded(it));
            }
        }
    }

    fn warn_of_inputs(&mut self, round: &Round) {
        let plan = &self.header.plan;
        let is_scant = |it: &&DataInput| {
            matches!(it.size, DataSize::Values(..FEWEST_VALUES) | DataSize::Days(..FEWEST_DAYS))
        };
        if let Some(scant) = listed(plan.inputs.iter().filter(is_scant)) {
            self.warnings.push(format!(
                "the input error is likely to be greater than is shown, since there are so few data for {scant}"
            ));
        }
        let beyond_end = (1.0 - plan.confidence) / 2.0 * plan.resamples as f64;
        for (scenario, &count) in self.scenarios.iter().zip(&round.overloaded) {
            if count as f64 > beyond_end && !scenario.flatters {
                self.warnings.push(format!(
                    "on {count} of {}, the runs of {} end with many still waiting. So the data do not rule out \
                     an overload, and the waits could be longer than their input error shows",
                    counted(plan.resamples, "resample"),
                    printable(&scenario.label)
                ));
            }
        }
    }

    /// What its intervals leave out, if any input comes from data and input error was not asked for.
    #[doc(hidden)]
    pub fn input_note(&self) -> Option<String> {
        let plan = &self.header.plan;
        let left_out = left_out(&plan.inputs).filter(|_| plan.resamples == 0)?;
        Some(format!("{left_out}. To include it, add --input-error"))
    }

    /// Which input most needs more data, going by the first metric that shows it.
    #[doc(hidden)]
    pub fn input_advice(&self) -> Option<String> {
        let lead = self.shown().into_iter().find_map(|shown| {
            self.scenarios.iter().enumerate().find_map(|(place, scenario)| {
                let metric = &scenario.metrics[shown.place];
                let (parameter, share) = metric.input_error.as_ref()?.main_source()?;
                Some((shown.title(metric), place, parameter, share))
            })
        });
        let (title, place, parameter, share) = lead?;
        let mut inputs = self.header.plan.inputs.iter();
        let input = inputs.find(|it| it.parameter == parameter && it.scenarios.contains(&place))?;
        let scenario = match &self.scenarios[..] {
            [_] => String::new(),
            all => format!(" with {}", all[place].label),
        };
        Some(printable(&format!(
            "The input that most needs more data is {parameter}. It rests on {}, and causes {:.0}% of the input error in {title}{scenario}.",
            input.size,
            100.0 * share
        )))
    }
}

/// The start of a sentence on what plain intervals leave out, if there are any `inputs`.
pub(crate) fn left_out(inputs: &[DataInput]) -> Option<String> {
    let inputs = listed(inputs.iter())?;
    Some(format!(
        "The intervals leave out input error, which comes from the limited data for {inputs}"
    ))
}

fn listed<'a>(inputs: impl Iterator<Item = &'a DataInput>) -> Option<String> {
    let names = distinct(inputs.map(|it| printable(&format!("{} ({})", it.parameter, it.size))));
    (!names.is_empty()).then(|| abridged(names.into_iter(), ", "))
}

/// Each parameter's share, from a regression of the figure on its resamples' means and deviations.
fn sources(series: &Series, inputs: &[&DataInput]) -> Vec<(String, f64)> {
    let names = distinct(inputs.iter().map(|it| &it.parameter));
    let regressors = |name: &&String| {
        let own = inputs.iter().filter(|it| it.parameter == **name);
        let column = |input: &DataInput, moment: usize| {
            let value = |resample: &usize| {
                *input.moments.get(*resample).and_then(|it| it.get(moment)).unwrap_or(&0.0)
            };
            Vec::from_iter(series.resamples.iter().map(value))
        };
        let moments = |input: &DataInput| 0..input.moments.first().map_or(0, Vec::len);
        Vec::from_iter(own.flat_map(|input| moments(input).map(move |it| column(input, it))))
    };
    let shares = explained_shares(&series.values, names.iter().map(regressors).collect());
    let mut sources = Vec::from_iter(names.into_iter().cloned().zip(shares));
    sources.sort_by(|a, b| b.1.total_cmp(&a.1));
    sources
}
