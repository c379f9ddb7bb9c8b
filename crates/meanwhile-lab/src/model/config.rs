//! `--config`: a file's values, as arguments that the command line's own win over.

use super::params::{ParamKind, args_for, plain_name};
use super::{CONFIG, Program};
use crate::base::{Error, Result, distinct, printable};
use crate::data::{Setting, read_config};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, Command};
use std::ffi::OsString;
use std::path::Path;

/// The arguments that the file gives, if `args` name one.
pub(crate) fn configured(
    program: &Program,
    command: &Command,
    args: &[OsString],
) -> Result<Vec<OsString>> {
    let flag = program.flag("config");
    if !args.iter().any(|arg| arg.as_encoded_bytes().starts_with(flag.as_bytes())) {
        return Ok(Vec::new());
    }
    let Ok(matches) = command.clone().ignore_errors(true).try_get_matches_from(args) else {
        return Ok(Vec::new());
    };
    let matches = matches.subcommand().map_or(&matches, |(_, own)| own);
    let Some(path) = CONFIG.path(matches) else { return Ok(Vec::new()) };
    let base = program.command(&[]);
    let known = Vec::from_iter(base.get_arguments().filter(|arg| arg.get_id() != "lab.config"));
    let names = Vec::from_iter(known.iter().map(|arg| arg.get_long().unwrap_or_default()));
    let (mut added, mut seen) = (Vec::new(), Vec::new());
    for setting in read_config(&path, &names)? {
        let (name, row) = (printable(&setting.name), setting.row);
        let refuse = |why| Error::input(format!("{}, line {row}: {why}", path.display()));
        let Some(place) = names.iter().position(|known| plain_name(known) == plain_name(&name))
        else {
            let own = program.declared.get_arguments().filter_map(Arg::get_long);
            let own = distinct(own.collect()).join(", ");
            return Err(refuse(format!("the model has no parameter \"{name}\". It has: {own}")));
        };
        if seen.contains(&place) {
            return Err(refuse(format!("\"{name}\" is given twice. Keep one")));
        }
        seen.push(place);
        if matches.value_source(known[place].get_id().as_str()) != Some(ValueSource::CommandLine) {
            let own = arguments(known[place], setting, &path)
                .map_err(|error| refuse(error.to_string()))?;
            let alone = Command::new("").no_binary_name(true).arg(bare(known[place]));
            if let Err(error) = alone.args_override_self(true).try_get_matches_from(&own) {
                return Err(refuse(super::argument_error(&error).to_string()));
            }
            added.extend(own.into_iter().map(OsString::from));
        }
    }
    Ok(added)
}

/// Without its ties to other arguments, so that its values can be checked alone.
fn bare(arg: &Arg) -> Arg {
    let bare = Arg::new("it").long(arg.get_long().unwrap_or_default().to_owned());
    let bare = bare.action(arg.get_action().clone()).value_delimiter(arg.get_value_delimiter());
    let bare =
        bare.ignore_case(arg.is_ignore_case_set()).value_parser(arg.get_value_parser().clone());
    arg.get_num_args().into_iter().fold(bare, Arg::num_args)
}

fn arguments(
    arg: &Arg,
    Setting { values, number, .. }: Setting,
    file: &Path,
) -> Result<Vec<String>> {
    let (name, kind) = (arg.get_long().unwrap_or_default(), ParamKind::of(arg));
    let values = match (kind, number) {
        (ParamKind::Number, Some(number)) => vec![number?],
        (ParamKind::Path, _) => values
            .iter()
            .map(|path| file.with_file_name("").join(path).display().to_string())
            .collect(),
        _ => values,
    };
    if values.len() > 1 && !matches!(arg.get_action(), ArgAction::Append) {
        return Ok([vec![format!("--{name}")], values].concat());
    }
    let mut all = Vec::new();
    for value in values {
        all.extend(args_for(name, kind, &value)?);
    }
    Ok(all)
}
