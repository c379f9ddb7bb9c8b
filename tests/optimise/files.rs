use crate::{FOUR_WILL_DO, counter, decide, refusal};
use meanwhile_tests::{assert_says, stdout_of};
use serde_json::Value;
use std::fs;

#[test]
fn threads_and_a_stop_at_any_byte_change_no_bit() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, file) = (folder.path(), folder.path().join("runs"));
    let search =
        "--vary=clerks=3..9 --vary=seats=9..40 --minimise=clerks+desk.wait.mean --budget=900";
    for goal in [FOUR_WILL_DO, search] {
        let whole = decide(folder, &format!("{goal} --threads=1"));
        let stored = format!("{goal} --threads=3 --out=runs");
        assert_eq!(decide(folder, &stored), whole);
        let all = fs::read(&file).unwrap();
        for kept in [all.len(), all.len() / 2, all.len() / 50] {
            fs::write(&file, &all[..kept]).unwrap();
            assert_eq!(decide(folder, &stored), whole);
            assert_eq!(fs::read(&file).unwrap().len(), all.len(), "no run is made twice");
        }
        fs::remove_file(&file).unwrap();
    }
}

#[test]
fn the_shards_of_a_study_can_be_the_first_stage() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::create_dir(folder.join("shards")).unwrap();
    for shard in 1..=2 {
        let study = format!(
            "experiment --vary=clerks=3..6 --replications=20 --shard={shard}/2 --out=shards/{shard}.jsonl"
        );
        stdout_of(&mut counter(folder, &study));
    }
    let alone = decide(folder, &format!("{FOUR_WILL_DO} --out=alone"));
    assert_eq!(decide(folder, &format!("{FOUR_WILL_DO} --reuse=shards --out=rest")), alone);
    let runs = |name| fs::read_to_string(folder.join(name)).unwrap().matches("\"metrics\"").count();
    assert_eq!(runs("alone") - runs("rest"), 4 * 20);
    let said = stdout_of(&mut counter(folder, &format!("optimise {FOUR_WILL_DO} --reuse=shards")));
    assert_says(said, &[", 80 of them reused"]);
    let other = refusal(folder, &format!("optimise {FOUR_WILL_DO} --reuse=shards --seed=5"));
    assert_says(other, &["seed"]);
}

#[test]
fn another_study_leaves_its_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    decide(folder, &format!("{FOUR_WILL_DO} --out=runs"));
    let before = fs::read(folder.join("runs")).unwrap();
    assert_says(
        refusal(folder, &format!("optimise {FOUR_WILL_DO} --out=runs --until=99")),
        &["until"],
    );
    assert_says(refusal(folder, "experiment --vary=clerks=3..6 --out=runs"), &["optimis"]);
    assert_eq!(fs::read(folder.join("runs")).unwrap(), before);
}

#[test]
fn designs_can_come_from_a_table() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("plans.csv"), "scenario,clerks\nlean,3\n<b>usual,4\nlavish,6\n")
        .unwrap();
    let goal = "--scenarios=plans.csv --minimise=clerks --subject-to=desk.wait.mean<=24s --html=p";
    assert_eq!(decide(folder.path(), goal)["best"]["label"], "<b>usual");
    assert!(!fs::read_to_string(folder.path().join("p")).unwrap().contains("<b>usual"));
}

/// Every field of `old` is in `new`, with the same value but for rounding.
#[track_caller]
fn assert_has(new: &Value, old: &Value) {
    match old {
        Value::Object(fields) => fields
            .iter()
            .filter(|it| it.0 != "command")
            .for_each(|(name, it)| assert_has(&new[name], it)),
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(place, it)| assert_has(&new[place], it))
        }
        Value::Number(number) => {
            meanwhile_tests::assert_close(new.as_f64(), number.as_f64().unwrap())
        }
        _ => assert_eq!(new, old),
    }
}

/// A stored decision, less the intervals that have since been corrected.
fn printed(json: &str) -> Value {
    let mut decision: Value = serde_json::from_str(json).unwrap();
    for (name, figure) in decision["best"]["pooled"].as_object_mut().unwrap() {
        if name.ends_with(".std_dev") || name.ends_with(".within") {
            figure.as_object_mut().unwrap().remove("half_width");
        }
    }
    decision
}

#[test]
fn version_1_still_opens_and_is_still_written() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("runs"), include_str!("../fixtures/optimise-results-v1.jsonl"))
        .unwrap();
    let decision = decide(folder.path(), &format!("{FOUR_WILL_DO} --out=runs"));
    assert_has(&decision, &printed(include_str!("../fixtures/optimise-v1.json")));
    let lines = fs::read_to_string(folder.path().join("runs")).unwrap();
    assert_eq!(decision["runs"], lines.matches("\"metrics\"").count());
}

#[test]
fn the_second_releases_file_gives_its_decision_with_no_new_run() {
    let stored = include_str!("../fixtures/released/86e2232/optimise.jsonl");
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("runs"), stored).unwrap();
    let goal = "--vary=clerks=2,6,7 --minimise=clerks --subject-to=desk.wait.within>=0.7 \
                --target=desk.wait=30s --replications=5 --budget=20 --out=runs";
    let old = printed(include_str!("../fixtures/released/86e2232/optimise.json"));
    assert_has(&decide(folder.path(), goal), &old);
    let after = fs::read_to_string(folder.path().join("runs")).unwrap();
    assert!(!after.strip_prefix(stored).unwrap().contains("\"metrics\""));
}
