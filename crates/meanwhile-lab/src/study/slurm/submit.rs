//! Working out what a study still lacks, and submitting that.

use super::commands::{Cluster, sbatch};
use super::jobs::{Jobs, Request};
use crate::base::{Error, ErrorKind, Result, counted};
use crate::study::experiment::{Design, Experiment, Headway, Study};
use crate::study::results::{self, Runs};
use std::collections::BTreeSet;
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

pub(crate) enum Submission {
    Submitted(Receipt),
    /// Every run was there already.
    Done(Box<Study>),
}

pub(crate) struct Receipt {
    array: String,
    merge: String,
    tasks: usize,
    runs: usize,
    /// The cluster's limit on tasks, if more were asked for.
    limit: Option<u64>,
    summary: String,
}

/// The study's results file is `out`. `watch` is as in `Experiment::run_watched`.
pub(crate) fn submit(
    experiment: &Experiment,
    out: &Path,
    request: &Request,
    watch: impl FnMut(Headway) -> bool,
) -> Result<Submission> {
    if experiment.precision.is_some() {
        return Err(Error::input(format!(
            "a task cannot tell when the whole study is precise enough. Give {} instead of {}, and \
             raise it later if need be",
            experiment.flag("replications"),
            experiment.flag("precision")
        )));
    }
    let design = experiment.design()?;
    design.check_scenarios()?;
    let (jobs, header) = (Jobs::new(experiment, request, out)?, &design.header);
    let cluster = Cluster { options: &request.options };
    let (_lock, runs) = gather(&design, &jobs, &cluster, out, watch)?;

    let wanted = || header.run_ids(header.plan.replications);
    let missing = Vec::from_iter(wanted().filter(|id| runs.measured(*id).is_none()));
    if missing.is_empty() {
        return Ok(Submission::Done(Box::new(Study::new(header.clone(), &runs)?)));
    }
    let (asked, limit) = (request.tasks.min(wanted().count() as u64), cluster.array_limit());
    if limit == 0 {
        let mend = format!("Submit a job for each {} yourself", experiment.flag("shard"));
        return Err(Error::new(
            ErrorKind::System,
            format!("this cluster has no job arrays. {mend}"),
        ));
    }
    let count = asked.min(limit);
    let shards = BTreeSet::from_iter(missing.iter().map(|id| header.shard_of(*id, count).index));

    copy_program(&jobs)?;
    let _ = fs::remove_file(jobs.summary());
    let task_script = write(jobs.file("task.sh"), &jobs.task_script(count))?;
    let merge_script = write(jobs.file("merge.sh"), &jobs.merge_script())?;
    let array = sbatch(&jobs.task_options(&shards), &task_script)?;
    let merge = sbatch(&jobs.merge_options(&array), &merge_script).map_err(|error| {
        let mend = format!("When it has ended, merge it with:\n  {}", jobs.merge_command());
        Error::new(
            error.kind(),
            format!("{error}. The array is job {array}, but has no merge job. {mend}"),
        )
    })?;
    Ok(Submission::Submitted(Receipt {
        array,
        merge,
        tasks: shards.len(),
        runs: missing.len(),
        limit: (asked > limit).then_some(limit),
        summary: jobs.summary(),
    }))
}

/// Moves the runs of earlier shards into the results file, so that what is left can be cut up anew.
/// It gives all the runs, and a lock that keeps other submissions out.
fn gather(
    design: &Design,
    jobs: &Jobs<'_>,
    cluster: &Cluster<'_>,
    out: &Path,
    mut watch: impl FnMut(Headway) -> bool,
) -> Result<(File, Runs)> {
    let folder = Path::new(&jobs.folder);
    // Where there is no folder yet, none is made for a submission that would be refused.
    if !folder.exists() {
        refuse_if_queued(jobs, cluster, out)?;
        design.open(out, &mut watch)?;
    }
    fs::create_dir_all(folder).map_err(|error| Error::file("make", folder, &error))?;
    let lock = File::create(jobs.file("lock")).map_err(|e| Error::file("write in", folder, &e))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        let message = format!("another process is submitting {}. Wait for it", out.display());
        return Err(Error::input(message));
    }
    refuse_if_queued(jobs, cluster, out)?;

    let shard_files = results::files_in(folder)?;
    let shards = results::merge(&shard_files)?;
    if let Some(shards) = &shards {
        shards.header.check_against(&design.header, folder)?;
        design.check_build(&shards.header, &shards.runs, folder, &mut watch)?;
    }
    let (mut journal, mut runs) = design.open(out, watch)?;
    let shard_runs = shards.map(|shards| shards.runs).unwrap_or_default();
    results::overlap(&design.header, &runs, &shard_runs, folder)?;
    journal.absorb(&mut runs, shard_runs)?;
    for file in shard_files {
        fs::remove_file(&file).map_err(|error| Error::file("remove", &file, &error))?;
    }
    Ok((lock, runs))
}

fn refuse_if_queued(jobs: &Jobs<'_>, cluster: &Cluster<'_>, out: &Path) -> Result<()> {
    let ids = cluster.jobs_named(&jobs.name())?.join(" ");
    if ids.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "Slurm still has jobs for {}. Wait for them, or end them with: scancel {ids}",
        out.display()
    )))
}

/// By way of another name, since the program that is running may be the old copy.
fn copy_program(jobs: &Jobs<'_>) -> Result<()> {
    let (new, copy) = (jobs.file("program.new"), jobs.program());
    let copied = std::env::current_exe().and_then(|program| fs::copy(program, &new));
    copied
        .and_then(|_| fs::rename(&new, &copy))
        .map_err(|e| Error::file("write", copy.as_ref(), &e))
}

fn write(path: PathBuf, text: &str) -> Result<PathBuf> {
    fs::write(&path, text).map_err(|error| Error::file("write", &path, &error))?;
    Ok(path)
}

impl fmt::Display for Receipt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { array, merge, tasks, runs, limit, summary } = self;
        if let Some(limit) = limit {
            writeln!(f, "This cluster allows {limit} tasks in an array, so each makes more runs.")?;
        }
        let (runs, tasks) = (counted(runs, "run"), counted(tasks, "task"));
        writeln!(f, "Submitted {runs} in {tasks} as job array {array}.")?;
        writeln!(f, "Job {merge} then merges them, and writes {summary}")?;
        write!(f, "If a task is lost, the same command submits only what is missing.")
    }
}
