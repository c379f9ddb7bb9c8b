//! Quantiles in bounded memory.
//!
//! Each doubling of magnitude is cut into a hundred buckets, found from a float's bits with no
//! logarithm. A bucket keeps its weight and its greatest value, so a quantile is a value that was
//! really seen, and never below the true one.

const BUCKETS: usize = 100;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

#[derive(Clone, Copy)]
struct Bucket {
    weight: u64,
    greatest: f64,
}

#[derive(Clone, Default)]
pub(super) struct Sketch {
    /// Each doubling that has data, in order.
    doublings: Vec<(u64, Box<[Bucket; BUCKETS]>)>,
    least: Option<f64>,
}

impl Sketch {
    #[inline]
    pub(super) fn add(&mut self, value: f64, weight: u64) {
        let rank = crate::number::rank(value);
        let (doubling, fraction) = (rank >> FRACTION_BITS, rank & ((1 << FRACTION_BITS) - 1));
        // Most doublings follow one another, so the distance from the last tends to find one.
        let from_last = self.doublings.last().map_or(0, |(last, _)| last.wrapping_sub(doubling));
        let guess = self.doublings.len().wrapping_sub(from_last as usize).wrapping_sub(1);
        let is_there = self.doublings.get(guess).is_some_and(|(found, _)| *found == doubling);
        let index = if is_there { guess } else { self.find_or_add(doubling) };
        let bucket = (fraction * BUCKETS as u64) >> FRACTION_BITS;
        let bucket = &mut self.doublings[index].1[bucket as usize];
        bucket.weight += weight;
        if value > bucket.greatest {
            bucket.greatest = value;
        }
        if self.least.is_none_or(|least| value < least) {
            self.least = Some(value);
        }
    }

    #[inline(never)]
    fn find_or_add(&mut self, doubling: u64) -> usize {
        self.doublings.binary_search_by_key(&doubling, |(it, _)| *it).unwrap_or_else(|index| {
            let empty = Bucket { weight: 0, greatest: f64::NEG_INFINITY };
            self.doublings.insert(index, (doubling, Box::new([empty; BUCKETS])));
            index
        })
    }

    pub(super) fn quantiles(&self) -> Quantiles {
        let filled = |buckets: &[Bucket]| buckets.iter().filter(|it| it.weight > 0).count();
        let count = self.doublings.iter().map(|(_, buckets)| filled(&**buckets)).sum::<usize>();
        let (mut steps, mut so_far) = (Vec::with_capacity(count + 1), 0);
        steps.extend(self.least.map(|least| (1, least)));
        for (_, buckets) in &self.doublings {
            for bucket in buckets.iter().filter(|bucket| bucket.weight > 0) {
                so_far += bucket.weight;
                steps.push((so_far, bucket.greatest));
            }
        }
        Quantiles(steps)
    }
}

/// Values in order, each with the weight of the data that is known to be at or below it.
#[derive(Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Quantiles(Vec<(u64, f64)>);

impl Quantiles {
    /// The first step only marks the least value.
    pub(super) fn shares(&self) -> impl Iterator<Item = (f64, f64)> {
        let total = self.0.last().map_or(1, |(total, _)| *total) as f64;
        let mut before = 0;
        self.0.iter().skip(1).map(move |&(so_far, value)| {
            (value, (so_far - std::mem::replace(&mut before, so_far)) as f64 / total)
        })
    }

    /// By nearest rank.
    pub(super) fn at(&self, share: f64) -> Option<f64> {
        let (total, _) = *self.0.last().filter(|_| (0.0..=1.0).contains(&share))?;
        // In floats, 7% of 100 is a little over 7.
        let rank = (share * total as f64 * (1.0 - 2.0 * f64::EPSILON)).ceil() as u64;
        let rank = if share == 1.0 { total } else { rank.min(total) };
        Some(self.0[self.0.partition_point(|(so_far, _)| *so_far < rank)].1)
    }
}
