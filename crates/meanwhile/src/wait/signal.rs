//! Signals: named occasions that agents pause on.

use crate::kernel::{End, EventKind, Kernel, Name, Opening, ScopeId, Thing, Token, Value};
use crate::kernel::{WaitableKind, Waiters, current};
use std::any::Any;
use std::cell::RefCell;
use std::fmt;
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
pub struct Signal(Rc<Shared>);

struct Shared {
    kernel: Rc<Kernel>,
    /// Each with this signal's position among those of the waiter's pause.
    waiters: RefCell<Waiters>,
    name: Name,
    scope: ScopeId,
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
        Self(Rc::new_cyclic(|this: &Weak<Shared>| Shared {
            waiters: RefCell::default(),
            name: Name::new(name.as_ref()),
            scope: kernel.scope.get(),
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
    #[inline(always)]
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
    /// dropped before it sees the event, the next waiter gets it.
    #[inline]
    #[track_caller]
    pub fn event_one(&self) -> bool {
        self.send(End::EventForOne, None) > 0
    }

    #[inline(always)]
    #[track_caller]
    fn send(&self, end: End, value: Option<&Value>) -> usize {
        let kernel = &self.0.kernel;
        kernel.check_use(|| self.description());
        kernel.emit_here(EventKind::Event, |event| event.subject = Some(self.name()));
        self.release(end, value)
    }

    #[inline(always)]
    pub(super) fn release(&self, end: End, value: Option<&Value>) -> usize {
        let mut state = self.0.kernel.state();
        let mut waiters = self.0.waiters.borrow_mut();
        let mut released = 0;
        while let Some((token, position)) = waiters.pop() {
            if state.end_wait(token, end) {
                state.deliver(token, position, value);
                released += 1;
                if end == End::EventForOne {
                    break;
                }
            }
        }
        released
    }

    #[inline(always)]
    pub(super) fn belongs_to(&self, kernel: &Kernel) -> bool {
        std::ptr::eq(&*self.0.kernel, kernel)
    }

    #[inline(always)]
    pub(super) fn enlist(&self, wait: &Opening<'_>, position: u32) {
        self.0.waiters.borrow_mut().push(&wait.state, wait.token, position);
    }

    pub(super) fn description(&self) -> String {
        format!("signal \"{}\"", self.name())
    }
}

impl Thing for Shared {
    fn kind(&self) -> WaitableKind {
        WaitableKind::Signal
    }

    fn name(&self) -> String {
        self.kernel.full_name(self.scope, &self.name)
    }

    fn waiters(&self) -> Vec<Token> {
        self.waiters.borrow().tokens().collect()
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.kernel.unlist(self.listing);
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Signal").field(&self.name()).finish()
    }
}
