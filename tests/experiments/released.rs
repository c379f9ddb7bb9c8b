//! Results files that the first release wrote, for the model in `models/workshop.rs`.

mod second;

use crate::{Bench, json, workshop};
use meanwhile_lab::{Experiment, Precision, Study};
use meanwhile_tests::{assert_close, assert_says};
use serde_json::Value;
use std::path::Path;

const DISTRIBUTIONS: &str = "chance choose choose-weighted empirical exponential gamma log-normal \
    normal pareto poisson triangular uniform weibull";

fn stored(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/released");
    std::fs::read_to_string(folder.join(format!("{name}.jsonl"))).unwrap()
}

fn experiment(args: &str) -> Experiment {
    Experiment::new(workshop::model().scenario(args.split_whitespace()).unwrap())
}

/// The file with every run's value of each metric changed.
fn edited(file: &str, change: impl Fn(&str, f64) -> f64) -> String {
    let edit = |line| {
        let mut line = json(line);
        let metrics = line.get_mut("metrics").and_then(Value::as_object_mut);
        for (name, value) in metrics.into_iter().flatten() {
            *value = value.as_f64().map(|value| change(name, value)).into();
        }
        format!("{line}\n")
    };
    file.lines().map(edit).collect()
}

/// The warning that lists a metric, or its whole monitor.
fn warning_on<'a>(study: &'a Study, metric: &str) -> Option<&'a String> {
    let names =
        |word: &str| word == metric || metric.starts_with(word) && word.ends_with("waiting");
    study.warnings().iter().find(|warning| warning.split([' ', ',']).any(names))
}

/// Checks that each figure is the one that today's program gives, or is left out by name.
#[track_caller]
fn assert_is_sound(study: &Study, fresh: &Study) {
    assert!(study.is_complete(), "{study}");
    for (own, fresh) in study.scenarios().iter().zip(fresh.scenarios()) {
        for metric in fresh.metrics() {
            for pair in own.metric(&metric.name).unwrap().values.iter().zip(&metric.values) {
                match pair {
                    (None, Some(_)) => {
                        let warning = warning_on(study, &metric.name).expect(&metric.name);
                        assert_says(warning, &["leave out"]);
                    }
                    (own, Some(fresh)) => assert_close(*own, *fresh),
                    (own, None) => assert_eq!(*own, None),
                }
            }
        }
    }
}

#[test]
fn each_opens_whole_and_names_its_old_meanings() {
    for name in DISTRIBUTIONS.split(' ').chain(["tangled", "stopped"]) {
        let file = stored(name);
        let study = Study::merge([Bench::new().write("r.jsonl", &file)]).unwrap();
        for (row, line) in file.lines().skip(1).enumerate() {
            for (metric, value) in json(line)["metrics"].as_object().unwrap() {
                let values = &study.scenarios()[0].metric(metric).unwrap().values;
                assert_eq!(values[row], value.as_f64(), "{metric}");
            }
        }
        for metric in ["stay.p95", "bench.queue.max", "tray.items.min", "bin.level.max"] {
            assert_says(warning_on(&study, metric).unwrap(), &["as in the 2 runs from an earlier"]);
        }
        assert_eq!(["stay.max", "jobs.max"].map(|metric| warning_on(&study, metric)), [None; 2]);
    }
}

#[test]
fn a_study_goes_on_from_each_distribution_and_pools_no_corrected_figure() {
    for name in DISTRIBUTIONS.split(' ') {
        let (bench, plain) = (Bench::new(), experiment(&format!("--work {name}")).replications(4));
        let file = bench.write("r.jsonl", stored(name));
        let (study, fresh) = (plain.clone().out(&file).run().unwrap(), plain.run().unwrap());
        assert_is_sound(&study, &fresh);
        let runs_with = |metric| study.scenarios()[0].estimate(metric).unwrap().n;
        assert_eq!(["stay.mean", "bench.wait.max", "jobs.max"].map(runs_with), [4; 3]);
        assert_eq!(["stay.p50", "bench.queue.max", "bin.level.max"].map(runs_with), [2; 3]);
        assert_eq!(fresh.warnings(), [""; 0]);

        // The file remembers which runs are which.
        assert!(bench.read("r.jsonl").starts_with(&stored(name)));
        assert_eq!(Study::merge([&file]).unwrap(), study);
    }
}

#[test]
fn counts_that_joint_requests_change_are_pooled_by_name() {
    let bench = Bench::new();
    let file = bench.write("r.jsonl", stored("tangled"));
    let study = experiment("--tangled").replications(3).out(file).run().unwrap();
    assert_eq!(study.scenarios()[0].estimate("bench.arrived").unwrap().n, 3);
    let warning = warning_on(&study, "bench.wait").unwrap();
    assert_says(warning, &["joint requests", "mix in the 2 runs", "bench.arrived"]);
    // Their lack of a new count is no zero.
    let elsewhere = &study.scenarios()[0].metric("bench.served_elsewhere").unwrap().values;
    assert!(matches!(elsewhere[..], [None, None, Some(_)]), "{elsewhere:?}");
    assert_says(warning_on(&study, "crane.evicted_for_good").unwrap(), &["are new", "leave out"]);
}

#[test]
fn a_run_that_stopped_before_a_grant_was_seen_is_still_the_same_run() {
    let (bench, plain) = (Bench::new(), experiment("--benches 1 --quota 50").replications(3));
    let study = plain.clone().out(bench.write("r.jsonl", stored("stopped"))).run().unwrap();
    let waits =
        |study: &Study| study.scenarios()[0].metric("bench.wait.count").unwrap().values.clone();
    assert_eq!(waits(&study), [51.0, 51.0, 50.0].map(Some));
    assert_eq!(waits(&plain.run().unwrap()), [Some(50.0); 3]);
    assert_says(warning_on(&study, "bench.wait").unwrap(), &["never saw", "mix in the 2 runs"]);
}

#[test]
fn rounding_is_allowed_for_and_a_changed_model_is_not() {
    let go_on = |change: fn(&str, f64) -> f64| {
        let bench = Bench::new();
        let file = bench.write("r.jsonl", edited(&stored("exponential"), change));
        experiment("").replications(3).out(file).run()
    };
    let rounded = go_on(|name, value| match name {
        "bench.capacity.std_dev" => 3e-8,
        "tray.stay.max" | "bench.wait.min" => value + 1e-9,
        _ if name.ends_with(".mean") || name.ends_with(".total") => value * (1.0 + 1e-10),
        _ => value,
    });
    assert!(rounded.unwrap().is_complete());

    let changed = go_on(|name, value| value * if name == "stay.mean" { 1.0001 } else { 1.0 });
    assert_says(changed.unwrap_err(), &["another version of the model", "another stay.mean"]);
    // Nothing here is counted differently, so these are the waits of another discipline.
    let changed = go_on(|name, value| value + f64::from(name == "bench.wait.max"));
    assert_says(changed.unwrap_err(), &["another bench.wait.max"]);
}

#[test]
fn a_precision_for_a_corrected_metric_rests_on_new_runs_alone() {
    let bench = Bench::new();
    let file = bench.write("r.jsonl", stored("exponential"));
    let goal = experiment("").replications(4).precision("stay.p95", Precision::Absolute(1e3));
    let study = goal.out(file).run().unwrap();
    assert_eq!(study.is_precise(), Some(true));
    assert_eq!(study.scenarios()[0].estimate("stay.p95").unwrap().n, study.replications() - 2);
}

#[test]
fn a_run_that_is_there_in_both_meanings_counts_once_in_the_new() {
    let bench = Bench::new();
    let (old, new) = (bench.write("old", stored("exponential")), bench.path("new"));
    let fresh = experiment("").replications(2).out(&new).run().unwrap();
    for files in [[&old, &new], [&new, &old]] {
        assert_eq!(Study::merge(files).unwrap().scenarios(), fresh.scenarios());
    }
    let later = bench.read("new").replace("\"meanings\":2", "\"meanings\":3");
    let refusal = Study::merge([bench.write("new", later)]).unwrap_err();
    assert_says(refusal, &["a later release at line 2", "newer meanwhile-lab"]);
}

#[test]
fn a_half_finished_sharded_study_is_finished_as_it_was_dealt() {
    let (bench, whole) = (Bench::new(), experiment("").vary("benches", [2, 3]).replications(4));
    let shard = |index: u64| stored(&format!("shards/{index}"));
    bench.write("1.jsonl", shard(1));
    bench.write("2.jsonl", String::from_iter(shard(2).split_inclusive('\n').take(2)));
    bench.write("3.jsonl", vec![0; shard(3).len()]);
    assert!(!Study::merge([bench.0.path()]).unwrap().is_complete());

    for index in [4, 3, 2] {
        whole.clone().shard(index, 4).out(bench.path(&format!("{index}.jsonl"))).run().unwrap();
        let runs = |file: &str| {
            let runs = file.lines().map(json).filter(|line| line["metrics"].is_object());
            let mut runs =
                Vec::from_iter(runs.map(|it| format!("{} {}", it["scenario"], it["replication"])));
            runs.sort();
            runs
        };
        assert_eq!(runs(&bench.read(&format!("{index}.jsonl"))), runs(&shard(index)));
    }
    let study = Study::merge([bench.0.path()]).unwrap();
    assert_is_sound(&study, &whole.run().unwrap());
    assert_says(warning_on(&study, "stay.p99").unwrap(), &["leave out the 3 runs"]);
}
