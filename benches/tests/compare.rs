//! The engines agree, a wrong result is caught, and the table's arithmetic is right.

use clap::ValueEnum;
use meanwhile_benches::engines::{ENGINES, Engine};
use meanwhile_benches::table::{Row, markdown};
use meanwhile_benches::ways::Way;
use meanwhile_benches::workload::Workload;
use meanwhile_benches::{Measurement, Outcome, check};
use std::process::{Command, Output};

const SCALE: f64 = 0.002;

fn compare(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_compare")).args(arguments).output().unwrap()
}

fn engine(name: &str) -> &'static Engine {
    ENGINES.iter().find(|engine| engine.name == name).unwrap()
}

/// The cells of the first row of a table that begins with `name`.
fn cells<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let row = text.lines().find(|line| line.starts_with(&format!("| {name} "))).unwrap();
    row.split_terminator('|').skip(2).map(str::trim).collect()
}

#[test]
fn the_engines_agree_on_every_workload() {
    let output = compare(&["--scale", &SCALE.to_string(), "--rounds", "1"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    for workload in Workload::value_variants() {
        assert!(cells(&text, &workload.to_string())[0].parse::<f64>().is_ok(), "{text}");
    }
}

#[test]
fn a_slightly_different_run_is_caught() {
    let hand = engine("hand-loop");
    let faults: [fn(&mut Outcome); 5] = [
        |outcome| outcome.count -= 1,
        |outcome| outcome.reneged += 1,
        |outcome| outcome.mean += 1e-6,
        |outcome| outcome.mean = f64::NAN,
        |outcome| outcome.end += 1e-6,
    ];
    for &workload in Workload::value_variants() {
        let right = hand.measure(workload, SCALE).unwrap().outcome;
        check::agreement(workload, SCALE, &[(hand, right), (hand, right)]).unwrap();
        for fault in faults {
            let mut wrong = right;
            fault(&mut wrong);
            let verdict = check::agreement(workload, SCALE, &[(hand, right), (hand, wrong)]);
            assert!(verdict.is_err(), "{workload} let {wrong:?} pass");
        }
    }
}

#[test]
fn a_third_of_the_timeouts_must_fire() {
    let hand = engine("hand-loop");
    let mut outcome = hand.measure(Workload::Renege, SCALE).unwrap().outcome;
    outcome.reneged = outcome.count * 3 / 10;
    let error = check::agreement(Workload::Renege, SCALE, &[(hand, outcome)]).unwrap_err();
    assert!(format!("{error:#}").contains("the share who gave up is 0.3,"), "{error:#}");
}

fn table<const N: usize>(names: [&str; N], baseline: &str, rounds: &[[f64; N]]) -> String {
    let outcome = Outcome { count: 0, reneged: 0, mean: 0.0, end: 0.0 };
    let run = |ns_each| Measurement { ns_each, peak_mb: None, outcome };
    let rounds = rounds.iter().map(|round| round.map(run).to_vec()).collect();
    markdown(&names.map(engine), baseline, &[Row { workload: Workload::Ring, rounds }])
}

#[test]
fn ratios_are_taken_within_rounds() {
    let rounds = [[10.0, 100.0], [20.0, 900.0], [40.0, 200.0]];
    let text = table(["hand-loop", "simpy"], "hand-loop", &rounds[..2]);
    assert_eq!(cells(&text, "ring"), ["15.0", "500.0", "27.50×"]);
    let text = table(["hand-loop", "simpy"], "simpy", &rounds);
    assert_eq!(cells(&text, "workload"), ["hand-loop", "simpy", "simpy / hand-loop"]);
    assert_eq!(cells(&text, "ring"), ["20.0", "200.0", "10.00×"]);
}

#[cfg(feature = "peers")]
#[test]
fn the_quicker_peer_is_the_one_to_beat() {
    let text = table(["odem-rs", "simu-des", "hand-loop"], "hand-loop", &[[50.0, 30.0, 10.0]]);
    assert_eq!(cells(&text, "ring"), ["50.0", "30.0", "10.0", "3.00×"]);
}

#[test]
fn a_bad_scale_is_refused() {
    for scale in ["0", "NaN", "1e9", "large"] {
        let output = compare(&["--scale", scale]);
        assert!(!output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("give a number above 0"));
    }
}

/// No way of sharing one server changes the mean stay, since service is exponential.
#[test]
fn every_way_is_the_same_queue() {
    const CUSTOMERS: u64 = 300_000;
    let plain = Way::Named.run(CUSTOMERS);
    assert!((plain - 10.0).abs() < 4.0 * 200.0 / (CUSTOMERS as f64).sqrt(), "{plain}");
    for &way in Way::value_variants() {
        let reorders = matches!(way, Way::Priority | Way::Preempt);
        let mean = way.run(CUSTOMERS);
        assert!(
            if reorders { (mean - plain).abs() < 0.3 } else { mean == plain },
            "{way:?}: {mean}"
        );
    }
}
