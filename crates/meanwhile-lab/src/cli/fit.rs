//! `fit`: a distribution or a table of rates from a column of a file.

use super::study_output::{HTML, JSON};
use super::terminal::{print, remark, warn};
use super::verb::Verb;
use crate::model::{Flag, Program, parsed};
use crate::page::{Fitted, fit_page, groups_page};
use crate::record::OutputFile;
use clap::ArgMatches;
use meanwhile_study::data::{Distribution, Format, Table};
use meanwhile_study::internal::{
    Result, SampleColumn, counted, file_and_sheet, pasteable, printable,
};
use meanwhile_study::{Error, Fit, RateFit, Scenario};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub(super) const VERB: Verb = Verb {
    name: "fit",
    about: "Fit distributions to a file's durations, or a table of rates to its times of arrival",
    flags: &[
        ("Data", &[&FILE, &COLUMN, &END, &WHERE, &BY, &KIND, &CENSORED_AT, &WATCHED, &FORMAT]),
        ("Output", &[&JSON, &HTML, &OUT]),
    ],
    run,
};

const FILE: Flag = Flag::file("file", "A CSV file or a workbook; log.xlsx#March chooses a sheet")
    .with(|arg| arg.long(None).required(true));
const COLUMN: Flag<String> =
    Flag::new("column", "NAME", parsed, "The column to fit, unless there is just one");
const END: Flag<String> =
    Flag::new("end", "NAME", parsed, "Fit the lengths from that column's times to this one's")
        .with(|arg| arg.requires("lab.column"));
const WHERE: Flag<(String, String)> = Flag::new(
    "where",
    "NAME=VALUE",
    SampleColumn::condition,
    "Use only the rows that have this value in this column: event=arrival. May be repeated",
)
.repeated()
.with(|arg| arg.requires("lab.column"));
const BY: Flag<String> =
    Flag::new("by", "NAME", parsed, "Fit the rows for each value of this column apart")
        .with(|arg| arg.requires("lab.column"));
const CENSORED_AT: Flag<String> = Flag::new(
    "censored-at",
    "TIME",
    parsed,
    "Rows with no end were still going on when the log stopped, at this time, at this time of each day, or at its `last`",
)
.with(|arg| arg.requires("lab.end"));
const WATCHED: Flag<String> = Flag::new(
    "watched",
    "PERIOD",
    parsed,
    "When arrivals were counted: 08:30-16:30, 'Mon-Fri 8-12' or '2026-03-02 08:00-08:30'. May be repeated",
)
.repeated()
.with(|arg| arg.conflicts_with("lab.end"));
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
const OUT: Flag = Flag::file(
    "out",
    "Write the table of rates, for a model to read. Each group's name is added to the file's",
);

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
    let source = SampleColumn {
        file: FILE.path(matches).unwrap_or_default(),
        column: COLUMN.get(matches),
        end: END.get(matches),
        format: FORMAT.get(matches).unwrap_or_default(),
        skips_blanks: false,
        conditions: WHERE.all(matches),
        censored_at: None,
    };
    let mut used = vec![file_and_sheet(&source.file).0.to_owned()];
    let mut create = |path: PathBuf| {
        let file = OutputFile::create(&path, scenario, &used);
        used.push(path);
        file
    };
    let page = HTML.path(matches).map(&mut create).transpose()?;
    let (by, out) = (BY.get(matches), OUT.path(matches));
    let table = source.table(by.as_deref())?;
    let job = Job::new(program, scenario, matches, &source, &table)?;
    let (title, is_json) = (title(&source), JSON.is_given(matches));
    let Some(by) = by.as_deref().and_then(|names| names.split('|').next()) else {
        let fitted = job.fit(source.clone(), &table).map_err(|why| {
            let names_file = why.to_string().starts_with(&source.file.display().to_string());
            if names_file { why } else { Error::input(format!("{title}: {why}")) }
        })?;
        if let (Some(path), Fitted::Arrivals(fit)) = (out, &fitted) {
            create(path)?.write_whole(&fit.to_csv_with_counts())?;
        }
        page.map(|file| file.write_whole(&fit_page(program, &title, &fitted))).transpose()?;
        print(if is_json {
            format!("{:#}", document(&fitted))
        } else {
            job.text(&title, &fitted)
        })?;
        job.add_remarks("", &fitted);
        job.suggest_out();
        return Ok(());
    };
    let (mut groups, mut documents, mut files) = (Vec::new(), Vec::new(), Vec::new());
    for (value, rows) in table.groups(by)? {
        let mut own = source.clone();
        own.conditions.push((by.to_owned(), value.clone()));
        let fitted = job.fit(own, &rows);
        if let (Some(path), Ok(Fitted::Arrivals(fit))) = (&out, &fitted) {
            files.push((create(path_for_group(path, &value))?, fit.to_csv_with_counts()));
        }
        documents.push(match &fitted {
            Ok(fitted) => json!({ "value": value, "fit": document(fitted) }),
            Err(error) => json!({ "value": value, "error": error.to_string() }),
        });
        groups.push((printable(&format!("{by}={value}")), fitted));
    }
    if let Some((group, Err(why))) =
        groups.first().filter(|_| groups.iter().all(|it| it.1.is_err()))
    {
        return Err(Error::input(format!("no group of {title} can be fitted. For {group}: {why}")));
    }
    files.into_iter().try_for_each(|(file, text)| file.write_whole(&text))?;
    page.map(|file| file.write_whole(&groups_page(program, &title, &groups))).transpose()?;
    let mut texts = Vec::new();
    for (group, fitted) in &groups {
        match fitted {
            Ok(fitted) => {
                texts.push(job.text(&format!("{title}, {group}"), fitted));
                job.add_remarks(&format!("{group}: "), fitted);
            }
            Err(why) => warn(format_args!("{group} is not fitted: {why}")),
        }
    }
    let all = json!({ "format": "meanwhile-fit", "version": 1, "kind": "groups", "by": by, "groups": documents });
    print(if is_json { format!("{all:#}") } else { texts.join("\n\n\n") })?;
    used.iter()
        .skip(1)
        .filter(|_| out.is_some())
        .for_each(|it| remark(format_args!("Wrote {}", it.display())));
    job.suggest_out();
    Ok(())
}

/// How each set of rows is fitted.
struct Job<'a> {
    program: &'a Program,
    matches: &'a ArgMatches,
    /// If the rows are arrivals, the rates of them all.
    rates: Option<RateFit>,
    /// If the log is censored: for each row with no end, its position and how long it had lasted.
    unfinished: Option<Vec<(usize, f64)>>,
}

impl<'a> Job<'a> {
    fn new(
        program: &'a Program,
        scenario: &Scenario,
        matches: &'a ArgMatches,
        source: &SampleColumn,
        table: &Table,
    ) -> Result<Self> {
        let (unit, mut filled) = (program.model.unit.duration(), table.clone());
        source.drop_blanks(&mut filled)?;
        let unfinished = CENSORED_AT.get(matches).map(|stop| source.unfinished(table, &stop, unit));
        let mut job = Self { program, matches, rates: None, unfinished: unfinished.transpose()? };
        if KIND.get(matches).unwrap_or_else(|| source.has_moments(&filled)) {
            let [period, cycle] = [scenario.measures.period, scenario.measures.cycle]
                .map(|it| it.map(|length| unit.mul_f64(length.exact)));
            let mut fit = RateFit::read(&filled, source.name(), unit, scenario.settings.start)?;
            if WATCHED.is_given(matches) {
                fit = fit.watched(WATCHED.all(matches))?;
            }
            job.rates = Some(fit.with(period, cycle)?);
        } else if OUT.is_given(matches) || WATCHED.is_given(matches) {
            let [flag, kind] = [if OUT.is_given(matches) { "out" } else { "watched" }, "as"]
                .map(|it| program.flag(it));
            return Err(Error::input(format!(
                "{flag} is for a table of rates, and {} was read as durations. Drop it, or add {kind} arrivals",
                title(source)
            )));
        }
        Ok(job)
    }

    fn fit(&self, mut source: SampleColumn, rows: &Table) -> Result<Fitted> {
        let (unit, mut filled) = (self.program.model.unit.duration(), rows.clone());
        let mut blanks = source.drop_blanks(&mut filled)?;
        let left_out = |blanks: usize| {
            format!(
                "{} with no value {} left out",
                counted(blanks, "row"),
                if blanks == 1 { "is" } else { "are" }
            )
        };
        if let Some(whole) = &self.rates {
            let mut fit =
                if BY.is_given(self.matches) { whole.part(&filled)? } else { whole.clone() };
            let mend =
                format!("use {} to give the time that was watched", self.program.flag("watched"));
            fit.warnings
                .iter_mut()
                .for_each(|it| *it = it.replace("give the time that was watched", &mend));
            fit.warnings.extend((blanks > 0).then(|| left_out(blanks)));
            return Ok(Fitted::Arrivals(Box::new(fit)));
        }
        source.skips_blanks = blanks > 0;
        let values =
            Vec::from_iter(source.amounts(&filled)?.into_iter().map(|it| it.in_units(unit)));
        let positions = Vec::from_iter(rows.rows().map(|row| row.position()));
        let own =
            self.unfinished.iter().flatten().filter(|it| positions.binary_search(&it.0).is_ok());
        let unfinished = Vec::from_iter(own.map(|it| it.1));
        blanks -= unfinished.len();
        let mut fit = Fit::in_unit(&values, &unfinished, unit.as_secs_f64())?;
        fit.samples = unfinished.is_empty().then(|| source.text(None));
        source.censored_at = CENSORED_AT.get(self.matches).filter(|_| !unfinished.is_empty());
        let fitted = fit.best().map(|best| source.text(Some(best.name)));
        // A pipe cannot be read again.
        let is_file = file_and_sheet(&source.file).0.is_file();
        fit.fitted = fitted.filter(|text| is_file && text.parse::<Distribution>().is_ok());
        let mend = match (&source.end, &self.unfinished) {
            (Some(_), None) => {
                format!(
                    ". To count them, add {} last, or the time at which the log stops each day",
                    self.program.flag("censored-at")
                )
            }
            _ => String::new(),
        };
        let doubt = "If those are visits that had not ended, the longest are missing";
        fit.warnings.extend((blanks > 0).then(|| format!("{}. {doubt}{mend}", left_out(blanks))));
        Ok(Fitted::Durations(fit))
    }

    fn text(&self, title: &str, fitted: &Fitted) -> String {
        match fitted {
            Fitted::Durations(fit) => {
                format!("{title} ({}): {fit}", self.program.model.unit.symbol())
            }
            Fitted::Arrivals(fit) => format!("{title}: {fit}"),
        }
    }

    /// The text has its own warnings, but nobody may look for them in JSON.
    fn add_remarks(&self, lead: &str, fitted: &Fitted) {
        let warnings = match fitted {
            Fitted::Durations(fit) => fit.warnings(),
            Fitted::Arrivals(fit) => fit.warnings(),
        };
        for warning in warnings.iter().filter(|_| JSON.is_given(self.matches)) {
            warn(format_args!("{lead}{warning}"));
        }
    }

    fn suggest_out(&self) {
        if self.rates.is_some() && !OUT.is_given(self.matches) && !JSON.is_given(self.matches) {
            let flag = pasteable([self.program.flag("out"), "rates.csv".to_owned()]);
            remark(format_args!("\nTo write this table for a model to read, add {flag}"));
        }
    }
}

fn title(source: &SampleColumn) -> String {
    let columns = Vec::from_iter([&source.column, &source.end].into_iter().flatten().cloned());
    let conditions = source.conditions.iter().map(|(column, value)| format!("{column}={value}"));
    let parts =
        [source.file.display().to_string(), columns.join(" to ")].into_iter().chain(conditions);
    Vec::from_iter(parts.filter(|it| !it.is_empty())).join(", ")
}

fn document(fitted: &Fitted) -> Value {
    match fitted {
        Fitted::Durations(fit) => json!(fit),
        Fitted::Arrivals(fit) => json!(fit),
    }
}

/// `rates.csv` becomes `rates-walk_in.csv`. A file's text must not choose the folder.
fn path_for_group(path: &Path, value: &str) -> PathBuf {
    let is_safe = |c: char| c.is_alphanumeric() || "+-".contains(c);
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!(
        "-{}",
        String::from_iter(value.chars().take(60).map(|c| if is_safe(c) { c } else { '_' }))
    ));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}
