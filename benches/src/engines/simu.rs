//! The models in simu-des.

use crate::draws::{Draws, Job, Pauses};
use crate::outcome::{Outcome, Tally};
use crate::workload::{Model, RING_PAUSE, STATIONS};
use simu::{EnvHandle, EventTrigger, Resource, SimEnv, any_of};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

pub fn run(model: Model) -> Outcome {
    let mut sim = SimEnv::with_seed(0);
    let tally = Rc::new(Tally::default());
    let env = sim.handle();
    match model {
        Model::Mm1 { customers } | Model::Mm1Bare { customers } => {
            mm1(env, customers, tally.clone())
        }
        Model::Shop { customers } => shop(env, customers, tally.clone()),
        Model::Renege { customers } => renege(env, customers, tally.clone()),
        Model::Hold { agents, pauses } => hold(env, agents, pauses, tally.clone()),
        Model::Ring { agents, passes } => ring(env, agents, passes, tally.clone()),
        Model::JobShop { jobs } => job_shop(env, jobs, tally.clone()),
    }
    sim.run();
    tally.outcome()
}

/// A signal for one waiter. The events of simu-des fire once, so each wait makes a new one.
#[derive(Default)]
struct Signal(Cell<Option<EventTrigger>>);

impl Signal {
    fn wait(&self, env: &EnvHandle) -> impl Future<Output = ()> {
        let (trigger, event) = env.event();
        self.0.set(Some(trigger));
        event
    }

    fn send(&self) {
        if let Some(trigger) = self.0.take() {
            trigger.fire();
        }
    }
}

/// simu-des has no store, so this one is a deque and a signal.
fn mm1(env: EnvHandle, customers: u64, tally: Rc<Tally>) {
    let line = Rc::new(RefCell::new(VecDeque::new()));
    let bell = Rc::new(Signal::default());
    env.spawn({
        let (env, line, bell) = (env.clone(), line.clone(), bell.clone());
        async move {
            let mut draws = Draws::new();
            for _ in 0..customers {
                env.timeout(draws.gap()).await;
                line.borrow_mut().push_back((env.now(), draws.service()));
                bell.send();
            }
        }
    });
    env.clone().spawn(async move {
        loop {
            let next = line.borrow_mut().pop_front();
            match next {
                Some((arrived, service)) => {
                    env.timeout(service).await;
                    tally.served(arrived, env.now());
                }
                None => bell.wait(&env).await,
            }
        }
    });
}

fn shop(env: EnvHandle, customers: u64, tally: Rc<Tally>) {
    env.clone().spawn(async move {
        let (counter, mut draws) = (Resource::new(1), Draws::new());
        for _ in 0..customers {
            env.timeout(draws.gap()).await;
            env.spawn(customer(env.clone(), counter.clone(), draws.service(), tally.clone()));
        }
    });
}

async fn customer(env: EnvHandle, counter: Resource, service: f64, tally: Rc<Tally>) {
    let arrived = env.now();
    let _turn = counter.request().await;
    env.timeout(service).await;
    tally.served(arrived, env.now());
}

fn renege(env: EnvHandle, customers: u64, tally: Rc<Tally>) {
    env.clone().spawn(async move {
        let (counter, mut draws) = (Resource::new(1), Draws::new());
        for _ in 0..customers {
            env.timeout(draws.gap()).await;
            let (service, patience) = (draws.service(), draws.patience());
            let (counter, tally) = (counter.clone(), tally.clone());
            env.spawn(impatient_customer(env.clone(), counter, service, patience, tally));
        }
    });
}

async fn impatient_customer(
    env: EnvHandle,
    counter: Resource,
    service: f64,
    patience: f64,
    tally: Rc<Tally>,
) {
    let arrived = env.now();
    // The arms of `any_of!` can neither borrow nor return a value.
    let granted = Rc::new(Cell::new(None));
    let slot = granted.clone();
    any_of![async move { slot.set(Some(counter.request().await)) }, env.timeout(patience)].await;
    let Some(_turn) = granted.take() else {
        return tally.reneged(arrived, env.now());
    };
    env.timeout(service).await;
    tally.served(arrived, env.now());
}

fn hold(env: EnvHandle, agents: u64, pauses: u64, tally: Rc<Tally>) {
    let pauses = Rc::new(Pauses::new(pauses));
    for _ in 0..agents {
        env.spawn(holder(env.clone(), pauses.clone(), tally.clone()));
    }
}

async fn holder(env: EnvHandle, pauses: Rc<Pauses>, tally: Rc<Tally>) {
    while let Some(pause) = pauses.draw() {
        env.timeout(pause).await;
    }
    tally.record(env.now(), env.now());
}

fn ring(env: EnvHandle, agents: usize, passes: u64, tally: Rc<Tally>) {
    let signals: Rc<[Signal]> = (0..agents).map(|_| Signal::default()).collect();
    for seat in 0..agents {
        env.spawn(passer(env.clone(), signals.clone(), seat, passes, tally.clone()));
    }
    env.spawn(async move { signals[0].send() });
}

async fn passer(env: EnvHandle, signals: Rc<[Signal]>, seat: usize, passes: u64, tally: Rc<Tally>) {
    let (own, next) = (&signals[seat], &signals[(seat + 1) % signals.len()]);
    loop {
        own.wait(&env).await;
        env.timeout(RING_PAUSE).await;
        tally.record(seat as f64, env.now());
        if tally.count() == passes {
            return;
        }
        next.send();
    }
}

fn job_shop(env: EnvHandle, jobs: u64, tally: Rc<Tally>) {
    let stations: Rc<[Resource]> = STATIONS.map(|(machines, _)| Resource::new(machines)).into();
    env.clone().spawn(async move {
        let mut draws = Draws::new();
        for _ in 0..jobs {
            env.timeout(draws.gap()).await;
            env.spawn(job(env.clone(), stations.clone(), draws.job(), tally.clone()));
        }
    });
}

async fn job(env: EnvHandle, stations: Rc<[Resource]>, job: Job, tally: Rc<Tally>) {
    let arrived = env.now();
    for &station in job.route {
        let _machine = stations[station].request().await;
        env.timeout(job.spans[station]).await;
    }
    tally.served(arrived, env.now());
}
