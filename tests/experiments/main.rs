//! Studies: their statistics, their files, and their command line.

mod answers;
#[cfg(unix)]
mod clusters;
mod crashes;
mod editions;
mod failures;
mod format;
mod long_run;
mod names;
mod released;
mod resume;
mod scenarios;
mod shards;
#[cfg(unix)]
mod slurm;
#[allow(dead_code, reason = "it is also a program")]
#[path = "../models/subject.rs"]
mod subject;
mod systems;
#[allow(dead_code, reason = "it is also a program")]
#[path = "../models/workshop.rs"]
mod workshop;

use meanwhile_lab::Experiment;
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

/// A study of the test model with these arguments, as a library call.
fn experiment(args: &str) -> Experiment {
    Experiment::new(subject::model().scenario(args.split_whitespace()).unwrap())
}

/// A scratch folder in which to run the test model's program.
struct Bench(tempfile::TempDir);

/// How a program ended.
struct Ended {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Bench {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_subject"));
        command.current_dir(&self.0).args(args.split_whitespace());
        command
    }

    fn run(&self, args: &str) -> Ended {
        Ended::of(&mut self.command(args))
    }

    /// What it prints, when it must succeed.
    #[track_caller]
    fn stdout(&self, args: &str) -> String {
        meanwhile_tests::stdout_of(&mut self.command(args))
    }

    /// Checks that it ends with the code for bad input, and says these things.
    #[track_caller]
    fn refuses(&self, args: &str, parts: &[&str]) {
        self.run(args).is(2, parts);
    }
}

impl Ended {
    fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// Checks the exit code, and what standard error says.
    #[track_caller]
    fn is(&self, code: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        meanwhile_tests::assert_says(&self.stderr, parts);
        self
    }
}

impl From<std::process::Output> for Ended {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}
