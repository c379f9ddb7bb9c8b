//! `merge`: one study from its results files.

use super::study_output::StudyOutputArgs;
use super::verb::{Verb, args_of};
use crate::base::{Error, Result};
use crate::model::Scenario;
use crate::study::experiment::merge_files;
use crate::study::results::Header;
use clap::{ArgMatches, Args, Command};
use std::path::PathBuf;

pub(super) const VERB: Verb = Verb {
    name: "merge",
    about: "Put a study together from its results files, and name any runs that are missing",
    add_args,
    run,
};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Results")]
#[group(skip)]
struct MergeArgs {
    /// Results files, or folders of them
    #[arg(id = "lab.files", value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Also gather the runs in this results file, which keeps any that it has
    #[arg(id = "lab.out", long = "out", value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: StudyOutputArgs,
}

/// The files say what the parameters and settings were, so help leaves those out.
fn add_args(command: Command) -> Command {
    MergeArgs::augment_args(command.mut_args(|arg| {
        let is_needed = arg.is_required_set();
        arg.hide(!is_needed)
    }))
}

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: MergeArgs = args_of(matches)?;
    if let Some(given) = scenario.args().first().filter(|_| !scenario.has_required_parameters()) {
        let message = format!("merge takes parameters and settings from the files. Drop {given}");
        return Err(Error::input(message));
    }
    let check = |header: &Header| match &scenario.program.name {
        name if *name == header.model => Ok(()),
        name => Err(Error::input(format!(
            "{} is from the model {:?}, not {name:?}. Merge it with that model's program",
            args.files[0].display(),
            header.model
        ))),
    };
    let page = args.output.open_page(scenario, args.files.iter().chain(&args.out))?;
    let mut study = merge_files(&args.files, args.out.as_deref(), check)?;
    let shown = args.output.show(&mut study, page);
    study.check_complete().and(shown)
}
