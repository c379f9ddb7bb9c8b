//! Replications that fail.

use crate::{Bench, experiment, json};
use meanwhile::prelude::*;
use meanwhile_lab::{Experiment, Model, clap};
use meanwhile_tests::assert_says;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(clap::Args)]
struct NoParameters {}

#[test]
fn the_others_go_on_and_the_summary_and_exit_code_say_so() {
    let bench = Bench::new();
    let ended = bench.run("experiment --panics 0.3 --seed 4 --replications 100 --json");
    ended.is(1, &["runs that failed", "panicked: sabotage", "replay it with:"]);
    assert!(ended.stderr.lines().count() < 20 && !ended.stderr.contains("RUST_BACKTRACE"));

    let study = json(&ended.stdout);
    let failures = study["failures"].as_array().unwrap();
    assert!((15..45).contains(&failures.len()) && study["complete"] == false);
    assert_eq!(study["scenarios"][0]["metrics"]["stay.mean"]["n"], 100 - failures.len());

    let command = failures[3]["command"].as_str().unwrap();
    let args = &command[command.find(" --").unwrap()..];
    assert_eq!(
        args,
        format!(" --panics=0.3 --seed=4 --replication={}", failures[3]["replication"])
    );
    bench.run(args).is(1, &["sabotage"]);
}

#[test]
fn differences_pair_only_replications_that_both_scenarios_have() {
    let study = experiment("").vary("panics", [0.5, 0.0]).replications(20).run().unwrap();
    let difference = study.scenarios()[1].difference("stay.mean").unwrap();
    assert!(!study.failures().is_empty());
    assert_eq!((difference.mean, difference.n), (0.0, 20 - study.failures().len() as u64));
}

#[test]
fn a_study_in_which_all_fail_still_has_its_summary() {
    let ended =
        Bench::new().run("experiment --panics 1 --precision stay.mean=1 --max-replications 12");
    assert_says(&ended.is(1, &["12 runs that failed"]).stdout, &["Nothing was measured"]);
}

#[test]
fn a_deadlock_is_a_failure() {
    let model = Model::new("knot", |_: &NoParameters| {
        let [a, b] = ["a", "b"].map(|name| Resource::new(name, 1));
        for (first, second) in [(a.clone(), b.clone()), (b, a)] {
            spawn("taker", async move {
                let _first = first.acquire().await;
                pause(1).await;
                let _second = second.acquire().await;
            });
        }
    });
    let study = Experiment::new(model.scenario(["--until=5"]).unwrap()).run().unwrap();
    assert_eq!(study.failures().len(), 10);
    assert_says(&study.failures()[0].error, &["deadlock"]);
}

#[test]
fn a_recorded_failure_is_tried_again() {
    static IS_BROKEN: AtomicBool = AtomicBool::new(true);
    let model = Model::new("flaky", |_: &NoParameters| {
        let draw = stream("draw").uniform(0.0..1.0);
        tally("draw").record(draw);
        spawn("fault", async move { assert!(draw < 0.7 || !IS_BROKEN.load(Ordering::SeqCst)) });
    });
    let bench = Bench::new();
    let plain = Experiment::new(model.scenario(["--until=5"]).unwrap());
    let plain = plain.precision("draw.mean", meanwhile_lab::Precision::Absolute(0.1));
    let recorded = plain.clone().threads(1).out(bench.path("r.jsonl"));
    let broken = recorded.run().unwrap();
    assert!(!broken.is_complete());
    assert_eq!(recorded.run().unwrap(), broken);

    IS_BROKEN.store(false, Ordering::SeqCst);
    assert_eq!(recorded.run().unwrap(), plain.run().unwrap());
}
