//! `optimise`: its choices where the answer is known, its guards, its files and its refusals.

mod choices;
mod files;
mod guards;
#[allow(dead_code, reason = "the benchmark uses the rest")]
#[path = "../models/optima.rs"]
mod optima;

use meanwhile_tests::stdout_of;
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// Erlang's C formula gives mean waits of 0.89, 0.17 and 0.04 with three, four and five clerks.
const FOUR_WILL_DO: &str = "--vary=clerks=3..6 --minimise=clerks --subject-to=desk.wait.mean<=0.4";

fn counter(folder: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_counter"));
    command.current_dir(folder).args(args.split(' '));
    command
}

/// What `optimise --json` prints, less the command.
#[track_caller]
fn decide(folder: &Path, args: &str) -> Value {
    let said = stdout_of(&mut counter(folder, &format!("optimise --json {args}")));
    let mut decision: Value = serde_json::from_str(&said).unwrap();
    decision["command"].take();
    decision
}

#[track_caller]
fn refusal(folder: &Path, args: &str) -> String {
    let output = counter(folder, args).output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}
