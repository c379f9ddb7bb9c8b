//! A run that can be saved, restored, forked and taken back, by replaying what its host did.
//!
//! Start from [`Session`].

#[cfg(feature = "serde")]
mod file;
mod journal;
mod live;
mod saved;
mod state;

#[doc(hidden)]
pub use journal::{Destination, Entry, Place, Replayer, replay};
pub use live::{Replayable, Session};
pub use saved::Saved;
