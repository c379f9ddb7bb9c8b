//! What a queue has besides its state: its simulation, its name, and work that must wait for its state.

use super::account::Account;
use super::entry::Entry;
use super::serials::Serials;
use super::{Discipline, Policy};
use crate::event::{AgentId, EventKind};
use crate::kernel::{EventDetails, Kernel, Token, current};
use crate::misuse::{ErrorKind, Site, fail_at};
use crate::monitor::Gauge;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

pub(super) struct Setting {
    pub(super) kernel: Rc<Kernel>,
    pub(super) name: String,
    pub(super) discipline: Discipline,
    pub(super) limit: usize,
    pub(super) serials: Serials,
    /// The same for all that share its meter, if it has one.
    pub(super) pool: Option<usize>,
    /// What could not be done while the state was borrowed.
    pub(super) postponed: RefCell<Vec<Box<dyn FnOnce()>>>,
    pub(super) has_postponed: Cell<bool>,
    /// Is told whether [`Outages::has_way_out`] is wanted, since that can be slow to find.
    pub(super) outages: OnceCell<Box<dyn Fn(bool) -> Outages>>,
    pub(super) listing: usize,
    /// Whether to wait here is to stand in line, which it is not at a watched value.
    pub(super) is_line: bool,
    pub(super) is_transport: bool,
    /// For a resource that is measured: how many of its units are blocked.
    pub(super) blocked: OnceCell<Rc<RefCell<Gauge>>>,
    pub(super) account: OnceCell<Rc<Account>>,
}

/// What a kind of resource adds to its queue's account, for snapshots and deadlocks.
#[derive(Default)]
pub(crate) struct Outages {
    /// They come before the requests.
    pub(crate) waiters: Vec<Token>,
    pub(crate) holders: Vec<AgentId>,
    /// Whether waiters may yet be served although no holder lets go.
    pub(crate) has_way_out: bool,
}

impl Setting {
    #[cold]
    pub(super) fn emit(&self, kind: EventKind, agent: AgentId, units: f64, priority: Option<f64>) {
        if self.kernel.is_observed() {
            let rest =
                EventDetails { priority, is_transport: self.is_transport, ..EventDetails::NONE };
            self.kernel.publish(kind, agent, Some(&self.name), Some(units), &rest);
        }
    }

    #[cold]
    pub(super) fn emit_for<P: Policy>(&self, kind: EventKind, entry: &Entry<P>, units: f64) {
        if self.kernel.is_observed() {
            let is_joint = entry.part.as_ref().is_some_and(|part| part.whole.wants_all());
            let rest = EventDetails {
                priority: Some(entry.terms.priority),
                is_joint,
                is_transport: self.is_transport,
                ..EventDetails::NONE
            };
            self.kernel.publish(kind, entry.agent, Some(&self.name), Some(units), &rest);
        }
    }

    /// Whether a change can be made with no more ado than [`change_here`](super::Queue::change_here).
    #[inline(always)]
    pub(super) fn is_at_home(&self) -> bool {
        self.kernel.is_entered() && !self.kernel.are_shifts_overdue()
    }

    /// Runs `body` as if that were so. With a `site`, the caller must be entitled to.
    #[cold]
    pub(super) fn visit(&self, site: Option<Site>, body: &mut dyn FnMut()) {
        site.inspect(|site| self.check_use(site));
        current::visit(&self.kernel, || {
            self.kernel.change_overdue_shifts();
            body();
        });
    }

    pub(super) fn check_use(&self, site: Site) {
        self.kernel.check_use(site, || format!("\"{}\"", self.name));
    }

    pub(super) fn postpone(&self, action: impl FnOnce() + 'static) {
        self.postponed.borrow_mut().push(Box::new(action));
        self.has_postponed.set(true);
    }

    #[cold]
    pub(super) fn catch_up(&self) {
        self.has_postponed.set(false);
        self.postponed.take().into_iter().for_each(|action| action());
    }

    #[cold]
    pub(super) fn busy(&self, site: Site) -> ! {
        let message = format!(
            "\"{}\" was used from inside one of its own closures (a filter, a condition, a key, \
             `with` or `update`), or by an observer of its events. Use the value that the closure \
             is given, or read it beforehand",
            self.name
        );
        fail_at(site, ErrorKind::InvalidInput, message)
    }
}

impl Drop for Setting {
    fn drop(&mut self) {
        self.kernel.unlist(self.listing);
    }
}
