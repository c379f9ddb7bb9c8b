//! Runs with the second edition's meanings, among today's.

use crate::{Bench, json};
use meanwhile::prelude::*;
use meanwhile_lab::{Error, Experiment, Model, Study, clap};
use meanwhile_tests::assert_says;

#[derive(clap::Args)]
struct Bank {
    /// Whether its customers take either till.
    #[arg(long)]
    either: bool,
}

fn bank(args: &str) -> Experiment {
    let model = Model::new("bank", |bank: &Bank| {
        let (left, right) = (Resource::new("left", 1), Resource::new("right", 1));
        for _ in 0..5 {
            let tills = if bank.either { vec![&left, &right] } else { vec![&left] };
            spawn("customer", acquire_any(tills).work(1));
        }
    });
    let model = model.unit(TimeUnit::Hour).until(6);
    Experiment::new(model.scenario(args.split_whitespace()).unwrap()).threads(1)
}

/// Goes on from two runs as the second release stored them, with one more in the `changed` metric.
fn go_on(args: &str, changed: &str) -> Result<Study, Error> {
    let bench = Bench::new();
    bank(args).replications(2).out(bench.path("r")).run()?;
    let as_released = |line: &str| {
        let mut line = json(line);
        let is_new = |field: &str| {
            ["monitors", "inside", "warning_details", "exact_period"].contains(&field)
        };
        line.as_object_mut().unwrap().retain(|field, _| !is_new(field));
        line.pointer_mut("/plan/build").map(|build| build.take());
        if let Some(value) = line.pointer_mut(&format!("/metrics/{changed}")) {
            *value = (value.as_f64().unwrap() + 1.0).into();
        }
        format!("{line}\n")
    };
    bench.write("r", String::from_iter(bench.read("r").lines().map(as_released)));
    bank(args).replications(3).out(bench.path("r")).run()
}

#[test]
fn runs_that_no_correction_can_have_touched_only_lack_the_new_figures() {
    let study = go_on("--period=1h --target=left.wait=10m --close=5", "none").unwrap();
    let [new, _, own] = study.warnings() else { panic!("{study}") };
    assert_says(new, &["the share of time blocked is new", "leave out the 2 runs"]);
    assert_says(own, &["3 times", "nothing in the model asks about the closing time"]);
}

#[test]
fn a_correction_excuses_only_a_run_that_shows_its_sign() {
    let study = go_on("--either", "left.served_elsewhere").unwrap();
    assert_says(&study.warnings()[0], &["mix in the 2 runs", "left.served_elsewhere"]);
    assert_says(go_on("--either", "left.done").unwrap_err(), &["another left.done"]);
    assert_says(go_on("", "left.in_progress").unwrap_err(), &["another left.in_progress"]);

    let study = go_on("--target=left.wait=0.1234567891", "left.wait.within").unwrap();
    assert_says(&study.warnings()[0], &["rounded as a span", "left.wait.within"]);
    assert!(go_on("--target=left.wait=1", "left.wait.within").is_err());
}

#[test]
fn periods_that_were_rounded_are_named() {
    assert_says(&go_on("--period=10m", "none").unwrap().warnings()[0], &["edges of periods"]);
}

#[test]
fn the_edges_of_a_studys_periods_do_not_drift() {
    let bench = Bench::new();
    let experiment = bank("--period=10m --warm-up=2.05").replications(2).out(bench.path("r"));
    let study = experiment.run().unwrap();
    assert_eq!((study.periods()[0].start, study.periods()[23].end), (2.0, 6.0));
    assert_eq!(json(&study.to_json())["settings"]["period"], 0.166_666_667);
    assert_eq!(Study::merge([bench.path("r")]).unwrap(), study);
}
