//! A model with its parameter type erased, which is all that the rest of the lab deals with.

use super::flags::{Section, argument_error, declare};
use super::{fields, named, settings};
use clap::{Arg, ArgMatches, Command};
use meanwhile_study::internal::{
    Build, Discovery, ModelInfo, ParamKind, Params, Result, flag_name,
};
use meanwhile_study::{Error, Scenario};
use std::collections::HashMap;
use std::ffi::OsString;
use std::sync::Arc;

/// The model's parameters with the values that a struct's fields are given, and what builds it.
pub(super) type Parse = dyn Fn(&ArgMatches) -> Result<(Params, Arc<dyn Build>)>;

pub(crate) struct Program {
    pub(crate) model: Arc<ModelInfo>,
    pub(crate) looks: HashMap<String, Look>,
    /// The model's own arguments and description, and nothing else.
    pub(crate) declared: Command,
    /// If it asks for its parameters by name.
    pub(crate) discovery: Option<Discovery>,
    pub(super) parse: Box<Parse>,
}

/// How the map draws a resource, a store or a kind of agent.
#[derive(Clone, Default)]
pub(crate) struct Look {
    pub(crate) position: Option<(f64, f64)>,
    pub(crate) label: Option<String>,
    pub(crate) icon: Option<String>,
}

impl Program {
    /// How a flag of the lab is typed for this model.
    pub(crate) fn flag(&self, name: &str) -> String {
        self.model.flag(name)
    }

    /// A command with the model's parameters, the settings of a run, and more `flags`.
    pub(crate) fn command(&self, flags: &[Section]) -> Command {
        let command = declare(self.declared.clone(), settings::FLAGS);
        let command = declare(settings::show_defaults(&self.model.defaults, command), flags);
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
                        .collect::<Vec<_>>();
                    arg.long(flag[2..].to_owned()).alias(None).aliases(aliases)
                }
                None => arg,
            }
        })
    }

    pub(crate) fn scenario(&self, matches: &ArgMatches) -> Result<Scenario> {
        let (params, build) = (self.parse)(matches)?;
        let scenario =
            Scenario::new(Arc::clone(&self.model), build, params, settings::wishes(matches))?;
        match &self.discovery {
            Some(discovery) => scenario.with(&named::given(&discovery.params, matches)),
            None => Ok(scenario),
        }
    }

    /// Adds to the news that a parameter is unknown why that may be.
    pub(crate) fn explain_unknown(&self, error: Error) -> Error {
        match &self.discovery {
            Some(Discovery { fault: Some(fault), .. }) => Error::input(format!(
                "{fault}\nSo the model's later parameters could not be listed: {error}"
            )),
            Some(discovery) => Error::input(format!("{error}\n{}", discovery.hint())),
            None => error,
        }
    }

    /// The same for an unknown flag, if the model asks for its parameters by name.
    pub(crate) fn unknown_flag(&self, error: &clap::Error) -> Option<Error> {
        self.discovery
            .as_ref()
            .filter(|_| error.kind() == clap::error::ErrorKind::UnknownArgument)?;
        let flags: Vec<_> = self.model.taken.iter().map(|name| format!("--{name}")).collect();
        let flags = if flags.is_empty() { "none".to_owned() } else { flags.join(", ") };
        let text = format!(
            "{}. The model's parameters are: {flags}. --help has the other flags",
            argument_error(error)
        );
        Some(self.explain_unknown(Error::input(text)))
    }

    /// Puts the arguments in the form that [`Self::command`] takes.
    pub(crate) fn tidy(&self, args: &mut Vec<OsString>) {
        self.discovery.iter().for_each(|it| named::join_truths(&it.params, args));
    }

    pub(super) fn kind_of(&self, arg: &Arg) -> ParamKind {
        let mut named = self.discovery.iter().flat_map(|it| &it.params);
        let info = named.find(|it| arg.get_long() == Some(&flag_name(&it.name)));
        info.map_or_else(|| fields::kind_of(arg), named::kind_of)
    }
}

impl Program {
    /// What pages call the resource, the store or the kind of agent of this name.
    pub(crate) fn label<'a>(&'a self, name: &'a str) -> &'a str {
        self.looks.get(name).and_then(|look| look.label.as_deref()).unwrap_or(name)
    }
}
