//! Each misuse gives a message that says what, where and how to mend it.

use futures::FutureExt;
use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile_tests::{assert_says, failure};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn panic_message<T>(body: impl FnOnce() -> T) -> String {
    *catch_unwind(AssertUnwindSafe(|| drop(body()))).unwrap_err().downcast().unwrap()
}

#[test]
fn a_bad_delay_names_the_agent_the_value_and_the_line() {
    let line = line!() + 1;
    let error = failure(async { pause(-2).await });
    assert_eq!((error.kind(), error.time()), (ErrorKind::InvalidTime, Some(Time::new(12))));
    assert_eq!(
        (&*error.agent().unwrap().name, error.location().unwrap().line()),
        ("culprit", line)
    );
    assert_says(
        format!("{error:?}"),
        &["at time 12", "culprit", "is -2", "misuse.rs", ".max(0.0)"],
    );

    for (error, value) in [
        (failure(async { pause(f64::NAN).await }), "NaN"),
        (failure(async { pause((5, &Signal::new("s"), -1e-9)).await }), "-0.000000001"),
        (failure(async { timeout(-3, async {}).await }), "-3"),
        (failure(async { pause_until(10).await }), "10 is in the past"),
        (failure(async { _ = schedule("late", -0.5, || ()) }), "-0.5"),
        (failure(async { _ = schedule_at("late", 10, || ()) }), "10 is in the past"),
        (failure(async { pause(Time::new(10) - now()).await }), "10 - 12 is negative"),
        (failure(async { Resource::new("r", 1).acquire().work(-4).await }), "-4"),
    ] {
        assert_eq!(error.kind(), ErrorKind::InvalidTime);
        assert_says(error, &["culprit", value, "misuse.rs"]);
    }
}

#[test]
fn the_hosts_own_mistake_changes_nothing() {
    let mut sim = Sim::new();
    sim.run_until(12).unwrap();
    assert_says(sim.run_until(10).unwrap_err(), &["10 is in the past", "misuse.rs"]);
    assert_says(sim.run_until(f64::NAN).unwrap_err(), &["NaN"]);
    assert_says(sim.run_for(-1).unwrap_err(), &["-1"]);
    assert_eq!(sim.run_until(1e11).unwrap_err().kind(), ErrorKind::ClockOverflow);
    assert_says(sim.try_enter(|| tally("t").record(f64::NAN)).unwrap_err(), &["NaN"]);
    assert_eq!((sim.run_for(1), sim.now()), (Ok(Outcome::TimeReached), Time::new(13)));
}

#[test]
fn using_things_outside_a_simulation_says_how_to_mend_it() {
    for (message, name) in [
        (panic_message(|| Signal::new("s")), "Signal::new"),
        (panic_message(|| Resource::new("r", 1)), "Resource::new"),
        (panic_message(|| Store::<u8>::new("s")), "Store::new"),
        (panic_message(|| Watched::new("w", 0)), "Watched::new"),
        (panic_message(|| stream("s")), "stream"),
        (panic_message(now), "now"),
        (panic_message(|| spawn("a", async {})), "spawn"),
        (panic_message(|| pause(1).now_or_never()), "pause"),
    ] {
        assert_says(message, &[&format!("`{name}`"), "outside a simulation", "sim.enter"]);
    }
    let sim = Sim::new();
    assert_says(panic_message(|| sim.enter(me)), &["outside an agent"]);
    let store = sim.enter(|| Store::<u8>::new("s"));
    assert_says(panic_message(|| store.get().now_or_never()), &["only an agent", "try_get"]);
}

#[test]
fn a_handle_from_another_simulation_is_refused() {
    let home = Sim::new();
    let (signal, desk, shelf, tank, waits, dice) = home.enter(|| {
        let things =
            (Signal::new("x"), Resource::new("x", 1), Store::new("x"), Container::new("x", 9));
        (things.0, things.1, things.2, things.3, tally("x"), stream("x"))
    });
    let agent = home.spawn("x", pause(1));
    let (sender, pool, woken) = (signal.clone(), desk.clone(), agent.clone());
    for error in [
        failure(async move { pause(&signal).await }),
        failure(async move { sender.event() }),
        failure(desk.acquire()),
        failure(async move { acquire_all([&Resource::new("own", 1), &pool]).await }),
        failure(shelf.put(1)),
        failure(tank.put(1)),
        failure(async move { waits.record(1) }),
        failure(async move { dice.exponential(1) }),
        failure(async move { woken.wake() }),
        failure(agent),
    ] {
        assert_eq!(error.kind(), ErrorKind::WrongContext);
        assert_says(error, &["x", "another simulation", "sim.enter"]);
    }
    assert_eq!((desk.in_use(), shelf.len(), tank.level()), (0, 0, 0.0));
}

#[test]
fn a_panic_comes_back_as_an_error_and_stays() {
    let mut sim = Sim::new();
    sim.spawn("juggler", async {
        pause(2.5).await;
        panic!("dropped ball {}", 3);
    });
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Panic);
    assert_eq!(error.to_string(), "at time 2.5, in agent juggler#1: panicked: dropped ball 3");
    assert_eq!((sim.step(), sim.run_until(9)), (Err(error.clone()), Err(error)));
    assert_eq!((sim.now(), sim.snapshot().waiting), (Time::new(2.5), vec![]));
}

#[test]
fn agents_that_keep_each_other_running_are_named() {
    let mut sim = Sim::builder().instant_limit(1_000).build();
    let [left, right] = sim.enter(|| ["left", "right"].map(Signal::new));
    sim.spawn("bystander", pause(5));
    for (name, own, other) in [("ping", left.clone(), right.clone()), ("pong", right, left)] {
        sim.spawn(name, async move {
            pause(1).await;
            loop {
                other.event();
                pause(&own).await;
            }
        });
    }
    let error = sim.run().unwrap_err();
    assert_eq!((error.kind(), sim.now()), (ErrorKind::Livelock, Time::new(1)));
    assert_says(error, &["1000 times", "were: ping, pong.", "instant_limit"]);
}

#[test]
fn the_instant_limit_is_exact_and_counts_each_instant_afresh() {
    let run = |pauses: u32| {
        let mut sim = Sim::builder().instant_limit(10).build();
        sim.spawn("spinner", async move {
            for _ in 0..5 {
                for _ in 0..pauses {
                    pause(0).await;
                }
                pause(1).await;
            }
        });
        sim.run().map_err(|error| error.kind())
    };
    assert_eq!((run(9), run(10)), (Ok(Outcome::Finished), Err(ErrorKind::Livelock)));
}
