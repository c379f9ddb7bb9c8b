//! `fit`: a distribution or a table of rates from a column of a file.

use super::study_output::{HTML, JSON};
use super::terminal::{print, remark, warn};
use super::verb::Verb;
use crate::model::{Flag, Program, parsed};
use crate::page::{fit_page, rates_page};
use crate::record::OutputFile;
use clap::ArgMatches;
use meanwhile_study::data::Format;
use meanwhile_study::internal::{Result, SampleColumn, counted, file_and_sheet, pasteable};
use meanwhile_study::{Error, Fit, RateFit, Scenario};

pub(super) const VERB: Verb = Verb {
    name: "fit",
    about: "Fit distributions to a file's durations, or a table of rates to its times of arrival",
    flags: &[("Data", &[&FILE, &COLUMN, &END, &KIND, &FORMAT]), ("Output", &[&JSON, &HTML, &OUT])],
    run,
};

const FILE: Flag = Flag::file("file", "A CSV file or a workbook; log.xlsx#March chooses a sheet")
    .with(|arg| arg.long(None).required(true));
const COLUMN: Flag<String> =
    Flag::new("column", "NAME", parsed, "The column to fit, unless there is just one");
const END: Flag<String> =
    Flag::new("end", "NAME", parsed, "Fit the lengths from that column's times to this one's")
        .with(|arg| arg.requires("lab.column"));
/// Whether it has times of arrival.
const KIND: Flag<bool> = Flag::new(
    "as",
    "KIND",
    |text| match text {
        "arrivals" => Ok(true),
        "durations" => Ok(false),
        _ => Err("use durations or arrivals".to_owned()),
    },
    "Read the column as `durations` or `arrivals` [default: arrivals if it has dates or times of day]",
)
.with(|arg| arg.conflicts_with("lab.end"));
const FORMAT: Flag<Format> = Flag::new(
    "format",
    "WORDS",
    parsed,
    "What the file leaves open: day-first, decimal-comma, sheet=NAME and so on",
);
const OUT: Flag = Flag::file("out", "Write the table of rates, for a model to read");

fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let advise = |error: Error| {
        let flag = |name| scenario.model.flag(name);
        let text =
            error.to_string().replace("set the format to", &format!("set {} to", flag("format")));
        let text = text.replace(
            "of values; name one of",
            &format!("of values; give {} one of", flag("column")),
        );
        Error::new(error.kind(), text)
    };
    fit(program, scenario, matches).map_err(advise)
}

fn fit(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let unit = program.model.unit.duration();
    let mut source = SampleColumn {
        file: FILE.path(matches).unwrap_or_default(),
        column: COLUMN.get(matches),
        end: END.get(matches),
        format: FORMAT.get(matches).unwrap_or_default(),
        skips_blanks: true,
    };
    let (data, [html, out]) =
        (file_and_sheet(&source.file).0.to_owned(), [HTML, OUT].map(|it| it.path(matches)));
    let page =
        html.as_deref().map(|path| OutputFile::create(path, scenario, [&data])).transpose()?;
    let (table, blanks) = source.table()?;
    source.skips_blanks = blanks > 0;
    let skipped = (blanks > 0).then(|| format!("{} with no value {} left out. If those are visits that had not ended, the longest are missing", counted(blanks, "row"), if blanks == 1 { "is" } else { "are" }));
    let columns = [&source.column, &source.end]
        .into_iter()
        .flatten()
        .map(String::as_str)
        .collect::<Vec<_>>()
        .join(" to ");
    let title =
        format!("{}{}{columns}", source.file.display(), if columns.is_empty() { "" } else { ", " });
    let is_json = JSON.is_given(matches);

    if KIND.get(matches).unwrap_or_else(|| source.has_moments(&table)) {
        let [period, cycle] = [scenario.measures.period, scenario.measures.cycle]
            .map(|it| it.map(|length| unit.mul_f64(length.exact)));
        let mut fit = RateFit::read(&table, source.name(), unit, scenario.settings.start)?
            .with(period, cycle)?;
        fit.warnings.extend(skipped.map(|text| text.split(". ").take(1).collect()));
        if let Some(path) = &out {
            OutputFile::create(path, scenario, html.iter().chain([&data]))?
                .write_whole(&fit.to_csv())?;
        }
        page.map(|file| file.write_whole(&rates_page(program, &title, &fit))).transpose()?;
        print(if is_json { fit.to_json() } else { format!("{title}: {fit}") })?;
        fit.warnings().iter().filter(|_| is_json).for_each(warn);
        if out.is_none() && !is_json {
            remark(format_args!(
                "\nTo write this table for a model to read, add {}",
                pasteable([program.flag("out"), "rates.csv".to_owned()])
            ));
        }
        return Ok(());
    } else if out.is_some() {
        let [out, kind] = ["out", "as"].map(|name| program.flag(name));
        return Err(Error::input(format!(
            "{out} writes a table of rates, and {title} was read as durations. Drop it, or add {kind} arrivals"
        )));
    }
    let values =
        source.amounts(&table)?.into_iter().map(|it| it.in_units(unit)).collect::<Vec<_>>();
    let mut fit = Fit::in_unit(&values, unit.as_secs_f64())
        .map_err(|why| Error::input(format!("{title}: {why}")))?;
    fit.samples = Some(source.text());
    fit.warnings.extend(skipped);
    page.map(|file| file.write_whole(&fit_page(program, &title, &fit))).transpose()?;
    print(if is_json {
        fit.to_json()
    } else {
        format!("{title} ({}): {fit}", program.model.unit.symbol())
    })?;
    fit.warnings().iter().filter(|_| is_json).for_each(warn);
    Ok(())
}
