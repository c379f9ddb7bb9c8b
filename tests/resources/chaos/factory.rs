//! Fleets, belts, handovers and evenings, among agents that hold one thing while they wait for another.

use super::seeds;
use meanwhile::AgentId;
use meanwhile::prelude::*;
use meanwhile::resource::ResourceBuilder;
use meanwhile::trace::{Event, EventKind};
use meanwhile::transport::{Conveyor, Fleet, Paths};
use meanwhile_tests::OnDrop;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::pin::Pin;
use std::rc::Rc;

const PLACES: [&str; 3] = ["a", "b", "c"];
const STATIONS: [&str; 4] = ["start", "one", "two", "end"];
const SHIFTS: [(u32, usize); 4] = [(3, 2), (2, 2), (2, 1), (2, 0)];
const RESOURCES: [&str; 3] = ["cars", "clerks", "lathes"];

#[derive(Clone)]
struct Factory {
    cars: Fleet,
    belt: Conveyor,
    pools: [Resource; 2],
    /// The guards that have told their units.
    guards: Rc<RefCell<BTreeMap<u64, (usize, Guard)>>>,
}

impl Factory {
    fn new() -> Self {
        let dice = stream("dice");
        let staffed = |builder: ResourceBuilder| {
            let builder = builder.shifts(SHIFTS).shrink(dice.choose(&[
                Shrink::Finish,
                Shrink::Evict,
                Shrink::ServeQueue,
            ]));
            if dice.chance(0.6) { builder.handover() } else { builder }
        };
        let paths = Paths::new([("a", "b", 1), ("b", "c", 2)]).and_one_way([("c", "a", 1)]);
        let cars = Fleet::builder("cars", 2, &paths).loading(dice.uniform(0..2)).resource(staffed);
        let belt = Conveyor::builder("belt", 4)
            .station("one", 1)
            .station("two", 3)
            .accumulating(dice.chance(0.5));
        Self {
            cars: if dice.chance(0.5) { cars.return_home() } else { cars }.build(),
            belt: belt.build(),
            pools: ["clerks", "lathes"].map(|name| staffed(Resource::builder(name, 0)).build()),
            guards: Rc::default(),
        }
    }

    /// Something at random, which is given up after a while.
    fn act(&self, depth: u32) -> Pin<Box<dyn Future<Output = ()> + '_>> {
        let patience = stream("dice").choose(&[0, 1, 3, 6, 12]);
        Box::pin(async move { _ = interruptible(timeout(patience, self.try_act(depth))).await })
    }

    async fn try_act(&self, depth: u32) {
        let dice = stream("dice");
        let meanwhile = async || {
            if depth > 0 { self.act(depth - 1).await } else { _ = pause(dice.uniform(0..2)).await }
        };
        let (pool, [from, to]) = (dice.choose(&self.pools), [(); 2].map(|()| dice.choose(&PLACES)));
        match dice.uniform(0..16) {
            0..3 => self.cars.carry(from, to).priority(dice.uniform(0..2)).await,
            3 => {
                let mut car = self.cars.acquire(from).await;
                (
                    car.carry(from, to).await,
                    meanwhile().await,
                    car.drive_to(from).await,
                    car.work(1).await,
                )
                    .0
            }
            4..7 => {
                let entry = dice.uniform(0..STATIONS.len());
                let mut item = self.belt.get_on(STATIONS[entry]).await;
                for station in STATIONS[entry..].iter().filter(|_| dice.chance(0.6)) {
                    (_, ()) = (timeout(3, item.ride_to(station)).await, meanwhile().await);
                }
            }
            7..10 => {
                let request = pool.acquire_many(dice.uniform(1..3)).priority(dice.uniform(0..3));
                let mut guard = if dice.chance(0.3) { request.preempt() } else { request }.await;
                guard.choose_unit(|_| dice.uniform(0..3));
                let (guards, key) = (self.guards.clone(), dice.uniform(0..u64::MAX));
                guards.borrow_mut().insert(key, (usize::from(pool == self.pools[1]), guard));
                let _held = OnDrop::new(move || {
                    // The guard must be dropped after the borrow has ended.
                    let held = guards.borrow_mut().remove(&key);
                    drop(held);
                });
                meanwhile().await;
            }
            10 => _ = acquire_all(&self.pools).work(dice.uniform(0..3)).await,
            11 => _ = futures::join!(pool.acquire().work(2), meanwhile()),
            12 => drop((self.belt.break_down(), pause(1).await)),
            13 => drop((self.cars.break_down(), pause(2).await)),
            14 => drop((pool.break_down(), pause(1).await)),
            _ => drop((
                dice.choose(&[pool, self.cars.resource().clone()]).take_break().await,
                pause(2).await,
            )),
        }
    }

    fn check(&self, sim: &Sim) {
        let positions = self.belt.positions();
        assert!(positions.windows(2).all(|pair| pair[0] - pair[1] >= 1.0), "{positions:?}");
        let guards = self.guards.borrow();
        let held = guards.values().filter(|(_, guard)| !guard.is_evicted());
        let units = Vec::from_iter(
            held.flat_map(|(pool, guard)| guard.units().into_iter().map(move |it| (pool, it))),
        );
        assert_eq!(
            BTreeSet::from_iter(&units).len(),
            units.len(),
            "a unit is held twice: {units:?}"
        );
        assert!(units.iter().all(|(_, unit)| *unit < 5), "{units:?}");
        // A joint request waits while either pool has no unit, or keeps its last for a request for two.
        let is_short = |it: &Resource| it.available() <= usize::from(it.queue_len() > 0);
        let has_reason = |it: &Resource| it.queue_len() == 0 || self.pools.iter().any(is_short);
        assert!(self.pools.iter().all(has_reason), "{}", sim.snapshot());
    }
}

/// Each agent's units, from the log, and the time for which they were blocked.
#[derive(Default)]
struct Blocked {
    held: BTreeMap<(AgentId, String), f64>,
    totals: BTreeMap<String, f64>,
}

impl Blocked {
    fn hear(&mut self, event: &Event) {
        let sign = match event.kind {
            EventKind::Acquire => 1.0,
            EventKind::Release | EventKind::Evict => -1.0,
            _ => return,
        };
        let key = (event.agent.as_ref().unwrap().id, event.subject.clone().unwrap());
        *self.held.entry(key).or_default() += sign * event.amount.unwrap();
    }

    /// Counts one unit of time, since all happens at whole times.
    fn count(&mut self, sim: &Sim, factory: &Factory, workers: &[Agent]) {
        let resources = [factory.cars.resource(), &factory.pools[0], &factory.pools[1]];
        let gates =
            Vec::from_iter(sim.snapshot().waitables.into_iter().filter(|it| it.name == "belt"));
        for ((agent, name), units) in &self.held {
            let worker = workers.iter().find(|it| it.id() == *agent).unwrap();
            let is_at_belt = gates.iter().any(|gate| gate.waiters.iter().any(|it| it.id == *agent));
            if is_at_belt
                || resources.iter().any(|it| it.name() != name && it.place_of(worker).is_some())
            {
                *self.totals.entry(name.clone()).or_default() += units;
            }
        }
    }
}

#[test]
fn no_vehicle_place_or_unit_is_lost_and_the_time_adds_up() {
    let mut blocked_in_all = 0.0;
    for seed in 0..8 * seeds() {
        let ties = [Ties::Scheduled, Ties::ByName, Ties::Shuffled(seed)][seed as usize % 3];
        let mut sim = Sim::builder().seed(seed).ties(ties).build();
        let factory = sim.enter(Factory::new);
        let workers = [(); 8].map(|()| {
            let factory = factory.clone();
            sim.spawn("worker", async move {
                loop {
                    (factory.act(2).await, pause(stream("dice").uniform(0..2)).await).0
                }
            })
        });
        let blocked = Rc::new(RefCell::new(Blocked::default()));
        let log = Rc::clone(&blocked);
        sim.observe(move |event| log.borrow_mut().hear(event));
        for time in 1..60 {
            sim.run_instant().unwrap();
            factory.check(&sim);
            blocked.borrow_mut().count(&sim, &factory, &workers);
            sim.run_until(time).unwrap();
            let (worker, cancels) =
                sim.enter(|| (stream("host").choose(&workers), stream("host").chance(0.05)));
            if cancels {
                worker.cancel()
            } else {
                time % 2 == 0 && worker.interrupt(())
            };
        }
        let report = sim.report();
        for name in RESOURCES {
            let share = report.metric(&format!("{name}.blocked_share")).unwrap();
            let offered = report.monitor(&format!("{name}.utilisation")).unwrap().weight;
            let expected = blocked.borrow().totals.get(name).copied().unwrap_or(0.0);
            assert!(
                (share * offered - expected).abs() < 1e-9,
                "seed {seed}, {name}: {} for {expected}",
                share * offered
            );
            let parts: f64 = report.time_use(name).unwrap().shares().map(|it| it.1).sum();
            assert!((parts - 1.0).abs() < 1e-9, "seed {seed}, {name}: {parts}");
            blocked_in_all += expected;
        }
        assert!(report.metric("cars.empty_share") <= report.metric("cars.utilisation"));

        workers.iter().for_each(|worker| _ = worker.cancel());
        let Factory { cars, belt, pools, .. } = factory;
        assert!(
            belt.positions().is_empty()
                && pools
                    .iter()
                    .chain([cars.resource()])
                    .all(|it| it.in_use() + it.out_of_service() == 0)
        );
        sim.run_until(63).unwrap();
        let both = sim.spawn("last", async move {
            futures::join!(cars.acquire("a"), cars.acquire("a"), belt.ride())
        });
        sim.run().unwrap();
        let (first, second, _) = both.take_result().unwrap().unwrap();
        assert_eq!(
            (first.number() + second.number(), sim.now().as_f64()),
            (1, 67.0),
            "seed {seed}"
        );
    }
    assert!(blocked_in_all > 40.0 * seeds() as f64, "{blocked_in_all}");
}
