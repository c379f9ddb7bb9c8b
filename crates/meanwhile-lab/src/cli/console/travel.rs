//! Running the model forwards, until it gets there or something stops it.

use super::breakpoints::Breakpoints;
use super::stop_key::StopKey;
use super::tap::Tap;
use meanwhile::{AgentLabel, ErrorKind, Outcome, Time};
use meanwhile_study::internal::{Heartbeat, Result, Run};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    Resumes(u64),
    /// Calls of PicoLisp's `des`.
    Steps(u64),
    /// Until nobody is ready.
    Settled,
    Time(Time),
    /// Until nothing more can happen.
    Idle,
}

#[derive(PartialEq)]
pub(super) enum Halt {
    Arrived,
    Idle,
    ModelStopped,
    Key,
    Breakpoint(String),
}

pub(super) struct Journey<'a> {
    pub(super) run: &'a mut Run,
    pub(super) breakpoints: &'a mut Breakpoints,
    pub(super) tap: &'a Rc<Tap>,
    pub(super) stop: StopKey,
    /// The agent after whose resume the journey halted, if that is known.
    pub(super) agent: Option<AgentLabel>,
}

impl Journey<'_> {
    pub(super) fn go(&mut self, aim: Aim) -> Result<Halt> {
        self.tap
            .notes_resumes
            .set(matches!(aim, Aim::Resumes(_)) || self.breakpoints.watch_agents());
        self.tap.attach_if_needed(&self.run.sim);
        self.tap.take_resumed();
        // Conditions that hold at the outset are not news.
        self.breakpoints.test(&self.run.sim, &[]);

        let time_break = self.breakpoints.next_time(self.run.sim.now());
        let limit = match (aim, time_break) {
            (Aim::Time(end), Some((time, _))) if end < time => Some((end, Halt::Arrived)),
            (_, Some((time, title))) => Some((time, Halt::Breakpoint(title))),
            (Aim::Time(end), None) => Some((end, Halt::Arrived)),
            (_, None) => None,
        };
        let end = limit.as_ref().map(|(time, _)| *time);
        let halt = match aim {
            Aim::Time(_) if !self.breakpoints.watch_resumes() => self.at_full_speed(end),
            Aim::Idle if self.breakpoints.iter().len() == 0 => self.at_full_speed(None),
            _ => self.bit_by_bit(aim, end),
        }?;
        self.tap.check_output()?;
        if halt.is_none() || matches!(aim, Aim::Steps(_) | Aim::Settled) {
            self.agent = None;
        }
        Ok(halt.or(limit.map(|(_, halt)| halt)).unwrap_or(Halt::Idle))
    }

    /// `None` means that the clock has got to `limit`, or with no limit that the model is idle.
    fn at_full_speed(&mut self, limit: Option<Time>) -> Result<Option<Halt>> {
        let _heartbeat = Heartbeat::start(self.run.sim.suspender());
        loop {
            let outcome = match limit.or(self.run.pending_warm_up()) {
                Some(time) => self.run.advance(Some(time))?,
                None => deadlock_as_idle(self.run.sim.run())?,
            };
            self.run.check_for_question()?;
            match outcome {
                Outcome::Stopped => return Ok(Some(Halt::ModelStopped)),
                Outcome::Suspended if self.must_stop()? => return Ok(Some(Halt::Key)),
                Outcome::Suspended => {}
                Outcome::TimeReached if limit.is_none() => {}
                _ => return Ok(None),
            }
        }
    }

    /// As [`at_full_speed`](Self::at_full_speed), but testing the breakpoints on the way.
    fn bit_by_bit(&mut self, aim: Aim, limit: Option<Time>) -> Result<Option<Halt>> {
        for done in 1_u64.. {
            if matches!(aim, Aim::Steps(_) | Aim::Settled) {
                let outcome = self.run.sim.run_ready()?;
                if let Some(halt) = self.look_back(outcome)? {
                    return Ok(Some(halt));
                }
                if aim == Aim::Settled {
                    break;
                }
            }
            let is_over = aim == Aim::Idle && self.run.sim.is_idle();
            let next = self.run.sim.next_time().filter(|_| !is_over);
            let Some(next) = next.or(limit.filter(|_| matches!(aim, Aim::Time(_)))) else {
                return Ok(Some(Halt::Idle));
            };
            if limit.is_some_and(|limit| limit <= next) {
                return self.at_full_speed(limit);
            }
            if let Some(end) = self.run.pending_warm_up().filter(|end| *end <= next)
                && let Some(halt) = self.at_full_speed(Some(end))?
            {
                return Ok(Some(halt));
            }
            let outcome = match aim {
                Aim::Steps(_) => self.run.sim.step()?,
                _ => self.run.sim.resume_one()?,
            };
            if let Some(halt) = self.look_back(outcome)? {
                return Ok(Some(halt));
            }
            if aim == Aim::Resumes(done) || aim == Aim::Steps(done) {
                break;
            }
        }
        Ok(Some(Halt::Arrived))
    }

    /// Whether what has just run is a reason to halt.
    fn look_back(&mut self, outcome: Outcome) -> Result<Option<Halt>> {
        self.run.check_for_question()?;
        let mut resumed = self.tap.take_resumed();
        let hit = self.breakpoints.test(&self.run.sim, &resumed);
        self.agent = resumed.pop();
        Ok(match hit {
            _ if outcome == Outcome::Stopped => Some(Halt::ModelStopped),
            Some(title) => Some(Halt::Breakpoint(title)),
            None => self.must_stop()?.then_some(Halt::Key),
        })
    }

    fn must_stop(&mut self) -> Result<bool> {
        self.tap.check_output()?;
        self.stop.is_pressed()
    }
}

/// A deadlock is shown when any command ends, and the user may yet resolve it.
fn deadlock_as_idle(outcome: Result<Outcome, meanwhile::Error>) -> Result<Outcome> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Deadlock => Ok(Outcome::Finished),
        outcome => Ok(outcome?),
    }
}
