//! Who is ready, who is due when, who waits for what and who holds it, as data and as text.
//!
//! Start from [`Sim::snapshot`](crate::Sim::snapshot).

mod deadlock;
mod snapshot;
mod text;

pub use crate::kernel::WaitableKind;
pub use deadlock::{Deadlock, DeadlockLink};
pub use snapshot::{Awaited, Due, Snapshot, Waitable, Waiter};

pub(crate) use deadlock::deadlocks;
