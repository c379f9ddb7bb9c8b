//! An ordered map that costs what a plain queue does while keys arrive in order, or in reverse.

use crate::kernel::Ring;
use std::collections::BTreeMap;
use std::ops::Bound;

/// A rank, then a serial number that makes the key unique.
pub(crate) type Key = (u64, u64);

pub(crate) struct Sorted<V> {
    /// In order. Removal from the middle leaves a gap; the two ends are never gaps.
    run: Ring<(Key, Option<V>)>,
    gaps: usize,
    /// What did not fit at either end of `run` when it came.
    strays: BTreeMap<Key, V>,
}

impl<V> Default for Sorted<V> {
    fn default() -> Self {
        Self { run: Ring::default(), gaps: 0, strays: BTreeMap::new() }
    }
}

impl<V> Sorted<V> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.run.len() - self.gaps + self.strays.len()
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.run.is_empty() && self.strays.is_empty()
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, key: Key, value: V) {
        if self.run.back().is_none_or(|(last, _)| *last < key) {
            self.run.push_back((key, Some(value)));
        } else {
            self.insert_out_of_turn(key, value);
        }
    }

    /// `insert`, for a key that is greater than any other.
    #[inline(always)]
    pub(crate) fn push_last(&mut self, key: Key, value: V) {
        self.run.push_back((key, Some(value)));
    }

    #[inline(never)]
    fn insert_out_of_turn(&mut self, key: Key, value: V) {
        if self.run.front().is_some_and(|(first, _)| key < *first) {
            self.run.push_front((key, Some(value)));
        } else {
            self.strays.insert(key, value);
        }
    }

    #[inline(always)]
    pub(crate) fn first(&self) -> Option<(Key, &V)> {
        if !self.strays.is_empty() {
            return self.first_after(None);
        }
        let (key, value) = self.run.front()?;
        Some((*key, value.as_ref()?))
    }

    #[inline(never)]
    fn first_after(&self, key: Option<Key>) -> Option<(Key, &V)> {
        self.after(key).next()
    }

    #[inline(always)]
    pub(crate) fn pop_first(&mut self) -> Option<(Key, V)> {
        if self.gaps == 0 && self.strays.is_empty() {
            return self.run.pop_front().and_then(|(key, value)| Some((key, value?)));
        }
        self.pop_first_slowly()
    }

    #[inline(never)]
    fn pop_first_slowly(&mut self) -> Option<(Key, V)> {
        let key = self.first()?.0;
        Some((key, self.remove(key)?))
    }

    pub(crate) fn get(&self, key: Key) -> Option<&V> {
        let in_run = self.position(key).and_then(|index| self.run.get(index)?.1.as_ref());
        in_run.or_else(|| self.strays.get(&key))
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, key: Key) -> Option<V> {
        if self.gaps == 0 && self.run.front().is_some_and(|(first, _)| *first == key) {
            return self.run.pop_front()?.1;
        }
        self.remove_slowly(key)
    }

    #[inline(never)]
    fn remove_slowly(&mut self, key: Key) -> Option<V> {
        let Some(value) = self.position(key).and_then(|index| self.run.get_mut(index)?.1.take())
        else {
            return self.strays.remove(&key);
        };
        self.gaps += 1;
        let is_gap = |(_, value): &(Key, Option<V>)| value.is_none();
        while self.run.front().is_some_and(is_gap) {
            self.run.pop_front();
            self.gaps -= 1;
        }
        while self.run.back().is_some_and(is_gap) {
            self.run.pop_back();
            self.gaps -= 1;
        }
        if self.gaps > self.run.len() / 2 + 8 {
            self.run.retain(|(_, value)| value.is_some());
            self.gaps = 0;
        }
        Some(value)
    }

    fn position(&self, key: Key) -> Option<usize> {
        let (first, _) = self.run.front()?;
        // Until gaps are swept out, a key's serial number tends to give its place away.
        let guess = key.1.wrapping_sub(first.1) as usize;
        let is_at = |index: &usize| self.run.get(*index).is_some_and(|(found, _)| *found == key);
        if is_at(&guess) {
            return Some(guess);
        }
        Some(self.run.partition_point(|(other, _)| *other < key)).filter(is_at)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Key, &V)> {
        self.after(None)
    }

    /// In order, from the first key greater than `key`.
    pub(crate) fn after(&self, key: Option<Key>) -> impl Iterator<Item = (Key, &V)> {
        let start = key.map_or(0, |key| self.run.partition_point(|(other, _)| *other <= key));
        let run =
            self.run.iter_from(start).filter_map(|(key, value)| Some((*key, value.as_ref()?)));
        let strays =
            self.strays.range((key.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded));
        let (mut run, mut strays) = (run.peekable(), strays.map(|(k, v)| (*k, v)).peekable());
        std::iter::from_fn(move || match (run.peek(), strays.peek()) {
            (Some(in_run), Some(stray)) if stray.0 < in_run.0 => strays.next(),
            (Some(_), _) => run.next(),
            (None, _) => strays.next(),
        })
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
                        let new = (random.random_range(0..=seed % 3), order);
                        let key = removed.pop_if(|_| choice == 4).unwrap_or(new);
                        sorted.insert(key, serial);
                        tree.insert(key, serial);
                    }
                }
                let expected =
                    tree.iter().map(|(k, v)| (*k, v)).filter(|(k, _)| Some(*k) > any_key);
                assert!(sorted.after(any_key).eq(expected), "seed {seed}");
                assert_eq!((sorted.len(), sorted.is_empty()), (tree.len(), tree.is_empty()));
            }
        }
    }
}
