//! Vehicles on paths.

use crate::{at, ends, error_of, keep, metric, starting};
use meanwhile::prelude::*;
use meanwhile::transport::{Fleet, FleetBuilder, Paths};
use meanwhile_tests::assert_says;

/// Places at 0, 10, 30 and 60 along a corridor, and a longer way round.
fn corridor() -> Paths {
    Paths::new([("a", "b", 10), ("b", "c", 20), ("c", "d", 30), ("a", "d", 100)])
}

fn fleet(sim: &Sim, count: usize, choose: fn(FleetBuilder) -> FleetBuilder) -> Fleet {
    sim.enter(|| choose(Fleet::builder("cars", count, &corridor())).build())
}

fn break_down(sim: &Sim, fleet: &Fleet, time: u32, span: u32) {
    let fleet = fleet.clone();
    at(sim, time, keep(async move { fleet.break_down() }, span));
}

#[test]
fn the_nearest_idle_vehicle_comes_and_stays_where_it_delivers() {
    let mut sim = Sim::new();
    let cars = fleet(&sim, 2, |it| it.speed(2).loading(1).unloading(2));
    let trips = [(0, "a", "d"), (40, "c", "b"), (41, "a", "b"), (42, "b", "a")];
    let trips = trips.map(|(time, from, to)| at(&sim, time, cars.carry(from, to)));
    // At 40 both are 30 away, so the first goes. The last load waits for the second, which is then at its place.
    assert_eq!(ends(&mut sim, trips), [33.0, 68.0, 49.0, 57.0]);
    assert_eq!([cars.place_of(0), cars.place_of(1)], [Some("b"), Some("a")]);
    let figures =
        ["cars.wait.max", "cars.empty_share", "cars.utilisation"].map(|it| metric(&sim, it));
    assert_eq!(figures, [7.0, 15.0 / 136.0, 77.0 / 136.0]);
}

#[test]
fn those_who_are_served_at_one_instant_choose_in_turn() {
    let mut sim = starting("05:00");
    let cars = fleet(&sim, 0, |it| it.roster(&"05:00-06:30 07:00-09:00 2".parse().unwrap()));
    let trips = [(0, "a", "b"), (1, "a", "d"), (100, "d", "c"), (101, "b", "a")];
    let trips = trips.map(|(time, from, to)| at(&sim, time, cars.carry(from, to)));
    assert_eq!(ends(&mut sim, trips), [10.0, 61.0, 150.0, 130.0]);
}

#[test]
fn a_rule_can_choose_another_vehicle() {
    let mut sim = Sim::new();
    let cars = fleet(&sim, 2, |it| it.choose_by(|car| car.idle_since));
    let trips = [at(&sim, 0, cars.carry("a", "c")), at(&sim, 40, cars.carry("c", "b"))];
    assert_eq!(ends(&mut sim, trips), [30.0, 90.0]);
}

#[test]
fn a_vehicle_on_its_way_home_is_idle_and_turns_round() {
    for (time, expected) in [(60, 90.0), (70, 110.0), (95, 160.0), (500, 590.0)] {
        let mut sim = Sim::new();
        let cars = fleet(&sim, 1, FleetBuilder::return_home);
        let trips = [at(&sim, 0, cars.carry("a", "d")), at(&sim, time, cars.carry("d", "c"))];
        assert_eq!(ends(&mut sim, trips), [60.0, expected]);
    }
}

#[test]
fn priorities_and_timeouts_work_as_at_any_resource() {
    let mut sim = Sim::new();
    let cars = fleet(&sim, 1, |it| it);
    let call = cars.acquire("a");
    let trips = [
        at(&sim, 0, cars.carry("a", "b")),
        at(&sim, 1, cars.carry("a", "b")),
        at(&sim, 2, cars.carry("b", "a").priority(-1)),
        at(&sim, 3, timeout(5, call)),
    ];
    assert_eq!(
        (ends(&mut sim, trips), metric(&sim, "cars.gave_up")),
        ([10.0, 30.0, 20.0, 8.0], 1.0)
    );
}

#[test]
fn a_load_that_is_cancelled_leaves_its_vehicle_where_it_is() {
    let mut sim = Sim::new();
    let cars = fleet(&sim, 1, |it| it);
    let trips =
        [at(&sim, 0, timeout(15, cars.carry("a", "d"))), at(&sim, 100, cars.carry("c", "b"))];
    sim.run_until(50).unwrap();
    assert_eq!((cars.place_of(0), cars.resource().in_use()), (None, 0));
    assert_eq!(ends(&mut sim, trips), [15.0, 135.0]);
}

#[test]
fn a_breakdown_delays_a_lone_vehicle_by_its_length_at_any_stage() {
    for time in [5, 11, 20, 40, 63] {
        let mut sim = Sim::new();
        let cars = fleet(&sim, 1, |it| it.loading(2).unloading(2));
        break_down(&sim, &cars, time, 7);
        let trips = [at(&sim, 0, cars.carry("b", "d")), at(&sim, 1, cars.carry("d", "c"))];
        assert_eq!(ends(&mut sim, trips), [71.0, 105.0], "at {time}");
    }
}

#[test]
fn another_vehicle_fetches_a_stranded_load() {
    let mut sim = Sim::new();
    let cars = fleet(&sim, 2, |it| it.loading(1));
    break_down(&sim, &cars, 6, 1_000);
    let trips = [at(&sim, 0, cars.carry("a", "b")), at(&sim, 1, cars.carry("a", "d"))];
    // The second stops 4 along the first path. The first comes back the other 6 to fetch its load.
    assert_eq!(ends(&mut sim, trips), [11.0, 11.0 + 6.0 + 1.0 + 56.0]);
}

#[test]
fn a_table_is_followed_directly_and_one_way_paths_one_way() {
    let table = Paths::table(
        ["a", "b", "c"],
        [[0.0, 1.0, 9.0], [2.0, 0.0, 1.0], [f64::INFINITY, 3.0, 0.0]],
    );
    assert_eq!(
        [table.distance("a", "c"), table.distance("b", "a"), table.distance("c", "a")],
        [9.0, 2.0, f64::INFINITY]
    );
    let ring = Paths::one_way([("a", "b", 1), ("b", "c", 2), ("c", "a", 4)]);
    assert_eq!([ring.distance("a", "c"), ring.distance("c", "b")], [3.0, 5.0]);
}

/// One vehicle that takes loads round a ring, from places that are drawn evenly, is busy for the mean empty and
/// loaded legs of each.
#[test]
fn a_fleets_shares_agree_with_theory() {
    let mut sim = Sim::new();
    sim.spawn("dock", async {
        let ring = Paths::one_way([("a", "b", 1), ("b", "c", 1), ("c", "a", 1)]);
        let car = Fleet::builder("car", 1, &ring)
            .speed_with(|| stream("speeds").choose(&[0.5, 2.0]))
            .build();
        loop {
            pause(stream("arrivals").exponential(5)).await;
            let (from, to) = stream("trips").choose(&[("a", "b"), ("b", "c"), ("c", "a")]);
            spawn("load", car.carry(from, to));
        }
    });
    sim.run_until(400_000).unwrap();
    assert!(
        (metric(&sim, "car.empty_share") - 0.25).abs() < 0.005
            && (metric(&sim, "car.utilisation") - 0.5).abs() < 0.008
    );
}

#[test]
fn bad_input_is_named() {
    let cars = |paths: Paths| Fleet::builder("cars", 1, &paths);
    let dead_end = || Paths::one_way([("a", "b", 1), ("c", "b", 1)]);
    let errors = [
        (
            error_of(async move { cars(corridor()).build().carry("a", "e").await }),
            "no place called \"e\". There are: a, b, c, d",
        ),
        (error_of(async move { cars(corridor()).home("garage") }), "\"garage\""),
        (error_of(async move { cars(corridor()).speed(0) }), "speed of \"cars\""),
        (
            error_of(async move { cars(dead_end()).build().carry("b", "a").await }),
            "\"cars\" has no route from \"b\" to \"a\"",
        ),
        (
            error_of(async move { cars(dead_end()).build().carry("c", "b").await }),
            "no route from \"a\" to \"c\"",
        ),
        (error_of(async { Paths::new([("a", "b", -1)]) }), "from \"a\" to \"b\""),
        (error_of(async { Paths::table(["a", "b"], [[0, 1]]) }), "2 rows of 2"),
    ];
    errors.iter().for_each(|(error, says)| assert_says(error, &[says, file!()]));
    assert_says(
        error_of(async move { cars(corridor()).speed_with(|| 0).build().carry("a", "b").await }),
        &["speed of \"cars\""],
    );
}

#[test]
fn a_vehicle_that_stopped_on_a_path_turns_round_only_if_that_is_two_way() {
    let ring = [("a", "b", 100), ("b", "a", 300)];
    let table = Paths::table(["a", "b"], [[0, 100], [300, 0]]);
    for (paths, expected) in
        [(Paths::new([("a", "b", 100)]), 501.0), (Paths::one_way(ring), 899.0), (table, 503.0)]
    {
        let mut sim = Sim::new();
        let cars = sim.enter(|| Fleet::builder("cars", 1, &paths).build());
        let cut_short = cars.carry("a", "b");
        let trips = [
            at(&sim, 0, async { timeout(1, cut_short).await }),
            at(&sim, 500, cars.carry("a", "a")),
        ];
        assert_eq!(ends(&mut sim, trips), [1.0, expected]);
    }
}
