//! Moving things between stations: by a [`Fleet`] of vehicles on [`Paths`], or on a [`Conveyor`].
//!
//! ```
//! use meanwhile::prelude::*;
//! use meanwhile::transport::{Conveyor, Fleet, Paths};
//!
//! let mut sim = Sim::new();
//! sim.spawn("pallet", async {
//!     let paths = Paths::new([("garage", "dock", 20), ("dock", "store", 60)]);
//!     let forklifts = Fleet::builder("forklifts", 2, &paths).speed(2).home("garage").build();
//!     let belt = Conveyor::builder("belt", 30).speed(0.5).build();
//!
//!     forklifts.carry("dock", "store").await;
//!     assert_eq!(now(), 40);
//!     let _at_end = belt.ride().await;
//!     assert_eq!(now(), 100);
//! });
//! sim.run()?;
//! # Ok::<(), meanwhile::Error>(())
//! ```
//!
//! Both are built on what the crate makes public, with a [`Policy`](crate::queue::Policy) each. So their source
//! is also a pattern for a kind of your own.

mod belt;
mod call;
mod conveyor;
mod fleet;
mod paths;
mod rider;
mod track;
mod vehicle;
mod yard;

pub use call::Call;
pub use conveyor::{Conveyor, ConveyorBuilder, Stoppage};
pub use fleet::{Fleet, FleetBuilder};
pub use paths::Paths;
pub use rider::{GetOn, Rider};
pub use vehicle::Vehicle;
pub use yard::Candidate;

use crate::misuse::invalid;

/// `value`, if it is finite and above zero. `what` is such as `speed of "belt"`.
#[track_caller]
fn positive(value: f64, what: impl FnOnce() -> String) -> f64 {
    if !(value.is_finite() && value > 0.0) {
        invalid(format!("the {} must be a finite number above zero, not {value}", what()));
    }
    value
}

/// The error for a name that is not among the `known`.
#[track_caller]
fn unknown(what: &str, name: &str, known: &[String]) -> ! {
    const MOST_NAMED: usize = 12;
    let more = if known.len() > MOST_NAMED { " and more" } else { "" };
    let known = known[..known.len().min(MOST_NAMED)].join(", ");
    invalid(format!("{what} called \"{name}\". There are: {known}{more}"))
}
