//! The simulation that this thread is inside, so that models pass no context around.
//!
//! A thread-local `Rc` would need a destructor check and a borrow flag on every `pause`.
#![allow(unsafe_code)]

use super::Kernel;
use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

thread_local! {
    static CURRENT: Cell<*const Rc<Kernel>> = const { Cell::new(ptr::null()) };
}

/// Makes `kernel` the current simulation while `body` runs.
pub(crate) fn enter<R>(kernel: &Rc<Kernel>, body: impl FnOnce() -> R) -> R {
    struct Restore(*const Rc<Kernel>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0);
        }
    }
    let _restore = Restore(CURRENT.replace(kernel));
    body()
}

/// Calls `body` with the current simulation, if there is one.
#[inline(always)]
pub(crate) fn try_with<R>(body: impl FnOnce(&Rc<Kernel>) -> R) -> Option<R> {
    // SAFETY: only `enter` stores a pointer, from a reference that outlives its call, and it takes
    // the pointer out again before it returns or unwinds. This call is nested inside that one, and
    // `body` cannot keep the reference.
    unsafe { CURRENT.get().as_ref() }.map(body)
}

/// Calls `body` with the current simulation, or panics because `caller` needs one.
#[inline(always)]
#[track_caller]
pub(crate) fn with<R>(caller: &'static str, body: impl FnOnce(&Rc<Kernel>) -> R) -> R {
    match try_with(body) {
        Some(result) => result,
        None => outside(caller),
    }
}

/// A handle on the current simulation, for `caller` to keep.
#[inline(always)]
#[track_caller]
pub(crate) fn get(caller: &'static str) -> Rc<Kernel> {
    with(caller, Rc::clone)
}

#[cold]
#[track_caller]
fn outside(caller: &str) -> ! {
    panic!(
        "`{caller}` was used outside a simulation. Use it in an agent, as in \
         `sim.spawn(\"name\", async {{ .. }})`, or wrap it in `sim.enter(|| ..)`"
    )
}
