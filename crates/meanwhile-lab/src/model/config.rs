//! `--config`: a file's values, as arguments that the command line's own win over.

use super::Program;
use super::flags::{CONFIG, argument_error};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, Command};
use meanwhile_study::Error;
use meanwhile_study::data::{Distribution, RateFile};
use meanwhile_study::internal::{
    ParamKind, Result, Setting, distinct, plain_name, printable, read_config, unit_named,
};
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
    let known = base.get_arguments().filter(|arg| arg.get_id() != "lab.config").collect::<Vec<_>>();
    let names = known.iter().map(|arg| arg.get_long().unwrap_or_default()).collect::<Vec<_>>();
    let (mut added, mut seen) = (Vec::new(), Vec::new());
    for setting in read_config(&path, &names)? {
        let (name, row) = (printable(&setting.name), setting.row);
        let refuse = |why| Error::input(format!("{}, line {row}: {why}", path.display()));
        let Some(place) = names.iter().position(|known| plain_name(known) == plain_name(&name))
        else {
            let own = program.declared.get_arguments().filter_map(Arg::get_long);
            let own = distinct(own).join(", ");
            let is_verbs = |verb: &Command| {
                verb.get_arguments().any(|it| it.get_long() == Some(&*plain_name(&name)))
            };
            return Err(refuse(match command.get_subcommands().any(is_verbs) {
                true => format!(
                    "\"{name}\" belongs to one command, and the file is for all. Give it as a flag"
                ),
                false => {
                    let error = format!("the model has no parameter \"{name}\". It has: {own}");
                    return Err(program.explain_unknown(refuse(error)));
                }
            }));
        };
        if seen.contains(&place) {
            return Err(refuse(format!("\"{name}\" is given twice. Keep one")));
        }
        seen.push(place);
        let id = known[place].get_id().as_str();
        // Each of these is about a monitor of its own, and a later target for the same one wins.
        let adds_up =
            id.starts_with("lab.") && matches!(known[place].get_action(), ArgAction::Append);
        if adds_up || matches.value_source(id) != Some(ValueSource::CommandLine) {
            let own = with_unit(setting, known[place], program)
                .and_then(|it| arguments(known[place], program.kind_of(known[place]), it, &path))
                .map_err(|error| refuse(error.to_string()))?;
            let alone = Command::new("").no_binary_name(true).arg(bare(known[place]));
            if let Err(error) = alone.args_override_self(true).try_get_matches_from(&own) {
                return Err(refuse(argument_error(&error).to_string()));
            }
            added.extend(own.into_iter().map(OsString::from));
        }
    }
    Ok(added)
}

/// The lab's own times can take a sheet's unit. A model's number is in whatever unit the model says.
fn with_unit(mut setting: Setting, arg: &Arg, program: &Program) -> Result<Setting> {
    let (unit, own) = (std::mem::take(&mut setting.unit), program.model.unit);
    let is_other = unit_named(&unit).is_some_and(|it| it != own);
    let is_time = arg.get_id().as_str().starts_with("lab.")
        && arg.get_value_names().is_some_and(|names| ["T", "SPAN"].contains(&names[0].as_str()));
    let number = setting.number.take_if(|_| is_time).transpose()?;
    // A spreadsheet makes a duration of 24:00, which as a closing time is midnight.
    let is_midnight = arg.get_id() == "lab.close" && setting.values == ["24:00:00"];
    if is_time && setting.is_duration && !is_midnight {
        // With units, 10:00:00 cannot be taken for ten o'clock.
        setting.values[0] = setting.values[0].replacen(':', "h", 1).replacen(':', "m", 1) + "s";
    } else if let Some(number) = number.filter(|it| it.parse::<f64>().is_ok()) {
        setting.values =
            vec![if unit_named(&unit) == Some(own) { number } else { format!("{number}{unit}") }];
    } else if is_other || unit == "%" {
        return Err(Error::input(format!(
            "the unit \"{unit}\" is not applied, and the model's times are in {}. Give the value as the \
             model takes it, and clear that cell",
            own.symbol()
        )));
    }
    Ok(setting)
}

/// Without its ties to other arguments, so that its values can be checked alone.
fn bare(arg: &Arg) -> Arg {
    let bare = Arg::new("VALUE").long(arg.get_long().unwrap_or_default().to_owned());
    let bare = bare.action(arg.get_action().clone()).value_delimiter(arg.get_value_delimiter());
    let bare =
        bare.ignore_case(arg.is_ignore_case_set()).value_parser(arg.get_value_parser().clone());
    arg.get_num_args().into_iter().fold(bare, Arg::num_args)
}

fn arguments(
    arg: &Arg,
    kind: ParamKind,
    Setting { values, number, .. }: Setting,
    file: &Path,
) -> Result<Vec<String>> {
    let name = arg.get_long().unwrap_or_default();
    let values = match (kind, number) {
        // pandas writes 5.0 for 5 in a column that has a fraction.
        (ParamKind::Number, Some(number)) => vec![number?.trim_end_matches(".0").to_owned()],
        (ParamKind::Distribution, number) => {
            let values = number.transpose()?.map_or(values, |number| vec![number]);
            values
                .iter()
                .map(|text| Distribution::text_within(text, &file.with_file_name("")))
                .collect()
        }
        (ParamKind::Path, _) => values
            .iter()
            .map(|path| RateFile::text_within(path, &file.with_file_name("")))
            .collect(),
        _ => values,
    };
    if values.len() > 1 && !matches!(arg.get_action(), ArgAction::Append) {
        if arg.get_num_args().is_none_or(|range| range.max_values() < 2) {
            return Err(Error::input(format!(
                "{name} takes one value. To try several, use `experiment --vary`"
            )));
        }
        return Ok([vec![format!("--{name}")], values].concat());
    }
    let mut all = Vec::new();
    for value in values {
        all.extend(kind.args(name, &value)?);
    }
    Ok(all)
}
