//! `optimise`: the best design, and how sure that is.

use super::experiment::{CONFIDENCE, FORMAT, OUT, TABLE, THREADS, VARY};
use super::study_output::{HTML, JSON};
use super::terminal::{Diversion, Progress, hush_panics, print, take_interrupt, warn};
use super::verb::Verb;
use super::watch::EndlessHint;
use crate::base::{Error, ErrorKind, Result};
use crate::data::parse_amount;
use crate::model::{Flag, Scenario, parsed, whole};
use crate::page::decision_page;
use crate::record::OutputFile;
use crate::study::experiment::{Experiment, RunsDone, is_worker_thread};
use crate::study::optimise::{Optimisation, Verdict};
use clap::ArgMatches;

pub(super) const VERB: Verb = Verb {
    name: "optimise",
    about: "Find the best design that meets the constraints, and say how sure that is",
    flags: &[
        ("Goal", &[&MINIMISE, &MAXIMISE, &SUBJECT_TO, &TOLERANCE, &CONFIDENCE]),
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
    "A sum of parameters and metrics to make least: '4*beds + wait.mean'",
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
    "How many runs every design has before any is dropped [default: 20]",
);
const REUSE: Flag = Flag::file(
    "reuse",
    "Take runs from an experiment's results file, or from the folder of its shards",
);

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let flag = |name| scenario.program.flag(name);
    let mut optimisation = match (MINIMISE.get(matches), MAXIMISE.get(matches)) {
        (Some(objective), _) => Optimisation::minimise(scenario.clone(), objective),
        (_, Some(objective)) => Optimisation::maximise(scenario.clone(), objective),
        _ => {
            return Err(Error::input(format!(
                "say what is best, with {} or {}",
                flag("minimise"),
                flag("maximise")
            )));
        }
    };
    let tolerance =
        TOLERANCE.get(matches).map(|text| parse_amount(&text, scenario.program.unit)).transpose();
    optimisation.tolerance = tolerance.map_err(|why| {
        Error::input(format!("{}: {why}. Give an amount of the objective", flag("tolerance")))
    })?;
    (optimisation.constraints, optimisation.budget) =
        (SUBJECT_TO.all(matches), BUDGET.get(matches));
    optimisation.experiment = Experiment {
        sweeps: VARY.all(matches),
        table: TABLE.path(matches),
        table_format: FORMAT.get(matches).unwrap_or_default(),
        replications: FIRST_STAGE.get(matches),
        confidence: CONFIDENCE.value(matches),
        threads: THREADS.get(matches),
        out: OUT.path(matches),
        reuse: REUSE.path(matches),
        ..optimisation.experiment
    };
    let Experiment { out, reuse, table, .. } = &optimisation.experiment;
    let page = HTML
        .path(matches)
        .map(|path| OutputFile::create(&path, scenario, [out, reuse, table].into_iter().flatten()))
        .transpose()?;
    hush_panics(is_worker_thread);

    let decision = {
        let (_muted, mut progress) = (Diversion::to_nowhere()?, Progress::new());
        let (mut hint, mut is_interrupted) = (EndlessHint::new(scenario), false);
        optimisation.run_watched(&mut |RunsDone { done, total }| {
            progress.show(None, || format!("{done} runs, and {} more in this round", total - done));
            if done == 0 {
                hint.give_if_due(Some(&mut progress));
            }
            // A second interrupt means that a run will not stop, and all that has ended is recorded.
            if take_interrupt() && std::mem::replace(&mut is_interrupted, true) {
                std::process::exit(130);
            }
            !is_interrupted
        })?
    };
    let written = page.map_or(Ok(()), |file| file.write_whole(&decision_page(&decision)));
    let is_json = JSON.is_given(matches);
    print(if is_json { decision.to_json() } else { decision.to_string() })?;
    decision.warnings().iter().filter(|_| is_json).for_each(warn);
    if decision.verdict() != Verdict::Interrupted {
        return written;
    }
    let next = out.as_ref().map_or_else(
        || format!("With {} FILE, it can go on later", flag("out")),
        |it| format!("The same command goes on from {}", it.display()),
    );
    Err(Error::new(ErrorKind::Interrupted, format!("interrupted. {next}")))
}
