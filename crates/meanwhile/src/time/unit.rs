//! The unit of a model's time.

use std::time::Duration;

/// What one unit of a model's time stands for.
///
/// It matters only to [`Duration`]s, to reports and to real-time pacing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum TimeUnit {
    /// `ns`
    Nanosecond,
    /// `us`
    Microsecond,
    /// `ms`
    Millisecond,
    /// `s`
    #[default]
    Second,
    /// `min`
    Minute,
    /// `h`
    Hour,
    /// `d`: 24 hours.
    Day,
    /// `wk`: 7 days.
    Week,
    /// `yr`: 365.25 days.
    Year,
}

impl TimeUnit {
    /// The length of one unit.
    pub const fn duration(self) -> Duration {
        match self {
            Self::Nanosecond => Duration::from_nanos(1),
            Self::Microsecond => Duration::from_micros(1),
            Self::Millisecond => Duration::from_millis(1),
            Self::Second => Duration::from_secs(1),
            Self::Minute => Duration::from_secs(60),
            Self::Hour => Duration::from_secs(3_600),
            Self::Day => Duration::from_secs(86_400),
            Self::Week => Duration::from_secs(604_800),
            Self::Year => Duration::from_secs(31_557_600),
        }
    }

    /// The abbreviation that reports use.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Nanosecond => "ns",
            Self::Microsecond => "us",
            Self::Millisecond => "ms",
            Self::Second => "s",
            Self::Minute => "min",
            Self::Hour => "h",
            Self::Day => "d",
            Self::Week => "wk",
            Self::Year => "yr",
        }
    }
}
