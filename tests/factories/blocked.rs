//! A holder that waits in another line is blocked.

use crate::{at, ends, keep, metric};
use futures::join;
use meanwhile::prelude::*;

fn resources<const N: usize>(sim: &Sim, names: [&str; N]) -> [Resource; N] {
    sim.enter(|| names.map(|name| Resource::new(name, 2)))
}

#[test]
fn every_kind_of_line_blocks_and_nothing_else_does() {
    type Wait = std::pin::Pin<Box<dyn Future<Output = ()>>>;
    type Case = (fn(&Resource) -> Wait, f64);
    let waits: [Case; 8] = [
        (|_| Box::pin(async { _ = Resource::new("none", 0).acquire().await }), 0.3),
        (|_| Box::pin(async { Store::<()>::new("empty").get().await }), 0.3),
        (|_| Box::pin(Container::new("tank", 5).get(1)), 0.3),
        (|_| Box::pin(async { _ = acquire_any(&[Resource::new("none", 0)]).await }), 0.3),
        (|_| Box::pin(async { _ = Resource::new("free", 1).acquire().work(9).await }), 0.0),
        (|_| Box::pin(Watched::new("flag", false).until(|it| *it)), 0.0),
        (|_| Box::pin(async { _ = pause(&Signal::new("bell")).await }), 0.0),
        (|own| Box::pin(keep(own.acquire_many(2), 0)), 0.0),
    ];
    for (index, (wait, share)) in waits.into_iter().enumerate() {
        let mut sim = Sim::new();
        let [saw] = resources(&sim, ["saw"]);
        sim.spawn("part", async move {
            let _saw = saw.acquire().await;
            pause(2).await;
            _ = timeout(6, wait(&saw)).await;
            pause(2).await;
        });
        sim.run().unwrap();
        assert_eq!(
            [metric(&sim, "saw.blocked_share"), metric(&sim, "saw.utilisation")],
            [share, 0.5],
            "wait {index}"
        );
    }
}

#[test]
fn a_grant_that_comes_during_another_wait_is_blocked_from_then() {
    let mut sim = Sim::new();
    let [crane, bay] = resources(&sim, ["crane", "bay"]);
    let others =
        [at(&sim, 0, crane.acquire_many(2).work(2)), at(&sim, 0, bay.acquire_many(2).work(8))];
    at(&sim, 1, async move { (join!(crane.acquire(), bay.acquire()), pause(2).await) });
    ends(&mut sim, others);
    assert_eq!(
        [metric(&sim, "crane.blocked_share"), metric(&sim, "bay.blocked_share")],
        [0.3, 0.0]
    );
}

#[test]
fn a_resources_time_is_divided_in_the_report_and_by_period() {
    let mut sim = Sim::builder().period(50).build();
    let saw = sim.enter(|| Resource::builder("saw", 0).shifts([(80, 1), (20, 0)]).build());
    let (own, broken) = (saw.clone(), saw.clone());
    at(&sim, 10, async move {
        let mut saw = own.acquire().await;
        saw.work_as("setup", 5).await.unwrap();
        pause(25).await;
        timeout(20, Store::<()>::new("rack").get()).await
    });
    at(&sim, 65, keep(async move { broken.break_down() }, 10));
    sim.run_until(100).unwrap();
    let report = sim.report();
    let division =
        "30.0% working, 20.0% blocked, 20.0% idle, 10.0% out of service, 20.0% off shift";
    assert_eq!(report.time_use("saw").unwrap().to_string(), division);
    assert!(report.to_string().contains(division), "{report}");
    let [first, second] = report.by_period("saw.blocked_share")[..] else { panic!() };
    meanwhile_tests::assert_close(first, 0.2);
    meanwhile_tests::assert_close(second, 0.5);
    assert_eq!(report.by_period("saw.setup_share"), [Some(0.1), Some(0.0)]);
}

/// By Hunt's formula, two equal exponential stations with no room between them make 2/3 of a part in each mean
/// service. The first is never starved, so it is blocked for the other third.
#[test]
fn two_stations_with_no_buffer_agree_with_theory() {
    let mut sim = Sim::new();
    let [first, second] = sim.enter(|| ["first", "second"].map(|name| Resource::new(name, 1)));
    sim.spawn("feeder", async move {
        loop {
            let _first = first.acquire().await;
            pause(stream("first").exponential(1)).await;
            let mut second = second.acquire().await;
            spawn("part", async move { second.work(stream("second").exponential(1)).await });
        }
    });
    sim.run_until(200_000).unwrap();
    assert!((metric(&sim, "first.blocked_share") - 1.0 / 3.0).abs() < 0.005);
}

/// It works from 0 to 10. It is blocked from then until 70, and its shift ends at 30.
#[test]
fn a_machine_that_stands_loaded_after_its_shift_is_off_shift() {
    let mut sim = Sim::new();
    let saw = sim.enter(|| Resource::builder("saw", 0).shifts([(30, 1), (30, 0), (40, 1)]).build());
    at(&sim, 0, async move {
        let _saw = saw.acquire().await;
        pause(10).await;
        timeout(60, Store::<()>::new("rack").get()).await
    });
    sim.run_until(100).unwrap();
    let division = "10.0% working, 30.0% blocked, 30.0% idle, 30.0% off shift";
    assert_eq!(sim.report().time_use("saw").unwrap().to_string(), division);
    assert_eq!(metric(&sim, "saw.overtime"), 30.0);
}
