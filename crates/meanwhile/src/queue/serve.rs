//! Granting and evicting. Every change ends in [`Desk::settle`], after which nobody waits whose
//! request could be met.

use super::book::{Book, Entry, Notes, OPEN, OnEviction, Stage, Terms};
use super::{Arrival, Decision, Evicted, HolderId, Key, Policy, View};
use crate::kernel::{AgentId, End, EventKind, Kernel, Span};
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

/// How a request ends, for the statistics.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    /// By its stage: done if it holds, and given up if not.
    Dropped,
    Done,
    ServedElsewhere,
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

    #[inline(always)]
    pub(super) fn emit(&self, kind: EventKind, agent: Option<AgentId>, request: &P::Request) {
        self.kernel.emit(kind, agent, |event| {
            event.subject = Some(self.name.to_string());
            event.amount = Some(P::units(request));
        });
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
            self.emit(kind, self.kernel.running(), request);
        }
    }

    #[inline(always)]
    fn emit_for(&self, kind: EventKind, id: u32) {
        if self.kernel.is_observed() {
            let entry = &self.book.entries[id as usize];
            self.emit(kind, entry.agent, &entry.request);
        }
    }

    /// The place that a request would have, as the `serial`-th to arrive.
    #[inline(always)]
    pub(super) fn key(&self, serial: u64, request: &P::Request, terms: &Terms) -> Key {
        let Terms { priority, work, .. } = *terms;
        self.book.discipline.key(serial, priority, || Arrival {
            time: self.kernel.now(),
            priority,
            units: P::units(request),
            work,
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

    #[inline(always)]
    fn count_served_at_once(&self, line: usize, is_done: bool) {
        self.book.measure(line, |meter| {
            meter.counts.arrived += 1;
            meter.counts.done += u64::from(is_done);
            meter.waits.record_zero(self.kernel.now());
        });
    }

    /// Uses up a grant that needed no waiting, and so no entry.
    #[inline(always)]
    pub(super) fn consume_at_once<R>(
        &mut self,
        request: &P::Request,
        grant: P::Grant,
        finish: impl FnOnce(&mut P, P::Grant) -> R,
    ) -> R {
        let (result, line) = (finish(&mut self.policy, grant), P::line(request));
        self.emit_consumed(request);
        self.count_served_at_once(line, true);
        self.settle_except(line);
        result
    }

    /// Enters a received request in the book, as a holder or in its line.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        request: P::Request,
        terms: &Terms,
        (key, reception): (Key, Reception<P::Grant>),
    ) -> u32 {
        let (now, line) = (self.kernel.now(), P::line(&request));
        self.book.arrivals += 1;
        let id = self.book.entries.insert(Entry {
            request,
            grant: None,
            stage: Stage::Waiting,
            key,
            priority: terms.priority,
            on_eviction: terms.on_eviction,
            agent: self.kernel.running(),
            since: now,
            turn: 0,
            token: None,
            notes: terms.work.filter(|_| self.book.discipline.is_custom()).map(Notes::of_work),
        }) as u32;
        match reception {
            Reception::Granted(grant) => {
                self.book.start_holding(id, grant, Stage::Holding);
                self.count_served_at_once(line, false);
                if P::LENDS {
                    self.emit_for(EventKind::Acquire, id);
                }
                self.settle();
            }
            Reception::MustWait { blocks } => {
                self.book.join_line(id, now);
                self.book.measure(line, |meter| meter.counts.arrived += 1);
                if blocks {
                    self.book.lines[line].blocker = key;
                }
                self.emit_for(EventKind::Queue, id);
                self.settle_after_evictions();
            }
        }
        id
    }

    /// A request may have evicted holders and still not been met.
    #[inline(always)]
    pub(super) fn settle_after_evictions(&mut self) {
        if self.book.has_evicted {
            self.settle();
        }
    }

    #[inline(always)]
    pub(super) fn settle(&mut self) {
        self.settle_except(usize::MAX);
    }

    /// Skips the first look at one line, which the caller knows has gained nothing.
    #[inline(always)]
    pub(super) fn settle_except(&mut self, skipped: usize) {
        let needs_look = |line: usize| line != skipped && !self.book.lines[line].order.is_empty();
        if (0..P::LINES.len()).any(needs_look) {
            self.serve_lines(skipped);
        }
    }

    #[inline(never)]
    fn serve_lines(&mut self, mut skipped: usize) {
        loop {
            self.book.has_evicted = false;
            let mut again = false;
            for line in (0..P::LINES.len()).filter(|line| *line != skipped) {
                again |= self.serve_line(line);
            }
            if !again {
                return;
            }
            skipped = usize::MAX;
        }
    }

    /// Goes down a line as far as a request that blocks. Returns whether what it did might let
    /// another go: one that it passed over, or one in another line.
    #[inline(always)]
    fn serve_line(&mut self, line: usize) -> bool {
        let mut passed = None;
        let mut again = false;
        self.book.lines[line].blocker = OPEN;
        loop {
            let order = &self.book.lines[line].order;
            let found = match passed {
                None => order
                    .first()
                    .map(|(key, id)| (key, *id))
                    .map(|(key, id)| (key, id, self.decide(id))),
                Some(_) => Self::first_not_passed(
                    &mut self.policy,
                    &self.book,
                    &self.kernel,
                    line,
                    &mut passed,
                ),
            };
            let Some((key, id, decision)) = found else { return again };
            match decision {
                Decision::Pass => passed = Some(key),
                Decision::Block => {
                    self.book.lines[line].blocker = key;
                    return again;
                }
                Decision::Grant(grant) => {
                    self.grant(id, grant);
                    again |= passed.is_some() || P::LINES.len() > 1;
                }
                Decision::Evict(victims) => {
                    // The victims may queue again ahead of this one, so it goes first.
                    self.evict_all(victims, self.book.entries[id as usize].agent);
                    self.reconsider(id);
                    return true;
                }
            }
        }
    }

    #[inline(always)]
    fn decide(&mut self, id: u32) -> Decision<P::Grant> {
        Self::ask(&mut self.policy, &self.book, &self.kernel, id)
    }

    #[inline(always)]
    fn ask(policy: &mut P, book: &Book<P>, kernel: &Kernel, id: u32) -> Decision<P::Grant> {
        let entry = &book.entries[id as usize];
        policy.decide(&entry.request, &Self::view(book, kernel, entry.priority, entry.key))
    }

    #[inline(never)]
    fn first_not_passed(
        policy: &mut P,
        book: &Book<P>,
        kernel: &Kernel,
        line: usize,
        passed: &mut Option<Key>,
    ) -> Option<(Key, u32, Decision<P::Grant>)> {
        for (key, id) in book.lines[line].order.after(*passed) {
            match Self::ask(policy, book, kernel, *id) {
                Decision::Pass => *passed = Some(key),
                decision => return Some((key, *id, decision)),
            }
        }
        None
    }

    /// Decides on one waiting request, out of turn, and leaves the rest alone.
    #[cold]
    pub(super) fn reconsider(&mut self, id: u32) {
        loop {
            match self.decide(id) {
                Decision::Grant(grant) => return self.grant(id, grant),
                Decision::Block | Decision::Pass => return,
                Decision::Evict(victims) => {
                    self.evict_all(victims, self.book.entries[id as usize].agent)
                }
            }
        }
    }

    #[inline(always)]
    fn grant(&mut self, id: u32, grant: P::Grant) {
        self.book.leave_line(id, self.kernel.now(), true);
        self.book.start_holding(id, grant, Stage::Granted);
        self.notify(id);
        if P::LENDS {
            self.emit_for(EventKind::Acquire, id);
        }
    }

    #[inline(always)]
    fn notify(&mut self, id: u32) {
        if let Some(token) = self.book.entry(id).token.take() {
            self.kernel.state().end_wait(token, End::Done);
        }
    }

    #[cold]
    pub(super) fn evict_all(&mut self, victims: Vec<HolderId>, by: Option<AgentId>) {
        assert!(!victims.is_empty(), "the policy of \"{}\" chose to evict nobody", self.name);
        let by = by.map(|agent| self.kernel.label(agent));
        for HolderId(id) in victims {
            let eviction =
                Evicted { by: by.clone(), time: self.kernel.now(), remaining: Span::ZERO };
            self.evict(id, eviction);
        }
    }

    fn evict(&mut self, id: u32, eviction: Evicted) {
        let holds = self.book.entries.contains(id as usize);
        let Some(grant) = holds.then(|| self.book.stop_holding(id)).flatten() else {
            panic!("the policy of \"{}\" chose to evict a request that holds nothing", self.name)
        };
        self.book.has_evicted = true;
        self.emit_for(EventKind::Evict, id);
        let entry = &mut self.book.entries[id as usize];
        self.policy.take_back(&entry.request, grant);
        let had_begun = entry.stage == Stage::Holding;
        let requeues = match entry.on_eviction {
            OnEviction::Requeue => true,
            OnEviction::RequeueIfUnseen => !had_begun,
            OnEviction::Leave => false,
        };
        if had_begun || !requeues {
            entry.notes.get_or_insert_default().eviction = Some(eviction);
        }
        entry.stage = Stage::Over;
        let line = P::line(&entry.request);
        self.book.measure(line, |meter| {
            meter.counts.evictions += 1;
            meter.counts.lost += u64::from(!requeues);
        });
        self.notify(id);
        if requeues {
            self.book.join_line(id, self.kernel.now());
            self.emit_for(EventKind::Queue, id);
        }
    }

    /// Strikes a request from the book and takes back its grant. Returns it, for the caller to drop
    /// outside the borrow, and whether the queue needs to be settled.
    #[inline(always)]
    pub(super) fn strike(&mut self, id: u32, exit: Exit) -> (Entry<P>, bool) {
        let stage = self.book.entry(id).stage;
        let unblocks = match self.book.stop_holding(id) {
            Some(grant) => {
                self.policy.take_back(&self.book.entries[id as usize].request, grant);
                if P::LENDS {
                    self.emit_for(EventKind::Release, id);
                }
                true
            }
            None => stage == Stage::Waiting && self.withdraw(id),
        };
        let entry = self.book.entries.remove(id as usize);
        self.book.measure(P::line(&entry.request), |meter| {
            let counts = &mut meter.counts;
            match (stage, exit) {
                (Stage::Holding, _) => counts.done += 1,
                (Stage::Over, Exit::Dropped) => counts.unaware += u64::from(entry.is_unaware()),
                (Stage::Over, _) => {}
                (_, Exit::Done) => counts.done += 1,
                (_, Exit::Dropped) => counts.gave_up += 1,
                (_, Exit::ServedElsewhere) => counts.served_elsewhere += 1,
            }
        });
        (entry, unblocks)
    }

    #[inline(never)]
    fn withdraw(&mut self, id: u32) -> bool {
        self.emit_for(EventKind::GiveUp, id);
        self.book.leave_line(id, self.kernel.now(), false)
    }

    /// Strikes a request from the book, and hands over its grant for good.
    #[inline(always)]
    pub(super) fn surrender(&mut self, id: u32) -> (Entry<P>, Option<P::Grant>) {
        let grant = self.book.stop_holding(id);
        let entry = self.book.entries.remove(id as usize);
        self.book.measure(P::line(&entry.request), |meter| {
            meter.counts.done += u64::from(grant.is_some())
        });
        (entry, grant)
    }
}
