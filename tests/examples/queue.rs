//! The M/M/n model against queueing theory.

#[allow(dead_code)]
#[path = "../../examples/queue.rs"]
mod example;

use crate::runs::{Runs, erlang_wait, metric};

fn runs(args: &str) -> Runs {
    Runs::new(&example::model(), &format!("--warm-up 200 --until 6000 {args}"), 30)
}

#[test]
fn first_and_last_come_have_erlangs_mean_and_differ_in_spread() {
    assert!((erlang_wait(1.0 / 2.4, 1.0, 3) - 1.07865).abs() < 1e-5);
    let [fifo, lifo] = ["", "--discipline lifo"].map(runs);
    for runs in [&fifo, &lifo] {
        runs.metric("servers.wait.mean").assert_mean(1.07865, 0.12);
        runs.metric("time_in_system.mean").assert_mean(2.07865, 0.06);
    }
    let spread = "time_in_system.std_dev";
    lifo.metric(spread).minus(&fifo.metric(spread)).assert_above_zero();
}

#[test]
fn shortest_first_has_phipps_mean_wait() {
    // A job of length x waits (λ/μ²) / (1 - ρ(x))², where ρ(x) is the load of shorter jobs.
    let (arrival, service, step) = (1.5, 2.0, 1e-3);
    let wait = (0..20_000).map(|i| {
        let x = (f64::from(i) + 0.5) * step;
        let longer = (-service * x).exp();
        let load = arrival / service * (1.0 - longer * (1.0 + service * x));
        arrival / (service * service) / (1.0 - load).powi(2) * service * longer * step
    });
    runs("--arrival-rate 1.5 --service-rate 2 --servers 1 --discipline shortest")
        .metric("servers.wait.mean")
        .assert_mean(wait.sum(), 0.06);
}

#[test]
fn batches_close_on_the_count_and_their_interval_covers_the_truth() {
    let args = "--arrival-rate 0.5 --servers 1 --batch-size 400 --batches 5 --warm-up 50";
    let runs = Runs::new(&example::model(), args, 300);
    for run in &runs.0 {
        let of = |name| metric(run, name);
        assert_eq!([of("batch_mean.count"), of("time_in_system.count")], [5.0, 2000.0]);
        assert!((of("batch_mean.mean") - of("time_in_system.mean")).abs() < 1e-6);
        // Student's t for four degrees of freedom, from tables.
        let half_width = 2.776_445 * of("batch_mean.std_dev") / 5_f64.sqrt();
        assert!((of("half_width.mean") - half_width).abs() < 1e-6);
    }
    let covers =
        |run: &_| (metric(run, "batch_mean.mean") - 2.0).abs() < metric(run, "half_width.mean");
    runs.sample(|run| f64::from(covers(run))).assert_mean(0.95, 0.07);
}
