//! One run of a scenario: a simulation, its warm-up and its end.

use super::params::Params;
use super::settings::Settings;
use crate::base::{Error, ErrorKind, Result};
use meanwhile::monitor::{Cause, Warning};
use meanwhile::{Outcome, Report, Sim, Time};

#[doc(hidden)]
#[derive(Debug)]
pub struct Run {
    pub sim: Sim,
    pub settings: Settings,
    /// The statistics of the warm-up, once it is over.
    pub warm_up_report: Option<Report>,
    resumes_in_warm_up: Option<u64>,
    params: Params,
}

impl Run {
    pub(super) fn new(sim: Sim, settings: Settings, params: Params) -> Self {
        Self { sim, settings, warm_up_report: None, resumes_in_warm_up: None, params }
    }

    /// The end of the warm-up, if that is still to come.
    pub fn pending_warm_up(&self) -> Option<Time> {
        Some(self.settings.warm_up).filter(|end| *end > Time::ZERO && self.warm_up_report.is_none())
    }

    /// Resets the statistics if the clock has got to the end of the warm-up.
    pub fn end_warm_up_if_due(&mut self) {
        if self.pending_warm_up().is_some_and(|end| end <= self.sim.now()) {
            self.warm_up_report = Some(self.sim.report());
            self.resumes_in_warm_up = Some(self.sim.resumes());
            self.sim.reset_statistics();
        }
    }

    /// Those that the simulation's own report cannot have.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warm_up_warning().into_iter().chain(self.unlisted_params()).collect()
    }

    pub(super) fn unlisted_params(&self) -> impl Iterator<Item = Warning> {
        let unlisted = self.sim.params().into_iter().filter(|it| !self.params.has_named(&it.name));
        let mend = match self.params.hint {
            Some(_) => "Ask for it in the build function itself, whatever the other parameters are",
            None => "Make it a field of the model's struct, or use `Model::from_fn`",
        };
        unlisted.map(move |it| {
            let text = format!(
                "the parameter \"{}\" has its default, and cannot be set or recorded, since it was not \
                 asked for when the parameters were listed. {mend}",
                it.name
            );
            let mut warning = Warning::new(Cause::UnlistedParameter, text);
            warning.subject = Some(it.name);
            warning
        })
    }

    /// Why the statistics are not those of the time after the warm-up, if they are not.
    pub fn warm_up_warning(&self) -> Option<Warning> {
        let end = self.settings.warm_up;
        let text = if self.pending_warm_up().is_some() {
            format!(
                "the run ended during its warm-up of {end}, so the statistics are of the warm-up"
            )
        } else if self.resumes_in_warm_up == Some(self.sim.resumes()) && self.sim.is_idle() {
            format!(
                "the model had finished before its warm-up ended at {end}, so nothing was measured. \
                 Shorten the warm-up"
            )
        } else {
            return None;
        };
        Some(Warning::new(Cause::Other, text))
    }

    /// Runs until `limit` or, with none, to the scenario's end. It returns early if the model stops
    /// or is suspended.
    pub fn advance(&mut self, limit: Option<Time>) -> Result<Outcome> {
        let outcome = self.drive(limit.or(self.settings.until))?;
        self.check_for_question().map(|()| outcome)
    }

    /// Only a host of the user's own can answer a port.
    pub fn check_for_question(&self) -> Result<()> {
        let Some(port) = self.sim.asking_port() else { return Ok(()) };
        let message = format!(
            "at time {}: the port \"{port}\" asks a question, and this run has no host to answer it. Give the \
             port a policy in the model, with `set_policy`. A host of your own can clear that again",
            self.sim.now()
        );
        Err(Error::new(ErrorKind::Model, message))
    }

    fn drive(&mut self, limit: Option<Time>) -> Result<Outcome> {
        if let Some(end) =
            self.pending_warm_up().filter(|end| limit.is_none_or(|limit| *end <= limit))
        {
            let outcome = self.sim.run_until(end)?;
            if outcome != Outcome::TimeReached {
                return Ok(outcome);
            }
            self.end_warm_up_if_due();
        }
        Ok(match limit {
            Some(limit) => self.sim.run_until(limit)?,
            None => self.sim.run()?,
        })
    }
}

/// For a thread that makes runs: as much as a main thread has, so that a model that runs alone runs
/// there too.
pub(crate) const STACK_BYTES: usize = 8 << 20;
