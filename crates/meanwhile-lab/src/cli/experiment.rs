//! `experiment`: replications of scenarios, with confidence intervals.

use super::once::AGENTS;
use super::study_output::{self, StudyOutput};
use super::terminal::{Diversion, Progress, hush_panics, print, report_error, take_interrupt};
use super::terminal::{remark, warn};
use super::verb::Verb;
use super::watch::EndlessHint;
use crate::base::{Error, ErrorKind, List, Result};
use crate::data::{Format, parse_amount};
use crate::model::{Flag, Scenario, parsed, whole};
use crate::record::{AgentTable, OutputFile};
use crate::study::experiment::{
    Experiment, Precision, RunsDone, Sweep, is_worker_thread, parse_sweep,
};
use crate::study::results::Shard;
use crate::study::slurm::{Request, Submission, parse_sbatch_option, submit};
use clap::ArgMatches;
use std::num::NonZeroU64;

/// The results file of a study on Slurm that names none.
const SLURM_OUT: &str = "results.jsonl";

pub(super) const VERB: Verb = Verb {
    name: "experiment",
    about: "Run replications of one or more scenarios, and give means with confidence intervals",
    flags: &[
        (
            "Study",
            &[&REPLICATIONS, &PRECISION, &CAP, &CONFIDENCE, &VARY, &TABLE, &FORMAT, &THREADS, &OUT],
        ),
        ("Cluster", &[&SHARD, &REUSE, &SLURM, &SBATCH]),
        study_output::FLAGS,
        ("Output", &[&AGENTS]),
    ],
    run,
};

const REPLICATIONS: Flag<u64> = Flag::new(
    "replications",
    "N",
    whole,
    "How many times to run each scenario; with a precision, the least number [default: 10]",
);
const PRECISION: Flag<String> = Flag::new(
    "precision",
    "METRIC=WIDTH",
    parsed,
    "Go on until a metric's half-width is this small in every scenario: wait.mean=0.1, wait.mean=30s, or \
     wait.mean=2% of its mean. May be repeated",
)
.repeated();
const CAP: Flag<u64> =
    Flag::new("max-replications", "N", whole, "Where to give up on the precision [default: 1000]");
pub(super) const CONFIDENCE: Flag<f64> =
    Flag::new("confidence", "LEVEL", parse_confidence, "The level of the intervals").or("95%");
pub(super) const VARY: Flag<Sweep> = Flag::new(
    "vary",
    "NAME=VALUES",
    parse_sweep,
    "Try each value of a parameter: servers=2,3,4, servers=2..4 or rate=1..2:0.25. Repeat it for every combination of several",
)
.repeated();
pub(super) const TABLE: Flag = Flag::file(
    "scenarios",
    "A CSV file with a column for each parameter that changes and a row for each scenario",
);
pub(super) const FORMAT: Flag<Format> = Flag::new(
    "scenarios-format",
    "WORDS",
    parsed,
    "What that file leaves open: decimal-comma, decimal-point, an encoding such as windows-1252",
)
.with(|arg| arg.requires("lab.scenarios"));
pub(super) const THREADS: Flag<usize> =
    Flag::new("threads", "N", whole, "How many runs to make at once [default: one for each core]");
pub(super) const OUT: Flag =
    Flag::file("out", "Record each run in this file as it ends, and go on from what it has");
const SHARD: Flag<Shard> = Flag::new(
    "shard",
    "I/N",
    parsed,
    "Make only the Ith of N parts of the study, counting from 1, for `merge` to put together",
);
const REUSE: Flag =
    Flag::file("reuse", "Take the runs that this results file has from it, and leave it as it is");
const SLURM: Flag<NonZeroU64> = Flag::new(
    "slurm",
    "TASKS",
    |text| text.parse().map_err(|_| "give a whole number, one or more".to_owned()),
    "Submit the study to Slurm as an array of at most this many tasks, and a job that merges them \
     [default: 100]",
)
.with(|arg| {
    arg.num_args(0..=1).default_missing_value("100").conflicts_with_all(["lab.shard", "lab.reuse"])
});
const SBATCH: Flag<String> = Flag::new(
    "sbatch",
    "OPTION",
    |text| parse_sbatch_option(text).map_err(|why| why.to_string()),
    "An option for sbatch, as in --sbatch=--time=30. May be repeated",
)
.repeated()
.with(|arg| arg.requires("lab.slurm").allow_hyphen_values(true));

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (slurm, output) = (SLURM.get(matches), StudyOutput::read(matches));
    let experiment = Experiment {
        base: scenario.clone(),
        sweeps: VARY.all(matches),
        table: TABLE.path(matches),
        table_format: FORMAT.get(matches).unwrap_or_default(),
        replications: REPLICATIONS.get(matches),
        precision: PRECISION
            .all(matches)
            .iter()
            .map(|it| parse_precision(it, scenario))
            .collect::<Result<_>>()?,
        max_replications: CAP.get(matches),
        confidence: CONFIDENCE.value(matches),
        threads: THREADS.get(matches),
        out: OUT.path(matches).or_else(|| slurm.map(|_| SLURM_OUT.into())),
        reuse: REUSE.path(matches),
        shard: SHARD.get(matches),
        keeps_values: output.has_page(),
        expected: (
            output
                .metrics
                .iter()
                .chain(scenario.measures.expected.iter().map(|it| &it.pattern))
                .cloned()
                .list(),
            |it| warn(it),
        ),
    };
    let others = [&experiment.out, &experiment.reuse, &experiment.table];
    let page = output.open_page(scenario, others.into_iter().flatten())?;
    let agents = AGENTS.path(matches).map(|path| {
        if slurm.is_some() {
            let [agents, shard] = ["agents", "shard"].map(|name| experiment.flag(name));
            return Err(Error::input(format!(
                "{agents} is not for Slurm. Give it to each {shard} yourself, or run the study here"
            )));
        }
        AgentTable::new(OutputFile::create(
            &path,
            scenario,
            others.into_iter().chain([&output.html]).flatten(),
        )?)
    });
    let (agents, mut hint) = (agents.transpose()?, EndlessHint::new(scenario));
    // The summary reports each panic, with the command that shows it in full.
    hush_panics(is_worker_thread);

    let mut is_interrupted = false;
    let (muted, mut progress) = (Diversion::to_nowhere()?, Progress::new());
    let watch = &mut |RunsDone { done, total }| {
        progress.show(Some(done as f64 / total as f64), || format!("{done} of {total} runs"));
        if done == 0 {
            hint.give_if_due(Some(&mut progress));
        }
        // A second interrupt means that a run will not stop, and all that has ended is recorded.
        if take_interrupt() && std::mem::replace(&mut is_interrupted, true) {
            std::process::exit(130);
        }
        !is_interrupted
    };
    let outcome = match slurm.zip(experiment.out.as_deref()) {
        Some((tasks, out)) => {
            let output_flags = output.flags();
            let request =
                Request { tasks: tasks.get(), options: SBATCH.all(matches), output_flags };
            submit(&experiment, out, &request, watch)?
        }
        None => Submission::Done(Box::new(experiment.run_watched(watch)?)),
    };
    let listed = match (&outcome, agents) {
        (Submission::Done(study), Some(table)) if study.missing_runs() == 0 => {
            experiment.list_agents(study, table, watch)
        }
        _ => Ok(()),
    };
    drop((muted, progress));
    let mut study = match outcome {
        Submission::Submitted(receipt) => {
            receipt.remarks().for_each(remark);
            return print(receipt);
        }
        Submission::Done(study) => *study,
    };
    let expected = study.check_measures(scenario);
    let shown = output.show(&mut study, page).and(expected).and(listed);
    if !is_interrupted || study.missing_runs() == 0 {
        return study.check_complete().and(shown);
    }
    study.failures_text().into_iter().for_each(report_error);
    let next = match &experiment.out {
        Some(out) => format!("The same command goes on from {}", out.display()),
        None => format!("With {} FILE, a study can go on later", experiment.flag("out")),
    };
    let message = format!("interrupted; the figures are from the runs that had ended. {next}");
    Err(Error::new(ErrorKind::Interrupted, message))
}

fn parse_precision(text: &str, scenario: &Scenario) -> Result<(String, Precision)> {
    let goal = text.rsplit_once('=').and_then(|(metric, width)| {
        let precision = match width.trim().strip_suffix('%') {
            Some(percent) => Precision::Relative(from_percent(percent)?),
            None => Precision::Absolute(
                width
                    .trim()
                    .parse()
                    .ok()
                    .or_else(|| parse_amount(width, scenario.program.unit).ok())?,
            ),
        };
        Some((metric.trim().to_owned(), precision))
    });
    goal.ok_or_else(|| {
        Error::input(format!(
            "{} {text}: write a metric and a half-width, like wait.mean=0.1 or wait.mean=2%",
            scenario.program.flag("precision")
        ))
    })
}

/// Takes 95%, 95 or 0.95.
fn parse_confidence(text: &str) -> Result<f64, String> {
    let share = text.parse().ok().filter(|share| *share < 1.0);
    share.or_else(|| from_percent(text.trim_end_matches('%'))).ok_or("write it like 95%".into())
}

/// Dividing by 100 would not always give the float that the share itself is read as.
fn from_percent(number: &str) -> Option<f64> {
    format!("{}e-2", number.trim()).parse().ok()
}
