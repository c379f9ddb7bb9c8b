//! The `Waker` that agents are polled with.
//!
//! Our own waits never use it, so it lives on the executor's stack and costs nothing until some
//! other crate's future clones it. With an `Arc` for each agent, a million would not fit in 256 MB.
#![allow(unsafe_code)]

use super::inbox::Running;
use std::mem::ManuallyDrop;
use std::ptr;
use std::sync::Arc;
use std::task::{RawWaker, RawWakerVTable, Waker};

/// Calls `body` with a waker for whichever agent is `running`.
#[inline]
pub(super) fn lend<R>(running: &Running, body: impl FnOnce(&Waker) -> R) -> R {
    // SAFETY: `body` gets only a reference, which cannot outlive `running`. Through it one can
    // reach `clone` and `wake_by_ref` alone, from any thread, and `Running` is `Sync`.
    let waker = unsafe { Waker::new(ptr::from_ref(running).cast(), &LENT) };
    body(&ManuallyDrop::new(waker))
}

/// Whether `waker` comes straight from the executor, rather than from a combinator.
#[inline]
pub(super) fn is_lent(waker: &Waker) -> bool {
    ptr::eq(waker.vtable(), &LENT)
}

static LENT: RawWakerVTable = RawWakerVTable::new(clone, wake, wake, |_| {});

const _: fn() = || {
    fn shared_between_threads<T: Sync>() {}
    shared_between_threads::<Running>();
};

unsafe fn clone(data: *const ()) -> RawWaker {
    // SAFETY: `lend` made `data` from an `&Running` that outlives the waker.
    let running = unsafe { &*data.cast::<Running>() };
    Arc::new(running.address()).into()
}

unsafe fn wake(data: *const ()) {
    // SAFETY: as in `clone`.
    unsafe { &*data.cast::<Running>() }.address().deliver();
}
