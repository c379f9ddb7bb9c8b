//! Agents, their waits, and the executor that resumes them.
//!
//! Handles and open waits share one [`Kernel`] through an `Rc`. Users' code (a poll, a closure, a
//! destructor, a waker) may call back in at any time, so the state is in `Cell`s, and none of the few
//! `RefCell`s is borrowed while such code runs.
//!
//! Read `record`, `wait`, `waits`, `ticket`, `order` and `executor` first, in that order.

mod agents;
mod asking;
mod cells;
pub(crate) mod current;
mod executor;
mod failure;
mod groups;
mod inbox;
mod kinds;
mod listeners;
mod livelock;
mod marks;
mod names;
mod order;
mod prefetch;
mod record;
mod shifts;
mod task;
mod teardown;
mod things;
mod ticket;
mod ties;
mod triggers;
mod view;
mod wait;
mod waiters;
mod waits;
mod waker;

pub use executor::Outcome;
pub use inbox::Suspender;
pub use things::WaitableKind;
pub use ties::Ties;
pub use view::Activity;

pub(crate) use executor::Until;
pub(crate) use groups::Members;
pub(crate) use listeners::EventDetails;
pub(crate) use order::Reach;
pub(crate) use record::Life;
pub(crate) use shifts::Roster;
pub(crate) use things::{Need, Presence, Thing};
pub(crate) use ticket::{Ending, Ticket};
pub(crate) use triggers::TriggerState;
pub(crate) use view::OpenWait;
pub(crate) use wait::{End, Kind, Token, Value};
pub(crate) use waiters::Waiters;

use crate::event::AgentId;
use crate::name::{Directory, Scope};
use crate::time::{Calendar, ClockTime, SimClock, Time, TimeUnit, Wall};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::task::Waker;

/// No slot: nobody, or the end of a list.
const NONE: u32 = AgentId::NOBODY.slot;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Settings {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    pub(crate) unit: TimeUnit,
    pub(crate) ties: Ties,
    pub(crate) instant_limit: u64,
    pub(crate) detailed: bool,
    pub(crate) start: Option<ClockTime>,
    pub(crate) closing: Option<Time>,
}

pub(crate) struct Kernel {
    this: Weak<Self>,
    pub(crate) settings: Settings,
    pub(crate) clock: SimClock,
    pub(crate) wall: Wall,

    records: record::Records,
    spawned: Cell<u64>,
    returned_kinds: RefCell<FxHashSet<Box<str>>>,
    /// How many grants all its queues have made.
    grants: Cell<u64>,
    /// Those who await the end of the agent in each slot.
    joiners: RefCell<FxHashMap<u32, Waiters>>,

    running: inbox::Running,
    ready: record::ReadyQueue,
    calendar: RefCell<Calendar<Token>>,
    tie_breaker: Option<Box<RefCell<ties::TieBreaker>>>,
    shifts: shifts::Shifts,
    marks: marks::Marks,
    /// Whether the step has moved the clock and is in its second half.
    is_resuming_due: Cell<bool>,
    resumes: livelock::Resumes,
    /// Combinators' wakers, to be woken before the next poll.
    relays: RefCell<Vec<Waker>>,
    pub(crate) inbox: Arc<inbox::Inbox>,

    /// Set while the executor has more to do between two resumes than find the next agent.
    attention: Cell<bool>,
    is_stopping: Cell<bool>,
    asking: asking::Asking,
    is_torn_down: Cell<bool>,
    trouble: RefCell<failure::Trouble>,
    triggers: RefCell<Vec<Rc<TriggerState>>>,
    listeners: listeners::Listeners,

    /// The scope that a call has entered, in place of the running agent's own.
    entered_scope: Cell<Scope>,
    /// Whether there has ever been one, or a group. If not, spawning and finding a name are quicker.
    has_scopes: Cell<bool>,
    memberships: groups::Memberships,
    /// The future that random streams have been given.
    pub(crate) branch: Cell<Option<u64>>,
    pub(crate) keeps_notes: Cell<bool>,
    directory: RefCell<Directory>,
    things: RefCell<things::Things>,
    /// The simulation whose agent is this one's host, if any. Only ever compared.
    host: Cell<*const Kernel>,
}

impl AsRef<SimClock> for Kernel {
    fn as_ref(&self) -> &SimClock {
        &self.clock
    }
}

impl Kernel {
    pub(crate) fn new(settings: Settings) -> Rc<Self> {
        let inbox = Arc::default();
        let tie_breaker = ties::TieBreaker::new(settings.ties);
        let kernel = Rc::new_cyclic(|this| Self {
            this: this.clone(),
            settings,
            clock: SimClock::new(settings.unit),
            wall: Wall::new(settings.start, settings.closing),
            records: record::Records::new(),
            spawned: Cell::default(),
            returned_kinds: RefCell::default(),
            grants: Cell::default(),
            joiners: RefCell::default(),
            running: inbox::Running::nobody(Arc::clone(&inbox)),
            ready: record::ReadyQueue::new(),
            calendar: RefCell::default(),
            tie_breaker,
            shifts: shifts::Shifts::default(),
            marks: marks::Marks::default(),
            is_resuming_due: Cell::default(),
            resumes: livelock::Resumes::new(settings.instant_limit),
            relays: RefCell::default(),
            inbox,
            attention: Cell::default(),
            is_stopping: Cell::default(),
            asking: asking::Asking::default(),
            is_torn_down: Cell::default(),
            trouble: RefCell::default(),
            triggers: RefCell::default(),
            listeners: listeners::Listeners::default(),
            entered_scope: Cell::default(),
            has_scopes: Cell::default(),
            memberships: RefCell::default(),
            branch: Cell::default(),
            keeps_notes: Cell::default(),
            directory: RefCell::default(),
            things: RefCell::default(),
            host: Cell::new(std::ptr::null()),
        });
        kernel.prepare_for_host();
        kernel
    }

    fn handle(&self) -> Rc<Self> {
        self.this.upgrade().expect("a kernel is reached only through a handle")
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.clock.now.get()
    }

    /// The serial number of a new grant.
    #[inline]
    pub(crate) fn next_grant(&self) -> u64 {
        self.grants.update(|grants| grants + 1);
        self.grants.get()
    }

    #[inline]
    pub(crate) fn running_slot(&self) -> u32 {
        self.running.slot()
    }

    /// The running agent, or [`AgentId::NOBODY`].
    #[inline]
    pub(crate) fn running(&self) -> AgentId {
        self.running.get()
    }
}
