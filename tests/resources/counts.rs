//! Every request is counted once, and figures mean what a statistician expects.

use super::ending;
use meanwhile::prelude::*;
use meanwhile::rand::RngExt;
use meanwhile_tests::{generator, simulate};

#[track_caller]
fn assert_metrics<const N: usize>(sim: &Sim, owner: &str, expected: [(&str, f64); N]) {
    let report = sim.report();
    let found = expected.map(|(name, _)| (name, report.metric(&format!("{owner}.{name}"))));
    assert_eq!(found, expected.map(|(name, value)| (name, Some(value))));
}

#[test]
fn a_grant_whose_agent_is_cancelled_before_it_resumes_is_giving_up() {
    let sim = simulate(async {
        let till = Resource::new("till", 1);
        let held = till.acquire().await;
        let [unlucky, next] = [(); 2].map(|()| ending(0, till.acquire().work(1)));
        pause(4).await;
        drop(held);
        unlucky.cancel();
        assert_eq!(next.await.unwrap(), 5.0);
    });
    let fates = [("arrived", 3.0), ("done", 2.0), ("gave_up", 1.0)];
    assert_metrics(&sim, "till", fates);
    assert_metrics(&sim, "till", [("wait.count", 2.0), ("wait.total", 4.0)]);
}

#[test]
fn an_item_that_nobody_saw_stays_in_its_store_and_in_its_place() {
    let sim = simulate(async {
        let shelf = Store::new("shelf");
        let unlucky = spawn("unlucky", shelf.get());
        pause(2).await;
        [1, 2].into_iter().for_each(|item| shelf.try_put(item).unwrap());
        unlucky.cancel();
        assert_eq!(shelf.to_vec(), [1, 2]);
    });
    assert_metrics(&sim, "shelf.get", [("done", 0.0), ("gave_up", 1.0), ("wait.count", 0.0)]);
}

#[test]
fn a_request_for_any_shows_where_it_was_served() {
    let sim = simulate(async {
        let wards = ["east", "west"].map(|name| Resource::new(name, 1));
        ending(0, wards[0].acquire().work(9));
        ending(0, wards[1].acquire().work(4));
        assert_eq!(ending(1, acquire_any(&wards).work(2)).await.unwrap(), 6.0);
    });
    let east = [("arrived", 2.0), ("done", 1.0), ("served_elsewhere", 1.0), ("gave_up", 0.0)];
    assert_metrics(&sim, "east", east);
    assert_metrics(&sim, "west", [("arrived", 2.0), ("done", 2.0), ("wait.max", 3.0)]);
}

#[test]
fn a_request_for_all_of_some_namesakes_counts_once() {
    let sim = simulate(async {
        let forks = [(); 2].map(|()| Resource::new("fork", 1));
        ending(0, forks[0].acquire().work(4));
        ending(0, acquire_all(&forks).work(4));
        ending(1, timeout(1, acquire_all(&forks)));
    });
    assert_metrics(&sim, "fork", [("arrived", 3.0), ("done", 2.0), ("gave_up", 1.0)]);
    assert_metrics(&sim, "fork", [("wait.count", 2.0), ("queue.max", 2.0), ("queue.mean", 0.625)]);
    assert_metrics(&sim, "fork", [("utilisation", 0.75)]);
}

#[test]
fn an_evicted_holder_meets_one_fate() {
    let sim = simulate(async {
        let lathe = Resource::new("lathe", 2);
        let plain = lathe.acquire().priority(1);
        ending(0, lathe.acquire().priority(1).work(5));
        ending(0, async { plain.await.work(5).await });
        ending(2, lathe.acquire_many(2).preempt().work(1));
    });
    let fates = [("arrived", 3.0), ("done", 2.0), ("evicted_for_good", 1.0), ("evicted", 2.0)];
    assert_metrics(&sim, "lathe", fates);
}

#[test]
fn a_quantile_has_at_least_its_share_of_the_data_at_or_below_it() {
    for seed in 0..30 {
        let mut random = generator(seed);
        let mut values = Vec::from_iter(
            (0..random.random_range(1..200)).map(|_| random.random_range(-3.0_f64..9.0).powi(7)),
        );
        let summary = Sim::new().enter(|| {
            let tally = tally("values").detailed();
            values.iter().for_each(|value| tally.record(*value));
            tally.summary()
        });
        values.sort_by(f64::total_cmp);
        for percent in [1, 10, 50, 90, 95, 99, 100] {
            let exact = values[(percent * values.len()).div_ceil(100) - 1];
            let found = summary.detail.as_ref().unwrap().quantile(percent as f64 / 100.0).unwrap();
            assert!(values.contains(&found), "{found} was never observed");
            assert!((exact..=exact + exact.abs() / 100.0).contains(&found), "{found} for {exact}");
        }
    }
}

#[test]
fn what_passes_through_in_an_instant_sets_no_extreme() {
    let sim = simulate(async {
        let (shelf, tank, till) =
            (Store::new("shelf"), Container::new("tank", 100), Resource::new("till", 1));
        tank.put(10).await;
        for _ in 0..3 {
            ending(now().as_f64() as u32, till.acquire());
            ending(now().as_f64() as u32, till.acquire().work(0));
            shelf.put(()).await;
            tank.put(50).await;
            shelf.get().await;
            tank.get(50).await;
            pause(1).await;
        }
    });
    assert_metrics(&sim, "shelf", [("items.max", 0.0)]);
    assert_metrics(&sim, "tank", [("level.min", 10.0), ("level.max", 10.0)]);
    assert_metrics(&sim, "till", [("in_use.max", 0.0), ("queue.max", 0.0), ("done", 6.0)]);
}
