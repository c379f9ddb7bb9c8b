//! The lab's own flags, as constants that several commands can share.

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use meanwhile_study::Error;
use std::fmt::Display;
use std::num::{ParseFloatError, ParseIntError};
use std::path::PathBuf;
use std::str::FromStr;

/// A flag whose values read as `T`.
pub(crate) struct Flag<T = ()> {
    spec: Spec,
    read: fn(&str) -> Result<T, String>,
}

pub(crate) struct Spec {
    pub(crate) name: &'static str,
    help: &'static str,
    /// What help calls its value. A switch has none.
    value: Option<&'static str>,
    is_path: bool,
    repeats: bool,
    default: Option<&'static str>,
    finish: fn(Arg) -> Arg,
}

pub(crate) trait AnyFlag: Sync {
    fn spec(&self) -> &Spec;

    fn check(&self, text: &str) -> Result<(), String>;
}

/// A heading in help, and the flags under it.
pub(crate) type Section = (&'static str, &'static [&'static dyn AnyFlag]);

impl<T> AnyFlag for Flag<T> {
    fn spec(&self) -> &Spec {
        &self.spec
    }

    fn check(&self, text: &str) -> Result<(), String> {
        (self.read)(text).map(drop)
    }
}

impl Spec {
    /// No field of a model can have such an id.
    fn id(&self) -> String {
        format!("lab.{}", self.name)
    }

    fn texts(&self, matches: &ArgMatches) -> Vec<String> {
        matches.get_many(&self.id()).into_iter().flatten().cloned().collect()
    }
}

impl Flag {
    pub(crate) const fn switch(name: &'static str, help: &'static str) -> Self {
        let mut flag = Self::new(name, "", |_| Ok(()), help);
        flag.spec.value = None;
        flag
    }

    pub(crate) const fn file(name: &'static str, help: &'static str) -> Self {
        let mut flag = Self::new(name, "FILE", |_| Ok(()), help);
        flag.spec.is_path = true;
        flag
    }

    pub(crate) fn paths(&self, matches: &ArgMatches) -> Vec<PathBuf> {
        matches.get_many(&self.spec.id()).into_iter().flatten().cloned().collect()
    }

    pub(crate) fn path(&self, matches: &ArgMatches) -> Option<PathBuf> {
        self.paths(matches).pop()
    }
}

impl<T> Flag<T> {
    pub(crate) const fn new(
        name: &'static str,
        value: &'static str,
        read: fn(&str) -> Result<T, String>,
        help: &'static str,
    ) -> Self {
        let (value, is_path, repeats, default) = (Some(value), false, false, None);
        Self {
            spec: Spec { name, help, value, is_path, repeats, default, finish: |arg| arg },
            read,
        }
    }

    pub(crate) const fn or(mut self, default: &'static str) -> Self {
        self.spec.default = Some(default);
        self
    }

    pub(crate) const fn repeated(mut self) -> Self {
        self.spec.repeats = true;
        self
    }

    /// For anything else that `clap` should know of it.
    pub(crate) const fn with(mut self, finish: fn(Arg) -> Arg) -> Self {
        self.spec.finish = finish;
        self
    }

    pub(crate) fn is_given(&self, matches: &ArgMatches) -> bool {
        matches.value_source(&self.spec.id()) == Some(ValueSource::CommandLine)
    }

    pub(crate) fn all(&self, matches: &ArgMatches) -> Vec<T> {
        let mut all = Vec::new();
        for text in self.spec.texts(matches) {
            all.push((self.read)(&text).expect("clap has checked it"));
        }
        all
    }

    pub(crate) fn get(&self, matches: &ArgMatches) -> Option<T> {
        (self.read)(&self.spec.texts(matches).pop()?).ok()
    }

    /// For a flag that has a default.
    pub(crate) fn value(&self, matches: &ArgMatches) -> T {
        self.get(matches).expect("it has a default")
    }
}

pub(super) fn declare(mut command: Command, sections: &[Section]) -> Command {
    for (heading, flags) in sections {
        for &flag in *flags {
            let spec @ Spec { name, help, default, .. } = flag.spec();
            let arg = Arg::new(spec.id()).long(name).help(help).help_heading(heading);
            let check = move |text: &str| flag.check(text).map(|()| text.to_owned());
            let arg = match spec.value {
                None => arg.action(ArgAction::SetTrue),
                Some(value) => arg
                    .value_name(value)
                    .value_parser(if spec.is_path { value_parser!(PathBuf) } else { check.into() })
                    .action(if spec.repeats { ArgAction::Append } else { ArgAction::Set })
                    .allow_negative_numbers(true)
                    .default_values(*default),
            };
            command = command.arg((spec.finish)(arg));
        }
    }
    command
}

/// Reads a flag's value by its type's own rule.
pub(crate) fn parsed<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

/// Reads a count.
pub(crate) fn whole<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| "give a whole number, zero or more".to_owned())
}

pub(crate) const CONFIG: Flag = Flag::file(
    "config",
    "Take parameters and these settings from TOML, or from a sheet of names and values. Flags win",
);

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
pub(super) fn argument_error(error: &clap::Error) -> Error {
    let text = plain_number_error(error).unwrap_or_else(|| error.to_string());
    let paragraph = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Error::input(paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
}
