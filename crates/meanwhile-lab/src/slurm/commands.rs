//! Slurm's own programs. None is started through a shell.

use meanwhile_study::internal::{Result, distinct, printable, shell_line};
use meanwhile_study::{Error, ErrorKind};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::{fmt, io};

/// Slurm's default `MaxArraySize`.
const USUAL_ARRAY_LIMIT: u64 = 1_001;

/// A cluster's name or a list of them, as `--clusters` takes it. `None` is the login node's own.
pub(super) type Clusters<'a> = Option<&'a str>;

/// A job's number means something only on its own cluster.
pub(super) struct Job {
    pub(super) id: u64,
    pub(super) cluster: Option<String>,
    /// What `sbatch` had to say besides.
    pub(super) remarks: String,
}

/// The names in a list, since some of Slurm's programs take only one.
pub(super) fn each(clusters: Clusters<'_>) -> Vec<Clusters<'_>> {
    clusters.map_or(vec![None], |list| list.split(',').map(Some).collect())
}

/// The commands that would end the jobs of this name. There are none if all have ended.
pub(super) fn cancellations(name: &str, cluster: Clusters<'_>) -> Result<Vec<String>> {
    let mut squeue = command("squeue", cluster);
    squeue.args(["--all", "--format=%F", &format!("--name={name}")]);
    let listing = succeeded("squeue", &output_of(&mut squeue)?)?;
    let (mut jobs, mut cluster) = (Vec::new(), cluster);
    for line in listing.lines().map(str::trim) {
        cluster = line.strip_prefix("CLUSTER: ").or(cluster);
        jobs.extend(line.parse().map(|id| (cluster, id)));
    }
    let cancellation = |jobs: &[(Clusters<'_>, u64)]| {
        let start = match jobs[0].0 {
            Some("all") => {
                vec!["scancel".into(), "--clusters=all".into(), format!("--name={name}")]
            }
            Some(cluster) => vec!["scancel".into(), format!("--clusters={cluster}")],
            None if std::env::var_os("SLURM_CLUSTERS").is_none() => vec!["scancel".into()],
            None => ["env", "-u", "SLURM_CLUSTERS", "scancel"].map(str::to_owned).into(),
        };
        shell_line(start.into_iter().chain(jobs.iter().map(|(_, id)| id.to_string())))
    };
    Ok(distinct(jobs).chunk_by(|a, b| a.0 == b.0).map(cancellation).collect())
}

/// The most tasks in an array that is numbered from zero, on whichever cluster it lands.
pub(super) fn most_tasks(clusters: Clusters<'_>) -> u64 {
    let limit = |cluster| {
        let config = output_of(command("scontrol", cluster).args(["show", "config"])).ok()?;
        array_limit(&String::from_utf8_lossy(&config.stdout))
    };
    each(clusters).into_iter().filter_map(limit).min().unwrap_or(USUAL_ARRAY_LIMIT)
}

/// Submits a script. Of two options of one name, the later counts.
pub(super) fn sbatch(clusters: Clusters<'_>, options: &[String], script: &Path) -> Result<Job> {
    let output =
        output_of(command("sbatch", clusters).args(options).arg("--parsable").arg(script))?;
    // With `--wait`, its exit code is the job's, so only the lack of an id is a refusal.
    let job = String::from_utf8_lossy(&output.stdout).lines().rev().find_map(|line| {
        let mut parts = line.trim().split(';');
        let id = parts.next()?.parse().ok()?;
        let cluster = parts.next().filter(|name| !name.is_empty()).or(clusters);
        Some(Job { id, cluster: cluster.map(str::to_owned), remarks: remarks(&output) })
    });
    let Some(job) = job else {
        let said = succeeded("sbatch", &output)?;
        let message = format!("sbatch gave no job id, but {said:?}. See what squeue shows");
        return Err(Error::new(ErrorKind::System, message));
    };
    Ok(job)
}

/// Whether `sbatch` may have refused for the number of jobs that a user or an account can have.
pub(super) fn is_over_job_limit(error: &Error) -> bool {
    let text = error.to_string();
    text.contains("SubmitJob") || text.contains("job submit limit")
}

pub(super) fn cancel(job: &Job) -> Result<()> {
    let output = output_of(command("scancel", job.cluster.as_deref()).arg(job.id.to_string()))?;
    succeeded("scancel", &output).map(drop)
}

fn command(program: &str, clusters: Clusters<'_>) -> Command {
    // Standing settings would hide jobs, choose another cluster, or make the merge job an array.
    const OVERRULED: [&str; 5] =
        ["SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS", "SBATCH_CLUSTERS", "SBATCH_ARRAY_INX"];
    let mut command = Command::new(program);
    for (variable, _) in std::env::vars_os() {
        if OVERRULED.iter().any(|start| variable.as_encoded_bytes().starts_with(start.as_bytes())) {
            command.env_remove(variable);
        }
    }
    command.args(clusters.map(|list| format!("--clusters={list}")));
    command
}

fn array_limit(config: &str) -> Option<u64> {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after).min()
}

fn output_of(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().map_err(|error| {
        let program = command.get_program().display();
        let message = match error.kind() {
            io::ErrorKind::NotFound => format!(
                "there is no {program} on the PATH. Submit from a login node of a Slurm cluster"
            ),
            _ => format!("cannot start {program}: {error}"),
        };
        Error::new(ErrorKind::System, message)
    })
}

/// What the program printed, or its reason for failing.
fn succeeded(program: &str, output: &Output) -> Result<String> {
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let message = format!("{program} failed ({}): {}", output.status, remarks(output));
    Err(Error::new(ErrorKind::System, message))
}

fn remarks(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr)
        .trim()
        .lines()
        .map(printable)
        .collect::<Vec<_>>()
        .join("\n")
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.id)?;
        self.cluster.iter().try_for_each(|name| write!(f, " on {}", printable(name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_two_limits_counts() {
        let config = "MaxArraySize            = 1001\nMaxJobCount             = 10000\n";
        assert_eq!(array_limit(config), Some(1001));
        let tuned =
            format!("{config}SchedulerParameters     = defer,max_array_tasks=50,bf_continue");
        assert_eq!((array_limit(&tuned), array_limit("")), (Some(50), None));
    }
}
