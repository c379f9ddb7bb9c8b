//! A run that follows the wall clock and hears the keyboard.

use super::terminal::Keyboard;
use super::watch::check_for_interrupt;
use crate::model::keys;
use meanwhile::{Outcome, Pacer, Time};
use meanwhile_study::internal::{Heartbeat, Result, Run};
use meanwhile_study::{Error, Scenario};
use std::time::Duration;

/// How soon an interrupt, or a wake from another thread, is noticed.
const LONGEST_SLEEP: Duration = Duration::from_millis(20);

pub(super) fn pacer(scenario: &Scenario, speed: f64) -> Result<Pacer> {
    Pacer::new(speed)
        .map_err(|error| Error::input(format!("{}: {error}", scenario.model.flag("realtime"))))
}

pub(super) fn run(run: &mut Run, mut pacer: Pacer) -> Result<()> {
    let mut keyboard = Keyboard::open()?;
    let _heartbeat = Heartbeat::start(run.sim.suspender());
    let mut key = None;
    loop {
        let mut outcome = catch_up(run, &mut pacer)?;
        run.check_for_question()?;
        if run.settings.until == Some(run.sim.now()) {
            return Ok(());
        }
        if let Some(key) = key.filter(|_| outcome != Outcome::Stopped) {
            keys::press(&run.sim, key);
            outcome = run.sim.run_ready()?;
        }
        if outcome == Outcome::Stopped {
            return Ok(());
        }
        let may_hear_keys = || keyboard.is_open() && keys::listeners(&run.sim).next().is_some();
        if run.settings.until.is_none() && run.sim.is_idle() && !may_hear_keys() {
            return run.advance(None).map(drop);
        }
        check_for_interrupt(run)?;
        let sleep =
            pacer.time_to_next(&run.sim).map_or(LONGEST_SLEEP, |span| span.min(LONGEST_SLEEP));
        key = keyboard.next_key(sleep);
    }
}

fn catch_up(run: &mut Run, pacer: &mut Pacer) -> Result<Outcome> {
    if let Some(limit) = run.pending_warm_up().or(run.settings.until) {
        let outcome = pacer.catch_up(&mut run.sim, limit)?;
        run.end_warm_up_if_due();
        return Ok(outcome);
    }
    // An open-ended run must leave its clock at the last event, so it never goes past the next.
    let next = run.sim.next_time().unwrap_or(Time::new(f64::INFINITY));
    let outcome = pacer.catch_up(&mut run.sim, next)?;
    if outcome == Outcome::TimeReached && run.sim.now() == next {
        return Ok(run.sim.run_instant()?);
    }
    Ok(outcome)
}
