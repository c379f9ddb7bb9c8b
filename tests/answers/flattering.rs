//! Warnings of those who still wait: they come when they should, and seldom otherwise.

use crate::{Folder, queue, scenario, study};
use meanwhile::Report;
use meanwhile::prelude::*;
use meanwhile_tests::assert_says;

fn flatters(report: &Report) -> bool {
    let opens =
        |it: &String| it.starts_with(Report::FLATTERING) || it.starts_with(Report::UNSERVED);
    report.warnings.iter().any(opens)
}

#[test]
fn a_day_that_is_cut_short_says_how_many_are_inside() {
    let folder = Folder::new();
    for flags in ["--until 19h", "--until 19h --close never"] {
        let run = folder.json(&format!("centre {flags}"));
        let count = |name| run["metrics"][name].as_u64().unwrap();
        let inside = count("triage.arrived") - count("stay.count");
        assert!(inside > 20);
        assert_says(&run["warnings"], &["cubicles, for up to"]);
        let study = folder.json(&format!("centre experiment {flags}"));
        assert_eq!(study["scenarios"][0]["flatters"], true, "{flags}");
        if flags == "--until 19h" {
            assert_says(
                &run["warnings"],
                &[&format!("{inside} still inside"), "Run it to its end"],
            );
        }
    }
    assert_eq!(folder.json("centre experiment --replications 100")["warnings"].to_string(), "[]");
}

#[test]
fn having_no_doctors_does_not_shorten_the_wait() {
    let table = Folder::new().out("clinic experiment --vary doctors=0,2 --metric wait.mean");
    let row = |label| table.lines().find(|line| line.trim().starts_with(label)).unwrap();
    assert!(row("doctors=0").contains('!') && !row("doctors=2").contains('*'), "{table}");
    assert_says(table, &["doctors=0 are too low", "10 of 10 runs", "never served"]);
}

#[test]
fn the_starved_are_counted_with_how_long_they_have_waited() {
    let mut sim = Sim::new();
    sim.spawn("door", async {
        let doctor = Resource::new("doctor", 1);
        for minute in 0.. {
            let urgent = if minute == 0 { 2 } else { 1 };
            (0..urgent).for_each(|_| drop(spawn("urgent", doctor.acquire().work(1))));
            if minute % 10 == 2 {
                spawn("routine", doctor.acquire().priority(1).work(1));
            }
            pause(1).await;
        }
    });
    sim.run_until(100).unwrap();
    let report = sim.report();
    assert_eq!(report.metric("doctor.wait.max"), Some(1.0));
    assert_eq!(report.metric("doctor.still_waiting.count"), Some(11.0));
    assert_eq!(report.metric("doctor.still_waiting.max"), Some(98.0));
    assert_says(report, &["still waiting (s)", "11 at doctor, for up to 98 s"]);
}

#[test]
fn an_unstable_queue_draws_a_warning_in_a_run_and_in_a_study() {
    let unstable = scenario(|| queue(1.2, 1), "--until=2000");
    let warned = (0..100).filter(|n| flatters(&unstable.replication(*n).run().unwrap())).count();
    assert!(warned >= 95, "{warned}");
    assert_says(study(unstable, 10), &["are too low", "a queue has grown all through the run"]);
}

#[test]
fn so_do_a_backlog_from_the_warm_up_and_stays_that_need_no_resource() {
    assert!(flatters(&scenario(|| queue(1.5, 1), "--warm-up=3000 --until=3100").run().unwrap()));
    let ward = || {
        for arrived in 0..600 {
            spawn("patient", async move {
                let stay = Span::new(stream("stays").exponential(400));
                pause(Span::new(arrived) + stay).await;
                tally("stay").record(stay);
            });
        }
    };
    assert!(flatters(&scenario(ward, "--until=600").run().unwrap()));
}

#[test]
fn a_queue_that_builds_up_each_night_is_sound() {
    let build = || {
        let desk = Resource::rostered("desk", &"08:00-17:00 12".parse().unwrap());
        spawn("door", async move {
            loop {
                pause(stream("arrivals").exponential(4)).await;
                spawn("caller", desk.acquire().work(stream("service").exponential(10)));
            }
        });
    };
    let week = scenario(build, "--start=08:00 --warm-up=12h --until=7d");
    assert!(!study(week, 10).scenarios()[0].flatters());
}

#[test]
fn at_most_one_sound_run_in_twenty_draws_one() {
    let cases = [
        (0.5, 1, "--until=50"),
        (0.8, 1, "--until=480"),
        (0.9, 1, "--until=2000 --warm-up=500"),
        (0.95, 1, "--until=3000"),
        (18.0, 20, "--until=100 --warm-up=10"),
        (1.5, 1, "--until=end --close=100"),
    ];
    for (rate, servers, args) in cases {
        let build = move || match args.contains("close") {
            true => _ = spawn("day", day(rate)),
            false => queue(rate, servers),
        };
        let sound = scenario(build, args);
        let warned = (0..200).filter(|n| flatters(&sound.replication(*n).run().unwrap())).count();
        assert!(warned <= 10, "{warned} at a rate of {rate}, {args}");
        assert!(!study(sound, 30).scenarios()[0].flatters(), "{args}");
    }
}

async fn day(rate: f64) {
    let desk = Resource::new("desk", 1);
    while !meanwhile::day::is_closed() {
        spawn("customer", desk.acquire().work(stream("service").exponential(1)));
        pause(stream("arrivals").exponential(1.0 / rate)).await;
    }
}
