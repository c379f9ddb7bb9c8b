//! The urgent-care centre, against 20,000 days of a separate program.

#[allow(dead_code)]
#[path = "../../examples/centre.rs"]
mod example;

use crate::runs::{Runs, metric};
use meanwhile_tests::process::feed;
use meanwhile_tests::{assert_says, example, stdout_of};

#[test]
fn it_agrees_with_the_reference() {
    let runs = Runs::new(&example::model(), "", 1_500);
    runs.metric("triage.arrived").assert_mean(227.1, 0.01);
    runs.metric("triage.utilisation").assert_mean(0.631, 0.01);
    runs.metric("stay.total").assert_mean(352.6 * 227.1, 0.03);
    assert!(runs.0.iter().all(|day| metric(day, "stay.count") == metric(day, "triage.arrived")));
}

#[test]
fn a_file_gives_other_rates_and_a_study_notices_when_it_changes() {
    let folder = tempfile::tempdir().unwrap();
    let [rates, out] = ["rates.csv", "out.jsonl"].map(|name| folder.path().join(name));
    std::fs::write(&rates, "period,arrival_rate\n6AM-7AM,0\n7AM-9AM,20\n").unwrap();
    let scenario = format!("--rates {} --close 08:00", rates.display());
    Runs::new(&example::model(), &scenario, 300).metric("triage.arrived").assert_mean(20.0, 0.06);

    let mut study = example("centre");
    study.args(["experiment", "--rates"]).arg(&rates).arg("--out").arg(&out);
    stdout_of(&mut study);
    std::fs::write(&rates, "period,arrival_rate\n6AM-7AM,0\n7AM-9AM,30\n").unwrap();
    assert_says(feed(&mut study, "").err, &["other contents of"]);
    std::fs::write(&rates, "period,arrival_rate\n6AM-7AM,0\n8AM-9AM,30\n").unwrap();
    let refused = feed(&mut study, "");
    assert_says(&refused.err, &["rates.csv, row 3", "gap"]);
    assert_eq!(refused.code, Some(2));
}

#[test]
fn the_report_and_the_console_show_clock_times_and_take_them() {
    let run = |args: &str, input| feed(example("centre").args(args.split(',')), input);
    let report = run("--start,Sat 08:00,--warm-up,9am,--close,17:00,--until,Sat 18:00", "").out;
    assert_says(report, &["from 60 to 600 min (Sat 09:00 to Sat 18:00)", "at 540 (Sat 17:00)"]);
    let console = run("console,--echo", "run 12:00\nbreak at 11:00\nrun for 23h\nback 07:30\n").out;
    assert_says(console, &["centre 360 (12:00)> ", "At 1740 (day 2 11:00)", "Back at 90 (07:30)"]);
    let json: serde_json::Value =
        serde_json::from_str(&run("--start,07:00,--json", "").out).unwrap();
    assert_eq!(
        (&json["settings"]["start"], &json["settings"]["close"]),
        (&"07:00".into(), &1020.0.into())
    );
    for (args, says) in [
        ("--start,6", "Write it like 06:00"),
        ("--close,0", "never open"),
        ("--warm-up,20h", "closes at 1080"),
        ("--until,30:00", "like 30h"),
        ("long-run,--until,30d", "no steady state"),
    ] {
        assert_says(run(args, "").err, &[says]);
    }
}
