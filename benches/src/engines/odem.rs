//! The models in odem-rs, with its default features, calendar and `f64` clock.
//!
//! A run of odem-rs ends with its main process, so each model's waits for the others.

use crate::draws::{Draws, Job, Pauses};
use crate::outcome::{Outcome, Tally};
use crate::workload::{Model, RING_PAUSE, STATIONS};
use odem_rs::prelude::*;
use odem_rs::sync::chain::Chain;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::task::Waker;

pub fn run(model: Model) -> Outcome {
    match model {
        Model::Mm1 { customers } | Model::Mm1Bare { customers } => mm1(customers),
        Model::Shop { customers } => shop(customers, |draws| Customer { service: draws.service() }),
        Model::Renege { customers } => shop(customers, |draws| ImpatientCustomer {
            service: draws.service(),
            patience: draws.patience(),
        }),
        Model::Hold { agents, pauses } => hold(agents, pauses),
        Model::Ring { agents, passes } => ring(agents, passes),
        Model::JobShop { jobs } => job_shop(jobs),
    }
}

fn simulate<C: Config>(config: C, main: impl AsyncFnOnce(&Sim<C>) -> Outcome) -> Outcome {
    Simulator::new(config).run(main).unwrap_or_else(|_| panic!("the model is deadlocked"))
}

/// The store is a deque and a waker, as in the M/M/1 example of odem-rs. Its channel is slower.
fn mm1(customers: u64) -> Outcome {
    simulate((), async |sim| {
        let tally = Tally::default();
        let line = RefCell::new(VecDeque::new());
        let idle_server = Cell::new(None::<Waker>);
        let source = async {
            let mut draws = Draws::new();
            for _ in 0..customers {
                sim.advance(draws.gap()).await;
                line.borrow_mut().push_back((sim.now(), draws.service()));
                if let Some(server) = idle_server.take() {
                    server.wake();
                }
            }
        };
        let server = async {
            for _ in 0..customers {
                while line.borrow().is_empty() {
                    idle_server.set(Some(waker().await));
                    sleep().await;
                }
                let (arrived, service) = line.borrow_mut().pop_front().expect("someone is waiting");
                sim.advance(service).await;
                tally.served(arrived, sim.now());
            }
        };
        sim.fork(source).and(server).await;
        tally.outcome()
    })
}

#[derive(Config, Default)]
struct Shop {
    counter: Facility,
    tally: Tally,
}

struct Customer {
    service: f64,
}

impl Behavior<Shop> for Customer {
    type Output = ();

    async fn actions(&self, sim: &Sim<Shop>) {
        let (shop, arrived) = (sim.global(), sim.now());
        let _turn = shop.counter.seize().await;
        sim.advance(self.service).await;
        shop.tally.served(arrived, sim.now());
    }
}

struct ImpatientCustomer {
    service: f64,
    patience: f64,
}

impl Behavior<Shop> for ImpatientCustomer {
    type Output = ();

    async fn actions(&self, sim: &Sim<Shop>) {
        let (shop, arrived) = (sim.global(), sim.now());
        let request = async { Some(shop.counter.seize().await) };
        let timeout = async {
            sim.advance(self.patience).await;
            None
        };
        let Some(_turn) = sim.fork(request).or(timeout).await else {
            return shop.tally.reneged(arrived, sim.now());
        };
        sim.advance(self.service).await;
        shop.tally.served(arrived, sim.now());
    }
}

fn shop<C>(customers: u64, customer: impl Fn(&mut Draws) -> C) -> Outcome
where
    C: Behavior<Shop, Output = ()> + 'static,
{
    simulate(Shop::default(), async |sim| {
        let (shop, mut draws) = (sim.global(), Draws::new());
        for _ in 0..customers {
            sim.advance(draws.gap()).await;
            sim.spawn(customer(&mut draws));
        }
        // Let the last customer join the queue, and then wait behind them.
        sim.advance(1.0).await;
        shop.counter.seize().await.release();
        shop.tally.outcome()
    })
}

#[derive(Config)]
struct Hold {
    agents: u64,
    pauses: Pauses,
    finished: Chain,
    tally: Tally,
}

struct Holder;

impl Behavior<Hold> for Holder {
    type Output = ();

    async fn actions(&self, sim: &Sim<Hold>) {
        let hold = sim.global();
        while let Some(pause) = hold.pauses.draw() {
            sim.advance(pause).await;
        }
        hold.tally.record(sim.now(), sim.now());
        if hold.tally.count() == hold.agents {
            hold.finished.notify_one();
        }
    }
}

fn hold(agents: u64, pauses: u64) -> Outcome {
    let pauses = Pauses::new(pauses);
    let hold = Hold { agents, pauses, finished: Chain::new(), tally: Tally::default() };
    simulate(hold, async |sim| {
        for _ in 0..agents {
            sim.spawn(Holder);
        }
        sim.global().finished.fifo().await;
        sim.global().tally.outcome()
    })
}

#[derive(Config)]
struct Ring {
    passes: u64,
    signals: Vec<Chain>,
    finished: Chain,
    tally: Tally,
}

struct Passer {
    seat: usize,
}

impl Behavior<Ring> for Passer {
    type Output = ();

    async fn actions(&self, sim: &Sim<Ring>) {
        let ring = sim.global();
        let own = &ring.signals[self.seat];
        let next = &ring.signals[(self.seat + 1) % ring.signals.len()];
        loop {
            own.fifo().await;
            sim.advance(RING_PAUSE).await;
            ring.tally.record(self.seat as f64, sim.now());
            if ring.tally.count() == ring.passes {
                return ring.finished.notify_one();
            }
            next.notify_one();
        }
    }
}

fn ring(agents: usize, passes: u64) -> Outcome {
    let signals = (0..agents).map(|_| Chain::new()).collect();
    let ring = Ring { passes, signals, finished: Chain::new(), tally: Tally::default() };
    simulate(ring, async |sim| {
        let ring = sim.global();
        for seat in 0..agents {
            sim.spawn(Passer { seat });
        }
        // A signal is not remembered, so the agents must be waiting first.
        sim.defer().await;
        ring.signals[0].notify_one();
        ring.finished.fifo().await;
        ring.tally.outcome()
    })
}

/// A facility of odem-rs has one unit, so a station is a count of idle machines and a chain.
struct Station {
    idle: Cell<usize>,
    line: Chain,
}

#[derive(Config)]
struct JobShop {
    jobs: u64,
    stations: [Station; STATIONS.len()],
    finished: Chain,
    tally: Tally,
}

impl Behavior<JobShop> for Job {
    type Output = ();

    async fn actions(&self, sim: &Sim<JobShop>) {
        let (shop, arrived) = (sim.global(), sim.now());
        for &index in self.route {
            let Station { idle, line } = &shop.stations[index];
            match idle.get() {
                0 => line.fifo().await,
                count => idle.set(count - 1),
            }
            sim.advance(self.spans[index]).await;
            if line.is_empty() {
                idle.set(idle.get() + 1);
            } else {
                line.notify_one();
            }
        }
        shop.tally.served(arrived, sim.now());
        if shop.tally.count() == shop.jobs {
            shop.finished.notify_one();
        }
    }
}

fn job_shop(jobs: u64) -> Outcome {
    let stations =
        STATIONS.map(|(machines, _)| Station { idle: machines.into(), line: Chain::new() });
    let shop = JobShop { jobs, stations, finished: Chain::new(), tally: Tally::default() };
    simulate(shop, async |sim| {
        let mut draws = Draws::new();
        for _ in 0..jobs {
            sim.advance(draws.gap()).await;
            sim.spawn(draws.job());
        }
        sim.global().finished.fifo().await;
        sim.global().tally.outcome()
    })
}
