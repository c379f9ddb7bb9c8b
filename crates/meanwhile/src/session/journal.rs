//! Making a run again from a list of what was done to it, and where. The lab's console uses this too.
//!
//! How the host cut the run into calls is not recorded, since it changes nothing.
#![allow(missing_docs, reason = "hidden")]

use crate::{Error, ErrorKind, Outcome, Sim, Time};

/// A place in a run.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub struct Place {
    pub time: Time,
    /// Tells apart the places within one instant.
    progress: u64,
    /// This decides where a timer that is set for now comes, and does depend on how the run was cut.
    is_in_mid_step: bool,
}

impl Place {
    pub fn of(sim: &Sim) -> Self {
        let is_in_mid_step = sim.kernel.is_in_mid_step().get();
        Self { time: sim.now(), progress: sim.kernel.progress(), is_in_mid_step }
    }

    pub fn is_reached_by(self, sim: &Sim) -> bool {
        (self.time, self.progress) == (sim.now(), sim.kernel.progress())
    }
}

/// A command, and where it was given.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub struct Entry<C> {
    pub place: Place,
    pub command: C,
}

#[derive(Clone, Copy, Debug)]
pub enum Destination {
    /// Before any agent has run at this time, and after the commands that were given up to then.
    Time(Time),
    /// Where the entry at this index was given.
    Before(usize),
    /// A place after all the entries.
    End(Place),
}

/// A new run of the model, which is to catch up.
pub trait Replayer<C> {
    type Error: From<Error>;

    fn sim(&mut self) -> &mut Sim;

    fn run_until(&mut self, time: Time) -> Result<Outcome, Self::Error> {
        Ok(self.sim().run_until(time)?)
    }

    /// Returns false if the command no longer fits.
    fn apply(&mut self, command: &C) -> bool;

    /// Called often, so that a long replay can be abandoned.
    fn look_up(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// Returns how many entries lie before the destination.
pub fn replay<C, R: Replayer<C>>(
    entries: &[Entry<C>],
    run: &mut R,
    to: Destination,
) -> Result<usize, R::Error> {
    let mut kept = 0;
    for Entry { place, command } in entries {
        if let Destination::Time(time) = to
            && place.time >= time
        {
            reach_time(run, time)?;
            if !place.is_reached_by(run.sim()) {
                break;
            }
        }
        reach(run, *place)?;
        if matches!(to, Destination::Before(index) if index == kept) {
            break;
        } else if !run.apply(command) {
            return Err(diverged(place.time, "a command no longer fits").into());
        }
        kept += 1;
    }
    match to {
        Destination::Time(time) => reach_time(run, time)?,
        Destination::End(place) => reach(run, place)?,
        Destination::Before(_) => {}
    }
    Ok(kept)
}

fn reach_time<C, R: Replayer<C>>(run: &mut R, time: Time) -> Result<(), R::Error> {
    while run.sim().now() < time {
        if run.run_until(time)? == Outcome::Asked {
            return Err(diverged(
                run.sim().now(),
                "a port asks a question that was never answered",
            )
            .into());
        }
        run.look_up()?;
    }
    Ok(())
}

fn reach<C, R: Replayer<C>>(run: &mut R, place: Place) -> Result<(), R::Error> {
    reach_time(run, place.time)?;
    while let before = run.sim().kernel.progress()
        && before < place.progress
        && run.sim().now() <= place.time
    {
        // If the run failed in that resume, so does its replay.
        let _ = run.sim().resume_one();
        if run.sim().kernel.progress() == before {
            break;
        }
        run.look_up()?;
    }
    if !place.is_reached_by(run.sim()) {
        return Err(diverged(place.time, "its agents have run another number of times").into());
    }
    run.sim().kernel.is_in_mid_step().set(place.is_in_mid_step);
    Ok(())
}

pub(super) fn diverged(time: Time, sign: &str) -> Error {
    let message = format!(
        "by time {time} the replay differs from the run: {sign}. Make every change by a command, \
         with `apply`. If you did, the model has changed, or it depends on something other than its seed and \
         its commands, such as a static, a file, the wall clock or the order of a HashMap"
    );
    Error::new(ErrorKind::Diverged, message)
}
