//! Small models, each of which must draw one warning or none.

use meanwhile::day::*;
use meanwhile::monitor::Cause;
use meanwhile::prelude::*;
use meanwhile_tests::steps::*;

/// The cause, the subject and the number affected.
fn details(sim: &Sim) -> Vec<(Cause, String, u64)> {
    let warnings = sim.report().warning_details.into_iter();
    warnings.map(|it| (it.cause, it.subject.unwrap_or_default(), it.affected.unwrap())).collect()
}

#[test]
fn an_inbox_that_is_overloaded_threefold() {
    let mut sim = Sim::new();
    let inbox = sim.enter(|| Store::new("inbox"));
    let tray = inbox.clone();
    sim.spawn("clerk", async move {
        loop {
            tray.get().await;
            pause(3).await;
        }
    });
    sim.spawn("post", async move {
        loop {
            pause(1).await;
            inbox.put(()).await;
        }
    });
    sim.run_until(3_000).unwrap();
    assert_eq!(details(&sim), [(Cause::GrowingBacklog, "inbox".into(), 1_999)]);
}

#[test]
fn a_tank_that_runs_dry_or_starts_dry() {
    for (level, unserved) in [(400, 90), (40, 99), (0, 100)] {
        let mut sim = Sim::new();
        let tank = sim.enter(|| Container::builder("tank", 400).level(level).build());
        for at in 1..=100 {
            start_at(&sim, at.into(), tank.get(40));
        }
        sim.run().unwrap();
        assert_eq!(details(&sim), [(Cause::NeverServed, "tank".into(), unserved)]);
    }
}

fn feed(sim: &Sim, store: Store<()>, gap: u32) {
    sim.spawn("line", async move {
        loop {
            pause(gap).await;
            store.put(()).await;
        }
    });
}

#[test]
fn a_bay_that_a_lorry_empties_each_day_for_a_week() {
    let mut sim = Sim::new();
    let bay = sim.enter(|| Store::new("bay"));
    feed(&sim, bay.clone(), 7);
    sim.spawn("lorry", async move {
        loop {
            pause(1_440).await;
            while bay.try_get().is_some() {}
        }
    });
    sim.run_until(7 * 1_440).unwrap();
    assert_eq!(warnings(&sim), "");
}

#[test]
fn one_patient_with_three_resources_is_one() {
    let mut sim = Sim::builder().close(10).build();
    sim.spawn("patient", async {
        assert!(!is_closed());
        acquire_all(&["a", "b", "c"].map(|name| Resource::new(name, 1))).work(50).await;
    });
    sim.run_until(20).unwrap();
    assert!(warnings(&sim).contains("with 1 still inside"), "{}", warnings(&sim));
}

#[test]
fn a_finished_day_whose_clerk_keeps_his_bench() {
    let mut sim = Sim::builder().close(100).build();
    let (inbox, bench) = sim.enter(|| (Store::new("inbox"), Resource::new("bench", 1)));
    let tray = inbox.clone();
    sim.spawn("clerk", async move {
        let _bench = bench.acquire().await;
        loop {
            tray.get().await;
            pause(7).await;
        }
    });
    sim.spawn("door", async move {
        while before_closing(pause(8)).await.is_some() {
            inbox.put(()).await;
        }
    });
    sim.run().unwrap();
    assert_eq!(warnings(&sim), "");
}

#[test]
fn an_operator_who_keeps_a_broken_press_for_good() {
    let mut sim = Sim::new();
    let press = sim.enter(|| Resource::new("press", 1));
    break_at(&sim, &press, 10.5, 50.0);
    sim.spawn("operator", async move {
        let _press = press.acquire().await;
        loop {
            pause(1).await;
            counter("parts").increment();
        }
    });
    sim.run_until(100).unwrap();
    assert!(warnings(&sim).contains("unaware"));
}

fn day() -> Sim {
    let sim = Sim::builder().unit(TimeUnit::Hour).start("08:00".parse().unwrap()).close(9).build();
    sim.enter(is_closed);
    sim
}

#[test]
fn a_team_of_two_waits_overnight_with_one_on_duty() {
    let mut sim = day();
    let nurses = sim.enter(|| rostered("nurses", "08:00-17:00 2, 17:00-08:00 1"));
    for _ in 0..2 {
        sim.spawn("job", nurses.acquire_many(2).work(10));
    }
    sim.run().unwrap();
    assert_eq!(metric(&sim, "nurses.wait.max"), Some(24.0));
    assert!(warnings(&sim).contains("next shift"));
}

#[test]
fn two_rosters_that_were_made_in_one_line() {
    let mut sim = day();
    for staff in sim.enter(|| ["nurses", "doctors"].map(|name| rostered(name, "08:00-17:00 1"))) {
        sim.spawn("job", staff.acquire().work(10));
        sim.spawn("job", staff.acquire().work(1));
    }
    sim.run().unwrap();
    assert!(warnings(&sim).contains("doctors"), "{}", warnings(&sim));
}

#[test]
fn clerks_are_not_customers_though_one_of_them_has_gone_home() {
    let mut sim = Sim::builder().close(100).build();
    let inbox = sim.enter(|| Store::new("inbox"));
    for inbox in [(); 3].map(|()| inbox.clone()) {
        sim.spawn("clerk", async move {
            while !is_closed() {
                inbox.get().await;
                pause(7).await;
            }
        });
    }
    (1..=12).for_each(|job| _ = start_at(&sim, f64::from(8 * job), inbox.put(())));
    sim.run().unwrap();
    assert_eq!((sim.agents().len(), sim.report().inside, warnings(&sim)), (2, 0, String::new()));
}

#[test]
fn a_customer_between_two_stages_is_inside_and_the_librarys_agents_are_not() {
    let mut sim = Sim::builder().close(10).build();
    sim.enter(|| {
        assert!(!is_closed());
        let desk = rostered("desk", "00:00-12:00 1");
        for (number, walk) in [(1, 2), (2, 50)] {
            let visit = desk.acquire().work(1);
            spawn(format!("patient {number}"), async move {
                visit.await;
                pause(walk).await;
            });
            schedule("reminder", walk, || ());
        }
        spawn("weather", pause(1_000));
    });
    sim.run_until(20).unwrap();
    assert_eq!(details(&sim), [(Cause::CutShort, String::new(), 1)]);
}

#[test]
fn a_batch_that_is_still_being_worked_off_is_not_silent_unless_it_is_a_stock() {
    let mut sim = Sim::new();
    let (desk, parts) = sim.enter(|| (Resource::new("desk", 1), Store::new("parts")));
    for _ in 0..1_000 {
        parts.try_put(()).unwrap();
        let (work, part) = (desk.acquire().work(1), parts.get());
        sim.spawn("job", async { (work.await, part.await) });
    }
    sim.run_until(400.5).unwrap();
    assert_eq!(details(&sim), [(Cause::GrowingBacklog, "desk".into(), 599)]);
    assert!(!warnings(&sim).contains("parts"));
}

#[test]
fn a_server_that_stops_for_good_is_not_taken_for_a_weekend() {
    let mut sim = Sim::new();
    let inbox = sim.enter(|| Store::new("inbox"));
    feed(&sim, inbox.clone(), 2);
    sim.spawn("clerk", async move {
        while now() < 1_400 {
            inbox.get().await;
        }
    });
    sim.run_until(2_001).unwrap();
    assert_eq!(details(&sim), [(Cause::GrowingBacklog, "inbox".into(), 300)]);
}

#[test]
fn a_store_that_nothing_leaves_is_no_queue() {
    let mut sim = Sim::new();
    feed(&sim, sim.enter(|| Store::new("finished goods")), 1);
    sim.run_until(1_000).unwrap();
    assert_eq!(warnings(&sim), "");
}

#[test]
fn servers_who_start_late_and_get_no_work_are_not_customers() {
    let mut sim = Sim::new();
    let rework = sim.enter(|| Store::<()>::new("rework"));
    for start in [5.0, 5.0, 5.0, 480.0] {
        start_at(&sim, start, rework.get());
    }
    sim.run().unwrap();
    assert_eq!((sim.report().inside, warnings(&sim)), (0, String::new()));
}

#[test]
fn customers_who_come_back_to_a_fleet_are_still_customers() {
    let mut sim = Sim::new();
    let porters = sim.enter(|| Store::new("porters"));
    porters.try_put(()).unwrap();
    sim.spawn("door", async move {
        // It is quiet at first, so that one patient makes two trips in a row.
        for gap in [10, 10].into_iter().chain([1; 1_000]) {
            let porters = porters.clone();
            spawn("patient", async move {
                for _ in 0..2 {
                    porters.get().await;
                    pause(1).await;
                    porters.put(()).await;
                }
            });
            pause(gap).await;
        }
    });
    sim.run_until(500.5).unwrap();
    assert_eq!(sim.report().inside as usize, sim.agents().len() - 1);
    assert_eq!(details(&sim)[0].0, Cause::GrowingBacklog);
}

#[test]
fn a_store_whose_getter_never_gets_enough_is_a_queue() {
    let mut sim = Sim::new();
    let bay = sim.enter(|| Store::new("bay"));
    feed(&sim, bay.clone(), 1);
    sim.spawn("lorry", bay.get_many(5_000));
    sim.run_until(1_000.5).unwrap();
    assert_eq!(details(&sim), [(Cause::GrowingBacklog, "bay".into(), 1_000)]);
}

#[test]
fn a_shelf_that_has_filled_up_does_not_grow() {
    let mut sim = Sim::new();
    let shelf = sim.enter(|| Store::builder("shelf").capacity(300).build());
    feed(&sim, shelf.clone(), 1);
    sim.spawn("shopper", async move {
        loop {
            shelf.get().await;
            pause(2).await;
        }
    });
    sim.run_until(1_000).unwrap();
    assert_eq!(warnings(&sim), "");
}

#[test]
fn a_desk_that_has_yet_to_open_has_no_growing_queue() {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    let desk = sim.enter(|| rostered("desk", "08:00-17:00 5"));
    (1..400).for_each(|at| _ = start_at(&sim, at.into(), desk.acquire().work(1)));
    sim.run_until(420).unwrap();
    assert_eq!(warnings(&sim), "");
}

#[test]
fn a_joint_request_blames_what_it_lacks() {
    for names in [["nurse", "room"], ["room", "nurse"]] {
        let mut sim = Sim::new();
        let make = |name| Resource::new(name, if name == "nurse" { 1 } else { 5 });
        let both = sim.enter(|| names.map(make));
        (0..1_000).for_each(|at| _ = start_at(&sim, at.into(), acquire_all(&both).work(2)));
        sim.run_until(999.5).unwrap();
        assert_eq!(details(&sim), [(Cause::GrowingBacklog, "nurse".into(), 500)]);
        assert!(!warnings(&sim).contains("room"));
    }
}

#[test]
fn one_stay_that_has_ended_does_not_speak_for_a_thousand() {
    let mut sim = Sim::new();
    for stay in (0..1_000).map(|number| if number == 0 { 50 } else { 500 }) {
        sim.spawn("guest", async move {
            pause(stay).await;
            tally("stay").record(now() - Time::ZERO);
        });
    }
    sim.run_until(100).unwrap();
    assert_eq!(details(&sim), [(Cause::StillInside, "stay".into(), 999)]);
}
