//! A cut in capacity counts the units that come free at its instant.

use meanwhile::prelude::*;
use meanwhile_tests::steps::*;

#[test]
fn work_that_ends_with_the_shift_makes_room() {
    let mut sim = Sim::new();
    let desk = sim.enter(|| evicting("desk", [(8, 2), (16, 1)]));
    end_of(&sim, 0.0, desk.acquire().work(8));
    let second = end_of(&sim, 1.0, desk.acquire().work_restarting(10));
    sim.run().unwrap();
    assert_eq!(result(&second), 11.0);
}

#[test]
fn a_pause_that_ends_with_the_shift_makes_room() {
    let mut sim = Sim::new();
    let beds = sim.enter(|| evicting("beds", [(8, 2), (16, 1)]));
    let (urgent, routine) = (beds.acquire().priority(0), beds.acquire().priority(1));
    sim.spawn("urgent", async {
        let _bed = urgent.await;
        pause(8).await;
    });
    let routine = sim.spawn("routine", async { routine.await.work(12).await });
    sim.run().unwrap();
    assert_eq!(result(&routine), Ok(()));
}

#[test]
fn a_joint_job_that_goes_off_shift_makes_room_whichever_roster_was_made_first() {
    let run = |is_flipped: bool| {
        let mut sim = Sim::new();
        let mut specs = [("doctor", [(8, 1), (16, 0)]), ("nurses", [(8, 2), (16, 1)])];
        specs.rotate_left(is_flipped.into());
        let mut made = sim.enter(|| specs.map(|(name, shifts)| evicting(name, shifts)));
        made.rotate_left(is_flipped.into());
        sim.spawn("operation", acquire_all(&made).work(10));
        let dressing = end_of(&sim, 1.0, made[1].acquire().work_restarting(10));
        sim.run().unwrap();
        result(&dressing)
    };
    assert_eq!([run(false), run(true)], [11.0, 11.0]);
}

#[test]
fn so_does_work_that_ends_with_a_breakdown() {
    let mut sim = Sim::new();
    let presses = sim.enter(|| Resource::new("presses", 2));
    break_at(&sim, &presses, 8.0, 50.0);
    end_of(&sim, 0.0, presses.acquire().work(8));
    let second = end_of(&sim, 1.0, presses.acquire().work_restarting(10));
    sim.run().unwrap();
    assert_eq!((result(&second), metric(&sim, "presses.evicted")), (11.0, Some(0.0)));
}

#[test]
fn work_that_is_due_ends_before_a_new_shift_is_served() {
    let mut sim = Sim::new();
    let [surgeon, theatre] =
        sim.enter(|| [evicting("surgeon", [(8, 0), (16, 1)]), Resource::new("theatre", 1)]);
    end_of(&sim, 0.0, theatre.acquire().work(8));
    let operation = end_of(&sim, 1.0, acquire_all([&surgeon, &theatre]).work(2));
    let letters = end_of(&sim, 2.0, surgeon.acquire().work(5));
    sim.run().unwrap();
    assert_eq!([result(&operation), result(&letters)], [10.0, 15.0]);
}

#[test]
fn a_guard_that_is_kept_past_the_end_of_its_shift_is_evicted_then() {
    let mut sim = Sim::builder().period(10).build();
    let desk = sim.enter(|| evicting("desk", [(8, 1), (100, 0)]));
    sim.spawn("clerk", async move {
        let _desk = desk.acquire().await;
        pause(8).await;
        pause(7).await;
    });
    for end in [12, 20] {
        sim.run_until(end).unwrap();
        assert_eq!(sim.report().by_period("desk.evicted_for_good"), [Some(1.0), Some(0.0)]);
        assert_eq!(metric(&sim, "desk.done"), Some(0.0));
        assert!(warnings(&sim).starts_with("1 holder(s) of desk"));
    }
}
