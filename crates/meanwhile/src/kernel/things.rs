//! The signals and queues of a simulation, as far as the kernel needs to know them.

use super::{Kernel, Token};
use crate::event::AgentId;
use crate::sort::sorted;
use crate::time::Time;
use slab::Slab;
use std::any::Any;
use std::rc::{Rc, Weak};

/// What a [`Waitable`](crate::inspect::Waitable) is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WaitableKind {
    /// A [`Signal`](crate::Signal).
    Signal,
    /// A resource, a store, a container, a watched value or a queue of the user's own.
    Queue,
}

/// Something that agents wait for.
pub(crate) trait Thing: Any {
    fn kind(&self) -> WaitableKind;

    fn name(&self) -> String;

    /// Its state in a few words, if it has any.
    fn status(&self) -> String {
        String::new()
    }

    /// In the order in which they would be served. Withdrawn tokens may be among these.
    fn waiters(&self) -> Vec<Token>;

    fn holders(&self) -> Vec<AgentId> {
        Vec::new()
    }

    /// Whether, while other things still happen, its waiters may be served although its holders are stuck.
    fn has_way_out(&self) -> bool {
        false
    }

    /// Those of the `wanted` waiters that need several things together, each with whether this is
    /// one that it lacks.
    fn joint_waiters(&self, _wanted: &dyn Fn(Token) -> bool) -> Vec<(Token, bool)> {
        Vec::new()
    }

    /// For each request that waits: the addresses of its line's meter and of any party that it counts
    /// with, and when its wait began.
    fn each_wait(&self, _each: &mut dyn FnMut(usize, Option<usize>, Time)) {}

    /// Drops any users' values, which may hold handles that lead back here.
    fn clear(&self) {}
}

#[derive(Default)]
pub(super) struct Things {
    listed: Slab<(u64, Weak<dyn Thing>)>,
    made: u64,
}

impl Kernel {
    /// Lists a thing until [`Self::unlist`] is called with the number returned.
    pub(crate) fn list(&self, thing: Weak<dyn Thing>) -> usize {
        let Things { listed, made } = &mut *self.things.borrow_mut();
        *made += 1;
        listed.insert((*made, thing))
    }

    pub(crate) fn unlist(&self, listing: usize) {
        self.things.borrow_mut().listed.remove(listing);
    }

    /// Oldest first.
    pub(crate) fn things(&self) -> Vec<Rc<dyn Thing>> {
        let things =
            sorted(self.things.borrow().listed.iter().map(|(_, it)| it.clone()), |it| it.0);
        things.into_iter().filter_map(|(_, thing)| thing.upgrade()).collect()
    }

    pub(crate) fn things_of_type<T: Thing>(&self) -> impl Iterator<Item = Rc<T>> {
        self.things().into_iter().filter_map(|thing| (thing as Rc<dyn Any>).downcast().ok())
    }
}
