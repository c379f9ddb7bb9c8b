//! Requests coming and going.

use super::book::{Book, Entry, OnEviction, Stage, Terms};
use super::{Arrival, Decision, Key, Policy, View};
use crate::kernel::{AgentId, EventKind, Kernel, Token};
use std::rc::Rc;

/// All of a queue that changes.
pub(super) struct Desk<P: Policy> {
    pub(super) policy: P,
    pub(super) book: Book<P>,
    pub(super) kernel: Rc<Kernel>,
    pub(super) name: Rc<str>,
}

/// What became of a request that has just been made.
pub(super) enum Reception<G> {
    Granted(G),
    MustWait { blocks: bool },
}

impl<P: Policy> Desk<P> {
    #[inline(always)]
    pub(super) fn view<'a>(
        book: &'a Book<P>,
        kernel: &Kernel,
        priority: f64,
        key: Key,
    ) -> View<'a, P> {
        View { book, now: kernel.now(), priority, key }
    }

    #[cold]
    pub(super) fn emit(&self, kind: EventKind, agent: AgentId, request: &P::Request) {
        self.kernel.emit(kind, agent.if_any(), |event| {
            event.subject = Some(self.name.to_string());
            event.amount = Some(P::units(request));
        });
    }

    #[inline(always)]
    pub(super) fn emit_for(&self, kind: EventKind, id: u32) {
        let is_about_holding = matches!(kind, EventKind::Acquire | EventKind::Release);
        if self.kernel.is_observed() && (P::LENDS || !is_about_holding) {
            let entry = &self.book.entries[id as usize];
            self.emit(kind, entry.agent, &entry.request);
        }
    }

    #[inline(always)]
    pub(super) fn emit_consumed(&self, request: &P::Request) {
        if self.kernel.is_observed() {
            let kind = match P::LINES[P::line(request)] {
                _ if P::LENDS => EventKind::Release,
                "put" => EventKind::Put,
                "get" => EventKind::Get,
                _ => return,
            };
            self.emit(kind, self.kernel.running_or_nobody(), request);
        }
    }

    /// The place that a request would have, as the `serial`-th to arrive.
    #[inline(always)]
    pub(super) fn key(&self, serial: u64, request: &P::Request, terms: &Terms) -> Key {
        self.book.discipline.key(serial, terms.priority, || Arrival {
            time: self.kernel.now(),
            priority: terms.priority,
            units: P::units(request),
            work: (terms.on_eviction == OnEviction::Requeue).then_some(terms.work),
        })
    }

    /// Decides on a new request, unless one that blocks is ahead of it.
    #[inline(always)]
    pub(super) fn receive(
        &mut self,
        request: &P::Request,
        terms: &Terms,
    ) -> (Key, Reception<P::Grant>) {
        let key = self.key(self.book.arrivals, request, terms);
        if self.book.lines[P::line(request)].blocker < key {
            return (key, Reception::MustWait { blocks: false });
        }
        self.receive_at(key, request, terms)
    }

    /// Decides on a new request, whoever is ahead of it.
    #[inline(always)]
    pub(super) fn receive_at(
        &mut self,
        key: Key,
        request: &P::Request,
        terms: &Terms,
    ) -> (Key, Reception<P::Grant>) {
        loop {
            let view = Self::view(&self.book, &self.kernel, terms.priority, key);
            match self.policy.decide(request, &view) {
                Decision::Grant(grant) => return (key, Reception::Granted(grant)),
                Decision::Block => return (key, Reception::MustWait { blocks: true }),
                Decision::Pass => return (key, Reception::MustWait { blocks: false }),
                Decision::Evict(victims) => self.evict_all(victims, self.kernel.running()),
            }
        }
    }

    /// Uses up a grant that needed no waiting, and so no entry.
    #[inline(always)]
    pub(super) fn consume_at_once<R>(
        &mut self,
        request: &P::Request,
        grant: P::Grant,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> R {
        let result = finish(&mut self.policy, grant);
        self.emit_consumed(request);
        let line = P::line(request);
        self.book.lines[line].count_served_at_once(self.kernel.now(), true);
        self.settle_except(line);
        result
    }

    /// Enters a received request in the book, as a holder or in its line. `listen` gives a waiter its
    /// token.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        request: P::Request,
        terms: &Terms,
        (key, reception): (Key, Reception<P::Grant>),
        listen: impl FnOnce(u32) -> Token,
    ) -> u32 {
        let (now, agent) = (self.kernel.now(), self.kernel.running_or_nobody());
        let line = &mut self.book.lines[P::line(&request)];
        self.book.arrivals += 1;
        let Terms { priority, work, on_eviction } = *terms;
        let (id, entry) = self.book.entries.insert(
            #[inline(always)]
            || Entry {
                request,
                grant: None,
                stage: Stage::Waiting,
                key,
                priority,
                work,
                on_eviction,
                agent,
                since: now,
                turn: 0,
                token: Token::SPENT,
                eviction: None,
            },
        );
        match reception {
            Reception::Granted(grant) => {
                self.book.holders.add(id, entry, grant, Stage::Holding);
                line.count_served_at_once(now, false);
                self.emit_for(EventKind::Acquire, id);
                // A grant that is used up is followed by a look at the lines then.
                if P::LENDS { self.settle() } else { self.settle_after_evictions() }
            }
            Reception::MustWait { blocks } => {
                entry.token = listen(id);
                line.join(key, id, now, true);
                if blocks {
                    line.blocker = key.min(line.blocker);
                }
                self.emit_for(EventKind::Queue, id);
                self.settle_after_evictions();
            }
        }
        id
    }

    /// Moves a request in its line, if it is still waiting.
    pub(super) fn set_priority(&mut self, id: u32, priority: f64) -> bool {
        let entry = &self.book.entries[id as usize];
        if entry.stage != Stage::Waiting {
            return false;
        }
        let terms = Terms { priority, work: entry.work, on_eviction: entry.on_eviction };
        let key = self.key(entry.key.1, &entry.request, &terms);
        let entry = &mut self.book.entries[id as usize];
        let line = &mut self.book.lines[P::line(&entry.request)];
        let needs_settling = key.min(entry.key) <= line.blocker;
        line.order.remove(entry.key);
        line.order.insert(key, id);
        (entry.key, entry.priority) = (key, priority);
        if needs_settling {
            self.settle();
        }
        true
    }

    /// Sends a request back to its place in line, giving up whatever it was granted.
    pub(super) fn requeue(&mut self, id: u32) {
        if self.book.entries[id as usize].grant.is_some() {
            self.emit_for(EventKind::Release, id);
        }
        let entry = &mut self.book.entries[id as usize];
        let line = &mut self.book.lines[P::line(&entry.request)];
        match self.book.holders.remove(entry) {
            Some(grant) => self.policy.take_back(&entry.request, grant),
            None => line.measure(|meter| meter.counts.returned += 1),
        }
        (entry.stage, entry.since, entry.eviction) = (Stage::Waiting, self.kernel.now(), None);
        line.join(entry.key, id, entry.since, false);
        self.emit_for(EventKind::Queue, id);
    }

    /// Takes out of its line a request that another queue has met instead.
    pub(super) fn served_elsewhere(&mut self, id: u32) {
        let entry = &mut self.book.entries[id as usize];
        let line = &mut self.book.lines[P::line(&entry.request)];
        entry.stage = Stage::Over;
        line.leave(entry.key, self.kernel.now(), None);
        line.unblock(entry.key);
        line.measure(|meter| meter.counts.served_elsewhere += 1);
        self.emit_for(EventKind::GiveUp, id);
    }

    /// Strikes a request from the book and takes back its grant. Returns it, for the caller to drop
    /// outside the borrow, and whether the queue needs to be settled.
    #[inline(always)]
    pub(super) fn strike(&mut self, id: u32) -> (P::Request, bool) {
        let entry = &mut self.book.entries[id as usize];
        let needs_settling = match (entry.stage, self.book.holders.remove(entry)) {
            (Stage::Holding, Some(grant)) => {
                self.book.sees_handovers |=
                    entry.agent.slot != self.kernel.running_or_nobody().slot;
                self.policy.take_back(&entry.request, grant);
                self.book.lines[P::line(&entry.request)].measure(|meter| meter.counts.done += 1);
                self.emit_for(EventKind::Release, id);
                true
            }
            (_, unseen) => self.withdraw(id, unseen),
        };
        (self.book.entries.remove(id).request, needs_settling)
    }

    /// Ends a request whose agent holds nothing. Returns whether the queue needs to be settled.
    #[inline(never)]
    fn withdraw(&mut self, id: u32, unseen: Option<P::Grant>) -> bool {
        let entry = &self.book.entries[id as usize];
        let line = &mut self.book.lines[P::line(&entry.request)];
        line.measure(|meter| match entry.stage {
            Stage::Over => {
                meter.counts.unaware +=
                    u64::from(entry.eviction.as_ref().is_some_and(|notice| !notice.is_read))
            }
            _ => meter.counts.gave_up += 1,
        });
        if let Some(grant) = unseen {
            self.policy.take_back(&entry.request, grant);
            self.emit_for(EventKind::Release, id);
            return true;
        }
        if entry.stage == Stage::Over {
            return false;
        }
        line.leave(entry.key, self.kernel.now(), None);
        let was_blocker = line.unblock(entry.key);
        self.emit_for(EventKind::GiveUp, id);
        was_blocker
    }

    /// Strikes a request from the book, and hands over its grant for good.
    #[inline(always)]
    pub(super) fn surrender(&mut self, id: u32) -> (P::Request, Option<P::Grant>) {
        let entry = &mut self.book.entries[id as usize];
        let grant = self.book.holders.remove(entry);
        self.book.lines[P::line(&entry.request)].measure(|meter| meter.counts.done += 1);
        (self.book.entries.remove(id).request, grant)
    }
}
