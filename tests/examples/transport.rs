//! The porters and the belt, against Rossetti's figures.

#[allow(dead_code)]
#[path = "../../examples/belt.rs"]
mod belt;
#[allow(dead_code)]
#[path = "../../examples/porters.rs"]
mod porters;

use crate::runs::{Runs, Sample};
use meanwhile::monitor::Cause;
use meanwhile::{Sim, stream};

/// The book gives each figure with the half width of its own 95% interval.
#[track_caller]
fn assert_agrees(sample: Sample, (mean, half_width): (f64, f64)) {
    let own = sample.margin() / 2.0;
    assert!(
        own < 1.5 * half_width && (sample.mean() - mean).abs() < own.hypot(half_width) * 1.5,
        "{} ± {own}",
        sample.mean()
    );
}

#[test]
fn the_porters_agree_with_the_book() {
    let runs = Runs::new(&porters::model(), "", 30);
    assert_agrees(runs.metric("flow.mean"), (353.5, 6.0));
    assert_agrees(runs.metric("flow.within"), (0.811, 0.015));
}

#[test]
fn the_belt_agrees_with_the_book() {
    let runs = |args, count| Runs::new(&belt::model(), args, count);
    assert_agrees(runs("", 30).metric("flow.mean"), (16.71, 0.44));
    assert_agrees(runs("--accumulating=false", 30).metric("flow.mean"), (17.06, 0.44));
    let overloaded = &runs("--work-on-belt --accumulating=false", 1).0[0];
    assert_eq!(overloaded.warning_details[0].cause, Cause::GrowingBacklog);
}

/// The mean flow time with work on the belt, by Lindley's recursion. It takes `move_up` to bring the next part
/// to a worker. A full belt holds up the first worker only while the second has parts, so it delays no exit.
fn by_recursion(replication: u64, move_up: f64) -> f64 {
    Sim::builder().replication(replication).build().enter(|| {
        let (mut arrived, mut ended, mut flows) = (0.0, [0.0_f64; 2], Vec::new());
        loop {
            arrived += stream("arrivals").exponential(1);
            let start = f64::max(arrived + 70.0 / 30.0, ended[0] + move_up);
            ended[0] = start + stream("worker A").exponential(0.7);
            let start = f64::max(ended[0] + 40.0 / 30.0, ended[1] + move_up);
            ended[1] = start + stream("worker B").exponential(0.9);
            match ended[1] + 60.0 / 30.0 {
                ..5_000.0 => {}
                left @ ..20_000.0 => flows.push(left - arrived),
                _ => return Sample(flows).mean(),
            }
        }
    })
}

/// A belt that moves in ticks of one cell brings the next part in half a tick, on average.
#[test]
fn work_on_the_belt_differs_from_the_book_by_half_a_cell() {
    let runs = Runs::new(&belt::model(), "--work-on-belt", 30).metric("flow.mean");
    let recursion = |move_up| Sample((0..30).map(|run| by_recursion(run, move_up)).collect());
    let [smooth, by_ticks] = [1.0 / 30.0, 1.0 / 60.0].map(recursion);
    println!(
        "{:.2} ± {:.2}, and by ticks {:.2}",
        runs.mean(),
        runs.margin() / 2.0,
        by_ticks.mean()
    );
    assert!(runs.minus(&smooth).0.iter().all(|it| it.abs() < 1e-5), "{:?}", runs.minus(&smooth).0);
    assert_agrees(by_ticks, (18.40, 0.61));
}
