//! How `experiment` and `merge` show a study.

use super::terminal::{print, warn};
use crate::base::Result;
use crate::model::Scenario;
use crate::page::study_page;
use crate::record::OutputFile;
use crate::study::experiment::Study;
use std::path::PathBuf;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
#[group(skip)]
pub(super) struct StudyOutputArgs {
    /// Show only this metric, or those of this monitor or resource, or `all`. May be repeated
    #[arg(id = "lab.metric", long = "metric", value_name = "NAME")]
    metrics: Vec<String>,
    /// Print JSON
    #[arg(id = "lab.json", long = "json")]
    json: bool,
    /// Print CSV, with a row for each scenario and metric
    #[arg(id = "lab.csv", long = "csv", conflicts_with = "lab.json")]
    csv: bool,
    /// Write a page with charts, which works offline
    #[arg(id = "lab.html", long = "html", value_name = "FILE")]
    html: Option<PathBuf>,
}

/// The file for `--html`, if that was given.
pub(super) struct Page<'a>(Option<OutputFile>, &'a Scenario);

impl StudyOutputArgs {
    /// Fails now if the page could not be written later, or would replace one of `others`.
    pub(super) fn open_page<'a, 'b>(
        &self,
        scenario: &'a Scenario,
        others: impl IntoIterator<Item = &'b PathBuf>,
    ) -> Result<Page<'a>> {
        let file = self.html.as_deref().map(|path| OutputFile::create(path, scenario, others));
        Ok(Page(file.transpose()?, scenario))
    }

    /// A mistyped metric is an error, but only after the study has been shown without the choice.
    pub(super) fn show(&self, study: &mut Study, Page(file, scenario): Page) -> Result<()> {
        let choice = study.choose_metrics(&self.metrics);
        let written =
            file.map_or(Ok(()), |file| file.write_whole(&study_page(&scenario.program, study)));
        if self.json {
            print(study.to_json())?;
        } else if self.csv {
            print(study.to_csv().trim_end_matches('\n'))?;
        } else {
            print(&*study)?;
        }
        if self.json || self.csv {
            study.warnings().iter().for_each(warn);
        }
        written.and(choice)
    }

    /// The same choices as flags' names and values, for the job that merges a study on a cluster.
    pub(super) fn flags(&self) -> Vec<(&'static str, Option<String>)> {
        let switches = [("json", self.json), ("csv", self.csv)];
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
