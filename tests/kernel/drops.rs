//! Every future is dropped exactly once, however its agent ends.

use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile_tests::{Log, OnDrop, assert_says};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
struct World {
    /// How often each probe has been dropped.
    drops: Rc<RefCell<Vec<u32>>>,
    agents: Rc<RefCell<Vec<Agent>>>,
    signal: Signal,
    mailbox: Store<OnDrop>,
    may_panic: bool,
}

impl World {
    /// A value that counts its drop, and may then act on the simulation.
    fn probe(&self, depth: u32) -> OnDrop {
        let (world, action) = (self.clone(), stream("dice").uniform(0..8));
        let index = self.drops.borrow().len();
        self.drops.borrow_mut().push(0);
        OnDrop::new(move || {
            world.drops.borrow_mut()[index] += 1;
            match action {
                0 => _ = world.signal.event(),
                1 if depth < 3 => world.start(depth + 1),
                2 => _ = world.anyone().cancel(),
                3 => _ = world.anyone().wake(),
                _ => {}
            }
        })
    }

    fn anyone(&self) -> Agent {
        stream("dice").choose(&self.agents.borrow())
    }

    fn start(&self, depth: u32) {
        let (world, captured) = (self.clone(), self.probe(depth));
        let agent = spawn("agent", async move {
            let _held = (captured, world.probe(depth));
            for _ in 0..4 {
                world.act(depth).await;
            }
            world.probe(depth)
        });
        self.agents.borrow_mut().push(agent.untyped());
    }

    async fn act(&self, depth: u32) {
        match stream("dice").uniform(0..40) {
            0 if self.may_panic => std::panic::resume_unwind(Box::new("planted")),
            1..4 => _ = self.anyone().cancel(),
            4..7 => _ = self.signal.event_with(self.probe(depth)),
            7..10 => _ = self.anyone().wake_with(self.probe(depth)),
            10..13 => _ = self.anyone().interrupt(self.probe(depth)),
            13..16 => self.mailbox.put(self.probe(depth)).await,
            16..19 => _ = timeout(2, self.mailbox.get()).await,
            19..22 => {
                let probe = self.probe(depth);
                schedule("closure", 3, move || drop(probe));
            }
            22..24 => {
                let probe = self.probe(depth);
                trigger(|| false, move || _ = &probe);
            }
            24..26 => _ = timeout(2, self.anyone()).await,
            _ => _ = interruptible(pause((stream("dice").uniform(0..4), &self.signal))).await,
        }
    }
}

#[test]
fn everything_is_dropped_exactly_once() {
    let mut panics = 0;
    for seed in 0..1_500 {
        let mut sim = Sim::builder().seed(seed).build();
        let world = sim.enter(|| World {
            drops: Rc::default(),
            agents: Rc::default(),
            signal: Signal::new("signal"),
            mailbox: Store::bounded("mailbox", 2),
            may_panic: seed % 2 == 0,
        });
        sim.enter(|| (0..6).for_each(|_| world.start(0)));
        if let Err(error) = sim.run_until(seed % 9) {
            assert_says(&error, &["planted"]);
            panics += 1;
        }
        drop(sim);
        assert!(
            world.drops.borrow().iter().all(|drops| *drops == 1),
            "seed {seed}: {:?}",
            world.drops
        );
        assert_eq!(Rc::strong_count(&world.drops), 1, "seed {seed}");
    }
    assert!(panics > 100);
}

#[test]
fn cycles_through_stores_and_watched_values_are_freed() {
    struct Node(
        #[expect(dead_code)] Rc<()>,
        #[expect(dead_code)] Store<Node>,
        #[expect(dead_code)] Watched<Option<Node>>,
    );
    let witness = Rc::new(());
    let sim = Sim::new();
    sim.enter(|| {
        let (store, watched) = (Store::new("store"), Watched::new("watched", None));
        let node = || Node(witness.clone(), store.clone(), watched.clone());
        assert!(store.try_put(node()).is_ok());
        watched.set(Some(node()));
    });
    assert_eq!(Rc::strong_count(&witness), 3);
    drop(sim);
    assert_eq!(Rc::strong_count(&witness), 1);
}

#[test]
fn a_panicking_destructor_is_an_error_and_stops_no_other() {
    let witness = Rc::new(());
    let mut sim = Sim::new();
    let agents = [(); 3].map(|()| {
        let held = (witness.clone(), OnDrop::new(|| panic!("bad destructor")));
        sim.spawn("bomb", async move {
            let _held = held;
            pause(9).await;
        })
    });
    sim.run_until(1).unwrap();
    agents[0].cancel();
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Panic);
    assert_says(error, &["bomb#1", "bad destructor"]);
    drop(sim);
    assert_eq!(Rc::strong_count(&witness), 1);
}

#[test]
fn dropping_a_simulation_serves_nobody() {
    let (mut sim, log) = (Sim::new(), Log::default());
    let shelf = sim.enter(|| Store::new("shelf"));
    shelf.try_put(()).unwrap();
    for _ in 0..3 {
        let log = log.clone();
        sim.spawn("fussy", shelf.get_where(move |()| (log.note("asked"), false).1));
    }
    let restock = shelf.clone();
    let guard = OnDrop::new(move || _ = restock.try_put(()));
    sim.spawn("supplier", async move { (pause(f64::INFINITY).await, guard) });
    sim.run().unwrap();
    assert_eq!(log.take().len(), 3);
    drop(sim);
    assert_eq!(log.take(), [""; 0]);
}
