//! `optimise`: the best design, and how sure that is.

use super::experiment::{CONFIDENCE, FORMAT, OUT, TABLE, THREADS, VARY, shared_settings};
use super::study_output::{DEFINE, HTML, JSON};
use super::terminal::{print, warn};
use super::verb::Verb;
use super::watch::{StudyWatcher, interrupted_late};
use crate::model::{Flag, Program, parsed, whole};
use crate::page::decision_page;
use crate::record::OutputFile;
use clap::ArgMatches;
use meanwhile_study::internal::{Result, parse_amount};
use meanwhile_study::{Error, ErrorKind, Optimisation, Scenario, Verdict};

pub(super) const VERB: Verb = Verb {
    name: "optimise",
    about: "Find the best design that meets the constraints, and say how sure that is",
    flags: &[
        ("Goal", &[&MINIMISE, &MAXIMISE, &SUBJECT_TO, &DEFINE, &TOLERANCE, &CONFIDENCE]),
        ("Designs", &[&VARY, &TABLE, &FORMAT]),
        ("Runs", &[&BUDGET, &FIRST_STAGE, &THREADS, &OUT, &REUSE]),
        ("Output", &[&JSON, &HTML]),
    ],
    run,
};

const MINIMISE: Flag<String> = Flag::new(
    "minimise",
    "EXPRESSION",
    parsed,
    "An expression of parameters and metrics to make least: '4*beds + wait.mean'",
)
.with(|arg| arg.alias("minimize").allow_hyphen_values(true));
const MAXIMISE: Flag<String> = Flag::new("maximise", "EXPRESSION", parsed, "One to make greatest")
    .with(|arg| arg.alias("maximize").allow_hyphen_values(true).conflicts_with("lab.minimise"));
const SUBJECT_TO: Flag<String> = Flag::new(
    "subject-to",
    "CONSTRAINT",
    parsed,
    "Such as 'a + b = 9', 'stay.within >= 85%' or, with a tolerance, 'wait.mean <= 10 +- 0.5'. May be repeated",
)
.repeated()
.with(|arg| arg.allow_hyphen_values(true));
const TOLERANCE: Flag<String> = Flag::new(
    "tolerance",
    "D",
    parsed,
    "The amount of the objective that does not matter [default: about a hundredth of the best]",
);
const BUDGET: Flag<u64> = Flag::new("budget", "N", whole, "The most runs to use [default: 500000]");
const FIRST_STAGE: Flag<u64> = Flag::new(
    "replications",
    "N",
    whole,
    "How many runs every design has before any is dropped [default: 20 to 300, as the budget allows]",
);
const REUSE: Flag = Flag::file(
    "reuse",
    "Take runs from an experiment's results file, or from the folder of its shards",
);

fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (flag, experiment) = (|name| program.flag(name), shared_settings(scenario, matches));
    let mut optimisation = match (MINIMISE.get(matches), MAXIMISE.get(matches)) {
        (Some(objective), _) => experiment.minimise(objective),
        (_, Some(objective)) => experiment.maximise(objective),
        _ => {
            return Err(Error::input(format!(
                "say what is best, with {} or {}",
                flag("minimise"),
                flag("maximise")
            )));
        }
    };
    let tolerance =
        TOLERANCE.get(matches).map(|text| parse_amount(&text, scenario.model.unit)).transpose();
    let tolerance = tolerance.map_err(|why| {
        Error::input(format!("{}: {why}. Give an amount of the objective", flag("tolerance")))
    })?;
    optimisation = tolerance.into_iter().fold(optimisation, Optimisation::tolerance);
    optimisation = BUDGET.get(matches).into_iter().fold(optimisation, Optimisation::budget);
    optimisation = SUBJECT_TO.all(matches).into_iter().fold(optimisation, Optimisation::subject_to);
    let [out, reuse, table] = &[OUT, REUSE, TABLE].map(|flag| flag.path(matches));
    let page = HTML
        .path(matches)
        .map(|path| OutputFile::create(&path, scenario, [out, reuse, table].into_iter().flatten()))
        .transpose()?;

    let mut watcher = StudyWatcher::new(scenario)?;
    let decision = optimisation.run_with(|it| {
        watcher.hear(it, None, || {
            format!("{} runs, and {} more in this round", it.done, it.total - it.done)
        })
    });
    let is_interrupted = watcher.finish();
    let decision = decision?;
    let written = page.map_or(Ok(()), |file| file.write_whole(&decision_page(program, &decision)));
    let is_json = JSON.is_given(matches);
    print(if is_json { decision.to_json() } else { decision.to_string() })?;
    decision.warnings().iter().filter(|_| is_json).for_each(warn);
    if decision.verdict() != Verdict::Interrupted {
        return if is_interrupted { written.and(Err(interrupted_late())) } else { written };
    }
    let next = out.as_ref().map_or_else(
        || format!("With {} FILE, it can go on later", flag("out")),
        |it| format!("The same command goes on from {}", it.display()),
    );
    Err(Error::new(ErrorKind::Interrupted, format!("interrupted. {next}")))
}
