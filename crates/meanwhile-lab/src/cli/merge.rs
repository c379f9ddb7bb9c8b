//! `merge`: one study from its results files.

use super::study_output::{self, StudyOutput};
use super::verb::Verb;
use crate::base::{Error, Result};
use crate::model::{CONFIG, Flag, Scenario};
use crate::study::experiment::merge_files;
use crate::study::results::Header;
use clap::ArgMatches;

pub(super) const VERB: Verb = Verb {
    name: "merge",
    about: "Put a study together from its results files, and name any runs that are missing",
    flags: &[("Results", &[&FILES, &OUT]), study_output::FLAGS],
    run,
};

const FILES: Flag = Flag::file("files", "Results files, or folders of them")
    .repeated()
    .with(|arg| arg.long(None).num_args(1..).required(true));
const OUT: Flag =
    Flag::file("out", "Also gather the runs in this results file, which keeps any that it has");

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (files, out, output) =
        (FILES.paths(matches), OUT.path(matches), StudyOutput::read(matches));
    if let Some(given) = scenario
        .args()
        .first()
        .filter(|_| !scenario.has_required_parameters() && !CONFIG.is_given(matches))
    {
        let message = format!("merge takes parameters and settings from the files. Drop {given}");
        return Err(Error::input(message));
    }
    let check = |header: &Header| match &scenario.program.name {
        name if *name == header.model => Ok(()),
        name => Err(Error::input(format!(
            "{} is from the model {:?}, not {name:?}. Merge it with that model's program",
            files[0].display(),
            header.model
        ))),
    };
    let page = output.open_page(scenario, files.iter().chain(&out))?;
    let mut study = merge_files(&files, out.as_deref(), output.has_page(), check)?;
    let shown = output.show(&mut study, page);
    study.check_complete().and(shown)
}
