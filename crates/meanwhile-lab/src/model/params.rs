//! A model's parameters as text, so that the lab can vary, store and repeat them without their type.

use crate::base::{Error, List, Result};
use crate::data::{Distribution, RateFile, file_and_sheet};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use meanwhile::day::Roster;
use serde_json::{Map, Value};
use std::any::TypeId;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// Reads a parameter that must be a finite number above zero, such as a rate or a mean. Name it in
/// the field's attribute: `#[arg(long, value_parser = positive)]`.
///
/// ```
/// assert_eq!(meanwhile_lab::positive("2.4")?, 2.4);
/// assert!(["0", "-1", "inf", "NaN", "2,4"].iter().all(|bad| meanwhile_lab::positive(bad).is_err()));
/// # Ok::<(), meanwhile_lab::Error>(())
/// ```
///
/// # Errors
/// If `text` is anything else.
pub fn positive(text: &str) -> Result<f64, Error> {
    let number = text.trim().parse().ok().filter(|n: &f64| *n > 0.0 && n.is_finite());
    number.ok_or_else(|| Error::input("give a number above zero, such as 2.5"))
}

/// In the order in which the model declares them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Params(pub(crate) Arc<[Param]>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Param {
    /// Its flag, without the dashes.
    pub(crate) name: String,
    pub(crate) kind: ParamKind,
    /// Its values, default or given. A list has several, and an absent option none.
    pub(crate) values: Vec<String>,
    /// The files that those name.
    pub(crate) files: Vec<String>,
    is_list: bool,
    /// The arguments that gave it; none for a default.
    args: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ParamKind {
    /// A flag with no value, whose presence means this.
    Switch(bool),
    /// A flag that counts its repeats.
    Count,
    Boolean,
    Number,
    Path,
    Roster,
    Distribution,
    Text,
}

impl ParamKind {
    pub(super) fn of(arg: &Arg) -> Self {
        macro_rules! is_any {
            ($($type:ty),*) => { $(arg.get_value_parser().type_id() == TypeId::of::<$type>())||* };
        }
        match arg.get_action() {
            ArgAction::SetTrue => Self::Switch(true),
            ArgAction::SetFalse => Self::Switch(false),
            ArgAction::Count => Self::Count,
            _ if is_any!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, f32, f64) => {
                Self::Number
            }
            _ if is_any!(bool) => Self::Boolean,
            _ if is_any!(PathBuf, RateFile) => Self::Path,
            _ if is_any!(Distribution) => Self::Distribution,
            _ if is_any!(Roster) => Self::Roster,
            _ => Self::Text,
        }
    }
}

impl Param {
    fn read(arg: &Arg, matches: &ArgMatches, unit: Duration) -> Result<Self> {
        let (id, name) = (arg.get_id().as_str(), arg.get_long().unwrap_or_default().to_owned());
        let text = |value: &std::ffi::OsStr| {
            let why =
                || Error::input(format!("the value of --{name} is not valid UTF-8. Rename it"));
            value.to_str().map(str::to_owned).ok_or_else(why)
        };
        let occurrences = matches.get_raw_occurrences(id).into_iter().flatten();
        let occurrences: Vec<Vec<String>> =
            occurrences.map(|values| values.map(text).collect()).collect::<Result<_>>()?;
        let (kind, values) = (ParamKind::of(arg), occurrences.concat());
        let is_list = matches!(arg.get_action(), ArgAction::Append) || values.len() > 1;
        let mut files = values.iter().filter(|_| kind == ParamKind::Path).map(Path::new).list();
        for distribution in matches.try_get_many::<Distribution>(id).into_iter().flatten().flatten()
        {
            distribution
                .check_bounds(Some(unit))
                .map_err(|why| Error::input(format!("--{name}: {why}")))?;
            files.extend(distribution.file());
        }
        let files =
            files.into_iter().map(|path| file_and_sheet(path).0.display().to_string()).list();
        let mut param = Self { name, kind, values, files, is_list, args: Vec::new() };
        if matches.value_source(id).is_some_and(|source| source != ValueSource::DefaultValue) {
            for values in occurrences {
                match (&values[..], arg.get_value_delimiter()) {
                    ([value], _) => param.args.extend(param.args_for(value)?),
                    ([_, ..], Some(comma)) => {
                        param.args.extend(param.args_for(&values.join(&comma.to_string()))?)
                    }
                    _ => param.args.extend([format!("--{}", param.name)].into_iter().chain(values)),
                }
            }
        }
        Ok(param)
    }

    fn args_for(&self, value: &str) -> Result<Vec<String>> {
        args_for(&self.name, self.kind, value)
    }

    fn json(&self) -> Value {
        let typed = |text: &String| match self.kind {
            ParamKind::Path | ParamKind::Roster | ParamKind::Distribution | ParamKind::Text => {
                Value::from(&**text)
            }
            _ => serde_json::from_str(text)
                .ok()
                .or_else(|| {
                    text.parse().ok().and_then(serde_json::Number::from_f64).map(Value::Number)
                })
                .unwrap_or_else(|| Value::from(&**text)),
        };
        match self.is_list {
            true => self.values.iter().map(typed).collect(),
            false => self.values.first().map_or(Value::Null, typed),
        }
    }
}

pub(super) fn args_for(name: &str, kind: ParamKind, value: &str) -> Result<Vec<String>> {
    let flag = format!("--{name}");
    let wrong = |wanted| Error::input(format!("{flag} is {wanted}, not \"{value}\""));
    let truth = || truth(value).ok_or_else(|| wrong("true or false"));
    Ok(match kind {
        ParamKind::Switch(meaning) => vec![flag.clone(); usize::from(truth()? == meaning)],
        ParamKind::Count => {
            vec![flag.clone(); value.parse::<u8>().map_err(|_| wrong("a count"))?.into()]
        }
        ParamKind::Boolean => vec![format!("{flag}={}", truth()?)],
        _ => vec![format!("{flag}={value}")],
    })
}

/// A name may have any case, and `_` or a space for `-`.
pub(super) fn plain_name(name: &str) -> String {
    name.trim().trim_start_matches('-').to_lowercase().replace(['_', ' ', '.'], "-")
}

/// A truth value as people type it.
pub(crate) fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

impl Params {
    /// `declared` has the model's own arguments, and no others.
    pub(crate) fn read(declared: &Command, matches: &ArgMatches, unit: Duration) -> Result<Self> {
        declared
            .get_arguments()
            .map(|arg| Param::read(arg, matches, unit))
            .collect::<Result<_>>()
            .map(Self)
    }

    /// The arguments that give these parameters, leaving out defaults.
    pub(crate) fn args(&self) -> Vec<String> {
        self.0.iter().flat_map(|param| param.args.clone()).list()
    }

    /// The same with some values changed.
    pub(crate) fn args_with(
        &self,
        changes: &[(impl AsRef<str>, impl AsRef<str>)],
    ) -> Result<Vec<String>> {
        let mut changed = self.clone();
        for (name, value) in changes {
            let param = &mut Arc::make_mut(&mut changed.0)[self.position(name.as_ref())?];
            param.args = param.args_for(value.as_ref())?;
        }
        Ok(changed.args())
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize> {
        self.0.iter().position(|param| plain_name(&param.name) == plain_name(name)).ok_or_else(
            || {
                let names: Vec<&str> = self.0.iter().map(|param| &*param.name).list();
                let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                Error::input(format!("the model has no parameter \"{name}\". It has: {known}"))
            },
        )
    }

    /// Each parameter by its flag's name, as a number, a truth value, text, a list or null.
    pub(crate) fn json(&self) -> Map<String, Value> {
        self.0.iter().map(|param| (param.name.clone(), param.json())).collect()
    }
}
