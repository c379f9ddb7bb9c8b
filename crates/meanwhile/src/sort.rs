//! Sorting where speed does not matter. The standard sorts are compiled anew for each type and key.

use std::cmp::Ordering;

/// Items with equal keys keep their order.
pub(crate) fn sorted<T, K: Ord>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<T> {
    let (mut keys, mut unsorted) = (Vec::new(), Vec::new());
    for item in items {
        keys.push(key(&item));
        unsorted.push(Some(item));
    }
    let mut sorted = Vec::with_capacity(keys.len());
    for place in places(keys.len(), &|a, b| keys[a].cmp(&keys[b])) {
        sorted.push(unsorted[place].take().expect("each place comes once"));
    }
    sorted
}

fn places(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places = Vec::from_iter(0..count);
    places.sort_unstable_by(|a, b| compare(*a, *b).then(a.cmp(b)));
    places
}
