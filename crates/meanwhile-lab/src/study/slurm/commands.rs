//! Slurm's own programs. None is started through a shell.

use crate::base::{Error, ErrorKind, Result};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

/// Slurm's default `MaxArraySize`.
const USUAL_ARRAY_LIMIT: u64 = 1_001;

/// The start of an option that only limits how many tasks run at once, as in `--array=%4`.
pub(super) const THROTTLE: &str = "--array=%";

/// Options that would break the jobs, or hide them from the next submission.
const RESERVED: [&str; 6] = ["array", "chdir", "job-name", "quiet", "test-only", "wrap"];

/// Checks one of the user's options for `sbatch`.
pub(crate) fn parse_sbatch_option(option: &str) -> Result<String, String> {
    let name = option.strip_prefix("--").and_then(|rest| rest.split('=').next());
    let is_name = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let is_throttle = option.strip_prefix(THROTTLE).is_some_and(|n| n.parse::<u32>().is_ok());
    match name.filter(is_name) {
        None => Err("give one option at a time, in its long form, like --partition=short".into()),
        Some("array") if is_throttle => Ok(option.to_owned()),
        Some("array") => {
            Err(format!("the study picks the tasks. To run 4 at a time, use {THROTTLE}4"))
        }
        Some(name) if RESERVED.contains(&name) => {
            Err(format!("the study's jobs cannot take --{name}. Leave it out"))
        }
        Some(_) => Ok(option.to_owned()),
    }
}

/// Asks about the cluster that the user's options choose.
pub(super) struct Cluster<'a> {
    pub(super) options: &'a [String],
}

impl Cluster<'_> {
    /// The ids of the jobs of this name that have not ended.
    pub(super) fn jobs_named(&self, name: &str) -> Result<Vec<String>> {
        let mut squeue = self.command("squeue");
        squeue.args(["--noheader", "--all", "--format=%F", &format!("--name={name}")]);
        // A user's standing filters would hide jobs.
        for (variable, _) in std::env::vars_os() {
            if variable.as_encoded_bytes().starts_with(b"SQUEUE_") {
                squeue.env_remove(variable);
            }
        }
        let mut ids = Vec::from_iter(output_of(&mut squeue)?.lines().filter_map(job_id));
        ids.sort();
        ids.dedup();
        Ok(ids)
    }

    /// The most tasks in an array that is numbered from zero.
    pub(super) fn array_limit(&self) -> u64 {
        let config = output_of(self.command("scontrol").args(["show", "config"]));
        config.ok().as_deref().and_then(array_limit).unwrap_or(USUAL_ARRAY_LIMIT)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.options.iter().filter(|option| option.starts_with("--clusters=")));
        command
    }
}

/// Submits a script, and gives the job's id. Of two options of one name, the later counts.
pub(super) fn sbatch(options: &[String], script: &Path) -> Result<String> {
    let output = output_of(Command::new("sbatch").args(options).arg("--parsable").arg(script))?;
    output.lines().rev().find_map(job_id).ok_or_else(|| {
        let message = format!("sbatch gave no job id, but {output:?}. See what squeue shows");
        Error::new(ErrorKind::System, message)
    })
}

/// A line such as `123` or `123;cluster`.
fn job_id(line: &str) -> Option<String> {
    line.trim().split(';').next()?.parse::<u64>().ok().map(|id| id.to_string())
}

fn array_limit(config: &str) -> Option<u64> {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after).min()
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output();
    let program = command.get_program().display();
    let message = match output {
        Ok(output) if output.status.success() => {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        Ok(output) => format!(
            "{program} failed ({}): {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim()
        ),
        Err(error) if error.kind() == io::ErrorKind::NotFound => format!(
            "there is no {program} on the PATH. Submit from a login node of a Slurm cluster"
        ),
        Err(error) => format!("cannot start {program}: {error}"),
    };
    Err(Error::new(ErrorKind::System, message))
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

    #[test]
    fn only_single_long_options_pass() {
        for option in ["--time=1:00", "--exclusive", "--comment=a b; c", "--array=%4"] {
            assert_eq!(parse_sbatch_option(option).as_deref(), Ok(option));
        }
        for option in ["", "--", "job.sh", "-p short", "--time 5", "--array=1-4", "--wrap=ls"] {
            assert!(parse_sbatch_option(option).is_err(), "{option}");
        }
    }
}
