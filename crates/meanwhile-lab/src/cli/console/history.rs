//! A run with a record of what was done to it, from which any earlier state can be made again.

use super::command::Change;
use super::stop_key::StopKey;
use crate::cli::terminal::Diversion;
use meanwhile::{Outcome, Sim, Time};
use meanwhile_study::internal::{Heartbeat, Result, Run};
use meanwhile_study::{Error, ErrorKind, Scenario};

/// A place in a run. The count of resumes tells apart the places within one instant.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub(super) time: Time,
    resumes: u64,
}

impl Place {
    pub(super) fn of(sim: &Sim) -> Self {
        Self { time: sim.now(), resumes: sim.resumes() }
    }
}

/// A command, and where it was given. One that only ran the model has no change.
pub(super) struct PastCommand {
    pub(super) place: Place,
    pub(super) change: Option<Change>,
}

#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// Before any agent has run at this time, and after the changes made up to then.
    Time(Time),
    /// Where the entry at this index was given.
    Before(usize),
}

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
        self.entries.push(PastCommand { place: Place::of(&self.run.sim), change: Some(change) });
        result
    }

    /// Notes that a command has run the model on from `place`.
    pub(super) fn note_run_from(&mut self, place: Place) {
        if place != Place::of(&self.run.sim) || self.failure().is_some() {
            self.entries.push(PastCommand { place, change: None });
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
        let mut replay = Replay { run: endless_run(&self.scenario)?, stop };
        let _heartbeat = Heartbeat::start(replay.run.sim.suspender());
        let kept = match replay.follow(&self.entries, to) {
            Ok(kept) => kept,
            Err(Abandoned::ByUser) => return Ok(None),
            Err(Abandoned::Error(error)) => return Err(error),
        };
        self.run = replay.run;
        let forgotten = self.entries.split_off(kept);
        let here = Place::of(&self.run.sim);
        self.entries.pop_if(|entry| entry.change.is_none() && entry.place == here);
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
}

enum Abandoned {
    ByUser,
    Error(Error),
}

impl<E: Into<Error>> From<E> for Abandoned {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

impl Replay<'_> {
    /// Returns how many entries lie before the destination.
    fn follow(&mut self, entries: &[PastCommand], to: Destination) -> Result<usize, Abandoned> {
        let mut kept = 0;
        for PastCommand { place, change } in entries {
            if let Destination::Time(time) = to
                && place.time >= time
            {
                self.reach_time(time)?;
                if *place != Place::of(&self.run.sim) {
                    break;
                }
            }
            self.reach(*place)?;
            if matches!(to, Destination::Before(index) if index == kept) {
                break;
            }
            if let Some(Ok(Err(_refusal))) =
                change.as_ref().map(|change| change.apply(&self.run.sim))
            {
                return Err(diverged(place.time));
            }
            kept += 1;
        }
        if let Destination::Time(time) = to {
            self.reach_time(time)?;
        }
        Ok(kept)
    }

    fn reach_time(&mut self, time: Time) -> Result<(), Abandoned> {
        while self.run.advance(Some(time))? != Outcome::TimeReached {
            self.check_for_stop()?;
        }
        Ok(())
    }

    fn reach(&mut self, place: Place) -> Result<(), Abandoned> {
        self.reach_time(place.time)?;
        while self.run.sim.resumes() < place.resumes
            && self.run.sim.resume_one()? != meanwhile::Outcome::Finished
        {
            self.check_for_stop()?;
        }
        if Place::of(&self.run.sim) == place { Ok(()) } else { Err(diverged(place.time)) }
    }

    fn check_for_stop(&mut self) -> Result<(), Abandoned> {
        if self.stop.is_pressed()? { Err(Abandoned::ByUser) } else { Ok(()) }
    }
}

fn diverged(time: Time) -> Abandoned {
    let message = format!(
        "cannot go back: by time {time} the replay differs from the run. The model depends on \
         something other than its seed, such as a static, a file, the wall clock or the order of \
         a HashMap"
    );
    Abandoned::Error(Error::new(ErrorKind::Model, message))
}
