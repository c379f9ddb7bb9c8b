//! A model's program, run once, as a shell and a terminal see it.

mod flags;
mod formats;
mod streams;
#[cfg(unix)]
mod terminal;

use meanwhile_tests::process::{Finished, feed};
use std::process::Command;

/// The test model, with these arguments.
fn specimen(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_specimen"));
    command.args(args.split_whitespace());
    command
}

fn run(args: &str) -> Finished {
    feed(&mut specimen(args), "")
}

#[track_caller]
fn json(args: &str) -> serde_json::Value {
    let run = run(&format!("{args} --json"));
    assert_eq!(run.code, Some(0), "{run:?}");
    serde_json::from_str(&run.out).unwrap()
}
