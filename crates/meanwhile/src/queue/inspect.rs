//! A queue as snapshots, deadlock detection and teardown see it.
//!
//! A report may be taken from inside one of the queue's own closures. It then shows nobody there.

use super::Policy;
use super::book::Book;
use super::entry::Stage;
use super::handle::Inner;
use super::setting::Outages;
use crate::event::AgentId;
use crate::kernel::{Need, Presence, Thing, Token, WaitableKind};
use crate::sort::sorted;
use rustc_hash::FxHashSet;
use std::cell::LazyCell;
use std::rc::Rc;

impl<P: Policy> Inner<P> {
    fn with_book<R: Default>(&self, read: impl FnOnce(&Book<P>) -> R) -> R {
        self.state.try_borrow().map(|state| read(&state.book)).unwrap_or_default()
    }

    fn outages(&self, wants_way_out: bool) -> Outages {
        self.setting.outages.get().map(|ask| ask(wants_way_out)).unwrap_or_default()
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
        let mut waiters = self.outages(false).waiters;
        self.with_book(|book| waiters.extend(book.waiting().map(|(_, entry)| entry.token)));
        waiters
    }

    fn holders(&self) -> Vec<AgentId> {
        let holders: Vec<_> = self.with_book(|book| {
            let entries = book.entries.granted().filter(|_| P::LENDS);
            entries.filter_map(|(_, entry)| Some((entry.turn, entry.agent.if_any()?))).collect()
        });
        let holders = sorted(holders, |(turn, _)| *turn).into_iter().map(|(_, agent)| agent);
        holders.chain(self.outages(false).holders).collect()
    }

    fn has_way_out(&self) -> bool {
        let by_policy = || self.state.try_borrow().is_ok_and(|state| state.policy.has_way_out());
        self.with_book(|book| book.sees_handovers)
            || crate::kernel::current::visit(&self.setting.kernel, by_policy)
            || self.outages(true).has_way_out
    }

    fn joint_waiters(&self, wanted: &dyn Fn(Token) -> bool) -> Vec<(Token, bool)> {
        self.with_book(|book| {
            let parts = book.waiting().filter_map(|(_, it)| Some((it.token, it.part.as_ref()?)));
            let parts = parts.filter(|(token, _)| wanted(*token));
            parts.filter_map(|(token, part)| Some((token, part.whole.lacks(part.index)?))).collect()
        })
    }

    fn each_presence(&self, each: &mut dyn FnMut(Presence)) {
        self.with_book(|book| {
            let is_trickle = LazyCell::new(|| {
                let times: FxHashSet<_> = book.waiting().map(|(_, it)| it.queued_at).collect();
                times.len() > 2
            });
            for (_, entry) in book.entries.in_use() {
                let (meter, since) = (book.lines[entry.line()].meter.as_ref(), entry.queued_at);
                let news = entry.outlived_eviction(self.setting.kernel.now());
                let need = match entry.stage {
                    Stage::Waiting if P::LENDS => Need::Service,
                    Stage::Waiting => meter.map_or(Need::Something, |it| it.need(|| *is_trickle)),
                    Stage::Granted | Stage::Holding if P::LENDS => Need::Holds,
                    _ if news.is_some_and(|notice| !notice.is_read) => Need::News,
                    _ => continue,
                };
                let party = entry.part.as_ref().filter(|part| part.has_party);
                let party = party.map(|it| std::ptr::from_ref(it.whole.party(it.index)).addr());
                let line = meter.map(|meter| Rc::as_ptr(meter).addr());
                let part = entry.part.as_ref().filter(|_| need == Need::Service);
                let is_held_up = part.and_then(|it| it.whole.lacks(it.index)) != Some(false);
                each(Presence { agent: entry.agent, need, line, party, since, is_held_up });
            }
        });
    }

    fn is_changing(&self) -> bool {
        self.state.try_borrow().is_err()
    }

    fn enter_stakes(&self) {
        self.with_book(|book| {
            book.entries.in_use().for_each(|(_, entry)| self.setting.enter_stake(entry, 1));
        });
    }

    fn end_instant(&self) {
        self.state.try_borrow_mut().iter_mut().for_each(|state| state.end_instant(&self.setting));
    }

    fn clear(&self) {
        self.setting.catch_up();
        let contents = self.state.try_borrow_mut().map(|mut state| state.policy.take_contents());
        drop(contents);
    }
}
