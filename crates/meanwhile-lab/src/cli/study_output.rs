//! How `experiment` and `merge` show a study.

use super::terminal::{print, remark, warn};
use crate::model::{Flag, Program, Section, parsed};
use crate::page::study_page;
use crate::record::OutputFile;
use clap::ArgMatches;
use meanwhile_study::internal::Result;
use meanwhile_study::{Scenario, Study};
use std::path::PathBuf;

const METRIC: Flag<String> = Flag::new(
    "metric",
    "NAME",
    parsed,
    "Show only this metric, or those of this monitor or resource, or `all`. It may have * in it, and be repeated",
)
.repeated();
pub(super) const DEFINE: Flag<(String, String)> = Flag::new(
    "define",
    "NAME=EXPRESSION",
    |text| {
        let (name, expression) =
            text.split_once('=').ok_or("write a name and an expression, like 'unit_cost=cost/parts'")?;
        Ok((name.trim().to_owned(), expression.to_owned()))
    },
    "Make a metric from parameters and metrics, with + - * / and brackets: 'unit_cost=8*staff/parts'. May be repeated",
)
.repeated();
pub(super) const SPREAD: Flag =
    Flag::switch("spread", "Also give the range in which single runs fall [replications: 200]");
pub(super) const JSON: Flag = Flag::switch("json", "Print JSON");
const CSV: Flag = Flag::switch("csv", "Print CSV, with a row for each scenario and metric")
    .with(|arg| arg.conflicts_with("lab.json"));
const POOLED: Flag = Flag::switch("pooled", "Add the pooled figures to the CSV, as --period does");
pub(super) const HTML: Flag = Flag::file("html", "Write a page with charts, which works offline");

pub(super) const FLAGS: Section =
    ("Output", &[&METRIC, &DEFINE, &SPREAD, &JSON, &CSV, &POOLED, &HTML]);

pub(super) struct StudyOutput {
    pub(super) metrics: Vec<String>,
    json: bool,
    csv: bool,
    pooled: bool,
    pub(super) html: Option<PathBuf>,
}

/// The file for `--html`, if that was given.
pub(super) struct Page<'a>(Option<OutputFile>, &'a Program);

impl StudyOutput {
    pub(super) fn read(matches: &ArgMatches) -> Self {
        let (json, csv) = (JSON.is_given(matches), CSV.is_given(matches));
        Self {
            metrics: METRIC.all(matches),
            json,
            csv,
            pooled: POOLED.is_given(matches),
            html: HTML.path(matches),
        }
    }

    pub(super) fn has_page(&self) -> bool {
        self.html.is_some()
    }

    /// Fails now if the page could not be written later, or would replace one of `others`.
    pub(super) fn open_page<'a, 'b>(
        &self,
        (program, scenario): (&'a Program, &Scenario),
        others: impl IntoIterator<Item = &'b PathBuf>,
    ) -> Result<Page<'a>> {
        let file = self.html.as_deref().map(|path| OutputFile::create(path, scenario, others));
        Ok(Page(file.transpose()?, program))
    }

    /// A mistyped metric is an error, but only after the study has been shown without the choice.
    pub(super) fn show(&self, study: &mut Study, Page(file, program): Page) -> Result<()> {
        study.headlines.clone_from(&program.model.headlines);
        study.lost_headlines().for_each(warn);
        let choice = study.check_definitions().and(study.choose_metrics(&self.metrics));
        let written = file.map_or(Ok(()), |file| file.write_whole(&study_page(program, study)));
        if self.json {
            print(study.to_json())?;
        } else if self.csv {
            print(
                if self.pooled { study.to_pooled_csv() } else { study.to_csv() }
                    .trim_end_matches('\n'),
            )?;
        } else {
            print(&*study)?;
        }
        if self.json || self.csv {
            study.input_note().iter().for_each(|note| remark(format_args!("Note: {note}.")));
            study.warnings().iter().for_each(warn);
        }
        written.and(choice)
    }

    /// The same choices as flags' names and values, for the job that merges a study on a cluster.
    pub(super) fn flags(&self) -> Vec<(&'static str, Option<String>)> {
        let switches = [("json", self.json), ("csv", self.csv), ("pooled", self.pooled)];
        let switches =
            switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| (name, None));
        let page = self.html.iter().map(|path| ("html", Some(path.to_string_lossy().into_owned())));
        self.metrics
            .iter()
            .map(|name| ("metric", Some(name.clone())))
            .chain(switches)
            .chain(page)
            .collect()
    }
}
