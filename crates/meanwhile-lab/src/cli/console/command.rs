//! What a line can ask for.

use crate::model::Key;
use meanwhile::Time;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    Step(u64),
    Des(u64),
    Settle,
    Run(Target),
    /// To a time or, with none, to before the last command that ran or changed the model.
    Back(Option<Time>),
    Restart,
    List(Listing, Filter),
    Why(String),
    Status,
    /// Of the monitors whose names contain this.
    Report(String),
    /// On for the lines that contain this, or off.
    Trace(Option<String>),
    Change(Change),
    Break(Breakpoint),
    /// One breakpoint by its number, or all.
    Delete(Option<u64>),
    Help(String),
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    /// The scenario's end.
    End,
    Until(Time),
    For(Time),
    Forever,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Listing {
    Agents,
    Ready,
    Calendar,
    Signals,
    Resources,
    Params,
    Metrics,
    Changes,
    Breakpoints,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Filter {
    /// What a name must contain.
    pub(crate) text: String,
    /// Whether a long listing is printed in full.
    pub(crate) all: bool,
}

/// What the user does to the model. Things are named as typed, and found afresh in each replay.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    Clear,
    Event(String),
    Wake(String),
    Key(Key),
    Capacity(String, usize),
    Set(String, String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Breakpoint {
    At(Time),
    On(String),
    When(String, Comparison, f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison {
    pub(crate) symbol: &'static str,
    pub(crate) holds: fn(&f64, &f64) -> bool,
}

impl PartialEq for Comparison {
    fn eq(&self, other: &Self) -> bool {
        self.symbol == other.symbol
    }
}

pub(super) const COMPARISONS: [Comparison; 7] = [
    Comparison { symbol: "<", holds: f64::lt },
    Comparison { symbol: "<=", holds: f64::le },
    Comparison { symbol: ">", holds: f64::gt },
    Comparison { symbol: ">=", holds: f64::ge },
    Comparison { symbol: "=", holds: f64::eq },
    Comparison { symbol: "==", holds: f64::eq },
    Comparison { symbol: "!=", holds: f64::ne },
];

pub(super) const KEY_NAMES: [(&str, Key); 7] = [
    ("enter", Key::Enter),
    ("escape", Key::Escape),
    ("space", Key::Char(' ')),
    ("up", Key::Up),
    ("down", Key::Down),
    ("left", Key::Left),
    ("right", Key::Right),
];

/// As it is typed.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Clear => write!(f, "clear"),
            Self::Event(signal) => write!(f, "event {signal}"),
            Self::Wake(agent) => write!(f, "wake {agent}"),
            Self::Key(Key::Char(character)) if *character != ' ' => write!(f, "key {character}"),
            Self::Key(key) => {
                let named = KEY_NAMES.iter().find(|(_, named)| named == key);
                write!(f, "key {}", named.map_or("", |(name, _)| name))
            }
            Self::Capacity(resource, units) => write!(f, "capacity {resource} {units}"),
            Self::Set(parameter, value) => write!(f, "set {parameter} {value}"),
        }
    }
}

/// As it is typed after `break`.
impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::At(time) => write!(f, "at {time}"),
            Self::On(agent) => write!(f, "on {agent}"),
            Self::When(name, is, value) => write!(f, "when {name} {} {value}", is.symbol),
        }
    }
}
