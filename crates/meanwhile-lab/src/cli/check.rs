//! `check`: whether a run repeats, and whether the order of ties moves its results.

use super::terminal::{Diversion, Progress, hush_panics, print, take_interrupt};
use super::verb::{Verb, args_of};
use crate::base::{Error, ErrorKind, Result};
use crate::model::Scenario;
use crate::study::check::{Finding, Watch, repeat, shuffle_ties};
use clap::{ArgMatches, Args};

pub(super) const VERB: Verb = Verb {
    name: "check",
    about: "Look for runs that do not repeat, and for results that depend on the order of ties",
    add_args: CheckArgs::augment_args,
    run,
};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Check")]
#[group(skip)]
struct CheckArgs {
    /// How many replications to run in the usual order of ties and in a shuffled one
    #[arg(
        id = "lab.replications",
        long = "replications",
        value_name = "N",
        default_value_t = 20,
        value_parser = clap::value_parser!(u64).range(2..=1_000_000)
    )]
    replications: u64,
}

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: CheckArgs = args_of(matches)?;
    // Each run would print the same panic, which the check reports once as an error.
    let own = std::thread::current().id();
    hush_panics(move || std::thread::current().id() != own);
    // If runs differ by themselves, nothing can be put down to the order of ties.
    examine(
        |watch| repeat(scenario, watch),
        "the model's runs do not repeat, so tie order was not checked",
    )?;
    examine(
        |watch| shuffle_ties(scenario, args.replications, watch),
        "the model's results depend on the order of ties",
    )
}

fn examine(look: impl FnOnce(&mut Watch) -> Result<Finding>, verdict: &str) -> Result<()> {
    let finding = {
        let (_muted, mut progress) = (Diversion::to_nowhere()?, Progress::new());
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
