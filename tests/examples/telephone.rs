//! The expected means are those of a separate implementation: of 100,000 runs to time 20, and of one
//! run to time 5,000,000.

#[allow(dead_code)]
#[path = "../../examples/telephone.rs"]
mod example;

use crate::runs::{Runs, metric};

const METRICS: [&str; 4] = ["hold_time.mean", "on_hold.mean", "aborted", "call_time.mean"];

#[test]
fn short_runs_have_the_known_means_and_the_papers_run_is_an_ordinary_one() {
    let runs = Runs::new(&example::model(), "", 3000);
    let (means, paper) = ([1.768, 2.214, 5.00, 2.306], [2.014, 2.492, 5.0, 2.768]);
    for ((name, mean), paper) in METRICS.into_iter().zip(means).zip(paper) {
        let sample = runs.metric(name);
        sample.assert_mean(mean, 0.07);
        assert!((paper - sample.mean()).abs() < 2.0 * sample.std_dev(), "{name}");
    }
}

#[test]
fn long_runs_reach_the_steady_state() {
    let runs = Runs::new(&example::model(), "--warm-up 100 --until 5100", 30);
    runs.metric("hold_time.mean").assert_mean(2.135, 0.02);
    runs.metric("on_hold.mean").assert_mean(2.722, 0.02);
    runs.metric("call_time.mean").assert_mean(2.820, 0.02);
    let calls = |report: &_| metric(report, "aborted") + metric(report, "line.arrived");
    runs.sample(|report| metric(report, "aborted") / calls(report)).assert_mean(0.211, 0.04);
    assert_eq!(runs.metric("on_hold.max").mean(), 4.0);
}

#[test]
fn live_parameters_take_effect_in_mid_run() {
    let mut sim = example::model().scenario([""; 0]).unwrap().sim().unwrap();
    assert_eq!(sim.report().metric("aborted"), Some(0.0));
    sim.run_until(100).unwrap();
    for (name, value) in [("mean_gap", 2.0), ("call_length", 0.5)] {
        sim.watched::<f64>().iter().find(|live| live.name() == name).unwrap().set(value);
    }
    sim.reset_statistics();
    sim.run_for(20_000).unwrap();
    let report = sim.report();
    // The standard deviations are 58 calls and 0.002.
    assert!((metric(&report, "line.arrived") - 10_000.0).abs() < 240.0, "{report}");
    assert!((metric(&report, "line.utilisation") - 0.25).abs() < 0.008, "{report}");
}
