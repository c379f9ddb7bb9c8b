//! Periods and targets stay on the clock in every unit of time.

use super::seeds;
use meanwhile::day::next_at;
use meanwhile::prelude::*;
use std::time::Duration;

/// A day is too long for the clock in smaller units.
const UNITS: [TimeUnit; 7] = [
    TimeUnit::Millisecond,
    TimeUnit::Second,
    TimeUnit::Minute,
    TimeUnit::Hour,
    TimeUnit::Day,
    TimeUnit::Week,
    TimeUnit::Year,
];

fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

#[test]
fn what_happens_on_an_edge_is_in_the_period_that_starts_then() {
    for (seed, unit) in (0..seeds()).flat_map(|seed| UNITS.map(|unit| (seed, unit))) {
        let dice = Sim::builder().seed(seed).build().enter(|| stream("dice"));
        let length = dice.choose(&[5, 10, 20, 60, 80, 480]);
        let (each_day, days) = (1_440 / length, 8);
        let (slot, is_folded) = (dice.uniform(1..each_day), dice.chance(0.5));
        let mut builder = Sim::builder().unit(unit);
        builder = match dice.chance(0.5) {
            true => builder.period(minutes(length)),
            false => builder.period(minutes(length).div_duration_f64(unit.duration())),
        };
        let mut sim = if is_folded { builder.cycle(minutes(1_440)) } else { builder }.build();
        sim.spawn("bell", async move {
            loop {
                pause_until(next_at(format!(
                    "{:02}:{:02}",
                    slot * length / 60,
                    slot * length % 60
                )))
                .await;
                counter("rings").increment();
                tally("notes").record(1);
            }
        });
        sim.run_until(minutes(days * 1_440)).unwrap();
        let (count, rings) = if is_folded { (each_day, days) } else { (each_day * days, 1) };
        let expected =
            (0..count).map(|index| Some(if index % each_day == slot { rings as f64 } else { 0.0 }));
        for metric in ["rings", "notes.count"] {
            assert!(
                sim.report().by_period(metric).into_iter().eq(expected.clone()),
                "seed {seed}, {unit:?}"
            );
        }
    }
}

#[test]
fn a_time_that_equals_its_target_is_within_it() {
    let small = [TimeUnit::Nanosecond, TimeUnit::Microsecond];
    for (unit, seconds) in
        UNITS.into_iter().chain(small).flat_map(|unit| (1..18).map(move |it| (unit, it)))
    {
        let span = Duration::from_secs(seconds).div_duration_f64(unit.duration());
        let mut sim = Sim::builder().unit(unit).target("*", span).period(span).build();
        sim.spawn("jobs", async move {
            let desk = Resource::new("desk", 1);
            let (first, second) = (desk.acquire().work(span), desk.acquire().work(0));
            futures::join!(first, second);
            tally("stay").record_as("long", now() - Time::ZERO);
            tally("number").record(span);
        });
        sim.run().unwrap();
        let report = sim.report();
        for name in ["desk.wait", "stay", "stay[long]", "number"].map(|it| format!("{it}.within")) {
            assert_eq!(report.metric(&name), Some(1.0), "{name} of {seconds} s in {unit:?}");
            assert!(report.by_period(&name).contains(&Some(1.0)));
        }
    }
}
