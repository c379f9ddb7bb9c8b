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
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde-traits", serde(rename_all = "snake_case"))]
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

    /// Tells of everyone who waits for it or holds it.
    fn each_presence(&self, each: &mut dyn FnMut(Presence));

    /// Whether it is in mid-change, and so cannot tell who is at it.
    fn is_changing(&self) -> bool {
        false
    }

    /// Enters its waiters and holders in the account of who is blocked, which starts now.
    fn enter_stakes(&self) {}

    /// See [`Kernel::await_end_of_instant`]. It must call none of the user's code.
    fn end_instant(&self) {}

    /// Drops any users' values, which may hold handles that lead back here.
    fn clear(&self) {}
}

/// An agent at a thing.
pub(crate) struct Presence {
    pub(crate) agent: AgentId,
    pub(crate) need: Need,
    /// The address of its line's meter, if that is measured.
    pub(crate) line: Option<usize>,
    /// The address of any party of parts that it counts as one with.
    pub(crate) party: Option<usize>,
    /// When its wait began. Before time zero, this wraps round.
    pub(crate) since: Time,
    /// Not so for a part of a joint request that lacks only its other parts.
    pub(crate) is_held_up: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// It waits as a customer.
    Service,
    /// It waits in a line to which the same agents come back, as servers do.
    Work,
    /// It waits, as one or the other.
    Something,
    Holds,
    /// It has been evicted and has not noticed.
    News,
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

    pub(super) fn thing(&self, listing: usize) -> Option<Rc<dyn Thing>> {
        self.things.borrow().listed.get(listing)?.1.upgrade()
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
