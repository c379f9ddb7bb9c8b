//! Settings as they were asked for, before the model's unit, clock and defaults give them a meaning.

use meanwhile::day::ClockTime;
use meanwhile::{Span, Ties, Time};
use std::time::Duration;

/// Each is as its flag takes it. What is absent is left to the model.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Wishes {
    pub seed: u64,
    pub replication: u64,
    pub start: Option<ClockTime>,
    pub close: Option<String>,
    pub until: Option<String>,
    pub warm_up: Option<String>,
    pub ties: Option<Ties>,
    pub period: Option<String>,
    pub cycle: Option<String>,
    pub working_hours: Option<String>,
    pub targets: Vec<String>,
    pub detail: Vec<String>,
    pub at_least: Vec<String>,
    pub by_agent: bool,
}

/// A time or a length of time in a study's settings.
///
/// It is a number, a [`Time`] or a [`Span`] in the model's unit, a [`Duration`], or text such as `"8h"`.
/// With a start, text such as `"17:00"` is by the clock.
pub trait TimeSetting: sealed::Text {}

mod sealed {
    pub trait Text {
        fn text(&self) -> String;
    }
}

macro_rules! printed {
    ($($type:ty),*) => {$(
        impl TimeSetting for $type {}
        impl sealed::Text for $type {
            fn text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

printed!(i32, i64, u32, u64, usize, f32, f64, Time, Span, ClockTime, &str, String, &String);

impl TimeSetting for Duration {}
impl sealed::Text for Duration {
    fn text(&self) -> String {
        let fraction = format!(".{:09}", self.subsec_nanos());
        format!("{}{}s", self.as_secs(), fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

pub(crate) fn time_text(time: impl TimeSetting) -> String {
    time.text()
}
