//! What each command of the command line provides.

use crate::base::Result;
use crate::model::{Scenario, argument_error};
use clap::{ArgMatches, Command, FromArgMatches};

/// Something to do with a scenario, named by the first word. Each takes the model's parameters and
/// the settings of a run, besides its own arguments.
pub(super) struct Verb {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    pub(super) add_args: fn(Command) -> Command,
    pub(super) run: fn(&Scenario, &ArgMatches) -> Result<()>,
}

/// A verb's own arguments.
pub(super) fn args_of<A: FromArgMatches>(matches: &ArgMatches) -> Result<A> {
    A::from_arg_matches(matches).map_err(|error| argument_error(&error))
}
