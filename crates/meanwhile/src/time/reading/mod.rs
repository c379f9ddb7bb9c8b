//! The one grammar for days and times of day, in rosters, flags and files alike.
//!
//! Each `take` function reads from the front of text that has been through [`lower_case`], and leaves it
//! alone if it finds nothing. What is public here is for `meanwhile-study`, and is not promised.

mod days;
mod hours;
mod words;

pub use days::{DateFields, date_fields, fields_of, weekday_named};
pub use hours::{Hour, hours_and_minutes, take_time};
pub use words::{is_digits, lower_case};

pub(crate) use days::{DAY, Day, Form, WEEK, first_day, take_day, take_weekday};
pub(crate) use hours::take_hour;
pub(crate) use words::{Complaint, take};
