//! What a kind of resource has to say for itself.

use super::JointPart;
use super::book::Book;
use super::entry::{Due, Entry, Stage};
use crate::kernel::{Kernel, Token};
use crate::time::Time;
use std::any::Any;

/// The state of a kind of resource, and its rule for when a request can be met.
///
/// After every change, the [`Queue`](super::Queue) asks [`decide`](Self::decide) about the waiting
/// requests, in order. A new request is asked about at once, unless one that blocks is ahead of it.
/// These methods run inside the queue's simulation, and must not use its own handle.
pub trait Policy: Sized + 'static {
    /// What an agent asks for.
    type Request: 'static;

    /// What it is given.
    type Grant: 'static;

    /// The names of the queue's lines, which wait apart, as a store's putters and getters do.
    /// Traces show a grant consumed in a line called `put` or `get` as that.
    const LINES: &'static [&'static str] = &[""];

    /// Whether grants are held and given back, as a resource's are, rather than used up with
    /// [`Claim::consume`](super::Claim::consume). Only then do traces and deadlocks show holders.
    const LENDS: bool = true;

    /// Whether `request` can be met now. If so, this takes the grant out of the state.
    fn decide(&mut self, request: &Self::Request, view: &View<'_, Self>) -> Decision<Self::Grant>;

    /// Puts a grant back: it was released, or evicted, or its agent never saw it.
    fn take_back(&mut self, request: &Self::Request, grant: Self::Grant);

    /// The index in [`LINES`](Self::LINES) of the line that `request` waits in.
    fn line(request: &Self::Request) -> usize {
        let _ = request;
        0
    }

    /// The size of `request`, for traces and for [`Discipline::by_key`](super::Discipline::by_key).
    fn units(request: &Self::Request) -> f64 {
        let _ = request;
        1.0
    }

    /// A holder who must go, if [`Queue::update`](super::Queue::update) has left too many. It is
    /// asked until it names none.
    fn surplus(&self, view: &View<'_, Self>) -> Option<HolderId> {
        let _ = view;
        None
    }

    /// Whether those who wait may yet be served although no holder lets go, as when time alone makes room. If so,
    /// a cycle of holders through this queue counts as a deadlock only once nothing more can happen.
    fn has_way_out(&self) -> bool {
        false
    }

    /// The state in a few words, for snapshots.
    fn status(&self) -> String {
        String::new()
    }

    /// Gives up any values that might hold this queue's own handle, when the simulation is dropped.
    fn take_contents(&mut self) -> Box<dyn Any> {
        Box::new(())
    }
}

/// A [`Policy`]'s answer to a request.
#[derive(Debug)]
#[non_exhaustive]
#[repr(u8)] // A plain tag is quicker to match than a niche in the `Vec`.
pub enum Decision<G> {
    /// It is met, with this.
    Grant(G),
    /// It must wait, and so must all behind it.
    Block,
    /// It must wait, but those behind it may go.
    Pass,
    /// Evict these holders, then ask again.
    Evict(Vec<HolderId>),
}

/// Names a holder to evict. It is good only as the answer to the call in which it was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HolderId(pub(crate) u32);

/// Who else waits and who holds, as a [`Policy`] sees them.
pub struct View<'a, P: Policy> {
    pub(super) book: &'a Book<P>,
    pub(super) now: Time,
    pub(super) priority: f64,
    /// Set if the request being decided is a part of a joint one.
    pub(crate) part: Option<&'a JointPart>,
}

impl<'a, P: Policy> View<'a, P> {
    /// A copy, for a seldom used call that should not keep the original in memory.
    pub(crate) fn copy(&self) -> Self {
        Self { ..*self }
    }

    pub(super) fn of(book: &'a Book<P>, now: Time) -> Self {
        Self { book, now, priority: 0.0, part: None }
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The priority of the request being decided; zero if there is none.
    pub fn priority(&self) -> f64 {
        self.priority
    }

    /// The waiting requests, line by line and in order. The one being decided may be among them.
    pub fn waiting(&self) -> impl Iterator<Item = Peer<'a, P>> + use<'a, P> {
        self.book.waiting().map(|(id, entry)| Peer { entry, id })
    }

    /// The holders: the least urgent first and, among equals, the last granted first.
    pub fn holders(&self) -> impl Iterator<Item = Peer<'a, P>> + use<'a, P> {
        self.book.holders().map(|(id, entry)| Peer { entry, id })
    }
}

impl<P: Policy> std::fmt::Debug for View<'_, P> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("View").field("now", &self.now).finish_non_exhaustive()
    }
}

/// A request that waits or holds.
pub struct Peer<'a, P: Policy> {
    entry: &'a Entry<P>,
    id: u32,
}

impl<'a, P: Policy> Peer<'a, P> {
    /// What it asked for.
    pub fn request(&self) -> &'a P::Request {
        self.entry.request()
    }

    /// Its priority.
    pub fn priority(&self) -> f64 {
        self.entry.terms.priority
    }

    /// What it holds, if it holds.
    pub fn grant(&self) -> Option<&'a P::Grant> {
        self.entry.grant.as_ref()
    }

    /// The serial number of its last grant: greater for one who started or resumed later.
    pub fn turn(&self) -> u64 {
        self.entry.turn
    }

    /// For evicting it.
    pub fn id(&self) -> HolderId {
        HolderId(self.id)
    }

    pub(crate) fn part(&self) -> Option<&'a JointPart> {
        self.entry.part.as_ref()
    }

    /// The wait that ends when it is granted or evicted.
    pub(crate) fn token(&self) -> Token {
        self.entry.token
    }

    pub(crate) fn due(&self, kernel: &Kernel, is_shift: bool) -> Due {
        self.entry.due(kernel, is_shift)
    }

    /// Whether an eviction sends it back to its place in line.
    pub(crate) fn queues_again(&self) -> bool {
        self.is_unseen() || self.entry.terms.work.is_some()
    }

    /// Whether it has a grant that its agent has not seen.
    pub(crate) fn is_unseen(&self) -> bool {
        self.entry.stage == Stage::Granted
    }
}

impl<P: Policy> std::fmt::Debug for Peer<'_, P> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Peer").field("priority", &self.priority()).finish_non_exhaustive()
    }
}
