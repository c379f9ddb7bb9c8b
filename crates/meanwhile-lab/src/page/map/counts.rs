//! Keeps each count on its own arrow, where several arrows run together.

use super::geometry::{Area, Point};

/// How far apart the places are that a count is tried at.
const STEP: f64 = 5.0;
/// More room than this makes a count no clearer.
const ENOUGH: f64 = 6.0;

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

fn along(corners: &[Point]) -> impl Iterator<Item = Point> {
    corners.windows(2).flat_map(|pair| {
        let (from, to) = (pair[0], pair[1]);
        let steps = (distance(from, to) / STEP).ceil().clamp(1.0, 60.0);
        let at =
            move |share: f64| (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share);
        (0..steps as u32).map(move |step| at((f64::from(step) + 0.5) / steps))
    })
}

/// Below zero if they overlap.
fn gap(a: Area, b: Area) -> f64 {
    let across = (a.centre.0 - b.centre.0).abs() - a.size.0.midpoint(b.size.0);
    across.max((a.centre.1 - b.centre.1).abs() - a.size.1.midpoint(b.size.1))
}

/// Moves each count to the point of its arrow that is clearest of the boxes, the other arrows and the counts
/// before it. Among equals, that is the nearest to where it was. Arrows must turn at right angles.
pub(super) fn place(arrows: &mut [(Vec<Point>, Point)], sizes: &[Point], nodes: &[Area]) {
    let segment = |pair: &[Point]| Area::around(pair.iter().copied(), 1.0);
    let lines = arrows.iter().map(|(corners, _)| Vec::from_iter(corners.windows(2).map(segment)));
    let (lines, mut taken) = (Vec::from_iter(lines), nodes.to_vec());
    for (own, ((corners, anchor), &size)) in arrows.iter_mut().zip(sizes).enumerate() {
        let whole = Area::around(corners.iter().copied(), size.0 + ENOUGH);
        let others =
            lines.iter().enumerate().filter(|(other, _)| *other != own).flat_map(|it| it.1);
        let near = Vec::from_iter(others.chain(&taken).filter(|it| gap(whole, **it) < 0.0));
        let merit = |centre: Point| {
            let room =
                near.iter().map(|it| gap(Area { centre, size }, **it)).fold(ENOUGH, f64::min);
            (room - distance(centre, *anchor) / 1e3, centre)
        };
        let best = along(corners).map(merit).max_by(|a, b| a.0.total_cmp(&b.0));
        *anchor = best.map_or(*anchor, |it| it.1);
        taken.push(Area { centre: *anchor, size });
    }
}
