//! A simulation's clock, against which every delay and time is rounded and then judged.

use super::delay::COARSE_BELOW;
use super::rounding::Rounding;
use super::{Delay, IntoSpan, IntoTime, TICKS_PER_UNIT, Time, TimeUnit};
use crate::misuse::{ErrorKind, Misuse, Site};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Debug)]
pub struct SimClock {
    pub(crate) now: Cell<Time>,
    pub(crate) unit: TimeUnit,
    rounding: RefCell<Rounding>,
}

impl SimClock {
    pub(crate) fn new(unit: TimeUnit) -> Self {
        Self { now: Cell::default(), unit, rounding: RefCell::default() }
    }

    /// `span` as a delay from now.
    #[inline]
    pub(crate) fn delay<S: IntoSpan>(&self, span: S, site: Site) -> Delay {
        span.ordinary_ticks().map_or_else(|| self.judge(span, site), Delay::Ticks)
    }

    #[cold]
    #[inline(never)]
    fn judge<S: IntoSpan>(&self, span: S, site: Site) -> Delay {
        let now = self.now.get();
        match (span.delay(|| self.unit), span.unrounded(self.unit)) {
            (Delay::Ticks(ticks @ ..COARSE_BELOW), Some(exact)) => {
                self.rounding.borrow_mut().note(exact, ticks, now, site);
                Delay::Ticks(ticks)
            }
            // As `time - now().as_f64()` can be, for a time that is the present.
            (Delay::Invalid(_), Some(exact))
                if -exact <= 0.5 + float_slack(now.0, S::PRECISION) =>
            {
                Delay::Ticks(0)
            }
            (delay, _) => delay,
        }
    }

    /// [`Self::delay`] for one of a series of spans. `carry` holds the part of a tick that rounding has
    /// taken from those before, so that it is their sums that are rounded, and three thirds make one.
    pub(crate) fn next_delay<S: IntoSpan>(&self, span: S, carry: &mut f64, site: Site) -> Delay {
        match (self.delay(span, site), span.unrounded(self.unit)) {
            (Delay::Ticks(ticks @ 1..0x10_0000_0000_0000), Some(exact)) => {
                *carry += exact - ticks as f64;
                let whole = i64::from(*carry > 0.5) - i64::from(*carry < -0.5 && ticks > 1);
                *carry -= whole as f64;
                Delay::Ticks(ticks.saturating_add_signed(whole))
            }
            (delay, _) => delay,
        }
    }

    /// The delay from now until `time`.
    pub(crate) fn until(&self, time: impl IntoTime, site: Site) -> Result<Delay, Misuse> {
        self.until_elapsed(time.since_start(), site)
    }

    fn until_elapsed<S: IntoSpan>(&self, time: S, site: Site) -> Result<Delay, Misuse> {
        let now = self.now.get();
        let message = match time.delay(|| self.unit) {
            Delay::Ticks(_) if time.is_float_of(now.0) => return Ok(Delay::Ticks(0)),
            Delay::Ticks(ticks) if ticks > now.0 => {
                let delay = Delay::Ticks(ticks - now.0);
                if let Some(exact) =
                    time.unrounded(self.unit).filter(|_| ticks - now.0 < COARSE_BELOW)
                {
                    self.rounding.borrow_mut().note(exact - now.0 as f64, ticks - now.0, now, site);
                }
                return Ok(delay);
            }
            Delay::Ticks(ticks) if (now.0 - ticks) as f64 <= float_slack(now.0, S::PRECISION) => {
                return Ok(Delay::Ticks(0));
            }
            delay @ (Delay::Never | Delay::TooLong(_)) => return Ok(delay),
            Delay::Invalid(time) if time.get().is_nan() => "the time is NaN".to_owned(),
            Delay::Invalid(time) => format!("the time {} is in the past", time.get()),
            Delay::Ticks(ticks) => format!("the time {} is in the past", Time(ticks)),
        };
        let message =
            format!("{message}. Give a time from now on, counted from the start of the run");
        Err(Misuse { kind: ErrorKind::InvalidTime, message, site })
    }

    /// A sentence for each line of the model whose delays were changed by rounding.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.rounding.borrow().warnings(1.0 / TICKS_PER_UNIT as f64)
    }
}

/// By how many ticks a float that stands for `ticks` may be off, after a sum or two.
pub(super) fn float_slack(ticks: u64, precision: f64) -> f64 {
    ticks as f64 * 2.0 * precision
}

/// Whatever has a clock.
type Owner = Rc<dyn AsRef<SimClock>>;

thread_local! {
    /// The running simulation's, for what has no other way to it, such as `Span::new`.
    static RUNNING: RefCell<Option<Owner>> = const { RefCell::new(None) };
}

/// Makes a clock the running one until this is dropped.
pub(crate) struct RunningClock(Option<Owner>);

impl RunningClock {
    pub(crate) fn new(owner: Owner) -> Self {
        Self(RUNNING.try_with(|running| running.replace(Some(owner))).ok().flatten())
    }
}

impl Drop for RunningClock {
    fn drop(&mut self) {
        _ = RUNNING.try_with(|running| running.replace(self.0.take()));
    }
}

/// `None` outside a simulation.
pub(super) fn with_running_clock<R>(read: impl FnOnce(&SimClock) -> R) -> Option<R> {
    RUNNING.try_with(|running| Some(read((**running.borrow().as_ref()?).as_ref()))).ok().flatten()
}
