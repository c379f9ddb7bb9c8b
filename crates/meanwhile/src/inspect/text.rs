//! Snapshots as text.

use super::{Awaited, Snapshot, WaitableKind, Waiter};
use crate::event::{AgentId, AgentLabel};
use rustc_hash::FxHashSet;
use std::fmt::{self, Write};

/// A longer list of holders is cut short.
const NAMES_IN_A_LINE: usize = 8;
/// A longer chain of holders is cut short.
const CHAIN_LINES: usize = 200;

impl Snapshot {
    /// Why an agent is not running: what it waits for, who holds that, what they wait for, and so
    /// on, a line for each.
    pub fn explain(&self, agent: AgentId) -> String {
        let mut text = String::new();
        let mut seen = FxHashSet::default();
        let mut to_visit = vec![(agent, 0)];
        for lines in 0.. {
            let Some((agent, depth)) = to_visit.pop() else { break };
            if lines == CHAIN_LINES {
                text.push_str("(and so on)\n");
                break;
            }
            let line = match self.waiting.binary_search_by_key(&agent, |waiter| waiter.agent.id) {
                Ok(index) if !seen.insert(agent) => {
                    format!("{} (see above)", self.waiting[index].agent)
                }
                Ok(index) => {
                    let waiter = &self.waiting[index];
                    to_visit
                        .extend(self.blockers(waiter).into_iter().rev().map(|id| (id, depth + 1)));
                    self.sentence(waiter)
                }
                Err(_) => match self.ready.iter().find(|ready| ready.id == agent) {
                    Some(ready) => format!("{ready} is ready to run"),
                    None => format!("agent {agent:?} has ended"),
                },
            };
            let _ = writeln!(text, "{}{line}", "  ".repeat(depth));
        }
        text
    }

    /// What an agent is doing, as the rest of a sentence about it: `waits until 9`, `is ready to run`
    /// or `has ended`.
    pub fn describe(&self, agent: AgentId) -> String {
        match self.waiting.binary_search_by_key(&agent, |waiter| waiter.agent.id) {
            Ok(index) => self.predicate(&self.waiting[index]),
            Err(_) if self.ready.iter().any(|ready| ready.id == agent) => {
                "is ready to run".to_owned()
            }
            Err(_) => "has ended".to_owned(),
        }
    }

    fn blockers(&self, waiter: &Waiter) -> Vec<AgentId> {
        let labels = waiter.awaits.iter().flat_map(|awaited| match awaited {
            Awaited::Time(_) => &[],
            Awaited::Waitable(index) => &self.waitables[*index].holders[..],
            Awaited::Agent(agent) => std::slice::from_ref(agent),
        });
        labels.map(|agent| agent.id).collect()
    }

    fn sentence(&self, waiter: &Waiter) -> String {
        format!("{} {}", waiter.agent, self.predicate(waiter))
    }

    fn predicate(&self, waiter: &Waiter) -> String {
        let phrase = |awaited: &Awaited| match awaited {
            Awaited::Time(time) => format!("until {time}"),
            Awaited::Agent(agent) => format!("for the end of {agent}"),
            Awaited::Waitable(index) => match &self.waitables[*index] {
                signal if signal.kind == WaitableKind::Signal => {
                    format!("for signal {}", signal.name)
                }
                queue if queue.holders.is_empty() => format!("for {}", queue.name),
                queue => format!("for {} (held by {})", queue.name, names(&queue.holders)),
            },
        };
        if waiter.awaits.is_empty() {
            return "waits for a wake, or for something outside".to_owned();
        }
        let link = |place| match place {
            0 => "waits",
            _ if waiter.needed_too.contains(&place) => " and",
            _ => " or",
        };
        let phrases = waiter.awaits.iter().map(phrase).enumerate();
        phrases.map(|(place, phrase)| format!("{} {phrase}", link(place))).collect()
    }
}

fn names(agents: &[AgentLabel]) -> String {
    let shown: Vec<String> = agents.iter().take(NAMES_IN_A_LINE).map(|a| a.to_string()).collect();
    match agents.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn section(f: &mut fmt::Formatter<'_>, title: &str, lines: Vec<String>) -> fmt::Result {
            if !lines.is_empty() {
                write!(f, "\n{title}:")?;
            }
            lines.iter().try_for_each(|line| write!(f, "\n  {line}"))
        }
        write!(f, "At time {}", self.time)?;
        section(f, "Ready", self.ready.iter().map(ToString::to_string).collect())?;
        let due = self.calendar.iter().map(|due| format!("{} {}", due.time, due.agent));
        section(f, "Calendar", due.collect())?;
        section(f, "Waiting", self.waiting.iter().map(|waiter| self.sentence(waiter)).collect())?;
        let held = self.waitables.iter().filter(|queue| !queue.holders.is_empty());
        section(f, "Held", held.map(|q| format!("{} by {}", q.name, names(&q.holders))).collect())?;
        section(f, "Deadlock", self.deadlocks.iter().map(ToString::to_string).collect())
    }
}
