//! What a clock on the wall shows.

use super::reading::{DAY, Day, Form, first_day, lower_case, take_day, take_hour};
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// A day of the week. It displays as its first three letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Weekday {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Saturday,
    Sunday,
}

impl Weekday {
    /// Of a day that is counted from any Monday.
    pub(crate) fn of(day: u64) -> Self {
        use Weekday::*;
        [Monday, Tuesday, Wednesday, Thursday, Friday, Saturday, Sunday][(day % 7) as usize]
    }
}

impl fmt::Display for Weekday {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}")[..3])
    }
}

/// A time of day, perhaps on a weekday or a date. It parses from `06:00`, `6:30pm`, `Mon 06:00` or
/// `2026-03-07 06:00`.
///
/// Every day has 24 hours. With no weekday, the first day is a Monday.
///
/// ```
/// use meanwhile::day::{ClockTime, Weekday};
/// use std::time::Duration;
///
/// let start: ClockTime = "2026-02-28 22:00".parse()?;
/// assert_eq!(start.weekday(), Weekday::Saturday);
/// assert_eq!(start.after(Duration::from_secs(3 * 3600)).to_string(), "Sun 2026-03-01 01:00");
/// # Ok::<(), meanwhile::day::ScheduleError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ClockTime {
    pub(crate) form: Form,
    /// From the midnight that starts a Monday: for a date, the first of January in the year 1.
    pub(crate) elapsed: Duration,
}

impl ClockTime {
    pub(crate) fn new(form: Form, day: u64, time_of_day: Duration) -> Self {
        let elapsed = Duration::from_secs(day * DAY.as_secs()) + time_of_day;
        Self { form, elapsed: form.cycle().map_or(elapsed, |cycle| remainder(elapsed, cycle)) }
    }

    pub(crate) fn day(self) -> u64 {
        self.elapsed.as_secs() / DAY.as_secs()
    }

    /// From 0 to 23.
    pub fn hour(self) -> u32 {
        self.time_of_day().as_secs() as u32 / 3600
    }

    /// From 0 to 59.
    pub fn minute(self) -> u32 {
        self.time_of_day().as_secs() as u32 / 60 % 60
    }

    /// The time since midnight.
    pub fn time_of_day(self) -> Duration {
        remainder(self.elapsed, DAY)
    }

    /// The day of the week.
    pub fn weekday(self) -> Weekday {
        Weekday::of(self.day())
    }

    /// What the clock shows so much later.
    #[must_use]
    pub fn after(self, length: Duration) -> Self {
        Self { elapsed: self.elapsed.saturating_add(length), ..self }
    }

    /// How long it is until the clock next shows `time`, which is a whole day or week if it does so
    /// now. `None` for a date that is past, or if this has no date to count from.
    pub fn until(self, time: Self) -> Option<Duration> {
        match time.form.cycle() {
            Some(cycle) => Some(cycle - self.since_last(time, cycle)),
            None => time.elapsed.checked_sub(self.elapsed).filter(|_| self.form == Form::Dated),
        }
    }

    /// How long ago the clock last showed `time`, which comes round with `cycle`.
    pub(crate) fn since_last(self, time: Self, cycle: Duration) -> Duration {
        remainder(remainder(self.elapsed, cycle) + cycle - remainder(time.elapsed, cycle), cycle)
    }
}

fn remainder(length: Duration, cycle: Duration) -> Duration {
    Duration::new(length.as_secs() % cycle.as_secs(), length.subsec_nanos())
}

impl FromStr for ClockTime {
    type Err = ScheduleError;

    fn from_str(text: &str) -> Result<Self, ScheduleError> {
        let lowered = lower_case(text);
        let read = |mut rest: &str| {
            let day = take_day(&mut rest)?;
            let hour = take_hour(&mut rest)?;
            if !rest.is_empty() || (day.is_none() && hour.is_none_or(|hour| hour.is_bare)) {
                return Err("is not a clock time");
            }
            let Day { form, number } = day.unwrap_or_default();
            // It is shown, and so stored, to the second.
            let time = Duration::from_secs(hour.map_or(0, |hour| hour.time.as_secs()));
            Ok(Self::new(form, number, time))
        };
        read(&lowered).map_err(|why| {
            let mend = "Write it like 06:00, Mon 06:00 or 2026-03-07 06:00";
            ScheduleError::new(None, format!("{:?} {why}. {mend}", text.trim()))
        })
    }
}

/// Past the first day or week, one with no date says which it is in, as `day 2 06:00` does.
impl fmt::Display for ClockTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (day, weekday) = (self.day(), self.weekday());
        let day = match self.form {
            Form::Daily if day == 0 => String::new(),
            Form::Daily => format!("day {} ", day + 1),
            Form::Weekly if day < 7 => format!("{weekday} "),
            Form::Weekly => format!("week {} {weekday} ", day / 7 + 1),
            Form::Dated => {
                let (year, month, day) = date_of(day);
                format!("{weekday} {year:04}-{month:02}-{day:02} ")
            }
        };
        let seconds = match self.elapsed.as_secs() % 60 {
            0 => String::new(),
            seconds => format!(":{seconds:02}"),
        };
        f.pad(&format!("{day}{:02}:{:02}{seconds}", self.hour(), self.minute()))
    }
}

impl fmt::Debug for ClockTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The year, month and day of the month.
fn date_of(day: u64) -> (u64, u64, u64) {
    // No year has more than 366 days, and four centuries have exactly 146,097.
    let mut year = day / 146_097 * 400 + day % 146_097 / 366 + 1;
    while first_day(year + 1, 1) <= day {
        year += 1;
    }
    let month = (1..=12).rfind(|month| first_day(year, *month) <= day).unwrap_or(1);
    (year, month, day - first_day(year, month) + 1)
}

/// A clock time, a roster or a table of rates that cannot be read. It names the entry and the mend.
#[derive(Clone, PartialEq, Eq)]
pub struct ScheduleError {
    entry: Option<usize>,
    message: String,
}

impl ScheduleError {
    pub(crate) fn new(entry: Option<usize>, message: String) -> Self {
        Self { entry, message }
    }

    /// The index of the entry at fault, if one is.
    pub fn entry(&self) -> Option<usize> {
        self.entry
    }
}

impl fmt::Display for ScheduleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for ScheduleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ScheduleError {}
