//! The console, through pipes and through a terminal.

mod commands;
mod going_back;
mod papers;
#[cfg(unix)]
mod terminal;

use meanwhile_tests::process::{Finished, feed};
use std::process::Command;

/// The test model's console, with these arguments.
fn console(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_specimen"));
    command.arg("console").args(args.split_whitespace());
    command
}

/// Runs a script whose lines are parted by semicolons.
fn script(args: &str, lines: &str) -> Finished {
    feed(&mut console(args), lines.replace(';', "\n"))
}

/// What a script prints. It must succeed.
#[track_caller]
fn output(args: &str, lines: &str) -> String {
    let run = script(args, lines);
    assert_eq!(run.code, Some(0), "{lines}: {}", run.err);
    run.out
}
