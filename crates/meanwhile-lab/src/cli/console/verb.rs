//! `console`: step through a run, look into it and change it.

use super::input::obey_input;
use crate::cli::terminal::show_log_lines;
use crate::cli::verb::Verb;
use crate::model::{Flag, Program};
use clap::ArgMatches;
use meanwhile_study::Scenario;
use meanwhile_study::internal::Result;

pub(crate) const VERB: Verb = Verb {
    name: "console",
    about: "Step through a run, look into it, change it and go back; or read such a script from a pipe",
    flags: &[("Output", &[&ECHO])],
    run,
};

const ECHO: Flag =
    Flag::switch("echo", "Print each line of a script after the prompt, as if it had been typed");

fn run(_: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    show_log_lines();
    obey_input(scenario, ECHO.is_given(matches))
}
