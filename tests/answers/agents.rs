//! The table of agents, and what the log of events can give back.

use crate::{Folder, rows};
use meanwhile_tests::{assert_close, stdout_of};
use std::collections::HashSet;
use std::process::Command;

#[test]
fn version_1_has_each_agents_times_fate_and_notes() {
    let folder = Folder::new();
    let mut tour = Command::new(env!("CARGO_BIN_EXE_specimens"));
    stdout_of(tour.current_dir(&folder.0).args([
        "--kind=fates",
        "--name=desk",
        "--until=9",
        "--agents=a",
    ]));
    let stored = include_str!("../fixtures/agents-v1.csv");
    assert!(folder.read("a").lines().eq(stored.lines()), "{}", folder.read("a"));
}

#[test]
fn a_studys_rows_give_its_pooled_figures_in_one_order_on_any_threads() {
    let (folder, study) = (Folder::new(), "centre experiment --vary exam=2,3 --replications 5");
    let json = folder.json(&format!("{study} --threads 1 --agents one"));
    folder.out(&format!("{study} --threads 4 --agents four"));
    assert_eq!(folder.read("one"), folder.read("four"));
    let mut patients = rows(&folder.read("one"));
    patients.retain(|row| row["scenario"] == "exam=3" && row["name"].ends_with("patient"));
    let mean = |column: &str| {
        let values = Vec::from_iter(patients.iter().filter_map(|row| row[column].parse().ok()));
        values.iter().sum::<f64>() / values.len() as f64
    };
    let pooled = |name: &str| json["scenarios"][1]["pooled"][name]["value"].as_f64();
    assert_close(pooled("stay.mean"), mean("end") - mean("start"));
    assert_close(pooled("exam.wait.mean"), mean("exam.wait"));
}

#[test]
fn the_log_gives_back_utilisation_and_no_unit_is_held_twice() {
    let folder = Folder::new();
    let json = folder.json("queue --until 500 --warm-up 0 --events e");
    let (mut capacity, mut held, mut busy, mut last) = (0.0, HashSet::new(), 0.0, 0.0);
    for row in rows(&folder.read("e")).iter().filter(|row| row["resource"] == "servers") {
        let time: f64 = row["time"].parse().unwrap();
        (busy, last) = (busy + held.len() as f64 * (time - last), time);
        match &*row["what"] {
            "capacity" => capacity = row["amount"].parse().unwrap(),
            "acquire" => {
                assert!(["1", "2", "3"].contains(&&*row["unit"]) && row["priority"] == "0");
                assert!(held.insert(row["unit"].clone()));
            }
            "release" => assert!(held.remove(&row["unit"])),
            _ => {}
        }
    }
    busy += held.len() as f64 * (500.0 - last);
    assert_close(json["metrics"]["servers.utilisation"].as_f64(), busy / (500.0 * capacity));
}
