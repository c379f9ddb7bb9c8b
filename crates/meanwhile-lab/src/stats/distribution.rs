//! The data of many runs as one distribution, in bounded memory.

use crate::base::sort_by;
use rustc_hash::FxHashMap;

/// As a run's own quantiles do, it cuts each doubling into this many buckets.
const BUCKETS: u64 = 100;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

#[derive(Clone, Copy)]
struct Bucket {
    weight: f64,
    least: f64,
    greatest: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Distribution {
    places: FxHashMap<u64, usize>,
    buckets: Vec<Bucket>,
}

impl Distribution {
    pub(crate) fn add(&mut self, value: f64, weight: f64) {
        let bits = (value + 0.0).to_bits();
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        let key = (bits >> FRACTION_BITS) * BUCKETS + ((fraction * BUCKETS) >> FRACTION_BITS);
        let place = *self.places.entry(key).or_insert_with(|| {
            self.buckets.push(Bucket { weight: 0.0, least: value, greatest: value });
            self.buckets.len() - 1
        });
        let bucket = &mut self.buckets[place];
        bucket.weight += weight;
        (bucket.least, bucket.greatest) = (bucket.least.min(value), bucket.greatest.max(value));
    }

    /// Call this once all has been added.
    pub(crate) fn close(&mut self) {
        self.places = FxHashMap::default();
        sort_by(&mut self.buckets, |a, b| a.greatest.total_cmp(&b.greatest));
    }

    /// The quantile, and the greatest value of its bucket. It is by nearest rank, but where a bucket has
    /// several values they are taken to be spread evenly, since an interval can be narrower than it is.
    pub(crate) fn quantile(&self, share: f64) -> Option<(f64, f64)> {
        let total: f64 = self.buckets.iter().map(|bucket| bucket.weight).sum();
        let (mut left, mut below) = (share.clamp(0.0, 1.0) * total * (1.0 - 1e-12), f64::MIN);
        for &Bucket { weight, least, greatest } in &self.buckets {
            if left <= weight {
                let floor = below.max(greatest - greatest.abs() / BUCKETS as f64).min(least);
                let floor = if least == greatest || below == f64::MIN { least } else { floor };
                return Some((floor + (greatest - floor) * left / weight, greatest));
            }
            (left, below) = (left - weight, greatest);
        }
        self.buckets.last().map(|last| (last.greatest, last.greatest))
    }
}
