//! What a user asks of a validation, and its course.
//!
//! The model makes many logs that are as long as the real one, each on freshly resampled data. A real figure
//! agrees with the model if it falls among theirs.

use super::observations::{Observation, Seen};
use super::{Check, CheckKind, Validity};
use crate::base::{Error, ErrorKind, Result, counted, distinct, pasteable, printable};
use crate::data::Format;
use crate::experiment::{Experiment, Listener, Metric, Progress, Sitting};
use crate::stats::{Interval, Moments, check_confidence};
use std::ops::ControlFlow;
use std::path::PathBuf;

/// The runs that show which metrics there are, and bring the model's warnings.
const PILOT_RUNS: u64 = 20;
/// Fewer days say next to nothing of how days vary.
const DAYS_FOR_VARIATION: usize = 3;

/// A test of a model against figures from the real system. [`Experiment::validation`] gives one.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::Experiment;
///
/// let shop = Experiment::from_fn(|| counter("sales").add(stream("sales").poisson(100)));
/// // One day of 108 sales is usual. A month that averages 108 is not.
/// assert!(shop.clone().validation().observed("sales", 108.0).run()?.agrees());
/// assert!(!shop.validation().observed("sales", 108.0).days(30).run()?.agrees());
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a validation does nothing until `run` is called"]
pub struct Validation {
    experiment: Experiment,
    figures: Vec<(String, f64)>,
    days: Option<u64>,
    table: Option<PathBuf>,
    format: Format,
}

impl Experiment {
    /// Makes it a test against observed figures. Give the settings of a run, the confidence, definitions,
    /// threads and any results file first. Its replications are the simulated logs, 199 by default.
    pub fn validation(self) -> Validation {
        Validation {
            experiment: self,
            figures: Vec::new(),
            days: None,
            table: None,
            format: Format::new(),
        }
    }
}

impl Validation {
    /// Adds the real figure of a metric, in the model's unit.
    pub fn observed(mut self, metric: impl Into<String>, value: f64) -> Self {
        self.figures.push((metric.into(), value));
        self
    }

    /// How many real days those figures cover, where a day is what one run simulates. The default is 1.
    /// The figures are [pooled](crate::Metric::pooled) over the days, so a count is that of an average day.
    pub fn days(self, days: u64) -> Self {
        Self { days: Some(days), ..self }
    }

    /// Takes real figures from a CSV file or a workbook, with a column for each metric and a row for each day.
    pub fn table(self, file: impl Into<PathBuf>) -> Self {
        Self { table: Some(file.into()), ..self }
    }

    /// Settles what that file leaves open.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Runs it. That the model disagrees is an answer, and no error.
    ///
    /// # Errors
    /// If a setting, a metric or the table is wrong, or a run fails.
    pub fn run(&self) -> Result<Validity, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// [`run`](Self::run), with a callback as in [`Experiment::run_with`].
    ///
    /// # Errors
    /// As [`run`](Self::run). Cancelling it is [`ErrorKind::Interrupted`].
    pub fn run_with(
        &self,
        mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Validity, Error> {
        self.run_watched(&mut on_progress)
    }

    fn run_watched(&self, watch: &mut Listener) -> Result<Validity> {
        let mut experiment = self.experiment.of_one_scenario("validate")?;
        let logs = self.check(&experiment)?;
        experiment.command = Some(self.command(&experiment));
        experiment.replications = Some(PILOT_RUNS);
        let interrupted =
            || Error::new(ErrorKind::Interrupted, "interrupted before any figure was checked");
        let mut sitting = Sitting::replicate(&experiment, watch)?;
        if sitting.is_interrupted {
            return Err(interrupted());
        }
        let pilot = sitting.study(false)?;
        pilot.check_for_verdict().and(pilot.check_definitions())?;
        let figures = self
            .figures
            .iter()
            .map(|it| Observation::of_figure(&pilot, it, self.days.unwrap_or(1)));
        let (mut observations, mut unused) = (figures.collect::<Result<Vec<_>>>()?, Vec::new());
        if let Some(path) = &self.table {
            let (columns, others) = Observation::of_table(&pilot, path, &self.format)?;
            observations.extend(columns);
            unused = others;
        }
        // A pooled figure needs logs of just its own length. A daily one takes the start of the longest.
        let metrics = pilot.scenarios()[0].metrics();
        let longest = observations.iter().map(Observation::days).max().unwrap_or(1);
        let length =
            |it: &Observation| if matches!(it.seen, Seen::Daily(..)) { longest } else { it.days() };
        let mut simulated = vec![[Vec::new(), Vec::new()]; observations.len()];
        for days in distinct(observations.iter().map(length)).into_iter().rev() {
            for log in sitting.study_resamples((logs, days), watch)? {
                let log = log?;
                if log.missing_runs() > 0 {
                    return Err(interrupted());
                }
                log.check_for_verdict()?;
                for (it, all) in
                    observations.iter().zip(&mut simulated).filter(|it| length(it.0) == days)
                {
                    let own = log.scenarios()[0].metric(&metrics[it.place].name);
                    let own = own.map(|metric| figures_of(&it.seen, metric)).unwrap_or_default();
                    all.iter_mut().zip(own).for_each(|(all, own)| all.extend(own));
                }
            }
        }
        let mut checks = Vec::new();
        for (it, simulated) in observations.iter().zip(simulated) {
            let (observed, days) = match &it.seen {
                Seen::Pooled(value, days) => ([Some(*value), None], *days),
                Seen::Daily(values, _) => (mean_and_variation(values), values.len() as u64),
            };
            let kinds = [CheckKind::Level, CheckKind::Variation].into_iter().zip(observed);
            for ((kind, observed), simulated) in kinds.zip(simulated) {
                let Some(observed) = observed else { continue };
                let check = Check::new((&pilot, it.place), (kind, days), observed, simulated);
                checks.push(check.ok_or_else(|| {
                    let name = printable(&metrics[it.place].name);
                    Error::input(format!(
                        "the model's runs have too little data for {name}. Leave it out"
                    ))
                })?);
            }
        }
        Ok(Validity { base: experiment.base, pilot, logs, checks, unused })
    }

    /// Returns the number of logs. By default, five lie beyond each end of a range.
    fn check(&self, experiment: &Experiment) -> Result<usize> {
        check_confidence(experiment.confidence)?;
        let [observed, days] = ["observed", "days"].map(|it| experiment.setting(it));
        let needed = Interval::values_needed(experiment.confidence);
        let logs = experiment.replications.map_or(5 * (needed + 1) - 1, |it| it as usize);
        Err(Error::input(match self.days {
            _ if self.figures.is_empty() && self.table.is_none() => {
                format!("there is nothing to compare the model with. Give {observed}")
            }
            Some(0) => format!("{days} must be 1 or more"),
            Some(_) if self.figures.is_empty() => {
                format!("{days} is for single figures, and a table has a row for each day. Drop it")
            }
            _ if logs < needed => {
                format!(
                    "at this confidence it takes {}, not {logs}",
                    counted(needed, "replication")
                )
            }
            _ => return Ok(logs),
        }))
    }

    fn command(&self, experiment: &Experiment) -> String {
        let figures = self.figures.iter().map(|(metric, value)| format!("{metric}={value}"));
        let observed = figures.chain(self.table.iter().map(|it| it.display().to_string()));
        let format = Some(self.format.words()).filter(|words| !words.is_empty());
        let own =
            observed.map(|it| ("observed", it)).chain(self.days.map(|it| ("days", it.to_string())));
        pasteable(experiment.words("validate", own.chain(format.map(|it| ("format", it)))))
    }
}

/// What a simulated log gives in place of what was `seen`.
fn figures_of(seen: &Seen, metric: &Metric) -> [Option<f64>; 2] {
    match seen {
        Seen::Pooled(..) => [metric.pooled.map(|it| it.mean), None],
        Seen::Daily(real, _) => mean_and_variation(&Vec::from_iter(
            metric.values.iter().flatten().take(real.len()).copied(),
        )),
    }
}

fn mean_and_variation(days: &[f64]) -> [Option<f64>; 2] {
    let moments = Moments::of(days);
    let variation = (days.len() >= DAYS_FOR_VARIATION).then(|| moments.variance().sqrt());
    [(!days.is_empty()).then(|| moments.mean()), variation]
}
