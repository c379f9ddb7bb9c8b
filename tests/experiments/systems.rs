//! Where systems differ: shells, devices and the case of names.

use crate::{Bench, json};
use meanwhile_tests::stdout_of;
use std::process::Command;

const NOWHERE: &[&str] = if cfg!(windows) { &["NUL", "nul", r"\\.\NUL"] } else { &["/dev/null"] };

#[cfg(unix)]
fn shell(line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", line]);
    shell
}

#[cfg(windows)]
fn shell(line: &str) -> Command {
    let mut shell = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(&mut shell, format!("/s /c \"{line}\""));
    shell
}

#[test]
fn the_systems_shell_repeats_a_run_and_a_study_from_their_commands() {
    let bench = Bench::new();
    let notes = [
        "two words",
        "it's",
        "a,b;c=d",
        "<a> & b | (c) ^",
        "say \"a&b\"",
        "\"",
        "5%",
        "%PATH%",
        "$HOME `ls` *",
        r"C:\my data\",
        r#"a\"b\\"#,
        "é ł",
    ];
    for note in notes {
        for verb in ["", "experiment --vary servers=1,2 --replications 2"] {
            let mut program = bench.command(&format!("{verb} --until 5 --json"));
            let first = json(&stdout_of(program.env_remove("MSYSTEM").args(["--note", note])));
            let line = format!("{} --json", first["command"].as_str().unwrap());
            let again = json(&stdout_of(shell(&line).env_remove("MSYSTEM")));
            assert_eq!(again, first, "{line}");
        }
    }
}

#[test]
fn the_null_device_takes_any_output_but_keeps_no_results() {
    let bench = Bench::new();
    for nowhere in NOWHERE {
        let outputs = format!("--events {nowhere} --timeline {nowhere} --html {nowhere}");
        assert_eq!(bench.stdout(&outputs), bench.stdout(""));
        bench.stdout(&format!("experiment --replications 2 --html {nowhere}"));
        bench.refuses(&format!("experiment --out {nowhere}"), &["is not a plain file"]);
        bench.refuses(&format!("merge {nowhere}"), &["is not a plain file"]);
    }
    assert_eq!(std::fs::read_dir(bench.path("")).unwrap().count(), 0);
}

#[cfg(any(windows, target_os = "macos"))]
#[test]
fn names_that_differ_only_in_case_are_one_file() {
    Bench::new().refuses("--events Run.txt --timeline run.TXT", &["named twice"]);
}
