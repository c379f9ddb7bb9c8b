//! The breakpoints that are set, and whether one has been hit.

use super::command::Breakpoint;
use super::{names, parameters};
use meanwhile::{AgentLabel, Report, Sim, Time};
use std::cell::LazyCell;

#[derive(Default)]
pub(super) struct Breakpoints {
    set: Vec<Numbered>,
    last_number: u64,
}

struct Numbered {
    number: u64,
    breakpoint: Breakpoint,
    /// Whether its condition held when last tested. It is hit only as that becomes true.
    held: bool,
    /// How many monitors there were when its name was last looked for among them.
    monitors_seen: usize,
}

impl Numbered {
    fn title(&self) -> String {
        format!("Breakpoint {}, {}", self.number, self.breakpoint)
    }
}

impl Breakpoints {
    /// Returns its title, and any reason why it may not do what was meant. An unknown name is no
    /// error, since agents and monitors come into being as a run goes.
    pub(super) fn add(
        &mut self,
        mut breakpoint: Breakpoint,
        sim: &Sim,
    ) -> (String, Option<String>) {
        let doubt = match &mut breakpoint {
            Breakpoint::At(time) => (*time <= sim.now()).then(|| {
                format!("the clock is at {} already, so this waits for you to go back", sim.now())
            }),
            Breakpoint::On(typed) => {
                let agents = sim.agents();
                let exists =
                    agents.iter().any(|a| names::is_agent(&a.name(), a.id().number(), typed));
                (!exists)
                    .then(|| so_far(names::unknown("agent", typed, &names::agent_names(&agents))))
            }
            Breakpoint::When(typed, is, limit) => {
                match names::find("metric", typed, values(sim)) {
                    Ok((name, value)) => {
                        *typed = name;
                        let value = value.filter(|value| (is.holds)(value, limit));
                        value.map(|value| format!("{typed} is {value} already, so this waits until it next becomes true"))
                    }
                    Err(why) => Some(so_far(why)),
                }
            }
        };
        self.last_number += 1;
        let entry =
            Numbered { number: self.last_number, breakpoint, held: false, monitors_seen: 0 };
        let title = entry.title();
        self.set.push(entry);
        (title, doubt)
    }

    /// One or all. Returns how many went.
    pub(super) fn delete(&mut self, number: Option<u64>) -> usize {
        self.set.extract_if(.., |entry| number.is_none_or(|number| number == entry.number)).count()
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (u64, &Breakpoint)> {
        self.set.iter().map(|entry| (entry.number, &entry.breakpoint))
    }

    /// The first breakpoint at a time after `now`, and its title.
    pub(super) fn next_time(&self, now: Time) -> Option<(Time, String)> {
        let times = self.set.iter().filter_map(|entry| match entry.breakpoint {
            Breakpoint::At(time) if time > now => Some((time, entry.title())),
            _ => None,
        });
        times.min_by_key(|(time, _)| *time)
    }

    pub(super) fn watch_agents(&self) -> bool {
        self.set.iter().any(|entry| matches!(entry.breakpoint, Breakpoint::On(_)))
    }

    /// Whether any has to be tested after each resume.
    pub(super) fn watch_resumes(&self) -> bool {
        self.set.iter().any(|entry| !matches!(entry.breakpoint, Breakpoint::At(_)))
    }

    /// Tests them all, now that `resumed` have run, and describes the first that is hit.
    pub(super) fn test(&mut self, sim: &Sim, resumed: &[AgentLabel]) -> Option<String> {
        let report = LazyCell::new(|| sim.report());
        let mut hit = None;
        for entry in &mut self.set {
            if let Breakpoint::When(typed, ..) = &mut entry.breakpoint
                && std::mem::replace(&mut entry.monitors_seen, report.monitors.len())
                    != report.monitors.len()
                && let Ok((name, _)) = names::find("metric", typed, values(sim))
            {
                *typed = name;
            }
            let found = match &entry.breakpoint {
                Breakpoint::At(_) => None,
                Breakpoint::On(typed) => resumed
                    .iter()
                    .find(|agent| names::is_agent(&agent.name, agent.id.number(), typed))
                    .map(|_| entry.title()),
                Breakpoint::When(name, is, limit) => {
                    let value =
                        value_of(name, &report, sim).filter(|value| (is.holds)(value, limit));
                    let held = std::mem::replace(&mut entry.held, value.is_some());
                    value.filter(|_| !held).map(|value| format!("{}: it is {value}", entry.title()))
                }
            };
            hit = hit.or(found);
        }
        hit
    }
}

fn so_far(why: String) -> String {
    format!("so far {why}")
}

/// Every metric and live parameter.
pub(super) fn values(sim: &Sim) -> names::Named<Option<f64>> {
    let live = parameters::all(sim).into_iter().map(|(name, live)| (name, Some(live.number())));
    sim.report().metrics().into_iter().chain(live).collect()
}

fn value_of(name: &str, report: &Report, sim: &Sim) -> Option<f64> {
    report.metric(name).or_else(|| {
        let mut live = parameters::all(sim).into_iter();
        live.find(|(live, _)| names::answers_to(live, name)).map(|(_, live)| live.number())
    })
}
