#[allow(dead_code)]
#[path = "../../examples/link.rs"]
mod example;

use crate::runs::{Runs, metric};

/// A try gets through both ways with a chance of 0.64. One that fails takes 1 + 15 ms, and the last
/// takes 1 + 11 on average.
#[test]
fn a_window_of_one_is_stop_and_wait() {
    let runs = Runs::new(&example::model(), "--window 1 --loss 0.2 --timer 15", 30);
    runs.metric("latency.mean").assert_mean(12.0 + 16.0 * 0.36 / 0.64, 0.02);
    let tries = runs.sample(|report| metric(report, "sent") / metric(report, "latency.count"));
    tries.assert_mean(1.0 / 0.64, 0.02);
}

/// The means are of 40 runs of a version for SimPy 4.1.2.
#[test]
fn a_window_of_eight_agrees_with_simpy() {
    let runs = Runs::new(&example::model(), "", 30);
    runs.metric("latency.mean").assert_mean(17.283, 0.01);
    runs.metric("latency.count").assert_mean(6476.8, 0.015);
    runs.metric("sent").assert_mean(8007.9, 0.015);
}
