//! How `experiment` and `merge` show a study.

use crate::Study;
use crate::error::Result;
use crate::terminal::{print, warn};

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
}

impl StudyOutputArgs {
    /// A mistyped metric is an error, but only after the study has been shown without the choice.
    pub(super) fn show(&self, study: &mut Study) -> Result<()> {
        let choice = study.choose_metrics(&self.metrics);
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
        choice
    }

    /// The same choices as flags' names and values, for the job that merges a study on a cluster.
    pub(super) fn flags(&self) -> Vec<(&'static str, Option<String>)> {
        let switches = [("json", self.json), ("csv", self.csv)];
        let switches =
            switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| (name, None));
        self.metrics.iter().map(|name| ("metric", Some(name.clone()))).chain(switches).collect()
    }
}
