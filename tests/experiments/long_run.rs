//! Batch means and the suggested warm-up.

use crate::{Bench, json, subject};
use meanwhile::prelude::*;
use meanwhile_lab::{Error, LongRun, Model, SteadyState, clap};
use meanwhile_tests::{assert_close, assert_says};

#[derive(clap::Args)]
struct NoParameters {}

fn steady(args: &str) -> SteadyState {
    LongRun::new(subject::model().scenario(args.split(' ')).unwrap()).run().unwrap()
}

fn steady_of<F: Future + 'static>(agent: fn() -> F) -> Result<SteadyState, Error> {
    let model = Model::new("one", move |_: &NoParameters| drop(spawn("agent", agent())));
    LongRun::new(model.scenario(["--until=1000"])?).run()
}

/// Of 200 intervals 190 should cover, with a standard deviation of 3.1, and 5 should be taken to
/// have correlated batches. The values are those of M/M/1 at half load.
#[test]
fn intervals_cover_the_true_values_as_often_as_they_claim() {
    let runs = Vec::from_iter(
        (0..200).map(|n| steady(&format!("--seed={n} --warm-up=100 --until=20100"))),
    );
    let truths = [
        ("stay.mean", 2.0),
        ("desk.queue.mean", 0.5),
        ("desk.utilisation", 0.5),
        ("desk.done.rate", 0.5),
    ];
    for (name, truth) in truths {
        let metrics = || runs.iter().map(|run| run.metric(name).unwrap());
        let covered = metrics().filter(|metric| metric.estimate.covers(truth)).count();
        let alarms = metrics().filter(|metric| metric.is_correlated).count();
        println!("{name}: {covered} of 200 cover it, and {alarms} are taken to be correlated");
        assert!((180..=199).contains(&covered) && alarms <= 12);
    }
}

#[test]
fn the_means_are_those_of_the_plain_run() {
    let args = "--warm-up=33 --until=1234.5";
    let (steady, report) =
        (steady(args), subject::model().scenario(args.split(' ')).unwrap().run().unwrap());
    for name in ["stay.mean", "desk.queue.mean", "desk.utilisation"] {
        assert_close(steady.metric(name).unwrap().estimate.mean, report.metric(name).unwrap());
    }
    let rate = report.metric("desk.done").unwrap() / 1201.5;
    assert_close(steady.metric("desk.done.rate").unwrap().estimate.mean, rate);
}

#[test]
fn short_batches_and_an_overloaded_queue_draw_warnings() {
    let busy = steady("--rate=0.95 --until=1000");
    assert!(busy.metric("desk.queue.mean").unwrap().is_correlated);
    assert_says(busy, &["desk.queue.mean", "batches are correlated"]);
    assert_says(steady("--rate=2 --until=2000"), &["not settled"]);
}

#[test]
fn the_suggested_warm_up_is_where_the_transient_ends() {
    let steady = steady_of(|| async {
        loop {
            level("heat")
                .set(stream("noise").uniform(0.0..1.0) + if now() < 200 { 5.0 } else { 0.0 });
            pause(1).await;
        }
    });
    let time = steady.unwrap().suggested_warm_up().unwrap();
    assert!((200.0..300.0).contains(&time.as_f64()), "{time}");
}

#[test]
fn a_monitor_that_is_first_used_late_was_zero_until_then() {
    let steady = steady_of(|| async {
        pause(750).await;
        level("flood").set(8);
    });
    assert_close(steady.unwrap().metric("flood.mean").unwrap().estimate.mean, 2.0);
}

#[test]
fn a_monitor_that_the_model_resets_is_left_out() {
    let steady = steady_of(|| async {
        loop {
            tally("latest").reset();
            tally("latest").record(now());
            pause(1).await;
        }
    });
    assert_says(steady.unwrap(), &["Nothing was measured", "latest.mean: left out"]);
}

#[test]
fn a_model_that_stops_or_resets_is_refused() {
    let stops = steady_of(|| meanwhile_tests::after(5, async { stop() }));
    assert_says(stops.unwrap_err(), &["stopped at time 5"]);
    let resets = steady_of(|| meanwhile_tests::after(5, async { reset_statistics() }));
    assert_says(resets.unwrap_err(), &["reset its statistics at time 5", "--warm-up"]);
}

#[test]
fn the_command_gives_the_same_and_names_mistakes() {
    let bench = Bench::new();
    let printed = json(&bench.stdout("long-run --chatty --until 5000 --json"));
    assert_eq!(printed["metrics"], json(&steady("--until=5000").to_json())["metrics"]);
    assert_eq!(printed["metrics"]["stay.mean"]["n"], 20);
    bench.refuses("long-run --until end", &["Give one with --until"]);
    bench.refuses("long-run --batches 1", &["from 5 to 1000"]);
}
