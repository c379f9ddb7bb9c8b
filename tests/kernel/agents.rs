use meanwhile::JoinError;
use meanwhile::prelude::*;
use meanwhile_tests::{Log, after, simulate};

#[test]
fn a_result_goes_to_the_first_who_asks_and_the_end_to_all() {
    simulate(async {
        let worker = spawn("worker", after(2, async { String::from("done") }));
        let watchers = [(); 3].map(|()| spawn("watcher", worker.untyped()));
        assert_eq!(worker.clone().await.as_deref(), Ok("done"));
        assert_eq!(worker.await, Err(JoinError::Taken));
        for watcher in watchers {
            assert_eq!(watcher.await, Ok(Ok(())));
        }
        assert_eq!(now(), 2);
    });
}

#[test]
fn cancelling_drops_at_once_and_tells_those_who_await() {
    let sim = simulate(async {
        let desk = Resource::new("desk", 1);
        let worker = spawn("worker", desk.acquire().work(100));
        let boss = spawn("boss", worker.clone());
        pause(1).await;
        assert!(worker.cancel());
        assert_eq!((desk.in_use(), worker.cancel(), worker.wake()), (0, false, false));
        assert_eq!(boss.await, Ok(Err(JoinError::Cancelled)));
    });
    assert_eq!(sim.now(), 1);
}

#[test]
fn an_agent_that_cancels_itself_runs_until_it_waits() {
    let log = Log::default();
    let notes = log.clone();
    simulate(async move {
        me().cancel();
        notes.note("still here");
        pause(1).await;
        notes.note("too far");
    });
    assert_eq!(log.take(), ["0 still here"]);
}

#[test]
fn wake_ends_pauses_and_nothing_else() {
    simulate(async {
        let closed = Resource::new("closed", 0);
        let queuer = spawn("queuer", timeout(5, closed.acquire()));
        let sleeper = spawn("sleeper", timeout(5, pause(9)));
        assert!(!sleeper.wake(), "it has not started");
        pause(1).await;
        assert!(!queuer.wake() && !me().wake());
        assert!(sleeper.wake_with(1) && sleeper.wake_with(2));
        assert_eq!(sleeper.await.unwrap().unwrap().value::<i32>(), Some(&2));
        assert!(queuer.await.unwrap().is_err());
        assert_eq!(now(), 5);
    });
}

#[test]
fn an_interrupt_goes_to_the_innermost_open_scope() {
    let log = Log::default();
    let notes = log.clone();
    simulate(async move {
        let victim = spawn("victim", async move {
            let outer = interruptible(async {
                notes.note(interruptible(pause(10)).await.unwrap_err());
                pause(10).await;
            });
            notes.note(outer.await.unwrap_err());
            pause(10).await;
        });
        for (cause, is_taken) in [("inner", true), ("outer", true), ("late", false)] {
            pause(1).await;
            assert_eq!(victim.interrupt(cause), is_taken);
        }
    });
    assert_eq!(log.take(), ["1 interrupted: inner", "2 interrupted: outer"]);
}

#[test]
fn on_a_tie_the_first_of_a_race_and_the_inside_of_a_timeout_win() {
    simulate(async {
        assert_eq!(race(async { 1 }, async { 2 }).await, Winner::First(1));
        assert!(matches!(race(pause(2), pause(2)).await, Winner::First(_)));
        assert!(matches!(race(pause(2), pause(1)).await, Winner::Second(_)));
        assert!(timeout(2, pause(2)).await.is_ok());
        assert_eq!(timeout(0, async { 7 }).await, Ok(7));
        assert_eq!(now(), 5);
    });
}

#[test]
fn a_wait_can_be_handed_to_another_agent() {
    simulate(async {
        let starter = spawn("starter", async {
            let mut nap = Box::pin(pause(10));
            assert!(timeout(1, &mut nap).await.is_err());
            Some(nap)
        });
        starter.await.unwrap().unwrap().await;
        assert_eq!(now(), 10);
    });
}

#[test]
fn simulations_interleave_nest_and_run_on_threads() {
    fn ticker(step: u32) -> Sim {
        let sim = Sim::new();
        sim.spawn("ticker", async move {
            for _ in 0..3 {
                pause(step).await;
            }
        });
        sim
    }
    let (mut a, mut b) = (ticker(1), ticker(10));
    while [a.step(), b.step()].contains(&Ok(Outcome::Stepped)) {}
    assert_eq!((a.now(), b.now()), (Time::new(3), Time::new(30)));

    simulate(async {
        pause(7).await;
        let mut inner = ticker(100);
        let mail = inner.enter(|| Store::new("mail"));
        let reader = inner.spawn("reader", mail.get());
        inner.step().unwrap();
        mail.try_put(now()).unwrap();
        inner.run().unwrap();
        assert_eq!((inner.now(), reader.take_result()), (Time::new(300), Some(Ok(now()))));
    });

    let end = || {
        let mut sim = ticker(2);
        sim.run().map(|_| sim.now())
    };
    assert_eq!(std::thread::spawn(end).join().unwrap(), end());
}

#[test]
fn a_scope_names_all_that_a_sub_model_makes_later() {
    let mut sim = Sim::new();
    let model = || {
        spawn("clerk", async {
            pause(1).await;
            counter("forms").increment();
            let stamp = scope("desk", || Signal::new("stamp"));
            (me().name(), stamp.name(), stream("luck").uniform(0..u64::MAX))
        })
    };
    let (east, west) = sim.enter(|| (scope("east", model), scope("west", model)));
    sim.run().unwrap();
    let [east, west] = [east, west].map(|clerk| clerk.take_result().unwrap().unwrap());
    assert_eq!((&*east.0, &*west.1), ("east/clerk", "west/desk/stamp"));
    assert_ne!(east.2, west.2);
    assert_eq!(east.2, Sim::new().enter(|| stream("east/luck").uniform(0..u64::MAX)));
    assert_eq!(sim.report().metric("west/forms"), Some(1.0));
}

/// With over 4,096 timers, the kernel prefetches the agents that are due, even cancelled ones.
#[test]
fn a_crowd_wakes_in_time_order_while_some_of_it_is_cancelled() {
    const CROWD: u64 = 10_000;
    simulate(async {
        // 7,919 is prime, so each time comes once.
        let times = (0..CROWD).map(|n| n * 7_919 % CROWD + 1);
        let mut crowd =
            Vec::from_iter(times.map(|time| (time, spawn("person", after(time, async { now() })))));
        crowd.sort_by_key(|(time, _)| *time);
        for pair in crowd.chunks(2) {
            let [(time, first), (_, second)] = pair else { unreachable!() };
            assert_eq!(first.clone().await, Ok(Time::new(*time)));
            second.cancel();
            assert_eq!(second.clone().await, Err(JoinError::Cancelled));
        }
        assert_eq!(now(), Time::new(CROWD - 1));
    });
}
