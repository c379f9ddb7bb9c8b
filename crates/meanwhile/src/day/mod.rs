//! The shape of a real day: clock times, arrivals that vary, rosters and closing time.
//!
//! ```
//! use meanwhile::day::*;
//! use meanwhile::prelude::*;
//!
//! let rates = Rates::per_hour([("08:00-12:00", 6), ("12:00-14:00", 15), ("14:00-17:00", 4)])?;
//! let roster: Roster = "08:00-18:00 2, 12:00-14:00 +1".parse()?;
//! let mut sim = Sim::builder().unit(TimeUnit::Minute).start("08:00".parse()?).close(540).build();
//! sim.spawn("door", async move {
//!     let clerks = Resource::rostered("clerks", &roster);
//!     let mut arrivals = rates.arrivals("arrivals");
//!     while arrivals.next().await {
//!         spawn("customer", clerks.acquire().work(stream("service").exponential(10)));
//!     }
//! });
//! sim.run()?;
//! assert_eq!(sim.report().metric("clerks.in_progress"), Some(0.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrivals;
mod clock;
mod closing;
mod entries;
mod period;
mod rate_table;
mod rates;
mod roster;
mod source;
mod timetable;
mod working_hours;

pub use crate::time::{ClockTime, ScheduleError, Weekday};
pub use arrivals::Arrivals;
pub use clock::{clock_time, line_up, next_at};
pub use closing::{before_closing, closing, is_closed};
pub use rates::Rates;
pub use roster::Roster;
pub use source::poisson_arrivals;
pub use working_hours::WorkingHours;

pub(crate) use closing::schedule_closing;
