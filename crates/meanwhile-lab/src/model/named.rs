//! Parameters that a model asks for by name, as flags.

use clap::{Arg, ArgMatches, Command};
use meanwhile::param::ParamInfo;
use meanwhile_study::Scenario;
use meanwhile_study::data::Distribution;
use meanwhile_study::internal::{Discovery, ParamKind, flag_name, read_config, truth};
use std::ffi::OsString;
use std::path::Path;

/// Lists the parameters. Which there are may depend on their values, which cannot be parsed until they
/// are known. So this takes any word after a flag for that flag's value.
pub(super) fn discover(bare: &Scenario, args: &[OsString]) -> Discovery {
    let words: Vec<_> = args.iter().map(|arg| arg.to_string_lossy()).collect();
    let mut given = Vec::new();
    for (place, word) in words.iter().enumerate() {
        let Some(flag) = word.strip_prefix("--") else { continue };
        let next = words.get(place + 1).map_or("", |it| it);
        let (name, value) = flag.split_once('=').unwrap_or((flag, next));
        given.push((name.to_owned(), value.to_owned()));
    }
    let last = |flag: &str| given.iter().rfind(|it| it.0.trim_start_matches("lab-") == flag);
    // A roster or a table of rates that has dates needs the start.
    let start = last("start").and_then(|it| it.1.parse().ok());
    let mut bare = bare.clone();
    bare.settings.start = start.or(bare.settings.start);
    let Some(file) = last("config").map(|it| Path::new(&it.1)) else {
        return Discovery::of(&bare, &given);
    };
    // A sheet's layout is told by the names in it.
    let first = Discovery::of(&bare, &given);
    let names: Vec<_> = first.params.iter().map(|it| &*it.name).collect();
    let mut all = Vec::new();
    for setting in read_config(file, &names).unwrap_or_default() {
        let number =
            setting.number.and_then(Result::ok).map(|it| it.trim_end_matches(".0").to_owned());
        let Some(text) = number.or(setting.values.first().cloned()) else { continue };
        let beside = file.with_file_name(&text);
        let text = match beside.is_file() {
            true => beside.display().to_string(),
            false => Distribution::text_within(&text, &file.with_file_name("")),
        };
        all.push((setting.name, text));
    }
    Discovery::of(&bare, &[all, given].concat())
}

pub(super) fn kind_of(info: &ParamInfo) -> ParamKind {
    ParamKind::of_type(|it| it == info.value_type)
}

/// Their values stay text here. A scenario parses them.
pub(super) fn declare(command: Command, params: &[ParamInfo]) -> Command {
    command.args(params.iter().map(|info| {
        let (flag, kind) = (flag_name(&info.name), kind_of(info));
        let default = info.default.as_ref().map(|text| format!("[default: {text}]"));
        let help = Vec::from_iter([&info.help, &default].into_iter().flatten().cloned()).join(" ");
        let arg = Arg::new(id(info)).long(&flag).help(help).help_heading("Parameters");
        let alias = Some(info.name.replace(' ', "_")).filter(|it| *it != flag);
        let arg = arg.aliases(alias).allow_negative_numbers(true);
        match kind {
            ParamKind::Boolean => arg
                .value_name("true|false")
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("true"),
            ParamKind::Number => arg.value_name("N"),
            ParamKind::Path => arg.value_name("FILE"),
            ParamKind::Roster => arg.value_name("ROSTER"),
            ParamKind::Distribution => arg.value_name("DISTRIBUTION"),
            _ => arg.value_name("VALUE"),
        }
    }))
}

/// It cannot be that of one of the lab's flags.
fn id(info: &ParamInfo) -> String {
    format!("param.{}", info.name)
}

/// A flag that is true or false may stand alone, so the word after it is its value only if it is such a one.
pub(super) fn join_truths(params: &[ParamInfo], args: &mut Vec<OsString>) {
    let is_boolean = |flag: &str| {
        params
            .iter()
            .any(|it| kind_of(it) == ParamKind::Boolean && flag_name(&it.name) == flag_name(flag))
    };
    args.dedup_by(|next, word| {
        let is_pair = word.to_str().and_then(|it| it.strip_prefix("--")).is_some_and(is_boolean)
            && next.to_str().and_then(truth).is_some();
        if is_pair {
            word.extend(["=".as_ref(), next.as_os_str()]);
        }
        is_pair
    });
}

/// The names and the values of those that were given.
pub(super) fn given<'a>(
    params: &'a [ParamInfo],
    matches: &'a ArgMatches,
) -> Vec<(&'a String, &'a String)> {
    params.iter().filter_map(|info| Some((&info.name, matches.get_one(&id(info))?))).collect()
}
