//! The models in `meanwhile`, with its default settings, so stores and resources measure themselves.

use crate::draws::{Draws, Job, Pauses};
use crate::outcome::{Outcome, Tally};
use crate::workload::{Model, RING_PAUSE, STATIONS};
use meanwhile::{Resource, Signal, Sim, Store, now, pause, spawn, timeout};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

pub fn run(model: Model) -> Outcome {
    let mut sim = Sim::new();
    let tally = Rc::new(Tally::default());
    sim.enter(|| match model {
        Model::Mm1 { customers } => mm1(customers, tally.clone()),
        Model::Mm1Bare { customers } => bare_mm1(customers, tally.clone()),
        Model::Shop { customers } => shop(customers, tally.clone()),
        Model::Renege { customers } => renege(customers, tally.clone()),
        Model::Hold { agents, pauses } => hold(agents, pauses, tally.clone()),
        Model::Ring { agents, passes } => ring(agents, passes, tally.clone()),
        Model::JobShop { jobs } => job_shop(jobs, tally.clone()),
    });
    sim.run().expect("the workloads are sound");
    tally.outcome()
}

fn mm1(customers: u64, tally: Rc<Tally>) {
    let line = Store::new("line");
    let entrance = line.clone();
    spawn("source", async move {
        let mut draws = Draws::new();
        for _ in 0..customers {
            pause(draws.gap()).await;
            entrance.put((now(), draws.service())).await;
        }
    });
    spawn("server", async move {
        loop {
            let (arrived, service) = line.get().await;
            pause(service).await;
            tally.served(arrived.as_f64(), now().as_f64());
        }
    });
}

fn bare_mm1(customers: u64, tally: Rc<Tally>) {
    let (line, bell) = (Rc::new(RefCell::new(VecDeque::new())), Signal::new("bell"));
    let (entrance, ringer) = (line.clone(), bell.clone());
    spawn("source", async move {
        let mut draws = Draws::new();
        for _ in 0..customers {
            pause(draws.gap()).await;
            entrance.borrow_mut().push_back((now(), draws.service()));
            ringer.event();
        }
    });
    spawn("server", async move {
        loop {
            let next = line.borrow_mut().pop_front();
            let Some((arrived, service)) = next else {
                pause(&bell).await;
                continue;
            };
            pause(service).await;
            tally.served(arrived.as_f64(), now().as_f64());
        }
    });
}

fn shop(customers: u64, tally: Rc<Tally>) {
    spawn("source", async move {
        let (counter, mut draws) = (Resource::new("counter", 1), Draws::new());
        for _ in 0..customers {
            pause(draws.gap()).await;
            spawn("customer", customer(counter.clone(), draws.service(), tally.clone()));
        }
    });
}

async fn customer(counter: Resource, service: f64, tally: Rc<Tally>) {
    let arrived = now();
    let _turn = counter.acquire().await;
    pause(service).await;
    tally.served(arrived.as_f64(), now().as_f64());
}

fn renege(customers: u64, tally: Rc<Tally>) {
    spawn("source", async move {
        let (counter, mut draws) = (Resource::new("counter", 1), Draws::new());
        for _ in 0..customers {
            pause(draws.gap()).await;
            let (service, patience) = (draws.service(), draws.patience());
            spawn(
                "customer",
                impatient_customer(counter.clone(), service, patience, tally.clone()),
            );
        }
    });
}

async fn impatient_customer(counter: Resource, service: f64, patience: f64, tally: Rc<Tally>) {
    let arrived = now();
    let Ok(_turn) = timeout(patience, counter.acquire()).await else {
        return tally.reneged(arrived.as_f64(), now().as_f64());
    };
    pause(service).await;
    tally.served(arrived.as_f64(), now().as_f64());
}

fn hold(agents: u64, pauses: u64, tally: Rc<Tally>) {
    let pauses = Rc::new(Pauses::new(pauses));
    for _ in 0..agents {
        spawn("holder", holder(pauses.clone(), tally.clone()));
    }
}

async fn holder(pauses: Rc<Pauses>, tally: Rc<Tally>) {
    while let Some(span) = pauses.draw() {
        pause(span).await;
    }
    tally.record(now().as_f64(), now().as_f64());
}

fn ring(agents: usize, passes: u64, tally: Rc<Tally>) {
    let signals: Rc<[Signal]> = (0..agents).map(|_| Signal::new("seat")).collect();
    for seat in 0..agents {
        spawn("passer", passer(signals.clone(), seat, passes, tally.clone()));
    }
    spawn("starter", async move { signals[0].event() });
}

async fn passer(signals: Rc<[Signal]>, seat: usize, passes: u64, tally: Rc<Tally>) {
    let (own, next) = (&signals[seat], &signals[(seat + 1) % signals.len()]);
    loop {
        pause(own).await;
        pause(RING_PAUSE).await;
        tally.record(seat as f64, now().as_f64());
        if tally.count() == passes {
            return;
        }
        next.event();
    }
}

fn job_shop(jobs: u64, tally: Rc<Tally>) {
    let station = |(index, &(machines, _))| Resource::new(format!("station {index}"), machines);
    let stations: Rc<[Resource]> = STATIONS.iter().enumerate().map(station).collect();
    spawn("source", async move {
        let mut draws = Draws::new();
        for _ in 0..jobs {
            pause(draws.gap()).await;
            spawn("job", job(stations.clone(), draws.job(), tally.clone()));
        }
    });
}

async fn job(stations: Rc<[Resource]>, job: Job, tally: Rc<Tally>) {
    let arrived = now();
    for &station in job.route {
        let _machine = stations[station].acquire().await;
        pause(job.spans[station]).await;
    }
    tally.served(arrived.as_f64(), now().as_f64());
}
