//! A run's flow as the boxes and arrows that are worth drawing.

use crate::model::Program;
use crate::page::parts::Parts;
use crate::page::text::clipped;
use crate::record::{Fate, Link, Place, Replay};
use meanwhile::Report;
use meanwhile::monitor::Part;
use meanwhile_study::internal::distinct;

const MOST_ARROWS: usize = 150;
/// Okabe and Ito's, and two more.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#a8508a", "#3a9fd6", "#b07a00", "#5b4bc4", "#566272"];

/// Pale ones, for what lies under an arrow.
const BANDS: [&str; 4] = ["#cfe8d5", "#e2dbf5", "#f5ecb8", "#d5dbe3"];
const BOTTLENECK_BAND: &str = "#fbc9a3";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Where agents come in.
    Source,
    /// Where agents that stay for the whole run are, between visits.
    Home,
    Resource,
    Stock,
    Exit,
}

pub(super) struct Node {
    pub(super) place: Place,
    pub(super) role: Role,
    pub(super) name: String,
    pub(super) label: String,
    /// Its sub-model, or nothing.
    pub(super) scope: String,
    pub(super) icon: Option<String>,
    pub(super) position: Option<(f64, f64)>,
    pub(super) colour: &'static str,
    pub(super) utilisation: Option<f64>,
    /// The part of that for which it was blocked, if that is worth showing.
    pub(super) blocked: Option<f64>,
    pub(super) wait: Option<f64>,
    /// Whether that is its items' stay.
    pub(super) is_stay: bool,
    /// Agents that came in, left or got no further; or the items that a store has gained.
    pub(super) count: f64,
    pub(super) is_bottleneck: bool,
}

pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) link: Link,
    pub(super) count: f64,
    /// Each kind's home, and its part of the count.
    pub(super) parts: Vec<(usize, f64)>,
    /// The fleets and belts that it goes by, each with its count.
    pub(super) carriers: Vec<(usize, f64)>,
}

pub(super) struct Network {
    pub(super) nodes: Vec<Node>,
    pub(super) arrows: Vec<Arrow>,
    /// Fleets and belts, which are drawn along the arrows.
    pub(super) carriers: Vec<Node>,
    pub(super) arrows_left_out: usize,
    /// Where each kind of agent is drawn.
    pub(super) homes: Vec<Place>,
}

fn exit_name(fate: Fate) -> &'static str {
    match fate {
        Fate::Left => "left",
        Fate::GaveUp => "gave up",
        Fate::Balked => "balked",
        Fate::Evicted => "evicted",
        Fate::Cancelled => "cancelled",
    }
}

impl Network {
    pub(super) fn of(
        replay: &Replay,
        report: &Report,
        program: &Program,
        bottleneck: Option<&str>,
    ) -> Self {
        let flow = &replay.flow;
        // A route among two resources says nothing of an agent that never leaves.
        let is_resident = |kind: usize| {
            let own = || flow.arrows.iter().filter(move |(key, _)| key.3 == kind);
            let stops =
                distinct(own().filter(|(key, _)| key.2 == Link::Route).map(|(key, _)| key.1));
            let visits: f64 = own().map(|(_, count)| count).sum();
            flow.kinds[kind].ended == 0
                && stops.len() <= 2
                && (visits > 2.0 * flow.kinds[kind].born as f64 || flow.kinds[kind].born == 1)
        };
        let residents = (0..flow.kinds.len()).map(is_resident).collect::<Vec<_>>();
        // Where there are too many kinds, those with one passing agent were never kinds.
        let home_of = |kind: usize| {
            let is_lone = flow.kinds[kind].born == 1 && flow.kinds[kind].ended == 1;
            Place::Home(flow.other_agents().filter(|_| is_lone).unwrap_or(kind))
        };
        let homes = (0..flow.kinds.len()).map(home_of).collect::<Vec<_>>();
        let mut left_over = flow.stops.iter().map(|it| it.left_over as f64).collect::<Vec<_>>();
        let mut links = Vec::new();
        for (&(from, to, link, kind), &count) in &flow.arrows {
            let home = homes[kind];
            let [from, to] = [from, to].map(|it| if it == Place::Home(kind) { home } else { it });
            let is_stock = |place| matches!(place, Place::Stop(it) if flow.stops[it].stocks);
            for (end, change) in [(from, count), (to, -count)]
                .into_iter()
                .filter(|_| residents[kind] && link == Link::Route)
            {
                if let Place::Stop(stop) = end {
                    left_over[stop] += change;
                }
            }
            links.push(match link {
                _ if !residents[kind] => (from, to, link, home, count),
                Link::Items if is_stock(from) => (from, home, link, home, count),
                Link::Items => (home, to, link, home, count),
                _ => (home, to, Link::Use, home, count),
            });
        }
        links.sort_by_key(|it| (it.0, it.1, it.2, it.3));
        let stops =
            (0..flow.stops.len()).filter(|it| flow.stops[*it].lends || flow.stops[*it].stocks);
        let (carriers, stops): (Vec<_>, Vec<_>) =
            stops.partition(|it| flow.stops[*it].is_transport);
        let stops = stops.into_iter().map(Place::Stop);
        let places = distinct(links.iter().flat_map(|it| [it.0, it.1, it.3]).chain(stops));
        let worst = bottleneck.and_then(|name| flow.find(name)).map(Place::Stop);
        let (mut kinds, mut taken) = (Vec::new(), Vec::new());
        let mut node = |place: Place| {
            let (name, role, count) = match place {
                Place::Home(it) => (
                    &*flow.kinds[it].name,
                    if residents[it] { Role::Home } else { Role::Source },
                    flow.kinds
                        .iter()
                        .zip(&homes)
                        .filter(|(_, home)| **home == place)
                        .map(|(kind, _)| kind.born as f64)
                        .sum(),
                ),
                Place::Stop(it) if flow.stops[it].stocks => {
                    (&*flow.stops[it].name, Role::Stock, flow.stops[it].level)
                }
                Place::Stop(it) => (&*flow.stops[it].name, Role::Resource, left_over[it]),
                Place::Exit(fate) => (
                    exit_name(fate),
                    Role::Exit,
                    links.iter().filter(|it| it.1 == place).map(|it| it.4).sum(),
                ),
            };
            let (scope, own) = name.rsplit_once('/').unwrap_or(("", name));
            let looks = &program.looks;
            let look = looks.get(name).or(looks.get(own)).cloned().unwrap_or_default();
            if matches!(place, Place::Home(_)) && !kinds.contains(&own) {
                kinds.push(own);
            }
            let mean = |part| Parts::of(report, name).mean(part);
            // A store that lends its items is a resource in all but name.
            let is_stay = role == Role::Stock && !replay.dependence.lends_items(name);
            let line = (role == Role::Stock).then_some("get");
            let mut wait = if is_stay {
                mean(Part::Stay)
            } else {
                Parts { line, ..Parts::of(report, name) }.mean(Part::Wait)
            };
            let (mut utilisation, blocked) = Parts::of(report, name).load().unzip();
            if let Place::Stop(it) = place
                && report.monitors.iter().all(|monitor| monitor.owner.as_deref() != Some(name))
                && let Some(totals) = replay.totals.get(it).filter(|it| it.grants > 0)
            {
                let offered = flow.stops[it].capacity.map(|units| units * report.time.as_f64());
                (utilisation, wait) = (
                    offered.filter(|it| *it > 0.0).map(|it| (totals.held / it).min(1.0)),
                    Some(totals.waited / totals.grants as f64).filter(|it| *it > 0.0),
                );
            }
            let position =
                looks.get(name).and_then(|it| it.position).filter(|it| !taken.contains(it));
            taken.extend(position);
            Node {
                place,
                role,
                name: name.to_owned(),
                label: clipped(look.label.as_deref().unwrap_or(own), 60),
                scope: clipped(scope, 60),
                icon: look.icon.map(|icon| icon.chars().take(12).collect()),
                position,
                colour: COLOURS
                    [kinds.iter().position(|it| *it == own).unwrap_or(0) % COLOURS.len()],
                utilisation,
                blocked: blocked.filter(|share| *share >= 0.005),
                wait,
                is_stay,
                count,
                is_bottleneck: worst == Some(place),
            }
        };
        let nodes = places.iter().map(|place| node(*place)).collect::<Vec<_>>();
        let carried = |from: Place, to: Place| {
            let count = |(index, stop): (usize, &usize)| {
                Some((index, *flow.carried.get(&(from, to, *stop))?))
            };
            carriers.iter().enumerate().filter_map(count).collect()
        };
        let index = |place: Place| places.partition_point(|it| *it < place);
        let mut arrows = Vec::<Arrow>::new();
        for alike in links.chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2)) {
            let parts = alike
                .chunk_by(|a, b| a.3 == b.3)
                .map(|own| (index(own[0].3), own.iter().map(|it| it.4).sum()));
            let (from, to, link, ..) = alike[0];
            arrows.push(Arrow {
                from: index(from),
                to: index(to),
                link,
                count: alike.iter().map(|it| it.4).sum(),
                parts: parts.collect(),
                carriers: if link == Link::Use { Vec::new() } else { carried(from, to) },
            });
        }
        arrows.sort_by(|a, b| b.count.total_cmp(&a.count));
        let arrows_left_out = arrows.drain(arrows.len().min(MOST_ARROWS)..).count();
        let carriers = carriers.iter().zip(BANDS.into_iter().cycle()).map(|(stop, colour)| {
            let node = node(Place::Stop(*stop));
            Node { colour: if node.is_bottleneck { BOTTLENECK_BAND } else { colour }, ..node }
        });
        Self { nodes, arrows, carriers: carriers.collect(), arrows_left_out, homes }
    }

    pub(super) fn find(&self, place: Place) -> Option<usize> {
        self.nodes.iter().position(|node| node.place == place)
    }
}
