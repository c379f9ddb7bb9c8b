//! Random customers and patients on the `barbers` and `clinic` examples' own code, against a separate
//! event loop.

#[allow(dead_code)]
#[path = "../../examples/barbers.rs"]
mod barbers;
#[allow(dead_code)]
#[path = "../../examples/clinic.rs"]
mod clinic;

use crate::{compare, not_understood};
use clinic::{Clinic, Role};
use meanwhile::prelude::*;
use meanwhile::trace::{Event, EventKind};
use serde::Deserialize;
use serde_json::Value;
use std::sync::mpsc;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
enum Case {
    Barbers {
        #[serde(rename = "name")]
        _name: String,
        barbers: u16,
        people: Vec<Customer>,
        results: Vec<Fate>,
    },
    Clinic {
        #[serde(rename = "name")]
        _name: String,
        doctors: u32,
        nurses: u32,
        roster: Vec<Change>,
        people: Vec<Patient>,
        results: Vec<Fate>,
    },
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Customer {
    at: u64,
    work: f64,
    prefers: Option<u16>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Patient {
    at: u64,
    work: f64,
    needs: Needs,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Needs {
    Doctor,
    Nurse,
    Both,
}

#[derive(Deserialize)]
#[serde(remote = "Role", rename_all = "snake_case")]
enum RoleName {
    Doctor,
    Nurse,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Change {
    at: u64,
    #[serde(with = "RoleName")]
    role: Role,
    change: i32,
}

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
struct Fate {
    start: Option<f64>,
    end: Option<f64>,
    barber: Option<u16>,
    bumped: Vec<f64>,
}

impl Fate {
    /// Someone whose staff left for good returns nothing, so the trace has to tell.
    fn unfinished(person: &Agent<Self>, events: &[Event]) -> Self {
        let is_theirs = |event: &&Event| event.agent.as_ref().is_some_and(|a| a.id == person.id());
        let times = |kind| {
            let events = events.iter().filter(is_theirs).filter(move |event| event.kind == kind);
            events.map(|event| event.time.as_f64())
        };
        let (start, bumped) = (times(EventKind::Acquire).next(), times(EventKind::Evict).collect());
        Self { start, bumped, ..Self::default() }
    }

    fn ending_now(start: Time) -> Self {
        Self { start: Some(start.as_f64()), end: Some(now().as_f64()), ..Self::default() }
    }
}

fn start_barbers(barbers: u16, people: &[Customer]) -> Vec<Agent<Fate>> {
    let shop = barbers::open(barbers);
    let start = |&Customer { at, work, prefers }: &Customer| {
        let visit = barbers::customer(shop.clone(), prefers, work);
        spawn("customer", async move {
            pause_until(at).await;
            let (barber, start) = visit.await;
            Fate { barber: Some(barber), ..Fate::ending_now(start) }
        })
    };
    people.iter().map(start).collect()
}

fn start_clinic(clinic: &Clinic, roster: &[Change], people: &[Patient]) -> Vec<Agent<Fate>> {
    for &Change { at, role, change } in roster {
        let clinic = clinic.clone();
        schedule_at("roster", at, move || clinic.change_staff(role, change));
    }
    let start = |&Patient { at, work, needs }: &Patient| {
        let need = [clinic::DOCTOR, clinic::NURSE, clinic::BOTH][needs as usize];
        let visit = clinic.clone().treat(need, work);
        spawn("patient", async move {
            pause_until(at).await;
            let visit = visit.await;
            let bumped = visit.evictions.iter().map(|bump| bump.time.as_f64()).collect();
            Fate { bumped, ..Fate::ending_now(visit.started) }
        })
    };
    people.iter().map(start).collect()
}

pub fn replay(case: Value) -> Result<(), String> {
    let case = Case::deserialize(case).map_err(not_understood)?;
    for ties in [Ties::Scheduled, Ties::ByName, Ties::Shuffled(1)] {
        let mut sim = Sim::builder().ties(ties).build();
        let (people, results) = sim.enter(|| match &case {
            Case::Barbers { barbers, people, results, .. } => {
                (start_barbers(*barbers, people), results)
            }
            Case::Clinic { doctors, nurses, roster, people, results, .. } => {
                (start_clinic(&Clinic::new(*doctors, *nurses), roster, people), results)
            }
        });
        let (trace, events) = mpsc::channel();
        sim.observe(move |event| _ = trace.send(event.clone()));
        sim.run().map_err(|error| error.to_string())?;
        let events = Vec::from_iter(events.try_iter());
        let fate = |person: &Agent<Fate>| match person.take_result() {
            Some(Ok(fate)) => fate,
            _ => Fate::unfinished(person, &events),
        };
        let fates = Vec::from_iter(people.iter().map(fate));
        compare("person", &fates, results)?;
    }
    Ok(())
}
