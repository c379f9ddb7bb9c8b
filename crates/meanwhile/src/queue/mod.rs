//! The one queueing mechanism, on which every kind of resource is built, and you can build yours.
//!
//! A [`Policy`] holds the state and says when a request can be met. A [`Queue`] does the rest: order,
//! giving up, eviction, statistics, tracing and deadlock detection.
//!
//! ```
//! use meanwhile::prelude::*;
//! use meanwhile::queue::{Decision, Policy, Queue, View};
//!
//! /// Each ship takes the shortest free berth that is long enough.
//! struct Berths(Vec<u32>);
//!
//! impl Policy for Berths {
//!     type Request = u32; // the ship's length
//!     type Grant = u32; // the berth's
//!
//!     fn decide(&mut self, ship: &u32, _: &View<Self>) -> Decision<u32> {
//!         self.0.sort();
//!         match self.0.iter().position(|berth| berth >= ship) {
//!             Some(index) => Decision::Grant(self.0.remove(index)),
//!             None => Decision::Pass,
//!         }
//!     }
//!
//!     fn take_back(&mut self, _: &u32, berth: u32) {
//!         self.0.push(berth);
//!     }
//! }
//!
//! let mut sim = Sim::new();
//! let port = sim.enter(|| Queue::new("port", Berths(vec![100, 300])));
//! for length in [250, 200, 90] {
//!     sim.spawn("ship", port.request(length).work(10));
//! }
//! sim.run()?;
//! assert_eq!(sim.report().metric("port.wait.max"), Some(10.0));
//! # Ok::<(), meanwhile::Error>(())
//! ```

mod account;
mod adjust;
mod blocking;
mod book;
mod builder;
mod case;
mod claim;
mod discipline;
mod entry;
mod evict;
mod handle;
mod inspect;
mod meter;
mod part;
mod party;
mod policy;
mod request;
mod serials;
mod serve;
mod setting;
mod sorted;
mod state;
mod turn;
mod work;

pub use builder::QueueBuilder;
pub use claim::Claim;
pub use discipline::{Arrival, Discipline};
pub use evict::Evicted;
pub use handle::Queue;
pub use policy::{Decision, HolderId, Peer, Policy, View};
pub use request::{Balked, Request};
pub use work::Worked;

pub(crate) use discipline::checked_priority;
pub(crate) use entry::{Due, Terms};
pub(crate) use handle::WeakQueue;
pub(crate) use part::{JointPart, JointRequest};
pub(crate) use party::Party;
pub(crate) use serials::checked_wait;
pub(crate) use setting::Outages;
pub(crate) use sorted::{Key, Sorted};
pub(crate) use turn::Turn;
pub(crate) use work::{Asker, Work, WorkTimer};
