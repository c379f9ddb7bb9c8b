//! Sorting in an expression.

/// Items with equal keys keep their order.
pub(crate) fn sorted<T, K: Ord>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_by_cached_key(key);
    items
}
