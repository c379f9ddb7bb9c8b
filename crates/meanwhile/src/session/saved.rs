//! A session as plain data.

use super::journal::{Entry, Place};
use super::state::State;
use crate::{SimBuilder, Time};

/// All that it takes to [restore](super::Session::restore) a session whose commands are of type `C`.
///
/// Unlike a session, it can go to other threads. With the feature `serde`, it can be written as JSON.
#[derive(Clone, Debug)]
pub struct Saved<C>(pub(super) Contents<C>);

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Contents<C> {
    pub(super) model: String,
    #[cfg_attr(feature = "serde-traits", serde(with = "crate::sim_builder::Stored"))]
    pub(super) settings: SimBuilder,
    pub(super) journal: Vec<Entry<Action<C>>>,
    pub(super) place: Place,
    pub(super) state: State,
}

/// What a host does to a session, besides running it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
pub(super) enum Action<C> {
    Apply(C),
    Branch(u64),
}

impl<C> Saved<C> {
    /// The simulated time at which it was saved.
    pub fn time(&self) -> Time {
        self.0.place.time
    }
}
