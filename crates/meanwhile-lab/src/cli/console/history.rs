//! A run with a record of what was done to it, from which any earlier state can be made again.

use super::command::Change;
use super::stop_key::StopKey;
use crate::cli::terminal::Diversion;
use meanwhile::session::{Destination, Entry, Place, Replayer, replay};
use meanwhile::{Outcome, Sim, Time};
use meanwhile_study::internal::{Heartbeat, Result, Run};
use meanwhile_study::{Error, ErrorKind, Scenario};

/// A command, and where it was given. One that only ran the model has no change.
pub(super) type PastCommand = Entry<Option<Change>>;

pub(super) struct History {
    pub(super) scenario: Scenario,
    /// It has no end of its own, since the user may go past the scenario's.
    pub(super) run: Run,
    pub(super) entries: Vec<PastCommand>,
}

impl History {
    pub(super) fn start(scenario: &Scenario) -> Result<Self> {
        Ok(Self { scenario: scenario.clone(), run: endless_run(scenario)?, entries: Vec::new() })
    }

    /// Why the model can go no further, if it has failed.
    pub(super) fn failure(&mut self) -> Option<meanwhile::Error> {
        let now = self.run.sim.now();
        self.run.sim.run_until(now).err()
    }

    pub(super) fn change(&mut self, change: Change) -> Result<String> {
        let result = match change.apply(&self.run.sim) {
            Ok(reply) => Ok(reply.map_err(Error::input)?),
            Err(panic) => Err(panic.into()),
        };
        self.entries.push(PastCommand { place: Place::of(&self.run.sim), command: Some(change) });
        result
    }

    /// Notes that a command has run the model on from `place`.
    pub(super) fn note_run_from(&mut self, place: Place) {
        if !place.is_reached_by(&self.run.sim) || self.failure().is_some() {
            self.entries.push(PastCommand { place, command: None });
        }
    }

    /// Returns the entries that are now forgotten. If the user stops the replay, it returns `None`
    /// and, as after an error, all is as it was.
    pub(super) fn go_back(
        &mut self,
        to: Destination,
        stop: &mut StopKey,
    ) -> Result<Option<Vec<PastCommand>>> {
        let _silence = (Diversion::to_nowhere()?, Diversion::of_stderr_to_nowhere()?);
        let mut again = Replay { run: endless_run(&self.scenario)?, stop, is_abandoned: false };
        let _heartbeat = Heartbeat::start(again.run.sim.suspender());
        let kept = match replay(&self.entries, &mut again, to) {
            Ok(kept) => kept,
            Err(_) if again.is_abandoned => return Ok(None),
            Err(error) => return Err(Error::new(error.kind(), format!("cannot go back: {error}"))),
        };
        self.run = again.run;
        let forgotten = self.entries.split_off(kept);
        self.entries
            .pop_if(|entry| entry.command.is_none() && entry.place.is_reached_by(&self.run.sim));
        Ok(Some(forgotten))
    }
}

fn endless_run(scenario: &Scenario) -> Result<Run> {
    let mut run = scenario.start()?;
    run.settings.until = None;
    Ok(run)
}

struct Replay<'a> {
    run: Run,
    stop: &'a mut StopKey,
    /// Whether the user has stopped it.
    is_abandoned: bool,
}

impl Replayer<Option<Change>> for Replay<'_> {
    type Error = Error;

    fn sim(&mut self) -> &mut Sim {
        &mut self.run.sim
    }

    fn run_until(&mut self, time: Time) -> Result<Outcome> {
        self.run.advance(Some(time))
    }

    fn apply(&mut self, change: &Option<Change>) -> bool {
        !matches!(change.as_ref().map(|change| change.apply(&self.run.sim)), Some(Ok(Err(_))))
    }

    fn look_up(&mut self) -> Result<()> {
        self.is_abandoned = self.stop.is_pressed()?;
        if self.is_abandoned { Err(Error::new(ErrorKind::Interrupted, "stopped")) } else { Ok(()) }
    }
}
