//! A request's entry in a queue, for as long as its owner keeps it.

use super::setting::Setting;
use super::state::State;
use super::work::WorkTimer;
use super::{Evicted, Policy, Queue};
use crate::kernel::{Kind, Ticket, Token};
use crate::time::{IntoSpan, Span, Time};
use std::future::poll_fn;
use std::panic::Location;
use std::task::{Poll, ready};
use std::{fmt, slice};

/// No entry: the request has not been made, or is over.
pub(super) const NO_ENTRY: u32 = u32::MAX;

/// A request that has been met. Dropping it gives the grant back.
#[must_use = "the grant is given back at once unless the claim is kept, as in `let _claim = ..`"]
pub struct Claim<P: Policy> {
    pub(crate) queue: Queue<P>,
    /// A whole word: padding would be copied through memory, which stalls the processor.
    pub(super) entry: usize,
}

impl<P: Policy> Claim<P> {
    pub(super) fn new(queue: Queue<P>, id: u32) -> Self {
        Self { queue, entry: id as usize }
    }

    /// The number of its entry.
    pub(crate) fn id(&self) -> u32 {
        self.entry as u32
    }

    pub(crate) fn units(&self) -> f64 {
        P::units(self.queue.read().book.entries[self.id()].request())
    }

    /// A copy of what was granted; `None` after an eviction.
    #[track_caller]
    pub fn grant(&self) -> Option<P::Grant>
    where
        P::Grant: Clone,
    {
        self.queue.look(|state| state.book.entries[self.id()].grant.clone())
    }

    /// Waits for `span`, unless this is evicted first. [`wake`](crate::Agent::wake) does not end it.
    ///
    /// # Errors
    /// With who evicted it and how much of `span` was left.
    #[track_caller]
    pub fn work(&mut self, span: impl IntoSpan) -> impl Future<Output = Result<(), Evicted>> {
        WorkTimer::future(slice::from_ref(self), span, Location::caller())
    }

    /// Waits until this is evicted. [`race`](crate::race) it with whatever an eviction should end.
    #[track_caller]
    pub fn evicted(&mut self) -> impl Future<Output = Evicted> {
        let (site, mut ticket) = (Location::caller(), Ticket::default());
        poll_fn(move |context| {
            if ticket.is_open() {
                ready!(ticket.poll(context.waker(), site));
            }
            ready!(self.queue.kernel().may_go_on(context.waker()));
            if let Some(eviction) = self.notice() {
                self.accept_eviction();
                return Poll::Ready(eviction);
            }
            self.queue.check_use(site);
            self.listen(
                ticket.open(self.queue.kernel(), Kind::Watch, context.waker(), site).0,
                Time::NEVER,
            );
            Poll::Pending
        })
    }

    /// Whether this has been evicted.
    #[track_caller]
    pub fn is_evicted(&self) -> bool {
        let mut state = self.queue.write();
        state.book.entries[self.id()].notice.as_mut().map(|notice| notice.is_read = true).is_some()
    }

    /// Uses the grant up instead of giving it back, and serves whoever then can be. Returns `None`,
    /// without calling `finish`, after an eviction.
    #[track_caller]
    pub fn consume<R>(mut self, finish: impl FnOnce(&mut P, P::Grant) -> R) -> Option<R> {
        if self.is_evicted() {
            return None;
        }
        let (_request, result) = self.queue.change(None, |state, at| {
            let id = std::mem::replace(&mut self.entry, NO_ENTRY as usize);
            let consumed = state.consume(at, id as u32, finish);
            state.settle(at);
            consumed
        });
        result
    }

    /// Has `token`'s wait end when this is next granted or evicted. `due` is when any work ends.
    /// Returns whether it has been evicted already.
    #[inline]
    pub(crate) fn listen(&self, token: Token, due: Time) -> bool {
        let entry = &mut self.queue.write().book.entries[self.id()];
        (entry.token, entry.due) = (token, due);
        entry.notice.is_some()
    }

    /// The running agent looks at its request. Returns false if that still waits.
    #[inline(always)]
    pub(crate) fn see(&self, work: &Option<Span>) -> bool {
        self.queue.write().case(&self.queue.0.setting, self.id()).see(work)
    }

    /// The news of an eviction, if there is any.
    pub(super) fn notice(&self) -> Option<Evicted> {
        self.queue.read().book.entries[self.id()].notice.as_ref().map(|it| it.eviction.clone())
    }

    /// Its agent is told of the eviction.
    pub(super) fn accept_eviction(&self) {
        if self.is_evicted() {
            self.queue.change(None, |state, at| state.case(at, self.id()).confirm_eviction());
        }
    }

    /// Returns whether the queue needed to be settled, which is left undone unless `may_settle`.
    #[inline]
    pub(super) fn strike(&mut self, may_settle: bool) -> bool {
        let id = std::mem::replace(&mut self.entry, NO_ENTRY as usize) as u32;
        self.queue.strike(id, may_settle)
    }
}

impl<P: Policy> Queue<P> {
    #[inline(never)]
    fn strike(&self, id: u32, may_settle: bool) -> bool {
        if !self.0.setting.is_at_home() || self.is_busy() || std::thread::panicking() {
            return self.strike_with_care(id, may_settle);
        }
        self.strike_here(id, may_settle, State::serve_lines_here)
    }

    #[inline(always)]
    fn strike_here(
        &self,
        id: u32,
        may_settle: bool,
        serve: impl FnOnce(&mut State<P>, &Setting, usize),
    ) -> bool {
        let (_request, must_settle) = self.change_here(
            Location::caller(),
            #[inline(always)]
            |state, at| {
                let (request, must_settle) = state.strike(at, id);
                if must_settle && may_settle {
                    serve(state, at, usize::MAX);
                }
                (request, must_settle)
            },
        );
        must_settle
    }

    /// A destructor cannot fail. If one of the queue's closures set this one off, it must wait for
    /// that to return; if a panic did, another would abort the process.
    #[cold]
    fn strike_with_care(&self, id: u32, may_settle: bool) -> bool {
        let (setting, mut must_settle) = (&self.0.setting, false);
        let mut strike = || must_settle = self.strike_here(id, may_settle, State::settle_except);
        let mut strike = || setting.visit(None, &mut strike);
        if self.is_busy() {
            let queue = self.clone();
            setting.postpone(move || _ = queue.strike_with_care(id, true));
        } else if std::thread::panicking() {
            setting.kernel.contain(&mut strike);
        } else {
            strike();
        }
        must_settle
    }
}

impl<P: Policy> Drop for Claim<P> {
    #[inline]
    fn drop(&mut self) {
        if self.id() != NO_ENTRY {
            self.strike(true);
        }
    }
}

impl<P: Policy> fmt::Debug for Claim<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Claim").field(&self.queue.name()).finish()
    }
}
