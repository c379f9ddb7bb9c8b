//! Shards, and merging them.

use crate::{Bench, experiment, json};
use meanwhile_lab::Study;

const STUDY: &str = "experiment --vary servers=1,2 --replication 5 --replications 6";

/// The shards are a/1.jsonl to a/3.jsonl.
fn sharded() -> Bench {
    let bench = Bench::new();
    std::fs::create_dir(bench.path("a")).unwrap();
    for index in 1..=3 {
        bench.stdout(&format!("{STUDY} --shard {index}/3 --out a/{index}.jsonl"));
    }
    bench
}

#[test]
fn any_number_of_shards_merge_into_the_whole() {
    let whole = experiment("--panics=0.2").vary("servers", [1, 2, 3]).replications(4);
    for count in [1, 3, 5, 13] {
        let bench = Bench::new();
        let files = Vec::from_iter((1..=count).rev().map(|index| {
            let file = bench.path(&index.to_string());
            whole.clone().shard(index, count).out(&file).run().unwrap();
            file
        }));
        assert_eq!(Study::merge(files).unwrap(), whole.run().unwrap());
    }
}

#[test]
fn a_merged_file_is_one_to_go_on_from() {
    let bench = sharded();
    let whole = bench.stdout(&format!("{STUDY} --json"));
    assert_eq!(bench.stdout("merge a/1.jsonl a/2.jsonl a/3.jsonl --json"), whole);
    for _ in 0..2 {
        assert_eq!(bench.stdout("merge a --out a/all.jsonl --json"), whole);
    }
    assert_eq!(bench.stdout(&format!("{STUDY} --out a/all.jsonl --json")), whole);
    assert_eq!(bench.read("a/all.jsonl").lines().count(), 13);
}

#[test]
fn missing_runs_are_named_with_their_shards() {
    let ended = sharded().run("merge a/1.jsonl a/3.jsonl --json");
    let names = ["servers=1: replications 7, 10", "servers=2: replications 5, 8", "shard 2/3"];
    assert_eq!(json(&ended.is(1, &names).stdout)["missing"], 4);
}

#[test]
fn doubled_runs_are_named_and_count_once_if_they_agree() {
    let bench = sharded();
    let copy = bench.read("a/2.jsonl");
    bench.write("copy", &copy);
    let ended = bench.run("merge a copy --json");
    ended.is(0, &["doubled", "servers=1: replications 7, 10"]);
    assert_eq!(
        json(&ended.stdout)["scenarios"],
        json(&bench.stdout("merge a --json"))["scenarios"]
    );

    bench.write("copy", copy.replace("\"letters\":0.0", "\"letters\":1.0"));
    bench.refuses("merge a copy", &["other figures in copy", "servers=2: replications 5, 8"]);
}

#[test]
fn mistakes_are_refused() {
    let bench = sharded();
    bench.stdout(&format!("{STUDY} --seed 1 --out other"));
    bench.write("bank", bench.read("other").replacen("\"subject\"", "\"bank\"", 1));
    bench.refuses("merge a other", &["other is from another study", "seed is 1, not 0"]);
    bench.refuses("merge a --out other", &["other is from another study"]);
    bench.refuses("merge bank", &["bank is from the model \"bank\""]);
    bench.refuses("merge a --seed 3", &["Drop --seed=3"]);
    bench.refuses("merge nothing", &["cannot read nothing"]);
    bench.refuses("merge .", &["no results in"]);
    bench.refuses("experiment --shard 0/3 --out x", &["numbered from 1"]);
    bench.refuses("experiment --shard 1/3", &["Add --out"]);
    bench.refuses("experiment --shard 1/3 --out x --precision rare=1", &["number of replications"]);
}

#[test]
fn every_shard_has_its_share_of_each_scenario() {
    let bench = Bench::new();
    let whole = experiment("--until=10").vary("servers", [1, 2, 3]).replications(12);
    for index in 1..=6 {
        let shard = whole.clone().shard(index, 6).out(bench.path(&format!("{index}.jsonl")));
        let part = shard.run().unwrap();
        assert!(part.scenarios().iter().all(|it| it.replications().len() == 2), "{part}");
    }
    assert_eq!(Study::merge([bench.0.path()]).unwrap(), whole.run().unwrap());
    std::fs::remove_file(bench.path("5.jsonl")).unwrap();
    bench.run("merge .").is(1, &["6 runs missing", "Run shard 5/6 again"]);
}
