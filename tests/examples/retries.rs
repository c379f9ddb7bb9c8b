//! `retries`, against the theory of a finite population.

use meanwhile_tests::{example, stdout_of};
use serde_json::Value;

/// Replies a second, before the incident and in the last four minutes.
fn goodput(flags: &[&str]) -> [f64; 2] {
    let study = ["experiment", "--period=240", "--json"];
    let study: Value =
        serde_json::from_str(&stdout_of(example("retries").args(study).args(flags))).unwrap();
    [0, 4].map(|at| {
        study["scenarios"][0]["periods"][at]["metrics"]["goodput"]["value"].as_f64().unwrap()
            / 240.0
    })
}

/// 200 clients think for 40 s, and at half load a request takes 0.2 s.
#[test]
fn goodput_collapses_for_good_unless_the_clients_back_off() {
    let is_usual = |rate: f64| (rate - 200.0 / 40.2).abs() < 0.2;
    for incident in ["--crash=false", "--crash=true"] {
        let ([before, stuck], [_, recovered]) =
            (goodput(&[incident]), goodput(&[incident, "--backoff"]));
        assert!(
            is_usual(before) && stuck < 0.05 && is_usual(recovered),
            "{before} {stuck} {recovered}"
        );
    }
}
