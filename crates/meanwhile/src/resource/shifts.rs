//! Has a resource follow its roster.
//!
//! A change of shift is one transaction: every capacity is set, work that is due ends, victims are
//! chosen across all resources, and only then are the lines served.

use super::cut::Cut;
use super::parts::Joint;
use super::rotation::Rotation;
use super::units::{Shifts, Units};
use super::{Resource, outlook};
use crate::Agent;
use crate::event::AgentId;
use crate::kernel;
use crate::misuse::Site;
use crate::queue::WeakQueue;
use crate::time::Time;
use crate::warning::{Cause, Warning};
use std::any::Any;
use std::cell::RefCell;
use std::panic::Location;
use std::rc::Rc;

struct Duty {
    resource: WeakQueue<Units>,
    /// Until its agent ends.
    roster: Rc<RefCell<Option<Rotation>>>,
    site: Site,
}

/// Starts the agent called `name`. It does not keep the resource from being dropped.
#[track_caller]
pub(super) fn follow(resource: &Resource, name: &str, roster: Rotation) {
    let (kernel, site) = (resource.0.kernel(), Location::caller());
    let roster = roster.later_by(kernel.now().0);
    resource.0.policy().meter.iter().for_each(|meter| meter.plan_lulls(&roster, kernel.now()));
    let roster = Rc::new(RefCell::new(Some(roster)));
    let duty = Duty { resource: resource.0.downgrade(), roster: Rc::clone(&roster), site };
    let agent = Agent::follow_roster(kernel, name, Rc::new(duty), site);
    resource.0.update_unsettled(None, |pool| pool.shifts = Some(Shifts { roster, agent }));
}

impl Duty {
    /// The resource and its new capacity.
    fn advance(&self) -> Option<(Resource, usize)> {
        let resource = Resource(self.resource.upgrade()?);
        let capacity = self.roster.borrow_mut().as_mut()?.advance();
        let kernel = resource.0.kernel();
        let is_closed = kernel.wall.closing.is_some_and(|closing| closing < kernel.now());
        if is_closed && is_awaited(&resource, capacity) {
            let (name, waiting) = (resource.name(), resource.queue_len());
            let text = format!(
                "after closing, {waiting} waited for the next shift of {name}, and their waits take in \
                 that time. If they would have been seen, roster it for longer"
            );
            let warning = Warning::new(Cause::WaitedForShift, text).about(name);
            kernel.warn(self.site, warning.affecting(waiting as u64));
        }
        Some((resource, capacity))
    }
}

/// Whether a request waits that the present shift is too small for, and the next is not.
fn is_awaited(resource: &Resource, next_capacity: usize) -> bool {
    resource.0.with(|pool, view| {
        let sizes = pool.usable() + 1..=next_capacity.saturating_sub(pool.service.out.len());
        !sizes.is_empty() && view.waiting().any(|waiter| sizes.contains(&waiter.request().units))
    })
}

/// The resources at which work that is due would change whom a rise in this one's capacity serves.
fn wanted_together(resource: &Resource) -> Vec<Resource> {
    resource.0.with(|pool, view| {
        let mut wanted = Vec::from_iter(pool.may_be_preempted().then(|| resource.clone()));
        for part in
            view.waiting().take_while(|_| pool.has_had_joint_waiters).filter_map(|it| it.part())
        {
            let joint =
                (&*part.whole as &dyn Any).downcast_ref::<Joint>().filter(|it| it.wants_all);
            wanted.extend(joint.iter().flat_map(|it| &it.members).map(|it| it.resource.clone()));
        }
        wanted
    })
}

impl kernel::Roster for Duty {
    fn next_change(&self) -> Time {
        self.roster.borrow().as_ref().map_or(Time::NEVER, Rotation::next_change)
    }

    fn change_with(&self, all: &[Rc<dyn kernel::Roster>]) {
        let duties = all.iter().filter_map(|it| (&**it as &dyn Any).downcast_ref::<Self>());
        let (cuts, mut rises): (Vec<_>, Vec<_>) =
            duties.filter_map(Self::advance).partition(|(it, new)| *new < it.capacity());
        // A rise starts the breaks that wait for it, whose agents then run in this order.
        rises.sort_by_key(|(it, _)| it.0.policy().service.due.front().map(|first| first.agent));
        for (resource, capacity) in cuts.iter().chain(&rises) {
            resource.0.update_unsettled(None, |pool| {
                let agent = pool.shifts.as_ref().map_or(AgentId::NOBODY, |it| it.agent.id());
                pool.resize(resource.name(), *capacity, agent);
            });
        }
        let mut changed: Vec<_> = cuts.iter().chain(&rises).map(|(it, _)| it.clone()).collect();
        let mut cut = Cut::new(true);
        changed.iter().for_each(|resource| cut.cover_surplus(resource));
        for (resource, _) in rises.iter().filter(|(it, _)| it.0.kernel().may_have_timers_due()) {
            wanted_together(resource).iter().for_each(|other| cut.finish_work_at(other));
        }
        changed.extend(cut.evict());
        Resource::settle_together(changed);
    }

    fn will_wake_anyone(&self) -> bool {
        self.resource.upgrade().is_some_and(|queue| outlook::will_wake_anyone(&Resource(queue)))
    }

    fn end(&self) {
        self.roster.take();
    }
}
