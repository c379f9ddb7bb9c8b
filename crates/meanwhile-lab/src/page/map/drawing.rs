//! The still map, as SVG. The page's script adds the agents.

use super::geometry::{Area, Point};
use super::layout::{Layout, count_text};
use super::network::{Arrow, Network, Node, Role};
use crate::page::text::{clipped, number, span};
use crate::record::Link;
use maud::{Markup, html};
use meanwhile::TimeUnit;

const GREY: &str = "#8492a3";
const CORNER: f64 = 10.0;

/// `screen` is the class that says when it is shown.
pub(super) fn drawing(network: &Network, layout: &Layout, screen: &str, unit: TimeUnit) -> Markup {
    let bounds = layout.bounds();
    let ((left, top), (width, height)) = (bounds.corner(), bounds.size);
    let most = network.arrows.first().map_or(1.0, |it| it.count.max(1e-9));
    let arrows = || network.arrows.iter().zip(&layout.arrows);
    html! {
        svg class={ "map " (screen) } role="group" aria-label="Map of the flow"
            viewBox=(format!("{left:.0} {top:.0} {width:.0} {height:.0}"))
            style=(format!("max-width:{:.0}px;min-width:{:.0}px", width * 1.25, width * 0.52))
        {
            @for (name, area) in &layout.groups {
                g.scope transform=(shift(area.corner())) {
                    rect width=(area.size.0.round()) height=(area.size.1.round()) rx="12" {}
                    text x="14" y="20" { (clipped(name, 30)) }
                }
            }
            @for (arrow, (points, _)) in arrows() { (bands(network, arrow, points)) }
            @for (arrow, (points, _)) in arrows() { (line(network, arrow, points, 1.4 + 3.6 * (arrow.count / most).sqrt())) }
            @for (arrow, (_, (x, y))) in arrows() { text.count x=(x.round()) y=((y + 4.0).round()) { (count_text(arrow)) } }
            @for (place, (node, area)) in network.nodes.iter().zip(&layout.nodes).enumerate() { (shape(place, node, *area, unit)) }
            g.agents {}
        }
    }
}

fn shift((x, y): Point) -> String {
    format!("translate({x:.0},{y:.0})")
}

fn towards(from: Point, to: Point, distance: f64) -> Point {
    let share = (distance / (to.0 - from.0).hypot(to.1 - from.1)).min(0.5);
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// The fleets and belts that an arrow goes by, each under its share of the way.
fn bands(network: &Network, arrow: &Arrow, points: &[Point]) -> Markup {
    let (points, count) = (
        Vec::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1}"))),
        arrow.carriers.len(),
    );
    html! {
        @for (place, (carrier, _)) in arrow.carriers.iter().enumerate() {
            polyline.band points=(points.join(" ")) stroke=(network.carriers[*carrier].colour) pathLength=(count)
                stroke-dasharray={ "0 " (place) " 1 " (count) } {}
        }
    }
}

fn line(network: &Network, arrow: &Arrow, points: &[Point], thickness: f64) -> Markup {
    let (mut points, text) = (points.to_vec(), |(x, y): Point| format!("{x:.1},{y:.1}"));
    points.dedup();
    let (whole, last) = (
        points.iter().copied().map(text).collect::<Vec<_>>().join(" "),
        points.len().saturating_sub(1),
    );
    let mut heads = Vec::new();
    for (tip, before) in [(last, last.saturating_sub(1)), (0, 1)]
        .into_iter()
        .take(if arrow.link == Link::Use { 2 } else { 1 })
        .filter(|_| last > 0)
    {
        let base = towards(points[tip], points[before], 7.0 + thickness);
        let (across, down) = ((points[tip].1 - base.1) * 0.5, (base.0 - points[tip].0) * 0.5);
        heads.push(
            [points[tip], (base.0 + across, base.1 + down), (base.0 - across, base.1 - down)]
                .map(text)
                .join(" "),
        );
        points[tip] = base;
    }
    let step = |at: usize| match at {
        0 => format!("M{}", text(points[0])),
        _ if at == last => format!("L{}", text(points[at])),
        _ => format!(
            "L{}Q{} {}",
            text(towards(points[at], points[at - 1], CORNER)),
            text(points[at]),
            text(towards(points[at], points[at + 1], CORNER))
        ),
    };
    let colours = || arrow.parts.iter().map(|(home, _)| network.nodes[*home].colour);
    let colour = colours().next().filter(|first| colours().all(|it| it == *first)).unwrap_or(GREY);
    let class = match arrow.link {
        Link::Route => "route",
        Link::Use => "use",
        Link::Items => "items",
    };
    let [from, to] = [arrow.from, arrow.to].map(|it| &network.nodes[it].label);
    html! {
        g class={ "arrow " (class) } color=(colour) data-from=(arrow.from) data-to=(arrow.to) data-count=(arrow.count) data-points=(whole) {
            title {
                (from) @if arrow.link == Link::Use { " with " } @else { " to " } (to)
                @for (home, count) in &arrow.parts { "\n" (network.nodes[*home].label) ": " (number(*count)) }
                @for (carrier, count) in &arrow.carriers { "\nby " (network.carriers[*carrier].label) ": " (number(*count)) }
            }
            path d=(String::from_iter((0..points.len()).map(step))) stroke-width=(format!("{thickness:.1}")) {}
            @for head in heads { polygon points=(head) {} }
        }
    }
}

/// Such as `72% busy`.
pub(super) fn load(node: &Node) -> String {
    match (node.utilisation, node.blocked) {
        (Some(busy), Some(blocked)) => format!("{:.0}% working", (busy - blocked) * 100.0),
        (Some(busy), None) => format!("{:.0}% busy", busy * 100.0),
        (None, _) => String::new(),
    }
}

fn shape(place: usize, node: &Node, area: Area, unit: TimeUnit) -> Markup {
    let (width, height) = (area.size.0.round(), area.size.1.round());
    let class = match node.role {
        Role::Source => "source",
        Role::Home => "home",
        Role::Resource => "stop resource",
        Role::Stock => "stop stock",
        Role::Exit => "exit",
    };
    let is_stop = matches!(node.role, Role::Resource | Role::Stock);
    html! {
        g class={ "node " (class) @if node.is_bottleneck { " bottleneck" } } transform=(shift(area.corner()))
            data-node=(place) data-name=(clipped(&node.name, 200)) data-count=(node.count)
        {
            rect.box width=(width) height=(height) rx=(if is_stop { 9 } else { 16 }) {}
            @if is_stop {
                text.name x="11" y="21" { title { (node.label) } @if let Some(icon) = &node.icon { (icon) " " } (clipped(&node.label, 18)) }
                @if let Some(share) = node.utilisation {
                    rect.track x="11" y="29" width=(width - 22.0) height="5" rx="2" {}
                    rect.fill x="11" y="29" width=(format!("{:.1}", (width - 22.0) * share)) height="5" rx="2" {}
                    text.figure x=(width - 11.0) y="50" text-anchor="end" { (load(node)) }
                    @if let Some(blocked) = node.blocked {
                        rect.blocked x=(format!("{:.1}", 11.0 + (width - 22.0) * (share - blocked))) y="29"
                            width=(format!("{:.1}", (width - 22.0) * blocked)) height="5" {}
                        text.figure.blocked x=(width - 11.0) y="115" text-anchor="end" { (format!("{:.0}% blocked", blocked * 100.0)) }
                    }
                }
                @if let Some(wait) = node.wait {
                    text.figure.wait x="11" y="50" { @if node.is_stay { "stay " } @else { "wait " } (span(wait, 2, unit)) }
                }
                @if node.is_bottleneck {
                    rect.flag x=(width - 86.0) y="-8" width="82" height="15" rx="7" {}
                    text.flag x=(width - 45.0) y="3" { "bottleneck" }
                }
                @if node.role == Role::Resource && node.count > 0.0 { text.still x="11" y="92" { (number(node.count)) " got no further" } }
            } @else if node.role == Role::Exit {
                text.name x=(width / 2.0) y="20" text-anchor="middle" { (clipped(&node.label, 18)) }
                text.figure x=(width / 2.0) y="36" text-anchor="middle" { (number(node.count)) }
            } @else {
                circle cx="17" cy="16" r="7" fill=(node.colour) {}
                @if let Some(icon) = &node.icon { text.icon x="17" y="19.5" { (icon) } }
                text.name x="30" y="20" { title { (node.label) } (clipped(&node.label, if node.role == Role::Home { 14 } else { 18 })) }
                @if node.role == Role::Source { text.figure x="30" y="36" { (number(node.count)) " came" } }
                @if node.role == Role::Home && node.count > 1.0 { text.still x="30" y="38" { (number(node.count)) " of them" } }
            }
            g.live {}
        }
    }
}
