//! Targets, classes, the chance of each level, and which figures come first.

use crate::{Folder, queue, scenario, study};
use meanwhile::prelude::*;
use meanwhile_tests::{assert_close, assert_says, failure};

/// They wait 0, 2, 4 and 6.
fn four_at_once() {
    let desk = Resource::new("desk", 1);
    for name in ["child 1", "adult", "child 2", "adult"] {
        let work = desk.acquire().work(2);
        spawn(name, async move {
            work.await;
            tally("stay").target(100).record_as(&name[..5], now() - Time::ZERO);
        });
    }
}

#[test]
fn a_target_counts_what_is_at_it_and_the_flags_wins() {
    let report = scenario(four_at_once, "--target=desk.wait=2 --target=stay=360s").run().unwrap();
    assert_eq!(report.metric("desk.wait.within"), Some(0.5));
    assert_eq!(report.metric("stay.within"), Some(0.75));
    assert_eq!(report.metric("stay[adult].within"), Some(0.5));
    assert_says(report, &["within 2 min", "50.0%"]);
    Folder::new()
        .refuses("centre --target sty=4h", &["--target: no run has", "\"sty\"", "There are: stay"]);
}

#[test]
fn classes_have_their_own_figures_and_a_total() {
    let report = scenario(four_at_once, "--by-agent").run().unwrap();
    let names = ["stay", "stay[child]", "stay[adult]", "desk.wait[child]", "desk.wait[adult]"];
    assert_eq!(
        names.map(|it| report.metric(&format!("{it}.mean"))),
        [5.0, 4.0, 6.0, 2.0, 4.0].map(Some)
    );
    let error = failure(async { (0..1_000).for_each(|id| tally("stay").record_as(id, 1)) });
    assert_says(error, &["one class too many", "limit is 100", "measures.rs"]);
}

#[test]
fn the_chance_of_each_level_is_that_of_theory() {
    let flags = "--until=3000 --warm-up=50 --at-least=desk.queue";
    let study = study(scenario(|| queue(0.5, 1), flags), 40);
    for length in 1..=4 {
        let found = study.scenarios()[0].pooled(&format!("desk.queue.at_least.{length}")).unwrap();
        assert!((found.mean - 0.5_f64.powi(length + 1)).abs() <= 2.0 * found.half_width.unwrap());
        assert!(found.half_width < Some(0.01));
    }
    let report = scenario(four_at_once, "--at-least=desk.queue").run().unwrap();
    for (length, share) in [(1, 0.75), (2, 0.5), (3, 0.25)] {
        assert_close(report.metric(&format!("desk.queue.at_least.{length}")), share);
    }
}

#[test]
fn headlines_come_first_and_then_the_models_own() {
    let first_rows =
        |table: String| Vec::from_iter(table.lines().skip(3).take(3).map(str::to_owned));
    let centre = first_rows(Folder::new().out("centre experiment"));
    for (row, label) in centre.iter().zip(["Mean stay (min)", "Stays within target (%)", "95% of"])
    {
        assert!(row.starts_with(label), "{row}");
    }
    let plain = first_rows(study(scenario(|| queue(0.5, 1), "--until=50"), 3).to_string());
    assert!(plain[0].starts_with("stay.mean"), "{plain:?}");
}

#[test]
fn metrics_are_chosen_by_pattern_and_a_slip_stops_a_long_study_early() {
    let folder = Folder::new();
    let json = folder.json("centre experiment --metric tr*.wait.mean");
    let names = Vec::from_iter(json["scenarios"][0]["metrics"].as_object().unwrap().keys());
    assert_eq!(names, ["triage.wait.mean", "trauma.wait.mean", "trauma-cubicles.wait.mean"]);
    let slip = "centre experiment --replications 100000 --metric stay.maen --out r";
    folder.refuses(slip, &["stay.maen", "stay.mean"]);
    assert!(folder.read("r").lines().count() < 1_000);
}

#[test]
fn a_target_can_be_for_one_class_or_for_a_pattern() {
    let report = scenario(four_at_once, "--target=stay[adult]=4 --target=*.wait=0").run().unwrap();
    let within = |name| report.metric(&format!("{name}.within"));
    assert_eq!(["stay", "stay[adult]", "desk.wait"].map(within), [1.0, 0.5, 0.25].map(Some));
}

#[test]
fn a_share_within_target_says_whom_it_leaves_out() {
    let build = || {
        let desk = Resource::new("desk", 1);
        spawn("caller", desk.acquire().work(20));
        (0..4).for_each(|_| drop(spawn("caller", timeout(9, desk.acquire()))));
    };
    let report = scenario(build, "--target=desk.wait=5").run().unwrap();
    assert_says(report, &["leaves out the 4 who gave up or balked", "20.0%"]);
    let study = crate::study(scenario(build, "--target=desk.wait=5"), 3);
    assert_says(study.warnings().concat(), &["With them as misses, it is 20.0% in base"]);
}
