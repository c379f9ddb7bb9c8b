//! `validate`: whether the model could have given what was observed.

use super::analysis::{Forms, analyse};
use super::experiment::{CONFIDENCE, OUT, THREADS, basic_settings};
use super::study_output::{DEFINE, HTML, JSON};
use super::verb::Verb;
use crate::model::{Flag, Program, parsed, whole};
use crate::page::validity_page;
use clap::ArgMatches;
use meanwhile_study::data::Format;
use meanwhile_study::internal::{Result, file_and_sheet, parse_number};
use meanwhile_study::{Error, Scenario, Validation, Validity};
use std::path::Path;

pub(super) const VERB: Verb = Verb {
    name: "validate",
    about: "Say whether the model could have given the figures that were observed",
    flags: &[
        ("Observations", &[&OBSERVED, &DAYS, &FORMAT, &DEFINE]),
        ("Runs", &[&LOGS, &CONFIDENCE, &THREADS, &OUT]),
        ("Output", &[&JSON, &HTML]),
    ],
    run,
};

const OBSERVED: Flag<String> = Flag::new(
    "observed",
    "METRIC=VALUE|FILE",
    parsed,
    "A real figure, such as stay.mean=2h, which may be repeated. Or a table with a column for each metric \
     and a row for each real day",
)
.repeated();
const DAYS: Flag<u64> = Flag::new(
    "days",
    "N",
    whole,
    "How many real days the figures cover, where one run is a day. A count is that of an average day [default: 1]",
);
const FORMAT: Flag<Format> = Flag::new(
    "format",
    "WORDS",
    parsed,
    "What the table leaves open: decimal-comma, sheet=NAME and so on",
);
const LOGS: Flag<u64> = Flag::new(
    "replications",
    "N",
    whole,
    "How many logs to simulate, each as long as the real one [default: 199]",
);

fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (mut validation, mut table) = (basic_settings(scenario, matches).validation(), None);
    for text in OBSERVED.all(matches) {
        let refuse = |why| Error::input(format!("{} {text}: {why}", program.flag("observed")));
        let file = file_and_sheet(Path::new(&text)).0.to_owned();
        validation = match text.rsplit_once('=').filter(|_| !file.exists()) {
            Some((metric, value)) => {
                let value = parse_number(value, scenario.model.unit);
                let value = value.ok_or_else(|| refuse("write the figure like 12.5, 85% or 2h"))?;
                validation.observed(metric.trim(), value)
            }
            None if !file.exists() => {
                return Err(refuse(
                    "write a metric and its figure, like stay.mean=2h, or name a file that exists",
                ));
            }
            None if table.replace(file).is_some() => return Err(refuse("give just one table")),
            None => validation.table(&text),
        };
    }
    validation = DAYS.get(matches).into_iter().fold(validation, Validation::days);
    validation = FORMAT.get(matches).into_iter().fold(validation, Validation::format);
    let forms =
        Forms { json: Validity::to_json, page: validity_page, warnings: Validity::warnings };
    analyse((program, scenario, matches), table, &|watch| validation.run_with(watch), forms)
}
