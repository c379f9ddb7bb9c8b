//! Obeys commands, and says what came of them.

use super::breakpoints::Breakpoints;
use super::command::{Command, Target};
use super::history::History;
use super::parse::parse;
use super::stop_key::StopKey;
use super::tap::Tap;
use super::travel::{Aim, Halt, Journey};
use super::{help, listing, names};
use crate::cli::terminal::{as_routed, print, take_interrupt, warn};
use meanwhile::session::{Destination, Place};
use meanwhile::{Sim, Time};
use meanwhile_study::internal::{Clock, Result, Stream, counted, deadlock_error};
use meanwhile_study::{Error, ErrorKind, Scenario};
use std::rc::Rc;

/// Ctrl-C is looked for between such blocks of a listing.
const LINES_AT_ONCE: usize = 100;

pub(super) struct Session {
    history: History,
    breakpoints: Breakpoints,
    tap: Rc<Tap>,
    is_interactive: bool,
    pub(super) has_quit: bool,
}

impl Session {
    pub(super) fn start(scenario: &Scenario, is_interactive: bool) -> Result<Self> {
        Ok(Self {
            history: History::start(scenario)?,
            breakpoints: Breakpoints::default(),
            tap: Rc::default(),
            is_interactive,
            has_quit: false,
        })
    }

    pub(super) fn sim(&self) -> &Sim {
        &self.history.run.sim
    }

    pub(super) fn model_name(&self) -> &str {
        &self.history.scenario.model.name
    }

    pub(super) fn greeting(&self) -> String {
        let (name, unit) = (self.model_name(), self.sim().unit().symbol());
        format!(
            "{name}, with times in {unit}.\nTry `step`, `run`, `agents` or `help`. Ctrl-D leaves."
        )
    }

    pub(super) fn prompt(&self) -> String {
        format!("{} {}> ", self.model_name(), self.moment())
    }

    /// The present time, and the clock's if the run has a start.
    fn moment(&self) -> String {
        self.sim().now().to_string() + &self.clock_note()
    }

    fn clock_note(&self) -> String {
        self.sim().clock_time().map(|time| format!(" ({time})")).unwrap_or_default()
    }

    /// An error if the model stands failed or deadlocked.
    pub(super) fn verdict(&mut self) -> Result<()> {
        let failure = self.history.failure();
        let report = self.sim().report();
        match failure {
            Some(_) => Err(Error::new(ErrorKind::Model, "the script left the model failed")),
            None => deadlock_error(&report),
        }
    }

    pub(super) fn obey(&mut self, line: &str) -> Result<()> {
        let (sim, start) = (self.sim(), self.history.scenario.settings.start);
        let clock = Clock { unit: sim.unit(), start, now: sim.now() };
        let Some(command) = parse(line, clock).map_err(Error::input)? else {
            return Ok(());
        };
        match command {
            Command::Step(count) => self.travel(Aim::Resumes(count)),
            Command::Des(count) => self.travel(Aim::Steps(count)),
            Command::Settle => self.travel(Aim::Settled),
            Command::Run(target) => self.travel(self.aim(target)?),
            Command::Back(Some(time)) if time > self.sim().now() => {
                Err(Error::input(format!("{time} is still to come. `run {time}` goes there")))
            }
            Command::Back(Some(time)) => self.go_back(Destination::Time(time)),
            Command::Back(None) => match self.history.entries.len().checked_sub(1) {
                Some(last) => self.go_back(Destination::Before(last)),
                None => Err(Error::input("this is the start, so there is nothing to undo")),
            },
            Command::Restart => self.go_back(Destination::Before(0)),
            Command::List(listing, filter) => {
                let lines = listing::lines(listing, &filter, &self.history, &self.breakpoints);
                let mut blocks = lines.chunks(LINES_AT_ONCE).take_while(|_| !take_interrupt());
                blocks.try_for_each(|block| print(block.join("\n")))
            }
            Command::Why(typed) => {
                let (_, agent) = names::find_agent(self.sim(), &typed).map_err(Error::input)?;
                print(self.sim().snapshot().explain(agent.id()).trim_end())
            }
            Command::Status => print(self.status()),
            Command::Report(text) => self.report(&text),
            Command::Trace(text) => {
                self.tap.trace.replace(text);
                print(self.trace_status())
            }
            Command::Change(change) => {
                self.check_for_failure()?;
                self.tap.attach_if_needed(self.sim());
                print(self.history.change(change)?)
            }
            Command::Break(breakpoint) => {
                let (title, doubt) = self.breakpoints.add(breakpoint, &self.history.run.sim);
                doubt.into_iter().for_each(warn);
                print(format_args!("{title}, is set."))
            }
            Command::Delete(number) => match (self.breakpoints.delete(number), number) {
                (0, Some(number)) => Err(Error::input(format!(
                    "there is no breakpoint {number}. `break` lists them"
                ))),
                (count, _) => print(format_args!("Deleted {}.", counted(count, "breakpoint"))),
            },
            Command::Help(word) => print(help::text(&word).map_err(Error::input)?),
            Command::Quit => {
                self.has_quit = true;
                Ok(())
            }
        }
    }

    fn end(&self) -> Option<Time> {
        self.history.scenario.settings.until
    }

    fn aim(&self, target: Target) -> Result<Aim> {
        let now = self.sim().now();
        let mistake = match (target, self.end()) {
            (Target::Forever, _) | (Target::End, None) => return Ok(Aim::Idle),
            (Target::End, Some(end)) if end > now => return Ok(Aim::Time(end)),
            (Target::End, Some(end)) => {
                format!(
                    "the run was to end at {end}. To go on, use `run T`, `run for T` or `run forever`"
                )
            }
            (Target::Until(time), _) if time >= now => return Ok(Aim::Time(time)),
            (Target::Until(time), _) => {
                format!("{time} is in the past. Use `back {time}`, or `run for {time}`")
            }
            (Target::For(span), _) => match now.ticks().saturating_add(span.ticks()) {
                u64::MAX => "that is past the end of the clock. Use `run forever`".to_owned(),
                ticks => return Ok(Aim::Time(Time::from_ticks(ticks))),
            },
        };
        Err(Error::input(mistake))
    }

    fn check_for_failure(&mut self) -> Result<()> {
        let Some(failure) = self.history.failure() else { return Ok(()) };
        let error = as_routed(failure.into(), Stream::Output);
        let mend = format!(
            "You can still look at the model. `back {}` returns to before it failed.",
            self.sim().now()
        );
        Err(Error::new(error.kind(), format!("{error}\n{mend}")))
    }

    fn travel(&mut self, aim: Aim) -> Result<()> {
        self.check_for_failure()?;
        let (start, warm_up) = (Place::of(self.sim()), self.history.run.pending_warm_up());
        let mut journey = Journey {
            run: &mut self.history.run,
            breakpoints: &mut self.breakpoints,
            tap: &self.tap,
            stop: StopKey::new(self.is_interactive),
            agent: None,
        };
        let halt = journey.go(aim);
        let agent = journey.agent.take();
        drop(journey);
        self.history.note_run_from(start);
        if let Some(end) = warm_up.filter(|_| self.history.run.pending_warm_up().is_none()) {
            print(format_args!("The warm-up ended at {end}, which cleared the statistics."))?;
        }
        self.check_for_failure()?;

        let (halt, now) = (halt?, self.sim().now());
        if let Halt::Breakpoint(title) = &halt {
            print(format_args!("{title}."))?;
        }
        let ending = match (halt, agent) {
            (Halt::Arrived | Halt::Breakpoint(_), Some(agent)) => {
                format!(", {agent} ran and {}", self.sim().snapshot().describe(agent.id))
            }
            (Halt::Idle, _) => ", nothing more can happen".to_owned(),
            (Halt::ModelStopped, _) => ", the model called `stop`".to_owned(),
            (Halt::Key, _) => ", you stopped the run".to_owned(),
            _ if Some(now) == self.end() && aim == Aim::Time(now) => {
                ", the end of the run".to_owned()
            }
            _ => String::new(),
        };
        print(format_args!("At {}{ending}.", self.moment()))?;
        self.sim()
            .report()
            .deadlocks
            .iter()
            .for_each(|cycle| warn(format_args!("deadlock: {cycle}")));
        Ok(())
    }

    fn go_back(&mut self, to: Destination) -> Result<()> {
        let Some(forgotten) = self.history.go_back(to, &mut StopKey::new(self.is_interactive))?
        else {
            return print(format_args!("You stopped the replay. Still at {}.", self.sim().now()));
        };
        self.tap.detach();
        let changes = forgotten.iter().filter_map(|entry| {
            Some(format!("`{}` at {}", entry.command.as_ref()?, entry.place.time))
        });
        match &changes.collect::<Vec<_>>()[..] {
            [] => print(format_args!("Back at {}.", self.moment())),
            changes => print(format_args!(
                "Back at {}. Undone: {}.",
                self.moment(),
                names::some_of(changes.iter())
            )),
        }
    }

    fn report(&self, text: &str) -> Result<()> {
        let mut report = self.sim().report();
        let wanted = names::plain(text);
        let others = report
            .monitors
            .extract_if(.., |monitor| !names::plain(&monitor.name).contains(&wanted));
        let others = others.map(|monitor| monitor.name).collect::<Vec<_>>();
        if report.monitors.is_empty() && !others.is_empty() {
            return Err(Error::input(names::unknown("monitor", text, &others)));
        }
        print(report)
    }

    fn trace_status(&self) -> String {
        match self.tap.trace.borrow().as_deref() {
            None => "The trace is off.".to_owned(),
            Some("") => "The trace is on.".to_owned(),
            Some(text) => format!("The trace is on, for lines with \"{text}\"."),
        }
    }

    fn status(&mut self) -> String {
        let failure = self.history.failure();
        let (sim, snapshot) = (self.sim(), self.sim().snapshot());
        let (ready, waiting) = (snapshot.ready.len(), snapshot.waiting.len());
        let mut lines = vec![
            format!(
                "At {} {}{}, after {}.",
                sim.now(),
                sim.unit().symbol(),
                self.clock_note(),
                counted(sim.resumes(), "resume")
            ),
            format!("{}: {ready} ready, {waiting} waiting.", counted(ready + waiting, "agent")),
            match (failure, sim.next_time()) {
                (Some(failure), _) => format!("The model failed {failure}"),
                (None, Some(next)) => {
                    format!("Something next happens at {}.", listing::moment(&sim.report(), next))
                }
                (None, None) => "Nothing more can happen.".to_owned(),
            },
        ];
        lines.extend(snapshot.deadlocks.iter().map(|cycle| format!("Deadlock: {cycle}.")));
        lines.extend(
            self.history.run.pending_warm_up().map(|end| format!("The warm-up ends at {end}.")),
        );
        let close = self.history.scenario.settings.close;
        lines.extend(
            close.map(|time| format!("Closing time is {}.", listing::moment(&sim.report(), time))),
        );
        lines.extend(self.end().map(|end| format!("The end of the run is at {end}.")));
        lines.push(self.trace_status());
        lines.extend(
            self.breakpoints.iter().map(|(number, it)| format!("Breakpoint {number} is {it}.")),
        );
        lines.join("\n")
    }
}
