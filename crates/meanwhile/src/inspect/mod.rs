//! Who is ready, who is due when, who waits for what and who holds it, as data and as text.
//!
//! Start from [`Sim::snapshot`](crate::Sim::snapshot), or for each frame from
//! [`Sim::each_agent`](crate::Sim::each_agent).

mod deadlock;
mod roll;
mod snapshot;
mod text;

pub use crate::kernel::{Activity, WaitableKind};
pub use deadlock::{Deadlock, DeadlockLink};
pub use roll::AgentView;
pub use snapshot::{Awaited, Due, Snapshot, Waitable, Waiter};

pub(crate) use deadlock::deadlocks;
pub(crate) use roll::each_agent;
