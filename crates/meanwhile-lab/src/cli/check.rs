//! `check`: whether a run repeats, and whether the order of ties moves its results.

use super::terminal::{Diversion, ProgressBar, hush_panics, print, take_interrupt};
use super::verb::Verb;
use crate::model::{Flag, Program};
use clap::ArgMatches;
use meanwhile_study::internal::{Finding, Result, Watch, repeat, shuffle_ties};
use meanwhile_study::{Error, ErrorKind, Scenario};

pub(super) const VERB: Verb = Verb {
    name: "check",
    about: "Look for runs that do not repeat, and for results that depend on the order of ties",
    flags: &[("Check", &[&REPLICATIONS])],
    run,
};

const REPLICATIONS: Flag<u64> = Flag::new(
    "replications",
    "N",
    |text| {
        let count = text.parse().ok().filter(|count| (2..=1_000_000).contains(count));
        count.ok_or("give a whole number in 2..=1000000".to_owned())
    },
    "How many replications to run in the usual order of ties and in a shuffled one",
)
.or("20");

fn run(_: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    // Each run would print the same panic, which the check reports once as an error.
    let own = std::thread::current().id();
    hush_panics(move || std::thread::current().id() != own);
    // If runs differ by themselves, nothing can be put down to the order of ties.
    examine(
        |watch| repeat(scenario, watch),
        "the model's runs do not repeat, so tie order was not checked",
    )?;
    examine(
        |watch| shuffle_ties(scenario, REPLICATIONS.value(matches), watch),
        "the model's results depend on the order of ties",
    )
}

fn examine(look: impl FnOnce(&mut Watch) -> Result<Finding>, verdict: &str) -> Result<()> {
    let finding = {
        let (_muted, mut progress) = (Diversion::to_nowhere()?, ProgressBar::new());
        look(&mut |share, doing| {
            progress.show(share, || doing.to_owned());
            match take_interrupt() {
                true => {
                    Err(Error::new(ErrorKind::Interrupted, "interrupted before the check was done"))
                }
                false => Ok(()),
            }
        })?
    };
    let printed = print(finding.text);
    if finding.is_fault { Err(Error::new(ErrorKind::Model, verdict)) } else { printed }
}
