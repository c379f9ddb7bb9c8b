//! Sorting, compiled once. The standard library's is compiled again for each type and each closure,
//! at some 3,000 lines of LLVM's input a time, and a `BTreeSet` at twice that.

use super::List;
use std::cmp::Ordering;

/// Stable: equal items keep their order.
pub(crate) fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let order = order(items.len(), &|a, b| compare(&items[a], &items[b]));
    arrange(order, &mut |a, b| items.swap(a, b));
}

/// In order, and each once.
pub(crate) fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    sort_by(&mut items, T::cmp);
    items.dedup();
    items
}

fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = (0..count).list();
    order.sort_by(|a, b| compare(*a, *b));
    order
}

/// Brings to each place the item that was at `order[place]`, a cycle at a time.
fn arrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut order[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn it_sorts_as_the_standard_library_does() {
        let mut random = rand_xoshiro::SplitMix64::seed_from_u64(1);
        for count in 0..200 {
            let mut ours =
                Vec::from_iter((0..count).map(|place| (random.random_range(0..20), place)));
            let mut theirs = ours.clone();
            sort_by(&mut ours, |a, b| a.0.cmp(&b.0));
            theirs.sort_by_key(|item| item.0);
            assert_eq!(ours, theirs);
        }
        assert_eq!(distinct(vec![3, 1, 3, 2, 1]), [1, 2, 3]);
    }
}
