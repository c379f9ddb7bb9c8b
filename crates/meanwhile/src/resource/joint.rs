//! Requests to several resources at once: for all of them, or for any one.
//!
//! Each part waits in its own resource's queue and lets others pass. When one part's turn comes, it
//! looks at the others and, if the whole can be met, has them granted in the same breath.

use super::units::{Manner, Units, Want};
use super::{Guard, Resource};
use crate::Number;
use crate::kernel::{IntoSpan, Line, Ticket, invalid};
use crate::queue::{Claim, Evicted, checked_priority, work_with};
use crate::wait::opaque_debug;
use std::cell::{Cell, RefCell};
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

/// Waits until all the resources can be had together, then takes them. Until then it holds nothing
/// and blocks nobody, though it passes no ordinary request that is ahead of it.
///
/// Each is a `&Resource`, or a `(&Resource, units)`. Queue limits do not apply. Naming none, or one
/// twice, ends the run with an error.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// sim.spawn("operation", async {
///     let (theatre, nurses) = (Resource::new("theatre", 1), Resource::new("nurses", 3));
///     let _team = acquire_all([(&theatre, 1), (&nurses, 2)]).await;
///     assert_eq!((theatre.available(), nurses.available()), (0, 1));
/// });
/// sim.run()?;
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[track_caller]
pub fn acquire_all(resources: impl IntoIterator<Item = impl Demand>) -> AcquireAll {
    AcquireAll(Parts::new(resources, true))
}

/// Waits until any one of the resources can be had, and gives its index and its guard. If several
/// can at the start, it takes the first. Otherwise it is as [`acquire_all`].
#[track_caller]
pub fn acquire_any(resources: impl IntoIterator<Item = impl Demand>) -> AcquireAny {
    AcquireAny(Parts::new(resources, false))
}

/// One part of a joint request: a `&Resource` for one unit, or a `(&Resource, units)`.
#[diagnostic::on_unimplemented(
    message = "a joint request cannot ask for `{Self}`",
    note = "borrow the resources, as in `[&a, &b]`, `[(&a, 2), (&b, 1)]` or `&list`"
)]
pub trait Demand: sealed::Part {}

mod sealed {
    pub trait Part {
        fn part(self) -> (super::Resource, usize);
    }
}

impl Demand for &Resource {}
impl sealed::Part for &Resource {
    fn part(self) -> (Resource, usize) {
        (self.clone(), 1)
    }
}

impl Demand for (&Resource, usize) {}
impl sealed::Part for (&Resource, usize) {
    fn part(self) -> (Resource, usize) {
        (self.0.clone(), self.1)
    }
}

pub(super) struct Joint {
    wants_all: bool,
    demands: Vec<(Resource, usize)>,
    /// Each part's number in its queue, once they are all there.
    ids: RefCell<Vec<u32>>,
    phase: Cell<Phase>,
}

#[derive(Clone, Copy)]
enum Phase {
    /// The parts are being entered, and must wait.
    Entering,
    Waiting,
    AllGo,
    Chosen(usize),
}

impl Joint {
    /// Whether `part`, whose turn has come and whose units are free, may take them. Its own queue is
    /// in use by the caller.
    #[cold]
    pub(super) fn can_start(&self, part: usize) -> bool {
        match self.phase.get() {
            Phase::Entering => false,
            Phase::AllGo => true,
            Phase::Chosen(chosen) => chosen == part,
            Phase::Waiting if !self.wants_all => {
                self.phase.set(Phase::Chosen(part));
                let ids = self.ids.borrow();
                let parts = self.demands.iter().zip(ids.iter().copied()).enumerate();
                parts
                    .filter(|(other, _)| *other != part)
                    .for_each(|(_, ((resource, _), id))| resource.0.served_elsewhere(id));
                true
            }
            Phase::Waiting => {
                let ids = self.ids.borrow();
                let others = || (0..ids.len()).filter(|other| *other != part);
                if !others().all(|other| self.is_free(other, Some(ids[other]), 0.0)) {
                    return false;
                }
                self.phase.set(Phase::AllGo);
                others().for_each(|other| self.demands[other].0.0.reconsider(ids[other]));
                true
            }
        }
    }

    fn is_free(&self, part: usize, id: Option<u32>, priority: f64) -> bool {
        let (resource, units) = &self.demands[part];
        resource.0.foresee(id, (&Want::units(*units), priority), |pool, view| {
            *units <= pool.available()
                && view.ahead().all(|other| other.request().joint().is_some())
        })
    }
}

/// What the two futures share.
struct Parts {
    tickets: Vec<Ticket>,
    /// One for each demand; or only the chosen one, if that needed no waiting.
    claims: Guards,
    joint: Rc<Joint>,
    priority: f64,
    line: Line,
}

impl Parts {
    #[track_caller]
    fn new(resources: impl IntoIterator<Item = impl Demand>, wants_all: bool) -> Self {
        let demands: Vec<_> = resources.into_iter().map(sealed::Part::part).collect();
        if demands.is_empty() {
            invalid("a joint request needs at least one resource");
        }
        for (index, (resource, units)) in demands.iter().enumerate() {
            resource.want(*units);
            if demands[..index].iter().any(|(earlier, _)| earlier.0.is(&resource.0)) {
                let name = resource.name();
                invalid(format!(
                    "a joint request names \"{name}\" twice. Name it once, as `(&resource, units)`"
                ));
            }
        }
        let (ids, phase) = (RefCell::default(), Cell::new(Phase::Entering));
        let joint = Rc::new(Joint { wants_all, demands, ids, phase });
        Self {
            tickets: Vec::new(),
            claims: Guards(Vec::new()),
            joint,
            priority: 0.0,
            line: Location::caller(),
        }
    }

    fn enter(&mut self) {
        let joint = &self.joint;
        for (resource, _) in &joint.demands {
            resource.0.check_use(self.line);
            resource.0.expect_joint_requests(|pool, want| {
                want.joint()?.wants_all.then(|| want.units > pool.available())
            });
        }
        let mut parts = 0..joint.demands.len();
        let is_free = |part: &usize| joint.is_free(*part, None, self.priority);
        if joint.wants_all {
            if parts.clone().all(|part| is_free(&part)) {
                joint.phase.set(Phase::AllGo);
            }
        } else if let Some(part) = parts.clone().find(is_free) {
            joint.phase.set(Phase::Chosen(part));
            parts = part..part + 1;
        }
        for part in parts {
            let (resource, units) = &joint.demands[part];
            let want =
                Want { units: *units, manner: Manner::Joint(Box::new((Rc::clone(joint), part))) };
            self.claims.0.push(resource.0.request(want).priority(self.priority).enter());
            self.tickets.push(Ticket::default());
        }
        if let Phase::Entering = joint.phase.get() {
            joint.ids.replace(self.claims.0.iter().map(Claim::id).collect());
            joint.phase.set(Phase::Waiting);
        }
    }

    /// Whether any part has stopped waiting. All are polled.
    fn poll(&mut self, waker: &Waker) -> bool {
        if self.tickets.is_empty() {
            self.enter();
        } else if self.claims.0.iter().any(Claim::is_evicted) {
            // It was granted and evicted before its agent ran, so it never began.
            self.tickets.fill_with(Ticket::default);
            Claim::requeue_together(&self.claims.0, || self.joint.phase.set(Phase::Waiting));
        }
        let parts = self.claims.0.iter_mut().zip(&mut self.tickets);
        parts.fold(false, |any, (claim, ticket)| {
            claim.poll_granted(ticket, waker, self.line).is_ready() | any
        })
    }
}

/// The future of [`acquire_all`].
#[must_use = "a request does nothing unless it is awaited"]
pub struct AcquireAll(Parts);

/// The future of [`acquire_any`].
#[must_use = "a request does nothing unless it is awaited"]
pub struct AcquireAny(Parts);

opaque_debug!(AcquireAll);
opaque_debug!(AcquireAny);

macro_rules! priority_method {
    ($($type:ident),*) => {$(
        impl $type {
            /// Lower is more urgent. The default is 0.
            #[track_caller]
            pub fn priority(mut self, priority: impl Number) -> Self {
                self.0.priority = checked_priority(priority);
                self
            }
        }
    )*};
}

priority_method!(AcquireAll, AcquireAny);

impl Future for AcquireAll {
    type Output = Guards;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Guards> {
        match self.0.poll(context.waker()) {
            true => Poll::Ready(Guards(std::mem::take(&mut self.0.claims.0))),
            false => Poll::Pending,
        }
    }
}

impl Future for AcquireAny {
    type Output = (usize, Guard);

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<(usize, Guard)> {
        let parts = &mut self.0;
        let (true, Phase::Chosen(part)) = (parts.poll(context.waker()), parts.joint.phase.get())
        else {
            return Poll::Pending;
        };
        let guard = Guard(parts.claims.0.remove(part.min(parts.tickets.len() - 1)));
        parts.tickets.iter_mut().for_each(|ticket| drop(ticket.close()));
        parts.claims.0.clear();
        Poll::Ready((part, guard))
    }
}

/// Units of several resources, held until this is dropped and then given back together.
#[derive(Debug)]
#[must_use = "the units are given back at once unless the guards are kept, as in `let _guards = ..`"]
pub struct Guards(Vec<Claim<Units>>);

impl Guards {
    /// Waits for `span`, unless one of the parts is evicted first. The others are then still held.
    ///
    /// # Errors
    /// With who evicted it and how much of `span` was left.
    #[track_caller]
    pub fn work(&mut self, span: impl IntoSpan) -> impl Future<Output = Result<(), Evicted>> {
        work_with(&mut self.0, span, Location::caller())
    }

    /// A guard for each part, in the order asked for, to give back one at a time.
    pub fn split(mut self) -> Vec<Guard> {
        self.0.drain(..).map(Guard).collect()
    }
}

impl Drop for Guards {
    fn drop(&mut self) {
        Claim::drop_together(&mut self.0);
    }
}
