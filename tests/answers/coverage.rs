//! Intervals cover the truth as often as they claim. Of 300 at 95%, 285 should, give or take 3.8.

use crate::{queue, scenario, study};
use meanwhile::prelude::*;
use meanwhile_lab::{Experiment, LongRun, Precision, Scenario, Study};
use meanwhile_tests::assert_says;

const SEEDS: u64 = 300;

#[track_caller]
fn assert_nominal(covered: usize, what: &str) {
    assert!((274..=296).contains(&covered), "{covered} of {SEEDS} cover {what}");
}

/// Half of the days have 10 stays with a mean of 1, and half have 30 with a mean of 3. So a day's
/// stays are not independent, and the mean of the days' means is 2.
fn quiet_or_busy() {
    let (draw, stay) = (stream("day"), tally("stay").detailed());
    let mean = draw.choose(&[1, 3]);
    (0..10 * mean).for_each(|_| stay.record(draw.exponential(mean)));
}

#[test]
fn pooled_intervals_cover_a_mean_a_share_and_a_quantile() {
    let above = |x: f64| 0.25 * (-x).exp() + 0.75 * (-x / 3.0).exp();
    let p95 = (0..100_000).map(|step| f64::from(step) / 1e4).find(|x| above(*x) <= 0.05).unwrap();
    let days = |seed| study(scenario(quiet_or_busy, &format!("--seed={seed} --target=stay=2")), 60);
    let studies = Vec::from_iter((0..SEEDS).map(days));
    for (name, truth) in [("stay.mean", 2.5), ("stay.within", 1.0 - above(2.0)), ("stay.p95", p95)]
    {
        let covers = |it: &&Study| it.scenarios()[0].pooled(name).unwrap().covers(truth);
        assert_nominal(studies.iter().filter(covers).count(), name);
    }
}

fn precise(scenario: Scenario, metric: &str, precision: Precision) -> Study {
    Experiment::new(scenario).precision(metric, precision).threads(1).run().unwrap()
}

#[test]
fn a_study_that_stops_at_a_precision_still_covers() {
    let rare = || counter("x").add(u64::from(stream("x").chance(0.05)));
    let skewed = || tally("x").record(stream("x").exponential(1));
    let cases: [(fn(), _, _, _); 3] = [
        (rare, "x", Precision::Absolute(0.05), 0.05),
        (skewed, "x.mean", Precision::Absolute(0.3), 1.0),
        (skewed, "x.mean", Precision::Relative(0.2), 1.0),
    ];
    for (build, metric, precision, truth) in cases {
        let covers = |seed: &u64| {
            let study = precise(scenario(build, &format!("--seed={seed}")), metric, precision);
            study.scenarios()[0].estimate(metric).unwrap().covers(truth)
        };
        assert_nominal((0..SEEDS).filter(covers).count(), &format!("{metric} at {precision:?}"));
    }
}

#[test]
fn every_goal_for_precision_is_met() {
    let build = || ["a", "b"].into_iter().for_each(|it| tally(it).record(stream(it).normal(0, 1)));
    let both = Experiment::new(scenario(build, "")).precision("a.mean", Precision::Absolute(0.1));
    let both = both.precision("b.mean", Precision::Absolute(0.5));
    let study = both.run().unwrap();
    assert!(study.scenarios()[0].estimate("a.mean").unwrap().half_width <= Some(0.1));
    assert_eq!(study.is_precise(), Some(true));
    let capped = both.max_replications(100).run().unwrap();
    assert_eq!(capped.is_precise(), Some(false));
    assert_says(capped, &["a.mean is not within"]);
}

#[test]
fn a_tally_that_a_run_never_touched_counts_nothing_there() {
    let build = || (0..meanwhile::replication() % 3).for_each(|_| tally("x").record(5));
    let study = study(scenario(build, ""), 6);
    let mean = |name| study.scenarios()[0].estimate(name).map(|it| (it.mean, it.n));
    assert_eq!(
        ["x.count", "x.total", "x.mean"].map(mean),
        [(1.0, 6), (5.0, 6), (5.0, 4)].map(Some)
    );
}

#[test]
fn a_long_run_that_is_too_short_covers_or_warns() {
    let is_honest = |seed: &u64| {
        let run = LongRun::new(scenario(|| queue(0.9, 1), &format!("--seed={seed} --until=20000")));
        let run = run.run().unwrap();
        let wait = run.metric("desk.wait.mean").unwrap();
        wait.estimate.covers(9.0) || wait.is_correlated
    };
    let honest = (0..SEEDS).filter(is_honest).count();
    assert!(honest >= 274, "{honest}");
}

#[test]
fn a_warm_run_is_seldom_asked_to_warm_up() {
    let asks = |seed: &u64| {
        let warm =
            scenario(|| queue(0.7, 1), &format!("--seed={seed} --warm-up=500 --until=10500"));
        LongRun::new(warm).run().unwrap().suggested_warm_up().is_some_and(|time| time > 500)
    };
    let asked = (0..100).filter(asks).count();
    assert!(asked <= 15, "{asked}");
}
