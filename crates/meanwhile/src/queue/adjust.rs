//! The ways in which the built-in kinds of resource change their policy, other than by `update`.

use super::entry::Entry;
use super::{Due, HolderId, Policy, Queue};
use crate::event::AgentId;
use crate::misuse::Site;

impl<P: Policy> Queue<P> {
    /// The first step of a change that is made in several queues together. With a `site`, the caller
    /// must be entitled to make it.
    pub(crate) fn update_unsettled(&self, site: Option<Site>, change: impl FnOnce(&mut P)) {
        self.change(site, |state, _| change(&mut state.policy));
    }

    /// The second, before [`Self::settle`]. If the holder is back in line, returns whether it had begun.
    pub(crate) fn evict_unsettled(&self, HolderId(id): HolderId, is_shift: bool) -> Option<bool> {
        // An observer of an earlier eviction may have cancelled its agent.
        self.change(None, |state, at| {
            state.holds(id).then(|| state.evict(at, id, AgentId::NOBODY, is_shift))?
        })
    }

    /// A change that can let nobody go, by code that calls none of the user's.
    #[track_caller]
    pub(crate) fn note<R>(&self, change: impl FnOnce(&mut P) -> R) -> R {
        change(&mut self.write().policy)
    }

    /// Makes a change and, if that returns true, has the running agent evict a holder: one whose work
    /// ends now, or else the first in the order of eviction. Those that `is_preferred` come first. It serves
    /// nobody.
    pub(crate) fn update_and_evict(
        &self,
        site: Site,
        is_preferred: fn(&P, &P::Grant) -> bool,
        change: &mut dyn FnMut(&mut P) -> bool,
    ) {
        self.change(Some(site), |state, at| {
            if !change(&mut state.policy) {
                return;
            }
            let is_preferred =
                |it: &Entry<P>| it.grant.iter().all(|it| is_preferred(&state.policy, it));
            let holders = || state.book.holders().filter(|(_, it)| is_preferred(it));
            let mut due = holders().take_while(|_| at.kernel.may_have_timers_due());
            let first = due.find(|(_, it)| it.due(&at.kernel, false) == Due::Ends);
            drop(due);
            let victim = first.or_else(|| holders().chain(state.book.holders()).next());
            if let Some(id) = victim.map(|(id, _)| id) {
                state.evict_all(at, vec![HolderId(id)], at.kernel.running());
            }
        });
    }

    /// A change that a destructor makes, which cannot fail. See [`Self::strike_with_care`].
    pub(crate) fn update_in_drop(&self, change: Box<dyn FnOnce(&mut P)>) {
        if self.is_busy() {
            let queue = self.clone();
            return self.postpone(move || queue.update_in_drop(change));
        }
        let mut change = Some(change);
        let mut update = || {
            self.change(None, |state, at| {
                change.take().into_iter().for_each(|change| change(&mut state.policy));
                state.settle(at);
            });
        };
        if std::thread::panicking() { self.kernel().contain(&mut update) } else { update() }
    }
}
