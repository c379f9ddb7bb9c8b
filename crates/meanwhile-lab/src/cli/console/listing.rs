//! The tables that show what is in a run.

use super::breakpoints::Breakpoints;
use super::command::{Filter, Listing};
use super::history::History;
use super::names::{numbered, plain, some_of};
use super::parameters;
use meanwhile::inspect::{Snapshot, Waitable, WaitableKind};
use meanwhile::{AgentLabel, Report, Time};
use meanwhile_study::internal::counted;
use std::cell::LazyCell;

const ROWS_AT_FIRST: usize = 30;
/// One longer cell does not widen its whole column.
const WIDEST_COLUMN: usize = 40;

pub(super) fn lines(
    listing: Listing,
    filter: &Filter,
    history: &History,
    breakpoints: &Breakpoints,
) -> Vec<String> {
    let sim = &history.run.sim;
    let snapshot = LazyCell::new(|| sim.snapshot());
    let mut table = Rows::new(filter);
    let if_empty = match listing {
        Listing::Agents => {
            for agent in &snapshot.ready {
                table.add(agent, || [agent.to_string(), "is ready to run".to_owned()]);
            }
            for agent in snapshot.waiting.iter().map(|waiter| &waiter.agent) {
                table.add(agent, || [agent.to_string(), snapshot.describe(agent.id)]);
            }
            "There are no agents."
        }
        Listing::Ready => {
            snapshot
                .ready
                .iter()
                .for_each(|agent| table.add(agent, || [agent.to_string(), String::new()]));
            "Nobody is ready."
        }
        Listing::Calendar => {
            let report = sim.report();
            for due in &snapshot.calendar {
                table.add(&due.agent, || [moment(&report, due.time), due.agent.to_string()]);
            }
            match snapshot.ready.is_empty() {
                true => "The calendar is empty.",
                false => "The calendar is empty, but agents are ready. `settle` runs them.",
            }
        }
        Listing::Signals => {
            table.add_waitables(&snapshot, WaitableKind::Signal);
            "There are no signals."
        }
        Listing::Resources => {
            table.add_waitables(&snapshot, WaitableKind::Queue);
            "There are no resources."
        }
        Listing::Params => {
            for (name, parameter) in parameters::all(sim) {
                table.add(&name, || [name.clone(), parameter.text()]);
            }
            "There are no live parameters. A model makes one with `Watched::new(name, value)`."
        }
        Listing::Metrics => {
            for (name, value) in sim.report().metrics() {
                table.add(&name, || {
                    [name.clone(), value.map_or("no data".to_owned(), |v| v.to_string())]
                });
            }
            "Nothing has been measured yet."
        }
        Listing::Changes => {
            for entry in &history.entries {
                if let Some(change) = &entry.command {
                    table.add(change, || [entry.place.time.to_string(), change.to_string()]);
                }
            }
            "You have changed nothing."
        }
        Listing::Breakpoints => {
            for (number, breakpoint) in breakpoints.iter() {
                table.add(breakpoint, || [number.to_string(), breakpoint.to_string()]);
            }
            "There are no breakpoints. `help break` shows how to set one."
        }
    };
    table.lines(if_empty)
}

/// With its clock time, if the run has a start.
pub(super) fn moment(report: &Report, time: Time) -> String {
    report.clock_time(time).map_or_else(|| time.to_string(), |clock| format!("{time} ({clock})"))
}

/// Two columns. Rows that are filtered out or cut off are only counted.
struct Rows {
    text: String,
    room: usize,
    rows: Vec<[String; 2]>,
    offered: usize,
    matched: usize,
}

impl Rows {
    fn new(filter: &Filter) -> Self {
        let room = if filter.all { usize::MAX } else { ROWS_AT_FIRST };
        Self { text: plain(&filter.text), room, rows: Vec::new(), offered: 0, matched: 0 }
    }

    fn add(&mut self, name: &impl ToString, row: impl FnOnce() -> [String; 2]) {
        self.offered += 1;
        if self.text.is_empty() || plain(&name.to_string()).contains(&self.text) {
            self.matched += 1;
            self.rows.extend((self.matched <= self.room).then(row));
        }
    }

    fn add_waitables(&mut self, snapshot: &Snapshot, kind: WaitableKind) {
        // A watched value has no status, and is of interest here only while someone waits on it.
        let is_listed = |it: &&Waitable| {
            it.kind == kind
                && (kind == WaitableKind::Signal || !it.status.is_empty() || !it.waiters.is_empty())
        };
        let listed = snapshot.waitables.iter().filter(is_listed);
        for (name, waitable) in numbered(listed.map(|it| (it.name.clone(), it))) {
            self.add(&name, || [name.clone(), state(waitable)]);
        }
    }

    fn lines(self, if_empty: &str) -> Vec<String> {
        match (self.offered, self.matched) {
            (0, _) => return vec![if_empty.to_owned()],
            (offered, 0) => {
                return vec![format!(
                    "Of {}, none has \"{}\" in it.",
                    counted(offered, "name"),
                    self.text
                )];
            }
            _ => {}
        }
        let widths = self.rows.iter().map(|[first, _]| first.chars().count());
        let width = widths.filter(|width| *width <= WIDEST_COLUMN).max().unwrap_or(0);
        let line = |[first, second]: &[String; 2]| {
            format!("{first:width$}  {second}").trim_end().to_owned()
        };
        let more = self.matched - self.rows.len();
        let more = (more > 0)
            .then(|| format!("and {more} more. Add part of a name to see fewer, or `all`."));
        self.rows.iter().map(line).chain(more).collect()
    }
}

fn state(waitable: &Waitable) -> String {
    let list = |title: &str, agents: &[AgentLabel]| match agents {
        [] => String::new(),
        _ => format!("{title} {}", some_of(agents.iter())),
    };
    let parts = [
        waitable.status.clone(),
        list("held by", &waitable.holders),
        list("awaited by", &waitable.waiters),
    ];
    let parts = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>();
    if parts.is_empty() { "nobody waits".to_owned() } else { parts.join("; ") }
}
