//! Version 1 of the results file, which every later release must read.

use crate::{Bench, json};
use meanwhile::prelude::*;
use meanwhile::rand::RngExt;
use meanwhile_lab::{Experiment, Model, Study, clap};
use meanwhile_tests::{assert_close, assert_says, generator};

/// Its first and last runs are those of `kiosk`. The others differ, to show that they are read.
const FIXTURE: &str = include_str!("../fixtures/results-v1.jsonl");
/// The same first run with its descriptions, and one that has warnings.
const DESCRIBED: &str = include_str!("../fixtures/results-v1-described.jsonl");

#[derive(clap::Args)]
struct Kiosk {
    #[arg(long, default_value_t = 1)]
    tills: u64,
}

fn kiosk() -> Experiment {
    let model = Model::new("kiosk", |kiosk: &Kiosk| {
        counter("sold").add(10 * kiosk.tills);
        tally("wait").record(Span::new(6 / kiosk.tills));
    });
    let scenario = model.unit(TimeUnit::Minute).until(60).scenario(None::<String>).unwrap();
    Experiment::new(scenario).vary("tills", [1, 2]).threads(1)
}

#[test]
fn the_stored_file_gives_its_study() {
    let study = Study::merge([Bench::new().write("r.jsonl", FIXTURE)]).unwrap();
    let [one, two] = study.scenarios() else { panic!("{study}") };
    assert!(study.is_complete());
    assert_eq!(one.metric("sold").unwrap().values, [10.0, 0.0, 14.0].map(Some));
    assert_eq!(one.metric("wait.mean").unwrap().values, [Some(6.0), Some(4.0), None]);
    // The differences are 2, 4 and 6, and Student's t for two degrees of freedom is 4.3027.
    assert_close(two.difference("sold").unwrap().mean, 4.0);
    assert_close(two.difference("sold").unwrap().half_width, 4.302_652_729_75 * 2.0 / 3_f64.sqrt());
    assert_says(&study, &["wait.mean (min)", "tills=2, replication 0: the till is slow"]);
}

#[test]
fn another_build_goes_on_from_the_stored_file() {
    let bench = Bench::new();
    let study = kiosk().replications(4).out(bench.write("r.jsonl", FIXTURE)).run().unwrap();
    assert_eq!(
        study.scenarios()[1].metric("sold").unwrap().values,
        [12.0, 4.0, 20.0, 20.0].map(Some)
    );
    assert_eq!(bench.read("r.jsonl").strip_prefix(FIXTURE).unwrap().lines().count(), 3);
}

#[test]
fn what_is_written_today_is_what_is_stored() {
    let bench = Bench::new();
    kiosk().replications(2).out(bench.path("r.jsonl")).run().unwrap();
    let start = |file: &str| {
        let mut lines = Vec::from_iter(file.lines().take(2).map(json));
        lines[0]["plan"]["build"].take();
        lines
    };
    let mut written = start(&bench.read("r.jsonl"));
    assert_eq!(written, start(DESCRIBED));
    // The older file has no totals, which also shows that a release can add a statistic.
    let run = written[1].as_object_mut().unwrap();
    run.retain(|field, _| field != "monitors" && field != "inside");
    assert_eq!(run["metrics"].as_object_mut().unwrap().remove("wait.total"), Some(6.0.into()));
    run["times"].as_array_mut().unwrap().retain(|name| name != "wait.total");
    assert_eq!(run.remove("weights"), Some(json("[1.0]")));
    assert_eq!(written, start(FIXTURE));
}

#[test]
fn stored_warnings_go_by_their_causes_and_not_their_words() {
    let study = Study::merge([Bench::new().write("r.jsonl", DESCRIBED)]).unwrap();
    assert_eq!(Vec::from_iter(study.scenarios().iter().map(|it| it.flatters())), [false, true]);
    let expected = [
        "the waits and times of tills=2 are too low: 1 of 2 runs end with work undone, with 7 still inside on \
         average. In replication 0, shut too soon",
        "the share of waits at line[caller] that are within target leaves out those who gave up or balked. \
         With them as misses, it is 25.0% in tills=1",
        "2 times, first in tills=1, replication 1: till 1 is idle",
        "1 time, first in tills=2, replication 1: till 2 is idle",
        "1 time, first in tills=2, replication 1: from a later release",
    ];
    assert_eq!(study.warnings(), expected);
}

#[test]
fn an_editors_marks_and_unknown_fields_change_nothing() {
    let bench = Bench::new();
    let read = |file: &str| Study::merge([bench.write("r.jsonl", file)]).unwrap();
    assert_eq!(read(&format!("\u{feff}{}", FIXTURE.replace('\n', "\r\n\r\n"))), read(FIXTURE));
    assert_eq!(read(&FIXTURE.replace("}\n", ",\"later\":[1]}\n")), read(FIXTURE));
}

#[test]
fn no_damage_makes_a_panic() {
    [FIXTURE, DESCRIBED].into_iter().for_each(survives_damage);
}

fn survives_damage(fixture: &str) {
    const PIECES: [&str; 8] = ["", "0", "9", "-", "\n", "null", "1e308", "18446744073709551615"];
    let (bench, mut random) = (Bench::new(), generator(6));
    let digits = Vec::from_iter(fixture.match_indices(char::is_numeric).map(|(place, _)| place));
    let mut read = 0;
    for _ in 0..2_000 {
        let mut file = fixture.to_owned();
        let place = match random.random() {
            true => digits[random.random_range(0..digits.len())],
            false => random.random_range(0..file.len()),
        };
        file.replace_range(place..=place, PIECES[random.random_range(0..PIECES.len())]);
        match Study::merge([bench.write("r.jsonl", file)]) {
            Ok(study) => {
                assert_says(&study, &["confidence intervals"]);
                assert_says(study.to_csv(), &["half_width"]);
                assert_eq!(json(&study.to_json())["complete"], study.is_complete());
                read += 1;
            }
            Err(error) => assert_says(error, &["r.jsonl"]),
        }
    }
    assert!((200..1_800).contains(&read), "{read}");
}
