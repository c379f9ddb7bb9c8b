//! Batches, levels and places in a queue.

use crate::ending;
use meanwhile::prelude::*;
use meanwhile_tests::{after, assert_says, failure};

#[test]
fn two_packers_do_not_split_the_parts() {
    let mut sim = Sim::new();
    let parts = sim.enter(|| Store::new("parts"));
    let [first, second] = [(); 2].map(|()| sim.spawn("packer", parts.get_many(3)));
    let single = sim.spawn("single", parts.get());
    for part in 0..4 {
        sim.spawn("maker", after(part, parts.put(part)));
    }
    sim.run().unwrap();
    assert_eq!(first.take_result(), Some(Ok(vec![0, 1, 2])));
    assert!(!second.is_finished() && !single.is_finished() && parts.try_get().is_none());
    second.cancel();
    sim.run().unwrap();
    assert_eq!(single.take_result(), Some(Ok(3)));
    let metric = |name| sim.report().metric(name).unwrap();
    assert_eq!(["parts.stay.count", "parts.get.done", "parts.items"].map(metric), [4.0, 2.0, 0.0]);
}

#[test]
fn a_batch_that_nobody_saw_goes_back_in_order() {
    let mut sim = Sim::new();
    let parts = sim.enter(|| Store::bounded("parts", 3));
    let packer = sim.spawn("packer", parts.get_many(2));
    sim.run().unwrap();
    (0..3).for_each(|part| parts.try_put(part).unwrap());
    assert_eq!((parts.to_vec(), parts.try_put(3)), (vec![2], Err(3)));
    packer.cancel();
    assert_eq!(parts.to_vec(), [0, 1, 2]);
    let too_many = async { Store::<u8>::bounded("parts", 3).get_many(4).await };
    assert_says(failure(too_many), &["never holds more than 3", "Ask for fewer"]);
}

#[test]
fn a_tank_is_refilled_at_its_level_with_no_signal() {
    let mut sim = Sim::new();
    let tank = sim.enter(|| scope("east", || Container::builder("tank", 200).level(200).build()));
    let low = ending(&sim, 0, tank.until(|level| level < 50.0));
    let at_once = ending(&sim, 0, tank.until(|level| level > 50.0));
    let never = sim.spawn("never", tank.until(|level| level > 200.0));
    for car in 1..=4 {
        sim.spawn("car", after(car, tank.get(40)));
    }
    sim.run().unwrap();
    assert_eq!((low(), at_once()), (4.0, 0.0));
    assert_says(sim.snapshot().describe(never.id()), &["east/tank level"]);
}

#[test]
fn a_waiter_sees_its_place_in_a_long_queue() {
    let mut sim = Sim::new();
    let till = sim.enter(|| Resource::new("till", 0));
    let waiters =
        Vec::from_iter((0..300).map(|n| sim.spawn("shopper", till.acquire().priority(n % 3))));
    let own = till.clone();
    sim.spawn("last", async move {
        let mut request = own.acquire().priority(1);
        assert_eq!(request.place(), None);
        assert!(timeout(1, &mut request).await.is_err());
        assert_eq!((request.place(), own.place_of(&me())), (Some(201), Some(201)));
    });
    sim.run().unwrap();
    for (number, waiter) in waiters.iter().enumerate() {
        assert_eq!(till.place_of(waiter), Some(number % 3 * 100 + number / 3 + 1));
    }
    till.set_capacity(1);
    assert_eq!((till.place_of(&waiters[0]), till.place_of(&waiters[3])), (None, Some(1)));
}
