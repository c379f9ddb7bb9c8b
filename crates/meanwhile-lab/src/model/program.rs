//! A model with its parameter type erased, which is all that the rest of the lab deals with.

use super::{Settings, SettingsArgs, until_text};
use crate::base::{Error, Result};
use clap::{ArgMatches, Args, Command};
use meanwhile::{Ties, TimeUnit};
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
    pub(crate) defaults: Settings,
    /// The model's own arguments and description, and nothing else.
    pub(crate) declared: Command,
    pub(crate) parse: Box<Parse>,
}

impl Program {
    /// How a flag of the lab is typed for this model. Where the model has a parameter of that name,
    /// the parameter keeps it, so that no new flag can ever break a model.
    pub(crate) fn flag(&self, name: &str) -> String {
        let is_taken = self.declared.get_arguments().any(|arg| arg.get_long() == Some(name));
        format!("--{}{name}", if is_taken { "lab-" } else { "" })
    }

    /// A command with the model's parameters, the settings of a run, and whatever `extend` adds.
    pub(crate) fn command(&self, extend: fn(Command) -> Command) -> Command {
        let command = SettingsArgs::augment_args(self.declared.clone())
            .mut_arg("lab.until", |arg| arg.default_value(until_text(self.defaults.until)))
            .mut_arg("lab.warm-up", |arg| arg.default_value(self.defaults.warm_up.to_string()));
        // Deriving `Args` also copies a struct's doc comment.
        let about = self.declared.get_about().cloned();
        let long_about = self.declared.get_long_about().cloned();
        let command = extend(command).about(about.unwrap_or_default()).long_about(None);
        let command = long_about.into_iter().fold(command, Command::long_about);
        command.args_override_self(true).mut_args(|arg| {
            match arg.get_long().filter(|_| arg.get_id().as_str().starts_with("lab.")) {
                Some(name) => {
                    let flag = self.flag(name);
                    arg.long(flag[2..].to_owned())
                }
                None => arg,
            }
        })
    }
}

/// A mistake in arguments that did not come straight from the command line.
pub(crate) fn argument_error(error: &clap::Error) -> Error {
    let text = error.to_string();
    let paragraph = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Error::input(paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
}
