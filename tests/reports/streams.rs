use crate::{json, page_data, read, specimens};
use meanwhile_tests::{assert_close, stdout_of};
use serde_json::Value;
use std::collections::HashMap;

/// A later release may add to a format, but what these files show must stay.
#[test]
fn version_1_of_each_format_is_still_written() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    stdout_of(&mut specimens(folder, "--kind tour --until end --html h --timeline t --events e"));
    let (log, stored) = (read(folder, "e"), include_str!("../fixtures/events-v1.csv"));
    let rows = Vec::from_iter(log.lines().filter(|row| !row.starts_with("0,,,capacity,")));
    assert_eq!(rows.len(), stored.lines().count());
    for (row, stored) in rows.into_iter().zip(stored.lines()) {
        assert!(row.starts_with(&format!("{stored},")), "{row} for {stored}");
    }
    let stored = json(include_str!("../fixtures/timeline-v1.json"));
    let written = json(&read(folder, "t"));
    assert_eq!(written["traceEvents"], stored["traceEvents"]);
    for key in ["format", "version", "unit", "microseconds_per_unit"] {
        assert_eq!(written["otherData"][key], stored["otherData"][key]);
    }
    assert_eq!(page_data(&read(folder, "h")), json(include_str!("../fixtures/page-data-v1.json")));
}

#[test]
fn the_log_gives_back_the_reports_waits() {
    let folder = tempfile::tempdir().unwrap();
    let name = "=1+1,\"b\"\n";
    let report = stdout_of(specimens(folder.path(), "--json --events e --name").arg(name));
    let (mut queued, mut waits) = (HashMap::new(), Vec::new());
    for row in csv::Reader::from_path(folder.path().join("e")).unwrap().records() {
        let row = row.unwrap();
        let time: f64 = row[0].parse().unwrap();
        match &row[3] {
            "queue" => drop(queued.insert(row[2].to_owned(), time)),
            "acquire" => waits.push(time - queued.remove(&row[2]).unwrap_or(time)),
            _ => continue,
        }
        assert_eq!([&row[1], &row[4]], [format!("'{name}"), format!("'{name}")]);
    }
    let mean = json(&report)["metrics"][format!("{name}.wait.mean")].as_f64();
    assert!(mean > Some(0.0));
    assert_close(mean, waits.iter().sum::<f64>() / waits.len() as f64);
}

/// The Trace Event Format asks for these fields, for a thread's slices to nest, and for async events
/// to pair up by category and id.
#[test]
fn the_trace_keeps_the_formats_rules_and_gives_back_the_utilisation() {
    let folder = tempfile::tempdir().unwrap();
    let report = json(&stdout_of(&mut specimens(folder.path(), "--json --timeline t")));
    let trace = json(&read(folder.path(), "t"));
    let (mut free_from, mut begun, mut busy) = (HashMap::<&Value, u64>::new(), HashMap::new(), 0);
    for event in trace["traceEvents"].as_array().unwrap() {
        assert!(
            event["name"].is_string() && event["pid"].is_u64() && event["tid"].is_u64(),
            "{event}"
        );
        let (ts, pair) =
            (|| event["ts"].as_u64().unwrap(), (&event["cat"], &event["id2"]["local"]));
        match event["ph"].as_str().unwrap() {
            "M" => assert!(event["args"]["name"].is_string()),
            "X" => {
                let end = ts() + event["dur"].as_u64().unwrap();
                assert!(free_from.insert(&event["tid"], end) <= Some(ts()), "{event}");
            }
            "b" => assert_eq!(begun.insert(pair, ts()), None),
            "e" => busy += ts() - begun.remove(&pair).unwrap(),
            "C" => {
                assert!(event["args"].as_object().unwrap().values().all(Value::is_u64), "{event}")
            }
            phase => panic!("the bank has no use for {phase}"),
        }
    }
    assert!(begun.is_empty());
    let utilisation = report["metrics"]["teller.utilisation"].as_f64().unwrap();
    assert!((busy as f64 / (2.0 * 100.0 * 60e6) - utilisation).abs() < 1e-7);
}
