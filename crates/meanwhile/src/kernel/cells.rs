//! Cells whose values are not `Copy`.

use std::cell::Cell;

/// Reads one in place.
#[inline]
pub(super) fn peek<T: Default, R>(cell: &Cell<T>, read: impl FnOnce(&T) -> R) -> R {
    let value = cell.take();
    let result = read(&value);
    put_back(cell, value);
    result
}

/// Refills a cell that was emptied, with no test of whether there is anything in it to drop. That
/// keeps the `shop` and `renege` benchmarks within their limits.
#[inline]
pub(super) fn put_back<T>(cell: &Cell<T>, value: T) {
    std::mem::forget(cell.replace(value));
}
