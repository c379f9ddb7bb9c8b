//! Corners where two features meet.

use futures::FutureExt;
use futures::channel::oneshot;
use meanwhile::prelude::*;
use meanwhile::trace::EventKind;
use meanwhile::{Clock, Pacer};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

/// Keeps a run from ever being idle.
async fn ticker() {
    loop {
        pause(1).await;
    }
}

#[test]
fn a_guard_handed_to_another_agent_is_no_deadlock() {
    let mut sim = Sim::new();
    sim.spawn("dispatcher", async {
        let vans = Resource::new("vans", 2);
        loop {
            let van = vans.acquire().await;
            spawn("trip", async move {
                pause(5).await;
                drop(van);
            });
        }
    });
    sim.run_until(102).unwrap();
    let report = sim.report();
    assert_eq!(report.metric("vans.done"), Some(40.0));
    assert_eq!(report.warnings, [""; 0]);
}

#[test]
fn a_deadlock_through_a_joint_request_with_a_free_part_is_reported() {
    let mut sim = Sim::new();
    let [x, y, free] = sim.enter(|| ["x", "y", "free"].map(|name| Resource::new(name, 1)));
    let (x2, y2) = (x.clone(), y.clone());
    sim.spawn("a", async move {
        let _x = x.acquire().await;
        pause(1).await;
        let _rest = acquire_all([&y, &free]).await;
    });
    sim.spawn("b", async move {
        let _y = y2.acquire().await;
        pause(1).await;
        let _x = x2.acquire().await;
    });
    sim.spawn("ticker", ticker());
    sim.run_until(100).unwrap();
    assert_eq!(sim.report().deadlocks.len(), 1);
}

#[test]
fn a_part_of_a_joint_request_that_is_free_makes_no_deadlock() {
    let mut sim = Sim::new();
    sim.spawn("surgeon", async {
        let (nurses, theatre) = (Resource::new("nurses", 5), Resource::new("theatre", 0));
        let _first = nurses.acquire().await;
        let _rest = acquire_all([&nurses, &theatre]).await;
    });
    assert_eq!(sim.run().map_err(|error| error.to_string()), Ok(Outcome::Finished));
}

#[test]
fn a_run_goes_on_to_a_shift_whose_eviction_is_awaited() {
    let mut sim = Sim::new();
    let worker = sim.spawn("worker", async {
        let desk = Resource::builder("desk", 0).shifts([(8, 1), (16, 0)]).shrink(Shrink::Evict);
        desk.build().acquire().await.evicted().await.time
    });
    sim.run().unwrap();
    assert_eq!(worker.take_result(), Some(Ok(Time::new(8))));
}

#[test]
fn a_shared_wait_wakes_the_others_after_its_last_poller_has_ended() {
    let mut sim = Sim::new();
    let opening = pause(10).shared();
    let same = opening.clone();
    let patient = sim.spawn("patient", async move {
        opening.await;
        now()
    });
    sim.spawn("impatient", timeout(3, same));
    sim.spawn("unrelated", pause(50));
    sim.run().unwrap();
    assert_eq!(patient.take_result(), Some(Ok(Time::new(10))));
}

#[test]
fn a_wake_from_a_nested_simulation_comes_before_the_clock_moves() {
    let heard_at = |cut: u32| {
        let mut sim = Sim::new();
        let (sender, receiver) = oneshot::channel();
        let listener = sim.spawn("listener", receiver.map(|_| now().as_f64()));
        sim.spawn("host", async move {
            let mut inner = Sim::new();
            inner.spawn("reporter", async move { sender.send(()) });
            inner.run().unwrap();
        });
        sim.spawn("unrelated", pause(50));
        sim.run_until(cut).unwrap();
        sim.run().unwrap();
        listener.take_result().unwrap().unwrap()
    };
    assert_eq!([0, 7, 100].map(heard_at), [0.0; 3]);
}

#[test]
fn a_container_takes_its_own_room_and_gives_its_own_level() {
    let sim = Sim::new();
    let tank = sim.enter(|| Container::new("tank", 200.0 / 3.0));
    let moved = sim.try_enter(|| tank.try_put(tank.room()) && tank.try_get(tank.level()));
    assert_eq!(moved.map_err(|error| error.to_string()), Ok(true));
}

#[test]
fn a_bad_time_from_the_host_is_refused_and_the_run_goes_on() {
    let mut sim = Sim::new();
    sim.run_until(12).unwrap();
    let refusals = [
        sim.try_enter(|| drop(schedule_at("late", 10, || ()))).is_err(),
        sim.try_enter(|| drop(schedule("negative", -2, || ()))).is_err(),
    ];
    let outcome = sim.run().map_err(|error| error.to_string());
    assert_eq!((refusals, outcome), ([true; 2], Ok(Outcome::Finished)));
}

/// A resource that is preempted at 10, just before its holder's timer for 10 fires.
fn preempted_at_ten(sim: &Sim) -> Resource {
    let resource = sim.enter(|| Resource::new("r", 1));
    let wanted = resource.clone();
    sim.spawn("urgent", async move {
        pause(10).await;
        wanted.acquire().priority(0).preempt().work(5).await;
    });
    resource
}

#[test]
fn a_guard_whose_work_is_complete_at_its_eviction_counts_as_done() {
    let mut sim = Sim::new();
    let resource = preempted_at_ten(&sim);
    let lax = sim.spawn("lax", async move { resource.acquire().priority(9).await.work(10).await });
    sim.run().unwrap();
    assert_eq!(lax.take_result(), Some(Ok(Ok(()))));
    assert_eq!(["r.done", "r.evicted"].map(|name| sim.report().metric(name).unwrap()), [2.0, 0.0]);
}

#[test]
fn work_that_is_complete_at_its_eviction_neither_queues_nor_gives_up() {
    let mut sim = Sim::new();
    let kinds = Rc::new(RefCell::new(Vec::new()));
    let log = Rc::clone(&kinds);
    sim.observe(move |event| log.borrow_mut().push(event.kind));
    let resource = preempted_at_ten(&sim);
    let lax = sim.spawn("lax", resource.acquire().priority(9).work(10));
    sim.run().unwrap();
    assert_eq!(lax.take_result().unwrap().unwrap().evictions, []);
    let figures = ["r.evicted", "r.queue.max"].map(|name| sim.report().metric(name).unwrap());
    assert_eq!((figures, kinds.borrow().contains(&EventKind::GiveUp)), ([0.0; 2], false));
}

#[test]
fn the_priority_of_a_victim_can_be_changed_as_soon_as_it_is_back_in_the_queue() {
    let mut sim = Sim::new();
    let doctor = sim.enter(|| Resource::new("doctor", 1));
    let victim = sim.spawn("victim", doctor.acquire().priority(9).work(10));
    let urgent = sim.spawn("urgent", async move {
        pause(1).await;
        let _doctor = doctor.acquire().preempt().await;
        (doctor.queue_len(), doctor.set_priority(&victim, 1))
    });
    sim.run().unwrap();
    assert_eq!(urgent.take_result(), Some(Ok((1, true))));
}

#[test]
fn a_priority_given_to_a_waiting_request_takes_effect() {
    let mut sim = Sim::new();
    let desk = sim.enter(|| Resource::new("desk", 1));
    sim.spawn("first", desk.acquire().work(10));
    sim.spawn("second", desk.acquire().priority(5).work(10));
    let escalated = sim.spawn("escalated", async move {
        let mut request = desk.acquire().priority(9);
        assert!(timeout(3, &mut request).await.is_err());
        let _desk = request.priority(1).await;
        now()
    });
    sim.run().unwrap();
    assert_eq!(escalated.take_result(), Some(Ok(Time::new(10))));
}

#[test]
fn work_on_a_request_that_is_already_waiting_queues_again_after_an_eviction() {
    let mut sim = Sim::new();
    let desk = sim.enter(|| Resource::new("desk", 1));
    sim.spawn("first", desk.acquire().work(10));
    let mut request = desk.acquire().priority(9);
    let lax = sim.spawn("lax", async move {
        assert!(timeout(3, &mut request).await.is_err());
        request.work(10).await;
        now()
    });
    sim.run_until(12).unwrap();
    sim.spawn("urgent", desk.acquire().preempt().work(100));
    sim.run().unwrap();
    assert_eq!(lax.take_result(), Some(Ok(Time::new(120))));
}

#[test]
fn a_joint_request_holds_every_part_under_a_key_that_varies() {
    let mut sim = Sim::new();
    let job = sim.spawn("job", async {
        // Stands for service in random order.
        let draws = RefCell::new([5, 5, 1, 9].into_iter());
        let order = Discipline::by_key(move |_| draws.borrow_mut().next().unwrap_or(9));
        let (a, b) = (Resource::new("a", 1), Resource::builder("b", 2).discipline(order).build());
        spawn("small", b.acquire().work(10));
        spawn("large", b.acquire_many(2).work(10));
        pause(1).await;
        let before = b.queue_len();
        let _both = acquire_all([&a, &b]).await;
        b.queue_len() <= before
    });
    sim.run().unwrap();
    assert_eq!(job.take_result(), Some(Ok(true)), "its part is still in the queue");
}

#[test]
fn a_request_that_was_served_elsewhere_makes_nobody_balk() {
    let mut sim = Sim::new();
    let (a, b) =
        sim.enter(|| (Resource::new("a", 1), Resource::builder("b", 1).queue_limit(1).build()));
    sim.spawn("long", b.acquire().work(20));
    let (a2, b2) = (a.clone(), b.clone());
    let mover = sim.spawn("mover", async move {
        a2.acquire().work(10).await;
        b2.acquire().or_balk().await.is_ok()
    });
    sim.spawn("either", async move { drop(acquire_any([&a, &b]).await) });
    sim.run().unwrap();
    assert_eq!(mover.take_result(), Some(Ok(true)));
}

#[test]
fn shifts_that_change_at_one_instant_do_not_overlap() {
    let mut sim = Sim::new();
    let job = sim.spawn("job", async {
        let day = Resource::builder("day", 0).shifts([(12, 1), (12, 0)]).build();
        let night = Resource::builder("night", 0).shifts([(12, 0), (12, 1)]).build();
        let _both = acquire_all([&day, &night]).await;
        (now(), day.capacity(), night.capacity())
    });
    sim.run_until(100).unwrap();
    assert_eq!(job.take_result(), None);
}

#[test]
fn units_given_back_together_go_to_the_most_urgent_joint_request() {
    let mut sim = Sim::new();
    let [a, b, c] = sim.enter(|| ["a", "b", "c"].map(|name| Resource::new(name, 1)));
    let job = |request: meanwhile::resource::AcquireAll| async move {
        let _both = request.await;
        let started = now();
        pause(10).await;
        started
    };
    sim.spawn("first", job(acquire_all([&a, &b])));
    let urgent = sim.spawn("urgent", job(acquire_all([&b, &c]).priority(0)));
    sim.spawn("lax", job(acquire_all([&a, &b]).priority(9)));
    sim.run().unwrap();
    assert_eq!(urgent.take_result(), Some(Ok(Time::new(10))));
}

#[test]
fn a_pacer_paces_what_a_new_trigger_starts() {
    struct Slept(Rc<Cell<Duration>>);
    impl Clock for Slept {
        fn now(&self) -> Duration {
            self.0.get()
        }

        fn sleep(&mut self, span: Duration) {
            self.0.set(self.0.get() + span);
        }
    }
    let mut sim = Sim::new();
    let is_due = Cell::new(true);
    sim.enter(|| trigger(move || is_due.take(), || drop(spawn("kettle", pause(3)))));
    let slept = Rc::new(Cell::new(Duration::ZERO));
    Pacer::with_clock(1.0, Slept(Rc::clone(&slept))).unwrap().run(&mut sim).unwrap();
    assert_eq!((sim.now(), slept.get()), (Time::new(3), Duration::from_secs(3)));
}

#[test]
fn a_joint_request_evicted_before_it_sees_its_grant_waits_on() {
    for wants_all in [true, false] {
        let mut sim = Sim::new();
        let (a, b) = sim.enter(|| (Resource::new("a", 1), Resource::new("b", wants_all.into())));
        let held = a.clone();
        sim.spawn("urgent", async move {
            held.acquire().work(10).await;
            held.acquire().preempt().work(5).await;
        });
        let joint = sim.spawn("joint", async move {
            match wants_all {
                true => drop(acquire_all([&a, &b]).priority(9).await),
                false => drop(acquire_any([&a, &b]).priority(9).await),
            }
            now()
        });
        sim.run().unwrap();
        assert_eq!(joint.take_result(), Some(Ok(Time::new(15))));
        let counts = ["a.arrived", "a.done", "a.in_progress", "b.in_progress"];
        assert_eq!(counts.map(|name| sim.report().metric(name)), [3.0, 3.0, 0.0, 0.0].map(Some));
    }
}
