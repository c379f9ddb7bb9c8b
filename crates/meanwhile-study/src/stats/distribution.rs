//! The data of many runs as one distribution, in bounded memory.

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
    /// For each doubling that has data, the place of each of its buckets, counted from 1.
    places: FxHashMap<u64, Box<[u32; BUCKETS as usize]>>,
    buckets: Vec<Bucket>,
}

impl Distribution {
    /// Each step is a value and its share of `weight`.
    pub(crate) fn add(&mut self, steps: &[[f64; 2]], weight: f64) {
        let bits = |[value, _]: &[f64; 2]| (value + 0.0).to_bits();
        for steps in steps.chunk_by(|a, b| (bits(a) ^ bits(b)) >> FRACTION_BITS == 0) {
            let places = self.places.entry(bits(&steps[0]) >> FRACTION_BITS);
            let places = places.or_insert_with(|| Box::new([0; _]));
            for step @ &[value, share] in steps {
                let fraction = bits(step) & ((1 << FRACTION_BITS) - 1);
                let place = &mut places[((fraction * BUCKETS) >> FRACTION_BITS) as usize];
                if *place == 0 {
                    self.buckets.push(Bucket { weight: 0.0, least: value, greatest: value });
                    *place = self.buckets.len() as u32;
                }
                let bucket = &mut self.buckets[*place as usize - 1];
                bucket.weight += share * weight;
                (bucket.least, bucket.greatest) =
                    (bucket.least.min(value), bucket.greatest.max(value));
            }
        }
    }

    /// Call this once all has been added.
    pub(crate) fn close(&mut self) {
        self.places = FxHashMap::default();
        self.buckets.sort_by(|a, b| a.greatest.total_cmp(&b.greatest));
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
