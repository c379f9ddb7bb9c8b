//! The clock, the calendar, the agents and the executor.
//!
//! Handles and open waits share one [`Kernel`] through an `Rc`. Its tables sit in one `RefCell`,
//! under one rule: users' code (a poll, a destructor, a waker) never runs while that is borrowed.

mod agents;
mod background;
mod bad_time;
mod calendar;
pub(crate) mod current;
mod delay;
mod directory;
mod error;
mod events;
mod executor;
mod inbox;
mod livelock;
mod name;
mod order;
mod prefetch;
mod ring;
mod scaling;
mod shortcuts;
mod task;
mod teardown;
mod things;
mod ticket;
mod ties;
mod time;
mod triggers;
mod view;
mod waiters;
mod waits;
mod waker;

pub use agents::{AgentId, AgentLabel};
pub use delay::{IntoSpan, IntoTime};
pub use error::{Error, ErrorKind};
pub use events::{Event, EventKind};
pub use executor::Outcome;
pub use inbox::Suspender;
pub use things::WaitableKind;
pub use ties::Ties;
pub use time::{Span, Time, TimeUnit};

pub(crate) use agents::Life;
pub(crate) use background::Background;
pub(crate) use bad_time::invalid_delay;
pub(crate) use delay::sealed::ToDelay;
pub(crate) use delay::{Delay, TICKS_PER_UNIT, billionths};
pub(crate) use directory::ScopeId;
pub(crate) use error::{fail, fail_at, fail_with, invalid};
#[cfg(feature = "subscriber")]
pub(crate) use events::prefix;
pub(crate) use executor::Until;
pub(crate) use name::Name;
pub(crate) use order::Reach;
pub(crate) use ring::Ring;
pub(crate) use things::Thing;
pub(crate) use ticket::{Ending, Line, Opening, Ticket};
pub(crate) use time::past_the_end;
pub(crate) use triggers::TriggerState;
pub(crate) use waiters::Waiters;
pub(crate) use waits::{End, Kind, Token, Value};

use rustc_hash::FxHashMap;
use slab::Slab;
use std::cell::{Cell, RefCell, RefMut};

use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::task::Waker;

/// No slot, or no wait: the end of a list.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    pub(crate) unit: TimeUnit,
    pub(crate) ties: Ties,
    pub(crate) instant_limit: u64,
    pub(crate) detailed: bool,
}

pub(crate) struct Kernel {
    pub(crate) settings: Settings,
    now: Cell<Time>,
    running: inbox::Running,
    pub(crate) scope: Cell<ScopeId>,
    state: RefCell<State>,

    /// Set while there is a failure, a stop or a trigger to look at after each resume.
    attention: Cell<bool>,
    stopping: Cell<bool>,
    failure: RefCell<Option<Error>>,
    triggers: RefCell<Vec<Rc<TriggerState>>>,
    /// Whether unwinding would be caught and turned into an error.
    catching: Cell<bool>,

    /// Whether there is an observer or a `tracing` subscriber.
    observed: Cell<bool>,
    observers: RefCell<Vec<events::Observer>>,
    directory: RefCell<directory::Directory>,
    things: RefCell<Slab<(u64, Weak<dyn Thing>)>>,
    things_made: Cell<u64>,
    pub(crate) inbox: Arc<inbox::Inbox>,
    /// The simulation whose agent is this one's host, if any. Only ever compared.
    host: Cell<*const Kernel>,
}

pub(crate) struct State {
    slots: Vec<agents::Slot>,
    /// What is seldom needed of each slot.
    annexes: Vec<agents::Annex>,
    vacant_slots: Vec<u32>,
    /// Vacant slots of those that serve as waits only.
    spare_slots: Vec<u32>,
    spawned: u64,
    joiners: FxHashMap<u32, Waiters>,
    /// Kept for its buffer.
    scratch: Vec<Token>,

    ready: Ring<u32>,
    calendar: calendar::Calendar,
    /// How many of the calendar's entries have been withdrawn.
    withdrawn_timers: usize,
    tie_breaker: Option<Box<ties::TieBreaker>>,
    /// Whether the step has moved the clock and is in its second half.
    resuming_due: bool,
    /// Why the last search for an agent was cut short, if it was.
    hitch: Option<order::Hitch>,
    /// Combinators' wakers, to be woken before the next poll.
    relays: Vec<Waker>,
    background: Slab<Rc<dyn Fn() -> bool>>,

    pub(crate) resumes: livelock::Resumes,
}

impl Kernel {
    pub(crate) fn new(settings: Settings) -> Rc<Self> {
        let state = State {
            slots: Vec::new(),
            annexes: Vec::new(),
            vacant_slots: Vec::new(),
            spare_slots: Vec::new(),
            spawned: 0,
            joiners: FxHashMap::default(),
            scratch: Vec::new(),
            ready: Ring::default(),
            calendar: calendar::Calendar::default(),
            withdrawn_timers: 0,
            tie_breaker: ties::TieBreaker::new(settings.ties),
            resuming_due: false,
            hitch: None,
            relays: Vec::new(),
            background: Slab::new(),
            resumes: livelock::Resumes::new(settings.instant_limit),
        };
        let inbox = Arc::default();
        let kernel = Rc::new(Self {
            settings,
            now: Cell::default(),
            running: inbox::Running::nobody(Arc::clone(&inbox)),
            scope: Cell::default(),
            state: RefCell::new(state),
            attention: Cell::default(),
            stopping: Cell::default(),
            failure: RefCell::default(),
            triggers: RefCell::default(),
            catching: Cell::default(),
            observed: Cell::default(),
            observers: RefCell::default(),
            directory: RefCell::default(),
            things: RefCell::default(),
            things_made: Cell::default(),
            inbox,
            host: Cell::new(std::ptr::null()),
        });
        kernel.prepare_for_host();
        kernel
    }

    #[inline(always)]
    pub(crate) fn state(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }

    #[inline(always)]
    pub(crate) fn now(&self) -> Time {
        self.now.get()
    }

    #[inline(always)]
    pub(crate) fn running(&self) -> Option<AgentId> {
        self.running.get().if_any()
    }

    #[inline(always)]
    pub(crate) fn running_or_nobody(&self) -> AgentId {
        self.running.get()
    }

    /// Notes who is calling from outside, and who is listening.
    pub(crate) fn prepare_for_host(&self) {
        if !self.is_current() {
            self.host.set(current::try_with(Rc::as_ptr).unwrap_or(std::ptr::null()));
            self.look_for_listeners();
        }
    }

    /// Fails if a handle is used in a simulation other than its own or its host's.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn check_use(&self, what: impl FnOnce() -> String) {
        self.check_use_at(std::panic::Location::caller(), what);
    }

    #[inline(always)]
    pub(crate) fn check_use_at(&self, line: Line, what: impl FnOnce() -> String) {
        #[cold]
        #[inline(never)]
        fn check_host(kernel: &Kernel, line: Line, what: impl FnOnce() -> String) {
            if current::try_with(Rc::as_ptr).is_some_and(|caller| caller != kernel.host.get()) {
                fail_at(line, ErrorKind::WrongContext, foreign_handle(&what()));
            }
        }
        if !self.is_current() {
            check_host(self, line, what);
        }
    }
}

#[cold]
pub(crate) fn foreign_handle(what: &str) -> String {
    format!(
        "{what} belongs to another simulation. Make it inside this one, in an agent or in \
         `sim.enter(|| ..)`. The host of its simulation can use it within that one's `enter`"
    )
}
