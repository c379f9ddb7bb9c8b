//! The future events, earliest first, and in order of insertion among equals.
//!
//! The nearest few are kept sorted. The rest lie unsorted in radix buckets, each filed under the
//! highest digit in which its time differs from `base`. A bucket is split only when its turn comes,
//! so an entry moves about log64(n) times, and always by sequential reads and appends.

use super::Token;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;

/// A bucket up to this size is sorted rather than split.
const SORT_UP_TO: usize = 16;
/// A refill takes small buckets until it has this many entries.
const REFILL_TO: usize = 8;
/// Inserting into a longer sorted run would cost more than the buckets do.
const SPILL_AT: usize = 48;
/// An emptied bucket gives back any larger buffer, or each would stay at its own peak.
const KEEP_CAPACITY: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) time: u64,
    pub(super) token: Token,
}

pub(super) struct Calendar {
    /// Sorted, with the next entry last. All come before anything in `far`.
    near: Vec<Entry>,
    /// New entries earlier than this go into `near`.
    horizon: u64,
    far: Buckets,
}

#[derive(Default)]
struct Buckets {
    /// No later than any entry, present or future.
    base: u64,
    /// `LEVELS * DIGITS` of them, or none until they are needed.
    buckets: Vec<Vec<Entry>>,
    occupied_digits: [u64; LEVELS],
    occupied_levels: u16,
    len: usize,
}

impl Default for Calendar {
    fn default() -> Self {
        Self { near: Vec::new(), horizon: u64::MAX, far: Buckets::default() }
    }
}

impl Calendar {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.near.len() + self.far.len
    }

    /// The next entry, if that takes no work to find.
    #[inline(always)]
    pub(super) fn nearest(&self) -> Option<Entry> {
        self.near.last().copied()
    }

    /// Whether there may be an entry that is due by `time`.
    #[inline(always)]
    pub(super) fn may_hold(&self, time: u64) -> bool {
        self.nearest().map_or(self.horizon, |entry| entry.time) <= time
    }

    /// Adds an entry, which must be no earlier than the last one found or the last limit that
    /// found none. The clock sees to that.
    #[inline(always)]
    pub(super) fn insert(&mut self, entry: Entry) {
        if entry.time < self.horizon && self.near.len() < self.near.capacity().min(SPILL_AT) {
            insert_sorted(&mut self.near, entry);
        } else {
            self.insert_anywhere(entry);
        }
    }

    #[inline(never)]
    fn insert_anywhere(&mut self, entry: Entry) {
        if entry.time >= self.horizon {
            self.far.insert(entry);
            self.far.len += 1;
        } else {
            self.grow_or_spill(entry);
        }
    }

    #[cold]
    fn grow_or_spill(&mut self, entry: Entry) {
        if self.near.len() < SPILL_AT {
            return insert_sorted(&mut self.near, entry);
        }
        self.far.len += self.near.len() + 1;
        self.near.drain(..).rev().chain([entry]).for_each(|entry| self.far.insert(entry));
        self.horizon = 0;
    }

    /// The next entry, if it is due by `limit`. Any entries that this brings near are shown to
    /// `coming_up`, the soonest last.
    #[inline(always)]
    pub(super) fn first(&mut self, limit: u64, coming_up: impl FnOnce(&[Entry])) -> Option<Entry> {
        if self.near.is_empty() {
            if self.far.len == 0 {
                self.horizon = u64::MAX;
                self.far.base = 0;
                return None;
            }
            self.refill(limit);
            self.far.len -= self.near.len();
            coming_up(&self.near);
        }
        self.near.last().copied().filter(|entry| entry.time <= limit)
    }

    /// Removes what `first` returned.
    #[inline(always)]
    pub(super) fn remove_first(&mut self) {
        self.near.pop();
    }

    /// Fills the empty `near`, unless everything is later than `limit`.
    #[inline(never)]
    fn refill(&mut self, limit: u64) {
        while self.near.len() < REFILL_TO {
            let Some(index) = self.far.first_occupied() else {
                self.horizon = u64::MAX;
                return;
            };
            let (start, end) = self.far.range(index);
            let bucket = &mut self.far.buckets[index];
            if bucket.len() <= SORT_UP_TO {
                bucket.drain(..).for_each(|entry| insert_sorted(&mut self.near, entry));
                self.far.mark_empty(index);
                self.horizon = end.saturating_add(1);
            } else if start > limit || !self.near.is_empty() {
                return;
            } else if start == end {
                // A crowd at one instant. Latecomers queue in the bucket, not at the deep end.
                self.near = self.far.take(index);
                self.near.reverse();
                self.horizon = start;
            } else {
                self.far.split(index, limit);
            }
        }
    }

    /// Every entry. Those of one time come in order, and earlier groups before later ones.
    fn groups(&self) -> impl Iterator<Item = &[Entry]> {
        let near = self.near.chunks(1).rev();
        near.chain(self.far.buckets.iter().map(Vec::as_slice))
    }

    /// The earliest time of an entry that `counts`.
    pub(super) fn earliest(&self, counts: impl Fn(&Entry) -> bool) -> Option<u64> {
        self.groups().find_map(|group| group.iter().filter(|e| counts(e)).map(|e| e.time).min())
    }

    pub(super) fn sorted(&self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = self.groups().flatten().copied().collect();
        entries.sort_by_key(|entry| entry.time);
        entries
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&Entry) -> bool) {
        self.near.retain(&keep);
        self.far.len = 0;
        for level in 0..LEVELS {
            let mut digits = self.far.occupied_digits[level];
            while digits != 0 {
                let index = level * DIGITS + digits.trailing_zeros() as usize;
                digits &= digits - 1;
                let bucket = &mut self.far.buckets[index];
                bucket.retain(&keep);
                bucket.shrink_to(KEEP_CAPACITY.max(bucket.len() * 2));
                self.far.len += bucket.len();
                if bucket.is_empty() {
                    self.far.mark_empty(index);
                }
            }
        }
    }
}

/// Puts `entry` behind everything that is due no later, which is nearer the end of `run`.
#[inline(always)]
fn insert_sorted(run: &mut Vec<Entry>, entry: Entry) {
    let Some(&last) = run.last().filter(|last| last.time <= entry.time) else {
        return run.push(entry);
    };
    run.push(last);
    let run = run.as_mut_slice();
    let mut place = run.len() - 2;
    while place > 0 && run[place - 1].time <= entry.time {
        run[place] = run[place - 1];
        place -= 1;
    }
    run[place] = entry;
}

impl Buckets {
    #[inline(always)]
    fn insert(&mut self, entry: Entry) {
        debug_assert!(entry.time >= self.base);
        let level = ((entry.time ^ self.base) | 1).ilog2() / DIGIT_BITS;
        let digit = (entry.time >> (level * DIGIT_BITS)) as usize % DIGITS;
        let index = level as usize * DIGITS + digit;
        if index >= self.buckets.len() {
            self.allocate();
        }
        self.buckets[index].push(entry);
        self.occupied_digits[level as usize] |= 1 << digit;
        self.occupied_levels |= 1 << level;
    }

    #[cold]
    fn allocate(&mut self) {
        self.buckets.resize_with(LEVELS * DIGITS, Vec::new);
    }

    #[inline]
    fn first_occupied(&self) -> Option<usize> {
        let level = self.occupied_levels.trailing_zeros() as usize;
        Some(level * DIGITS + self.occupied_digits.get(level)?.trailing_zeros() as usize)
    }

    /// The first and last times that belong in a bucket.
    #[inline]
    fn range(&self, index: usize) -> (u64, u64) {
        let shift = (index / DIGITS) as u32 * DIGIT_BITS;
        let prefix = self.base >> shift & !(DIGITS as u64 - 1);
        let start = (prefix | (index % DIGITS) as u64) << shift;
        (start, start | ((1 << shift) - 1))
    }

    #[inline]
    fn mark_empty(&mut self, index: usize) {
        let level = index / DIGITS;
        self.occupied_digits[level] &= !(1 << (index % DIGITS));
        self.occupied_levels &= !(u16::from(self.occupied_digits[level] == 0) << level);
    }

    fn take(&mut self, index: usize) -> Vec<Entry> {
        self.mark_empty(index);
        std::mem::take(&mut self.buckets[index])
    }

    /// Spreads the first bucket over lower levels, by moving `base` into it, but not past `limit`.
    fn split(&mut self, index: usize, limit: u64) {
        let mut bucket = self.take(index);
        self.base = bucket.iter().map(|entry| entry.time).fold(limit, u64::min);
        bucket.drain(..).for_each(|entry| self.insert(entry));
        if bucket.capacity() <= KEEP_CAPACITY {
            self.buckets[index] = bucket;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use std::collections::{HashSet, VecDeque};

    /// Drives the calendar as the executor does, beside a plain sorted list.
    fn check(seed: u64, size: usize) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut calendar = Calendar::default();
        let mut list = VecDeque::<Entry>::new();
        let mut withdrawn = HashSet::new();
        let mut now = 0_u64;
        let widest = random.random_range(0..=60);
        let mixed_scales = random.random_bool(0.5);
        let delay = |random: &mut Xoshiro256PlusPlus| {
            let bits = if mixed_scales { random.random_range(0..=widest) } else { widest };
            random.random_range(0..1_u64 << bits)
        };
        for serial in 0..size as u32 * 8 + 200 {
            let growing = list.len() < size && (serial / (size as u32 * 2 + 1)).is_multiple_of(2);
            match random.random_range(0..if growing { 12 } else { 100 }) {
                0 if !list.is_empty() => {
                    let entry = list.remove(random.random_range(0..list.len())).unwrap();
                    withdrawn.insert(entry.token);
                }
                1..40 => {
                    let time = now.saturating_add(delay(&mut random)).min(u64::MAX - 1);
                    let entry = Entry { time, token: Token::new(serial, 0) };
                    calendar.insert(entry);
                    list.insert(list.partition_point(|other| other.time <= time), entry);
                }
                40 if random.random_range(0..size / 20 + 1) == 0 => {
                    calendar.retain(|entry| !withdrawn.contains(&entry.token));
                    assert_eq!(calendar.len(), list.len());
                    assert_eq!(list, calendar.sorted());
                }
                choice => {
                    let live = |entry: &Entry| !withdrawn.contains(&entry.token);
                    if choice == 41 {
                        assert_eq!(calendar.earliest(live), list.front().map(|entry| entry.time));
                    }
                    let limit = match choice % 3 {
                        0 => now,
                        1 => now.saturating_add(delay(&mut random) >> 4).min(u64::MAX - 1),
                        _ => u64::MAX,
                    };
                    let found = std::iter::from_fn(|| {
                        calendar.first(limit, |_| ()).inspect(|_| calendar.remove_first())
                    })
                    .find(live);
                    let expected = list.pop_front_if(|entry| entry.time <= limit);
                    assert_eq!(found, expected, "seed {seed}, size {size}");
                    now = found.map_or(if limit == u64::MAX { now } else { limit }, |e| e.time);
                }
            }
        }
    }

    #[test]
    fn agrees_with_a_sorted_list_at_every_size() {
        for size in 0..200 {
            (0..5).for_each(|seed| check(size as u64 * 5 + seed, size));
        }
        for (size, seeds) in [(1_000, 60), (5_000, 10), (30_000, 3)] {
            (0..seeds).for_each(|seed| check(seed, size));
        }
    }
}
