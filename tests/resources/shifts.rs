//! A change of shift comes first at its instant, and a run ends when no shift can help anyone.

use super::ending;
use meanwhile::prelude::*;
use meanwhile_tests::{after, assert_close, assert_says};

const TIES: [Ties; 4] = [Ties::Scheduled, Ties::ByName, Ties::Shuffled(1), Ties::Shuffled(2)];

fn rostered(name: &str, shifts: &[(u32, usize)], shrink: Shrink) -> Resource {
    Resource::builder(name, 0).shifts(shifts.to_vec()).shrink(shrink).build()
}

fn result<T: 'static>(agent: &Agent<T>) -> Option<T> {
    agent.take_result().map(Result::unwrap)
}

#[test]
fn a_run_does_not_depend_on_how_the_roster_is_cut_up_or_on_ties() {
    let rosters: [&[(u32, usize)]; 3] = [
        &[(8, 1), (16, 0)],
        &[(3, 1), (5, 1), (1, 0), (15, 0)],
        &[(8, 1), (16, 0), (8, 1), (16, 0)],
    ];
    for (shifts, ties) in rosters.into_iter().flat_map(|it| TIES.map(|ties| (it, ties))) {
        for shrink in [Shrink::Finish, Shrink::Evict] {
            let mut sim = Sim::builder().ties(ties).build();
            let jobs = sim.enter(|| {
                let desk = rostered("desk", shifts, shrink);
                // The first ends as the desk closes, and the last arrives then.
                [(0, 8), (1, 2), (8, 1)].map(|(at, span)| ending(at, desk.acquire().work(span)))
            });
            sim.run().unwrap();
            assert_eq!(jobs.each_ref().map(result), [8.0, 26.0, 27.0].map(Some));
            assert_eq!(sim.report().metric("desk.evicted"), Some(0.0));
            assert_eq!(sim.now(), 27);
        }
    }
}

#[test]
fn a_timer_that_was_set_before_the_roster_was_made_still_comes_after_the_change() {
    let mut sim = Sim::new();
    let desk = sim.enter(|| Watched::new("desk", None::<Resource>));
    let seen = desk.clone();
    let early = sim.spawn("early", after(10, async move { seen.get().unwrap().capacity() }));
    sim.run_until(2).unwrap();
    desk.set(Some(sim.enter(|| rostered("desk", &[(8, 1), (8, 3)], Shrink::Finish))));
    sim.run().unwrap();
    assert_eq!(result(&early), Some(3));
}

#[test]
fn shifts_that_change_together_never_overlap() {
    for order in [[0, 1], [1, 0]] {
        let mut sim = Sim::new();
        let job = sim.enter(|| {
            let shifts = [[(12, 1), (12, 0)], [(12, 0), (12, 1)]];
            let [a, b] = order.map(|which| rostered("crew", &shifts[which], Shrink::Finish));
            ending(0, acquire_all([&a, &b]))
        });
        assert_eq!(sim.run().unwrap(), Outcome::Finished);
        assert!(!job.is_finished() && sim.now() == 0);
    }
}

#[test]
fn a_run_goes_on_to_an_overlap_that_is_many_laps_away() {
    let mut sim = Sim::new();
    let job = sim.enter(|| {
        let a = rostered("a", &[(100, 0), (1, 1)], Shrink::Finish);
        let b = rostered("b", &[(102, 0), (1, 1)], Shrink::Finish);
        ending(0, acquire_all([&a, &b]))
    });
    sim.run().unwrap();
    assert_eq!(result(&job), Some(101.0 * 103.0 - 1.0));
}

#[test]
fn a_part_that_never_comes_free_ends_the_run_whatever_the_periods() {
    let mut sim = Sim::new();
    let [a, b] = sim.enter(|| {
        [0.1_f64, 0.3]
            .map(|it| Resource::builder("crew", 0).shifts([(it.sqrt(), 1), (1.0, 0)]).build())
    });
    let _kept = a.try_acquire().unwrap();
    sim.spawn("job", acquire_all([&a, &b]));
    assert_eq!(sim.run().unwrap(), Outcome::Finished);
}

#[test]
fn thirds_make_a_whole_however_they_are_grouped() {
    const THIRD: f64 = 1.0 / 3.0;
    let mut sim = Sim::new();
    let [day, evening] = sim.enter(|| {
        [vec![(THIRD, 1), (2.0 * THIRD, 0)], vec![(THIRD, 0), (THIRD, 1), (THIRD, 0)]]
            .map(|shifts| Resource::builder("crew", 0).shifts(shifts).build())
    });
    let both = sim.spawn("job", acquire_all([&day, &evening]));
    let late = sim.enter(|| ending(1_000, evening.acquire()));
    sim.run().unwrap();
    assert_eq!(result(&late), Some(1_000.333_333_333));
    assert!(!both.is_finished());
    assert_says(sim.snapshot(), &["waits for crew and for crew"]);
}

#[test]
fn rosters_that_drift_a_tick_a_lap_hold_up_no_step() {
    let mut sim = Sim::new();
    let [a, b] = sim.enter(|| {
        [[(0.25, 1), (0.5, 0), (0.25, 0)], [(0.5, 0), (0.25, 1), (0.250_000_001, 0)]]
            .map(|shifts| Resource::builder("crew", 0).shifts(shifts).build())
    });
    sim.spawn("job", acquire_all([&a, &b]));
    assert!((0..3).all(|_| sim.step().unwrap() == Outcome::Stepped));
}

#[test]
fn dropped_resources_offer_what_they_would_have_if_kept() {
    let capacity = |is_kept: bool, until: u32| {
        let (mut sim, mut vans) = (Sim::new(), Vec::new());
        for (start, shifts) in
            [[(3, 2), (4, 0)], [(3, 2), (4, 0)], [(1, 0), (6, 1)]].iter().enumerate()
        {
            sim.run_until(start / 2 * 2).unwrap();
            vans.push(sim.enter(|| rostered("van", shifts, Shrink::Finish)));
        }
        vans[0].set_capacity(1);
        vans.retain(|_| is_kept);
        sim.run_until(until).unwrap();
        ["mean", "std_dev", "min", "max"]
            .map(|it| sim.report().metric(&format!("van.capacity.{it}")))
    };
    for until in [5, 30, 1_003] {
        for (dropped, kept) in capacity(false, until).into_iter().zip(capacity(true, until)) {
            assert_close(dropped, kept.unwrap());
        }
    }
    assert!((capacity(false, 4_000_000_000)[0].unwrap() - 18.0 / 7.0).abs() < 1e-6);
}

#[test]
fn a_deadlock_is_reported_although_shifts_go_on() {
    let mut sim = Sim::new();
    let tools =
        sim.enter(|| ["saw", "drill"].map(|it| rostered(it, &[(8, 1), (4, 0)], Shrink::Finish)));
    for [first, second] in [[0, 1], [1, 0]].map(|order| order.map(|it| tools[it].acquire())) {
        sim.spawn("fitter", async { (first.await, after(1, second).await) });
    }
    assert_says(sim.run().unwrap_err(), &["deadlock", "saw", "drill"]);
    assert_eq!(sim.now(), 1);
}

#[test]
fn there_is_no_deadlock_while_a_later_shift_would_break_it() {
    let mut sim = Sim::new();
    let saw = sim.enter(|| rostered("saw", &[(50, 1), (1, 2)], Shrink::Finish));
    let twice = saw.clone();
    let job = sim.enter(|| ending(0, async move { (saw.acquire().await, twice.acquire().await) }));
    sim.run().unwrap();
    assert_eq!(result(&job), Some(50.0));
}

#[test]
fn a_loop_of_steps_ends_where_run_does() {
    let mut sim = Sim::new();
    let desk = sim.enter(|| rostered("desk", &[(8, 1), (16, 0)], Shrink::Evict));
    sim.spawn("job", desk.acquire().work(20));
    let steps = (0..100).take_while(|_| sim.step().unwrap() == Outcome::Stepped).count();
    assert!(steps < 100 && sim.now() == 52, "{steps} steps, to {}", sim.now());
}

#[test]
fn a_joint_request_works_only_while_all_its_parts_are_on_shift() {
    let mut sim = Sim::new();
    let job = sim.enter(|| {
        let nurse = rostered("nurse", &[(8, 1), (4, 0)], Shrink::Evict);
        let room = rostered("room", &[(2, 0), (10, 1)], Shrink::Evict);
        spawn("patient", acquire_all([&nurse, &room]).work(15))
    });
    sim.run().unwrap();
    // From 2 to 8, from 14 to 20, and from 26 to 29.
    let worked = result(&job).unwrap();
    assert!(worked.started == 2 && sim.now() == 29);
    assert_eq!(Vec::from_iter(worked.evictions.iter().map(|it| it.remaining.as_f64())), [9.0, 3.0]);
}
