//! Other crates' futures, and wakers wherever they end up.

use futures::channel::{mpsc, oneshot};
use futures::future::{FutureExt, join_all, poll_fn};
use futures::stream::{FuturesUnordered, StreamExt};
use futures::{SinkExt, join, select_biased};
use meanwhile::prelude::*;
use meanwhile_tests::{Log, after, simulate};
use std::task::{Poll, Waker};

async fn own_waker() -> Waker {
    poll_fn(|context| Poll::Ready(context.waker().clone())).await
}

#[test]
fn join_and_biased_select_work() {
    let sim = simulate(async {
        join!(pause(3), pause(5), yield_now());
        assert_eq!(now(), 5);
        let first = select_biased! { _ = pause(9).fuse() => 9, _ = pause(2).fuse() => 2 };
        assert_eq!(first, 2);
    });
    assert_eq!(sim.now(), 7);
}

#[test]
fn join_all_works_on_both_sides_of_thirty() {
    for children in [3_u32, 30, 31, 500] {
        simulate(async move {
            let (desk, bell) = (Resource::new("desk", 1), Signal::new("bell"));
            let ringer = bell.clone();
            schedule("ringer", 1, move || ringer.event());
            let child = async |number| {
                pause(&bell).await;
                yield_now().await;
                timeout(1_000, interruptible(desk.acquire().work(1))).await.unwrap().unwrap();
                spawn("helper", after(1, async move { number })).await.unwrap();
                now()
            };
            let ends = join_all((0..children).map(child)).await;
            assert_eq!(ends, Vec::from_iter((0..children).map(|number| Time::new(number + 3))));
        });
    }
}

#[test]
fn futures_unordered_yields_in_time_order_and_can_be_woken() {
    simulate(async {
        let naps: FuturesUnordered<_> = (0..100).rev().map(|n| pause(n).map(move |_| n)).collect();
        assert_eq!(naps.collect::<Vec<_>>().await, Vec::from_iter(0..100));

        let sleeper = spawn("sleeper", join_all((0..40).map(|_| pause(1_000))));
        pause(1).await;
        assert!(sleeper.wake());
        assert!(sleeper.await.unwrap().iter().all(|nap| nap.reason() == Reason::Woken));
        assert_eq!(now(), 100);
    });
}

#[test]
fn a_wait_follows_a_change_of_waker() {
    simulate(async {
        let mut nap = Box::pin(pause(5));
        assert!((&mut nap).now_or_never().is_none());
        let mut set = FuturesUnordered::from_iter([&mut nap]);
        assert!(timeout(1, set.next()).await.is_err());
        drop(set);
        nap.await;
        assert_eq!(now(), 5);
    });
}

#[test]
fn channels_carry_values_between_agents() {
    simulate(async {
        let (mut sender, receiver) = mpsc::channel(0);
        spawn("producer", async move {
            for number in 0..3 {
                pause(2).await;
                sender.send(number).await.unwrap();
            }
        });
        let received: Vec<_> = receiver.map(|number| (number, now().as_f64())).collect().await;
        assert_eq!(received, [(0, 2.0), (1, 4.0), (2, 6.0)]);
    });
}

#[test]
fn a_spurious_poll_costs_nobody_their_place() {
    let log = Log::default();
    let notes = log.clone();
    simulate(async move {
        let (signal, desk, wakers) =
            (Signal::new("s"), Resource::new("desk", 0), Store::new("wakers"));
        for name in ["first", "second"] {
            let (signal, desk, wakers, notes) =
                (signal.clone(), desk.clone(), wakers.clone(), notes.clone());
            spawn(name, async move {
                wakers.put(own_waker().await).await;
                pause(&signal).await;
                notes.note(name);
                pause(2).await;
                notes.note(name);
                desk.acquire().work(1).await;
                notes.note(name);
            });
        }
        let first: Waker = wakers.get().await;
        for time in 1..6 {
            first.wake_by_ref();
            pause(1).await;
            match time {
                1 => _ = signal.event(),
                5 => desk.set_capacity(1),
                _ => {}
            }
        }
    });
    assert_eq!(log.take(), ["1 first", "1 second", "3 first", "3 second", "6 first", "7 second"]);
}

#[test]
fn a_wake_from_another_thread_takes_effect_at_the_next_step() {
    let mut sim = Sim::new();
    let (sender, receiver) = oneshot::channel();
    let listener = sim.spawn("listener", receiver.map(|message| (message, now())));
    sim.run_until(4).unwrap();
    std::thread::spawn(move || sender.send("hello")).join().unwrap().unwrap();
    assert_eq!((listener.is_finished(), sim.next_time()), (false, Some(Time::new(4))));
    sim.step().unwrap();
    assert_eq!(listener.take_result(), Some(Ok((Ok("hello"), Time::new(4)))));
}

#[test]
fn the_lent_waker_can_be_used_from_another_thread_during_the_poll() {
    let mut polls = 0;
    simulate(poll_fn(move |context| {
        polls += 1;
        let waker = context.waker();
        std::thread::scope(|threads| {
            threads.spawn(|| waker.wake_by_ref());
            threads.spawn(|| drop(waker.clone()));
        });
        if polls == 3 { Poll::Ready(()) } else { Poll::Pending }
    }));
}

#[test]
fn a_stale_waker_does_nothing() {
    let mut sim = Sim::new();
    let early = sim.spawn("early", own_waker());
    sim.run().unwrap();
    let stale = early.take_result().unwrap().unwrap();
    drop(early);
    sim.spawn("next tenant", pause(f64::INFINITY));
    sim.run().unwrap();
    stale.wake_by_ref();
    sim.enter(|| stale.wake_by_ref());
    assert_eq!(sim.step(), Ok(Outcome::Finished));

    drop(sim);
    let mut other = Sim::new();
    other.spawn("stranger", pause(f64::INFINITY));
    other.run().unwrap();
    other.enter(|| stale.wake_by_ref());
    std::thread::spawn(move || stale.wake()).join().unwrap();
    assert_eq!(other.step(), Ok(Outcome::Finished));
}
