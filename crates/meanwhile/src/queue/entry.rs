//! The record of a request, from its arrival until its claim is dropped.

use super::{Evicted, JointPart, Key, Policy};
use crate::event::AgentId;
use crate::kernel::{Kernel, Token};
use crate::number::rank;
use crate::time::{Span, Time};
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// In its line.
    Waiting,
    /// Has a grant that its agent has not yet seen.
    Granted,
    Holding,
    /// Lost its grant just as its work was due. It is done, unless its agent goes on using it. Its fate
    /// is known by the end of the instant.
    Spent,
    /// Has had its fate, or has never been in its line.
    Aside,
    /// Waited as a part of a request for any one of several things, of which another was granted. It
    /// comes back if that is evicted.
    Elsewhere,
    /// The entry is free for another request.
    Vacant,
}

/// How a request is to be treated, apart from what it asks for.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// Its place in its line.
    pub(crate) key: Key,
    pub(crate) priority: f64,
    /// Known if it is made with `work`, which is when it queues again after an eviction.
    pub(crate) work: Option<Span>,
}

pub(super) struct Entry<P: Policy> {
    /// Unless it is vacant.
    request: Option<P::Request>,
    pub(super) terms: Terms,
    pub(super) stage: Stage,
    pub(super) grant: Option<P::Grant>,
    pub(super) agent: AgentId,
    /// When its present or last wait began. Before time zero, this wraps round.
    pub(super) queued_at: Time,
    /// When its grant ended that, while it has one that is unseen.
    pub(super) granted_at: Time,
    /// When its work is due, while it is at work.
    pub(super) due: Time,
    /// The serial number of its last grant.
    pub(super) turn: u64,
    /// The wait to end when it is granted or evicted, if that is still open.
    pub(super) token: Token,
    pub(super) notice: Option<Box<Notice>>,
    pub(super) part: Option<JointPart>,
    /// If it is vacant, the next that is.
    next_vacant: u32,
}

/// News of an eviction.
pub(super) struct Notice {
    pub(super) eviction: Evicted,
    pub(super) is_read: bool,
    /// Whether observers have heard of it as an eviction.
    pub(super) is_logged: bool,
}

/// Whether a holder is about to let go by itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Due {
    Later,
    /// A wait of its agent's ends at this instant, though another may follow.
    MayEnd,
    /// The whole of its `work` ends at this instant.
    Ends,
}

impl<P: Policy> Entry<P> {
    /// Work that is due at this very instant is complete, whatever the order of ties. A change of shift
    /// wins every tie, so it must not break off a plain pause that is due either.
    pub(super) fn due(&self, kernel: &Kernel, is_shift: bool) -> Due {
        let is_due = match kernel.is_unseen(self.token) {
            true => self.due <= kernel.now(),
            false => is_shift && kernel.is_pause_due(self.agent),
        };
        match self.terms.work {
            _ if !is_due || self.stage != Stage::Holding => Due::Later,
            Some(_) => Due::Ends,
            None => Due::MayEnd,
        }
    }

    /// The news of an eviction before `now`, if its guard is still kept.
    pub(super) fn outlived_eviction(&self, now: Time) -> Option<&Notice> {
        self.notice.as_deref().filter(|it| self.terms.work.is_none() && it.eviction.time < now)
    }

    /// Its place in the order of eviction.
    pub(super) fn holder_key(&self) -> Key {
        Key { rank: !rank(self.terms.priority), serial: !self.turn }
    }

    pub(super) fn request(&self) -> &P::Request {
        self.request.as_ref().expect("a claim's entry lasts as long as the claim")
    }

    pub(super) fn line(&self) -> usize {
        if P::LINES.len() == 1 { 0 } else { P::line(self.request()) }
    }
}

/// Entries stay where they are and are used again, so that a request writes only what it needs.
pub(super) struct Entries<P: Policy> {
    all: Vec<Entry<P>>,
    /// The first that is vacant, or the length of `all`.
    vacant: u32,
}

impl<P: Policy> Entries<P> {
    pub(super) fn new() -> Self {
        Self { all: Vec::new(), vacant: 0 }
    }

    pub(super) fn next_id(&self) -> u32 {
        self.vacant
    }

    /// An entry that stands aside, with no grant, notice or part.
    #[inline(always)]
    pub(super) fn insert(&mut self, request: P::Request) -> (u32, &mut Entry<P>) {
        let id = self.vacant;
        if id as usize >= self.all.len() {
            self.grow();
        }
        let entry = &mut self.all[id as usize];
        (self.vacant, entry.request, entry.stage) =
            (entry.next_vacant, Some(request), Stage::Aside);
        (id, entry)
    }

    #[cold]
    fn grow(&mut self) {
        self.all.push(Entry {
            request: None,
            terms: Terms { key: Key::LAST, priority: 0.0, work: None },
            stage: Stage::Vacant,
            grant: None,
            agent: AgentId::NOBODY,
            queued_at: Time::ZERO,
            granted_at: Time::ZERO,
            due: Time::ZERO,
            turn: 0,
            token: Token::SPENT,
            notice: None,
            part: None,
            next_vacant: self.vacant.checked_add(1).expect("fewer than 4 billion requests at once"),
        });
    }

    /// The entry must have no grant.
    #[inline(always)]
    pub(super) fn remove(&mut self, id: u32) -> Option<P::Request> {
        #[inline(never)]
        fn clear<P: Policy>(entry: &mut Entry<P>) {
            (entry.notice, entry.part) = (None, None);
        }
        let entry = &mut self.all[id as usize];
        (entry.stage, entry.next_vacant) = (Stage::Vacant, std::mem::replace(&mut self.vacant, id));
        let request = entry.request.take();
        if entry.notice.is_some() || entry.part.is_some() {
            std::hint::cold_path();
            clear(entry);
        }
        request
    }

    pub(super) fn get(&self, id: u32) -> Option<&Entry<P>> {
        self.all.get(id as usize)
    }

    /// The most that have been in use at once.
    pub(super) fn room(&self) -> usize {
        self.all.len()
    }

    pub(super) fn in_use(&self) -> impl Iterator<Item = (u32, &Entry<P>)> {
        (0..).zip(&self.all).filter(|(_, entry)| entry.stage != Stage::Vacant)
    }

    /// Those that have a grant, in no order.
    pub(super) fn granted(&self) -> impl Iterator<Item = (u32, &Entry<P>)> {
        (0..).zip(&self.all).filter(|(_, entry)| entry.grant.is_some())
    }
}

impl<P: Policy> Index<u32> for Entries<P> {
    type Output = Entry<P>;

    fn index(&self, id: u32) -> &Entry<P> {
        &self.all[id as usize]
    }
}

impl<P: Policy> IndexMut<u32> for Entries<P> {
    fn index_mut(&mut self, id: u32) -> &mut Entry<P> {
        &mut self.all[id as usize]
    }
}
