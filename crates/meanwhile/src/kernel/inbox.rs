//! Wakes that come from outside the running simulation: the host, or another thread.

use super::{Kernel, current};
use crate::event::AgentId;
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Wake;
use std::thread::{self, Thread};

const MAIL: u8 = 1;
const SUSPENSION: u8 = 2;

#[derive(Default)]
pub(crate) struct Inbox {
    /// `MAIL` and `SUSPENSION`, so that the executor looks for both with one load and no lock.
    flags: AtomicU8,
    mail: Mutex<Mail>,
}

#[derive(Default)]
struct Mail {
    in_order: Vec<AgentId>,
    seen: FxHashSet<AgentId>,
    sleeper: Option<Thread>,
}

impl Inbox {
    #[inline]
    pub(super) fn has_news(&self) -> bool {
        self.flags.load(Ordering::Relaxed) != 0
    }

    #[inline]
    pub(crate) fn has_mail(&self) -> bool {
        self.flags.load(Ordering::Relaxed) & MAIL != 0
    }

    /// Whether a suspension has been asked for since the last call.
    pub(crate) fn take_suspension(&self) -> bool {
        self.flags.fetch_and(!SUSPENSION, Ordering::Acquire) & SUSPENSION != 0
    }

    pub(super) fn take(&self) -> Vec<AgentId> {
        let mut mail = self.lock();
        self.flags.fetch_and(!MAIL, Ordering::Relaxed);
        mail.seen.clear();
        std::mem::take(&mut mail.in_order)
    }

    /// Calls `sleep` unless there is news. News that comes meanwhile unparks this thread.
    pub(crate) fn sleep(&self, sleep: impl FnOnce()) {
        self.lock().sleeper = Some(thread::current());
        if !self.has_news() {
            sleep();
        }
        self.lock().sleeper = None;
    }

    fn post(&self, agent: AgentId) {
        let mut mail = self.lock();
        if mail.seen.insert(agent) {
            mail.in_order.push(agent);
        }
        self.raise(MAIL, &mail);
    }

    fn raise(&self, flag: u8, mail: &Mail) {
        self.flags.fetch_or(flag, Ordering::Release);
        if let Some(sleeper) = &mail.sleeper {
            sleeper.unpark();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Mail> {
        self.mail.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Makes a long run return early, from any thread: for a cancel button, Ctrl-C or a progress bar.
/// Get one from [`Sim::suspender`](crate::Sim::suspender).
#[derive(Clone)]
pub struct Suspender(pub(crate) Arc<Inbox>);

impl Suspender {
    /// Makes the present or next `run`, `run_until`, `run_for` or `run_until_true` return
    /// [`Outcome::Suspended`](crate::Outcome::Suspended) at the end of a step. Calling that again
    /// goes on with the same run.
    pub fn suspend(&self) {
        self.0.raise(SUSPENSION, &self.0.lock());
    }
}

impl std::fmt::Debug for Suspender {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Suspender").finish_non_exhaustive()
    }
}

/// Who is running in a simulation. The executor's waker reads this, perhaps from another thread.
pub(super) struct Running {
    inbox: Arc<Inbox>,
    number: AtomicU64,
    slot: AtomicU32,
    /// Set whenever another crate's future keeps or uses the waker.
    pub(super) is_waker_taken: AtomicBool,
}

impl Running {
    pub(super) fn nobody(inbox: Arc<Inbox>) -> Self {
        let AgentId { number, slot } = AgentId::NOBODY;
        Self { inbox, number: number.into(), slot: slot.into(), is_waker_taken: false.into() }
    }

    #[inline]
    pub(super) fn get(&self) -> AgentId {
        AgentId { number: self.number.load(Ordering::Relaxed), slot: self.slot() }
    }

    #[inline]
    pub(super) fn slot(&self) -> u32 {
        self.slot.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn set(&self, agent: AgentId) {
        self.number.store(agent.number, Ordering::Relaxed);
        self.slot.store(agent.slot, Ordering::Relaxed);
    }

    pub(super) fn replace(&self, agent: AgentId) -> AgentId {
        let earlier = self.get();
        self.set(agent);
        earlier
    }

    pub(super) fn address(&self) -> Address {
        self.is_waker_taken.store(true, Ordering::Relaxed);
        Address { inbox: Arc::clone(&self.inbox), agent: self.get() }
    }
}

/// All that a cloned `Waker` knows: which agent of which simulation.
pub(super) struct Address {
    inbox: Arc<Inbox>,
    agent: AgentId,
}

impl Address {
    pub(super) fn deliver(&self) {
        let wake_here = |kernel: &Kernel| {
            let is_ours = Arc::ptr_eq(&kernel.inbox, &self.inbox);
            if is_ours {
                kernel.wake_by_id(self.agent);
            }
            is_ours
        };
        if current::try_with(|kernel| wake_here(kernel)) != Some(true) {
            self.inbox.post(self.agent);
        }
    }
}

impl Wake for Address {
    fn wake(self: Arc<Self>) {
        self.deliver();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.deliver();
    }
}
