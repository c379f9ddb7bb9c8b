//! An ordered map that costs what a plain queue does while keys arrive in order and leave in order.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Bound::{Excluded, Unbounded};

/// A place in an order: a rank, then a serial number that makes it unique.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Key {
    pub(crate) rank: u64,
    pub(crate) serial: u64,
}

impl Key {
    /// Behind every other.
    pub(super) const LAST: Self = Self { rank: u64::MAX, serial: u64::MAX };

    fn packed(self) -> u128 {
        u128::from(self.rank) << 64 | u128::from(self.serial)
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        self.packed().cmp(&other.packed())
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    fn lt(&self, other: &Self) -> bool {
        self.packed() < other.packed()
    }
}

/// A longer run is cut in pieces before anything in its middle is moved.
const LONGEST_RUN: usize = if cfg!(test) { 8 } else { 64 };

type Run<V> = VecDeque<(Key, V)>;

/// Sorted runs, end to end. None is empty, unless the whole is.
pub(crate) struct Sorted<V> {
    first: Run<V>,
    /// Each under a key that is no greater than its first, and greater than those before.
    rest: BTreeMap<Key, Run<V>>,
    /// How many are in `rest`.
    rest_len: usize,
    /// A greater key can go straight to the back of `first`.
    greatest: Key,
}

impl<V> Default for Sorted<V> {
    fn default() -> Self {
        Self { first: Run::default(), rest: BTreeMap::new(), rest_len: 0, greatest: Key::default() }
    }
}

/// Where `key` is or belongs.
fn place<V>(run: &Run<V>, key: Key) -> usize {
    run.partition_point(|(other, _)| *other < key)
}

impl<V> Sorted<V> {
    pub(crate) fn len(&self) -> usize {
        self.first.len() + self.rest_len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.first.is_empty()
    }

    pub(crate) fn first(&self) -> Option<(Key, &V)> {
        self.first.front().map(|(key, value)| (*key, value))
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, key: Key, value: V) {
        if self.greatest < key || self.is_empty() {
            self.greatest = key;
            self.first.push_back((key, value));
        } else {
            self.insert_anywhere(key, value);
        }
    }

    #[cold]
    fn insert_anywhere(&mut self, key: Key, value: V) {
        let is_in_rest = self.short_run_for(key).0.is_some();
        self.rest_len += usize::from(is_in_rest);
        let (_, run) = self.run_for(key);
        run.insert(place(run, key), (key, value));
        let last = self.first.back().filter(|_| self.rest_len == 0);
        self.greatest = last.map_or(Key::LAST, |(last, _)| *last);
    }

    #[inline(always)]
    pub(crate) fn pop_first(&mut self) -> Option<(Key, V)> {
        if self.rest_len != 0 {
            self.keep_first_filled();
        }
        self.first.pop_front()
    }

    #[cold]
    fn keep_first_filled(&mut self) {
        if self.first.len() == 1
            && let Some((_, mut next)) = self.rest.pop_first()
        {
            self.rest_len -= next.len();
            self.first.append(&mut next);
        }
    }

    pub(crate) fn remove(&mut self, key: Key) -> Option<V> {
        if self.first()?.0 == key {
            return Some(self.pop_first()?.1);
        }
        self.remove_anywhere(key)
    }

    #[inline(never)]
    fn remove_anywhere(&mut self, key: Key) -> Option<V> {
        let (start, run) = self.short_run_for(key);
        let place =
            Some(place(run, key)).filter(|it| run.get(*it).is_some_and(|it| it.0 == key))?;
        let (_, value) = run.remove(place)?;
        if let Some(start) = start {
            if run.is_empty() {
                _ = self.rest.remove(&start)
            } else if run.len() * 4 < run.capacity() {
                run.shrink_to(run.len() * 2);
            }
            self.rest_len -= 1;
        }
        Some(value)
    }

    /// How many have a lesser key.
    pub(crate) fn count_before(&self, key: Key) -> usize {
        let runs = [&self.first].into_iter().chain(self.rest.range(..=key).map(|(_, run)| run));
        runs.map(|run| place(run, key)).sum()
    }

    pub(crate) fn get(&self, key: Key) -> Option<&V> {
        self.from(key).next().filter(|(found, _)| *found == key).map(|(_, value)| value)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Key, &V)> {
        self.first.iter().chain(self.rest.values().flatten()).map(|(key, value)| (*key, value))
    }

    /// In order, from the first key that is `key` or greater.
    pub(crate) fn from(&self, key: Key) -> impl Iterator<Item = (Key, &V)> {
        let run = self.rest.range(..=key).next_back().map_or(&self.first, |(_, run)| run);
        let later = self.rest.range((Excluded(key), Unbounded)).flat_map(|(_, run)| run);
        run.range(place(run, key)..).chain(later).map(|(key, value)| (*key, value))
    }

    /// The run where `key` is or belongs, with its key in `rest` unless it is the first.
    fn run_for(&mut self, key: Key) -> (Option<Key>, &mut Run<V>) {
        let later = if self.rest_len == 0 { None } else { self.rest.range_mut(..=key).next_back() };
        later.map_or((None, &mut self.first), |(start, run)| (Some(*start), run))
    }

    fn short_run_for(&mut self, key: Key) -> (Option<Key>, &mut Run<V>) {
        if self.run_for(key).1.len() > LONGEST_RUN {
            self.cut(key);
        }
        self.run_for(key)
    }

    #[cold]
    fn cut(&mut self, key: Key) {
        let (start, run) = self.run_for(key);
        let mut long = std::mem::take(run);
        let mut pieces = std::iter::from_fn(|| {
            let first = long.front()?.0;
            Some((first, long.drain(..long.len().min(LONGEST_RUN / 2)).collect::<Run<V>>()))
        });
        *run = pieces.next().unwrap_or_default().1;
        for (first, piece) in pieces {
            self.rest_len += if start.is_none() { piece.len() } else { 0 };
            self.rest.insert(first, piece);
        }
        self.greatest = Key::LAST;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn agrees_with_a_btree() {
        for seed in 0..200 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let (mut sorted, mut tree) = (Sorted::default(), BTreeMap::new());
            let mut removed = Vec::new();
            for serial in 0..600 {
                let any_key = tree.keys().nth(random.random_range(0..=tree.len())).copied();
                match (random.random_range(0..10), any_key) {
                    (0, _) => assert_eq!(sorted.pop_first(), tree.pop_first()),
                    (1..4, Some(key)) => {
                        assert_eq!(sorted.get(key), tree.get(&key));
                        assert_eq!(sorted.remove(key), tree.remove(&key));
                        assert_eq!(sorted.remove(key), None);
                        removed.push(key);
                    }
                    (choice, _) => {
                        let order = if seed % 4 == 3 { 600 - serial } else { serial };
                        let new = Key { rank: random.random_range(0..=seed % 3), serial: order };
                        let key = removed.pop_if(|_| choice == 4).unwrap_or(new);
                        sorted.insert(key, serial);
                        tree.insert(key, serial);
                    }
                }
                let expected =
                    tree.iter().map(|(k, v)| (*k, v)).filter(|(k, _)| Some(*k) >= any_key);
                assert!(sorted.from(any_key.unwrap_or_default()).eq(expected), "seed {seed}");
                assert!(sorted.iter().eq(tree.iter().map(|(k, v)| (*k, v))), "seed {seed}");
                assert_eq!((sorted.len(), sorted.is_empty()), (tree.len(), tree.is_empty()));
            }
        }
    }
}
