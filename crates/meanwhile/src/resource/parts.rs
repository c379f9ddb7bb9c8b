//! How a joint request waits.
//!
//! Each part waits in its own resource's queue and lets others pass. When one part's turn comes, it
//! looks at the others and, if the whole can be met, has them granted in the same breath.

use super::Resource;
use super::units::{Units, Want};
use crate::kernel::{Kind, Ticket};
use crate::misuse::{Site, invalid};
use crate::queue::{
    Asker, Claim, HolderId, JointPart, JointRequest, Key, Party, Queue, Terms, checked_wait,
};
use crate::time::{IntoSpan, Span, Time};
use smallvec::SmallVec;
use std::cell::Cell;
use std::ops::Range;
use std::panic::Location;
use std::rc::Rc;
use std::task::{Poll, Waker, ready};

/// Most joint requests are for two resources, whose parts then need no allocation of their own.
pub(super) type Claims = SmallVec<[Claim<Units>; 2]>;

/// What the parts' queues share.
pub(super) struct Joint {
    pub(super) wants_all: bool,
    has_parties: bool,
    pub(super) members: SmallVec<[Member; 2]>,
    phase: Cell<Phase>,
    /// Whether its agent has seen the present grant.
    is_seen: Cell<bool>,
}

pub(super) struct Member {
    pub(super) resource: Resource,
    pub(super) units: usize,
    /// Its place and its number in its queue.
    pub(super) key: Cell<Key>,
    id: Cell<u32>,
    /// The first member in its pool of namesakes, whose party it counts with.
    leader: usize,
    party: Party,
    /// As its [`Want`] has it.
    pub(super) is_left_over: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Not all the parts are in line yet, so none may start.
    Entering,
    Waiting,
    AllGo,
    Chosen(usize),
    /// The future has let go of the parts.
    Over,
}

impl Member {
    pub(super) fn holder(&self) -> HolderId {
        HolderId(self.id.get())
    }

    fn is_free(&self) -> bool {
        self.resource.0.is_clear(self.key.get(), |pool| {
            self.units <= pool.available()
                || (self.is_left_over.get() && self.units <= pool.available_in_evening())
        })
    }
}

impl Joint {
    /// Does `action` once a queue is no longer in use, if one of `members` has such a queue. That
    /// happens only under an observer that cancels an agent.
    fn postpone_if_busy<'a, F: FnOnce() + 'static>(
        mut members: impl Iterator<Item = &'a Member>,
        action: impl FnOnce() -> F,
    ) -> bool {
        members
            .find(|it| it.resource.0.is_busy())
            .map(|it| it.resource.0.postpone(action()))
            .is_some()
    }

    /// Sends every part back to its place after one has been evicted. Then, if it `serves`, the lines
    /// are served.
    pub(super) fn requeue(self: &Rc<Self>, had_begun: bool, serves: bool) {
        let again = || {
            let this = Rc::clone(self);
            move || this.requeue(had_begun, true)
        };
        if self.phase.get() == Phase::Entering
            && !Self::postpone_if_busy(self.members.iter(), again)
        {
            self.members.iter().for_each(|it| it.resource.0.requeue(it.id.get(), had_begun));
            if self.phase.get() == Phase::Entering {
                self.phase.set(Phase::Waiting);
            }
            if serves {
                self.settle();
            }
        }
    }

    fn settle(&self) {
        self.members.iter().for_each(|member| member.resource.0.settle());
    }
}

impl JointRequest for Joint {
    fn may_start(&self, part: usize) -> bool {
        match self.phase.get() {
            Phase::Waiting => {}
            phase => return phase == Phase::AllGo || phase == Phase::Chosen(part),
        }
        let (members, own) = (&self.members[..], &self.members[part]);
        let others = || members.iter().filter(|other| !std::ptr::eq(*other, own));
        let look_again = || {
            let own = own.resource.clone();
            move || own.0.settle()
        };
        if Self::postpone_if_busy(others(), look_again) {
            return false;
        }
        if !self.wants_all {
            self.phase.set(Phase::Chosen(part));
            others().for_each(|other| other.resource.0.set_aside(other.id.get()));
        } else if others().all(Member::is_free) {
            self.phase.set(Phase::AllGo);
            others().for_each(|other| other.resource.0.reconsider(other.id.get()));
        }
        self.phase.get() != Phase::Waiting
    }

    fn lacks(&self, part: usize) -> Option<bool> {
        self.wants_all
            .then(|| !self.members[part].resource.0.is_changing() && !self.members[part].is_free())
    }

    fn wants_all(&self) -> bool {
        self.wants_all
    }

    fn is_served(&self) -> bool {
        self.is_seen.get()
    }

    fn party(&self, part: usize) -> &Party {
        &self.members[self.members[part].leader].party
    }

    fn set_priority(&self, priority: f64) {
        if self.phase.get() == Phase::Waiting {
            for Member { resource, key, id, .. } in &self.members {
                key.set(resource.0.move_in_line(id.get(), priority).0);
            }
            self.settle();
        }
    }

    fn halt(&self) {
        self.is_seen.set(false);
        self.phase.set(Phase::Entering);
    }

    fn regroup(self: Rc<Self>, had_begun: bool) {
        self.requeue(had_begun, true);
    }
}

/// What the two futures have inside.
pub(super) struct Parts {
    ticket: Ticket,
    /// One for each member, from the first poll until the last.
    claims: Claims,
    joint: Rc<Joint>,
    priority: f64,
    waited: Span,
    /// The members whose grant its agent has seen, while it works.
    held: Range<usize>,
    site: Site,
}

impl Parts {
    #[track_caller]
    pub(super) fn new(demands: impl Iterator<Item = (Resource, usize)>, wants_all: bool) -> Self {
        let (members, phase) = (SmallVec::new(), Cell::new(Phase::Entering));
        let (has_parties, is_seen) = (false, Cell::new(false));
        let mut joint = Rc::new(Joint { wants_all, has_parties, members, phase, is_seen });
        let Joint { members, has_parties, .. } = Rc::get_mut(&mut joint).expect("it is new");
        for (resource, units) in demands {
            resource.want(units);
            if members.iter().any(|earlier| earlier.resource.0.is(&resource.0)) {
                let name = resource.name();
                invalid(format!(
                    "a joint request names \"{name}\" twice. Name it once, as `(&resource, units)`"
                ));
            }
            let leader = members.iter().position(|it| it.resource.0.is_pooled_with(&resource.0));
            *has_parties |= leader.is_some();
            let (leader, (key, id, party, is_left_over)) =
                (leader.unwrap_or(members.len()), Default::default());
            members.push(Member { resource, units, key, id, leader, party, is_left_over });
        }
        if members.is_empty() {
            invalid("a joint request needs at least one resource");
        }
        let (ticket, claims, site) = (Ticket::default(), Claims::new(), Location::caller());
        Self { ticket, claims, joint, priority: 0.0, waited: Span::ZERO, held: 0..0, site }
    }

    pub(super) fn set_priority(&mut self, priority: f64) {
        self.priority = priority;
        self.joint.set_priority(priority);
    }

    #[track_caller]
    pub(super) fn set_waited(&mut self, span: impl IntoSpan) {
        self.waited = checked_wait(self.queue().kernel(), span, !self.claims.is_empty());
    }

    fn enter(&mut self, work: Option<Span>) {
        let (joint, members, priority) = (&self.joint, &self.joint.members[..], self.priority);
        assert!(joint.phase.get() == Phase::Entering, "a request was polled after its end");
        for Member { resource, units, key, .. } in members {
            resource.0.check_use(self.site);
            resource.0.kernel().change_overdue_shifts();
            key.set(resource.0.terms(&Want::units(*units), priority, work, self.waited).key);
        }
        let start = match joint.wants_all {
            true => members.iter().all(Member::is_free).then_some(Phase::AllGo),
            false => members.iter().position(Member::is_free).map(Phase::Chosen),
        };
        joint.phase.set(start.unwrap_or(Phase::Entering));
        for (index, Member { resource, units, key, id, .. }) in members.iter().enumerate() {
            let (part, terms) = (
                JointPart { whole: joint.clone(), index, has_party: joint.has_parties },
                Terms { key: key.get(), priority, work },
            );
            let is_aside = matches!(start, Some(Phase::Chosen(chosen)) if chosen != index);
            let claim =
                resource.0.enter_part(Want::units(*units), (terms, self.waited), part, is_aside);
            id.set(claim.id());
            self.claims.push(claim);
        }
        joint.phase.set(start.unwrap_or(Phase::Waiting));
    }

    /// Which of the members have been granted.
    pub(super) fn granted(&self) -> Range<usize> {
        match self.joint.phase.get() {
            Phase::AllGo => 0..self.claims.len(),
            Phase::Chosen(part) => part..part + 1,
            _ => 0..0,
        }
    }

    pub(super) fn take_all(&mut self) -> Claims {
        self.joint.phase.set(Phase::Over);
        std::mem::take(&mut self.claims)
    }
}

impl Asker for Parts {
    type Policy = Units;

    fn queue(&self) -> &Queue<Units> {
        &self.joint.members[0].resource.0
    }

    fn poll_granted(&mut self, work: &Option<Span>, waker: &Waker) -> Poll<()> {
        self.held = 0..0;
        if self.ticket.is_open() {
            ready!(self.ticket.poll(waker, self.site));
        } else if self.claims.is_empty() {
            ready!(self.queue().kernel().may_go_on(waker));
            self.enter(*work);
        }
        if self.granted().is_empty() {
            let kernel = self.joint.members[0].resource.0.kernel();
            let (token, wait) = self.ticket.open(kernel, Kind::Turn, waker, self.site);
            wait.detail.set(Queue::<Units>::JOINT);
            self.claims.iter().for_each(|claim| _ = claim.listen(token, Time::NEVER));
            return Poll::Pending;
        }
        self.held = self.granted();
        self.joint.is_seen.set(true);
        self.claims[self.held.clone()].iter().for_each(|claim| _ = claim.see(work));
        Poll::Ready(())
    }

    fn holdings(&mut self) -> (&[Claim<Units>], &mut Ticket) {
        (&self.claims[self.held.clone()], &mut self.ticket)
    }

    fn let_go(&mut self) {
        Claim::drop_together(&mut self.take_all());
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        if !self.claims.is_empty() {
            self.ticket.close();
            self.let_go();
        }
    }
}
