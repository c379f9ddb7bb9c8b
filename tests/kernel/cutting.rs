//! Any way of cutting a run into calls gives the same run.

use meanwhile::prelude::*;
use meanwhile::rand::RngExt;
use meanwhile_tests::{Log, generator};

#[derive(Clone)]
struct World {
    signals: [Signal; 2],
    agents: Watched<Vec<Agent>>,
    desk: Resource,
    shelf: Store<u32>,
    log: Log,
}

async fn actor(world: World, actions: u32) {
    let dice = stream("dice");
    for _ in 0..actions {
        let (signal, delay) = (&dice.choose(&world.signals), dice.uniform(0..4));
        let other = world.agents.with(|agents| dice.choose(agents));
        world.log.note(format!("{:?} sees {:?}", me().id(), world.shelf.to_vec()));
        match dice.uniform(0..16) {
            0..3 => _ = pause(delay).await,
            3 => _ = pause((delay * 3, signal)).await,
            4 => _ = yield_now().await,
            5 => _ = signal.event(),
            6 => _ = signal.event_one(),
            7 => _ = other.wake(),
            8 => _ = other.interrupt(()),
            9 => _ = interruptible(timeout(delay, pause(signal))).await,
            10 => _ = schedule("closure", delay, move || other.wake()),
            11 => _ = spawn("child", Box::pin(child(world.clone()))),
            12 => _ = timeout(5, world.desk.acquire().work(delay)).await,
            13 => _ = timeout(3, world.shelf.put(delay)).await,
            14 => _ = timeout(3, world.shelf.get()).await,
            _ => stop(),
        }
    }
}

async fn child(world: World) {
    futures::join!(pause((2, &world.signals)), yield_now());
    counter("children").increment();
}

fn model(seed: u64, is_observed: bool) -> (Sim, Log) {
    let ties = [Ties::Scheduled, Ties::ByName, Ties::Shuffled(seed)][seed as usize % 3];
    let (sim, log) = (Sim::builder().seed(seed).ties(ties).build(), Log::default());
    let events = log.clone();
    if is_observed {
        sim.observe(move |event| events.push(event.to_string()));
    }
    sim.enter(|| {
        let signals = ["x", "y"].map(Signal::new);
        let world = World {
            signals,
            agents: Watched::new("agents", vec![]),
            desk: Resource::new("desk", 1),
            shelf: Store::bounded("shelf", 2),
            log: log.clone(),
        };
        // Some seeds have enough agents to reach the calendar's buckets.
        for number in 0..if seed.is_multiple_of(11) { 150 } else { 6 } {
            let agent = spawn(format!("actor {}", number * 7 % 5), actor(world.clone(), 30));
            world.agents.update(|agents| agents.push(agent));
        }
        let respond = move || {
            counter("children").reset();
            world.signals[0].event();
        };
        if seed.is_multiple_of(4) {
            trigger(|| counter("children").count() >= 2, respond);
        }
    });
    (sim, log)
}

#[test]
fn any_cutting_gives_the_same_trace() {
    // With nobody observing, long calls take the executor's shortcuts and short ones do not.
    for (seed, is_observed) in (0..300).flat_map(|seed| [(seed, true), (seed, false)]) {
        let (mut whole, expected) = model(seed, is_observed);
        while whole.run().unwrap() == Outcome::Stopped {}
        let expected = expected.take();
        assert!(expected.len() > 100);

        let (mut sim, log) = model(seed, is_observed);
        let mut random = generator(seed);
        while sim.next_time().is_some() {
            let mut resumes = random.random_range(0..6);
            match random.random_range(0..9) {
                0 => _ = sim.step().unwrap(),
                1 => _ = sim.resume_one().unwrap(),
                2 => _ = sim.run_ready().unwrap(),
                3 => _ = sim.run_for(random.random_range(0..3)).unwrap(),
                4 => _ = sim.run_for(random.random_range(0.0..1.5)).unwrap(),
                6 => {
                    sim.suspender().suspend();
                    sim.run().unwrap();
                }
                7 => _ = sim.run_instant().unwrap(),
                5 => drop((sim.snapshot(), sim.report())),
                _ => {
                    let enough = || {
                        resumes -= 1;
                        resumes < 0
                    };
                    sim.run_until_true(enough).unwrap();
                }
            }
        }
        assert_eq!(log.take(), expected, "seed {seed}");
    }
}

#[test]
fn observing_changes_neither_the_run_nor_its_statistics() {
    for seed in 0..150 {
        let [observed, unobserved] = [true, false].map(|is_observed| {
            let (mut sim, log) = model(seed, is_observed);
            while sim.run().unwrap() == Outcome::Stopped {}
            let notes = Vec::from_iter(log.take().into_iter().filter(|line| line.contains("sees")));
            (notes, sim.resumes(), sim.report())
        });
        assert_eq!(observed, unobserved, "seed {seed}");
    }
}
