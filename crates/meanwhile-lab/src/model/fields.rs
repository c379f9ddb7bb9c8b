//! Parameters that are the fields of a `clap` struct.

use super::flags::argument_error;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command};
use meanwhile::Ties;
use meanwhile_study::Error;
use meanwhile_study::data::{Distribution, RateFile};
use meanwhile_study::internal::{Build, Input, ModelInfo, Param, ParamKind, Result, WithFields};
use std::sync::Arc;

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

/// A struct's flags, with its doc comment.
pub(super) fn declare<P: Args>(name: &str) -> Command {
    P::augment_args(Command::new(name.to_owned())).mut_args(|arg| {
        let long =
            arg.get_long().map_or_else(|| arg.get_id().as_str().replace('_', "-"), str::to_owned);
        let heading = arg.get_help_heading().unwrap_or("Parameters").to_owned();
        let takes_value = arg.get_action().takes_values();
        arg.long(long).help_heading(heading).allow_negative_numbers(takes_value)
    })
}

pub(super) fn kind_of(arg: &Arg) -> ParamKind {
    match arg.get_action() {
        ArgAction::SetTrue => ParamKind::Switch(true),
        ArgAction::SetFalse => ParamKind::Switch(false),
        ArgAction::Count => ParamKind::Count,
        _ => ParamKind::of_type(|it| arg.get_value_parser().type_id() == it),
    }
}

fn read(arg: &Arg, matches: &ArgMatches, model: &ModelInfo) -> Result<Param> {
    let (id, name, kind) =
        (arg.get_id().as_str(), arg.get_long().unwrap_or_default(), kind_of(arg));
    let text = |value: &std::ffi::OsStr| {
        let why = || Error::input(format!("the value of --{name} is not valid UTF-8. Rename it"));
        value.to_str().map(str::to_owned).ok_or_else(why)
    };
    let occurrences = matches.get_raw_occurrences(id).into_iter().flatten();
    let occurrences: Vec<Vec<String>> =
        occurrences.map(|values| values.map(text).collect()).collect::<Result<_>>()?;
    let distributions = matches.try_get_many::<Distribution>(id).into_iter().flatten().flatten();
    let rates = matches.try_get_many::<RateFile>(id).into_iter().flatten().flatten();
    let inputs =
        distributions.cloned().map(Input::Distribution).chain(rates.cloned().map(Input::Rates));
    let mut param =
        Param::new((name.to_owned(), kind), occurrences.concat(), inputs.collect(), model)?;
    param.is_list |= matches!(arg.get_action(), ArgAction::Append);
    if matches.value_source(id).is_some_and(|source| source != ValueSource::DefaultValue) {
        for values in occurrences {
            param.args.extend(match (&values[..], arg.get_value_delimiter()) {
                ([value], _) => kind.args(name, value)?,
                ([_, ..], Some(comma)) => kind.args(name, &values.join(&comma.to_string()))?,
                _ => [format!("--{name}")].into_iter().chain(values).collect(),
            });
        }
    }
    Ok(param)
}

pub(super) type BuildFn<P> = dyn Fn(&P) -> Result<(), String> + Send + Sync;

/// A model whose struct has no values yet.
pub(super) struct Blank<P> {
    pub(super) model: Arc<ModelInfo>,
    pub(super) declared: Command,
    pub(super) build: Arc<BuildFn<P>>,
    pub(super) ties: fn(&P) -> Ties,
}

impl<P: Args + Send + Sync + 'static> Blank<P> {
    pub(super) fn fill(self: &Arc<Self>, matches: &ArgMatches) -> Result<WithFields> {
        let fields = self.declared.get_arguments().map(|arg| read(arg, matches, &self.model));
        let fields = fields.collect::<Result<_>>()?;
        let values = P::from_arg_matches(matches).map_err(|error| argument_error(&error))?;
        Ok((fields, Arc::new(Filled { blank: Arc::clone(self), values })))
    }
}

struct Filled<P> {
    blank: Arc<Blank<P>>,
    values: P,
}

impl<P: Args + Send + Sync + 'static> Build for Filled<P> {
    fn build(&self) -> Result<(), String> {
        (self.blank.build)(&self.values)
    }

    fn ties(&self) -> Ties {
        (self.blank.ties)(&self.values)
    }

    fn with_args(&self, args: Vec<String>) -> Option<Result<WithFields>> {
        let command = self.blank.declared.clone().no_binary_name(true).args_override_self(true);
        let matches = command.try_get_matches_from(args).map_err(|error| argument_error(&error));
        Some(matches.and_then(|matches| self.blank.fill(&matches)))
    }

    fn spelling(&self, parameter: &str, text: &str) -> String {
        let arg = self.blank.declared.get_arguments().find(|arg| arg.get_long() == Some(parameter));
        let choices = arg.map(Arg::get_possible_values).unwrap_or_default();
        let named = |any_case| choices.iter().find(|choice| choice.matches(text, any_case));
        named(false).or_else(|| named(true)).map_or(text, |it| it.get_name()).to_owned()
    }
}
