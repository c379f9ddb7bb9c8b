//! Periods and classes measure all that their monitor does, whenever that is made.

use meanwhile::Report;
use meanwhile::day::*;
use meanwhile::prelude::*;
use meanwhile_tests::steps::*;
use std::time::Duration;

fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

#[test]
fn nine_o_clock_is_in_the_hour_from_nine_in_a_model_in_days() {
    let mut sim = Sim::builder().unit(TimeUnit::Day).period(minutes(60)).cycle(1).build();
    sim.spawn("ward round", async {
        loop {
            pause_until(next_at("09:00")).await;
            counter("discharges").increment();
        }
    });
    sim.run_until(7).unwrap();
    assert_eq!(sim.report().by_period("discharges")[8..10], [Some(0.0), Some(7.0)]);
}

#[test]
fn an_appointment_on_the_hour_is_in_the_ten_minutes_that_start_then() {
    let mut sim = Sim::builder().unit(TimeUnit::Hour).period(minutes(10)).build();
    start_at(&sim, 1.0, async { counter("booked").increment() });
    sim.run_until(2).unwrap();
    assert_eq!(sim.report().by_period("booked")[5..7], [Some(0.0), Some(1.0)]);
}

#[test]
fn a_wait_of_ten_minutes_is_within_ten_minutes() {
    let mut sim = Sim::builder().unit(TimeUnit::Hour).target("desk.wait", 10.0 / 60.0).build();
    let desk = sim.enter(|| Resource::new("desk", 1));
    for _ in 0..2 {
        sim.spawn("job", desk.acquire().work(10.0 / 60.0));
    }
    sim.run().unwrap();
    assert_eq!(metric(&sim, "desk.wait.within"), Some(1.0));
}

#[test]
fn a_stay_from_the_warm_up_in_a_tally_that_is_first_used_after_it() {
    let mut sim = Sim::builder().period(10).cycle(20).build();
    start_at(&sim, 25.0, async { tally("stay").record(now() - Time::new(0)) });
    sim.run_until(20).unwrap();
    sim.reset_statistics();
    sim.run_until(40).unwrap();
    assert_eq!(sim.report().by_period("stay.count"), [Some(0.0), Some(0.0)]);
}

#[test]
fn a_level_that_is_first_changed_after_closing() {
    let mut sim = Sim::builder().close(100).build();
    start_at(&sim, 101.0, async { level("locked in").set(3) });
    sim.run().unwrap();
    assert_eq!(metric(&sim, "locked in.mean"), Some(0.0));
}

#[test]
fn a_cleaner_who_works_only_after_closing() {
    let mut sim = Sim::builder().close(100).build();
    let cleaner = sim.enter(|| Resource::new("cleaner", 1));
    sim.spawn("rooms", async move {
        closing().await;
        for _ in 0..3 {
            cleaner.acquire().work(5).await;
        }
    });
    sim.run().unwrap();
    assert_eq!(warnings(&sim), "");
}

#[test]
fn overtime_in_whole_seconds_is_whole() {
    const CLOSE: u32 = 30 * 86_400;
    let mut sim = Sim::builder().close(CLOSE).build();
    let pool = sim.enter(|| Resource::new("pool", 20));
    for at in (0..9).map(|job| job * 7) {
        start_at(&sim, at.into(), pool.acquire().work(CLOSE + 100 - at));
    }
    sim.run().unwrap();
    assert_eq!(metric(&sim, "pool.overtime"), Some(900.0));
}

fn total(report: &Report, name: &str) -> Option<f64> {
    Some(report.by_period(name).into_iter().flatten().sum())
}

#[test]
fn served_elsewhere_by_period_when_the_job_comes_back() {
    let mut sim = Sim::builder().period(10).build();
    let [a, b] = sim.enter(|| ["a", "b"].map(|name| Resource::new(name, 1)));
    sim.spawn("job", a.acquire().work(2));
    sim.spawn("job", b.acquire().work(3));
    start_at(&sim, 1.0, acquire_any([&a, &b]).work(20));
    break_at(&sim, &a, 15.0, 50.0);
    sim.run().unwrap();
    assert_eq!(total(&sim.report(), "b.served_elsewhere"), metric(&sim, "b.served_elsewhere"));
}

#[test]
fn a_job_from_the_warm_up_takes_back_anothers_fate() {
    let mut sim = Sim::new();
    let [a, b, c] = sim.enter(|| ["a", "b", "c"].map(|name| Resource::new(name, 1)));
    for (resource, span) in [(&a, 2), (&b, 14), (&c, 12)] {
        sim.spawn("job", resource.acquire().work(span));
    }
    start_at(&sim, 1.0, acquire_any([&a, &b]).work(20));
    start_at(&sim, 11.0, acquire_any([&c, &b]).work(20));
    break_at(&sim, &a, 15.0, 50.0);
    sim.run_until(10).unwrap();
    sim.reset_statistics();
    sim.run().unwrap();
    assert_eq!(metric(&sim, "b.served_elsewhere"), Some(1.0));
}

#[test]
fn detail_for_all_reaches_periods() {
    let mut sim = Sim::builder().period(10).detailed(true).build();
    sim.enter(|| tally("x").record(3));
    sim.run_until(5).unwrap();
    assert_eq!(sim.report().by_period("x.p50"), [Some(3.0)]);
}

#[test]
fn a_levels_momentary_low_is_in_its_period_too() {
    let mut sim = Sim::builder().period(10).build();
    sim.enter(|| level("stock").set(10));
    start_at(&sim, 5.0, async { [-12, 20].map(|change| level("stock").add(change)) });
    sim.run_until(8).unwrap();
    assert_eq!(sim.report().by_period("stock.min"), [metric(&sim, "stock.min")]);
}

#[test]
fn a_star_for_the_class() {
    let sim = Sim::builder().target("stay[*]", 4).build();
    sim.enter(|| tally("stay").record_as("minor", 3));
    assert_eq!(metric(&sim, "stay[minor].within"), Some(1.0));
}

#[test]
fn a_target_for_one_class_warns_of_those_who_gave_up() {
    let mut sim = Sim::builder().by_agent(true).target("line.wait[caller]", 5).build();
    let line = sim.enter(|| Resource::new("line", 1));
    for _ in 0..10 {
        let call = timeout(6, line.acquire());
        sim.spawn("caller", async {
            if let Ok(_line) = call.await {
                pause(10).await;
            }
        });
    }
    sim.run().unwrap();
    assert!(warnings(&sim).contains("gave up"));
}

#[test]
fn a_resource_that_is_made_after_closing_works_overtime() {
    let mut sim = Sim::builder().close(100).build();
    start_at(&sim, 101.0, async { Resource::new("cleaner", 1).acquire().work(5).await });
    sim.run().unwrap();
    assert_eq!(
        [metric(&sim, "cleaner.overtime"), metric(&sim, "cleaner.utilisation")],
        [Some(5.0), None]
    );
}

#[test]
fn a_class_has_the_detail_that_its_monitor_has_or_that_is_asked_of_it() {
    let sim = Sim::builder().detail("stay[minor]").build();
    sim.enter(|| {
        for class in ["minor", "major"] {
            tally("stay").record_as(class, 3);
            tally("cost").detailed().record_as(class, 4);
        }
    });
    let medians = ["stay[minor].p50", "stay[major].p50", "stay.p50"].map(|name| metric(&sim, name));
    assert_eq!(medians, [Some(3.0), None, None]);
    let detail = sim.report().monitor("cost[major]").unwrap().detail.clone().unwrap();
    assert_eq!((detail.histogram()[0].from, detail.series()[0].mean), (4.0, 4.0));
}

#[test]
fn a_run_that_ends_at_a_change_of_shift_has_no_empty_period() {
    let mut sim = Sim::builder().period(4).build();
    let desk = sim.enter(|| Resource::builder("desk", 1).shifts([(4, 1), (4, 2)]).build());
    sim.spawn("idler", pause(4));
    sim.run().unwrap();
    assert_eq!(desk.capacity(), 2);
    assert_eq!(sim.report().by_period("desk.capacity.mean"), [Some(1.0)]);
}
