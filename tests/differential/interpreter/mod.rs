//! Runs a model. This is compiled twice, with `super::meanwhile` standing for either crate.

mod deeds;
mod waits;

use super::meanwhile;
use crate::log::{Entry, Figure, Figures, Log};
use crate::model::{Deed, Drive, EACH, Model, Op, Order, Pool, Questions, Service, Step};
use meanwhile::monitor::Summary;
use meanwhile::prelude::*;
use meanwhile::{AgentLabel, Error, ErrorKind, Report, SimBuilder};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fmt::Debug;
use std::rc::Rc;

/// What all the agents share.
struct World {
    pools: Vec<(Resource, Pool)>,
    signals: [Signal; EACH],
    stores: [Store<u32>; EACH],
    tanks: [Container; EACH],
    watched: [Watched<u32>; EACH],
    agents: RefCell<Vec<Agent>>,
    borrowed: RefCell<VecDeque<Guard>>,
    /// The time while the host acts, which it does from outside the simulation.
    host_time: Cell<Option<f64>>,
    /// What happens as a simulation is dropped is no part of its run.
    is_over: Cell<bool>,
    log: Rc<RefCell<Log>>,
}

/// Whoever runs a script.
#[derive(Clone)]
struct Actor {
    world: Rc<World>,
    name: Rc<str>,
}

pub fn run(model: &Model, is_observed: bool) -> Log {
    let mut sim = builder(model).build();
    let log = Rc::new(RefCell::new(Log::default()));
    if is_observed {
        let log = log.clone();
        sim.observe_with_capacities(move |event| {
            log.borrow_mut().entries.push(Entry {
                time: event.time.as_f64(),
                is_event: true,
                agent: event.agent.as_ref().map_or("host".to_owned(), AgentLabel::to_string),
                verb: event.kind.to_string(),
                subject: event.subject.clone().unwrap_or_default(),
                detail: event.amount.map(|amount| amount.to_string()).unwrap_or_default(),
                marks: [
                    event.priority.map(|priority| format!("priority {priority}")),
                    event.text.clone(),
                    event.is_joint.then(|| "joint".to_owned()),
                    event.is_creation.then(|| "creation".to_owned()),
                ]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(", "),
            });
        });
    }
    let world = Rc::new(sim.enter(|| World::new(model, log.clone())));
    let host = Actor { world, name: "host".into() };
    let end = [Deed::Look, Deed::Report].map(|deed| Step(Op::Deed(deed), Vec::new()));
    for step in model.host.iter().chain(&end) {
        host.act_as_host(&mut sim, step);
    }
    host.world.is_over.set(true);
    log.take()
}

fn builder(model: &Model) -> SimBuilder {
    let ties = match model.ties {
        Order::Scheduled => Ties::Scheduled,
        Order::ByName => Ties::ByName,
        Order::Shuffled(seed) => Ties::Shuffled(seed),
    };
    let Questions { period, cycle, ref targets, detail, at_least, by_agent } = model.questions;
    let mut builder = Sim::builder().unit(TimeUnit::Hour).ties(ties).instant_limit(100_000);
    builder = builder.detailed(model.detailed).by_agent(by_agent);
    builder = model.day.start.into_iter().fold(builder, |it, at| it.start(at.parse().unwrap()));
    builder = model.day.close.into_iter().fold(builder, SimBuilder::close);
    builder = period.into_iter().fold(builder, SimBuilder::period);
    builder = cycle.into_iter().fold(builder, SimBuilder::cycle);
    builder = detail.into_iter().fold(builder, SimBuilder::detail);
    builder = at_least.into_iter().fold(builder, SimBuilder::at_least);
    targets.iter().fold(builder, |it, &(name, target)| it.target(name, target))
}

impl World {
    fn new(model: &Model, log: Rc<RefCell<Log>>) -> Self {
        let store = |which: usize| {
            let (capacity, is_sorted) = model.stores[which];
            let mut builder = Store::builder(format!("store{which}"));
            if let Some(capacity) = capacity {
                builder = builder.capacity(capacity);
            }
            if is_sorted { builder.order_by(|item: &u32| item / 2) } else { builder }.build()
        };
        let tank = |which: usize| {
            let (capacity, level) = model.tanks[which];
            Container::builder(format!("tank{which}"), capacity).level(level).build()
        };
        Self {
            pools: model.pools.iter().map(|pool| (resource(pool), pool.clone())).collect(),
            signals: std::array::from_fn(|which| Signal::new(format!("signal{which}"))),
            stores: std::array::from_fn(store),
            tanks: std::array::from_fn(tank),
            watched: std::array::from_fn(|which| Watched::new(format!("watched{which}"), 0)),
            agents: RefCell::default(),
            borrowed: RefCell::default(),
            host_time: Cell::new(None),
            is_over: Cell::new(false),
            log,
        }
    }

    fn now(&self) -> f64 {
        self.host_time.get().unwrap_or_else(|| now().as_f64())
    }

    fn agent(&self, place: usize) -> Option<Agent> {
        let agents = self.agents.borrow();
        agents.get(place % agents.len().max(1)).cloned()
    }
}

fn resource(pool: &Pool) -> Resource {
    let discipline = match pool.service {
        Service::Priority => Discipline::priority(),
        Service::Fifo => Discipline::fifo(),
        Service::Lifo => Discipline::lifo(),
        Service::ShortestWork => Discipline::by_key(|it| it.work.map_or(2.0, |work| work.as_f64())),
        Service::MostUnits => Discipline::by_key(|it| it.priority - it.units),
    };
    let shrink = if pool.evicts { Shrink::Evict } else { Shrink::Finish };
    let mut builder =
        Resource::builder(&pool.name, pool.capacity).discipline(discipline).shrink(shrink);
    if let Some(limit) = pool.limit {
        builder = builder.queue_limit(limit);
    }
    if !pool.is_measured {
        builder = builder.measure(Measure::Off);
    }
    if !pool.shifts.is_empty() {
        builder = builder.shifts(pool.shifts.clone());
    }
    if let Some(roster) = &pool.roster {
        builder = builder.roster(&roster.parse().unwrap());
    }
    builder.build()
}

fn figures(report: &Report) -> Vec<Figure> {
    let own = |name: &str, period, value| Figure { name: name.into(), period, owner: None, value };
    let mut figures = vec![
        own("report.since", None, Some(report.since.as_f64())),
        own("report.closed", None, report.closed.map(|time| time.as_f64())),
        own("report.periods", None, Some(report.periods.len() as f64)),
    ];
    for (place, period) in report.periods.iter().enumerate() {
        figures.push(own("report.start", Some(place), Some(period.start.as_f64())));
        figures.push(own("report.end", Some(place), Some(period.end.as_f64())));
    }
    for monitor in &report.monitors {
        let owner: Option<Rc<str>> = monitor.owner.as_deref().map(Rc::from);
        let mut add = |period, summary: &Summary| {
            let fields = [
                (".weight".into(), Some(summary.weight)),
                (".target".into(), summary.target),
                (".is_time".into(), Some(f64::from(summary.is_time))),
            ];
            figures.extend(summary.figures().chain(fields).map(|(ending, value)| {
                let name = [&monitor.name, &*ending].concat().into();
                Figure { name, period, owner: owner.clone(), value }
            }));
        };
        add(None, monitor);
        monitor.periods.iter().enumerate().for_each(|(place, it)| add(Some(place), it));
    }
    figures
}

impl Actor {
    /// The running agent, under the label that events give it.
    fn running(world: Rc<World>) -> Self {
        Self { world, name: label(&me()).into() }
    }

    fn note(&self, verb: &str, subject: &str, detail: impl Debug) {
        let entry = Entry {
            time: self.world.now(),
            is_event: false,
            agent: self.name.to_string(),
            verb: verb.to_owned(),
            subject: subject.to_owned(),
            detail: format!("{detail:?}"),
            marks: String::new(),
        };
        self.world.log.borrow_mut().entries.push(entry);
    }

    fn keep(&self, report: &Report) {
        let warnings = report.warnings.iter().map(ToString::to_string).collect();
        let figures = Figures { time: report.time.as_f64(), figures: figures(report), warnings };
        self.world.log.borrow_mut().reports.push(figures);
        self.note("reported", "", ());
    }

    fn act_as_host(&self, sim: &mut Sim, Step(op, bodies): &Step) {
        let host_time = &self.world.host_time;
        host_time.set(Some(sim.now().as_f64()));
        match op {
            Op::Deed(Deed::Report) => self.keep(&sim.report()),
            Op::Deed(Deed::Reset) => {
                sim.reset_statistics();
                self.note("reset", "", ());
            }
            Op::Deed(Deed::Look) => {
                self.act(&Deed::Look, bodies);
                self.inspect(sim);
            }
            Op::Deed(deed) if deeds::needs_entering(deed) => sim.enter(|| self.act(deed, bodies)),
            Op::Deed(deed) => self.act(deed, bodies),
            Op::Drive(drive) => {
                host_time.set(None);
                let outcome = self.drive(sim, *drive).map_err(|error| match error.kind() {
                    ErrorKind::Deadlock => "deadlock",
                    _ => panic!("the model fails: {error}"),
                });
                host_time.set(Some(sim.now().as_f64()));
                self.note("drove", "", outcome);
            }
            Op::Wait(wait) => unreachable!("the host cannot {wait:?}"),
        }
    }

    fn drive(&self, sim: &mut Sim, drive: Drive) -> Result<Vec<Outcome>, Error> {
        let outcome = match drive {
            Drive::Run => sim.run(),
            Drive::For(span) => sim.run_for(span),
            Drive::Until(span) => sim.run_until(sim.now() + Span::new(span)),
            Drive::UntilAtLeast(which, at_least) => {
                sim.run_until_true(|| self.world.watched[which].get() >= at_least)
            }
            Drive::Steps(count) => return (0..count).map(|_| sim.step()).collect(),
            Drive::Resumes(count) => return (0..count).map(|_| sim.resume_one()).collect(),
            Drive::Ready => sim.run_ready(),
            Drive::Instant => sim.run_instant(),
        };
        Ok(vec![outcome?])
    }

    fn inspect(&self, sim: &Sim) {
        let next = sim.next_time().map(|time| time.as_f64());
        self.note("inspected", "progress", (sim.resumes(), next, sim.is_idle()));
        let snapshot = sim.snapshot();
        let labels = |agents: &[AgentLabel]| Vec::from_iter(agents.iter().map(|it| it.to_string()));
        self.note("inspected", "ready", labels(&snapshot.ready));
        let due = snapshot.calendar.iter().map(|due| (due.time.as_f64(), due.agent.to_string()));
        self.note("inspected", "calendar", Vec::from_iter(due));
        for thing in snapshot.waitables.iter().filter(|thing| !thing.waiters.is_empty()) {
            self.note("queued", &thing.name, (labels(&thing.waiters), labels(&thing.holders)));
        }
        self.note("deadlocks", "", snapshot.deadlocks.len());
    }
}

fn label(agent: &Agent) -> String {
    format!("{}{:?}", agent.name(), agent.id())
}
