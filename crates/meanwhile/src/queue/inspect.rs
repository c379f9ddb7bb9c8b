//! A queue as snapshots, deadlock detection and teardown see it.
//!
//! A report may be taken from inside one of the queue's own closures. It then shows nobody there.

use super::Policy;
use super::book::Book;
use super::handle::{Inner, Sideline};
use crate::event::AgentId;
use crate::kernel::{Thing, Token, WaitableKind};
use crate::sort::sorted;
use crate::time::Time;
use std::rc::Rc;

impl<P: Policy> Inner<P> {
    fn with_book<R: Default>(&self, read: impl FnOnce(&Book<P>) -> R) -> R {
        self.state.try_borrow().map(|state| read(&state.book)).unwrap_or_default()
    }

    fn sideline(&self, wants_way_out: bool) -> Sideline {
        self.setting.sideline.get().map(|ask| ask(wants_way_out)).unwrap_or_default()
    }
}

impl<P: Policy> Thing for Inner<P> {
    fn kind(&self) -> WaitableKind {
        WaitableKind::Queue
    }

    fn name(&self) -> String {
        self.setting.name.clone()
    }

    fn status(&self) -> String {
        let status = || self.state.try_borrow().map(|state| state.policy.status());
        crate::kernel::current::visit(&self.setting.kernel, status).unwrap_or_default()
    }

    fn waiters(&self) -> Vec<Token> {
        let mut waiters = self.sideline(false).waiters;
        self.with_book(|book| waiters.extend(book.waiting().map(|(_, entry)| entry.token)));
        waiters
    }

    fn holders(&self) -> Vec<AgentId> {
        let holders: Vec<_> = self.with_book(|book| {
            let entries = book.entries.granted().filter(|_| P::LENDS);
            entries.filter_map(|(_, entry)| Some((entry.turn, entry.agent.if_any()?))).collect()
        });
        let holders = sorted(holders, |(turn, _)| *turn).into_iter().map(|(_, agent)| agent);
        holders.chain(self.sideline(false).holders).collect()
    }

    fn has_way_out(&self) -> bool {
        self.with_book(|book| book.sees_handovers) || self.sideline(true).has_way_out
    }

    fn joint_waiters(&self, wanted: &dyn Fn(Token) -> bool) -> Vec<(Token, bool)> {
        self.with_book(|book| {
            let parts = book.waiting().filter_map(|(_, it)| Some((it.token, it.part.as_ref()?)));
            let parts = parts.filter(|(token, _)| wanted(*token));
            parts.filter_map(|(token, part)| Some((token, part.whole.lacks(part.index)?))).collect()
        })
    }

    fn each_wait(&self, each: &mut dyn FnMut(usize, Option<usize>, Time)) {
        self.with_book(|book| {
            for (_, entry) in book.waiting() {
                let party = entry
                    .part
                    .as_ref()
                    .map(|it| std::ptr::from_ref(it.whole.party(it.index)).addr());
                each(Rc::as_ptr(&book.lines[entry.line()].meter).addr(), party, entry.queued_at);
            }
        });
    }

    fn clear(&self) {
        self.setting.catch_up();
        let contents = self.state.try_borrow_mut().map(|mut state| state.policy.take_contents());
        drop(contents);
    }
}
