//! Waits and times that count working hours only.

use crate::{at, ends, metric};
use meanwhile::day::WorkingHours;
use meanwhile::prelude::*;
use meanwhile_study::Experiment;
use meanwhile_tests::assert_says;

fn working(hours: &str, start: &str, unit: TimeUnit) -> meanwhile::SimBuilder {
    Sim::builder().unit(unit).start(start.parse().unwrap()).working_hours(hours.parse().unwrap())
}

#[test]
fn waits_stays_spans_and_targets_leave_out_the_weekend() {
    let builder = working("Mon-Fri 09:00-17:00", "Fri 16:00", TimeUnit::Hour).period(24);
    let mut sim = builder.target("desk.wait", 2).target("flow", 2.5).build();
    let (desk, tray) = sim.enter(|| (Resource::new("desk", 1), Store::new("tray")));
    sim.spawn("long", desk.acquire().work(66));
    let job = at(&sim, 0, async move {
        tray.put(()).await;
        desk.acquire().work(1).await;
        tray.get().await;
        tally("flow").record_as("a", now() - Time::ZERO);
        tally("plain").record(now().as_f64());
    });
    sim.run_until(60).unwrap();
    assert_eq!(metric(&sim, "desk.still_waiting.max"), 1.0);
    assert_eq!(ends(&mut sim, [job]), [67.0]);
    let names = [
        "desk.wait.max",
        "desk.wait.within",
        "tray.stay.max",
        "flow[a].mean",
        "flow.within",
        "plain.mean",
    ];
    assert_eq!(names.map(|name| metric(&sim, name)), [2.0, 1.0, 3.0, 3.0, 0.0, 67.0]);
    assert_eq!(sim.report().by_period("flow.mean"), [Some(3.0), None, None]);
    assert_says(sim.report(), &["working hours only: Mon-Fri 09:00-17:00"]);
}

/// Against a count of the minutes, from before the start to long after the last holiday.
#[test]
fn any_span_is_the_working_minutes_in_it() {
    let hours = "Mon-Fri 08:20-12:00 13:00-17:00, Sat 22:00-02:00, closed 2026-02-26, 2026-03-07 to 2026-03-09";
    let is_working = |minute: i64| {
        // From Monday 2026-03-02.
        let (day, time) = (minute.div_euclid(1_440), minute.rem_euclid(1_440));
        let is_open = |day: i64| day != -4 && !(5..=7).contains(&day);
        match day.rem_euclid(7) {
            5 => is_open(day) && time >= 1_320,
            6 => is_open(day - 1) && time < 120,
            _ => is_open(day) && ((500..720).contains(&time) || (780..1_020).contains(&time)),
        }
    };
    for (unit, minutes) in [
        (TimeUnit::Second, 1.0 / 60.0),
        (TimeUnit::Minute, 1.0),
        (TimeUnit::Hour, 60.0),
        (TimeUnit::Day, 1_440.0),
    ] {
        let mut sim = working(hours, "2026-03-03 10:00", unit).build();
        sim.spawn("clerk", async move {
            let mut end = 0;
            for _ in 0..150 {
                end += stream("gaps").uniform(0..1_200_i64);
                let length = stream("lengths").uniform(0..60_000_i64);
                pause_until(end as f64 / minutes).await;
                tally("span").record(Span::new(length as f64 / minutes));
                let expected =
                    (end - length..end).filter(|minute| is_working(minute + 2_040)).count();
                let counted = tally("span").summary().current.unwrap() * minutes;
                assert!(
                    (counted - expected as f64).abs() < 1e-3,
                    "{counted} for {expected}, up to {end}"
                );
            }
        });
        sim.run().unwrap();
    }
}

#[test]
fn a_study_takes_them_and_says_so() {
    let model = Experiment::from_fn(|| {
        let desk = Resource::new("desk", 1);
        (0..2).for_each(|_| _ = spawn("job", desk.acquire().work(24)));
    });
    let model = model.unit(TimeUnit::Hour).replications(2);
    let study = model.clone().working_hours("8-16").run().unwrap();
    assert_eq!(study.scenarios()[0].metric("desk.wait.max").unwrap().estimate.unwrap().mean, 8.0);
    assert_says(study, &["working hours only: 8-16"]);
    assert_says(
        model.working_hours("8-16, closed 2026-12-25").run().unwrap_err(),
        &["start on a date"],
    );
}

#[test]
fn hours_that_could_be_misread_are_refused() {
    for (text, says) in [
        ("Mon-Fri 8-12, 13-17", "names no days"),
        ("", "empty"),
        ("Mon 1-5", "afternoon"),
        ("8-17 3", "not a range"),
    ] {
        assert_says(text.parse::<WorkingHours>().unwrap_err(), &[says]);
    }
    assert!("Mon-Fri, closed 2026-12-25".parse::<WorkingHours>().is_ok());
}
