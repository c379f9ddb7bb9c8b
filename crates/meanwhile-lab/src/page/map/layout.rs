//! Where each box and arrow goes: by `graphlay`, or where the model says.

use super::counts;
use super::geometry::{Area, Point};
use super::network::{Arrow, Network, Node, Role};
use crate::page::text::{brief, number};
use crate::record::Link;
use graphlay::{Direction, Edge, GraphBuilder, LayoutOptions, NodeId, RankConstraint, Size};
use meanwhile_study::internal::distinct;

/// What one step of a model's own positions comes to.
const STEP: Point = (250.0, 150.0);
/// On a phone, rows are further apart, so that columns can be closer.
const PHONE_ROW: f64 = 190.0;
/// Wider than this, a page would have to shrink it too far.
const WIDEST: f64 = 1_500.0;
const MARGIN: f64 = 14.0;

pub(super) struct Layout {
    pub(super) nodes: Vec<Area>,
    /// Each arrow's corners, and where its count goes.
    pub(super) arrows: Vec<(Vec<Point>, Point)>,
    pub(super) groups: Vec<(String, Area)>,
}

pub(super) fn size(node: &Node) -> Point {
    let text = node.label.chars().count().min(18) as f64 * 8.2;
    match node.role {
        Role::Resource | Role::Stock if node.blocked.is_some() => (210.0, 124.0),
        Role::Resource | Role::Stock => (190.0, 108.0),
        Role::Home => (156.0, 62.0),
        Role::Source => ((text + 42.0).max(80.0 + number(node.count).len() as f64 * 7.5), 46.0),
        Role::Exit => ((text + 22.0).max(72.0), 46.0),
    }
}

pub(super) fn count_text(arrow: &Arrow) -> String {
    brief(arrow.count, if arrow.count < 1e3 { 3 } else { 1 })
}

fn count_size(arrow: &Arrow) -> Point {
    (count_text(arrow).len() as f64 * 7.5 + 4.0, 16.0)
}

fn scopes(network: &Network) -> Vec<&str> {
    distinct(network.nodes.iter().map(|node| &*node.scope).filter(|it| !it.is_empty()))
}

/// The least step across that leaves room for an arrow between boxes that are side by side.
fn closest_columns(nodes: &[Area]) -> f64 {
    const ROOM: f64 = 40.0;
    let pairs = nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a, b)));
    let need = |(a, b): (&Area, &Area)| {
        let (across, down) = ((a.centre.0 - b.centre.0).abs(), (a.centre.1 - b.centre.1).abs());
        (across > 0.0 && down * PHONE_ROW < a.size.1.midpoint(b.size.1) + ROOM)
            .then(|| (a.size.0.midpoint(b.size.0) + ROOM) / across)
    };
    pairs.filter_map(need).fold(STEP.0 / 3.0, f64::max).min(STEP.0)
}

impl Layout {
    /// One for a wide screen, and one for a phone.
    pub(super) fn both(network: &Network) -> [Self; 2] {
        let is_placed = network.nodes.iter().any(|node| node.position.is_some());
        let automatic =
            |direction, aspect| Self::automatic(network, direction, aspect).filter(|_| !is_placed);
        let Some((wide, narrow)) =
            automatic(Direction::LeftRight, None).zip(automatic(Direction::TopBottom, None))
        else {
            return [false, true].map(|is_narrow| Self::placed(network, is_narrow));
        };
        let folded = (wide.bounds().size.0 > WIDEST)
            .then(|| automatic(Direction::LeftRight, Some(1.5)))
            .flatten();
        [folded.filter(|it| it.bounds().size.0 < wide.bounds().size.0).unwrap_or(wide), narrow]
    }

    pub(super) fn bounds(&self) -> Area {
        let areas =
            self.nodes.iter().chain(self.groups.iter().map(|it| &it.1)).flat_map(Area::corners);
        let labels = self.arrows.iter().flat_map(|(_, (x, y))| [(x - 16.0, *y), (x + 16.0, *y)]);
        Area::around(
            areas.chain(labels).chain(self.arrows.iter().flat_map(|it| it.0.iter().copied())),
            MARGIN,
        )
    }

    fn automatic(network: &Network, direction: Direction, aspect: Option<f64>) -> Option<Self> {
        let (mut graph, scopes, count) =
            (GraphBuilder::new(), scopes(network), network.nodes.len());
        for (place, node) in network.nodes.iter().enumerate() {
            let ((width, height), scope) =
                (size(node), scopes.iter().position(|it| *it == node.scope));
            let is_first = node.role == Role::Source
                && scope.is_none()
                && network.arrows.iter().all(|it| it.to != place);
            graph.add_node(graphlay::Node {
                size: Size::new(width, height),
                parent: scope.map(|it| NodeId((count + it) as u32)),
                rank: if is_first { RankConstraint::First } else { RankConstraint::Free },
                ..Default::default()
            });
        }
        scopes.iter().for_each(|_| _ = graph.add_box(Size::new(100.0, 50.0)));
        let most = network.arrows.first().map_or(1.0, |it| it.count.max(1e-9));
        // A small map has room to show things moving along a belt, with the count above them.
        let has_room = count <= 5 && direction == Direction::LeftRight;
        let is_long = |arrow: &Arrow| has_room && !arrow.carriers.is_empty();
        for arrow in &network.arrows {
            let more = if is_long(arrow) { 70.0 } else { 0.0 };
            let (width, height) = count_size(arrow);
            graph.add_edge(Edge {
                weight: 1.0 + 9.0 * arrow.count / most,
                thickness: 3.0,
                label_size: Some(Size::new(width + more, height)),
                ..Edge::new(NodeId(arrow.from as u32), NodeId(arrow.to as u32))
            });
        }
        let mut options = LayoutOptions::process_map();
        (options.direction, options.wrap.viewport_aspect) = (direction, aspect.unwrap_or(0.0));
        (options.spacing.layer_gap, options.spacing.node_gap, options.spacing.port_gap) =
            (44.0, 22.0, 18.0);
        (options.spacing.compound_padding, options.spacing.compound_header) = (14.0, 20.0);
        let drawing = graphlay::layout(&graph.build(), &options).ok()?;
        let mut nodes = drawing
            .nodes
            .iter()
            .map(|it| Area {
                centre: (it.center.x, it.center.y),
                size: (it.size.width, it.size.height),
            })
            .collect::<Vec<_>>();
        let groups =
            scopes.into_iter().map(str::to_owned).zip(nodes.split_off(count)).collect::<Vec<_>>();
        let route = |route: &graphlay::EdgeRoute| {
            let label = route.label_anchor.or(route.points.get(route.points.len() / 2).copied())?;
            Some((route.points.iter().map(|it| (it.x, it.y)).collect(), (label.x, label.y)))
        };
        let mut arrows = drawing.edges.iter().map(route).collect::<Option<Vec<_>>>()?;
        counts::place(&mut arrows, &Vec::from_iter(network.arrows.iter().map(count_size)), &nodes);
        for ((corners, (_, y)), arrow) in arrows.iter_mut().zip(&network.arrows) {
            let is_straight = corners.iter().all(|it| (it.1 - *y).abs() < 1.0);
            let is_alone =
                network.arrows.iter().all(|it| (it.from, it.to) != (arrow.to, arrow.from));
            *y -= if is_long(arrow) && is_straight && is_alone { 17.0 } else { 0.0 };
        }
        Some(Self { nodes, groups, arrows })
    }

    /// With straight arrows.
    fn placed(network: &Network, is_narrow: bool) -> Self {
        let given = Area::around(
            network.nodes.iter().filter_map(|node| node.position).chain([(0.0, 0.0)]),
            0.0,
        );
        let (mut rest, [(left, _), (right, bottom)]) = (0.0, given.corners());
        let across = (right - left + 1.0).floor().max(4.0);
        let area = |node: &Node| {
            let centre = node.position.unwrap_or_else(|| {
                rest += 1.0;
                (left + (rest - 1.0) % across, bottom + 1.0 + ((rest - 1.0) / across).floor())
            });
            Area { centre, size: size(node) }
        };
        let mut nodes = network.nodes.iter().map(area).collect::<Vec<_>>();
        let step = if is_narrow { (closest_columns(&nodes), PHONE_ROW) } else { STEP };
        nodes.iter_mut().for_each(|it| it.centre = (it.centre.0 * step.0, it.centre.1 * step.1));
        let route = |arrow: &Arrow| {
            let (from, to) = (nodes[arrow.from], nodes[arrow.to]);
            if arrow.from == arrow.to {
                let (x, y) = (from.centre.0, from.corner().1);
                return (
                    vec![(x + 20.0, y), (x + 20.0, y - 20.0), (x - 20.0, y - 20.0), (x - 20.0, y)],
                    (x, y - 20.0),
                );
            }
            let (start, end) = (from.edge_towards(to.centre), to.edge_towards(from.centre));
            let has_twin = network.arrows.iter().any(|it| {
                (it.to, it.from) == (arrow.from, arrow.to)
                    || ((it.from, it.to) == (arrow.from, arrow.to) && it.link != arrow.link)
            });
            let side = if !has_twin {
                0.0
            } else if arrow.link == Link::Route {
                10.0
            } else {
                24.0
            };
            let side = side / (end.0 - start.0).hypot(end.1 - start.1).max(1.0);
            let [start, end] = [start, end]
                .map(|(x, y)| (x + (start.1 - end.1) * side, y + (end.0 - start.0) * side));
            (vec![start, end], (start.0.midpoint(end.0), start.1.midpoint(end.1)))
        };
        let group = |scope: &str| {
            let members = nodes.iter().zip(&network.nodes).filter(|(_, node)| node.scope == scope);
            (scope.to_owned(), Area::around(members.flat_map(|(area, _)| area.corners()), 26.0))
        };
        Self {
            arrows: network.arrows.iter().map(route).collect(),
            groups: scopes(network).into_iter().map(group).collect(),
            nodes,
        }
    }
}
