use crate::{json, outcome, page_data, read, specimens};
use meanwhile_tests::{assert_says, example, stdout_of};
use std::fs;

const ALL: &str = "--html a.html --timeline a.json --events a.csv";

#[test]
fn recording_changes_nothing_that_is_printed() {
    let folder = tempfile::tempdir().unwrap();
    for args in ["--warm-up 10", "--json", "--trace", "--kind deadlock"] {
        let plain = outcome(&mut specimens(folder.path(), args));
        assert_eq!(outcome(&mut specimens(folder.path(), &format!("{args} {ALL}"))), plain);
    }
    let metrics =
        &json(&stdout_of(&mut specimens(folder.path(), "--json --html a.html")))["metrics"];
    assert!(metrics["teller stay.p50"].is_f64() && metrics.get("teller.wait.p50").is_none());
    assert!(metrics["served"].is_u64() && metrics["teller.wait.count"].is_u64());

    let recorded = stdout_of(example("dining").current_dir(&folder).args(ALL.split(' ')));
    assert_eq!(recorded, stdout_of(&mut example("dining")));
}

#[test]
fn files_are_whole_when_the_run_fails() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    assert_eq!(outcome(&mut specimens(folder, &format!("--kind panic {ALL}"))).0, 1);
    let trace = json(&read(folder, "a.json"));
    let last = trace["traceEvents"].as_array().unwrap().last().unwrap();
    assert_eq!(last["ts"], 20 * 60_000_000);
    assert_says(&last["args"]["message"], &["the roof fell in"]);
    assert!(read(folder, "a.csv").lines().last().unwrap().starts_with("20,timer,"));
    let page = read(folder, "a.html");
    assert_says(&page, &["The run failed", "the roof fell in", "</html>"]);
    assert_eq!(page_data(&page)["timeline"]["excerpts"][0]["to"], 20.0);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 3);
}

#[test]
fn a_file_that_cannot_be_written_stops_an_endless_run_before_it_starts() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("good"), "kept").unwrap();
    let cases = [
        ("--html good --events no/a.csv", 1, "cannot write no/a.csv: its folder does not exist"),
        ("--timeline .", 1, "cannot write ."),
        ("--html good --events ./good", 2, "named twice"),
        ("--input good --events good", 2, "named twice"),
        ("experiment --html no/a.html", 1, "cannot write no/a.html"),
        ("experiment --out good --html good", 2, "named twice"),
    ];
    for (args, code, message) in cases {
        let (actual, _, err) = outcome(&mut specimens(folder, &format!("{args} --until end")));
        assert_eq!(actual, code, "{args}");
        assert_says(err, &[message]);
        assert_eq!((&*read(folder, "good"), fs::read_dir(folder).unwrap().count()), ("kept", 1));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_the_report_is_still_printed() {
    let (code, out, err) = outcome(&mut specimens(&std::env::temp_dir(), "--events /dev/full"));
    assert_eq!(code, 1);
    assert_says(out, &["utilisation"]);
    assert_says(err, &["cannot write /dev/full"]);
}

#[test]
fn a_model_that_ends_within_its_warm_up_gets_a_warning() {
    let run = |args| outcome(&mut specimens(&std::env::temp_dir(), args));
    let (code, out, err) = run("--kind tour --warm-up 50 --json");
    assert_eq!(code, 0);
    assert_says(err, &["warning", "before its warm-up ended at 50"]);
    assert_says(&json(&out)["warnings"], &["nothing was measured"]);
    assert_eq!(run("--kind tour --warm-up 4").2, "");
}
