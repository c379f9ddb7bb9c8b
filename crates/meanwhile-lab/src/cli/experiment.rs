//! `experiment`: replications of scenarios, with confidence intervals.

use super::once::AGENTS;
use super::study_output::{self, DEFINE, SPREAD, StudyOutput};
use super::terminal::{print, remark, report_error, warn};
use super::verb::Verb;
use super::watch::{StudyWatcher, interrupted_late};
use crate::model::{Flag, Program, parsed, whole};
use crate::record::{AgentLog, AgentTable, OutputFile};
use crate::slurm::{Request, Submission, parse_sbatch_option, submit};
use clap::ArgMatches;
use meanwhile_study::data::Format;
use meanwhile_study::internal::{Result, Shard, Sweep, parse_amount, parse_sweep};
use meanwhile_study::{Error, ErrorKind, Experiment, Precision, Progress, Scenario};
use std::num::NonZeroU64;
use std::path::PathBuf;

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
        ("Study", &[&INPUT_ERROR]),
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
const INPUT_ERROR: Flag = Flag::switch(
    "input-error",
    "Also give wider intervals, which take in what the data behind samples(..), fitted(..) and fitted rates \
     leave unknown [replications: 200]",
);
const CAP: Flag<u64> =
    Flag::new("max-replications", "N", whole, "Where to give up on the precision [default: 1000]");
pub(super) const CONFIDENCE: Flag<f64> =
    Flag::new("confidence", "LEVEL", parse_share, "The level of the intervals").or("95%");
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

fn run(program: &Program, scenario: &Scenario, matches: &ArgMatches) -> Result<()> {
    let (slurm, output) = (SLURM.get(matches), StudyOutput::read(matches));
    let out = OUT.path(matches).or_else(|| slurm.map(|_| SLURM_OUT.into()));
    let mut expected = output.metrics.clone();
    expected.extend(scenario.measures.expected.iter().map(|it| it.pattern.clone()));
    let mut experiment = shared_settings(scenario, matches)
        .input_error(INPUT_ERROR.is_given(matches))
        .spread(SPREAD.is_given(matches))
        .keep_values(output.has_page())
        .expect(expected, |it| warn(it));
    experiment = out.iter().fold(experiment, Experiment::out);
    experiment = CAP.get(matches).into_iter().fold(experiment, Experiment::max_replications);
    experiment =
        SHARD.get(matches).iter().fold(experiment, |all, it| all.shard(it.index, it.count));
    for text in PRECISION.all(matches) {
        let (metric, precision) = parse_precision(&text, scenario)?;
        experiment = experiment.precision(metric, precision);
    }
    let others = [&out, &REUSE.path(matches), &TABLE.path(matches)];
    let page = output.open_page((program, scenario), others.into_iter().flatten())?;
    let agents = AGENTS.path(matches).map(|path| {
        if slurm.is_some() {
            let [agents, shard] = ["agents", "shard"].map(|name| program.flag(name));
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
    let agents = agents.transpose()?;
    if slurm.is_some() && PRECISION.is_given(matches) {
        let [replications, precision] =
            ["replications", "precision"].map(|name| program.flag(name));
        return Err(Error::input(format!(
            "a task cannot tell when the whole study is precise enough. Give {replications} instead of \
             {precision}, and raise it later if need be"
        )));
    }
    if slurm.is_some() && INPUT_ERROR.is_given(matches) {
        return Err(Error::input(format!(
            "a task cannot tell how many runs {} needs. Run the study on Slurm without it, and then go on from \
             its results file with it",
            program.flag("input-error")
        )));
    }

    let mut watcher = StudyWatcher::new(scenario)?;
    let watch = &mut |it: Progress| watcher.hear_runs(it);
    let outcome = match slurm.zip(out.as_deref()) {
        Some((tasks, out)) => {
            let (options, threads, output_flags) =
                (SBATCH.all(matches), THREADS.get(matches), output.flags());
            let request = Request { scenario, tasks: tasks.get(), threads, options, output_flags };
            submit(&experiment, out, &request, watch)?
        }
        None => Submission::Done(Box::new(experiment.run_with(&mut *watch)?)),
    };
    let listed = match (&outcome, agents) {
        (Submission::Done(study), Some(mut table)) if study.missing_runs() == 0 => {
            let add = |label: &str, replication, rows| table.add(label, replication, rows);
            experiment.record_again::<AgentLog>(study, add, watch).and_then(|()| table.finish())
        }
        _ => Ok(()),
    };
    let is_interrupted = watcher.finish();
    let mut study = match outcome {
        Submission::Submitted(receipt) => {
            receipt.remarks().for_each(remark);
            return print(receipt);
        }
        Submission::Done(study) => *study,
    };
    let expected = study.check_measures(scenario);
    let shown = output.show(&mut study, page).and(expected).and(listed);
    if !is_interrupted {
        return study.check_complete().and(shown);
    } else if study.missing_runs() == 0 {
        study.check_complete().and(shown)?;
        return Err(interrupted_late());
    }
    study.failures_text().into_iter().for_each(report_error);
    let next = how_to_go_on(program, &out);
    let message = format!("interrupted; the figures are from the runs that had ended. {next}");
    Err(Error::new(ErrorKind::Interrupted, message))
}

pub(super) fn how_to_go_on(program: &Program, out: &Option<PathBuf>) -> String {
    match out {
        Some(out) => format!("The same command goes on from {}", out.display()),
        None => format!("With {} FILE, a study can go on later", program.flag("out")),
    }
}

/// A study with the settings that every command with replications has.
pub(super) fn basic_settings(scenario: &Scenario, matches: &ArgMatches) -> Experiment {
    let mut all = Experiment::new(scenario.clone()).confidence(CONFIDENCE.value(matches));
    all = REPLICATIONS.get(matches).into_iter().fold(all, Experiment::replications);
    all = DEFINE.all(matches).into_iter().fold(all, |all, (name, text)| all.define(name, text));
    all = THREADS.get(matches).into_iter().fold(all, Experiment::threads);
    OUT.path(matches).into_iter().fold(all, Experiment::out)
}

/// A study with the settings that `optimise` has too.
pub(super) fn shared_settings(scenario: &Scenario, matches: &ArgMatches) -> Experiment {
    let mut all = basic_settings(scenario, matches);
    all = VARY.all(matches).into_iter().fold(all, Experiment::sweep);
    all = TABLE.path(matches).into_iter().fold(all, Experiment::scenarios);
    all = FORMAT.get(matches).into_iter().fold(all, Experiment::scenarios_format);
    REUSE.path(matches).into_iter().fold(all, Experiment::reuse)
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
                    .or_else(|| parse_amount(width, scenario.model.unit).ok())?,
            ),
        };
        Some((metric.trim().to_owned(), precision))
    });
    goal.ok_or_else(|| {
        Error::input(format!(
            "{} {text}: write a metric and a half-width, like wait.mean=0.1 or wait.mean=2%",
            scenario.model.flag("precision")
        ))
    })
}

/// Takes 95%, 95 or 0.95.
pub(super) fn parse_share(text: &str) -> Result<f64, String> {
    let share = text.parse().ok().filter(|share| *share < 1.0);
    share.or_else(|| from_percent(text.trim_end_matches('%'))).ok_or("write it like 95%".into())
}

/// Dividing by 100 would not always give the float that the share itself is read as.
fn from_percent(number: &str) -> Option<f64> {
    format!("{}e-2", number.trim()).parse().ok()
}
