//! Delays and times that cannot go on the calendar, and the errors for them.

use super::{Delay, Error, ErrorKind, Kernel, Line, Time, Token, past_the_end};

impl Kernel {
    /// A timer past the clock's end waits there, and is an error only if it becomes the next thing.
    #[cold]
    pub(super) fn bad_timer(&self, token: Token, delay: Delay, line: Line) {
        let too_long = |delay: f64| {
            let message = past_the_end(&format!("a delay of {delay:e}"));
            let error = self.blame(Error::new(ErrorKind::ClockOverflow, message).at_line(line));
            let mut state = self.state();
            state.extra(token.wait()).overflow = Some(error);
            state.set_timer(token, u64::MAX);
        };
        match delay {
            Delay::Ticks(ticks) => too_long(Time(ticks).as_f64()),
            Delay::TooLong(delay) => too_long(delay),
            Delay::Invalid(delay) => {
                self.record_failure(self.blame(invalid_delay(delay).at_line(line)));
            }
            Delay::Never => {}
        }
    }

    /// The delay from now until `time`. If that is past, the run fails and the delay is endless.
    pub(crate) fn delay_until(&self, time: Delay, line: Line) -> Delay {
        self.checked_delay_until(time).unwrap_or_else(|error| {
            self.record_failure(self.blame(error.at_line(line)));
            Delay::Never
        })
    }

    pub(crate) fn checked_delay_until(&self, time: Delay) -> Result<Delay, Error> {
        let message = match time {
            Delay::Ticks(ticks) if ticks >= self.now().0 => {
                return Ok(Delay::Ticks(ticks - self.now().0));
            }
            Delay::Never | Delay::TooLong(_) => return Ok(time),
            Delay::Invalid(time) if time.is_nan() => "the time is NaN".to_owned(),
            Delay::Invalid(time) => format!("the time {time} is in the past"),
            Delay::Ticks(ticks) => format!("the time {} is in the past", Time(ticks)),
        };
        let mend = "Give a time from now on, counted from the start of the run";
        Err(Error::new(ErrorKind::InvalidTime, format!("{message}. {mend}")))
    }
}

pub(crate) fn invalid_delay(delay: f64) -> Error {
    let mend = if delay.is_nan() {
        "Look for 0/0 or the root or logarithm of a negative number in what computed it"
    } else {
        "If it is drawn from a distribution that can go below zero, use `.max(0.0)` or another \
         distribution"
    };
    let message = format!("a delay must be zero or more, but this one is {delay}. {mend}");
    Error::new(ErrorKind::InvalidTime, message)
}
