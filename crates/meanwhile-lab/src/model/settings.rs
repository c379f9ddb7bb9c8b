//! The flags that every run has besides its model's parameters.

use super::flags::{CONFIG, Flag, Section, parsed, whole};
use clap::{ArgMatches, Command};
use meanwhile::Ties;
use meanwhile::day::ClockTime;
use meanwhile_study::internal::{Defaults, Wishes};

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

const PERIOD: Flag<String> = Flag::new(
    "period",
    "SPAN",
    parsed,
    "Also give every metric for each period of this length, such as 1h",
);
const CYCLE: Flag<String> = Flag::new(
    "cycle",
    "SPAN",
    parsed,
    "Fold the periods, or else the hours, over a day or a week: 1d, 1w",
);
const WORKING_HOURS: Flag<String> = Flag::new(
    "working-hours",
    "HOURS",
    parsed,
    "Count only these hours in waits, times and their targets: 'Mon-Fri 06:00-22:00', or `all`",
);
const TARGET: Flag<String> = Flag::new(
    "target",
    "NAME=T",
    parsed,
    "Add NAME.within, the share of a tally or a wait that is at most T: stay=4h. May be repeated",
)
.repeated();
const DETAIL: Flag<String> = Flag::new(
    "detail",
    "NAME",
    parsed,
    "Add the quantiles of this monitor or resource. May be repeated",
)
.repeated();
const AT_LEAST: Flag<String> = Flag::new(
    "at-least",
    "NAME",
    parsed,
    "Add the chance that this level is at or above each value: beds.in_use. May be repeated",
)
.repeated();
const BY_AGENT: Flag = Flag::switch("by-agent", "Split each resource's waits by the agents' names");

pub(super) const FLAGS: &[Section] = &[
    ("Run", &[&SEED, &REPLICATION, &START, &CLOSE, &UNTIL, &WARM_UP, &TIES, &CONFIG]),
    ("Measures", &[&PERIOD, &CYCLE, &WORKING_HOURS, &TARGET, &DETAIL, &AT_LEAST, &BY_AGENT]),
];

pub(super) fn show_defaults(defaults: &Defaults, command: Command) -> Command {
    let defaults = [
        ("lab.start", defaults.start.map(|start| start.to_string())),
        ("lab.close", defaults.close.clone()),
        ("lab.working-hours", defaults.working_hours.clone()),
        ("lab.until", Some(defaults.until.map_or("end".to_owned(), |it| it.to_string()))),
        ("lab.warm-up", Some(defaults.warm_up.to_string())),
    ];
    command.mut_args(|arg| match defaults.iter().find(|(id, _)| arg.get_id() == id) {
        Some((_, Some(default))) => arg.default_value(default),
        _ => arg,
    })
}

pub(super) fn wishes(matches: &ArgMatches) -> Wishes {
    Wishes {
        seed: SEED.value(matches),
        replication: REPLICATION.value(matches),
        start: START.get(matches),
        close: CLOSE.get(matches),
        until: UNTIL.get(matches).filter(|_| UNTIL.is_given(matches)),
        warm_up: WARM_UP.get(matches),
        ties: TIES.get(matches),
        period: PERIOD.get(matches),
        cycle: CYCLE.get(matches),
        working_hours: WORKING_HOURS.get(matches).filter(|_| WORKING_HOURS.is_given(matches)),
        targets: TARGET.all(matches),
        detail: DETAIL.all(matches),
        at_least: AT_LEAST.all(matches),
        by_agent: BY_AGENT.is_given(matches),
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
