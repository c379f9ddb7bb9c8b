//! Random mixes of everything, much of it at one instant, checked after every step.
//!
//! The model keeps its own books of what it asked for, holds, put and got. The library's state, its
//! monitors and its event log must all agree with those and with each other.

mod clock;
mod cuts;
mod factory;
mod parts;
mod recount;
mod world;

use meanwhile::AgentId;
use meanwhile::prelude::*;
use recount::{FATES, Recount};
use std::collections::{BTreeMap, BTreeSet};
use world::{Line, SHELF, TANK, Want, World};

fn seeds() -> u64 {
    std::env::var("MEANWHILE_SEEDS").map_or(32, |seeds| seeds.parse().unwrap())
}

/// Checks that nobody in a resource's queue could be served.
fn check_queue(world: &World, index: usize, queues: &[Vec<AgentId>], recount: &Recount) {
    let wants = &world.books.borrow().wants;
    let is_joint = |agent: &AgentId| matches!(wants[agent], Want::All(_) | Want::Any);
    let can_take = |pool: usize, agent: AgentId, units: usize| {
        let mut ahead = queues[pool].iter().take_while(|other| **other != agent);
        units <= world.pools[pool].available() && ahead.all(is_joint)
    };
    let pool = &world.pools[index];
    let usable = pool.capacity().saturating_sub(pool.out_of_service());
    for &agent in &queues[index] {
        match wants[&agent] {
            Want::All(units) => assert!(!(0..2).all(|pool| can_take(pool, agent, units[pool]))),
            Want::Break => assert!(pool.in_use() >= usable, "{agent:?} could start its break"),
            Want::Any => assert!(!can_take(index, agent, 1)),
            Want::Units { units, priority, preempts } => {
                // A joint request's priority may have been changed without the books knowing.
                let is_lax = |holder: &AgentId| match wants[holder] {
                    Want::Units { priority: theirs, .. } => preempts && theirs > priority,
                    _ => false,
                };
                let kept: usize =
                    recount.holders().filter(|it| !is_lax(&it.0)).map(|it| it.1).sum();
                assert!(units > usable.saturating_sub(kept), "{agent:?} could be served");
                break;
            }
            ref other => panic!("{other:?} in a resource's queue"),
        }
    }
}

/// With nobody ready, every grant has been seen, so the books must match to the last item.
fn check_stocks(world: &World, queues: &[Vec<AgentId>]) {
    let books = world.books.borrow();
    assert_eq!(BTreeSet::from_iter(world.shelf.to_vec()), books.items);
    assert_eq!(
        (world.tank.level(), world.tank.room()),
        (books.amount.into(), (TANK - books.amount).into())
    );
    let (mut first_pour, mut first_draw, mut is_behind_batch) = (true, true, false);
    for agent in queues[2..4].iter().flatten() {
        let could_be_served = match books.wants[agent] {
            Want::Put => books.items.len() < SHELF,
            Want::Get(_) if is_behind_batch => false,
            Want::Batch(count) => {
                !std::mem::replace(&mut is_behind_batch, true) && count <= books.items.len()
            }
            Want::Get(parity) => {
                books.items.iter().any(|item| parity.is_none_or(|p| item % 2 == p))
            }
            Want::Pour(amount) => std::mem::take(&mut first_pour) && books.amount + amount <= TANK,
            Want::Draw(amount) => std::mem::take(&mut first_draw) && amount <= books.amount,
            ref other => panic!("{other:?} in a store's queue"),
        };
        assert!(!could_be_served, "{agent:?} could be served");
    }
}

/// Returns the number of full checks, and then how many requests met each fate, and the time
/// that one pool was out of service.
fn run(seed: u64, ties: Ties) -> [f64; 6] {
    let mut sim = Sim::builder().seed(seed).ties(ties).build();
    let world = sim.enter(|| World::new(seed % 4 >= 2, false));
    let books = world.books.clone();
    sim.observe(move |event| books.borrow_mut().log.push(Line::Event(event.clone())));
    sim.enter(|| (0..10).for_each(|_| world.hire()));

    let mut recounts = ["a", "b", "twin"].map(Recount::new);
    let mut check_counts = |sim: &Sim, settled| {
        let (log, report) = (std::mem::take(&mut world.books.borrow_mut().log), sim.report());
        let resources = [&world.pools[..1], &world.pools[1..], &world.twins];
        for (recount, resources) in recounts.iter_mut().zip(resources) {
            log.iter().for_each(|line| recount.take(line));
            recount.check(resources, &report, settled);
        }
        let usable = |it: &Resource| it.capacity().saturating_sub(it.out_of_service());
        assert!(resources[1..].concat().iter().all(|it| it.in_use() <= usable(it)));
        let (items, amount) = (world.books.borrow().items.len(), world.books.borrow().amount);
        assert_eq!(
            [report.metric("shelf.items"), report.metric("tank.level")],
            [Some(items as f64), Some(amount.into())]
        );
        assert!(items <= SHELF && amount <= TANK);
        if settled {
            let snapshot = sim.snapshot();
            let waiters = snapshot.waitables.iter().map(|queue| queue.waiters.iter());
            let queues = Vec::from_iter(waiters.map(|it| Vec::from_iter(it.map(|agent| agent.id))));
            (0..2).for_each(|index| check_queue(&world, index, &queues, &recounts[index]));
            check_stocks(&world, &queues);
        }
    };
    let mut checks = 0.0;
    while sim.now() < 40
        && if seed.is_multiple_of(2) { sim.step() } else { sim.resume_one() }.unwrap()
            == Outcome::Stepped
    {
        let settled = sim.snapshot().ready.is_empty();
        check_counts(&sim, settled);
        checks += f64::from(settled);
    }
    sim.agents().iter().for_each(|agent| _ = agent.cancel());
    check_counts(&sim, true);
    assert!(recounts.iter().all(|recount| recount.holders().next().is_none()));
    let [a, b, c, d] = FATES.map(|fate| recounts.iter().map(|it| it.count(fate)).sum());
    assert!(world.pools.iter().all(|pool| pool.out_of_service() == 0));
    [checks, a, b, c, d, sim.report().metric("a.out_of_service").unwrap()]
}

#[test]
fn nothing_is_lost_nobody_waits_in_vain_and_the_monitors_agree() {
    let seeds = seeds();
    let mut totals = [0.0; 6];
    for seed in 0..seeds {
        for ties in [Ties::Scheduled, Ties::ByName, Ties::Shuffled(seed)] {
            println!("seed {seed}, {ties:?}");
            totals.iter_mut().zip(run(seed, ties)).for_each(|(total, count)| *total += count);
        }
    }
    let [checks, fates @ ..] = totals.map(|total| total / seeds as f64);
    assert!(checks > 100.0, "only {checks} full checks a seed");
    assert!(fates.iter().all(|count| *count > 1.0), "some fate is seldom met: {fates:?}");
}

#[test]
fn the_order_in_which_resources_are_made_changes_nothing() {
    let metrics = |seed, is_flipped| {
        let mut sim = Sim::builder().seed(seed).build();
        let world = sim.enter(|| World::new(true, is_flipped));
        sim.enter(|| (0..10).for_each(|_| world.hire()));
        sim.run_until(40).unwrap();
        BTreeMap::from_iter(sim.report().metrics())
    };
    (0..8 * seeds())
        .for_each(|seed| assert_eq!(metrics(seed, false), metrics(seed, true), "seed {seed}"));
}
