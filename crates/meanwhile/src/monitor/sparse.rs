//! Visiting the few places in a table that have data.

/// Visits, in order, the items that pass `test`. It tests 64 at a time with no branch, since the
/// processor cannot guess which are empty.
#[inline(always)]
pub(super) fn each_filled<T>(
    items: &[T],
    test: impl Fn(&T) -> bool,
    mut visit: impl FnMut(usize, &T),
) {
    for (first, chunk) in (0..).step_by(64).zip(items.chunks(64)) {
        let mut filled = chunk.iter().rfold(0_u64, |bits, item| bits << 1 | u64::from(test(item)));
        while filled != 0 {
            let place = filled.trailing_zeros() as usize;
            visit(first + place, &chunk[place]);
            filled &= filled - 1;
        }
    }
}
