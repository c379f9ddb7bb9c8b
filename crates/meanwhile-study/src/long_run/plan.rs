//! One long run, read at many moments.

use super::SteadyState;
use super::course::Course;
use crate::base::{Error, ErrorKind, Result};
use crate::model::{Run, Scenario, deadlock_error};
use crate::results::Column;
use crate::stats::check_confidence;
use meanwhile::monitor::Statistic;
use meanwhile::{Outcome, Report, Time};
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// About how many slices the run is read in. Batches are made of them, and MSER-5 sees them all.
const SLICES: usize = 1_000;
const BATCHES: RangeInclusive<usize> = 5..=1_000;

/// A steady-state analysis of one long run.
///
/// It cuts the time from the warm-up to the end into batches of one length. The run itself is the
/// same as if it were not watched.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile_study::{Experiment, LongRun};
///
/// let model = Experiment::from_fn(|| {
///     let barber = Resource::new("barber", 1);
///     spawn("door", async move {
///         loop {
///             pause(stream("arrivals").exponential(2)).await;
///             spawn("customer", barber.acquire().work(stream("haircuts").exponential(1)));
///         }
///     });
/// });
/// let steady = LongRun::new(model.until(100_000).warm_up(100).base()?).run()?;
/// assert!(steady.metric("barber.wait.mean").unwrap().estimate.covers(1.0));
/// # Ok::<(), meanwhile_study::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "it does nothing until `run` is called"]
pub struct LongRun {
    scenario: Scenario,
    batches: usize,
    confidence: f64,
}

impl LongRun {
    /// Twenty batches, and 95% intervals. The scenario needs an end.
    pub fn new(scenario: Scenario) -> Self {
        Self { scenario, batches: 20, confidence: 0.95 }
    }

    /// How many batches to make, from 5 to 1,000. Fewer are longer, and so less correlated.
    pub fn batches(self, batches: usize) -> Self {
        Self { batches, ..self }
    }

    /// The level of every interval, from 0.5 to 0.9999.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Makes the run.
    ///
    /// # Errors
    /// If a setting is wrong, or if the model fails, stops early or resets the statistics itself.
    pub fn run(&self) -> Result<SteadyState, Error> {
        self.run_watched(|_| (), |_| Ok(()))
    }

    /// `prepare` sees the run once it is built, and `watch` whenever it is suspended or read.
    #[doc(hidden)]
    pub fn run_watched<Guard>(
        &self,
        prepare: impl FnOnce(&Run) -> Guard,
        mut watch: impl FnMut(&Run) -> Result<()>,
    ) -> Result<SteadyState> {
        let edges = self.edges()?;
        let mut run = self.scenario.start()?;
        let _guard = prepare(&run);
        let (mut courses, mut places) = (Vec::<Course>::new(), HashMap::new());
        let mut warnings = Vec::new();
        for (index, end) in edges[1..].iter().enumerate() {
            let report = self.report_at(&mut run, *end, &mut watch)?;
            // A monitor's name can change in the course of the run, when the model takes it.
            let monitors =
                report.monitors.iter().map(|it| it.describe(Statistic::Value)).collect::<Vec<_>>();
            for (monitor, column) in
                report.monitors.iter().zip(Column::list(monitors, false).iter())
            {
                let place = *places.entry(Arc::clone(&column.monitor_id)).or_insert_with(|| {
                    courses.push(Course::new(monitor, &edges[..=index]));
                    courses.len() - 1
                });
                courses[place].extend(monitor, (*end - edges[0]).as_f64());
            }
            warnings = report.warnings;
        }
        Ok(SteadyState::new(
            &self.scenario,
            self.batches,
            self.confidence,
            &edges,
            courses,
            warnings,
        ))
    }

    /// The start of each slice, and the end of the last.
    fn edges(&self) -> Result<Vec<Time>> {
        check_confidence(self.confidence)?;
        let (settings, until) = (self.scenario.settings, self.scenario.model.setting("until"));
        if !BATCHES.contains(&self.batches) {
            let (least, most) = BATCHES.into_inner();
            let message = format!("use from {least} to {most} batches, not {}", self.batches);
            return Err(Error::input(message));
        }
        if let Some(close) =
            settings.close.filter(|close| settings.until.is_none_or(|end| *close < end))
        {
            let flag = self.scenario.model.setting("close");
            return Err(Error::input(format!(
                "a run that closes at {close} has no steady state. Give {flag} never, or use `experiment`"
            )));
        }
        let count = (SLICES.div_ceil(self.batches) * self.batches) as u128;
        let start = settings.warm_up.ticks();
        let length = settings.until.map(|end| u128::from(end.ticks() - start));
        let length = length.filter(|length| *length >= count).ok_or_else(|| {
            Error::input(format!("batches need a run of a known length. Give one with {until}"))
        })?;
        Ok((0..=count).map(|i| Time::from_ticks(start + (length * i / count) as u64)).collect())
    }

    fn report_at(
        &self,
        run: &mut Run,
        time: Time,
        mut watch: impl FnMut(&Run) -> Result<()>,
    ) -> Result<Report> {
        let flag = |name| self.scenario.model.setting(name);
        loop {
            let outcome = run.advance(Some(time))?;
            watch(run)?;
            match outcome {
                Outcome::Suspended => {}
                Outcome::Stopped => {
                    let mend = format!("Set {} before that, or use `experiment`", flag("until"));
                    let message = format!("the model stopped at time {}. {mend}", run.sim.now());
                    return Err(Error::new(ErrorKind::Model, message));
                }
                _ => break,
            }
        }
        let report = run.sim.report();
        deadlock_error(&report)?;
        if report.since != run.settings.warm_up {
            let mend = format!("Give that time as {}", flag("warm-up"));
            let message =
                format!("the model reset its statistics at time {}. {mend}", report.since);
            return Err(Error::new(ErrorKind::Model, message));
        }
        Ok(report)
    }
}
