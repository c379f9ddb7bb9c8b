//! An ending that its agent never saw is not lost.

use meanwhile::prelude::*;
use meanwhile_tests::{Log, after, assert_says, simulate};

#[test]
fn an_interrupt_passes_outward_from_a_scope_that_is_dropped_unread() {
    simulate(async {
        let bell = Signal::new("bell");
        let heard = bell.clone();
        let worker = spawn("worker", async move {
            let nested = async {
                race(pause(&heard), interruptible(interruptible(pause(100)))).await;
                pause(50).await;
            };
            (interruptible(nested).await.is_err(), now())
        });
        pause(5).await;
        assert!(worker.interrupt("fire"));
        bell.event();
        let (was_interrupted, time) = worker.await.unwrap();
        assert!(was_interrupted && time == 5);
    });
}

#[test]
fn an_interrupt_that_no_scope_sees_is_warned_of() {
    let sim = simulate(async {
        let bell = Signal::new("bell");
        let heard = bell.clone();
        let worker = spawn("worker", async move {
            race(pause(&heard), interruptible(pause(100))).await;
        });
        pause(5).await;
        assert!(worker.interrupt("fire"));
        bell.event();
    });
    assert_says(sim.report().warnings.concat(), &["interrupt"]);
}

/// Two wait for one event. `upset` is done to the first, between the event and its resume.
fn who_hears(upset: fn(&Agent)) -> Vec<String> {
    let log = Log::default();
    let lines = log.clone();
    simulate(async move {
        let call = Signal::new("call");
        let [first, _] = ["first", "second"].map(|name| {
            let (call, log) = (call.clone(), log.clone());
            spawn(name, async move {
                if let Ok(resumed) = interruptible(pause(&call)).await
                    && resumed.reason() == Reason::Signal(0)
                {
                    log.note(name);
                }
            })
        });
        pause(1).await;
        call.event_one();
        upset(&first);
    });
    lines.take()
}

#[test]
fn an_event_for_one_reaches_exactly_one() {
    assert_eq!(who_hears(|_| ()), ["1 first"]);
    assert_eq!(who_hears(|first| assert!(first.cancel())), ["1 second"]);
    assert_eq!(who_hears(|first| assert!(first.wake())), ["1 second"]);
    assert_eq!(who_hears(|first| assert!(first.interrupt(()))).len(), 1);
}

#[test]
fn a_request_that_was_awaited_by_reference_and_left_makes_no_deadlock() {
    let mut sim = Sim::new();
    let [saw, drill] = sim.enter(|| ["saw", "drill"].map(|name| Resource::new(name, 1)));
    let (wanted_saw, wanted_drill) = (saw.acquire(), drill.acquire());
    let joiner = sim.spawn("joiner", async move {
        let _saw = saw.acquire().await;
        let mut wanted = wanted_drill;
        timeout(5, after(1, &mut wanted)).await.unwrap_err();
        pause(&Signal::new("called by the host")).await;
    });
    sim.spawn("fitter", async move { (drill.acquire().await, wanted_saw.await) });
    assert_eq!(sim.run().unwrap(), Outcome::Finished);
    joiner.wake();
    sim.run().unwrap();
    assert!(sim.agents().is_empty());
}

#[test]
fn the_same_request_awaited_again_does_make_one() {
    let mut sim = Sim::new();
    let [saw, drill] = sim.enter(|| ["saw", "drill"].map(|name| Resource::new(name, 1)));
    let (wanted_saw, wanted_drill) = (saw.acquire(), drill.acquire());
    sim.spawn("joiner", async move {
        let _saw = saw.acquire().await;
        let mut wanted = wanted_drill;
        timeout(5, after(1, &mut wanted)).await.unwrap_err();
        drop(wanted.await);
    });
    sim.spawn("fitter", async move { (drill.acquire().await, wanted_saw.await) });
    assert_says(sim.run().unwrap_err(), &["deadlock", "joiner", "fitter"]);
}
