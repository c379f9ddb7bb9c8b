//! What every run has besides its model's parameters.

use super::wishes::Wishes;
use crate::base::{Error, Result};
use crate::data::Clock;
use meanwhile::day::ClockTime;
use meanwhile::rand::{Rng, SeedableRng};
use meanwhile::{Ties, Time, TimeUnit};
use serde_json::{Value, json};

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub seed: u64,
    pub replication: u64,
    pub start: Option<ClockTime>,
    pub close: Option<Time>,
    /// `None` runs until nothing more can happen.
    pub until: Option<Time>,
    /// When statistics are reset; zero for never.
    pub warm_up: Time,
    /// `None` leaves it to the model.
    pub ties: Option<Ties>,
}

/// What a model says, where its user does not.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    pub start: Option<ClockTime>,
    /// As it would be typed, since a clock time depends on the start.
    pub close: Option<String>,
    pub until: Option<Time>,
    pub warm_up: Time,
    pub working_hours: Option<String>,
    pub targets: Vec<(String, f64)>,
}

impl Defaults {
    fn close(&self, clock: Clock) -> Option<Time> {
        clock.moment(self.close.as_ref()?).ok()
    }

    /// A closing time of the user's own is not cut off by the model's end.
    fn until(&self, close: Option<Time>, clock: Clock) -> Option<Time> {
        self.until.filter(|until| close == self.close(clock) || close < Some(*until))
    }
}

impl Settings {
    /// `flag` says what each setting is called for this model.
    pub(super) fn new(
        wishes: &Wishes,
        (unit, defaults): (TimeUnit, &Defaults),
        flag: &dyn Fn(&str) -> String,
    ) -> Result<Self> {
        let start = wishes.start.or(defaults.start);
        let clock = Clock::new(unit, start);
        let time = |name, text: Option<&String>, none: &str| {
            let time = text.filter(|text| *text != none).map(|text| clock.moment(text));
            time.transpose().map_err(|why| Error::input(format!("{}: {why}", flag(name))))
        };
        let close = time("close", wishes.close.as_ref().or(defaults.close.as_ref()), "never")?;
        let until = match &wishes.until {
            None => defaults.until(close, clock),
            text => time("until", text.as_ref(), "end")?,
        };
        let warm_up = match &wishes.warm_up {
            None => defaults.warm_up,
            text => time("warm-up", text.as_ref(), "0")?.unwrap_or_default(),
        };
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
        let Wishes { seed, replication, ties, .. } = *wishes;
        Ok(Self { seed, replication, start, close, until, warm_up, ties })
    }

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
            .collect()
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

fn ties_text(ties: Ties) -> String {
    match ties {
        Ties::ByName => "name".to_owned(),
        Ties::Shuffled(seed) => format!("shuffled:{seed}"),
        _ => "scheduled".to_owned(),
    }
}
