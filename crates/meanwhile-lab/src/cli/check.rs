//! `check`: whether a run repeats, and whether the order of ties moves its results.

use super::{Verb, args_of};
use crate::Scenario;
use crate::check::{Finding, repeat, shuffle_ties};
use crate::error::{Error, ErrorKind, Result};
use crate::terminal::{Diversion, print};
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
    hush_panics_off_this_thread();
    // If runs differ by themselves, nothing can be put down to the order of ties.
    examine(|| repeat(scenario), "the model's runs do not repeat, so tie order was not checked")?;
    examine(
        || shuffle_ties(scenario, args.replications),
        "the model's results depend on the order of ties",
    )
}

/// Each run would print the same panic, which the check reports once as an error.
fn hush_panics_off_this_thread() {
    let (earlier, own) = (std::panic::take_hook(), std::thread::current().id());
    std::panic::set_hook(Box::new(move |panic| {
        if cfg!(panic = "abort") || std::thread::current().id() == own {
            earlier(panic);
        }
    }));
}

fn examine(look: impl FnOnce() -> Result<Finding>, verdict: &str) -> Result<()> {
    let finding = {
        let _muted = Diversion::to_nowhere()?;
        look()?
    };
    let printed = print(finding.text);
    if finding.is_fault { Err(Error::new(ErrorKind::Model, verdict)) } else { printed }
}
