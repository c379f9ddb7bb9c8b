//! An `Option` for what is seldom there when its owner is dropped.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

/// Dropping an empty one inlines to a single test, where an `Option`'s drop glue is a call. Every
/// wait ends by dropping a few.
#[derive(Clone)]
pub(crate) struct Seldom<T>(ManuallyDrop<Option<T>>);

impl<T> Seldom<T> {
    #[inline]
    pub(crate) fn new(value: Option<T>) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl<T> Deref for Seldom<T> {
    type Target = Option<T>;

    #[inline]
    fn deref(&self) -> &Option<T> {
        &self.0
    }
}

impl<T> DerefMut for Seldom<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Option<T> {
        &mut self.0
    }
}

impl<T> Drop for Seldom<T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn discard<T>(_: Option<T>) {}
        if self.is_some() {
            discard(self.take());
        }
    }
}
