//! Running a simulation against the wall clock.

use crate::kernel::Reach;
use crate::time::TICKS_PER_UNIT;
use crate::{Error, ErrorKind, IntoTime, Outcome, Sim, Time};
use std::time::{Duration, Instant};

/// The wall clock, as a [`Pacer`] sees it. Tests, and hosts on WebAssembly, put in their own.
pub trait Clock {
    /// The time since any fixed moment. It never goes back.
    fn now(&self) -> Duration;

    /// Waits for at most `span`, which may be `Duration::MAX`. To have input from other threads
    /// handled at once, return when this thread is unparked.
    fn sleep(&mut self, span: Duration);
}

/// The real [`Clock`].
#[derive(Clone, Copy, Debug)]
pub struct SystemClock(Instant);

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn sleep(&mut self, span: Duration) {
        std::thread::park_timeout(span);
    }
}

/// Holds a simulation to the wall clock, at a chosen speed.
///
/// Deadlines are counted from one starting point, so slow agents and late wake-ups cause no drift.
/// Input from outside, such as a message on a `futures` channel, is handled at the simulated time
/// that matches its arrival. A pacer serves one simulation, from the first time that it is used.
///
/// ```
/// use meanwhile::{Pacer, prelude::*};
///
/// let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
/// sim.spawn("kettle", pause(3));
/// Pacer::new(60_000.0)?.run(&mut sim)?; // a minute each millisecond
/// assert_eq!(sim.now(), 3);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[derive(Debug)]
pub struct Pacer<C = SystemClock> {
    clock: C,
    speed: f64,
    /// A moment on the wall clock, and the simulated time that goes with it.
    anchor: Option<(Duration, Time)>,
}

impl Pacer {
    /// Paces by the real clock. At speed 1, a simulated second takes a second; at 2, half of one.
    ///
    /// # Errors
    /// Unless `speed` is finite and above zero, and the system has a clock. WebAssembly without WASI
    /// has none, so there use [`with_clock`](Self::with_clock).
    pub fn new(speed: f64) -> Result<Self, Error> {
        // There, `Instant::now` traps.
        if cfg!(all(target_family = "wasm", target_os = "unknown")) {
            let message = "WebAssembly has no clock of its own. Give `Pacer::with_clock` one that \
                           reads the host's, such as `performance.now()`, and call `catch_up` each frame";
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        Self::with_clock(speed, SystemClock(Instant::now()))
    }
}

impl<C: Clock> Pacer<C> {
    /// Paces by `clock`.
    ///
    /// # Errors
    /// Unless `speed` is finite and above zero.
    pub fn with_clock(speed: f64, clock: C) -> Result<Self, Error> {
        let mut pacer = Self { clock, speed, anchor: None };
        pacer.set_speed(speed).map(|()| pacer)
    }

    /// Changes the speed, and [restarts](Self::restart).
    ///
    /// # Errors
    /// Unless `speed` is finite and above zero.
    pub fn set_speed(&mut self, speed: f64) -> Result<(), Error> {
        if !(speed > 0.0 && speed.is_finite()) {
            let message = format!("a real-time speed must be finite and above zero, not {speed}");
            return Err(Error::new(ErrorKind::InvalidInput, message));
        }
        self.speed = speed;
        self.restart();
        Ok(())
    }

    /// Counts afresh from the next call, so that a break is not made up for.
    pub fn restart(&mut self) {
        self.anchor = None;
    }

    /// Runs in real time until nothing is ready or due. To wait for input beyond that, use
    /// [`run_until`](Self::run_until) with an infinite time.
    ///
    /// # Errors
    /// As [`Sim::run`].
    pub fn run(&mut self, sim: &mut Sim) -> Result<Outcome, Error> {
        // A new trigger may start something in a simulation that looks idle.
        let outcome = sim.kernel.drive(Reach { takes_input: false, ..Reach::READY }, None)?;
        if outcome.is_early() {
            return Ok(outcome);
        }
        while !sim.kernel.is_idle() {
            let next = sim.kernel.next_own_time();
            if next == Some(Time::NEVER) {
                break;
            }
            self.sleep_until(sim, next.unwrap_or(sim.now()));
            let outcome = match next.filter(|next| *next <= self.matching_time(sim)) {
                // Leaves the clock on the instant, which may be the last.
                Some(due) => sim.kernel.drive(Reach { through: Some(due.ticks()), ..OWN }, None)?,
                None => self.advance(sim, next.unwrap_or(Time::NEVER))?,
            };
            if outcome.is_early() {
                return Ok(outcome);
            }
            // A run that has fallen behind must still hear from outside.
            if sim.kernel.inbox.has_mail()
                && let outcome = sim.run_ready()?
                && outcome.is_early()
            {
                return Ok(outcome);
            }
        }
        sim.run()
    }

    /// [`Sim::run_until`] in real time. With an infinite time, it returns when the model stops.
    ///
    /// # Errors
    /// As [`Sim::run_until`].
    #[track_caller]
    pub fn run_until(&mut self, sim: &mut Sim, time: impl IntoTime) -> Result<Outcome, Error> {
        let end = sim.checked_end(time)?;
        loop {
            let outcome = self.advance(sim, end)?;
            if outcome.is_early() || sim.now() == end {
                return Ok(outcome);
            }
            let due = sim.next_time().map_or(Time::NEVER, just_after);
            self.sleep_until(sim, due.min(end));
        }
    }

    /// Runs up to the simulated time that matches the wall clock, or to `limit` if that is sooner,
    /// and returns without sleeping. Call it once a frame, with an infinite limit if there is none.
    ///
    /// # Errors
    /// As [`Sim::run_until`].
    #[track_caller]
    pub fn catch_up(&mut self, sim: &mut Sim, limit: impl IntoTime) -> Result<Outcome, Error> {
        let end = sim.checked_end(limit)?;
        self.advance(sim, end)
    }

    /// How long a host may sleep before [`catch_up`](Self::catch_up) has something to do; `None` if
    /// nothing is ready or due.
    pub fn time_to_next(&mut self, sim: &Sim) -> Option<Duration> {
        sim.next_time().map(|next| self.time_to(sim, just_after(next)))
    }

    fn advance(&mut self, sim: &mut Sim, end: Time) -> Result<Outcome, Error> {
        if sim.kernel.inbox.take_suspension() {
            return Ok(Outcome::Suspended);
        }
        let present = self.matching_time(sim).min(end);
        let outcome = sim.kernel.drive_until(present, OWN)?;
        if !outcome.is_early()
            && sim.now() < end
            && let outcome = sim.run_ready()?
            && outcome.is_early()
        {
            return Ok(outcome);
        }
        Ok(outcome)
    }

    fn sleep_until(&mut self, sim: &Sim, time: Time) {
        let span = self.time_to(sim, time);
        if !span.is_zero() {
            sim.kernel.inbox.sleep(|| self.clock.sleep(span));
        }
    }

    fn anchor(&mut self, sim: &Sim) -> (Duration, Time) {
        *self.anchor.get_or_insert_with(|| (self.clock.now(), sim.now()))
    }

    fn ticks_per_second(&self, sim: &Sim) -> f64 {
        self.speed * TICKS_PER_UNIT as f64 / sim.unit().duration().as_secs_f64()
    }

    fn matching_time(&mut self, sim: &Sim) -> Time {
        let (wall, start) = self.anchor(sim);
        let ticks =
            self.clock.now().saturating_sub(wall).as_secs_f64() * self.ticks_per_second(sim);
        Time::from_ticks(start.ticks().saturating_add(ticks.round() as u64).min(u64::MAX - 1))
    }

    /// Zero only once `time` has come, whatever the rounding.
    fn time_to(&mut self, sim: &Sim, time: Time) -> Duration {
        let ticks = time.ticks().saturating_sub(self.matching_time(sim).ticks());
        match Duration::try_from_secs_f64(ticks as f64 / self.ticks_per_second(sim)) {
            _ if ticks == 0 => Duration::ZERO,
            Ok(span) if time != Time::NEVER => span.max(Duration::from_nanos(1)),
            _ => Duration::MAX,
        }
    }
}

/// Input belongs to the present, so it stays in the inbox until the clock has got there.
const OWN: Reach = Reach { takes_input: false, ..Reach::ALL };

/// Running until a time runs nothing at it.
fn just_after(time: Time) -> Time {
    Time::from_ticks(time.ticks().saturating_add(1))
}
