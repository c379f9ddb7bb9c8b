//! Random mixes of everything, much of it at one instant, checked after every step.
//!
//! The model keeps its own books of what it asked for, holds, put and got. The library's state, its
//! monitors and its event log must all agree with those and with each other.

use meanwhile::prelude::*;
use meanwhile::trace::{Event, EventKind};
use meanwhile::{AgentId, Report};
use meanwhile_tests::{OnDrop, assert_close};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const SHELF: usize = 3;
const TANK: u32 = 10;

#[derive(Clone, Debug)]
enum Want {
    Units { units: usize, priority: u8, preempts: bool },
    All([usize; 2]),
    Any,
    Put,
    Get(Option<u32>),
    Pour(u32),
    Draw(u32),
}

#[derive(Default)]
struct Books {
    /// Each agent's one open request.
    wants: BTreeMap<AgentId, Want>,
    next_item: u32,
    items: BTreeSet<u32>,
    amount: u32,
    events: Vec<Event>,
}

#[derive(Clone)]
struct World {
    pools: [Resource; 2],
    shelf: Store<u32>,
    tank: Container,
    agents: Watched<Vec<Agent>>,
    books: Rc<RefCell<Books>>,
}

impl World {
    fn hire(&self) {
        let world = self.clone();
        let agent = spawn(format!("worker {}", stream("dice").uniform(0..9)), async move {
            for _ in 0..25 {
                let patience = stream("dice").choose(&[0.0, 1.0, 2.0, 3.0, 8.0]);
                _ = interruptible(timeout(patience, world.act())).await;
                pause(stream("dice").uniform(0..2)).await;
            }
        });
        self.agents.update(|agents| agents.push(agent));
    }

    fn note(&self, want: Want) -> OnDrop {
        let (books, id) = (self.books.clone(), me().id());
        books.borrow_mut().wants.insert(id, want);
        OnDrop::new(move || _ = books.borrow_mut().wants.remove(&id))
    }

    async fn act(&self) {
        let dice = stream("dice");
        let (pool, units, span) =
            (dice.choose(&self.pools), dice.uniform(1..=3), dice.uniform(0..3));
        let (priority, amount) = (dice.uniform(0..3), dice.uniform(0..=6));
        let other = self.agents.with(|agents| dice.choose(agents));
        match dice.uniform(0..20) {
            choice @ 0..6 => {
                let preempts = dice.chance(0.4);
                let _want = self.note(Want::Units { units, priority, preempts });
                let request = pool.acquire_many(units).priority(priority);
                let request = if preempts { request.preempt() } else { request };
                match choice {
                    0..3 => _ = request.work(span).await,
                    _ => _ = request.await.work(span).await,
                }
            }
            6..8 => {
                let _want = self.note(Want::All([units, 1]));
                _ = acquire_all([(&self.pools[0], units), (&self.pools[1], 1)])
                    .priority(priority)
                    .await
                    .work(span)
                    .await;
            }
            8 => {
                let _want = self.note(Want::Any);
                _ = acquire_any(&self.pools).priority(priority).await.1.work(span).await;
            }
            9..11 => {
                let _want = self.note(Want::Put);
                self.books.borrow_mut().next_item += 1;
                let item = self.books.borrow().next_item;
                self.shelf.put(item).await;
                self.books.borrow_mut().items.insert(item);
            }
            11..13 => {
                let parity = dice.choose(&[None, Some(0), Some(1)]);
                let _want = self.note(Want::Get(parity));
                let item = match parity {
                    Some(parity) => self.shelf.get_where(move |item| item % 2 == parity).await,
                    None => self.shelf.get().await,
                };
                assert!(self.books.borrow_mut().items.remove(&item), "item {item} was doubled");
            }
            13 => {
                let _want = self.note(Want::Pour(amount));
                self.tank.put(amount).await;
                self.books.borrow_mut().amount += amount;
            }
            14 => {
                let _want = self.note(Want::Draw(amount));
                self.tank.get(amount).await;
                self.books.borrow_mut().amount -= amount;
            }
            15 => pool.set_capacity(dice.uniform(0..=4)),
            16 => {
                if pool.set_priority(&other, priority)
                    && let Some(Want::Units { priority: noted, .. }) =
                        self.books.borrow_mut().wants.get_mut(&other.id())
                {
                    *noted = priority;
                }
            }
            17 if other.cancel() => self.hire(),
            _ => _ = other.interrupt(()),
        }
    }
}

/// One resource's state and history, from the event log alone.
#[derive(Default)]
struct Recount {
    holders: BTreeMap<AgentId, usize>,
    queued_since: BTreeMap<AgentId, f64>,
    waits: Vec<f64>,
    evictions: u32,
    areas: [f64; 2],
    counted_to: f64,
}

impl Recount {
    fn in_use(&self) -> usize {
        self.holders.values().sum()
    }

    fn count_to(&mut self, time: f64) {
        self.areas[0] += self.in_use() as f64 * (time - self.counted_to);
        self.areas[1] += self.queued_since.len() as f64 * (time - self.counted_to);
        self.counted_to = time;
    }

    fn take(&mut self, event: &Event) {
        let (time, agent) = (event.time.as_f64(), event.agent.as_ref().unwrap().id);
        self.count_to(time);
        match event.kind {
            EventKind::Queue => assert!(self.queued_since.insert(agent, time).is_none()),
            EventKind::GiveUp => assert!(self.queued_since.remove(&agent).is_some()),
            EventKind::Acquire => {
                self.waits.push(time - self.queued_since.remove(&agent).unwrap_or(time));
                assert!(self.holders.insert(agent, event.amount.unwrap() as usize).is_none());
            }
            EventKind::Release | EventKind::Evict => {
                self.evictions += u32::from(event.kind == EventKind::Evict);
                assert!(self.holders.remove(&agent).is_some());
            }
            _ => {}
        }
    }

    fn check(&mut self, pool: &Resource, report: &Report) {
        let metric = |name: &str| report.metric(&format!("{}.{name}", pool.name()));
        self.count_to(report.time.as_f64());
        assert_eq!((pool.in_use(), pool.queue_len()), (self.in_use(), self.queued_since.len()));
        assert_eq!(
            metric("in_progress"),
            Some((self.holders.len() + self.queued_since.len()) as f64)
        );
        assert_eq!(metric("evicted"), Some(self.evictions.into()));
        assert_eq!(metric("wait.count"), Some(self.waits.len() as f64));
        assert_close(
            metric("wait.mean").unwrap_or(0.0) * self.waits.len() as f64,
            self.waits.iter().sum(),
        );
        assert_close(metric("in_use.mean").unwrap_or(0.0) * self.counted_to, self.areas[0]);
        assert_close(metric("queue.mean").unwrap_or(0.0) * self.counted_to, self.areas[1]);
    }
}

/// Checks that nobody in a resource's queue could be served.
fn check_queue(
    world: &World,
    index: usize,
    queues: &[Vec<AgentId>],
    recount: &Recount,
    settled: bool,
) {
    let wants = &world.books.borrow().wants;
    let is_joint = |agent: &AgentId| matches!(wants[agent], Want::All(_) | Want::Any);
    let can_take = |pool: usize, agent: AgentId, units: usize| {
        let mut ahead = queues[pool].iter().take_while(|other| **other != agent);
        units <= world.pools[pool].available() && ahead.all(is_joint)
    };
    let pool = &world.pools[index];
    for &agent in queues[index].iter().filter(|_| settled) {
        match wants[&agent] {
            Want::All(units) => assert!(!(0..2).all(|pool| can_take(pool, agent, units[pool]))),
            Want::Any => assert!(!can_take(index, agent, 1)),
            Want::Units { units, priority, preempts } => {
                // A joint request's priority may have been changed without the books knowing.
                let is_lax = |holder| matches!(wants[holder], Want::Units { priority: p, .. } if preempts && p > priority);
                let kept: usize =
                    recount.holders.iter().filter(|(h, _)| !is_lax(h)).map(|(_, u)| u).sum();
                assert!(units > pool.capacity().saturating_sub(kept), "{agent:?} could be served");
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
    let (mut first_pour, mut first_draw) = (true, true);
    for agent in queues[2..].iter().flatten() {
        let could_be_served = match books.wants[agent] {
            Want::Put => books.items.len() < SHELF,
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

fn run(seed: u64, ties: Ties) -> usize {
    let mut sim = Sim::builder().seed(seed).ties(ties).build();
    let pool = |name, shrink| Resource::builder(name, 3).resizable().shrink(shrink).build();
    let world = sim.enter(|| World {
        pools: [pool("a", Shrink::Finish), pool("b", Shrink::Evict)],
        shelf: Store::bounded("shelf", SHELF),
        tank: Container::new("tank", TANK),
        agents: Watched::new("agents", Vec::new()),
        books: Rc::default(),
    });
    let books = world.books.clone();
    sim.observe(move |event| books.borrow_mut().events.push(event.clone()));
    sim.enter(|| (0..10).for_each(|_| world.hire()));

    let mut recounts = [Recount::default(), Recount::default()];
    let mut checks = 0;
    while sim.now() < 40
        && if seed.is_multiple_of(2) { sim.step() } else { sim.resume_one() }.unwrap()
            == Outcome::Stepped
    {
        let (report, snapshot) = (sim.report(), sim.snapshot());
        let events = std::mem::take(&mut world.books.borrow_mut().events);
        let ids =
            |agents: &[meanwhile::AgentLabel]| Vec::from_iter(agents.iter().map(|agent| agent.id));
        let queues = Vec::from_iter(snapshot.waitables.iter().map(|queue| ids(&queue.waiters)));
        let settled = snapshot.ready.is_empty();
        for (index, (pool, recount)) in world.pools.iter().zip(&mut recounts).enumerate() {
            events
                .iter()
                .filter(|e| e.subject.as_deref() == Some(pool.name()))
                .for_each(|e| recount.take(e));
            recount.check(pool, &report);
            check_queue(&world, index, &queues, recount, settled);
            let wants = &world.books.borrow().wants;
            assert!(
                recount.holders.keys().all(|holder| wants.contains_key(holder)),
                "a unit was lost"
            );
        }
        assert!(world.pools[1].in_use() <= world.pools[1].capacity());
        let (items, amount) = (world.books.borrow().items.len(), world.books.borrow().amount);
        assert_eq!(
            [report.metric("shelf.items"), report.metric("tank.level")],
            [Some(items as f64), Some(amount.into())]
        );
        assert!(items <= SHELF && amount <= TANK);
        if settled {
            check_stocks(&world, &queues);
            checks += 1;
        }
    }
    sim.agents().iter().for_each(|agent| _ = agent.cancel());
    assert_eq!(world.pools.each_ref().map(|pool| (pool.in_use(), pool.queue_len())), [(0, 0); 2]);
    check_stocks(&world, &[vec![], vec![]]);
    checks
}

#[test]
fn nothing_is_lost_nobody_waits_in_vain_and_the_monitors_agree() {
    let seeds = std::env::var("MEANWHILE_SEEDS").map_or(60, |seeds| seeds.parse().unwrap());
    let mut checks = 0;
    for seed in 0..seeds {
        for ties in [Ties::Scheduled, Ties::ByName, Ties::Shuffled(seed)] {
            println!("seed {seed}, {ties:?}");
            checks += run(seed, ties);
        }
    }
    assert!(checks as u64 > 100 * seeds, "only {checks} full checks");
}
