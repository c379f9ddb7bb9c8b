//! A run with its journal.

use super::journal::{Destination, Entry, Place, Replayer, diverged, replay};
use super::saved::{Action, Contents, Saved};
use super::state::State;
use crate::{Error, ErrorKind, IntoTime, Sim, SimBuilder, Time};
use std::fmt;

/// A model that a [`Session`] can make again. The type holds the handles that its host needs.
///
/// All that it does must follow from the session's settings and commands. Data that it starts from can come
/// as [parameters](crate::param()), or as a first command.
pub trait Replayable: Sized {
    /// Goes into saved sessions, so that another model's is refused.
    const NAME: &str;

    /// Whatever the host can do to a run, other than drive it. That includes answering a [`Port`](crate::Port).
    type Command: Clone;

    /// Builds the model. It is called inside the new `sim`.
    fn build(sim: &Sim) -> Self;

    /// Carries out a command. It is called inside the simulation.
    fn apply(&mut self, command: &Self::Command);

    /// Any state that the library cannot see, such as the items in a store. A replay must give the same text.
    fn state(&self) -> String {
        String::new()
    }
}

/// A simulation that keeps a journal of its host's commands, and so can be saved, forked and taken back.
///
/// An agent cannot be copied, so all of those replay the run from its start.
///
/// ```
/// use meanwhile::prelude::*;
/// use meanwhile::{Replayable, Session};
///
/// struct Garage(Resource);
///
/// impl Replayable for Garage {
///     const NAME: &str = "garage";
///     type Command = u32; // a job's mean hours
///
///     fn build(_: &Sim) -> Self {
///         Self(Resource::new("ramp", 1))
///     }
///
///     fn apply(&mut self, hours: &u32) {
///         spawn("job", self.0.acquire().work(stream("jobs").exponential(*hours)));
///     }
/// }
///
/// let mut today = Session::<Garage>::new(Sim::builder().seed(7))?;
/// today.apply(40)?;
/// today.sim_mut().run_until(2)?;
///
/// let mut what_if = today.fork()?;
/// assert_eq!(what_if.sim().report(), today.sim().report());
/// what_if.apply(3)?;
/// assert_eq!(what_if.sim().agents().len(), today.sim().agents().len() + 1);
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub struct Session<M: Replayable> {
    model: M,
    sim: Sim,
    settings: SimBuilder,
    journal: Vec<Entry<Action<M::Command>>>,
}

impl<M: Replayable> Session<M> {
    /// Builds the model in a simulation with these settings.
    ///
    /// # Errors
    /// If building it panics, or gives the library bad input.
    pub fn new(settings: SimBuilder) -> Result<Self, Error> {
        let sim =
            crate::misuse::catch(|| settings.clone().build()).map_err(|it| Error::caught(&*it))?;
        Ok(Self { model: sim.try_enter(|| M::build(&sim))?, sim, settings, journal: Vec::new() })
    }

    /// The model's handles, to read. Change things only by [`apply`](Self::apply).
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The simulation, to read.
    pub fn sim(&self) -> &Sim {
        &self.sim
    }

    /// The simulation, to drive in any way, with a [`Pacer`](crate::Pacer) too. Any other change that is made
    /// through this is not in the journal, and so the session's replays are refused.
    pub fn sim_mut(&mut self) -> &mut Sim {
        &mut self.sim
    }

    /// Carries out a command now, and records it.
    ///
    /// # Errors
    /// If it panics, or gives the library bad input. It is recorded even so, since a part of it may have been
    /// done. The run can go on.
    pub fn apply(&mut self, command: M::Command) -> Result<(), Error> {
        self.record(Action::Apply(command))
    }

    /// [`Sim::branch`], recorded.
    pub fn branch(&mut self, future: u64) {
        let _ = self.record(Action::Branch(future));
    }

    fn record(&mut self, command: Action<M::Command>) -> Result<(), Error> {
        let (place, result) = (Place::of(&self.sim), self.perform(&command));
        self.journal.push(Entry { place, command });
        result
    }

    fn perform(&mut self, action: &Action<M::Command>) -> Result<(), Error> {
        match action {
            Action::Apply(command) => self.sim.try_enter(|| self.model.apply(command))?,
            Action::Branch(future) => self.sim.branch(*future),
        }
        Ok(())
    }

    fn state(&self) -> State {
        State::of(&self.sim, self.sim.enter(|| self.model.state()))
    }

    /// The session as it is now, as plain data.
    pub fn saved(&self) -> Saved<M::Command> {
        Saved(Contents {
            model: M::NAME.to_owned(),
            settings: self.settings.clone(),
            journal: self.journal.clone(),
            place: Place::of(&self.sim),
            state: self.state(),
        })
    }

    /// Makes that session again, by replay.
    ///
    /// # Errors
    /// If it is another model's, or if the replay does not come to the state that was saved.
    pub fn restore(Saved(saved): &Saved<M::Command>) -> Result<Self, Error> {
        Self::check_name(&saved.model)?;
        let session =
            Self::replayed(&saved.settings, &saved.journal, Destination::End(saved.place))?;
        match session.state().departure_from(&saved.state) {
            Some(sign) => Err(diverged(saved.place.time, &sign)),
            None => Ok(session),
        }
    }

    pub(super) fn check_name(name: &str) -> Result<(), Error> {
        let message = || {
            format!("the session is of the model {name:?}, not {:?}. Open it with that", M::NAME)
        };
        if name == M::NAME { Ok(()) } else { Err(Error::new(ErrorKind::InvalidSession, message())) }
    }

    /// A second session at the same place, which goes on by itself. Its future is the same as this one's
    /// until it has other commands, or a [`branch`](Self::branch).
    ///
    /// # Errors
    /// If the replay does not come to this session's state.
    pub fn fork(&self) -> Result<Self, Error> {
        Self::restore(&self.saved())
    }

    /// Returns to before any agent ran at `time`, and forgets the commands that came later. The simulation
    /// and the model are new, so take their handles again.
    ///
    /// # Errors
    /// If `time` is still to come or is no time, or if the replay differs from the run. Then nothing changes.
    pub fn go_back(&mut self, time: impl IntoTime) -> Result<(), Error> {
        let time = self.sim.try_enter(|| Time::new(time))?;
        if time > self.sim.now() {
            let message =
                format!("cannot go back to {time}, which is still to come. Run until then");
            return Err(Error::new(ErrorKind::InvalidTime, message));
        }
        *self = Self::replayed(&self.settings, &self.journal, Destination::Time(time))?;
        Ok(())
    }

    fn replayed(
        settings: &SimBuilder,
        journal: &[Entry<Action<M::Command>>],
        to: Destination,
    ) -> Result<Self, Error> {
        let mut run = CatchingUp(Self::new(settings.clone())?);
        let kept = replay(journal, &mut run, to).map_err(|error| match error.kind() {
            ErrorKind::Diverged => error,
            _ => diverged(run.0.sim.now(), &format!("the model failed {error}")),
        })?;
        Ok(Self { journal: journal[..kept].to_vec(), ..run.0 })
    }
}

struct CatchingUp<M: Replayable>(Session<M>);

impl<M: Replayable> Replayer<Action<M::Command>> for CatchingUp<M> {
    type Error = Error;

    fn sim(&mut self) -> &mut Sim {
        &mut self.0.sim
    }

    /// A command that failed was recorded too.
    fn apply(&mut self, action: &Action<M::Command>) -> bool {
        let _ = self.0.perform(action);
        true
    }
}

impl<M: Replayable> fmt::Debug for Session<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("model", &M::NAME)
            .field("now", &self.sim.now())
            .finish_non_exhaustive()
    }
}
