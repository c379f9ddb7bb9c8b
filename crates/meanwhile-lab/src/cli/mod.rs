//! The command line that every model gets, its console and its terminal. Nothing else prints.

mod analysis;
mod check;
mod console;
mod experiment;
mod fit;
mod long_run;
mod merge;
mod once;
mod optimise;
mod realtime;
mod sensitivity;
mod study_output;
mod terminal;
mod validate;
mod verb;
mod watch;

#[cfg(fuzzing)]
pub(crate) use console::parse_line;

use crate::model::{Model, Program, configured, plain_number_error};
use clap::error::ContextKind;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use meanwhile_study::ErrorKind;
use meanwhile_study::internal::{Result, Stream};
use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use terminal::{
    Diversion, as_routed, catch_interrupts, hush_panics, hush_printing_panics, remark,
    report_error, take_interrupt, warn,
};
use verb::Verb;

const VERBS: &[Verb] = &[
    console::VERB,
    experiment::VERB,
    optimise::VERB,
    sensitivity::VERB,
    validate::VERB,
    merge::VERB,
    long_run::VERB,
    check::VERB,
    fit::VERB,
];

impl<P: Args + Send + Sync + 'static> Model<P> {
    /// Does what the command line says, and returns the code for `main` to return.
    #[must_use = "return this from `main`, so that a failure shows in the exit code"]
    pub fn main(self) -> ExitCode {
        let args = std::env::args_os().collect::<Vec<_>>();
        let word =
            args.first().map_or(self.name().into(), |word| word.to_string_lossy()).into_owned();
        let ending = quietly(self.has_function(), || self.program(word, &args))
            .and_then(|it| main(&it, args));
        ending.unwrap_or_else(|error| {
            let error = as_routed(error, Stream::Output);
            if error.kind() != ErrorKind::OutputClosed {
                report_error(&error);
            }
            ExitCode::from(match error.kind() {
                ErrorKind::OutputClosed => 0,
                ErrorKind::Input => 2,
                ErrorKind::Interrupted => 130,
                _ => 1,
            })
        })
    }
}

/// Listing a model's parameters `builds` it, and is no run whose output or panic the user should see.
fn quietly(builds: bool, list: impl FnOnce() -> Result<Program>) -> Result<Program> {
    static IS_LISTING: AtomicBool = AtomicBool::new(true);
    if !builds {
        return list();
    }
    hush_panics(|| IS_LISTING.load(Ordering::Relaxed));
    let _muted = (Diversion::to_nowhere()?, Diversion::of_stderr_to_nowhere()?);
    let program = list();
    IS_LISTING.store(false, Ordering::Relaxed);
    program
}

fn main(program: &Program, mut args: Vec<OsString>) -> Result<ExitCode> {
    let mut command = command(program);
    program.tidy(&mut args);
    args.get_mut(1)
        .into_iter()
        .filter(|word| **word == "optimize")
        .for_each(|word| *word = "optimise".into());
    move_verb_to_front(&command, &mut args);
    let place =
        1 + usize::from(VERBS.iter().any(|verb| args.get(1).is_some_and(|word| word == verb.name)));
    let (more, place) = (configured(program, &command, &args)?, place.min(args.len()));
    args.splice(place..place, more);
    let matches = match command.try_get_matches_from_mut(args) {
        Ok(matches) => matches,
        Err(error) => {
            let text = plain_number_error(&error).or_else(|| other_verbs_flag(&command, &error));
            let is_verbs = command.get_subcommands().any(|verb| has_flag(verb, &error));
            match text
                .or_else(|| Some(program.unknown_flag(&error).filter(|_| !is_verbs)?.to_string()))
            {
                Some(text) => report_error(text.trim_start_matches("error: ").trim_end()),
                None => drop(error.print()),
            }
            if let Some(fault) = program.discovery.as_ref().and_then(|it| it.fault.as_ref())
                && !error.use_stderr()
            {
                warn(format_args!(
                    "there may be more parameters, since building the model stopped early: {fault}"
                ));
            }
            return Ok(ExitCode::from(if error.use_stderr() { 2 } else { 0 }));
        }
    };
    hush_printing_panics();
    catch_interrupts();
    let verb = VERBS.iter().find_map(|verb| Some((verb, matches.subcommand_matches(verb.name)?)));
    verb.inspect(|(verb, matches)| note_taken_flags(program, verb, matches));
    let (run, matches) = verb.map_or((once::run as _, &matches), |(verb, own)| (verb.run, own));
    run(program, &program.scenario(matches)?, matches)?;
    match take_interrupt() {
        true => Err(watch::interrupted_late()),
        false => Ok(ExitCode::SUCCESS),
    }
}

/// A flag that both the model and the verb have goes to the model, which the user may not expect.
fn note_taken_flags(program: &Program, verb: &Verb, matches: &ArgMatches) {
    for name in verb.flags.iter().flat_map(|(_, flags)| *flags).map(|flag| flag.spec().name) {
        let mut own = program.declared.get_arguments().filter(|arg| arg.get_long() == Some(name));
        if own.any(|arg| {
            matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
        }) {
            remark(format_args!(
                "Note: --{name} is the model's own parameter. That of `{}` is {}",
                verb.name,
                program.flag(name)
            ));
        }
    }
}

/// Whether it has the flag that `error` is about.
fn has_flag(command: &Command, error: &clap::Error) -> bool {
    let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    command
        .get_arguments()
        .filter_map(|arg| arg.get_long())
        .any(|it| flag.strip_prefix("--") == Some(it))
}

/// What to say of a flag that is unknown here, but that a verb has.
fn other_verbs_flag(command: &Command, error: &clap::Error) -> Option<String> {
    let flag = error
        .get(ContextKind::InvalidArg)
        .filter(|_| error.kind() == clap::error::ErrorKind::UnknownArgument)?
        .to_string();
    let has_it = |verb: &&Command| has_flag(verb, error);
    let is_plain = |_: &&Command| !has_it(&command) || flag == "--agents";
    let verb = command.get_subcommands().find(has_it).filter(is_plain)?.get_name();
    Some(format!(
        "{flag} belongs to the command `{verb}`. Write: {} {verb} {flag} ..",
        command.get_name()
    ))
}

fn command(program: &Program) -> Command {
    let verbs = VERBS.iter().map(|verb| {
        let command =
            program.command(verb.flags).name(verb.name).about(verb.about).long_about(None);
        match verb.name {
            "merge" => hide_parameters(command, &[]),
            "fit" => hide_parameters(command, &["lab.period", "lab.cycle", "lab.start"]),
            _ => command,
        }
    });
    let footer = format!(
        "With no command, the model runs once and prints its report. Plain times are in {}s.\n\
         Exit codes: 0 done, 1 the model or the system failed, 2 bad input, 130 interrupted.",
        format!("{:?}", program.model.unit).to_lowercase()
    );
    let command = program.command(once::FLAGS).subcommands(verbs);
    command.subcommand_negates_reqs(true).after_help(footer)
}

/// For a verb that runs no model, help has only its own flags and those that are `kept`.
fn hide_parameters(command: Command, kept: &[&str]) -> Command {
    command.mut_args(|arg| {
        let id = arg.get_id().as_str();
        let is_own =
            id.starts_with("lab.") && !matches!(arg.get_help_heading(), Some("Run" | "Measures"));
        let is_needed = is_own || kept.contains(&id) || arg.is_required_set();
        arg.hide(!is_needed)
    })
}

/// Lets parameters come before the verb as well as after it.
fn move_verb_to_front(command: &Command, args: &mut [OsString]) {
    let is_verb = |index: &usize| {
        let lenient = || command.clone().ignore_errors(true).try_get_matches_from(&args[..=*index]);
        VERBS.iter().any(|verb| args[*index] == verb.name)
            && lenient().is_ok_and(|m| m.subcommand().is_some())
    };
    if let Some(index) = (1..args.len()).find(is_verb) {
        args[1..=index].rotate_right(1);
    }
}

#[cfg(test)]
mod tests {
    use crate::model::Model;

    #[derive(clap::Args)]
    struct Rival {
        #[arg(long, default_value = "wheat")]
        seed: String,
    }

    #[test]
    fn a_models_parameter_keeps_its_name_against_any_flag_of_the_lab() {
        let model = Model::new("farm", |_: &Rival| ());
        let scenario = model.scenario(["--seed=rye", "--lab-seed=4"]).unwrap();
        assert_eq!(
            (scenario.settings.seed, &*scenario.command_line()),
            (4, "farm --seed=rye --lab-seed=4")
        );

        let command = super::command(&model.program("farm".into(), &[]).unwrap());
        for command in command.get_subcommands().chain([&command]) {
            let ids = command.get_arguments().map(|arg| arg.get_id().as_str());
            assert_eq!(Vec::from_iter(ids.filter(|id| !id.starts_with("lab."))), ["seed"]);
            assert!(command.get_arguments().all(|arg| arg.get_short().is_none()));
        }
        command.debug_assert();
    }
}
