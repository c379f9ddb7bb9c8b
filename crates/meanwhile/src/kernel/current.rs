//! The simulation that this thread is inside, so that models pass no context around.
//!
//! A thread-local `Rc` would need a destructor check and a borrow flag on every `pause`.
#![allow(unsafe_code)]

use super::Kernel;
use crate::misuse::{ErrorKind, Site, fail_at, outside_simulation};
use crate::time::RunningClock;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ptr;
use std::rc::Rc;

thread_local! {
    /// Where `now`, `spawn` and the like take effect.
    static CURRENT: Cell<*const Kernel> = const { Cell::new(ptr::null()) };
    /// The same, unless that is only being visited. Only ever compared.
    static ENTERED: Cell<*const Kernel> = const { Cell::new(ptr::null()) };
}

/// What was current and entered before.
struct Restore(*const Kernel, *const Kernel, #[expect(dead_code, reason = "a guard")] RunningClock);

impl Restore {
    #[inline(never)]
    fn after(kernel: &Rc<Kernel>, entered: *const Kernel) -> Self {
        let clock = RunningClock::new(kernel.clone());
        Self(CURRENT.replace(Rc::as_ptr(kernel)), ENTERED.replace(entered), clock)
    }
}

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        CURRENT.set(self.0);
        ENTERED.set(self.1);
    }
}

/// Makes `kernel` the current simulation while `body` runs.
pub(crate) fn enter<R>(kernel: &Rc<Kernel>, body: impl FnOnce() -> R) -> R {
    let _restore = Restore::after(kernel, Rc::as_ptr(kernel));
    body()
}

/// [`enter`], for users' closures that may be set off from outside. The caller's own handles go on
/// working in them.
#[inline(always)]
pub(crate) fn visit<R>(kernel: &Rc<Kernel>, body: impl FnOnce() -> R) -> R {
    let _restore = (!kernel.is_entered()).then(|| Restore::after(kernel, ptr::null()));
    body()
}

/// Calls `body` with the current simulation, if there is one.
#[inline(always)]
pub(crate) fn try_with<R>(body: impl FnOnce(&Rc<Kernel>) -> R) -> Option<R> {
    let kernel = Some(CURRENT.get()).filter(|kernel| !kernel.is_null())?;
    // SAFETY: only `enter` and `visit` store a pointer, from an `Rc` that they borrow, and they take it
    // out again before they return or unwind. This call is nested inside that one, so the `Rc` is
    // alive. Its copy is never dropped, and `body` cannot keep the reference to that.
    let kernel = ManuallyDrop::new(unsafe { Rc::from_raw(kernel) });
    Some(body(&kernel))
}

/// Calls `body` with the current simulation, or panics because `caller` needs one.
#[inline(always)]
#[track_caller]
pub(crate) fn with<R>(caller: &'static str, body: impl FnOnce(&Rc<Kernel>) -> R) -> R {
    match try_with(body) {
        Some(result) => result,
        None => outside_simulation(caller),
    }
}

/// A handle on the current simulation, for `caller` to keep.
#[inline]
#[track_caller]
pub(crate) fn get(caller: &'static str) -> Rc<Kernel> {
    with(caller, Rc::clone)
}

/// Fails because `what` is used in a simulation other than its own.
#[cold]
pub(crate) fn foreign_handle(what: &str, site: Site) -> ! {
    let message = format!(
        "{what} belongs to another simulation. Make it inside this one, in an agent or in \
         `sim.enter(|| ..)`. The host of its simulation can use it within that one's `enter`"
    );
    fail_at(site, ErrorKind::WrongContext, message)
}

impl Kernel {
    #[inline]
    pub(crate) fn is_entered(&self) -> bool {
        ptr::eq(ENTERED.get(), self)
    }

    /// Notes who is calling from outside, and who is listening.
    pub(crate) fn prepare_for_host(&self) {
        if !self.is_entered() {
            self.host.set(ENTERED.get());
            self.look_for_listeners();
        }
    }

    /// Fails if a handle is used in a simulation other than its own or its host's.
    #[inline]
    pub(crate) fn check_use(&self, site: Site, what: impl FnOnce() -> String) {
        #[cold]
        #[inline(never)]
        fn check_host(kernel: &Kernel, site: Site, what: impl FnOnce() -> String) {
            if !ENTERED.get().is_null() && ENTERED.get() != kernel.host.get() {
                foreign_handle(&what(), site);
            }
        }
        if !self.is_entered() {
            check_host(self, site, what);
        }
    }
}
