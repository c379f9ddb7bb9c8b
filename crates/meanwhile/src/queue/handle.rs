//! A queue's handle, and the two ways to its state: to look, and to change.

use super::entry::{Stage, Terms};
use super::setting::{Outages, Setting};
use super::state::{Answer, State};
use super::{Arrival, Claim, Key, Policy, QueueBuilder, Request, View, checked_priority};
use crate::Agent;
use crate::event::AgentId;
use crate::kernel::{Kernel, Token, current};
use crate::misuse::Site;
use crate::monitor::Gauge;
use crate::number::{Number, rank};
use crate::time::Span;
use crate::wait::same_handle;
use std::cell::{Ref, RefCell, RefMut};
use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};

/// A resource of your own kind: requests wait here until its [`Policy`] can meet them. Clones are
/// the same queue.
///
/// It reports `queue`, `wait`, `arrived`, `done`, `in_progress`, `gave_up`, `balked`, `evicted` and
/// `evicted_for_good`, as a [`Resource`](crate::Resource) does.
pub struct Queue<P: Policy>(pub(super) Rc<Inner<P>>);

pub(super) struct Inner<P: Policy> {
    /// Borrowed while its policy, or a closure of the user's, runs.
    pub(super) state: RefCell<State<P>>,
    pub(super) setting: Setting,
}

/// A handle that does not keep its queue.
pub(crate) struct WeakQueue<P: Policy>(Weak<Inner<P>>);

impl<P: Policy> WeakQueue<P> {
    pub(crate) fn upgrade(&self) -> Option<Queue<P>> {
        self.0.upgrade().map(Queue)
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
        &self.0.setting.name
    }

    /// How many requests are waiting.
    #[track_caller]
    pub fn queue_len(&self) -> usize {
        self.read().book.lines.iter().map(|line| line.order.len()).sum()
    }

    /// Asks for something, from the moment that this is awaited.
    #[track_caller]
    pub fn request(&self, request: P::Request) -> Request<P> {
        Request::new(self, request, Location::caller())
    }

    /// The claim, if `request` can be met without waiting. A refusal is not counted anywhere.
    #[track_caller]
    pub fn try_request(&self, request: P::Request) -> Option<Claim<P>> {
        let terms = self.terms(&request, 0.0, None, Span::ZERO);
        self.change(Some(Location::caller()), |state, at| {
            let answer @ Answer::Granted(_) = state.consider(at, &request, 0.0, || terms.key)
            else {
                state.settle_after_evictions(at);
                return None;
            };
            let id =
                state.admit(at, request, (terms, None, Span::ZERO), Some(answer), Token::SPENT);
            Some(Claim::new(self.clone(), id))
        })
    }

    /// Reads the state, and who waits and holds.
    #[track_caller]
    pub fn with<R>(&self, read: impl FnOnce(&P, &View<'_, P>) -> R) -> R {
        self.look(|state| read(&state.policy, &View::of(&state.book, self.kernel().now())))
    }

    /// Changes the state, evicts any [surplus](Policy::surplus), and serves whoever now can be.
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut P) -> R) -> R {
        self.change(Some(Location::caller()), |state, at| {
            let result = change(&mut state.policy);
            state.evict_surplus(at);
            state.settle(at);
            result
        })
    }

    /// Changes the priority of what `agent` is waiting for here. Among its new equals it is placed by
    /// its first arrival. Returns false if it is not waiting here.
    #[track_caller]
    pub fn set_priority<T>(&self, agent: &Agent<T>, priority: impl Number) -> bool {
        self.check_use(Location::caller());
        let priority = checked_priority(priority);
        let requests = self.requests_of(agent.kernel(), agent.id());
        for &id in &requests {
            let part = self.read().book.entries[id].part.clone();
            match part {
                Some(part) => part.whole.set_priority(priority),
                None => self.move_and_settle(id, priority),
            }
        }
        !requests.is_empty()
    }

    /// The place in its line of what `agent` is waiting for here, from 1 for the first.
    #[track_caller]
    pub fn place_of<T>(&self, agent: &Agent<T>) -> Option<usize> {
        let requests = self.requests_of(agent.kernel(), agent.id());
        requests.into_iter().filter_map(|id| self.place(id)).min()
    }
}

impl<P: Policy> Queue<P> {
    /// The detail of a joint request's wait.
    pub(crate) const JOINT: u32 = u32::MAX;

    /// The entries of an agent's requests that are waiting, the newest first.
    #[track_caller]
    fn requests_of(&self, kernel: &Rc<Kernel>, agent: AgentId) -> Vec<u32> {
        if !Rc::ptr_eq(kernel, self.kernel()) {
            return Vec::new();
        }
        let waits = kernel.details(agent);
        // The parts of a joint request have numbers that its one wait cannot hold.
        let mut requests = match self.0.state.try_borrow_mut() {
            Ok(mut state) => state.book.parts_of(agent),
            Err(_) => Vec::new(),
        };
        let state = self.read();
        if requests.is_empty() && waits.iter().any(|(_, detail)| *detail == Self::JOINT) {
            // Another agent may have made the request that this one awaits.
            requests.extend(state.book.waiting().map(|(id, _)| id));
        }
        requests.extend(waits.iter().map(|(_, detail)| *detail));
        requests.retain(|id| {
            let entry = state.book.entries.get(*id).filter(|it| it.stage == Stage::Waiting);
            entry.is_some_and(|it| {
                it.agent == agent || waits.iter().any(|(token, _)| *token == it.token)
            })
        });
        requests.sort_unstable();
        requests.dedup();
        requests
            .sort_by_key(|id| waits.iter().position(|it| it.0 == state.book.entries[*id].token));
        requests
    }

    /// From 1, if the request `id` is waiting.
    #[track_caller]
    pub(super) fn place(&self, id: u32) -> Option<usize> {
        let book = &self.read().book;
        let entry = book.entries.get(id).filter(|entry| entry.stage == Stage::Waiting)?;
        Some(book.lines[entry.line()].order.count_before(entry.terms.key) + 1)
    }

    /// Reads the state, inside its simulation.
    #[track_caller]
    pub(super) fn look<R>(&self, read: impl FnOnce(&State<P>) -> R) -> R {
        let state = self.read();
        let result = current::visit(self.kernel(), || read(&state));
        drop(state);
        if self.0.setting.has_postponed.get() && !self.is_busy() {
            self.0.setting.catch_up();
        }
        result
    }

    /// Changes the state, inside its simulation. With a `site`, the caller must be entitled to.
    #[inline(always)]
    pub(super) fn change<R>(
        &self,
        site: Option<Site>,
        change: impl FnOnce(&mut State<P>, &Setting) -> R,
    ) -> R {
        site.inspect(|site| self.check_use(site));
        let site = site.unwrap_or(Location::caller());
        current::visit(
            self.kernel(),
            #[inline(always)]
            move || {
                if P::LENDS {
                    self.kernel().change_overdue_shifts();
                }
                self.change_here(site, change)
            },
        )
    }

    /// The same, for a caller that is inside the simulation.
    #[inline(always)]
    pub(super) fn change_here<R>(
        &self,
        site: Site,
        change: impl FnOnce(&mut State<P>, &Setting) -> R,
    ) -> R {
        let Inner { state, setting } = &*self.0;
        let Ok(mut state) = state.try_borrow_mut() else { setting.busy(site) };
        let result = change(&mut state, setting);
        drop(state);
        if setting.has_postponed.get() {
            setting.catch_up();
        }
        result
    }

    /// The state, for code of our own that calls none of the user's.
    #[inline]
    #[track_caller]
    pub(super) fn read(&self) -> Ref<'_, State<P>> {
        let site = Location::caller();
        self.0.state.try_borrow().unwrap_or_else(|_| self.0.setting.busy(site))
    }

    /// [`Self::read`], to make a note that serves nobody.
    #[inline]
    #[track_caller]
    pub(super) fn write(&self) -> RefMut<'_, State<P>> {
        let site = Location::caller();
        self.0.state.try_borrow_mut().unwrap_or_else(|_| self.0.setting.busy(site))
    }

    /// Reads the policy, for code of our own that calls none of the user's.
    #[track_caller]
    pub(crate) fn policy(&self) -> Ref<'_, P> {
        Ref::map(self.read(), |state| &state.policy)
    }

    /// Whether its state is borrowed.
    pub(crate) fn is_busy(&self) -> bool {
        self.0.state.try_borrow_mut().is_err()
    }

    /// Whether it is in mid-change, and so cannot even be read.
    pub(crate) fn is_changing(&self) -> bool {
        self.0.state.try_borrow().is_err()
    }

    /// Does `action` once the queue is no longer busy.
    pub(crate) fn postpone(&self, action: impl FnOnce() + 'static) {
        self.0.setting.postpone(action);
    }

    /// The terms of a request that arrives now, having `waited` elsewhere.
    #[inline(always)]
    pub(crate) fn terms(
        &self,
        request: &P::Request,
        priority: f64,
        work: Option<Span>,
        waited: Span,
    ) -> Terms {
        let (serials, now) = (&self.0.setting.serials, self.kernel().now());
        let serial = match waited {
            Span::ZERO => serials.next(now),
            _ => serials.backdated(now, waited, &self.read().book),
        };
        Terms {
            key: self.key(serial, priority, || P::units(request), (work, waited)),
            priority,
            work,
        }
    }

    #[inline(always)]
    fn key(
        &self,
        serial: u64,
        priority: f64,
        units: impl FnOnce() -> f64,
        (work, already_waited): (Option<Span>, Span),
    ) -> Key {
        let Setting { kernel, discipline, .. } = &self.0.setting;
        discipline.key(kernel, serial, priority, || Arrival {
            time: kernel.now(),
            priority,
            units: units(),
            work,
            already_waited,
        })
    }

    /// Gives the request `id` a new priority, if it is waiting. Returns its key, and whether to settle.
    pub(crate) fn move_in_line(&self, id: u32, priority: f64) -> (Key, bool) {
        let state = self.read();
        let entry = &state.book.entries[id];
        let (Terms { key, work, .. }, units) = (entry.terms, P::units(entry.request()));
        if entry.stage != Stage::Waiting {
            return (key, false);
        }
        drop(state);
        let key = self.key(key.serial, priority, || units, (work, Span::ZERO));
        (key, self.change(None, |state, at| state.reorder(at, id, key, priority)))
    }

    #[cold]
    pub(super) fn move_and_settle(&self, id: u32, priority: f64) {
        if self.move_in_line(id, priority).1 {
            self.settle();
        }
    }

    pub(crate) fn settle(&self) {
        self.change(None, |state, at| state.settle(at));
    }

    /// Meets `request` and uses up its grant, if that needs no waiting. What `finish` does must not
    /// help anyone in the same line.
    #[track_caller]
    pub(crate) fn try_consume<R>(
        &self,
        request: &P::Request,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> Option<R> {
        let site = Location::caller();
        self.check_use(site);
        current::visit(self.kernel(), || self.try_consume_here(request, 0.0, site, finish))
    }

    /// The same, inside the simulation. The queue has no order of its own.
    #[inline(always)]
    pub(super) fn try_consume_here<R>(
        &self,
        request: &P::Request,
        priority: f64,
        site: Site,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> Option<R> {
        self.change_here(
            site,
            #[inline(always)]
            move |state, at| {
                let answer = state
                    .consider(at, request, priority, || Key { rank: rank(priority), ..Key::LAST });
                let Answer::Granted(grant) = answer else { return None };
                Some(state.consume_at_once(at, request, grant, finish))
            },
        )
    }

    pub(crate) fn all(kernel: &Kernel) -> impl Iterator<Item = Self> {
        kernel.things_of_type().map(Self)
    }

    pub(crate) fn kernel(&self) -> &Rc<Kernel> {
        &self.0.setting.kernel
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Tells it from every other queue that exists.
    pub(crate) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(crate) fn downgrade(&self) -> WeakQueue<P> {
        WeakQueue(Rc::downgrade(&self.0))
    }

    pub(crate) fn tell_of_outages(&self, outages: fn(Self, bool) -> Outages) {
        let queue = self.downgrade();
        let ask = move |wish| queue.upgrade().map(|it| outages(it, wish)).unwrap_or_default();
        self.0.setting.outages.get_or_init(|| Box::new(ask));
    }

    /// Has `gauge` count the units that are held by agents who wait in another line.
    pub(crate) fn count_blocked_in(&self, gauge: &Rc<RefCell<Gauge>>) {
        self.0.setting.blocked.get_or_init(|| Rc::clone(gauge));
    }

    pub(crate) fn check_use(&self, site: Site) {
        self.0.setting.check_use(site);
    }
}

impl<P: Policy> Clone for Queue<P> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

same_handle!(Queue<P: Policy>, |queue| Rc::as_ptr(&queue.0));

impl<P: Policy> fmt::Debug for Queue<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Queue").field(&self.name()).finish()
    }
}
