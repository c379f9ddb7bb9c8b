//! Reading a cell whose value is not `Copy`.

use std::cell::Cell;

#[inline]
pub(super) fn peek<T: Default, R>(cell: &Cell<T>, read: impl FnOnce(&T) -> R) -> R {
    let value = cell.take();
    let result = read(&value);
    cell.set(value);
    result
}
