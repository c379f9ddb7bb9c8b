//! Numbers that are not plain amounts: `0755` for a clock time, or `46085.25` for a date.

use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::moment::hours_and_minutes;
use crate::data::error::Fault;
use meanwhile::reading::is_digits;

/// The numbers that a spreadsheet shows for unformatted dates from 2009 to 2050.
const SERIAL_DATES: Range<f64> = 40_000.0..55_000.0;
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Notation {
    Plain,
    /// Two fields, of which the first is this many seconds: `12:30`. `Some` if they can also be written
    /// as a number, and true if that is `12.30` as against `1230`.
    Sixtieths(u32, Option<bool>),
    /// Dates, as a count of units of this many seconds since the start of a day.
    Since(DateTime, f64),
    /// Dates, as `202603020800`.
    Digits,
}

impl Notation {
    /// The cell's length, if it is written in two fields.
    pub fn length(self, cell: &str) -> Result<Option<SignedDuration>, Fault> {
        let Self::Sixtieths(size, is_dotted) = self else { return Ok(None) };
        let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
        let text = match (cell.matches(':').count(), is_dotted) {
            (1, _) if size == 60 => {
                let (minutes, seconds) = cell.split_once(':').unwrap_or_default();
                let minutes =
                    minutes.parse::<u32>().ok().map(|it| SignedDuration::from_mins(it.into()));
                return Ok(minutes
                    .zip(hours_and_minutes(&format!("0:00:{seconds}")))
                    .map(|(a, b)| a + b));
            }
            (1, _) => cell.to_owned(),
            (2, _)
                if size == 60
                    && cell.ends_with(":00")
                    && hours_and_minutes(cell).is_some_and(|it| it.as_hours() > 0) =>
            {
                return Err(Fault::ambiguous(
                    "is under a heading of minutes and seconds, which a spreadsheet may have taken for hours \
                     and minutes; write it as the heading says, or change that",
                ));
            }
            (0, Some(true)) if is_digits(whole) => format!("{whole}:{fraction:0<2}"),
            (0, Some(false)) if is_digits(cell) && cell.len() > 4 => {
                let (rest, seconds) = cell.split_at(cell.len() - 2);
                format!("{}:{}:{seconds}", &rest[..rest.len() - 2], &rest[rest.len() - 2..])
            }
            (0, Some(false)) if is_digits(cell) => {
                let padded = format!("{cell:0>4}");
                format!("{}:{}", &padded[..2], &padded[2..])
            }
            (0, None) if is_digits(whole) => {
                return Err(Fault::wrong("is not written as its heading says; add the colon"));
            }
            _ => return Ok(None),
        };
        match hours_and_minutes(&text) {
            None if !cell.contains(':') => {
                Err(Fault::wrong("has a last part of 60 or more; write it like 0755 or 7.55"))
            }
            length => Ok(length.map(|it| it / (3_600 / size as i32))),
        }
    }

    pub fn moment(self, cell: &str, number: f64) -> Option<DateTime> {
        match self {
            // A spreadsheet's fraction of a day is good to a millisecond.
            Self::Since(origin, seconds) => origin
                .checked_add(SignedDuration::from_millis((number * seconds * 1e3).round() as i64))
                .ok(),
            Self::Digits if [8, 12, 14].contains(&cell.len()) && is_digits(cell) => {
                DateTime::strptime("%Y%m%d%H%M%S", format!("{cell:0<14}"))
                    .ok()
                    .filter(|it| (1970..2100).contains(&it.year()))
            }
            _ => None,
        }
    }

    pub fn serial() -> Self {
        Self::Since(date(1899, 12, 30).into(), 86_400.0)
    }
}

pub(crate) fn is_serial_date(number: f64) -> bool {
    SERIAL_DATES.contains(&number)
}
