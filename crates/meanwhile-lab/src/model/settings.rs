//! What every run has besides its model's parameters.

use crate::base::{Error, Result};
use crate::data::parse_time;
use meanwhile::rand::{Rng, SeedableRng};
use meanwhile::{Ties, Time, TimeUnit};
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    /// `None` runs until nothing more can happen.
    pub(crate) until: Option<Time>,
    /// When statistics are reset; zero for never.
    pub(crate) warm_up: Time,
    /// `None` leaves it to the model.
    pub(crate) ties: Option<Ties>,
}

/// Every argument of the lab has an id that starts with `lab.`, which no model's field can have.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Run")]
#[group(skip)]
pub(crate) struct SettingsArgs {
    /// The seed of every random stream
    #[arg(id = "lab.seed", long = "seed", value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Which of the seed's replications to run, or to start from
    #[arg(id = "lab.replication", long = "replication", value_name = "N", default_value_t = 0)]
    replication: u64,
    /// When to stop: 480 in the model's unit, 8h, 1h30m, or `end` for when nothing more can happen
    #[arg(
        id = "lab.until",
        long = "until",
        value_name = "T",
        default_value = "end",
        allow_hyphen_values = true
    )]
    until: String,
    /// When to clear the statistics
    #[arg(
        id = "lab.warm-up",
        long = "warm-up",
        value_name = "T",
        default_value = "0",
        allow_hyphen_values = true
    )]
    warm_up: String,
    /// The order of agents due at one instant: scheduled (unless the model chooses), name, shuffled or shuffled:N
    #[arg(id = "lab.ties", long = "ties", value_name = "RULE", value_parser = parse_ties)]
    ties: Option<Ties>,
}

impl SettingsArgs {
    /// `flag` says how each of the lab's flags is typed for this model.
    pub(crate) fn resolve(
        &self,
        unit: TimeUnit,
        flag: impl Fn(&str) -> String,
    ) -> Result<Settings> {
        let time = |name, text| {
            parse_time(text, unit).map_err(|why| Error::input(format!("{}: {why}", flag(name))))
        };
        let until = (self.until != "end").then(|| time("until", &self.until)).transpose()?;
        let warm_up = time("warm-up", &self.warm_up)?;
        if let Some(until) = until.filter(|until| warm_up >= *until && warm_up > Time::ZERO) {
            return Err(Error::input(format!(
                "a warm-up of {warm_up} leaves nothing to measure in a run until {until}. Lower {} or raise {}",
                flag("warm-up"),
                flag("until")
            )));
        }
        Ok(Settings {
            seed: self.seed,
            replication: self.replication,
            until,
            warm_up,
            ties: self.ties,
        })
    }
}

fn parse_ties(text: &str) -> Result<Ties, &'static str> {
    let shuffled = text.strip_prefix("shuffled:").and_then(|seed| seed.parse().ok());
    match (text, shuffled) {
        ("scheduled" | "fifo", _) => Ok(Ties::Scheduled),
        ("name", _) => Ok(Ties::ByName),
        ("shuffled", _) => Ok(Ties::Shuffled(0)),
        (_, Some(seed)) => Ok(Ties::Shuffled(seed)),
        _ => Err("use scheduled, name, shuffled, or shuffled:N for another shuffle"),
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
    pub(crate) fn args(&self, defaults: Self, flag: impl Fn(&str) -> String) -> Vec<String> {
        let values = [
            ("seed", (self.seed != 0).then(|| self.seed.to_string())),
            ("replication", (self.replication != 0).then(|| self.replication.to_string())),
            ("until", (self.until != defaults.until).then(|| until_text(self.until))),
            ("warm-up", (self.warm_up != defaults.warm_up).then(|| self.warm_up.to_string())),
            ("ties", self.ties.map(ties_text)),
        ];
        values
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{}={}", flag(name), value?)))
            .collect()
    }

    pub(crate) fn json(&self, models_choice: Ties) -> Value {
        json!({
            "seed": self.seed,
            "replication": self.replication,
            "until": self.until.map(Time::as_f64),
            "warm_up": self.warm_up.as_f64(),
            "ties": ties_text(self.ties.unwrap_or(models_choice)),
        })
    }
}

pub(crate) fn until_text(until: Option<Time>) -> String {
    until.map_or_else(|| "end".to_owned(), |time| time.to_string())
}
