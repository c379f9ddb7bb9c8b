//! A model with its parameter type erased, which is all that the rest of the lab deals with.

use super::flags::declare;
use super::{Defaults, Flag, Section, measures, settings};
use crate::base::{Error, List, Result};
use clap::{ArgMatches, Command};
use meanwhile::{Ties, TimeUnit};
use std::num::{ParseFloatError, ParseIntError};
use std::sync::Arc;

/// A model whose parameters have been parsed.
pub(crate) trait Build: Send + Sync {
    /// Called inside a new simulation.
    fn build(&self) -> Result<(), String>;

    fn ties(&self) -> Ties;
}

pub(crate) type Parse = dyn Fn(&ArgMatches) -> Result<Arc<dyn Build>, clap::Error> + Send + Sync;

pub(crate) struct Program {
    pub(crate) name: String,
    /// The first word of any command that it shows.
    pub(crate) word: String,
    pub(crate) unit: TimeUnit,
    pub(crate) defaults: Defaults,
    /// The model's own arguments and description, and nothing else.
    pub(crate) declared: Command,
    pub(crate) parse: Box<Parse>,
}

pub(crate) const CONFIG: Flag = Flag::file(
    "config",
    "Take parameters and these settings from TOML, or from a sheet of names and values. Flags win",
);

impl Program {
    /// How a flag of the lab is typed for this model. Where the model has a parameter of that name,
    /// the parameter keeps it, so that no new flag can ever break a model.
    pub(crate) fn flag(&self, name: &str) -> String {
        let is_taken = self.declared.get_arguments().any(|arg| arg.get_long() == Some(name));
        format!("--{}{name}", if is_taken { "lab-" } else { "" })
    }

    /// A command with the model's parameters, the settings of a run, and more `flags`.
    pub(crate) fn command(&self, flags: &[Section]) -> Command {
        let command = self.defaults.show_in(declare(
            self.declared.clone(),
            &[settings::FLAGS, ("Run", &[&CONFIG]), measures::FLAGS],
        ));
        let command = declare(command, flags);
        command.args_override_self(true).mut_args(|arg| {
            match arg.get_long().filter(|_| arg.get_id().as_str().starts_with("lab.")) {
                Some(name) => {
                    let flag = self.flag(name);
                    let is_free = |alias: &&str| self.flag(alias)[2..] == **alias;
                    let aliases = arg
                        .get_all_aliases()
                        .into_iter()
                        .flatten()
                        .filter(is_free)
                        .map(str::to_owned)
                        .list();
                    arg.long(flag[2..].to_owned()).alias(None).aliases(aliases)
                }
                None => arg,
            }
        })
    }
}

/// The error with what is wanted, in place of Rust's own words for a number that does not parse.
pub(crate) fn plain_number_error(error: &clap::Error) -> Option<String> {
    let cause = std::error::Error::source(error)?;
    let value = error.get(clap::error::ContextKind::InvalidValue)?.to_string();
    let wanted = match (cause.is::<ParseIntError>(), value.parse::<i128>()) {
        (true, Ok(..0)) => "give a whole number, zero or more",
        (true, Ok(_)) => return None,
        (true, Err(_)) => "give a whole number, such as 3",
        _ => cause.is::<ParseFloatError>().then_some("give a number, such as 2.5")?,
    };
    Some(error.to_string().replace(&cause.to_string(), wanted))
}

/// A mistake in arguments that did not come straight from the command line.
pub(crate) fn argument_error(error: &clap::Error) -> Error {
    let text = plain_number_error(error).unwrap_or_else(|| error.to_string());
    let paragraph = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Error::input(paragraph.split_whitespace().list().join(" "))
}
