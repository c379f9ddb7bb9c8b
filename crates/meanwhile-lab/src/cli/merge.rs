//! `merge`: one study from its results files.

use super::study_output::{self, DEFINE, SPREAD, StudyOutput};
use super::verb::Verb;
use crate::model::{CONFIG, Flag, Program};
use clap::ArgMatches;
use meanwhile_study::internal::{Extras, Result};
use meanwhile_study::{Error, Scenario, Study};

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

fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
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
    let page = output.open_page((program, scenario), files.iter().chain(&out))?;
    let extras = Extras {
        keeps_values: output.has_page(),
        spread: SPREAD.is_given(matches),
        definitions: DEFINE.all(matches),
    };
    let mut study = Study::merge_into(&files, out.as_deref(), Some(&program.model.name), extras)?;
    let shown = output.show(&mut study, page);
    study.check_complete().and(shown)
}
