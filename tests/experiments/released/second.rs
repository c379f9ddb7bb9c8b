//! Results files that the second release wrote, against what it printed for them.

#[allow(dead_code, reason = "it is also a program")]
#[path = "../../fixtures/released/86e2232/surgery.rs"]
mod surgery;

use crate::{Bench, json};
use meanwhile_lab::{Experiment, Study};
use meanwhile_tests::assert_says;
use serde_json::Value;
use std::path::Path;

fn stored(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/released/86e2232");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn open(names: &[&str]) -> Study {
    let bench = Bench::new();
    Study::merge(names.iter().map(|name| bench.write(&name.replace('/', "-"), stored(name))))
        .unwrap()
}

fn experiment() -> Experiment {
    let scenario = surgery::model().scenario(["--period=1h", "--at-least=doctor.in_use"]).unwrap();
    Experiment::new(scenario).vary("doctors", [1, 2]).replications(2)
}

/// Every field of `old` is in `new`, with the same value but for rounding.
#[track_caller]
fn assert_has(new: &Value, old: &Value, path: &str) {
    // A share near an end has since gained some width, and a spread from few runs has lost its interval.
    let is_share = path.contains(".within") || path.contains(".at_least.");
    let is_spread = [".std_dev", ".p9"].iter().any(|it| path.contains(it));
    match (new, old) {
        (Value::Null, _) if is_spread && path.ends_with("/half_width") => {}
        (Value::Number(_), _)
            if is_share && path.ends_with("/half_width") && new.as_f64() > old.as_f64() => {}
        (Value::Object(new), Value::Object(old)) => {
            for (name, old) in old {
                let path = format!("{path}/{name}");
                assert_has(new.get(name).unwrap_or_else(|| panic!("{path} has gone")), old, &path);
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            assert_eq!(new.len(), old.len(), "the length of {path}");
            for (place, (new, old)) in new.iter().zip(old).enumerate() {
                assert_has(new, old, &format!("{path}/{place}"));
            }
        }
        (Value::Number(new), Value::Number(old)) => {
            let (new, old) = (new.as_f64().unwrap(), old.as_f64().unwrap());
            assert!((new - old).abs() <= 1e-9 * old.abs().max(1.0), "{path} was {old}, not {new}");
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

/// The command and the warnings may be worded differently, and the headlines are not in the file.
#[track_caller]
fn assert_gives(study: &Study, printed: &str) {
    let mut printed = json(&stored(printed));
    for name in ["command", "warnings", "headlines"] {
        printed.as_object_mut().unwrap().remove(name);
    }
    assert_has(&json(&study.to_json()), &printed, "");
}

#[track_caller]
fn assert_is_the_study(study: &Study) {
    assert_gives(study, "study.json");
    assert_says(study.warnings().join("\n"), &["gave up", "18.6%", "41.9%"]);
}

#[test]
fn a_study_gives_its_periods_targets_classes_and_pooled_figures() {
    assert_is_the_study(&open(&["study.jsonl"]));
}

#[test]
fn shards_merge_into_the_same_study() {
    assert!(!open(&["shards/1.jsonl"]).is_complete());
    assert_is_the_study(&open(&["shards/2.jsonl", "shards/1.jsonl"]));
}

#[test]
fn a_missing_shard_is_run_today() {
    let bench = Bench::new();
    bench.write("1.jsonl", stored("shards/1.jsonl"));
    experiment().shard(2, 2).out(bench.path("2.jsonl")).run().unwrap();
    assert_is_the_study(&Study::merge([bench.0.path()]).unwrap());
}

#[test]
fn an_unfinished_study_goes_on_and_keeps_its_runs() {
    assert!(!open(&["unfinished.jsonl"]).is_complete());
    let (bench, unfinished) = (Bench::new(), stored("unfinished.jsonl"));
    let file = bench.write("r.jsonl", &unfinished);
    assert_is_the_study(&experiment().out(&file).run().unwrap());
    assert_is_the_study(&Study::merge([&file]).unwrap());

    let (finished, whole_lines) = (bench.read("r.jsonl"), unfinished.rsplit_once('\n').unwrap().0);
    assert!(finished.starts_with(whole_lines));
    assert_eq!(finished.matches("\"metrics\"").count(), 4, "no run is made twice");
}

#[test]
fn stored_warnings_and_failures_still_mark_their_scenarios() {
    let study = open(&["warnings.jsonl"]);
    assert_gives(&study, "warnings.json");
    for (scenario, parts) in [
        ("fault=absent", ["never served", "19 at doctor"]),
        ("fault=swamped", ["has grown", "57 at doctor"]),
        ("fault=hasty", ["doctor", "gave it back at once"]),
    ] {
        let warning = study.warnings().iter().find(|warning| warning.contains(scenario));
        assert_says(warning.expect(scenario), &parts);
    }
}
