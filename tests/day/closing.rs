//! Closing time.

use crate::{ending, starting};
use meanwhile::day::{Rates, closing, is_closed};
use meanwhile::prelude::*;
use meanwhile_tests::{after, assert_close, assert_says};

#[test]
fn levels_stop_at_closing_and_counts_go_on() {
    for ties in [Ties::Scheduled, Ties::Shuffled(1)] {
        let mut sim =
            starting("09:00", TimeUnit::Minute).close(10).ties(ties).detailed(true).build();
        let desk = sim.enter(|| Resource::new("desk", 1));
        for _ in 0..3 {
            sim.spawn("visitor", after(6, desk.acquire().work(5)));
        }
        sim.spawn("stock", async {
            level("stock").set(2);
            closing().await;
            level("stock").set(50);
        });
        sim.run().unwrap();
        let report = sim.report();
        let figures = [
            ("desk.utilisation", 0.4),
            ("desk.queue.mean", 0.8),
            ("desk.queue", 0.0),
            ("desk.wait.mean", 5.0),
            ("desk.done", 3.0),
            ("desk.overtime", 11.0),
            ("stock.max", 2.0),
            ("stock.p99", 2.0),
            ("stock", 50.0),
        ];
        figures.into_iter().for_each(|(name, value)| assert_close(report.metric(name), value));
        assert_eq!(sim.enter(|| level("stock").summary().mean), Some(2.0));
        assert_says(&report, &["0 to 21 min (09:00 to 09:21)", "up to closing, at 10 (09:10)"]);
        assert_eq!(report.warnings, [""; 0]);
    }
}

#[test]
fn a_run_that_empties_early_still_covers_its_opening_hours() {
    let mut sim = Sim::builder().close(10).build();
    let desk = sim.enter(|| Resource::builder("desk", 0).shifts([(10, 1), (14, 0)]).build());
    sim.spawn("visitor", desk.acquire().work(2));
    sim.run().unwrap();
    let metric = |name| sim.report().metric(name);
    assert_eq!((metric("desk.utilisation"), metric("desk.capacity.min")), (Some(0.2), Some(1.0)));
    assert_eq!((sim.now().as_f64(), desk.capacity()), (10.0, 0));
}

#[test]
fn arrivals_stop_and_those_before_closing_are_the_same() {
    let arrivals = |close: f64| {
        let mut sim = Sim::builder().close(close).build();
        let door = sim.spawn("door", async {
            let (mut arrivals, mut times) =
                (Rates::new([(1, 2)]).repeating().arrivals("a"), vec![]);
            while arrivals.next().await {
                assert!(!is_closed());
                times.push(now());
            }
            assert!(is_closed());
            times
        });
        sim.run().unwrap();
        assert_eq!(sim.now(), close);
        door.take_result().unwrap().unwrap()
    };
    let (short, mut long) = (arrivals(10.0), arrivals(20.0));
    long.retain(|time| *time < 10);
    assert!(short == long && short.len() > 10);
}

#[test]
fn any_way_of_cutting_the_run_gives_the_same_report() {
    let report = |cuts: &[u32]| {
        let mut sim = Sim::builder().close(10).build();
        let desk = sim.enter(|| Resource::new("desk", 1));
        let _ = ending(&sim, 8, desk.acquire().work(5));
        sim.spawn("source", closing());
        for cut in cuts {
            sim.run_until(*cut).unwrap();
            sim.report();
        }
        while sim.step().unwrap() == Outcome::Stepped {}
        sim.report()
    };
    assert_eq!(report(&[]), report(&[9, 10, 11]));
}

#[test]
fn a_warm_up_before_closing_counts_and_one_after_leaves_no_levels() {
    for (reset, utilisation) in [(5, Some(0.4)), (11, None)] {
        let mut sim = Sim::builder().close(10).build();
        let desk = sim.enter(|| Resource::new("desk", 1));
        sim.spawn("visitor", after(8, desk.acquire().work(5)));
        sim.run_until(reset).unwrap();
        sim.reset_statistics();
        sim.run().unwrap();
        assert_eq!(sim.report().metric("desk.utilisation"), utilisation);
        assert_says(
            &sim.report().warnings[0],
            &["nothing in the model asks about the closing time"],
        );
    }
}

#[test]
fn a_queue_left_overnight_and_rates_that_miss_the_day_draw_warnings() {
    let mut sim = starting("08:00", TimeUnit::Hour).close(9).build();
    let desk = sim.enter(|| Resource::rostered("desk", &"8-17 1".parse().unwrap()));
    sim.enter(|| Rates::per_hour([("Sat 8-17", 5)]).unwrap().arrivals("arrivals"));
    for _ in 0..3 {
        sim.spawn("visitor", after(8, desk.acquire().work(2)));
    }
    sim.run().unwrap();
    assert_says(
        sim.report(),
        &["bring nobody before closing", "2 waited for the next shift of desk"],
    );
}
