//! `sensitivity`.

use crate::{Centre, assert_has};
use meanwhile::day::Roster;
use meanwhile::prelude::*;
use meanwhile_lab::data::Distribution;
use meanwhile_lab::{Effect, ErrorKind, Experiment};
use meanwhile_tests::{assert_close, assert_says};
use serde_json::json;
use std::ops::ControlFlow;

fn sum() -> Experiment {
    Experiment::from_fn(|| {
        let wholes =
            7 * param("few", 2) + param("many", 40) + 100 * param("one", 1) + param("none", 0);
        let fraction = 1_000.0 * param("rate", 2.0) + param("zero", 0.0) - param("debt", -10.0);
        let drawn = param_as::<Distribution>("drawn", "uniform(199, 201)").draw(&stream("drawn"));
        let _ = (param("idle", 5.0), param("name", "x".to_owned()), param("on", true));
        param_as::<Roster>("staff", "Sat,Sun 9-13 1, Mon-Fri 08:00-17:00 3; 12:00-14:00 +1");
        stream("luck").chance(param("chance", 0.9));
        tally("y").record(f64::from(wholes) + fraction + drawn + stream("noise").normal(0, 500));
    })
}

fn values(effect: &Effect) -> Vec<&str> {
    effect.changes().map(|it| &*it.value).collect()
}

#[test]
fn each_kind_of_parameter_is_moved_and_common_numbers_cancel_the_noise() {
    let ranking = sum().sensitivity().run().unwrap();
    let expected: [(_, _, &[_]); 7] = [
        ("rate", 600.0, &["1.7", "2.3"]),
        ("one", 100.0, &["2"]),
        ("drawn", 60.0, &["scaled(uniform(199, 201), 0.85)", "scaled(uniform(199, 201), 1.15)"]),
        ("few", 14.0, &["1", "3"]),
        ("many", 12.0, &["34", "46"]),
        ("debt", 3.0, &["-11.5", "-8.5"]),
        ("none", 1.0, &["1"]),
    ];
    for (effect, (name, size, moved)) in ranking.effects().iter().zip(expected) {
        assert_eq!((&*effect.parameter, &values(effect)[..]), (name, moved));
        assert!(
            (effect.size - size).abs() < 0.1 && effect.changes().all(|it| it.is_beyond_chance),
            "{effect:?}"
        );
    }
    let effect = |name| ranking.effects().iter().find(|it| it.parameter == name).unwrap();
    assert!(effect("idle").changes().all(|it| it.difference.mean == 0.0 && !it.is_beyond_chance));
    assert_eq!(values(effect("chance")), ["0.765"]);
    assert_eq!(
        values(effect("staff")),
        [
            "Sat,Sun 9-13 1, Mon-Fri 08:00-17:00 2; 12:00-14:00 +1",
            "Sat,Sun 9-13 2, Mon-Fri 08:00-17:00 4; 12:00-14:00 +1"
        ]
    );
    let notes = [
        "zero is not moved",
        "name is not moved",
        "on is not moved",
        "chance at 1.035 is left out",
    ];
    assert_says(
        &ranking,
        &[&["y.mean depends most on rate, and then on one and drawn"][..], &notes].concat(),
    );
}

#[test]
fn it_takes_a_step_a_choice_of_parameters_and_a_derived_metric() {
    let ranking =
        sum().define("z", "y.mean + few").sensitivity().only("few").step(0.9).run().unwrap();
    let [few] = ranking.effects() else { panic!("{ranking}") };
    assert_eq!((&*ranking.metric().name, values(few)), ("z", vec!["4"]));
    assert_close(few.size, 16.0);
}

#[test]
fn mistakes_and_cancelling_are_errors() {
    assert_says(sum().sensitivity().metric("y.maen").run().unwrap_err(), &["y.mean"]);
    assert_says(sum().sensitivity().only("fwe").run().unwrap_err(), &["no parameter \"fwe\""]);
    assert_says(sum().sensitivity().step(1.0).run().unwrap_err(), &["between 0 and 100%"]);
    assert_says(sum().vary("few", 1..3).sensitivity().run().unwrap_err(), &["takes no `vary`"]);
    assert_says(
        sum().sensitivity().only("name").run().unwrap_err(),
        &["none of the chosen parameters can be moved"],
    );
    let cancelled = sum().replications(50_000).sensitivity().run_with(|_| ControlFlow::Break(()));
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn with_no_flags_the_command_ranks_a_models_headline() {
    let centre = Centre::new();
    centre.write("rates.csv", "period,rate\n06:00-24:00,9\n");
    let ranking = centre.json("sensitivity --rates rates.csv --out r --html page");
    assert_eq!(
        (&ranking["metric"], ranking["effects"].as_array().unwrap().len()),
        (&json!("stay.mean"), 13)
    );
    let mut effects = ranking["effects"].as_array().unwrap().iter();
    assert!(effects.clone().map(|it| it["size"].as_f64()).is_sorted_by(|a, b| a >= b));
    assert!(
        effects.find(|it| it["parameter"] == "rates").unwrap()["up"]["change"].as_f64() > Some(0.0)
    );
    centre.assert_repeats(&ranking);
    assert_eq!(centre.json("sensitivity --rates rates.csv --out r --threads 1"), ranking);
    assert_says(centre.read("page"), &["id=\"tornado\"", "Lowered"]);
}

#[test]
fn version_1_is_still_written() {
    let ranking = sum().replications(5).sensitivity().only("drawn").only("one").run().unwrap();
    let stored = include_str!("../fixtures/sensitivity-v1.json");
    assert_has(&json!(ranking), &serde_json::from_str(stored).unwrap());
}
