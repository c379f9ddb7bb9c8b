//! What every run has besides its model's parameters.

use super::flags::{Flag, Section, parsed, whole};
use crate::base::{Error, List, Result};
use crate::data::Clock;
use clap::{ArgMatches, Command};
use meanwhile::day::ClockTime;
use meanwhile::rand::{Rng, SeedableRng};
use meanwhile::{Ties, Time, TimeUnit};
use serde_json::{Value, json};
use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    pub(crate) start: Option<ClockTime>,
    pub(crate) close: Option<Time>,
    /// `None` runs until nothing more can happen.
    pub(crate) until: Option<Time>,
    /// When statistics are reset; zero for never.
    pub(crate) warm_up: Time,
    /// `None` leaves it to the model.
    pub(crate) ties: Option<Ties>,
}

/// What a model says, where the command line does not.
#[derive(Clone, Default)]
pub(crate) struct Defaults {
    pub(crate) start: Option<ClockTime>,
    /// As it would be typed, since a clock time depends on the start.
    pub(crate) close: Option<String>,
    pub(crate) until: Option<Time>,
    pub(crate) warm_up: Time,
    pub(crate) targets: Vec<(String, f64)>,
    pub(crate) headlines: Vec<Headline>,
    pub(crate) looks: HashMap<String, Look>,
}

/// How the map draws a resource, a store or a kind of agent.
#[derive(Clone, Default)]
pub(crate) struct Look {
    pub(crate) position: Option<(f64, f64)>,
    pub(crate) label: Option<String>,
    pub(crate) icon: Option<String>,
}

/// A metric that a model puts first, and how it is to be shown.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Headline {
    pub(crate) metric: String,
    pub(crate) label: String,
    pub(crate) unit: String,
}

const fn time(name: &'static str, help: &'static str) -> Flag<String> {
    Flag::new(name, "T", parsed, help).with(|arg| arg.allow_hyphen_values(true))
}

const SEED: Flag<u64> = Flag::new("seed", "N", whole, "The seed of every random stream").or("0");
const REPLICATION: Flag<u64> = Flag::new(
    "replication",
    "N",
    whole,
    "Which of the seed's replications to run, or to start from",
)
.or("0");
const START: Flag<ClockTime> = Flag::new(
    "start",
    "CLOCK",
    parsed,
    "What the clock shows at time zero: 06:00, 'Mon 06:00' or '2026-03-07 06:00'",
);
const CLOSE: Flag<String> = time(
    "close",
    "When to shut the doors, and finish whoever is inside: 480, 8h, 17:00, or `never`",
);
const UNTIL: Flag<String> = time(
    "until",
    "When to stop: 480 in the model's unit, 8h, 1h30m, or `end` for when nothing more can happen",
);
const WARM_UP: Flag<String> = time("warm-up", "When to clear the statistics");
const TIES: Flag<Ties> = Flag::new(
    "ties",
    "RULE",
    parse_ties,
    "The order of agents due at one instant: scheduled (unless the model chooses), name, shuffled or \
     shuffled:N",
);

pub(super) const FLAGS: Section =
    ("Run", &[&SEED, &REPLICATION, &START, &CLOSE, &UNTIL, &WARM_UP, &TIES]);

impl Defaults {
    pub(super) fn show_in(&self, command: Command) -> Command {
        let defaults = [
            ("lab.start", self.start.map(|start| start.to_string())),
            ("lab.close", self.close.clone()),
            ("lab.until", Some(time_text(self.until, "end"))),
            ("lab.warm-up", Some(self.warm_up.to_string())),
        ];
        command.mut_args(|arg| match defaults.iter().find(|(id, _)| arg.get_id() == id) {
            Some((_, Some(default))) => arg.default_value(default),
            _ => arg,
        })
    }

    fn close(&self, clock: Clock) -> Option<Time> {
        clock.moment(self.close.as_ref()?).ok()
    }

    /// A closing time of the user's own is not cut off by the model's end.
    fn until(&self, close: Option<Time>, clock: Clock) -> Option<Time> {
        self.until.filter(|until| close == self.close(clock) || close < Some(*until))
    }
}

impl Settings {
    /// `flag` says how each of the lab's flags is typed for this model.
    pub(super) fn read(
        matches: &ArgMatches,
        (unit, defaults): (TimeUnit, &Defaults),
        flag: &dyn Fn(&str) -> String,
    ) -> Result<Self> {
        let start = START.get(matches);
        let clock = Clock::new(unit, start);
        let time = |name, text: Option<String>, none: &str| {
            let time = text.filter(|text| text != none).map(|text| clock.moment(&text));
            time.transpose().map_err(|why| Error::input(format!("{}: {why}", flag(name))))
        };
        let close = time("close", CLOSE.get(matches), "never")?;
        let until = match UNTIL.is_given(matches) {
            true => time("until", UNTIL.get(matches), "end")?,
            false => defaults.until(close, clock),
        };
        let warm_up = time("warm-up", WARM_UP.get(matches), "0")?.unwrap_or_default();
        if close == Some(Time::ZERO) {
            let mend = "Give a time after the start, or `never`";
            return Err(Error::input(format!(
                "{}: the doors would never open. {mend}",
                flag("close")
            )));
        }
        for (name, words, end) in [("until", "until", until), ("close", "that closes at", close)] {
            if let Some(end) = end.filter(|end| warm_up >= *end && warm_up > Time::ZERO) {
                return Err(Error::input(format!(
                    "a warm-up of {warm_up} leaves nothing to measure in a run {words} {end}. Lower \
                     {} or raise {}",
                    flag("warm-up"),
                    flag(name)
                )));
            }
        }
        let (seed, replication) = (SEED.value(matches), REPLICATION.value(matches));
        Ok(Self { seed, replication, start, close, until, warm_up, ties: TIES.get(matches) })
    }
}

fn parse_ties(text: &str) -> Result<Ties, String> {
    let shuffled = text.strip_prefix("shuffled:").and_then(|seed| seed.parse().ok());
    match (text, shuffled) {
        ("scheduled" | "fifo", _) => Ok(Ties::Scheduled),
        ("name", _) => Ok(Ties::ByName),
        ("shuffled", _) => Ok(Ties::Shuffled(0)),
        (_, Some(seed)) => Ok(Ties::Shuffled(seed)),
        _ => Err("use scheduled, name, shuffled, or shuffled:N for another shuffle".to_owned()),
    }
}

pub(crate) fn ties_text(ties: Ties) -> String {
    match ties {
        Ties::ByName => "name".to_owned(),
        Ties::Shuffled(seed) => format!("shuffled:{seed}"),
        _ => "scheduled".to_owned(),
    }
}

impl Settings {
    /// The rule for this run. Each seed and replication gets a shuffle of its own.
    pub(crate) fn ties_for_run(&self, models_choice: Ties) -> Ties {
        let mix =
            |hash: u64, word: u64| rand_xoshiro::SplitMix64::seed_from_u64(hash ^ word).next_u64();
        match self.ties.unwrap_or(models_choice) {
            Ties::Shuffled(seed) => {
                Ties::Shuffled([seed, self.seed, self.replication].into_iter().fold(0, mix))
            }
            ties => ties,
        }
    }

    /// The arguments that give these settings, leaving out what the model's defaults give.
    pub(crate) fn args(
        &self,
        (unit, defaults): (TimeUnit, &Defaults),
        flag: &dyn Fn(&str) -> String,
    ) -> Vec<String> {
        let clock = Clock::new(unit, self.start);
        let (close, until) = (defaults.close(clock), defaults.until(self.close, clock));
        let start = self.start.filter(|_| self.start != defaults.start);
        let values = [
            ("seed", (self.seed != 0).then(|| self.seed.to_string())),
            ("replication", (self.replication != 0).then(|| self.replication.to_string())),
            ("start", start.map(|start| start.to_string())),
            ("close", (self.close != close).then(|| time_text(self.close, "never"))),
            ("until", (self.until != until).then(|| time_text(self.until, "end"))),
            ("warm-up", (self.warm_up != defaults.warm_up).then(|| self.warm_up.to_string())),
            ("ties", self.ties.map(ties_text)),
        ];
        values
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{}={}", flag(name), value?)))
            .list()
    }

    pub(crate) fn json(&self, models_choice: Ties) -> Value {
        let mut json = json!({
            "seed": self.seed,
            "replication": self.replication,
            "until": self.until.map(Time::as_f64),
            "warm_up": self.warm_up.as_f64(),
            "ties": ties_text(self.ties.unwrap_or(models_choice)),
        });
        self.start.inspect(|start| json["start"] = json!(start.to_string()));
        self.close.inspect(|close| json["close"] = json!(close.as_f64()));
        json
    }
}

fn time_text(time: Option<Time>, none: &str) -> String {
    time.map_or_else(|| none.to_owned(), |time| time.to_string())
}
