//! Places, and the shortest ways between them.

use super::unknown;
use crate::Number;
use crate::misuse::invalid;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// Named places, and the paths or the distances between them. It is plain data, which any number of fleets and
/// simulations can share.
///
/// ```
/// use meanwhile::transport::Paths;
///
/// let site = Paths::new([("gate", "yard", 50), ("yard", "shed", 30)]).and_one_way([("shed", "gate", 20)]);
/// assert_eq!([site.distance("gate", "shed"), site.distance("shed", "gate")], [80.0, 20.0]);
/// ```
///
/// # Panics
/// If a length is negative or NaN. In an agent, the run ends with an error.
#[derive(Clone, Default)]
pub struct Paths(Arc<Network>);

#[derive(Clone, Default)]
struct Network {
    names: Vec<String>,
    numbers: FxHashMap<String, usize>,
    /// The paths from each place: where each leads, and its length.
    exits: Vec<Vec<(usize, f64)>>,
    /// Whether a vehicle takes one path only.
    is_table: bool,
    /// From each place, once it has been asked for.
    ways: Vec<OnceLock<Vec<Way>>>,
}

/// The shortest way to one place.
#[derive(Clone, Copy)]
struct Way {
    length: f64,
    /// The place before it.
    by: usize,
}

/// A place, or a point on the path between two.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Spot {
    from: usize,
    to: usize,
    done: f64,
    left: f64,
}

impl Spot {
    pub(super) fn at(place: usize) -> Self {
        Self { from: place, to: place, done: 0.0, left: 0.0 }
    }

    fn is_behind(self, other: Self) -> bool {
        (self.from, self.to) == (other.from, other.to) && self.done <= other.done
    }

    fn moved(self, distance: f64) -> Self {
        let (done, left) = (self.done + distance, (self.left - distance).max(0.0));
        if done == 0.0 { Self::at(self.from) } else { Self { done, left, ..self } }
    }
}

impl Paths {
    /// Two-way paths, each as its two places and its length. Vehicles take the shortest way along them.
    #[track_caller]
    pub fn new(
        paths: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, impl Number)>,
    ) -> Self {
        let mut network = Network::default();
        for (from, to, length) in paths {
            network.add(from.as_ref(), to.as_ref(), length.to_f64());
            network.add(to.as_ref(), from.as_ref(), length.to_f64());
        }
        Self(Arc::new(network))
    }

    /// Paths that lead only from their first place to their second.
    #[track_caller]
    pub fn one_way(
        paths: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, impl Number)>,
    ) -> Self {
        Self::default().and_one_way(paths)
    }

    /// These, and some one-way paths as well.
    #[must_use]
    #[track_caller]
    pub fn and_one_way(
        self,
        paths: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>, impl Number)>,
    ) -> Self {
        let mut network = Arc::unwrap_or_clone(self.0);
        network.ways.fill(OnceLock::new());
        for (from, to, length) in paths {
            network.add(from.as_ref(), to.as_ref(), length.to_f64());
        }
        Self(Arc::new(network))
    }

    /// A table of distances, with a row for each place to go from and a column for each place to go to.
    /// Vehicles go directly, even where a detour would be shorter. An infinite distance means no route.
    ///
    /// # Panics
    /// Also if a place is named twice, or if the table lacks a row or a column for each.
    #[track_caller]
    pub fn table(
        places: impl IntoIterator<Item = impl AsRef<str>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Number>>,
    ) -> Self {
        let mut network = Network { is_table: true, ..Network::default() };
        for (index, place) in places.into_iter().enumerate() {
            if network.number(place.as_ref()) != index {
                invalid(format!(
                    "the table of distances has \"{}\" twice. Name each place once",
                    place.as_ref()
                ));
            }
        }
        let rows =
            rows.into_iter().map(|row| Vec::from_iter(row.into_iter().map(|it| it.to_f64())));
        let (rows, names) = (Vec::from_iter(rows), network.names.clone());
        if rows.len() != names.len() || rows.iter().any(|row| row.len() != names.len()) {
            invalid(format!(
                "a table of distances between {0} places needs {0} rows of {0} numbers",
                names.len()
            ));
        }
        for (from, row) in names.iter().zip(rows) {
            for (to, length) in names.iter().zip(row) {
                network.add(from, to, length);
            }
        }
        Self(Arc::new(network))
    }

    /// In the order in which they were first named.
    pub fn places(&self) -> impl Iterator<Item = &str> {
        self.0.names.iter().map(String::as_str)
    }

    /// How far a vehicle goes from one place to another. It is infinite if there is no route.
    ///
    /// # Panics
    /// If either place is unknown. In an agent, the run ends with an error.
    #[track_caller]
    pub fn distance(&self, from: impl AsRef<str>, to: impl AsRef<str>) -> f64 {
        self.between(self.spot(from.as_ref()), self.spot(to.as_ref()))
    }

    #[track_caller]
    pub(super) fn spot(&self, place: &str) -> Spot {
        let Some(number) = self.0.numbers.get(place) else {
            unknown("the paths have no place", place, &self.0.names)
        };
        Spot::at(*number)
    }

    /// Its name, if it is a place.
    pub(super) fn place(&self, spot: Spot) -> Option<&str> {
        (spot.from == spot.to).then(|| &*self.0.names[spot.to])
    }

    pub(super) fn describe(&self, spot: Spot) -> String {
        let [from, to] = [spot.from, spot.to].map(|place| &self.0.names[place]);
        if from == to {
            format!("\"{to}\"")
        } else {
            format!("the path from \"{from}\" to \"{to}\"")
        }
    }

    pub(super) fn between(&self, from: Spot, to: Spot) -> f64 {
        self.shortest(from, to).0
    }

    /// The length of the shortest way, and its ends as they face along it.
    fn shortest(&self, from: Spot, to: Spot) -> (f64, Spot, Spot) {
        let length = |from: Spot, to: Spot| match from.is_behind(to) {
            true => to.done - from.done,
            false => from.left + self.ways(from.to)[to.from].length + to.done,
        };
        let ways = self.facings(from).flat_map(|a| self.facings(to).map(move |b| (a, b)));
        let ways = ways.map(|(from, to)| (length(from, to), from, to));
        ways.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a spot faces one way or two")
    }

    /// The spot, and the same turned round if there is a way back. Two one-way paths of different lengths are
    /// not one path. In a table they are, and a vehicle is the same share of the way along.
    fn facings(&self, spot @ Spot { from, to, done, left }: Spot) -> impl Iterator<Item = Spot> {
        let exits = if from == to { &[][..] } else { &self.0.exits[to] };
        let back = exits.iter().filter(|it| it.0 == from);
        let scale = back.map(|(_, length)| length / (done + left)).find(|scale| {
            if self.0.is_table { scale.is_finite() } else { (scale - 1.0).abs() <= 1e-9 }
        });
        let turned = |scale| Spot { from: to, to: from, done: left * scale, left: done * scale };
        [spot].into_iter().chain(scale.map(turned))
    }

    /// Where a vehicle is after going `distance`, which is less than the whole way.
    pub(super) fn along(&self, from: Spot, to: Spot, distance: f64) -> Spot {
        let (_, from, to) = self.shortest(from, to);
        if from.is_behind(to) || distance < from.left {
            return from.moved(distance);
        }
        let (ways, distance) = (self.ways(from.to), distance - from.left);
        let mut path = Spot { done: 0.0, left: to.done + to.left, ..to };
        while ways[path.from].length > distance {
            let Way { length, by } = ways[path.from];
            path = Spot { from: by, to: path.from, done: 0.0, left: length - ways[by].length };
        }
        path.moved(distance - ways[path.from].length)
    }

    /// By Dijkstra's method.
    fn ways(&self, start: usize) -> &[Way] {
        let Network { exits, is_table, ways, .. } = &*self.0;
        ways[start].get_or_init(|| {
            let mut ways = vec![Way { length: f64::INFINITY, by: start }; exits.len()];
            ways[start].length = 0.0;
            // Floats that are not negative sort as their bits do.
            let mut reached = BinaryHeap::from([Reverse((0, start))]);
            while let Some(Reverse((bits, by))) = reached.pop() {
                let so_far = f64::from_bits(bits);
                let goes_on = so_far == ways[by].length && (by == start || !is_table);
                for (to, length) in exits[by].iter().filter(|_| goes_on) {
                    if so_far + length < ways[*to].length {
                        ways[*to] = Way { length: so_far + length, by };
                        reached.push(Reverse(((so_far + length).to_bits(), *to)));
                    }
                }
            }
            ways
        })
    }
}

impl Network {
    fn number(&mut self, place: &str) -> usize {
        *self.numbers.entry(place.to_owned()).or_insert_with(|| {
            self.names.push(place.to_owned());
            self.exits.push(Vec::new());
            self.ways.push(OnceLock::new());
            self.names.len() - 1
        })
    }

    #[track_caller]
    fn add(&mut self, from: &str, to: &str, length: f64) {
        if length.is_nan() || length < 0.0 {
            invalid(format!(
                "the distance from \"{from}\" to \"{to}\" must be zero or more, not {length}"
            ));
        }
        let (from, to) = (self.number(from), self.number(to));
        self.exits[from].push((to, length));
    }
}

impl fmt::Debug for Paths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Paths").field(&self.0.names).finish()
    }
}
