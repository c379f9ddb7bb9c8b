//! Lays an excerpt of the timeline out in lanes, for the page's script to draw.

use super::text::{clipped, number};
use crate::record::{Activity, Ending, Excerpt, Part, Stretch};
use meanwhile::Time;
use meanwhile_study::internal::kind_of;
use serde_json::{Value, json};
use std::collections::{HashMap, HashSet};

/// With more agents than this, those of one kind share a lane.
const OWN_LANES: usize = 30;
const MOST_LANES: usize = 40;
const MOST_ROWS: usize = 100;
const LONGEST_NAME: usize = 60;

/// Rows, each with the time from which it is free and the indices of its stretches.
struct Lane {
    name: String,
    rows: Vec<(Time, Vec<usize>)>,
}

#[derive(Default)]
struct Lanes {
    lanes: Vec<Lane>,
    places: HashMap<String, usize>,
    left_out: HashSet<String>,
    has_overflowed: bool,
}

impl Lanes {
    fn lane(&mut self, key: &str, name: &str) -> Option<usize> {
        if !self.places.contains_key(key) {
            if self.lanes.len() == MOST_LANES {
                self.left_out.insert(key.to_owned());
                return None;
            }
            self.places.insert(key.to_owned(), self.lanes.len());
            self.lanes.push(Lane { name: clipped(name, LONGEST_NAME), rows: Vec::new() });
        }
        Some(self.places[key])
    }

    /// Puts stretches in the lane's first row that is free by then.
    fn place(
        &mut self,
        (key, name): (&str, &str),
        (start, end): (Time, Time),
        stretches: &[usize],
    ) {
        let Some(lane) = self.lane(key, name) else { return };
        let rows = &mut self.lanes[lane].rows;
        match rows.iter().position(|(free, _)| *free <= start) {
            Some(row) => {
                rows[row].0 = end;
                rows[row].1.extend(stretches);
            }
            None if rows.len() < MOST_ROWS => rows.push((end, stretches.to_vec())),
            None => self.has_overflowed = true,
        }
    }

    fn json(&self) -> Value {
        let rows = |lane: &Lane| {
            lane.rows.iter().map(|(_, stretches)| json!(stretches)).collect::<Vec<_>>()
        };
        let used = self.lanes.iter().filter(|lane| !lane.rows.is_empty());
        used.map(|lane| json!({ "name": lane.name, "rows": rows(lane) })).collect()
    }
}

fn agent_lanes(excerpt: &Excerpt) -> (Lanes, bool) {
    let stretches = &excerpt.stretches;
    let mut by_agent = (0..stretches.len()).collect::<Vec<_>>();
    by_agent.sort_by_key(|it| stretches[*it].agent.id);
    let agents = by_agent.chunk_by(|a, b| stretches[*a].agent.id == stretches[*b].agent.id);
    let mut agents = agents.collect::<Vec<_>>();
    // One that only ever listens, as for a key, would be the boldest bar on the page.
    agents.retain(|own| {
        let Stretch { activity, start, ending, .. } = stretches[own[0]];
        own.len() > 1 || (activity, start, ending) != (Activity::Listen, Time::ZERO, Ending::Open)
    });
    let mut namesakes = HashMap::<&str, usize>::new();
    let mut kinds = HashMap::<&str, usize>::new();
    for own in &agents {
        let name = &stretches[own[0]].agent.name;
        *namesakes.entry(name).or_default() += 1;
        *kinds.entry(kind_of(name)).or_default() += 1;
    }
    let (mut lanes, mut is_shared) = (Lanes::default(), false);
    for own in &agents {
        let agent = &stretches[own[0]].agent;
        let times = own.iter().map(|index| (stretches[*index].start, stretches[*index].end));
        let life = times.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let (label, kind) = (agent.to_string(), kind_of(&agent.name));
        let shares = agents.len() > OWN_LANES && kinds[kind] > 1;
        is_shared |= shares;
        let lane = match () {
            _ if shares => (kind, kind),
            _ if namesakes[&*agent.name] > 1 => (&*label, &*label),
            _ => (&*label, &*agent.name),
        };
        lanes.place(lane, life, own);
    }
    (lanes, is_shared)
}

fn resource_lanes(excerpt: &Excerpt) -> Lanes {
    let is_at_resource = |(_, stretch): &(usize, &Stretch)| {
        stretch.activity.is_guarded() || stretch.activity == Activity::Queue
    };
    let mut visits =
        excerpt.stretches.iter().enumerate().filter(is_at_resource).collect::<Vec<_>>();
    let key = |it: &Stretch| (it.subject.clone(), !it.activity.is_guarded(), it.start);
    visits.sort_by_key(|it| key(it.1));
    let mut lanes = Lanes::default();
    for (index, stretch) in visits {
        let subject = stretch.subject.as_deref().unwrap_or_default();
        let name =
            if stretch.activity.is_guarded() { subject } else { &format!("{subject} queue") };
        lanes.place((name, name), (stretch.start, stretch.end), &[index]);
    }
    lanes
}

/// A stretch is `[start, end, activity, ending, agent's name, agent's number, subject, amount]`, with
/// names as indices.
pub(super) fn json(excerpt: &Excerpt) -> Value {
    let (mut names, mut places) = (Vec::new(), HashMap::new());
    let mut name = |text: &str| {
        *places.entry(clipped(text, LONGEST_NAME)).or_insert_with_key(|text| {
            names.push(text.clone());
            names.len() - 1
        })
    };
    let stretches = excerpt.stretches.iter().map(|stretch| {
        let Stretch { agent, activity, ending, start, end, .. } = stretch;
        let amount = stretch.amount.filter(|amount| *activity != Activity::Pause && *amount != 1.0);
        let (who, subject) = (name(&agent.name), stretch.subject.as_deref().map(&mut name));
        json!([
            start.as_f64(),
            end.as_f64(),
            *activity as u8,
            *ending as u8,
            who,
            agent.id.number(),
            subject,
            amount
        ])
    });
    let stretches = stretches.collect::<Vec<_>>();
    let ((agents, is_shared), resources) = (agent_lanes(excerpt), resource_lanes(excerpt));
    let left_out = agents.left_out.len() + resources.left_out.len();
    let notes = [
        is_shared
            .then(|| "Agents of one kind share a lane, each in the first free row.".to_owned()),
        (agents.has_overflowed || resources.has_overflowed).then(|| {
            format!("A lane has {MOST_ROWS} rows at most, and what found no room is left out.")
        }),
        (left_out > 0).then(|| format!("{} more lanes are left out.", number(left_out as f64))),
        excerpt
            .is_crowded
            .then(|| "So much was going on that the newest agents are left out.".to_owned()),
    ];
    let (label, focus) = match excerpt.part {
        Part::Whole => ("Whole run", excerpt.from),
        Part::Start => ("Start", excerpt.from),
        Part::LongestWait(end) => ("Longest wait", end),
        Part::End => ("End", excerpt.to),
    };
    json!({
        "label": label,
        "from": excerpt.from.as_f64(),
        "to": excerpt.to.as_f64(),
        "focus": focus.as_f64(),
        "note": notes.into_iter().flatten().collect::<Vec<_>>().join(" "),
        "names": names,
        "stretches": stretches,
        "agents": agents.json(),
        "resources": resources.json(),
    })
}
