//! Process-oriented discrete-event simulation. Each agent is an `async fn` that pauses for simulated
//! time, waits on signals or is woken by others. The host drives it with plain calls, and needs no
//! async runtime.
//!
//! ```
//! use meanwhile::prelude::*;
//!
//! async fn customer(barber: Resource, haircut: f64) {
//!     let _chair = barber.acquire().await;
//!     pause(haircut).await;
//! }
//!
//! fn main() -> Result<(), meanwhile::Error> {
//!     let mut sim = Sim::new();
//!     sim.spawn("door", async {
//!         let barber = Resource::new("barber", 1);
//!         loop {
//!             pause(stream("arrivals").exponential(1.25)).await; // the mean
//!             spawn("customer", customer(barber.clone(), stream("haircuts").exponential(1.0)));
//!         }
//!     });
//!     sim.run_until(10_000)?;
//!     println!("{}", sim.report()); // waits, queue length, utilisation
//! #   assert!((sim.report().metric("barber.utilisation").unwrap() - 0.8).abs() < 0.04);
//!     Ok(())
//! }
//! ```
//!
//! | to | use |
//! |---|---|
//! | drive a run and look into it | [`Sim`], [`Pacer`], [`inspect`], [`trace`] |
//! | start and steer agents | [`spawn`], [`Agent`], [`schedule`], [`trigger`], [`scope`], [`scoped`] |
//! | wait | [`pause`], [`Signal`], [`timeout`], [`race`], [`interruptible`] |
//! | contend | [`Resource`], [`Store`], [`Container`], [`Watched`], and [`queue`] for your own kind |
//! | model a real day | [`day`], [`Resource::break_down`], [`Resource::take_break`] |
//! | move things | [`transport`] |
//! | measure | [`counter`], [`tally`], [`level`], [`Report`] |
//! | draw by chance | [`stream`] |
//! | end many agents at once | [`Group`] |
//! | leave a decision to the host | [`Port`] |
//! | save a run, or try other futures | [`Session`], [`Sim::branch`] |
//! | take values from the host | [`param()`], [`param_as`], [`Param`] |
//!
//! # Bad input
//! In an agent, a value that makes no sense (a negative delay, a NaN observation, a request that
//! could never be met) ends the run with an [`Error`] that names the agent and the line. From the
//! host it is a panic with the same message, or an `Err` inside [`Sim::try_enter`].
//!
//! # Features
//! `subscriber`, on by default, adds `trace::Format` and re-exports `tracing_subscriber`.
//! `serde` lets a [`Session`] be saved, and makes reports and snapshots serialisable.

mod agent;
mod error;
mod event;
mod group;
mod kernel;
mod misuse;
mod name;
mod notes;
mod number;
mod pace;
mod port;
mod random;
mod scope;
#[cfg(feature = "serde-traits")]
mod serialise;
mod sim;
mod sim_builder;
mod sort;
mod time;
mod version;
mod warning;

pub mod day;
pub mod inspect;
pub mod monitor;
pub mod param;
pub mod queue;
pub mod resource;
pub mod session;
pub mod trace;
pub mod transport;
pub mod wait;

pub use agent::{Agent, JoinError, me, now, replication, spawn, stop};
pub use error::Error;
pub use event::{AgentId, AgentLabel};
pub use group::Group;
pub use kernel::{Outcome, Suspender, Ties};
pub use misuse::ErrorKind;
#[doc(no_inline)]
pub use monitor::{Counter, Level, Measure, Report, Tally};
#[doc(no_inline)]
pub use monitor::{counter, level, report, reset_statistics, tally};
pub use notes::note;
pub use number::Number;
pub use pace::{Clock, Pacer, SystemClock};
#[doc(no_inline)]
pub use param::{Param, param, param_as};
pub use port::Port;
#[doc(no_inline)]
pub use queue::{Balked, Discipline, Evicted, Worked};
pub use random::{Stream, stream};
#[doc(no_inline)]
pub use resource::{Container, Guard, Outage, Resource, Shrink, Store, Watched};
#[doc(no_inline)]
pub use resource::{acquire_all, acquire_any};
pub use scope::scope;
#[doc(no_inline)]
pub use session::{Replayable, Saved, Session};
pub use sim::Sim;
pub use sim_builder::SimBuilder;
#[doc(hidden)]
pub use time::reading;
pub use time::{IntoSpan, IntoTime, Span, Time, TimeUnit};
#[doc(no_inline)]
pub use wait::{Interrupted, Reason, Resumed, Signal, TimedOut, Trigger, Winner};
#[doc(no_inline)]
pub use wait::{interruptible, pause, pause_until, race, schedule, schedule_at};
#[doc(no_inline)]
pub use wait::{scoped, timeout, trigger, yield_now};

#[cfg(feature = "subscriber")]
pub use tracing_subscriber;
pub use {rand, rand_distr, tracing};

/// What most models need: `use meanwhile::prelude::*`.
pub mod prelude {
    pub use crate::day::poisson_arrivals;
    pub use crate::{Agent, Outcome, Sim, Span, Ties, Time, TimeUnit, me, now, scope, spawn, stop};
    pub use crate::{Container, Discipline, Guard, Resource, Shrink, Store, Watched};
    pub use crate::{Counter, Level, Measure, Tally, counter, level, reset_statistics, tally};
    pub use crate::{Group, Param, Port, param, param_as};
    pub use crate::{Reason, Signal, Winner, interruptible, pause, pause_until, race, timeout};
    pub use crate::{Stream, acquire_all, acquire_any, stream};
    pub use crate::{schedule, schedule_at, scoped, trigger, yield_now};
}
