//! Recordings of runs, pages, and `check`. What needs a browser is in `tests/browser`.

mod bottleneck;
mod check;
mod files;
mod pages;
mod streams;

use serde_json::Value;
use std::path::Path;
use std::process::{Command, Output};

/// The specimens' program, working in `folder`.
fn specimens(folder: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_specimens"));
    command.current_dir(folder).args(args.split_whitespace());
    command
}

/// Its exit code, standard output and standard error.
fn outcome(command: &mut Command) -> (i32, String, String) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    (status.code().unwrap(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// The data behind a page's timeline.
fn page_data(page: &str) -> Value {
    let (_, rest) = page.split_once("id=\"timeline-data\">").unwrap();
    json(rest.split_once("</script>").unwrap().0)
}
