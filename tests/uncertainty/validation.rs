//! `validate`.

use crate::{Centre, assert_has};
use meanwhile::prelude::*;
use meanwhile_lab::{CheckKind, ErrorKind, Experiment};
use meanwhile_tests::{assert_close, assert_says};
use serde_json::json;
use std::ops::ControlFlow;

fn days() -> Experiment {
    Experiment::from_fn(|| tally("sales").record(stream("sales").normal(100, 10)))
}

/// The mean of n days lies within 19.6 / sqrt(n) of 100. Each end of 999 logs has an error of a 20th of that.
#[test]
fn a_range_narrows_with_the_days_and_so_does_the_error_that_could_be_missed() {
    for (count, width) in [(1, 19.6), (16, 4.9)] {
        let validity = days()
            .replications(999)
            .validation()
            .observed("sales", 100.0)
            .days(count)
            .run()
            .unwrap();
        let [check] = validity.checks() else { panic!("{validity}") };
        let errors = [100.0 - check.range.low, check.range.high - 100.0].map(|it| it / width - 1.0);
        assert!(check.agrees && errors.iter().all(|it| it.abs() < 0.15), "{validity}");
        assert!((0.85..1.5).contains(&(check.could_miss / width)), "{validity}");
        assert_says(check.sentence(), &["sales.mean: agrees", "could have been missed"]);
    }
    let both = days()
        .validation()
        .observed("sales.mean", 140.0)
        .observed("sales.max", 60.0)
        .run()
        .unwrap();
    assert_says(both, &["2 of the 2", "The model is too low", "The model is too high"]);
}

#[test]
fn days_that_have_the_right_mean_and_the_wrong_variation_are_flagged() {
    for (swing, verdict) in [(30, "vary too little"), (1, "vary too much")] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let rows =
            (1..=20).map(|day| format!("2026-03-{day:02},{}\n", 100 + swing * (day % 2 * 2 - 1)));
        std::fs::write(
            &file,
            "date,Sales\n".to_owned() + &String::from_iter(rows) + "2026-03-21,\n",
        )
        .unwrap();
        let validity = days().validation().table(file.path()).run().unwrap();
        let [level, variation] = validity.checks() else { panic!("{validity}") };
        assert_eq!((level.kind, level.days, level.agrees), (CheckKind::Level, 20, true));
        assert_close(variation.observed, f64::from(swing) * (20.0_f64 / 19.0).sqrt());
        assert_says(&validity, &[verdict, "are not used: date"]);
    }
}

#[test]
fn mistakes_and_cancelling_are_errors() {
    let sales = || days().validation().observed("sales", 100.0);
    assert_says(days().validation().run().unwrap_err(), &["nothing to compare"]);
    assert_says(sales().observed("slaes", 1.0).run().unwrap_err(), &["sales.mean"]);
    assert_says(sales().days(0).run().unwrap_err(), &["1 or more"]);
    assert_says(sales().days(u64::MAX).run().unwrap_err(), &["limit"]);
    assert_says(
        days().confidence(1.0).validation().observed("sales", 1.0).run().unwrap_err(),
        &["from 50%"],
    );
    assert_says(
        days().replications(38).validation().observed("sales", 1.0).run().unwrap_err(),
        &["39 replications"],
    );
    let stop = |it: meanwhile_lab::Progress| {
        if it.done > 30 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert_eq!(sales().days(500).run_with(stop).unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn the_command_takes_figures_and_a_table_in_any_units() {
    let centre = Centre::new();
    centre.write(
        "days.csv",
        "day;Mean stay (h);stay.within;seen\nMon;4,5;50%;220\nTue;5,5;40%;230\nWed;5;45%;235\n",
    );
    let line = "validate --observed days.csv --observed stay.mean=1h --observed stay.within=45% --define seen=stay.count";
    let validity = centre.json(&format!("{line} --out r --html page"));
    let checks = validity["checks"].as_array().unwrap();
    for (check, observed) in checks.iter().zip([60.0, 0.45, 300.0, 30.0, 0.45, 0.05]) {
        assert_close(check["observed"].as_f64(), observed);
        let [low, high] = ["low", "high"].map(|it| check[it].as_f64().unwrap());
        assert_eq!(check["agrees"], (low..=high).contains(&observed));
    }
    assert_eq!(
        (checks.len(), &checks[0]["agrees"], &checks[6]["agrees"]),
        (8, &json!(false), &json!(true))
    );
    centre.assert_repeats(&validity);
    assert_eq!(centre.json(&format!("{line} --out r --threads 1")), validity);
    assert_says(centre.read("page"), &["Mean stay: DISAGREES", "Simulated logs"]);

    centre.write("other.csv", "a,b\n1,2\n");
    for (flags, says) in [
        ("--observed stay.within=85", "no share from 0 to 1"),
        ("--observed stay.mean=long", "like 12.5, 85% or 2h"),
        ("--observed missing.csv", "a file that exists"),
        ("--observed other.csv", "needs one or more of"),
        ("--observed days.csv --days 3", "a row for each day"),
        ("--observed days.csv --html days.csv", "days.csv"),
    ] {
        assert_says(centre.refusal(&format!("validate {flags}")), &[says]);
    }
}

#[test]
fn version_1_is_still_written() {
    let validity = days().validation().observed("sales", 104.0).days(2).run().unwrap();
    let stored = include_str!("../fixtures/validate-v1.json");
    assert_has(&json!(validity), &serde_json::from_str(stored).unwrap());
}

/// The mean of nine exponential values is under 1.76 times their own, 39 times in 40.
#[test]
fn days_with_no_figure_are_simulated_too() {
    let rare = Experiment::from_fn(|| {
        let (delay, luck) = (tally("delay"), stream("luck"));
        luck.chance(0.3).then(|| delay.record(luck.exponential(10)));
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    let rows =
        (1..=30).map(|day| format!("2026-03-{day:02},{}\n", if day < 10 { "20" } else { "" }));
    std::fs::write(&file, "date,delay\n".to_owned() + &String::from_iter(rows)).unwrap();
    let validity = rare.validation().table(file.path()).run().unwrap();
    assert_eq!((validity.checks()[0].days, validity.checks()[0].agrees), (9, false), "{validity}");
}
