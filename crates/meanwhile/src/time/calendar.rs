//! The future events, earliest first, and in order of insertion among equals.
//!
//! The nearest few are kept sorted. The rest lie unsorted in radix buckets, each filed under the
//! highest digit in which its time differs from `base`. A bucket is split only when its turn comes,
//! so an entry moves about log64(n) times, and always by sequential reads and appends.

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
/// Withdrawn entries are swept out once the calendar has doubled, and holds this many.
const SWEEP_FROM: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CalendarEntry<T> {
    pub(crate) time: u64,
    pub(crate) token: T,
}

pub(crate) struct Calendar<T> {
    /// Sorted, with the next entry last. All come before anything in `far`.
    near: Vec<CalendarEntry<T>>,
    /// New entries earlier than this go into `near`.
    horizon: u64,
    far: Buckets<T>,
    sweep_at: usize,
}

#[derive(Default)]
struct Buckets<T> {
    /// No later than any entry, present or future.
    base: u64,
    /// `LEVELS * DIGITS` of them, or none until they are needed.
    buckets: Vec<Vec<CalendarEntry<T>>>,
    occupied_digits: [u64; LEVELS],
    occupied_levels: u16,
    len: usize,
}

impl<T: Default> Default for Calendar<T> {
    fn default() -> Self {
        Self { near: Vec::new(), horizon: u64::MAX, far: Buckets::default(), sweep_at: SWEEP_FROM }
    }
}

impl<T: Copy> Calendar<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.near.len() + self.far.len
    }

    /// Whether there may be an entry that is due by `time`.
    #[inline(always)]
    pub(crate) fn may_hold(&self, time: u64) -> bool {
        match self.near.last() {
            Some(entry) => entry.time <= time,
            None => {
                std::hint::cold_path();
                self.horizon <= time
            }
        }
    }

    /// Adds an entry, which must be no earlier than the last one found or the last limit that
    /// found none. The clock sees to that.
    #[inline(always)]
    pub(crate) fn insert(&mut self, entry: CalendarEntry<T>, is_live: impl Fn(T) -> bool) {
        let len = self.near.len();
        if entry.time < self.horizon && len < SPILL_AT && len < self.near.capacity() {
            insert_sorted(&mut self.near, entry);
        } else {
            self.insert_anywhere(entry.time, entry.token, is_live);
        }
    }

    #[inline(never)]
    fn insert_anywhere(&mut self, time: u64, token: T, is_live: impl Fn(T) -> bool) {
        if self.len() >= self.sweep_at {
            self.retain(&is_live);
        }
        let entry = CalendarEntry { time, token };
        if entry.time >= self.horizon {
            self.far.insert(entry);
            self.far.len += 1;
        } else {
            self.grow_or_spill(entry);
        }
    }

    #[cold]
    fn grow_or_spill(&mut self, entry: CalendarEntry<T>) {
        if self.near.len() < SPILL_AT {
            return insert_sorted(&mut self.near, entry);
        }
        self.far.len += self.near.len() + 1;
        self.near.drain(..).rev().chain([entry]).for_each(|entry| self.far.insert(entry));
        self.horizon = 0;
    }

    /// Takes the next entry, if it is due by `limit`. Finding it may commit the calendar to a time no
    /// later than `commitment`; if that is not enough, there is none. Any entries that this brings
    /// near are shown to `coming_up`, the soonest last, with how many there are in all.
    #[inline(always)]
    pub(crate) fn pop(
        &mut self,
        limit: u64,
        commitment: impl FnOnce() -> u64,
        coming_up: impl FnOnce(&[CalendarEntry<T>], usize),
    ) -> Option<CalendarEntry<T>> {
        if self.near.is_empty() {
            self.refill(commitment());
            coming_up(&self.near, self.len());
        }
        self.near.pop_if(|entry| entry.time <= limit)
    }

    /// Fills the empty `near`, unless everything is later than `limit`.
    #[inline(never)]
    fn refill(&mut self, limit: u64) {
        if self.far.len == 0 {
            (self.horizon, self.far.base) = (u64::MAX, 0);
            return;
        }
        self.bring_near(limit);
        self.far.len -= self.near.len();
    }

    fn bring_near(&mut self, limit: u64) {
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

    /// Whether any entry is live. Unlike `pop`, this commits the calendar to no time.
    pub(crate) fn has_any(&mut self, is_live: impl Fn(T) -> bool) -> bool {
        while self.near.pop_if(|entry| !is_live(entry.token)).is_some() {}
        while self.near.is_empty() {
            let Some(index) = self.far.first_occupied() else { return false };
            match self.far.buckets[index].last() {
                Some(entry) if is_live(entry.token) => break,
                _ => self.far.pop(index),
            }
        }
        true
    }

    /// The time of the first live entry. This too commits the calendar to none.
    pub(crate) fn earliest(&mut self, is_live: impl Fn(T) -> bool) -> Option<u64> {
        self.has_any(&is_live).then_some(())?;
        let first = self.near.last().map(std::slice::from_ref);
        let group = first.or_else(|| Some(&self.far.buckets[self.far.first_occupied()?]))?;
        group.iter().filter(|entry| is_live(entry.token)).map(|entry| entry.time).min()
    }

    pub(crate) fn sorted(&self) -> Vec<CalendarEntry<T>> {
        let entries = self.near.iter().rev().chain(self.far.buckets.iter().flatten());
        crate::sort::sorted(entries.copied(), |entry| entry.time)
    }

    #[cold]
    fn retain(&mut self, is_live: &impl Fn(T) -> bool) {
        let keep = |entry: &CalendarEntry<T>| is_live(entry.token);
        self.near.retain(keep);
        self.far.len = 0;
        for level in 0..LEVELS {
            let mut digits = self.far.occupied_digits[level];
            while digits != 0 {
                let index = level * DIGITS + digits.trailing_zeros() as usize;
                digits &= digits - 1;
                let bucket = &mut self.far.buckets[index];
                bucket.retain(keep);
                bucket.shrink_to(KEEP_CAPACITY.max(bucket.len() * 2));
                self.far.len += bucket.len();
                if bucket.is_empty() {
                    self.far.mark_empty(index);
                }
            }
        }
        self.sweep_at = SWEEP_FROM.max(self.len() * 2);
    }
}

/// Puts `entry` behind everything that is due no later, which is nearer the end of `run`.
#[inline(always)]
fn insert_sorted<T: Copy>(run: &mut Vec<CalendarEntry<T>>, entry: CalendarEntry<T>) {
    run.push(entry);
    let mut unsorted = run.as_mut_slice();
    while let [.., sooner, last] = unsorted
        && sooner.time <= entry.time
    {
        (*last, *sooner) = (*sooner, entry);
        let len = unsorted.len();
        unsorted = &mut unsorted[..len - 1];
    }
}

impl<T: Copy> Buckets<T> {
    fn insert(&mut self, entry: CalendarEntry<T>) {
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

    fn first_occupied(&self) -> Option<usize> {
        let level = self.occupied_levels.trailing_zeros() as usize;
        Some(level * DIGITS + self.occupied_digits.get(level)?.trailing_zeros() as usize)
    }

    /// The first and last times that belong in a bucket.
    fn range(&self, index: usize) -> (u64, u64) {
        let shift = (index / DIGITS) as u32 * DIGIT_BITS;
        let prefix = self.base >> shift & !(DIGITS as u64 - 1);
        let start = (prefix | (index % DIGITS) as u64) << shift;
        (start, start | ((1 << shift) - 1))
    }

    fn mark_empty(&mut self, index: usize) {
        let level = index / DIGITS;
        self.occupied_digits[level] &= !(1 << (index % DIGITS));
        self.occupied_levels &= !(u16::from(self.occupied_digits[level] == 0) << level);
    }

    fn pop(&mut self, index: usize) {
        self.buckets[index].pop();
        self.len -= 1;
        if self.buckets[index].is_empty() {
            self.mark_empty(index);
        }
    }

    fn take(&mut self, index: usize) -> Vec<CalendarEntry<T>> {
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
        let mut list = VecDeque::<CalendarEntry<u32>>::new();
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
                    let entry = CalendarEntry { time, token: serial };
                    calendar.insert(entry, |token| !withdrawn.contains(&token));
                    list.insert(list.partition_point(|other| other.time <= time), entry);
                }
                40 if random.random_range(0..size / 20 + 1) == 0 => {
                    calendar.retain(&|token| !withdrawn.contains(&token));
                    assert_eq!(calendar.len(), list.len());
                    assert_eq!(list, calendar.sorted());
                }
                choice => {
                    let live = |token| !withdrawn.contains(&token);
                    if choice == 42 {
                        assert_eq!(calendar.has_any(live), !list.is_empty());
                    }
                    if choice == 41 {
                        assert_eq!(calendar.earliest(live), list.front().map(|entry| entry.time));
                    }
                    let limit = match choice % 3 {
                        0 => now,
                        1 => now.saturating_add(delay(&mut random) >> 4).min(u64::MAX - 1),
                        _ => u64::MAX,
                    };
                    let found = std::iter::from_fn(|| calendar.pop(limit, || limit, |_, _| ()))
                        .find(|entry| live(entry.token));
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
