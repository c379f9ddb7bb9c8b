//! Bad input gets a clear error, and changes nothing.

use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile_tests::{assert_says, failure, simulate};

#[test]
fn each_bad_value_is_named_with_its_mend() {
    let mut sim = Sim::new();
    let (pool, tank, ranked, waits, stock) = sim.enter(|| {
        let tank = Container::builder("tank", 10).level(4).build();
        let ranked = Store::builder("ranked").capacity(1).order_by(|item: &f64| *item).build();
        (Resource::new("pool", 3), tank, ranked, tally("waits"), level("stock"))
    });
    sim.run_until(5).unwrap();
    let shifts = |shifts: &[(f64, usize)]| {
        drop(Resource::builder("staff", 0).shifts(shifts.to_vec()).build())
    };
    let before = sim.report();
    let cases: [(&dyn Fn(), &[&str]); 20] = [
        (&|| drop(pool.acquire_many(4)), &["\"pool\"", "more than 3", "for 4", "resizable"]),
        (&|| drop(pool.try_acquire_many(0)), &["\"pool\"", "not 0"]),
        (&|| drop(pool.acquire().priority(f64::NAN)), &["priority", "NaN"]),
        (&|| drop(acquire_all([(&pool, 4)])), &["more than 3"]),
        (&|| drop(acquire_all([&pool, &pool])), &["\"pool\" twice"]),
        (&|| drop(acquire_any(&[] as &[Resource])), &["at least one"]),
        (&|| drop(tank.put(-1)), &["\"tank\"", "not -1"]),
        (&|| drop(tank.get(f64::NAN)), &["\"tank\"", "not NaN"]),
        (&|| _ = tank.try_get(11), &["capacity, 10", "not 11"]),
        (&|| drop(Container::new("cup", -1)), &["\"cup\"", "above zero"]),
        (&|| drop(Container::builder("cup", 1).level(2).build()), &["starting level", "not 2"]),
        (&|| drop(Store::<u8>::bounded("box", 0)), &["\"box\"", "1 or more"]),
        (&|| waits.record(f64::NAN), &["\"waits\"", "not NaN"]),
        (&|| waits.record(f64::INFINITY), &["not inf"]),
        (&|| stock.add(f64::NAN), &["\"stock\"", "not NaN"]),
        (&|| shifts(&[]), &["\"staff\"", "no shifts", "(length, capacity)"]),
        (&|| shifts(&[(8.0, 1), (0.0, 2)]), &["shift 2", "no time"]),
        (&|| shifts(&[(-8.0, 1)]), &["shift 1", "-8"]),
        (&|| shifts(&[(f64::NAN, 1)]), &["NaN"]),
        (&|| shifts(&[(f64::INFINITY, 1), (8.0, 0)]), &["shift 2", "never ends"]),
    ];
    for (misuse, parts) in cases {
        let error = sim.try_enter(misuse).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert_says(&error, parts);
        assert_says(&error, &["bad_input.rs"]);
        assert_eq!(sim.report(), before, "{error}");
    }
    assert_says(sim.try_enter(|| ranked.try_put(f64::NAN)).unwrap_err(), &["sort key", "NaN"]);
    assert_eq!((sim.report(), ranked.try_put(1.0)), (before, Ok(())));
}

#[test]
fn a_capacity_that_may_rise_accepts_a_larger_request() {
    simulate(async {
        let pool = Resource::builder("pool", 1).resizable().build();
        let raised = pool.clone();
        schedule("raise", 2, move || raised.set_capacity(5));
        assert_eq!(pool.acquire_many(5).work(1).await.started, 2);
    });
}

#[test]
fn a_full_queue_tells_a_plain_request_to_balk() {
    let error = failure(async {
        let desk = Resource::builder("desk", 1).queue_limit(0).build();
        (desk.acquire().await, desk.acquire().await)
    });
    assert_says(error, &["\"desk\"", "at its limit", ".or_balk()", "bad_input.rs"]);
}

#[test]
fn a_closure_that_uses_its_own_handle_is_told_so() {
    let error = failure(async {
        let stock = Watched::new("stock", 1);
        stock.update(|value| *value += stock.get());
    });
    assert_says(error, &["\"stock\"", "inside one of its own closures"]);
}
