//! How a run's time lines up with the clock on the wall, and when its doors close.

use super::reading::Form;
use super::{ClockTime, TICKS_PER_UNIT, Time, TimeUnit};
use std::cell::Cell;
use std::time::Duration;

#[derive(Debug, Default)]
pub(crate) struct Wall {
    /// What it shows at time zero. A log may add a date to what the host gave.
    pub(crate) start: Cell<ClockTime>,
    pub(crate) is_start_given: bool,
    /// Whether the model has asked for the weekday, which can then no longer change.
    is_weekday_used: Cell<bool>,
    pub(crate) closing: Option<Time>,
    /// Whether the model has asked about closing.
    pub(crate) is_closing_heeded: Cell<bool>,
}

impl Wall {
    pub(crate) fn new(start: Option<ClockTime>, closing: Option<Time>) -> Self {
        let is_start_given = start.is_some();
        Self { start: start.unwrap_or_default().into(), is_start_given, closing, ..Self::default() }
    }

    /// The start, if clock times are to be shown.
    pub(crate) fn shown_start(&self) -> Option<ClockTime> {
        self.is_start_given.then(|| self.start.get())
    }

    /// The start, for something that depends on this much of its day.
    pub(crate) fn start_for(&self, form: Form) -> ClockTime {
        self.is_weekday_used.update(|is_used| is_used || form > Form::Daily);
        self.start.get()
    }

    /// Gives a start that has no date the one on which data that begin at `first` fit soonest.
    pub(crate) fn line_up(&self, first: ClockTime) -> Result<ClockTime, String> {
        let start = self.start.get();
        if first.form != Form::Dated || start.form == Form::Dated {
            return Ok(start);
        }
        let days_before = (first.day() + 7 - start.day()) % 7;
        let day = match start.form {
            Form::Weekly => first.day().saturating_sub(days_before),
            _ if days_before > 0 && self.is_weekday_used.get() => {
                let weekday = first.weekday();
                return Err(format!(
                    "the data begin on a {weekday:?}, but the run has already taken its first day \
                     for a Monday. Read them before making any roster, or give the run a start \
                     such as \"{weekday} 00:00\""
                ));
            }
            _ => first.day(),
        };
        self.start.set(ClockTime::new(Form::Dated, day, start.time_of_day()));
        Ok(self.start.get())
    }
}

impl ClockTime {
    /// What the clock shows at `time`, in a run that starts at this.
    pub(crate) fn at(self, time: Time, unit: TimeUnit) -> Self {
        // The far edge of the tick, since 08:20 in hours was rounded down to it.
        let unit = unit.duration().as_nanos();
        let nanos = (u128::from(time.0) * unit + unit / 2) / u128::from(TICKS_PER_UNIT);
        self.after(Duration::from_nanos_u128(nanos))
    }
}
