//! `experiment`: replications of scenarios, with confidence intervals.

use super::study_output::StudyOutputArgs;
use super::terminal::remark;
use super::terminal::{Diversion, Progress, hush_panics, print, report_error, take_interrupt};
use super::verb::{Verb, args_of};
use crate::base::{Error, ErrorKind, Result};
use crate::data::Format;
use crate::model::Scenario;
use crate::study::experiment::{
    Experiment, Headway, Precision, Sweep, is_worker_thread, parse_sweep,
};
use crate::study::results::Shard;
use crate::study::slurm::{Request, Submission, parse_sbatch_option, submit};
use clap::{ArgMatches, Args};
use std::num::NonZeroU64;
use std::path::PathBuf;

/// The results file of a study on Slurm that names none.
const SLURM_OUT: &str = "results.jsonl";

pub(super) const VERB: Verb = Verb {
    name: "experiment",
    about: "Run replications of one or more scenarios, and give means with confidence intervals",
    add_args: ExperimentArgs::augment_args,
    run,
};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Study")]
#[group(skip)]
struct ExperimentArgs {
    /// How many times to run each scenario; with a precision, the least number [default: 10]
    #[arg(id = "lab.replications", long = "replications", value_name = "N")]
    replications: Option<u64>,
    /// Go on until a metric's half-width is this small in every scenario: wait.mean=0.1, or
    /// wait.mean=2% of its mean
    #[arg(id = "lab.precision", long = "precision", value_name = "METRIC=WIDTH")]
    #[arg(value_parser = parse_precision)]
    precision: Option<(String, Precision)>,
    /// Where to give up on the precision [default: 1000]
    #[arg(id = "lab.max-replications", long = "max-replications", value_name = "N")]
    max_replications: Option<u64>,
    /// The level of the intervals
    #[arg(id = "lab.confidence", long = "confidence", value_name = "LEVEL")]
    #[arg(default_value = "95%", value_parser = parse_confidence)]
    confidence: f64,
    /// Try each value of a parameter: servers=2,3,4. Repeat it for every combination of several
    #[arg(id = "lab.vary", long = "vary", value_name = "NAME=VALUES", value_parser = parse_sweep)]
    sweeps: Vec<Sweep>,
    /// A CSV file with a column for each parameter that changes and a row for each scenario
    #[arg(id = "lab.scenarios", long = "scenarios", value_name = "FILE")]
    table: Option<PathBuf>,
    /// What that file leaves open: decimal-comma, decimal-point, an encoding such as windows-1252
    #[arg(
        id = "lab.scenarios-format",
        long = "scenarios-format",
        value_name = "WORDS",
        requires = "lab.scenarios"
    )]
    table_format: Option<Format>,
    /// How many runs to make at once [default: one for each core]
    #[arg(id = "lab.threads", long = "threads", value_name = "N")]
    threads: Option<usize>,
    /// Record each run in this file as it ends, and go on from what it has
    #[arg(id = "lab.out", long = "out", value_name = "FILE")]
    out: Option<PathBuf>,
    /// Make only the Ith of N parts of the study, counting from 1, for `merge` to put together
    #[arg(id = "lab.shard", long = "shard", value_name = "I/N", help_heading = "Cluster")]
    shard: Option<Shard>,
    /// Take the runs that this results file has from it, and leave it as it is
    #[arg(id = "lab.reuse", long = "reuse", value_name = "FILE", help_heading = "Cluster")]
    reuse: Option<PathBuf>,
    /// Submit the study to Slurm as an array of at most this many tasks, and a job that merges them
    /// [default: 100]
    #[arg(id = "lab.slurm", long = "slurm", value_name = "TASKS", help_heading = "Cluster")]
    #[arg(num_args = 0..=1, default_missing_value = "100")]
    #[arg(conflicts_with_all = ["lab.shard", "lab.reuse"])]
    slurm: Option<NonZeroU64>,
    /// An option for sbatch, as in --sbatch=--time=30. May be repeated
    #[arg(id = "lab.sbatch", long = "sbatch", value_name = "OPTION", help_heading = "Cluster")]
    #[arg(requires = "lab.slurm", allow_hyphen_values = true, value_parser = parse_sbatch_option)]
    sbatch: Vec<String>,
    #[command(flatten)]
    output: StudyOutputArgs,
}

fn run(scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let args: ExperimentArgs = args_of(matches)?;
    let experiment = Experiment {
        base: scenario.clone(),
        sweeps: args.sweeps,
        table: args.table,
        table_format: args.table_format.unwrap_or_default(),
        replications: args.replications,
        precision: args.precision,
        max_replications: args.max_replications,
        confidence: args.confidence,
        threads: args.threads,
        out: args.out.or_else(|| args.slurm.map(|_| SLURM_OUT.into())),
        reuse: args.reuse,
        shard: args.shard,
    };
    let others = [&experiment.out, &experiment.reuse, &experiment.table];
    let page = args.output.open_page(scenario, others.into_iter().flatten())?;
    // The summary reports each panic, with the command that shows it in full.
    hush_panics(is_worker_thread);

    let mut is_interrupted = false;
    let (muted, mut progress) = (Diversion::to_nowhere()?, Progress::new());
    let watch = &mut |Headway { done, total }| {
        progress.show(Some(done as f64 / total as f64), || format!("{done} of {total} runs"));
        // A second interrupt means that a run will not stop, and all that has ended is recorded.
        if take_interrupt() && std::mem::replace(&mut is_interrupted, true) {
            std::process::exit(130);
        }
        !is_interrupted
    };
    let outcome = match args.slurm.zip(experiment.out.as_deref()) {
        Some((tasks, out)) => {
            let output_flags = args.output.flags();
            let request = Request { tasks: tasks.get(), options: args.sbatch, output_flags };
            submit(&experiment, out, &request, watch)?
        }
        None => Submission::Done(Box::new(experiment.run_watched(watch)?)),
    };
    drop((muted, progress));
    let mut study = match outcome {
        Submission::Submitted(receipt) => {
            receipt.remarks().for_each(remark);
            return print(receipt);
        }
        Submission::Done(study) => *study,
    };
    let shown = args.output.show(&mut study, page);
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

fn parse_precision(text: &str) -> Result<(String, Precision), &'static str> {
    const MEND: &str = "write a metric and a half-width, like wait.mean=0.1 or wait.mean=2%";
    let (metric, width) = text.rsplit_once('=').ok_or(MEND)?;
    let precision = match width.trim().strip_suffix('%') {
        Some(percent) => from_percent(percent).map(Precision::Relative),
        None => width.trim().parse().ok().map(Precision::Absolute),
    };
    Ok((metric.trim().to_owned(), precision.ok_or(MEND)?))
}

/// Takes 95%, 95 or 0.95.
pub(super) fn parse_confidence(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| *share < 1.0);
    share.or_else(|| from_percent(text.trim_end_matches('%'))).ok_or("write it like 95%")
}

/// Dividing by 100 would not always give the float that the share itself is read as.
fn from_percent(number: &str) -> Option<f64> {
    format!("{}e-2", number.trim()).parse().ok()
}
