//! The map's part of the page, with its controls and the data that they play.

use super::drawing::{drawing, load};
use super::layout::Layout;
use super::network::{Network, Node, Role};
use crate::model::Program;
use crate::page::clock::OnPage;
use crate::page::frame::data_block;
use crate::page::parts::Parts;
use crate::page::text::{clipped, span};
use crate::record::{Ending, Link, Place, Replay, State};
use maud::{Markup, PreEscaped, html};
use meanwhile::Report;
use meanwhile::monitor::Part;
use meanwhile_study::internal::{Timing, kind_of};
use serde_json::{Value, json};
use std::collections::HashMap;

/// The most names of signals that a replay keeps.
const MOST_NAMES: usize = 500;

pub(in crate::page) fn section(
    replay: &Replay,
    report: &Report,
    program: &Program,
    bottleneck: Option<&str>,
) -> Markup {
    let network = Network::of(replay, report, program, bottleneck);
    if network.arrows.is_empty() {
        return html! {};
    }
    let (layouts, window) = (Layout::both(&network), &replay.window);
    let has = |link: Link| network.arrows.iter().any(|arrow| arrow.link == link);
    let states = |test: fn(&State) -> bool| replay.states.iter().any(test);
    let has_shifts = replay
        .states
        .iter()
        .any(|a| replay.states.iter().take(200).any(|b| a.1 == b.1 && a.2.0 != b.2.0));
    html! {
        section #flow {
            h2 { "The flow" }
            p.note {
                "Each arrow has the number who went that way in the whole run"
                @if report.since > meanwhile::Time::ZERO { ", warm-up included" } ". Waits are averages."
                @if has(Link::Use) { " One with two heads counts the times that something was used." }
                @if has(Link::Items) { " A dotted one counts what was put or got." }
                @if network.arrows_left_out > 0 { " The " (network.arrows_left_out) " least used are left out." }
            }
            div.card {
                @if !window.is_empty() {
                    div.player hidden {
                        button #play { "Play" }
                        output #clock aria-live="off" {}
                        input #scrub type="range" min="0" max="1000" step="any" aria-label="Time of the replay";
                        select #speed aria-label="Speed" {}
                    }
                }
                div.scroll tabindex="0" {
                    @for (layout, screen) in layouts.iter().zip(["wide", "narrow"]) { (drawing(&network, layout, screen, report.unit)) }
                }
                @if !network.carriers.is_empty() {
                    ul.legend.carriers { @for carrier in &network.carriers { (carrier_key(carrier, report)) } }
                }
                @if window.is_empty() {
                    p.note { @if replay.is_full { "Too many agents are about at once to replay." } @else { "The run ended before the replay was to start." } }
                } @else {
                    ul.legend.replaying {
                        li { i.dot.queued {} "Waiting" }
                        li { i.slot { i.dot {} } "Being served" }
                        li { i.slot {} "Free" }
                        @if has_shifts { li { i.slot.off {} "Off shift" } }
                        @if states(|it| it.2.2 > 0) { li { i.slot.resting { "‖" } "On a break" } }
                        @if states(|it| it.2.1 > 0) { li { i.slot.broken { "×" } "Broken" } }
                    }
                    p.note.replaying #window {
                        "The replay covers " (Timing::of(report).range(window.start.as_f64(), window.end.as_f64()))
                        @if replay.is_full { ", which is as much as fits. " code { (program.flag("replay")) " FROM..TO" } " chooses the stretch" }
                        ". Point at an agent, or tab to it, for its story."
                    }
                    (data_block("flow", data(replay, &network, report)))
                    script { (PreEscaped(include_str!("../assets/flow.js"))) }
                }
            }
        }
    }
}

fn carrier_key(carrier: &Node, report: &Report) -> Markup {
    let wait = carrier.wait.map(|wait| format!("wait {}", span(wait, 2, report.unit)));
    let figures =
        Vec::from_iter([load(carrier)].into_iter().chain(wait).filter(|it| !it.is_empty()));
    html! {
        li.bottleneck[carrier.is_bottleneck] data-name=(clipped(&carrier.name, 200)) {
            i style={ "background:" (carrier.colour) } {}
            "Carried by " b { (carrier.label) }
            @if !figures.is_empty() { ": " (figures.join(", ")) }
            @if carrier.is_bottleneck { " " b.flag { "bottleneck" } }
        }
    }
}

/// An agent is `[home, what its name adds, number, born, ended, exit]`. A stretch is `[start, end, activity,
/// ending, agent, node, amount]`, where a wait that is at no node has a name's index, less than zero. A
/// state is `[time, node, capacity, broken, on a break, level]`.
fn data(replay: &Replay, network: &Network, report: &Report) -> Value {
    let (mut agents, mut places, mut names, mut stretches) =
        (Vec::new(), HashMap::new(), Vec::new(), Vec::new());
    for (stretch, stop) in &replay.stretches {
        let (agent, life) = (&stretch.agent, replay.lives.get(&stretch.agent.id.number()));
        let home = life.and_then(|life| network.find(network.homes[life.kind]));
        let node = stop.and_then(|stop| network.find(Place::Stop(stop)));
        if home.is_none() && node.is_none() {
            continue;
        }
        let index = *places.entry(agent.id).or_insert_with(|| {
            let (end, way_out) = life.and_then(|life| life.end).unzip();
            let rest = agent.name.strip_prefix(kind_of(&agent.name)).unwrap_or(&agent.name);
            let (born, way_out) = (
                life.map_or(stretch.start, |it| it.born),
                way_out.flatten().and_then(|it| network.find(Place::Exit(it))),
            );
            agents.push(json!([
                home,
                clipped(rest, 10),
                agent.id.number(),
                born.as_f64(),
                end.map(|it| it.as_f64()),
                way_out
            ]));
            agents.len() - 1
        });
        let place = node.map(|it| it as i64).unwrap_or_else(|| {
            let name = clipped(
                stretch
                    .subject
                    .as_deref()
                    .filter(|_| names.len() < MOST_NAMES)
                    .unwrap_or("something"),
                40,
            );
            let place = names.iter().position(|it| *it == name).unwrap_or(names.len());
            names.extend((place == names.len()).then_some(name));
            -1 - place as i64
        });
        let end = (stretch.ending != Ending::Open).then(|| stretch.end.as_f64());
        stretches.push(json!([
            stretch.start.as_f64(),
            end,
            stretch.activity as u8,
            stretch.ending as u8,
            index,
            place,
            stretch.amount.map_or(1, |it| it as u64)
        ]));
    }
    // Events tell of changes in a level, and the report of where it ends.
    let starts = network
        .nodes
        .iter()
        .map(|node| {
            let parts = Parts::of(report, &node.name);
            let now = parts.current(Part::Items).or(parts.current(Part::Level));
            now.filter(|_| node.role == Role::Stock).map_or(0.0, |now| now - node.count)
        })
        .collect::<Vec<_>>();
    let state = |State(time, stop, (capacity, broken, resting, level)): &State| {
        let node = network.find(Place::Stop(*stop))?;
        Some(json!([
            time.as_f64(),
            node,
            capacity,
            broken,
            resting,
            ((level + starts[node]) * 1e6).round() / 1e6
        ]))
    };
    let node = |(node, level): (&Node, &f64)| json!({ "label": node.label, "colour": node.colour, "icon": node.icon, "level": level });
    json!({
        "unit": report.unit.symbol(),
        "seconds": Timing::of(report).unit_seconds(),
        "clock": Timing::of(report).json(),
        "from": replay.window.start.as_f64(),
        "to": replay.window.end.as_f64(),
        "nodes": Value::from_iter(network.nodes.iter().zip(&starts).map(node)),
        "names": names,
        "agents": agents,
        "stretches": stretches,
        "states": Value::from_iter(replay.states.iter().filter_map(state)),
    })
}
