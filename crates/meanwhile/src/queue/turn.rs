//! Waiting for one's turn: what every future that makes a request has inside.

use super::claim::NO_ENTRY;
use super::meter::Fate;
use super::setting::Setting;
use super::state::{Answer, State};
use super::{Balked, Claim, Policy, Queue, checked_priority, checked_wait};
use crate::event::EventKind;
use crate::kernel::{Kind, Ticket, Token};
use crate::misuse::{ErrorKind, Site, fail_at};
use crate::number::Number;
use crate::time::{IntoSpan, Span, Time};
use std::mem::ManuallyDrop;
use std::task::{Poll, Waker, ready};

pub(crate) struct Turn<P: Policy> {
    /// Both are dropped by `withdraw`, so that dropping a finished turn inlines to one test. That saves
    /// 2% of the instructions in the `mm1` benchmark.
    pub(super) ticket: ManuallyDrop<Ticket>,
    /// Until the last poll. It has no entry until the first.
    pub(super) claim: ManuallyDrop<Option<Claim<P>>>,
    priority: f64,
    /// How long it had waited before it was made.
    waited: Span,
    pub(super) site: Site,
}

pub(super) const POLLED_AGAIN: &str = "a request was polled after its end";

impl<P: Policy> Turn<P> {
    pub(crate) fn new(queue: &Queue<P>, site: Site) -> Self {
        let claim = Some(Claim::new(queue.clone(), NO_ENTRY));
        Self {
            ticket: ManuallyDrop::default(),
            claim: ManuallyDrop::new(claim),
            priority: 0.0,
            waited: Span::ZERO,
            site,
        }
    }

    pub(crate) fn queue(&self) -> &Queue<P> {
        &self.claim.as_ref().expect(POLLED_AGAIN).queue
    }

    /// A request that is already waiting moves.
    #[track_caller]
    pub(crate) fn set_priority(&mut self, priority: impl Number) {
        self.priority = checked_priority(priority);
        if let Some(claim) = self.claim.as_ref().filter(|claim| claim.id() != NO_ENTRY) {
            claim.queue.move_and_settle(claim.id(), self.priority);
        }
    }

    #[track_caller]
    pub(crate) fn set_waited(&mut self, span: impl IntoSpan) {
        let is_made = self.claim.as_ref().is_none_or(|claim| claim.id() != NO_ENTRY);
        self.waited = checked_wait(self.queue().kernel(), span, is_made);
    }

    #[track_caller]
    pub(crate) fn place(&self) -> Option<usize> {
        let claim = self.claim.as_ref()?;
        claim.queue.place(claim.id())
    }

    /// Makes the request.
    #[inline(always)]
    pub(super) fn begin(
        &mut self,
        request: &mut Option<P::Request>,
        work: &Option<Span>,
        waker: &Waker,
    ) -> Poll<Result<(), Balked>> {
        let setting = &self.queue().0.setting;
        if setting.is_at_home() && !setting.kernel.is_asking() && self.waited == Span::ZERO {
            self.begin_here::<false>(request, work, waker)
        } else {
            self.begin_with_care(request, work, waker)
        }
    }

    #[cold]
    fn begin_with_care(
        &mut self,
        request: &mut Option<P::Request>,
        work: &Option<Span>,
        waker: &Waker,
    ) -> Poll<Result<(), Balked>> {
        ready!(self.queue().kernel().may_go_on(waker));
        let (queue, mut poll) = (self.queue().clone(), Poll::Pending);
        queue
            .0
            .setting
            .visit(Some(self.site), &mut || poll = self.begin_here::<true>(request, work, waker));
        poll
    }

    #[inline(never)]
    fn begin_here<const MAY_HAVE_WAITED: bool>(
        &mut self,
        request: &mut Option<P::Request>,
        work: &Option<Span>,
        waker: &Waker,
    ) -> Poll<Result<(), Balked>> {
        let Self { ticket, claim, priority, waited, site } = self;
        let waited = if MAY_HAVE_WAITED { *waited } else { Span::ZERO };
        let (Claim { queue, entry }, request) =
            claim.as_mut().zip(request.take()).expect(POLLED_AGAIN);
        let terms = queue.terms(&request, *priority, *work, waited);
        queue.change_here(
            site,
            #[inline(always)]
            move |state, at| {
                // Borrowed where it is, it would pin all that the closure has captured in memory.
                let request = request;
                let answer = state.consider(at, &request, terms.priority, || terms.key);
                if let Answer::Granted(_) = answer {
                    *entry =
                        state.admit(at, request, (terms, None, waited), Some(answer), Token::SPENT)
                            as usize;
                    return Poll::Ready(Ok(()));
                }
                if state.book.lines[P::line(&request)].order.len() >= at.limit {
                    state.balk(at, request, terms.priority);
                    return Poll::Ready(Err(Balked));
                }
                let (token, wait) = ticket.open(&at.kernel, Kind::Turn, waker, site);
                wait.detail.set(state.book.entries.next_id());
                *entry =
                    state.admit(at, request, (terms, None, waited), Some(answer), token) as usize;
                Poll::Pending
            },
        )
    }

    /// Ready once the request, which has been made, no longer waits.
    #[inline(never)]
    pub(super) fn poll_granted(&mut self, work: &Option<Span>, waker: &Waker) -> Poll<()> {
        if self.ticket.is_open() {
            ready!(self.ticket.poll(waker, self.site));
        }
        let claim = self.claim.as_ref().expect(POLLED_AGAIN);
        if claim.see(work) {
            return Poll::Ready(());
        }
        self.wait_again(waker)
    }

    #[cold]
    fn wait_again(&mut self, waker: &Waker) -> Poll<()> {
        let claim = self.claim.as_ref().expect(POLLED_AGAIN);
        let (token, wait) = self.ticket.open(claim.queue.kernel(), Kind::Turn, waker, self.site);
        wait.detail.set(claim.id());
        claim.listen(token, Time::NEVER);
        Poll::Pending
    }

    /// [`Self::poll_consume`], for a request that is cheap to make and to decide on twice. Most are met
    /// at once, and then need no entry.
    #[inline(always)]
    pub(crate) fn try_or_consume<R>(
        &mut self,
        request: impl Fn() -> P::Request,
        waker: &Waker,
        mut finish: impl FnMut(&mut P, P::Grant) -> R,
    ) -> Poll<R> {
        if let Some(claim @ Claim { queue, .. }) = &*self.claim
            && claim.id() == NO_ENTRY
            && queue.kernel().is_entered()
            && !queue.kernel().is_asking()
            && self.waited == Span::ZERO
            && let Some(result) = queue.try_consume_here(
                &request(),
                self.priority,
                self.site,
                #[inline(always)]
                |policy, grant| finish(policy, grant),
            )
        {
            drop(self.claim.take());
            return Poll::Ready(result);
        }
        std::hint::cold_path();
        self.poll_consume(request, waker, finish)
    }

    /// Asks for what `request` gives, and uses the grant up. What `finish` does must not help anyone
    /// in the same line. The queue has no limit, and never evicts.
    #[inline(never)]
    pub(crate) fn poll_consume<R>(
        &mut self,
        request: impl FnOnce() -> P::Request,
        waker: &Waker,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> Poll<R> {
        match self.claim.as_ref().expect(POLLED_AGAIN).id() {
            NO_ENTRY => {
                ready!(self.queue().kernel().may_go_on(waker));
                _ = ready!(self.begin(&mut Some(request()), &None, waker));
            }
            _ => ready!(self.poll_granted(&None, waker)),
        }
        let mut claim = self.claim.take().expect(POLLED_AGAIN);
        let (_request, result) = claim.queue.change(None, |state, at| {
            let id = std::mem::replace(&mut claim.entry, NO_ENTRY as usize);
            let consumed = state.consume(at, id as u32, finish);
            state.settle_except(at, P::line(&consumed.0));
            consumed
        });
        Poll::Ready(result.expect("a policy that is polled this way never evicts"))
    }

    #[cold]
    pub(super) fn cannot_balk(&self) -> ! {
        let message = format!(
            "the queue of \"{}\" is at its limit, and this request cannot balk. Add `.or_balk()` \
             before the `.await` and handle its `Err`; any `work` then goes on what it gives",
            self.queue().name()
        );
        fail_at(self.site, ErrorKind::InvalidInput, message)
    }
}

impl<P: Policy> Drop for Turn<P> {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn withdraw<P: Policy>(turn: &mut Turn<P>) {
            // First, so that a grant given back cannot wake this agent.
            turn.ticket.close();
            drop(turn.claim.take());
        }
        if self.claim.is_some() {
            withdraw(self);
        }
    }
}

impl<P: Policy> State<P> {
    #[cold]
    fn balk(&mut self, at: &Setting, request: P::Request, priority: f64) {
        self.book.lines[P::line(&request)]
            .meter
            .iter()
            .for_each(|it| it.pass_through(Fate::Balked));
        at.emit(EventKind::Balk, at.kernel.running(), P::units(&request), Some(priority));
        self.settle_after_evictions(at);
    }
}
