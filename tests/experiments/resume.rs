//! Going on from a results file, and refusing one.

use crate::{Bench, experiment};
use meanwhile_lab::{Precision, Study};
use std::process::{Child, Stdio};
use std::time::Duration;
#[cfg(unix)]
use {crate::Ended, std::process::Command};

const STUDY: &str = "experiment --vary servers=1,2 --replications 30 --threads 1 --json";

fn recorded() -> String {
    format!("{STUDY} --out r.jsonl")
}

/// A study that has recorded some runs and cannot end until the file `gate` goes.
fn stuck(bench: &Bench) -> Child {
    let mut command = bench.command(&recorded());
    command.env("SUBJECT_GATE", bench.write("gate", ""));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !bench.path("r.jsonl").exists() || bench.read("r.jsonl").lines().count() < 3 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

#[test]
fn a_file_cut_anywhere_gives_the_same_answer_and_the_same_file() {
    let bench = Bench::new();
    let plain = experiment("--until=10 --panics=0.2").vary("servers", [1, 2]).replications(4);
    let study = plain.clone().threads(1).out(bench.path("r.jsonl"));
    let expected = plain.run().unwrap();
    assert_eq!(study.run().unwrap(), expected);

    let whole = bench.read("r.jsonl");
    let ends = whole.match_indices('\n').flat_map(|(end, _)| [end - 40, end, end + 1]);
    for cut in [0, 1, 35].into_iter().chain(ends) {
        bench.write("r.jsonl", &whole[..cut]);
        assert_eq!(study.run().unwrap(), expected, "cut at {cut}");
        assert_eq!(bench.read("r.jsonl"), whole, "cut at {cut}");
    }
}

#[test]
fn precision_stops_at_the_same_place_whatever_the_file_has() {
    let bench = Bench::new();
    let plain = experiment("").precision("stay.mean", Precision::Relative(0.08));
    let expected = plain.run().unwrap();
    let count = expected.replications();
    for (name, earlier) in [("fewer", count / 2), ("more", count * 2)] {
        experiment("").replications(earlier).out(bench.path(name)).run().unwrap();
        assert_eq!(plain.clone().threads(4).out(bench.path(name)).run().unwrap(), expected);
        assert_eq!(Study::merge([bench.path(name)]).unwrap(), expected);
    }
}

#[test]
fn a_file_in_use_is_refused_and_after_a_kill_it_goes_on() {
    let bench = Bench::new();
    let mut child = stuck(&bench);
    let others = [bench.run(&recorded()), bench.run("merge r.jsonl")];
    child.kill().unwrap();
    child.wait().unwrap();
    for other in others {
        other.is(2, &["r.jsonl is in use by another process"]);
    }
    assert!(bench.read("r.jsonl").lines().count() < 61);
    assert_eq!(bench.stdout(&recorded()), bench.stdout(STUDY));
    assert_eq!(bench.read("r.jsonl").lines().count(), 61);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_in_mid_run_with_what_is_done() {
    let bench = Bench::new();
    let child = stuck(&bench);
    Ended::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).is(0, &[]);
    let ended = Ended::from(child.wait_with_output().unwrap());
    let study = crate::json(&ended.is(130, &["interrupted", "goes on from r.jsonl"]).stdout);
    assert_eq!(study["missing"], 61 - bench.read("r.jsonl").lines().count());
    assert_eq!(bench.stdout(&recorded()), bench.stdout(STUDY));
}

/// A limit on the size of files makes a write stop part of the way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let bench = Bench::new();
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"trap '' XFSZ; ulimit -f 20; exec "$@""#, "sh"]).current_dir(&bench.0);
    limited.arg(env!("CARGO_BIN_EXE_subject")).args(recorded().split(' '));
    Ended::of(&mut limited).is(1, &["cannot write r.jsonl", "the same command goes on"]);
    let kept = bench.read("r.jsonl");
    assert!(kept.lines().count() > 3 && kept.ends_with("}\n"));
    assert_eq!(bench.stdout(&recorded()), bench.stdout(STUDY));
    assert!(bench.read("r.jsonl").starts_with(&kept));
}

#[test]
fn a_file_of_anything_else_is_refused_by_name_and_left_untouched() {
    let bench = Bench::new();
    let command = "experiment --log log.csv --out r.jsonl";
    bench.write("log.csv", "1");
    bench.stdout(command);
    let torn = bench.read("r.jsonl") + "{\"scen";
    let refuses = |file: &str, args: &str, why: &str| {
        bench.write("r.jsonl", file);
        bench.refuses(&format!("{command} {args}"), &["r.jsonl", why]);
        assert_eq!(bench.read("r.jsonl"), file);
    };
    refuses(&torn, "--seed 1", "seed is 0, not 1");
    refuses(&torn, "--until 9", "until is 200.0, not 9.0");
    refuses(&torn, "--servers 2", "servers is 1, not 2");
    refuses(&torn, "--vary servers=1,2", "1 scenario, not 2");
    refuses(&torn.replacen("\"subject\"", "\"bank\"", 1), "", "model is \"bank\", not \"subject\"");
    refuses(&torn.replacen("\"version\":1", "\"version\":2", 1), "", "version 2");
    refuses(&torn.replacen("\"replication\":3,", "\"replication\":3", 1), "--threads 1", "at line");
    refuses("my thesis", "", "not a results file");
    let other_build = torn.replacen("\"build\":\"", "\"build\":\"0", 1);
    refuses(
        &other_build.replace("\"bytes\":1.0", "\"bytes\":2.0"),
        "",
        "another version of the model",
    );
    bench.write("log.csv", "2");
    refuses(&torn, "", "other contents of log.csv");
    bench.refuses("experiment --out .", &["not a plain file"]);
}
