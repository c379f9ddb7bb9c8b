//! The loop that one would write by hand: events in a `BinaryHeap`, each handled by a match arm.
//!
//! It has no agents, boxes or statistics. Its clock counts billionths, as `meanwhile`'s does.

use crate::draws::{Draws, Job, Pauses};
use crate::outcome::{Outcome, Tally};
use crate::workload::{Model, RING_PAUSE, STATIONS};
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

const TICKS_PER_UNIT: f64 = 1e9;

pub fn run(model: Model) -> Outcome {
    let tally = Tally::default();
    match model {
        // Without agents, these two are the same program.
        Model::Mm1 { customers } | Model::Mm1Bare { customers } | Model::Shop { customers } => {
            queue(customers, &tally)
        }
        Model::Renege { customers } => renege(customers, &tally),
        Model::Hold { agents, pauses } => hold(agents, pauses, &tally),
        Model::Ring { agents, passes } => ring(agents, passes, &tally),
        Model::JobShop { jobs } => job_shop(jobs, &tally),
    }
    tally.outcome()
}

#[derive(Clone, Copy)]
struct Customer {
    arrived: f64,
    service: f64,
}

fn queue(mut to_come: u64, tally: &Tally) {
    enum Event {
        Arrival,
        Departure,
    }
    let mut draws = Draws::new();
    let mut calendar = Calendar::new();
    // The customer at the front is being served.
    let mut present = VecDeque::new();
    calendar.schedule(draws.gap(), Event::Arrival);
    while let Some(event) = calendar.advance() {
        match event {
            Event::Arrival => {
                let customer = Customer { arrived: calendar.now(), service: draws.service() };
                if present.is_empty() {
                    calendar.schedule(customer.service, Event::Departure);
                }
                present.push_back(customer);
                to_come -= 1;
                if to_come > 0 {
                    calendar.schedule(draws.gap(), Event::Arrival);
                }
            }
            Event::Departure => {
                let customer = present.pop_front().expect("a customer is being served");
                tally.served(customer.arrived, calendar.now());
                if let Some(next) = present.front() {
                    calendar.schedule(next.service, Event::Departure);
                }
            }
        }
    }
}

fn renege(mut to_come: u64, tally: &Tally) {
    enum Event {
        Arrival,
        Departure,
        Timeout { ticket: usize },
    }
    let mut draws = Draws::new();
    let mut calendar = Calendar::new();
    let mut serving = None;
    // One who gives up leaves a gap, so that a ticket finds its place in the line at once.
    let mut line = VecDeque::new();
    let mut front_ticket = 0;
    calendar.schedule(draws.gap(), Event::Arrival);
    while let Some(event) = calendar.advance() {
        match event {
            Event::Arrival => {
                let customer = Customer { arrived: calendar.now(), service: draws.service() };
                let patience = draws.patience();
                if serving.is_none() {
                    serving = Some(customer);
                    calendar.schedule(customer.service, Event::Departure);
                } else {
                    let ticket = front_ticket + line.len();
                    calendar.schedule(patience, Event::Timeout { ticket });
                    line.push_back(Some(customer));
                }
                to_come -= 1;
                if to_come > 0 {
                    calendar.schedule(draws.gap(), Event::Arrival);
                }
            }
            Event::Departure => {
                let customer = serving.take().expect("a customer is being served");
                tally.served(customer.arrived, calendar.now());
                while let Some(place) = line.pop_front() {
                    front_ticket += 1;
                    if let Some(next) = place {
                        serving = Some(next);
                        calendar.schedule(next.service, Event::Departure);
                        break;
                    }
                }
            }
            Event::Timeout { ticket } => {
                let place = ticket.checked_sub(front_ticket);
                if let Some(customer) = place.and_then(|place| line[place].take()) {
                    tally.reneged(customer.arrived, calendar.now());
                }
            }
        }
    }
}

fn hold(agents: u64, pauses: u64, tally: &Tally) {
    let pauses = Pauses::new(pauses);
    let mut calendar = Calendar::new();
    for agent in 0..agents {
        calendar.schedule(pauses.draw().expect("there are more pauses than agents"), agent);
    }
    while let Some(agent) = calendar.advance() {
        match pauses.draw() {
            Some(pause) => calendar.schedule(pause, agent),
            None => tally.record(calendar.now(), calendar.now()),
        }
    }
}

fn ring(agents: usize, passes: u64, tally: &Tally) {
    let mut calendar = Calendar::new();
    calendar.schedule(RING_PAUSE, 0);
    while let Some(seat) = calendar.advance() {
        tally.record(seat as f64, calendar.now());
        if tally.count() < passes {
            calendar.schedule(RING_PAUSE, if seat + 1 < agents { seat + 1 } else { 0 });
        }
    }
}

fn job_shop(mut to_come: u64, tally: &Tally) {
    enum Event {
        Arrival,
        /// A job, with its time of arrival, ends the first step of what is left of its route.
        Step(Box<(Job, f64)>),
    }
    let mut draws = Draws::new();
    let mut calendar = Calendar::new();
    let mut idle = STATIONS.map(|(machines, _)| machines);
    let mut lines = STATIONS.map(|_| VecDeque::<Box<(Job, f64)>>::new());
    calendar.schedule(draws.gap(), Event::Arrival);
    while let Some(event) = calendar.advance() {
        let order = match event {
            Event::Arrival => {
                to_come -= 1;
                if to_come > 0 {
                    calendar.schedule(draws.gap(), Event::Arrival);
                }
                Box::new((draws.job(), calendar.now()))
            }
            Event::Step(mut order) => {
                let station = *order.0.route.split_off_first().expect("it was at a station");
                match lines[station].pop_front() {
                    Some(next) => calendar.schedule(next.0.spans[station], Event::Step(next)),
                    None => idle[station] += 1,
                }
                order
            }
        };
        match order.0.route.first() {
            None => tally.served(order.1, calendar.now()),
            Some(&station) if idle[station] == 0 => lines[station].push_back(order),
            Some(&station) => {
                idle[station] -= 1;
                calendar.schedule(order.0.spans[station], Event::Step(order));
            }
        }
    }
}

struct Calendar<E> {
    tick: i64,
    scheduled: u64,
    entries: BinaryHeap<Entry<E>>,
}

impl<E> Calendar<E> {
    fn new() -> Self {
        Self { tick: 0, scheduled: 0, entries: BinaryHeap::new() }
    }

    #[inline]
    fn now(&self) -> f64 {
        self.tick as f64 / TICKS_PER_UNIT
    }

    #[inline]
    fn schedule(&mut self, delay: f64, event: E) {
        let tick = self.tick + (delay * TICKS_PER_UNIT + 0.5) as i64;
        self.entries.push(Entry { tick, sequence: self.scheduled, event });
        self.scheduled += 1;
    }

    /// Moves the clock to the next event and returns it.
    #[inline]
    fn advance(&mut self) -> Option<E> {
        let entry = self.entries.pop()?;
        self.tick = entry.tick;
        Some(entry.event)
    }
}

struct Entry<E> {
    tick: i64,
    sequence: u64,
    event: E,
}

impl<E> Entry<E> {
    /// One wide integer compares without a branch.
    fn key(&self) -> i128 {
        i128::from(self.tick) << 64 | i128::from(self.sequence)
    }
}

/// Reversed, because `BinaryHeap` yields its greatest entry.
impl<E> Ord for Entry<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key().cmp(&self.key())
    }
}

impl<E> PartialOrd for Entry<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<E> Eq for Entry<E> {}
