//! A run whose host decides is the run whose model does.

use futures::stream::{FuturesUnordered, StreamExt};
use futures::{FutureExt, join};
use meanwhile::prelude::*;
use meanwhile::{Pacer, note};
use meanwhile_study::Experiment;
use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;

#[derive(Clone)]
struct World {
    ports: [Port<u64, u64>; 2],
    desk: Resource,
    shelf: Store<u64>,
    bell: Signal,
}

fn decide(question: &u64) -> u64 {
    question * 7 % 3
}

/// A random tree of waits. `seed` alone gives its shape, and each step notes when it ends.
fn steps(world: World, seed: u64, depth: u32) -> Pin<Box<dyn Future<Output = ()>>> {
    let mix = |n: u64| (seed ^ n).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 20;
    let [a, b, c] = [1, 2, 3].map(mix);
    Box::pin(async move {
        let inner = |seed| steps(world.clone(), seed, depth - 1);
        // A branch of another crate's combinator starts with a wait: see `Port::ask`.
        let branch = |seed: u64| pause(seed % 2).then(move |_| inner(seed));
        let port = &world.ports[(b % 2) as usize];
        match a % if depth == 0 { 8 } else { 16 } {
            0 | 1 => _ = pause(port.ask(c % 10).await).await,
            2 => note("answer", port.ask(c % 10).await),
            3 => _ = pause(b % 3).await,
            4 => _ = world.desk.acquire().work(b % 3).await,
            5 => world.shelf.put(stream("items").uniform(0..100)).await,
            6 => note("got", format!("{:?}", timeout(2, world.shelf.get()).await)),
            7 => _ = (world.bell.event(), yield_now().await, pause((2, &world.bell)).await),
            8 | 9 => _ = (inner(b).await, inner(c).await),
            10 | 11 => note("won", format!("{:?}", race(inner(b), inner(c)).await)),
            12 => note("timed out", timeout(b % 3, inner(c)).await.is_err()),
            13 => _ = join!(branch(b), branch(c)),
            14 => {
                note("both", format!("{:?}", join!(port.ask(b % 10), port.ask(c % 10), pause(1))))
            }
            _ => _ = interruptible(spawn("child", inner(b))).await,
        }
        note("ended", seed);
    })
}

/// Every event, and how many questions the host had.
fn events(seed: u64, drive: Option<fn(&mut Sim) -> Outcome>) -> (Vec<String>, u32) {
    let ties = [Ties::Scheduled, Ties::Shuffled(seed)][(seed % 2) as usize];
    let (mut sim, events) = (Sim::builder().ties(ties).build(), Rc::new(RefCell::new(Vec::new())));
    let log = Rc::clone(&events);
    sim.observe(move |event| log.borrow_mut().push(event.to_string()));
    let world = sim.enter(|| {
        trigger(|| counter("events").count() < 1_000, || counter("events").increment());
        let ports = ["one", "other"].map(Port::new);
        World {
            ports,
            desk: Resource::new("desk", 1),
            shelf: Store::new("shelf"),
            bell: Signal::new("bell"),
        }
    });
    (0..4).for_each(|agent| _ = sim.spawn("agent", steps(world.clone(), seed * 4 + agent, 4)));
    world.ports.iter().filter(|_| drive.is_none()).for_each(|port| port.set_policy(decide));
    let mut asked = 0;
    while drive.unwrap_or(|sim| sim.run().unwrap())(&mut sim) != Outcome::Finished {
        for port in &world.ports {
            if let Some(question) = port.question() {
                // Looking changes nothing.
                drop((sim.snapshot(), sim.report()));
                assert!(port.answer(decide(&question)));
                drop(sim.snapshot());
                asked += 1;
            }
        }
    }
    events.borrow_mut().push(format!("{} {}", sim.resumes(), sim.report()));
    (events.take(), asked)
}

#[test]
fn random_models_run_the_same_whoever_decides_and_however_they_are_driven() {
    let drives: [fn(&mut Sim) -> Outcome; 3] =
        [|sim| sim.run().unwrap(), |sim| sim.step().unwrap(), |sim| sim.resume_one().unwrap()];
    let mut asked = 0;
    for seed in 0..1_000 {
        let (alone, hosted) = (events(seed, None), events(seed, Some(drives[(seed % 3) as usize])));
        let place = alone.0.iter().zip(&hosted.0).position(|(a, b)| a != b);
        let near = |all: &[String]| {
            place.map(|at| all[at.saturating_sub(4)..].iter().take(8).cloned().collect::<Vec<_>>())
        };
        assert_eq!(near(&alone.0), near(&hosted.0), "seed {seed}");
        asked += hosted.1;
    }
    assert!(asked > 3_000, "{asked}");
}

#[test]
fn the_children_of_a_set_of_futures_are_asked_for_in_turn() {
    let mut sim = Sim::new();
    let port = sim.enter(|| Port::<u64, u64>::new("port"));
    let asker = port.clone();
    let agent = sim.spawn("agent", async move {
        let child = async |number| (pause(asker.ask(number).await).await, now().as_f64()).1;
        (0..40).map(child).collect::<FuturesUnordered<_>>().collect::<Vec<_>>().await
    });
    let mut questions = Vec::new();
    while sim.run().unwrap() == Outcome::Asked {
        questions.push(port.question().unwrap());
        port.answer(40 - questions.len() as u64);
    }
    assert_eq!(questions, Vec::from_iter(0..40));
    assert_eq!(agent.take_result(), Some(Ok((0..40).map(f64::from).collect())));
}

fn asker(sim: &Sim) -> (Port<u32, u32>, Agent<u32>) {
    let port = sim.enter(|| Port::new("dispatch"));
    let question = port.ask(6);
    (port, sim.spawn("asker", pause(5).then(|_| question)))
}

#[test]
fn every_call_asks_again_until_there_is_an_answer() {
    let mut sim = Sim::new();
    let (port, agent) = asker(&sim);
    assert!(!port.answer(1) && sim.run_until(100) == Ok(Outcome::Asked));
    let mut pacer = Pacer::new(1e9).unwrap();
    let outcomes = [
        sim.run(),
        sim.run_until(5),
        sim.run_until_true(|| true),
        sim.step(),
        sim.resume_one(),
        sim.run_ready(),
        sim.run_instant(),
        pacer.run(&mut sim),
        pacer.run_until(&mut sim, 50),
    ];
    assert!(outcomes.iter().all(|it| *it == Ok(Outcome::Asked)), "{outcomes:?}");
    assert_eq!((sim.now().as_f64(), port.question(), sim.is_idle()), (5.0, Some(6), false));
    assert_eq!(sim.asking_port().as_deref(), Some("dispatch"));
    assert!(port.answer(42) && !port.answer(43) && port.question().is_none());
    assert_eq!((sim.run(), agent.take_result()), (Ok(Outcome::Finished), Some(Ok(42))));
}

#[test]
fn a_cancelled_asker_takes_its_question_and_any_answer_with_it() {
    for is_answered in [false, true] {
        let mut sim = Sim::new();
        let (port, first) = asker(&sim);
        let question = port.ask(7);
        let second = sim.spawn("second", pause(5).then(|_| question));
        sim.run().unwrap();
        is_answered.then(|| port.answer(1));
        first.cancel();
        assert!(port.question().is_none() && !port.answer(2));
        assert_eq!((sim.run(), port.question()), (Ok(Outcome::Asked), Some(7)));
        port.answer(3);
        sim.run().unwrap();
        assert_eq!(second.take_result(), Some(Ok(3)));
    }
}

#[test]
fn a_question_that_is_dropped_at_once_never_reaches_the_host() {
    let mut sim = Sim::new();
    let port = sim.enter(|| Port::<(), ()>::new("port"));
    sim.spawn("impatient", async move {
        assert!(port.ask(()).now_or_never().is_none());
        pause(3).await;
    });
    assert_eq!((sim.run(), sim.now().as_f64()), (Ok(Outcome::Finished), 3.0));
}

#[test]
fn a_policy_takes_over_an_open_question() {
    let mut sim = Sim::new();
    let (port, agent) = asker(&sim);
    sim.run().unwrap();
    port.set_policy(|question| question + now().as_f64() as u32);
    assert_eq!((sim.run(), agent.take_result()), (Ok(Outcome::Finished), Some(Ok(11))));
}

#[test]
fn a_study_needs_a_policy_which_a_host_can_clear() {
    let model = Experiment::from_fn(|| {
        let port = Port::<u32, u32>::new("admit");
        param("policy", false).then(|| port.set_policy(|_| 2));
        spawn("asker", async move { counter("answer").add(port.ask(0).await) });
    });
    let error = model.base().unwrap().run().unwrap_err().to_string();
    assert!(error.contains("\"admit\"") && error.contains("set_policy"), "{error}");
    assert_eq!(model.run().unwrap().failures().len(), 10);

    let scenario = model.param("policy", true).base().unwrap();
    assert_eq!(scenario.run().unwrap().metric("answer"), Some(2.0));
    let mut sim = scenario.sim().unwrap();
    sim.ports::<u32, u32>()[0].clear_policy();
    assert_eq!(sim.run(), Ok(Outcome::Asked));
}
