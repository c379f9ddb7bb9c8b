//! `console`: step through a run, look into it and change it.

use super::input::obey_input;
use crate::base::Result;
use crate::cli::terminal::show_log_lines;
use crate::cli::verb::{Verb, args_of};
use crate::model::Scenario;
use clap::{ArgMatches, Args};

pub(crate) const VERB: Verb = Verb {
    name: "console",
    about: "Step through a run, look into it, change it and go back; or read such a script from a pipe",
    add_args: ConsoleArgs::augment_args,
    run,
};

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
#[group(skip)]
struct ConsoleArgs {
    /// Print each line of a script after the prompt, as if it had been typed
    #[arg(id = "lab.echo", long = "echo")]
    echo: bool,
}

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: ConsoleArgs = args_of(matches)?;
    show_log_lines();
    obey_input(scenario, args.echo)
}
