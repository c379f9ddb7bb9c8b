//! Points and rectangles on the map.

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) centre: Point,
    pub(super) size: Point,
}

impl Area {
    pub(super) fn corner(self) -> Point {
        (self.centre.0 - self.size.0 / 2.0, self.centre.1 - self.size.1 / 2.0)
    }

    pub(super) fn around(points: impl Iterator<Item = Point>, margin: f64) -> Self {
        let widen = |(low, high): (Point, Point), (x, y): Point| {
            ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
        };
        let (low, high) = points.fold(((f64::MAX, f64::MAX), (f64::MIN, f64::MIN)), widen);
        Self {
            centre: (low.0.midpoint(high.0), low.1.midpoint(high.1)),
            size: (high.0 - low.0 + 2.0 * margin, high.1 - low.1 + 2.0 * margin),
        }
    }

    pub(super) fn corners(&self) -> [Point; 2] {
        let (left, top) = self.corner();
        [(left, top), (left + self.size.0, top + self.size.1)]
    }

    /// Where a line from its centre to `other` leaves it.
    pub(super) fn edge_towards(self, other: Point) -> Point {
        let (across, down) = (other.0 - self.centre.0, other.1 - self.centre.1);
        let share = (self.size.0 / 2.0 / across.abs()).min(self.size.1 / 2.0 / down.abs()).min(1.0);
        (self.centre.0 + across * share, self.centre.1 + down * share)
    }
}
