//! A queue's handle, and how one is made.

use super::book::{Book, Stage, Terms};
use super::desk::{Desk, Reception};
use super::line::{self, OPEN};
use super::meter::QueueMeter;
use super::{Claim, Discipline, Policy, Request, View, checked_priority};
use crate::kernel::{AgentId, Kernel, Line, Name, Thing, Token, WaitableKind, current, invalid};
use crate::monitor::{Measure, meter};
use crate::{Agent, Number};
use std::cell::{Cell, RefCell, RefMut};
use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};

/// A resource of your own kind: requests wait here until its [`Policy`] can meet them. Clones are
/// the same queue.
///
/// It reports `queue`, `wait`, `arrived`, `done`, `in_progress`, `gave_up`, `balked` and `evicted`,
/// as a [`Resource`](crate::Resource) does.
pub struct Queue<P: Policy>(Rc<Shared<P>>);

struct Shared<P: Policy> {
    kernel: Rc<Kernel>,
    desk: RefCell<Desk<P>>,
    name: Rc<str>,
    listing: usize,
    expects_more: Cell<bool>,
    lacks: Cell<Lacks<P>>,
}

/// For one part of a request for several things together: whether this is one that it lacks.
type Lacks<P> = fn(&P, &<P as Policy>::Request) -> Option<bool>;

/// The settings of a [`Queue`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the queue"]
pub struct QueueBuilder {
    pub(crate) name: String,
    discipline: Discipline,
    limit: usize,
    pub(crate) measure: Measure,
}

impl QueueBuilder {
    /// The default settings, for a queue of this name.
    pub fn new(name: impl AsRef<str>) -> Self {
        let (discipline, measure) = Default::default();
        Self { name: name.as_ref().to_owned(), discipline, limit: usize::MAX, measure }
    }

    /// The order in which requests are served.
    pub fn discipline(self, discipline: Discipline) -> Self {
        Self { discipline, ..self }
    }

    /// How many may wait in a line. The next to come [balks](Request::or_balk).
    pub fn queue_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// How much it measures of itself.
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// The queue, with `policy` as its state.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build<P: Policy>(self, policy: P) -> Queue<P> {
        let kernel = current::get("Queue::new");
        let make_meter = || QueueMeter::<P>::new(P::LINES, P::LENDS, kernel.now());
        let meter = meter(&kernel, &self.name, self.measure, make_meter);
        let line = |index: usize| {
            line::Line::new(meter.as_ref().map(|meter| meter.borrow().0[index].clone()))
        };
        let book = Book::new((0..P::LINES.len()).map(line).collect(), self.discipline, self.limit);
        let name: Rc<str> = kernel.full_name(kernel.scope.get(), &Name::new(&self.name)).into();
        let desk = RefCell::new(Desk { policy, book, kernel: kernel.clone(), name: name.clone() });
        Queue(Rc::new_cyclic(|this: &Weak<Shared<P>>| {
            let listing = kernel.list(this.clone());
            Shared {
                kernel,
                desk,
                name,
                listing,
                expects_more: Cell::new(false),
                lacks: Cell::new(|_, _| None),
            }
        }))
    }
}

impl<P: Policy> Queue<P> {
    /// A queue with the default settings. For others, see [`QueueBuilder`].
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, policy: P) -> Self {
        QueueBuilder::new(name).build(policy)
    }

    /// Its name, with any scopes before it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// How many requests are waiting.
    #[track_caller]
    pub fn queue_len(&self) -> usize {
        self.desk().book.lines.iter().map(|line| line.order.len()).sum()
    }

    /// Asks for something, from the moment that this is awaited.
    #[inline(always)]
    #[track_caller]
    pub fn request(&self, request: P::Request) -> Request<P> {
        Request::new(self.clone(), request, Location::caller())
    }

    /// The claim, if `request` can be met without waiting. A refusal is not counted anywhere.
    #[track_caller]
    pub fn try_request(&self, request: P::Request) -> Option<Claim<P>> {
        self.check_use(Location::caller());
        let (mut desk, terms) = (self.desk(), Terms::PLAIN);
        let received = desk.receive(&request, &terms);
        if let (_, Reception::MustWait { .. }) = received {
            desk.settle_after_evictions();
            return None;
        }
        Some(Claim::new(self.clone(), desk.admit(request, &terms, received, |_| Token::SPENT)))
    }

    /// Reads the state, and who waits and holds.
    #[inline]
    #[track_caller]
    pub fn with<R>(&self, read: impl FnOnce(&P, &View<'_, P>) -> R) -> R {
        let Ok(desk) = self.0.desk.try_borrow() else { self.busy() };
        read(&desk.policy, &Desk::view(&desk.book, &desk.kernel, 0.0, OPEN))
    }

    /// Changes the state, evicts any [surplus](Policy::surplus), and serves whoever now can be.
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut P) -> R) -> R {
        self.check_use(Location::caller());
        let desk = &mut *self.desk();
        let result = change(&mut desk.policy);
        while let Some(victim) =
            desk.policy.surplus(&Desk::view(&desk.book, &desk.kernel, 0.0, OPEN))
        {
            desk.evict_all(vec![victim], None);
        }
        desk.settle();
        result
    }

    /// Changes the priority of what `agent` is waiting for here. Among its new equals it is placed by
    /// its first arrival. Returns false if it is not waiting here.
    #[track_caller]
    pub fn set_priority<T>(&self, agent: &Agent<T>, priority: impl Number) -> bool {
        self.check_use(Location::caller());
        let priority = checked_priority(priority);
        if !Rc::ptr_eq(agent.kernel(), self.kernel()) {
            return false;
        }
        let waits = self.kernel().state().queue_waits(agent.id().slot);
        let mut desk = self.desk();
        let mut found = false;
        for (token, id) in waits {
            let entry = desk.book.entries.get(id);
            if entry.is_some_and(|entry| entry.token == token || entry.agent == agent.id()) {
                found |= desk.set_priority(id, priority);
            }
        }
        found
    }

    /// Meets `request` and uses up its grant, if that needs no waiting. What `finish` does must not
    /// help anyone in the same line.
    #[track_caller]
    pub(crate) fn try_consume<R>(
        &self,
        request: &P::Request,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> Option<R> {
        self.check_use(Location::caller());
        let mut desk = self.desk();
        let (_, Reception::Granted(grant)) = desk.receive(request, &Terms::PLAIN) else {
            return None;
        };
        Some(desk.consume_at_once(request, grant, finish))
    }

    pub(crate) fn all(kernel: &Kernel) -> impl Iterator<Item = Self> {
        kernel.things_of_type().map(Self)
    }

    #[inline(always)]
    pub(crate) fn kernel(&self) -> &Rc<Kernel> {
        &self.0.kernel
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Says whether waiters may yet be served although no holder lets go.
    pub(crate) fn expect_more(&self, expects_more: bool) {
        self.0.expects_more.set(expects_more);
    }

    /// Reads the state as the policy would when deciding on the waiting request `id`, or else on a
    /// new one with this priority.
    pub(crate) fn foresee<R>(
        &self,
        id: Option<u32>,
        (request, priority): (&P::Request, f64),
        read: impl FnOnce(&P, &View<'_, P>) -> R,
    ) -> R {
        let desk = self.desk();
        let key = match id {
            Some(id) => desk.book.entries[id as usize].key,
            None => desk.key(desk.book.arrivals, request, &Terms { priority, ..Terms::PLAIN }),
        };
        read(&desk.policy, &Desk::view(&desk.book, &desk.kernel, priority, key))
    }

    /// Tells deadlock detection how to see parts of joint requests.
    pub(crate) fn expect_joint_requests(&self, lacks: Lacks<P>) {
        self.0.lacks.set(lacks);
    }

    /// Whether any holder is listening for its eviction.
    pub(crate) fn has_listening_holder(&self) -> bool {
        let desk = self.desk();
        let mut holders =
            desk.book.entries.iter().filter(|(_, entry)| entry.stage == Stage::Holding);
        holders.any(|(_, entry)| self.kernel().state().is_live(entry.token))
    }

    pub(crate) fn served_elsewhere(&self, id: u32) {
        self.desk().served_elsewhere(id);
    }

    /// Decides on the waiting request `id` alone.
    pub(crate) fn reconsider(&self, id: u32) {
        self.desk().reconsider(id);
    }

    #[inline(always)]
    pub(crate) fn check_use(&self, line: Line) {
        self.0.kernel.check_use_at(line, || format!("\"{}\"", self.0.name));
    }

    #[inline(always)]
    #[track_caller]
    pub(super) fn desk(&self) -> RefMut<'_, Desk<P>> {
        match self.0.desk.try_borrow_mut() {
            Ok(desk) => desk,
            Err(_) => self.busy(),
        }
    }

    #[cold]
    #[track_caller]
    fn busy(&self) -> ! {
        invalid(format!(
            "\"{}\" was used from inside one of its own closures (a filter, a condition, a key, \
             `with` or `update`). Use the value that the closure is given, or read it beforehand",
            self.0.name
        ))
    }
}

impl<P: Policy> Thing for Shared<P> {
    fn kind(&self) -> WaitableKind {
        WaitableKind::Queue
    }

    fn name(&self) -> String {
        self.name.to_string()
    }

    fn status(&self) -> String {
        self.desk.borrow().policy.status()
    }

    fn waiters(&self) -> Vec<Token> {
        let book = &self.desk.borrow().book;
        let ids = book.lines.iter().flat_map(|line| line.order.iter());
        ids.map(|(_, id)| book.entries[*id as usize].token).collect()
    }

    fn holders(&self) -> Vec<AgentId> {
        let book = &self.desk.borrow().book;
        let entries = book.entries.iter().filter(|(_, entry)| P::LENDS && entry.grant.is_some());
        let mut holders: Vec<_> =
            entries.filter_map(|(_, e)| Some((e.turn, e.agent.if_any()?))).collect();
        holders.sort_unstable();
        holders.into_iter().map(|(_, agent)| agent).collect()
    }

    fn has_way_out(&self) -> bool {
        self.expects_more.get() || self.desk.borrow().book.sees_handovers
    }

    fn joint_waiters(&self) -> Vec<(Token, bool)> {
        let Desk { policy, book, .. } = &*self.desk.borrow();
        let waiting = book.entries.iter().filter(|(_, entry)| entry.stage == Stage::Waiting);
        waiting
            .filter_map(|(_, entry)| {
                Some((entry.token, (self.lacks.get())(policy, &entry.request)?))
            })
            .collect()
    }

    fn clear(&self) {
        let contents = self.desk.borrow_mut().policy.take_contents();
        drop(contents);
    }
}

impl<P: Policy> Drop for Shared<P> {
    fn drop(&mut self) {
        self.kernel.unlist(self.listing);
    }
}

impl<P: Policy> Clone for Queue<P> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<P: Policy> fmt::Debug for Queue<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Queue").field(&self.name()).finish()
    }
}
