//! The porters and the belt, against Rossetti's figures.

#[allow(dead_code)]
#[path = "../../examples/belt.rs"]
mod belt;
#[allow(dead_code)]
#[path = "../../examples/porters.rs"]
mod porters;

use crate::runs::{Runs, Sample};
use meanwhile::monitor::Cause;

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
    assert_agrees(runs("--work-on-belt", 30).metric("flow.mean"), (18.40, 0.61));
    let overloaded = &runs("--work-on-belt --accumulating=false", 1).0[0];
    assert_eq!(overloaded.warning_details[0].cause, Cause::GrowingBacklog);
}
