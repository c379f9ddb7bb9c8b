//! Working out what a study still lacks, and submitting that.

use super::commands::{self, Clusters, Job, is_over_job_limit, sbatch};
use super::jobs::{Jobs, Request};
use super::options;
use meanwhile_study::internal::{Design, Listener, Result, counted};
use meanwhile_study::{Error, ErrorKind, Experiment, Study};
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

pub(crate) enum Submission {
    Submitted(Box<Receipt>),
    /// Every run was there already.
    Done(Box<Study>),
}

pub(crate) struct Receipt {
    array: Job,
    merge: Job,
    tasks: usize,
    runs: usize,
    /// Why there are fewer tasks than were asked for, if there are.
    limit: Option<String>,
    summary: String,
}

/// The file that names where the last submission went. It is empty for the login node's own cluster.
const WHERE: &str = "clusters";

/// The study's results file is `out`. `watch` is as in `Experiment::run_with`.
pub(crate) fn submit(
    experiment: &Experiment,
    out: &Path,
    request: &Request<'_>,
    watch: &mut Listener,
) -> Result<Submission> {
    let (design, jobs) = (experiment.checked_design()?, Jobs::new(experiment, request, out)?);
    let clusters = options::clusters(&request.options);
    let clusters = clusters.as_deref();
    let (_lock, study) = gather(&design, &jobs, clusters, out, watch)?;
    if study.is_complete() {
        return Ok(Submission::Done(Box::new(study)));
    }
    let wanted = study.replications() * study.scenarios().len() as u64;
    let (asked, limit) = (request.tasks.min(wanted), commands::most_tasks(clusters));
    if limit == 0 {
        let mend =
            format!("Submit a job for each {} yourself", request.scenario.model.flag("shard"));
        return Err(Error::new(
            ErrorKind::System,
            format!("this cluster has no job arrays. {mend}"),
        ));
    }
    copy_program(&jobs)?;
    let _ = fs::remove_file(jobs.summary());
    let mut count = asked.min(limit);
    let mut limit =
        (asked > limit).then(|| format!("This cluster allows {limit} tasks in an array"));
    loop {
        let shards = study.shards_to_run(count);
        match attempt(&jobs, clusters, count, &shards)? {
            Attempt::Accepted { array, merge } => {
                let (tasks, runs, summary) =
                    (shards.len(), study.missing_runs() + study.failures().len(), jobs.summary());
                let receipt = Receipt { array, merge, tasks, runs, limit, summary };
                return Ok(Submission::Submitted(Box::new(receipt)));
            }
            Attempt::TooMany { try_next } => count = try_next,
        }
        limit = Some("Slurm limits how many jobs you can have, counting the merge job".to_owned());
    }
}

enum Attempt {
    Accepted { array: Job, merge: Job },
    TooMany { try_next: u64 },
}

/// Submits these of `count` shards, and their merge. Slurm tells of a limit on jobs by refusing one.
fn attempt(jobs: &Jobs<'_>, clusters: Clusters<'_>, count: u64, shards: &[u64]) -> Result<Attempt> {
    let task_script = write(jobs.file("task.sh"), &jobs.task_script(count))?;
    let merge_script = write(jobs.file("merge.sh"), &jobs.merge_script())?;
    let tasks = shards.len() as u64;
    let could_shrink = |error: &Error| tasks > 1 && is_over_job_limit(error);
    let array = match sbatch(clusters, &jobs.task_options(shards), &task_script) {
        Err(error) if could_shrink(&error) => return Ok(Attempt::TooMany { try_next: tasks / 2 }),
        array => array?,
    };
    let cluster = array.cluster.as_deref();
    let noted = write(jobs.file(WHERE), cluster.unwrap_or_default());
    match noted.and_then(|_| sbatch(cluster, &jobs.merge_options(array.id), &merge_script)) {
        Ok(merge) => Ok(Attempt::Accepted { array, merge }),
        Err(error) if could_shrink(&error) && commands::cancel(&array).is_ok() => {
            Ok(Attempt::TooMany { try_next: tasks - 1 })
        }
        Err(error) => {
            let mend = format!("When it has ended, merge it with:\n  {}", jobs.merge_command());
            let message =
                format!("{error}\nThe array is job {array}, but has no merge job. {mend}");
            Err(Error::new(error.kind(), message))
        }
    }
}

/// Moves the runs of earlier shards into the results file, so that what is left can be cut up anew.
/// It gives the study so far, and a lock that keeps other submissions out.
fn gather(
    design: &Design,
    jobs: &Jobs<'_>,
    clusters: Clusters<'_>,
    out: &Path,
    watch: &mut Listener,
) -> Result<(File, Study)> {
    let folder = Path::new(&jobs.folder);
    // Where there is no folder yet, none is made for a submission that would be refused.
    if !folder.exists() {
        refuse_if_queued(jobs, clusters, out)?;
        design.check_file(out, watch)?;
    }
    fs::create_dir_all(folder).map_err(|error| Error::file("make", folder, &error))?;
    let lock = File::create(jobs.file("lock")).map_err(|e| Error::file("write in", folder, &e))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        let message = format!("another process is submitting {}. Wait for it", out.display());
        return Err(Error::input(message));
    }
    refuse_if_queued(jobs, clusters, out)?;
    Ok((lock, design.gather(folder, out, watch)?))
}

/// Looks where the last submission went, and then where this one would go.
fn refuse_if_queued(jobs: &Jobs<'_>, clusters: Clusters<'_>, out: &Path) -> Result<()> {
    let last = fs::read_to_string(jobs.file(WHERE)).ok();
    let last = last.as_deref().map(|list| Some(list.trim()).filter(|list| !list.is_empty()));
    let (last, chosen) = (last.map(commands::each).unwrap_or_default(), commands::each(clusters));
    for cluster in last.iter().chain(chosen.iter().filter(|cluster| !last.contains(cluster))) {
        let cancellations = match commands::cancellations(&jobs.name(), *cluster) {
            Err(error) if !chosen.contains(cluster) => {
                let mend = format!("If its jobs have ended, delete {}", jobs.file(WHERE).display());
                let message = format!("{error}\nThe study was last sent there. {mend}");
                return Err(Error::new(error.kind(), message));
            }
            found => found?.join("; "),
        };
        if !cancellations.is_empty() {
            return Err(Error::input(format!(
                "Slurm still has jobs for {}. Wait for them, or end them with: {cancellations}",
                out.display()
            )));
        }
    }
    Ok(())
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

impl Receipt {
    /// What `sbatch` said as it accepted the jobs, each thing once.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = &str> {
        let (first, second) = (&self.array.remarks, &self.merge.remarks);
        first.lines().chain(second.lines().filter(|line| !first.contains(line)))
    }
}

impl fmt::Display for Receipt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { array, merge, tasks, runs, limit, summary } = self;
        if let Some(limit) = limit {
            writeln!(f, "{limit}, so each task makes more runs.")?;
        }
        let (runs, tasks) = (counted(runs, "run"), counted(tasks, "task"));
        writeln!(f, "Submitted {runs} in {tasks} as job array {array}.")?;
        writeln!(f, "Job {merge} then merges them, and writes {summary}")?;
        write!(f, "If a task is lost, the same command submits only what is missing.")
    }
}
