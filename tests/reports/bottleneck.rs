//! What the page says of a production line.

use meanwhile_tests::{assert_says, stdout_of};
use serde_json::Value;
use std::process::Command;

fn lines(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lines"));
    command.args(["--line", line]);
    command
}

fn page(mut command: Command) -> String {
    let folder = tempfile::tempdir().unwrap();
    stdout_of(command.arg("--html").arg(folder.path().join("page.html")));
    std::fs::read_to_string(folder.path().join("page.html")).unwrap()
}

#[test]
fn the_bottleneck_is_where_another_unit_helps_most() {
    let cases = [
        ("saw", "saw,rack,oven"),
        ("slow saw", "saw,rack,oven"),
        ("middle", "a,b,c"),
        ("long", "a,r,b,s,c"),
        ("open", "a,b,c"),
        ("many hands", "hall,desk"),
        ("operators", "cut,weld,paint"),
        ("forklifts", "forklifts,wrapper"),
        ("trolleys", "press,trolleys,packer"),
        ("packer", "press,trolleys,packer"),
    ];
    for (line, stations) in cases {
        let mut study = Command::new(env!("CARGO_BIN_EXE_lines"));
        study.args([
            "experiment",
            "--line",
            line,
            "--replications=3",
            "--json",
            &format!("--vary=extra={stations}"),
        ]);
        let study: Value = serde_json::from_str(&stdout_of(&mut study)).unwrap();
        let flows = study["scenarios"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["metrics"]["flow.mean"]["mean"].as_f64().unwrap());
        let best = stations.split(',').zip(flows).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        let page = page(lines(line));
        let marked =
            page.split_once("The bottleneck is ").and_then(|it| it.1.split_once(':')).unwrap().0;
        assert_eq!(marked, best, "{line}");
    }
}

#[test]
fn porters_are_on_the_arrows_and_shifts_are_bars() {
    let mut plant = lines("plant");
    plant.args([
        "--start=Mon 06:00",
        "--period=8h",
        "--cycle=1d",
        "--target=flow=2h",
        "--working-hours=Mon-Fri 6-22",
    ]);
    let page = page(plant);
    let says = [
        "Carried by <b>porters</b>",
        "by porters: ",
        "22:00–06:00",
        "Summed over the 14 days",
        "flow within target",
        "off shift",
    ];
    assert_says(&page, &says);
    assert!(!page.contains(r#"data-name="porters" data-count"#) && !page.contains(">\nValue\n<"));
    let places = [2, 5, 10].map(|size| page.find(&format!(">flow[size {size}] <")).unwrap());
    assert!(places.is_sorted(), "{places:?}");
}

#[test]
fn a_station_that_is_never_starved_or_blocked_limits_the_line() {
    assert_says(page(lines("never starved")), &["The bottleneck is filler"]);
}
