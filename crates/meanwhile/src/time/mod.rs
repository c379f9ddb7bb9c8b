//! Simulated time: its points and lengths, the clock, and the calendar of what is due.

mod calendar;
mod clock;
mod clock_time;
mod delay;
mod exact;
pub mod reading;
mod rounding;
mod scaling;
mod ticks;
mod unit;
mod wall;

pub use clock_time::{ClockTime, ScheduleError, Weekday};
pub use delay::{IntoSpan, IntoTime};
pub use ticks::{Span, Time};
pub use unit::TimeUnit;

pub(crate) use calendar::{Calendar, CalendarEntry};
pub(crate) use clock::{RunningClock, SimClock};
pub(crate) use delay::{Delay, TICKS_PER_UNIT, billionths, invalid_delay, past_the_end};
pub(crate) use delay::{rounds_to_zero, ticks_in};
pub(crate) use exact::ExactSpan;
pub(crate) use wall::Wall;
