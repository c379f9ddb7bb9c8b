use crate::{ending, ends};
use meanwhile::Balked;
use meanwhile::prelude::*;
use meanwhile_tests::{after, assert_close, assert_says, simulate};

#[test]
fn a_small_request_waits_behind_a_large_one_until_that_gives_up() {
    simulate(async {
        let pool = Resource::new("pool", 3);
        ending(0, pool.acquire_many(2).work(10));
        ending(1, timeout(4, pool.acquire_many(3)));
        pause(2).await;
        assert!(pool.try_acquire().is_none());
        assert_eq!(pool.acquire().work(1).await.started, 5);
    });
}

#[test]
fn each_discipline_has_its_order() {
    let shortest_first = Discipline::by_key(|job| job.work.unwrap_or(Span::FOREVER));
    for (discipline, expected) in [
        (Discipline::fifo(), [10, 14, 15, 17]),
        (Discipline::lifo(), [10, 17, 13, 12]),
        (Discipline::priority(), [10, 16, 17, 12]),
        (shortest_first, [10, 17, 11, 13]),
    ] {
        simulate(async move {
            let desk = Resource::builder("desk", 1).discipline(discipline).build();
            let jobs = [(0, 0.0, 10), (1, 0.5, 4), (2, 7.0, 1), (3, -1.0, 2)];
            let jobs = jobs.map(|(at, priority, work)| {
                ending(at, desk.acquire().priority(priority).work(work))
            });
            assert_eq!(ends(jobs).await, expected.map(f64::from));
        });
    }
}

#[test]
fn a_victim_learns_who_and_how_much_and_keeps_its_place() {
    for (restarts, end) in [(false, 13.0), (true, 17.0)] {
        simulate(async move {
            let desk = Resource::new("desk", 1);
            let rival = ending(1, desk.acquire().priority(1).work(1));
            let boss = spawn("boss", after(4, desk.acquire().preempt().work(3)));
            let request = desk.acquire().priority(1);
            let worked =
                if restarts { request.work_restarting(10).await } else { request.work(10).await };
            let [eviction] = &worked.evictions[..] else { panic!("{worked:?}") };
            assert_eq!(eviction.by.as_ref().unwrap().id, boss.id());
            assert_eq!(eviction.to_string(), "evicted by boss#3 at time 4, with 6 left");
            assert_eq!((now().as_f64(), rival.await), (end, Ok(end + 1.0)));
        });
    }
}

#[test]
fn preemption_spares_equals_and_evicts_nobody_in_vain() {
    let sim = simulate(async {
        let pool = Resource::new("pool", 2);
        let holders = [(0, 10), (5, 8)]
            .map(|(priority, work)| ending(0, pool.acquire().priority(priority).work(work)));
        assert_eq!(ending(1, pool.acquire_many(2).preempt().work(1)).await, Ok(11.0));
        assert_eq!(ends(holders).await, [10.0, 8.0]);
    });
    assert_eq!(sim.report().metric("pool.evicted"), Some(0.0));
}

#[test]
fn work_that_is_due_at_the_instant_of_its_eviction_is_done() {
    let sim = simulate(async {
        let desk = Resource::new("desk", 1);
        let boss = ending(5, desk.acquire().preempt().work(3));
        yield_now().await;
        desk.acquire().priority(1).work_restarting(5).await;
        assert_eq!((now().as_f64(), boss.await), (5.0, Ok(8.0)));
    });
    assert_eq!(
        [sim.report().metric("desk.done"), sim.report().metric("desk.gave_up")],
        [Some(2.0), Some(0.0)]
    );
}

#[test]
fn a_holder_that_never_learns_of_its_eviction_is_warned_of() {
    let sim = simulate(async {
        let desk = Resource::new("desk", 1);
        ending(1, desk.acquire().preempt().work(1));
        let _unit = desk.acquire().priority(1).await;
        pause(5).await;
    });
    assert_says(sim.report(), &["Warning: 1 holder(s) of desk were evicted", "work("]);
}

#[test]
fn arrivals_balk_at_a_full_queue() {
    let sim = simulate(async {
        let desk = Resource::builder("desk", 1).queue_limit(1).build();
        _ = [0, 0].map(|start| ending(start, desk.acquire().work(5)));
        pause(1).await;
        assert_eq!(desk.acquire().or_balk().await.unwrap_err(), Balked);
        pause(5).await;
        assert!(desk.acquire().or_balk().await.is_ok());
    });
    assert_eq!(sim.report().metric("desk.balked"), Some(1.0));
}

#[test]
fn shifts_repeat_and_keep_a_run_going_only_while_somebody_needs_them() {
    let sim = simulate(async {
        let staff = Resource::builder("staff", 0)
            .shifts([(8, 1), (8, 0), (8, 0)])
            .shrink(Shrink::Evict)
            .build();
        let worked = staff.acquire().work(20).await;
        assert_eq!(Vec::from_iter(worked.evictions.iter().map(|e| e.time.as_f64())), [8.0, 32.0]);
    });
    assert_eq!(sim.now(), 52);
    assert!(sim.is_idle());
}

#[test]
fn overtime_counts_as_offered() {
    let mut sim = Sim::new();
    sim.enter(|| {
        let staff = Resource::builder("staff", 0).shifts([(10.0, 1), (f64::INFINITY, 0)]).build();
        ending(5, staff.acquire().work(15));
    });
    sim.run_until(40).unwrap();
    assert_close(sim.report().metric("staff.utilisation"), 15.0 / 20.0);
}

#[test]
fn any_takes_one_and_leaves_the_rest() {
    let sim = simulate(async {
        let tills = ["a", "b", "c"].map(|name| Resource::new(name, 1));
        let (index, _first) = acquire_any(&tills).await;
        assert_eq!(index, 0);
        let busy = acquire_all(&tills[1..]).await;
        schedule("release", 4, move || drop(busy));
        let (index, _second) = acquire_any(&tills).await;
        assert_eq!((index, now()), (1, Time::new(4)));
        assert_eq!(tills.map(|till| (till.in_use(), till.queue_len())), [(1, 0), (1, 0), (0, 0)]);
    });
    assert_eq!(
        [sim.report().metric("c.gave_up"), sim.report().metric("c.in_progress")],
        [Some(0.0); 2]
    );
}

#[test]
fn units_held_together_come_free_together() {
    simulate(async {
        let [left, right] = ["left", "right"].map(|name| Resource::new(name, 1));
        let both = acquire_all([&left, &right]).await;
        let earlier = ending(1, acquire_all([&left, &right]));
        let later = ending(2, left.acquire().work(5));
        pause(3).await;
        drop(both);
        assert_eq!(ends([earlier, later]).await, [3.0, 8.0]);
    });
}

#[test]
fn an_unseen_item_goes_back_to_its_place() {
    simulate(async {
        let store = Store::bounded("store", 2);
        let getter = spawn("getter", store.get());
        pause(1).await;
        store.put('a').await;
        store.put('b').await;
        assert_eq!((store.to_vec(), store.try_put('c')), (vec!['b'], Err('c')));
        getter.cancel();
        assert_eq!(store.to_vec(), ['a', 'b']);

        let mut put = store.put('d');
        assert!(timeout(1, &mut put).await.is_err());
        assert_eq!((put.into_item(), store.queue_len()), (Some('d'), 0));
        assert_eq!(
            [store.try_get_where(|item| *item > 'a'), store.try_get(), store.try_get()],
            [Some('b'), Some('a'), None]
        );
    });
}

#[test]
fn a_filter_tests_each_item_once() {
    let sim = simulate(async {
        let store = Store::new("store");
        (0..100).for_each(|item| store.try_put(item).unwrap());
        let picky = spawn(
            "picky",
            store.get_where(|item| {
                counter("tests").increment();
                *item == 199
            }),
        );
        for item in 100..200 {
            pause(1).await;
            store.put(item).await;
            store.get().await;
        }
        assert_eq!(picky.await, Ok(199));
    });
    assert_eq!(sim.report().metric("tests"), Some(200.0));
}

#[test]
fn amounts_add_up_exactly() {
    simulate(async {
        let tank = Container::new("tank", 1);
        for _ in 0..10 {
            tank.put(0.1).await;
        }
        assert_eq!((tank.level(), tank.room(), tank.try_put(1e-9)), (1.0, 0.0, false));
        tank.get(1).await;

        let sea = Container::builder("sea", f64::INFINITY).level(1e15).build();
        sea.put(0.1).await;
        assert!(sea.try_get(sea.level()));
        assert_eq!(sea.level(), 0.0);
    });
}

#[test]
fn a_condition_holds_when_its_waiter_resumes() {
    simulate(async {
        let stock = Watched::new("stock", 0);
        let buyer = |stock: Watched<i32>| {
            ending(0, async move {
                stock.until(|stock| *stock > 0).await;
                stock.update(|stock| *stock -= 1);
            })
        };
        let buyers = [buyer(stock.clone()), buyer(stock.clone())];
        for _ in 0..2 {
            pause(3).await;
            stock.set(1);
        }
        assert_eq!((ends(buyers).await, stock.get()), (vec![3.0, 6.0], 0));
    });
}
