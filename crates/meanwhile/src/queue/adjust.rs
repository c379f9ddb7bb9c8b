//! The ways in which the built-in kinds of resource change their policy, other than by `update`.

use super::{HolderId, Policy, Queue};
use crate::misuse::Site;

impl<P: Policy> Queue<P> {
    /// The first step of a change of shift, which is made in several queues together.
    pub(crate) fn update_unsettled(&self, change: impl FnOnce(&mut P)) {
        self.change(None, |state, _| change(&mut state.policy));
    }

    /// The second. Then comes [`Self::settle`].
    pub(crate) fn evict_for_shift(&self) {
        self.change(None, |state, at| state.evict_surplus(at, true));
    }

    /// A change that can let nobody go, by code that calls none of the user's.
    #[track_caller]
    pub(crate) fn note<R>(&self, change: impl FnOnce(&mut P) -> R) -> R {
        change(&mut self.write().policy)
    }

    /// Makes a change and, if that returns true, has the running agent evict the first holder in the
    /// order of eviction. It serves nobody.
    pub(crate) fn update_and_evict(&self, site: Site, change: &mut dyn FnMut(&mut P) -> bool) {
        self.change(Some(site), |state, at| {
            let first = change(&mut state.policy).then(|| state.book.holders().next()).flatten();
            if let Some((id, _)) = first {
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
