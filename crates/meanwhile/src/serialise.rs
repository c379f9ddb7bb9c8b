//! `Serialize` and `Deserialize`, where deriving them will not do.

use crate::day::{ClockTime, WorkingHours};
use crate::time::{TICKS_PER_UNIT, billionths};
use crate::{Span, Time};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A time or a span: a number in the model's unit or, where a float would lose a tick, its digits as text.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Units {
    Number(f64),
    Text(String),
}

impl Units {
    fn of(ticks: u64) -> Self {
        let number = Span(ticks).as_f64();
        match number.is_finite() && billionths(number) == u128::from(ticks) {
            true => Self::Number(number),
            false => Self::Text(Span(ticks).to_string()),
        }
    }

    fn ticks(self) -> Option<u64> {
        match self {
            Self::Number(number) => billionths(number).try_into().ok().filter(|_| number >= 0.0),
            Self::Text(text) if text == "inf" => Some(u64::MAX),
            Self::Text(text) => {
                let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
                let fraction = format!("{fraction:0<9.9}").parse().ok()?;
                whole.parse::<u64>().ok()?.checked_mul(TICKS_PER_UNIT)?.checked_add(fraction)
            }
        }
    }
}

macro_rules! in_units {
    ($($type:ident),*) => {$(
        /// A number in the model's unit. One that a float cannot hold exactly is text, such as `"inf"`.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match serializer.is_human_readable() {
                    true => Units::of(self.0).serialize(serializer),
                    false => self.0.serialize(serializer),
                }
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                if !deserializer.is_human_readable() {
                    return u64::deserialize(deserializer).map(Self);
                }
                let ticks = Units::deserialize(deserializer)?.ticks();
                ticks.map(Self).ok_or_else(|| D::Error::custom("a time is not on the clock"))
            }
        }
    )*};
}

in_units!(Time, Span);

macro_rules! as_text {
    ($($type:ident),*) => {$(
        /// As it is shown.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
            }
        }
    )*};
}

as_text!(ClockTime, WorkingHours);
