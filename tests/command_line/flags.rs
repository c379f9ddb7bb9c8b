use crate::{json, run, specimen};
use meanwhile_tests::assert_says;
use meanwhile_tests::process::feed;
use serde_json::json;
use std::collections::BTreeSet;

#[test]
fn help_tells_of_the_model_its_parameters_and_every_flag() {
    let help = run("--help");
    assert_eq!((help.code, &*help.err), (Some(0), ""));
    assert_says(&help.out, &["A specimen for tests", "--kind", "Which model", "[default: shop]"]);
    assert_says(&help.out, &["--seed", "--until", "--warm-up", "--ties", "--trace", "--realtime"]);
    assert_says(&help.out, &["--json", "console", "times are in min", "Exit codes"]);
    assert_says(run("console --help").out, &["--kind", "--seed", "--echo"]);
}

#[test]
fn times_are_plain_or_have_units() {
    for time in ["480", "8h", "7h60m", "8:00", "28800s"] {
        assert_eq!(json(&format!("--kind clock --until {time}"))["time"], 480.0, "{time}");
    }
}

#[test]
fn a_warm_up_is_left_out_of_the_statistics() {
    let report = json("--kind clock --warm-up 1h --until 100");
    // The ticks at 60 to 99.
    assert_eq!((&report["since"], &report["metrics"]["ticks"]), (&json!(60.0), &json!(40)));
    assert_says(run("--kind stop --warm-up 9").err, &["warning:", "during its warm-up"]);
}

#[test]
fn the_tie_rule_orders_agents_that_are_due_together() {
    let order = |args: &str| run(&format!("--kind ties {args}")).out[..3].to_owned();
    assert_eq!([order(""), order("--ties scheduled"), order("--ties name")], ["bca", "bca", "abc"]);
    let shuffles = (0..12).map(|n| order(&format!("--ties shuffled:{n}")));
    assert!(BTreeSet::from_iter(shuffles).len() > 2);
}

#[test]
fn the_seed_and_the_replication_fix_the_run() {
    let metrics = |args: &str| json(&format!("--until 200 {args}"))["metrics"].take();
    assert_eq!(metrics("--seed 1"), metrics("--seed 1"));
    assert_ne!(metrics("--seed 1"), metrics("--seed 2"));
    assert_ne!(metrics("--seed 1"), metrics("--seed 1 --replication 1"));
}

#[test]
fn json_describes_the_run_and_how_to_repeat_it() {
    let report = json("--kind clock --seed 3 --until 10 --warm-up 2 --ties name");
    let settings =
        json!({"seed": 3, "replication": 0, "until": 10.0, "warm_up": 2.0, "ties": "name"});
    let expected = json!({
        "format": "meanwhile-run", "version": 1, "model": "specimen", "unit": "min",
        "params": {"kind": "clock"}, "settings": settings, "complete": true,
        "since": 2.0, "time": 10.0, "metrics": {"ticks": 8}, "warnings": [],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&report[field], value, "{field}");
    }
    let command = report["command"].as_str().unwrap();
    assert_eq!(json(&command[command.find(" --kind").unwrap()..]), report);
}

#[test]
fn parameters_go_before_or_after_the_verb() {
    for args in [
        "--kind clock --until 4 console",
        "console --kind clock --until 4",
        "--kind clock console --until=4",
    ] {
        assert_says(feed(&mut specimen(args), "run\nmetrics").out, &["At 4,", "ticks  3"]);
    }
    assert_says(run("--kind console").err, &["there is no kind \"console\""]);
}

#[test]
fn bad_input_is_named_and_exits_with_2() {
    let mistakes = [
        ("--unitl 5", "--until"),
        ("consol", "console"),
        ("--until soon", "\"soon\" is not a time"),
        ("--until -5", "negative"),
        ("--until --json", "\"--json\" is not a time"),
        ("--until 5 --warm-up 1h", "leaves nothing to measure"),
        ("--seed x", "--seed"),
        ("--ties random", "use scheduled, name"),
        ("--realtime 0", "above zero"),
        ("--kind odd", "there is no kind \"odd\""),
        ("console --kind odd", "there is no kind \"odd\""),
    ];
    for (args, reason) in mistakes {
        let run = run(args);
        assert_eq!((run.code, &*run.out), (Some(2), ""), "{args}");
        assert_says(run.err, &["error:", reason]);
    }
}

#[test]
fn a_paced_run_gives_the_same_report() {
    for args in ["--until 200 --warm-up 30", "--kind stop", "--kind ties", "--kind deadlock"] {
        let (paced, unpaced) = (run(&format!("{args} --realtime 60000")), run(args));
        assert_says(&unpaced.out, &["Statistics from"]);
        assert_eq!((paced.code, paced.out), (unpaced.code, unpaced.out), "{args}");
    }
}

#[test]
fn piped_keys_reach_the_model_and_their_end_ends_the_run() {
    let run = feed(&mut specimen("--kind keys --realtime 1"), "\u{feff}aé\r\n");
    assert_eq!(run.code, Some(0));
    assert_says(run.out, &["listening\nheard Char('a')\nheard Char('é')\nheard Enter\nStatistics"]);
}
