//! Signals: named occasions that agents pause on.

use crate::event::EventKind;
use crate::kernel::{
    End, Kernel, Need, Presence, Thing, Token, Value, WaitableKind, Waiters, current,
};
use crate::misuse::Site;
use crate::name::{Name, Scope};
use crate::time::Time;
use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};

/// Something that agents [`pause`](crate::pause) on, until another sends an event.
///
/// An event is not remembered: an agent that starts to wait later waits for the next. For a state
/// to wait on, use [`Watched`](crate::Watched). Clones are the same signal.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let bell = sim.enter(|| Signal::new("bell"));
/// let heard = bell.clone();
/// let pupil = sim.spawn("pupil", async move { pause(&heard).await.value::<&str>().copied() });
/// sim.run_until(45)?;
/// bell.event_with("lunch");
/// sim.run()?;
/// assert_eq!(pupil.take_result(), Some(Ok(Some("lunch"))));
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[derive(Clone)]
pub struct Signal(Rc<Inner>);

super::same_handle!(Signal, |signal| Rc::as_ptr(&signal.0));

struct Inner {
    kernel: Rc<Kernel>,
    /// Each with this signal's position among those of the waiter's pause.
    waiters: RefCell<Waiters>,
    name: Name,
    scope: Scope,
    listing: usize,
}

impl Signal {
    /// A new signal. Names need not be unique.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        let kernel = current::get("Signal::new");
        Self(Rc::new_cyclic(|this: &Weak<Inner>| Inner {
            waiters: RefCell::default(),
            name: Name::new(name.as_ref()),
            scope: kernel.scope(),
            listing: kernel.list(this.clone()),
            kernel,
        }))
    }

    pub(crate) fn all(kernel: &Kernel) -> Vec<Self> {
        kernel.things_of_type().map(Self).collect()
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> String {
        self.0.name()
    }

    /// Makes every waiter ready, in the order in which they began to wait, and returns how many
    /// there were. The caller goes on.
    #[inline]
    #[track_caller]
    pub fn event(&self) -> usize {
        self.send(End::Event, None)
    }

    /// [`event`](Self::event), with a value for each waiter's
    /// [`Resumed::value`](crate::Resumed::value).
    #[track_caller]
    pub fn event_with(&self, value: impl Any) -> usize {
        self.send(End::Event, Some(&Rc::new(Box::new(value))))
    }

    /// Makes the first waiter ready, and returns whether there was one. If that waiter's pause is
    /// dropped or woken before it sees the event, the next waiter gets it.
    #[track_caller]
    pub fn event_one(&self) -> bool {
        self.send(End::EventForOne, None) > 0
    }

    #[inline(always)]
    #[track_caller]
    fn send(&self, end: End, value: Option<&Value>) -> usize {
        let kernel = &self.0.kernel;
        kernel.check_use(Location::caller(), || self.description());
        if kernel.is_observed() {
            self.emit();
        }
        self.release(end, value)
    }

    #[cold]
    fn emit(&self) {
        self.0.kernel.emit(EventKind::Event, self.0.kernel.running(), Some(&self.name()), None);
    }

    #[inline(always)]
    pub(super) fn release(&self, end: End, value: Option<&Value>) -> usize {
        self.0.waiters.borrow_mut().release(&self.0.kernel, end, value)
    }

    /// Fails unless an agent of `kernel` may pause on this.
    #[inline]
    pub(super) fn check_waiter(&self, kernel: &Kernel, site: Site) {
        if !std::ptr::eq(&*self.0.kernel, kernel) {
            current::foreign_handle(&self.description(), site);
        }
    }

    #[inline]
    pub(super) fn enlist(&self, token: Token, position: u32) {
        self.0.waiters.borrow_mut().push(&self.0.kernel, token, position);
    }

    fn description(&self) -> String {
        format!("signal \"{}\"", self.name())
    }
}

impl Thing for Inner {
    fn kind(&self) -> WaitableKind {
        WaitableKind::Signal
    }

    fn name(&self) -> String {
        self.scope.full_name(self.name.as_str())
    }

    fn waiters(&self) -> Vec<Token> {
        self.waiters.borrow().tokens().collect()
    }

    fn each_presence(&self, each: &mut dyn FnMut(Presence)) {
        for agent in self.waiters.borrow().tokens().filter_map(|token| self.kernel.waiter(token)) {
            each(Presence {
                is_held_up: true,
                agent,
                need: Need::Something,
                line: None,
                party: None,
                since: Time::ZERO,
            });
        }
    }
}

impl Drop for Inner {
    fn drop(&mut self) {
        self.kernel.unlist(self.listing);
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Signal").field(&self.name()).finish()
    }
}
