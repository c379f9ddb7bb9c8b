//! How often the test for a backlog is right, on a table of models. `--nocapture` prints the table.

use crate::models::Hours::{Nights, Plant, Steady, Weekends};
use crate::models::Kind::*;
use crate::models::{Hours, Kind, build};
use meanwhile::prelude::*;

/// Tuesday 05:00, Wednesday 11:00, Friday 18:30, Sunday 20:00, and the next Monday at 07:00 and 09:00.
const STOPS: [f64; 6] = [29.0, 59.0, 114.5, 164.0, 175.0, 177.0];

const SOUND: [(Kind, Hours, f64); 30] = [
    (Desk(1), Steady, 0.5),
    (Desk(1), Steady, 0.8),
    (Desk(1), Steady, 0.95),
    (Desk(20), Steady, 0.9),
    (Desk(1), Nights, 0.7),
    (Desk(3), Nights, 0.9),
    (Desk(1), Weekends, 0.6),
    (Desk(3), Weekends, 0.85),
    (Desk(2), Plant, 0.9),
    (Skeleton, Nights, 0.85),
    (Skeleton, Weekends, 0.7),
    (Priorities, Steady, 0.85),
    (Priorities, Plant, 0.8),
    (Breakdowns, Steady, 0.85),
    (Operator, Plant, 0.85),
    (Operator, Weekends, 0.7),
    (Inbox(1), Steady, 0.9),
    (Inbox(30), Steady, 0.3),
    (Inbox(2), Nights, 0.8),
    (Inbox(2), Weekends, 0.7),
    (Oven(50), Steady, 0.9),
    (Lorry(24), Steady, 0.8),
    (Lorry(168), Steady, 0.9),
    (Fleet(5), Steady, 0.85),
    (Fleet(200), Steady, 0.2),
    (Fleet(3), Weekends, 0.7),
    (Tank, Steady, 0.9),
    (Vat, Nights, 0.8),
    (Stock, Steady, 1.0),
    (ClosedLoop, Plant, 1.0),
];

const UNSOUND: [(Kind, Hours, f64); 30] = [
    (Desk(1), Steady, 1.1),
    (Inbox(1), Steady, 1.1),
    (Desk(2), Weekends, 1.1),
    (Desk(1), Steady, 1.2),
    (Desk(20), Steady, 1.5),
    (Desk(1), Steady, 10.0),
    (Desk(3), Nights, 1.2),
    (Desk(3), Weekends, 1.2),
    (Desk(1), Weekends, 3.0),
    (Desk(2), Plant, 1.2),
    (Skeleton, Weekends, 1.2),
    (Priorities, Steady, 1.2),
    (Breakdowns, Steady, 1.2),
    (Operator, Plant, 1.2),
    (Inbox(1), Steady, 1.2),
    (Inbox(1), Steady, 3.0),
    (Inbox(5), Steady, 10.0),
    (Inbox(2), Nights, 1.2),
    (Inbox(2), Weekends, 1.5),
    (Oven(50), Steady, 1.2),
    (Oven(50), Steady, 10.0),
    (Lorry(24), Steady, 1.2),
    (Lorry(168), Steady, 1.2),
    (Fleet(5), Steady, 1.2),
    (Fleet(5), Steady, 10.0),
    (Fleet(3), Weekends, 2.0),
    (Tank, Steady, 1.2),
    (Tank, Steady, 5.0),
    (Vat, Steady, 1.2),
    (Vat, Nights, 10.0),
];

/// The share of the stops in these weeks, counted from 0, at which the report warns.
fn warned((kind, hours, load): (Kind, Hours, f64), weeks: &[u32]) -> f64 {
    let seeds = std::env::var("MEANWHILE_SEEDS").map_or(5, |seeds| seeds.parse().unwrap());
    let mut count = 0;
    for seed in 0..seeds {
        let mut sim = Sim::builder().unit(TimeUnit::Hour).seed(seed).build();
        sim.enter(|| build(kind, hours, load));
        for time in weeks.iter().flat_map(|week| STOPS.map(|stop| f64::from(week * 168) + stop)) {
            sim.run_until(time).unwrap();
            let warnings = sim.report().warning_details;
            assert!(warnings.iter().all(|it| it.cause.bias().is_some()), "{warnings:?}");
            count += usize::from(!warnings.is_empty());
        }
    }
    count as f64 / (seeds as usize * weeks.len() * STOPS.len()) as f64
}

#[test]
fn sound_models_seldom_draw_a_warning() {
    let mut sums = [0.0; 2];
    for model in SOUND {
        let shares = [warned(model, &[0]), warned(model, &[1, 2, 4])];
        println!(
            "{model:?}: {:.1}% in the first week, {:.1}% later",
            100.0 * shares[0],
            100.0 * shares[1]
        );
        sums = [sums[0] + shares[0], sums[1] + shares[1]];
    }
    let [first, later] = sums.map(|sum| 100.0 * sum / SOUND.len() as f64);
    println!("false alarms: {first:.1}% in the first week, {later:.1}% later");
    assert!((first + 3.0 * later) / 4.0 <= 5.0 && later <= 2.0);
}

#[test]
fn an_overload_of_a_fifth_or_more_is_never_missed() {
    let mut missed = Vec::new();
    for model in UNSOUND {
        let [early, late] = [warned(model, &[1]), warned(model, &[3, 4])];
        println!(
            "{model:?}: {:.1}% in the second week, {:.1}% from the fourth",
            100.0 * early,
            100.0 * late
        );
        missed.extend((late < if model.2 < 1.2 { 0.8 } else { 1.0 }).then_some(model));
    }
    assert!(missed.is_empty(), "{missed:?}");
}
