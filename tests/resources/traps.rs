//! Faults that users of other simulators have run into.

use crate::{ending, ends};
use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile_tests::{Log, after, assert_close, failure, simulate};

#[test]
fn giving_up_and_asking_again_leaves_no_ghost_in_the_queue() {
    let sim = simulate(async {
        let desk = Resource::new("desk", 1);
        ending(0, desk.acquire().work(10));
        pause(3).await;
        assert!(timeout(5, desk.acquire()).await.is_err());
        assert_eq!(desk.acquire().work(10).await.started, 10);
        assert_eq!(now(), 20);
    });
    assert_eq!(sim.report().metric("desk.queue.max"), Some(1.0));
}

#[test]
fn an_interrupt_and_a_preemption_at_one_instant() {
    for interrupts_first in [true, false] {
        simulate(async move {
            let desk = Resource::new("desk", 1);
            let own = desk.clone();
            let a = ending(0, async move {
                interruptible(own.acquire().priority(1).work(5)).await.unwrap_err();
                own.acquire().priority(1).work(1).await;
            });
            pause(2).await;
            assert!(!interrupts_first || a.interrupt(()));
            let mut unit = desk.acquire().preempt().await;
            assert!(interrupts_first || a.interrupt(()));
            unit.work(20).await.unwrap();
            drop(unit);
            assert_eq!((now().as_f64(), a.await), (22.0, Ok(23.0)));
        });
    }
}

#[test]
fn of_two_interrupts_at_one_instant_the_second_is_refused() {
    let sim = simulate(async {
        let a = ending(0, async {
            assert_eq!(interruptible(pause(5)).await.unwrap_err().cause(), Some(&1));
            pause(1).await;
        });
        pause(2).await;
        assert_eq!([a.interrupt(1), a.interrupt(2)], [true, false]);
        assert_eq!(a.await, Ok(3.0));
    });
    assert_eq!(sim.now(), 3);
}

#[test]
fn event_one_releases_the_first_of_three() {
    simulate(async {
        let signal = Signal::new("signal");
        let wait = |signal: Signal| ending(0, async move { pause(&signal).await });
        let waiters = [(); 3].map(|()| wait(signal.clone()));
        pause(1).await;
        signal.event_one();
        pause(1).await;
        assert_eq!(waiters.map(|waiter| waiter.is_finished()), [true, false, false]);
    });
}

#[test]
fn a_large_request_evicts_just_enough() {
    let sim = simulate(async {
        let pool = Resource::new("pool", 10);
        let lax = [(); 5].map(|()| ending(0, pool.acquire().priority(1).work(10)));
        let urgent = ending(1, pool.acquire_many(7).preempt().work(10));
        assert_eq!(urgent.await, Ok(11.0));
        assert_eq!(ends(lax).await, [10.0, 10.0, 10.0, 19.0, 19.0]);
    });
    assert_eq!(sim.report().metric("pool.evicted"), Some(2.0));
}

#[test]
fn eviction_from_one_resource_while_queued_for_another() {
    let sim = simulate(async {
        let [first, second] = ["first", "second"].map(|name| Resource::new(name, 1));
        ending(0, second.acquire().work(10));
        ending(2, first.acquire().preempt().work(3));
        pause(1).await;
        let lost = first.acquire().priority(1).await;
        let kept = second.acquire().await;
        assert!(lost.is_evicted() && !kept.is_evicted());
        let again = first.acquire().await;
        drop(lost);
        assert_eq!((first.in_use(), second.in_use(), now()), (1, 1, Time::new(10)));
        drop((again, kept));
        assert_eq!((first.available(), second.available()), (1, 1));
    });
    assert!(sim.report().warnings.is_empty());
}

#[test]
fn a_cut_in_capacity_lets_holders_finish_or_evicts_them() {
    for (shrink, expected) in [(Shrink::Finish, [5, 6, 7, 12]), (Shrink::Evict, [5, 7, 10, 15])] {
        simulate(async move {
            let pool = Resource::builder("pool", 3).shrink(shrink).build();
            let jobs = [0, 1, 2, 3].map(|start| ending(start, pool.acquire().work(5)));
            pause(4).await;
            pool.set_capacity(1);
            assert_eq!(ends(jobs).await, expected.map(f64::from));
        });
    }
}

#[test]
fn a_holder_can_evict_itself_by_cutting_the_capacity() {
    simulate(async {
        let pool = Resource::builder("pool", 1).shrink(Shrink::Evict).build();
        let restored = pool.clone();
        schedule("restore", 3, move || restored.set_capacity(1));
        futures::join!(pool.acquire().work(10), async { pool.set_capacity(0) });
        assert_eq!(now(), 13);
    });
}

#[test]
fn a_joint_request_blocks_nobody() {
    simulate(async {
        let [r1, r2] = ["r1", "r2"].map(|name| Resource::new(name, 1));
        ending(0, r2.acquire().work(10));
        let q = ending(2, r1.acquire().work(3));
        pause(1).await;
        let mut both = acquire_all([&r1, &r2]).await;
        assert_eq!(now(), 10);
        both.work(5).await.unwrap();
        assert_eq!((q.await, now()), (Ok(5.0), Time::new(15)));
    });
}

#[test]
fn the_first_to_ask_gets_a_free_unit_whatever_its_priority() {
    simulate(async {
        let desk = Resource::new("desk", 1);
        let jobs =
            [2, 0, 1, 1, 0, 2].map(|priority| ending(0, desk.acquire().priority(priority).work(1)));
        assert_eq!(ends(jobs).await, [1.0, 2.0, 4.0, 5.0, 3.0, 6.0]);
    });
}

#[test]
fn a_change_of_priority_keeps_one_wait() {
    simulate(async {
        let desk = Resource::new("desk", 1);
        ending(0, desk.acquire().work(10));
        let a = spawn("a", after(1, desk.acquire().priority(2).work(5)));
        ending(2, desk.acquire().priority(1).work(5));
        pause(5).await;
        assert!(desk.set_priority(&a, 0) && !desk.set_priority(&me(), 0));
        reset_statistics();
        pause(7).await;
        let wait = meanwhile::report().monitor("desk.wait").unwrap().clone();
        assert_eq!((wait.count, wait.mean), (1, Some(9.0)));
        assert_eq!(a.await.unwrap().started, 10);
    });
}

#[test]
fn work_in_progress_is_reported() {
    let mut sim = Sim::new();
    sim.spawn("door", async {
        let desk = Resource::new("desk", 1);
        loop {
            pause(1).await;
            spawn("job", desk.acquire().work(1));
        }
    });
    sim.run_until(24).unwrap();
    let counts =
        ["desk.arrived", "desk.done", "desk.in_progress"].map(|name| sim.report().metric(name));
    assert_eq!(counts, [23.0, 22.0, 1.0].map(Some));
}

#[test]
fn a_bad_delay_or_a_past_time_leaves_the_clock() {
    for error in [failure(pause(-2)), failure(pause(f64::NAN)), failure(pause_until(10))] {
        assert_eq!((error.kind(), error.time()), (ErrorKind::InvalidTime, Some(Time::new(12))));
    }
}

#[test]
fn one_seed_gives_one_run_on_any_thread() {
    let run = |seed| {
        let (mut sim, log) = (Sim::builder().seed(seed).detailed(true).build(), Log::default());
        let events = log.clone();
        sim.observe(move |event| events.push(event.to_string()));
        sim.spawn("door", async {
            let desk = Resource::new("desk", 2);
            loop {
                pause(stream("gaps").exponential(1)).await;
                spawn("job", timeout(4, desk.acquire().work(stream("work").exponential(2))));
            }
        });
        sim.run_until(300).unwrap();
        (log.take(), sim.report(), sim.snapshot())
    };
    let first = run(5);
    let threads = [(); 2].map(|()| std::thread::spawn(move || run(5)));
    assert!(first == run(5) && first != run(6));
    assert!(threads.into_iter().all(|thread| thread.join().unwrap() == first));
}

#[test]
fn utilisation_is_busy_time_over_offered_time() {
    let mut sim = Sim::new();
    sim.enter(|| {
        let pool = Resource::builder("pool", 0).shifts([(100, 2), (100, 0), (100, 1)]).build();
        ending(0, pool.acquire().work(50));
        ending(200, pool.acquire().work(50));
    });
    sim.run_until(300).unwrap();
    assert_close(sim.report().metric("pool.utilisation"), 1.0 / 3.0);
    assert!(sim.report().metrics().iter().all(|(_, value)| value.is_none_or(f64::is_finite)));
}

#[test]
fn a_reset_clears_history_and_keeps_state() {
    let mut sim = Sim::new();
    sim.spawn("job", sim.enter(|| Resource::new("desk", 1)).acquire().work(15));
    sim.run_until(10).unwrap();
    sim.reset_statistics();
    let after_reset = ["desk.in_use", "desk.in_progress", "desk.arrived", "desk.utilisation"];
    assert_eq!(
        after_reset.map(|name| sim.report().metric(name)),
        [Some(1.0), Some(1.0), Some(0.0), None]
    );
    sim.run_until(20).unwrap();
    assert_close(sim.report().metric("desk.utilisation"), 0.5);
}

#[test]
fn reading_counts_time_up_to_now_and_changes_nothing() {
    let mut sim = Sim::new();
    sim.enter(|| {
        let desk = Resource::new("desk", 2);
        [0, 6].map(|start| ending(start, desk.acquire().work(10)))
    });
    sim.run_until(12).unwrap();
    for report in [sim.report(), sim.report()] {
        assert_eq!([report.metric("desk.done"), report.metric("desk.in_progress")], [Some(1.0); 2]);
        assert_close(report.metric("desk.in_use.mean"), 16.0 / 12.0);
    }
}
