//! What `sensitivity` and `validate` share: watching the runs, and showing the answer.

use super::experiment::{OUT, how_to_go_on};
use super::study_output::{HTML, JSON};
use super::terminal::{print, warn};
use super::watch::{StudyWatcher, interrupted_late};
use crate::model::Program;
use crate::record::OutputFile;
use clap::ArgMatches;
use meanwhile_study::internal::{Listener, Result};
use meanwhile_study::{Error, ErrorKind, Scenario};
use std::fmt::Display;
use std::path::PathBuf;

/// The forms of an answer, besides its text.
pub(super) struct Forms<T> {
    pub(super) json: fn(&T) -> String,
    pub(super) page: fn(&Program, &T) -> String,
    pub(super) warnings: fn(&T) -> &[String],
}

/// `input` is a file that the page must not replace.
pub(super) fn analyse<T: Display>(
    (program, scenario, matches): (&Program, &Scenario, &ArgMatches),
    input: Option<PathBuf>,
    run: &dyn Fn(&mut Listener) -> Result<T>,
    forms: Forms<T>,
) -> Result<()> {
    let out = OUT.path(matches);
    let page = HTML
        .path(matches)
        .map(|path| OutputFile::create(&path, scenario, out.iter().chain(&input)));
    let page = page.transpose()?;
    let mut watcher = StudyWatcher::new(scenario)?;
    let answer = run(&mut |progress| watcher.hear_runs(progress));
    let is_interrupted = watcher.finish();
    let answer = answer.map_err(|error| match error.kind() {
        ErrorKind::Interrupted => {
            Error::new(error.kind(), format!("{error}. {}", how_to_go_on(program, &out)))
        }
        _ => error,
    })?;
    let written = page.map_or(Ok(()), |file| file.write_whole(&(forms.page)(program, &answer)));
    if JSON.is_given(matches) {
        print((forms.json)(&answer))?;
        (forms.warnings)(&answer).iter().for_each(warn);
    } else {
        print(&answer)?;
    }
    if is_interrupted { written.and(Err(interrupted_late())) } else { written }
}
