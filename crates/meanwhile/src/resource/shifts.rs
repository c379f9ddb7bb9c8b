//! Has a resource follow its roster.
//!
//! A change of shift is one transaction: every capacity is set, work that is due ends, victims are
//! chosen across all resources, and only then are the lines served.

use super::cut::Cut;
use super::parts::Joint;
use super::rotation::{Rotation, Staff};
use super::units::{Shifts, Shrink, Units};
use super::{Resource, outlook};
use crate::Agent;
use crate::event::AgentId;
use crate::kernel;
use crate::misuse::Site;
use crate::queue::WeakQueue;
use crate::time::{Time, ticks_in};
use crate::warning::{Cause, Warning};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::Location;
use std::rc::Rc;
use std::time::Duration;

/// A gap between shifts that is this long ends the day, whatever follows.
const NIGHT: Duration = Duration::from_hours(8);
/// A wait through a shorter gap draws no warning.
const SHORT_NIGHT: Duration = Duration::from_hours(4);

struct Duty {
    resource: WeakQueue<Units>,
    /// Until its agent ends.
    roster: Rc<RefCell<Option<Rotation>>>,
    site: Site,
    /// Whether nothing says that those in line are meant to wait overnight.
    warns_of_nights: bool,
    /// The tick at which the capacity last rose from zero, which may be before the run.
    opened: Cell<i128>,
    /// Whether requests were left in line for the night that goes on.
    has_left_some: Cell<bool>,
}

/// Starts the agent called `name`. It does not keep the resource from being dropped.
#[track_caller]
pub(super) fn follow(resource: &Resource, name: &str, roster: Rotation, warns_of_nights: bool) {
    let (kernel, site) = (resource.0.kernel(), Location::caller());
    let opened = Cell::new(i128::from(kernel.now().0) - i128::from(roster.open_for()));
    let roster = roster.later_by(kernel.now().0);
    resource.0.policy().meter.iter().for_each(|meter| meter.plan_lulls(&roster, kernel.now()));
    let roster = Rc::new(RefCell::new(Some(roster)));
    let duty = Duty {
        resource: resource.0.downgrade(),
        roster: Rc::clone(&roster),
        site,
        warns_of_nights,
        opened,
        has_left_some: false.into(),
    };
    let agent = Agent::follow_roster(kernel, name, Rc::new(duty), site);
    resource.0.update_unsettled(None, |pool| pool.shifts = Some(Shifts { roster, agent }));
}

/// What is to happen at one resource.
struct Change {
    resource: Resource,
    staff: Staff,
    /// Whether those who go off duty first serve the line.
    serves_line: bool,
}

impl Resource {
    /// When any of the units that are on shift now will next go off. `None` if none is on shift, or none ever
    /// goes off.
    ///
    /// Without a [handover](super::ResourceBuilder::handover), that is the next fall in capacity.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::builder().unit(TimeUnit::Hour).build();
    /// let roster = "06:00-14:00 1, 14:00-22:00 1".parse()?;
    /// let fitter = sim.enter(|| Resource::builder("fitter", 0).roster(&roster).handover().build());
    /// sim.run_until(9)?;
    /// assert_eq!(fitter.shift_end(), Some(Time::new(14)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn shift_end(&self) -> Option<Time> {
        let pool = self.0.policy();
        let roster = pool.shifts.as_ref()?.roster.borrow();
        let mut last = Some(&pool.staff).filter(|staff| staff.capacity > 0)?;
        let mut changes = roster.as_ref()?.ahead();
        let end = changes.find(|(_, _, staff)| {
            let has_left = |crew| !staff.crews.contains(crew);
            let falls = staff.capacity < std::mem::replace(&mut last, staff).capacity;
            pool.staff.crews.iter().any(has_left) || (falls && pool.staff.crews.is_empty())
        });
        end.map(|(time, ..)| time)
    }
}

impl Duty {
    fn advance(&self) -> Option<Change> {
        let resource = Resource(self.resource.upgrade()?);
        let staff = self.roster.borrow_mut().as_mut()?.advance().clone();
        self.warn_of_waits(&resource, staff.capacity);
        if resource.capacity() == 0 {
            self.opened.set(resource.0.kernel().now().0.into());
        }
        let serves_line = staff.capacity == 0 && self.close(&resource);
        Some(Change { resource, staff, serves_line })
    }

    /// The capacity falls to zero. Returns whether the line is still to be served.
    fn close(&self, resource: &Resource) -> bool {
        let (kernel, serves) =
            (resource.0.kernel(), resource.0.policy().shrink == Shrink::ServeQueue);
        let (Some(roster), true) = (&*self.roster.borrow(), serves || self.warns_of_nights) else {
            return false;
        };
        let ticks = |length| ticks_in(length, kernel.settings.unit);
        let gap = roster.next_change().0 - kernel.now().0;
        // A short gap is a pause in the day if a longer one follows within that day.
        let day_ends = self.opened.get() + ticks(Duration::from_hours(24)) as i128;
        let mut rest_of_day =
            roster.ahead().take_while(|(start, ..)| i128::from(start.0) < day_ends);
        let ends_day = u128::from(gap) >= ticks(NIGHT)
            || !rest_of_day.any(|(_, length, staff)| staff.capacity == 0 && length.0 > gap);
        if ends_day && (serves || u128::from(gap) >= ticks(SHORT_NIGHT)) {
            mark_left_over(resource, serves);
            self.has_left_some.set(!serves);
        }
        ends_day && serves
    }

    fn warn_of_waits(&self, resource: &Resource, next_capacity: usize) {
        let (kernel, name, has_left_some) =
            (resource.0.kernel(), resource.name(), self.has_left_some.take());
        let (cause, waiting, text) = if kernel
            .wall
            .closing
            .is_some_and(|closing| closing < kernel.now())
        {
            let waiting =
                if is_awaited(resource, next_capacity) { resource.queue_len() } else { 0 };
            let text = format!(
                "after closing, {waiting} waited for the next shift of {name}, and their waits take in \
                 that time. If they would have been seen, roster it for longer"
            );
            (Cause::WaitedForShift, waiting, text)
        } else if has_left_some {
            let waiting = resource.0.with(|_, view| {
                view.waiting().filter(|it| it.request().is_left_over.get()).count()
            });
            let text = format!(
                "the queue for {name} was left overnight, with {waiting} in it, so its waits include the night. To \
                 serve the queue each evening, build it with `.shrink(Shrink::ServeQueue)`. To leave the night \
                 out of the waits, give working hours. To count it, build it with `.shrink(Shrink::Finish)`"
            );
            (Cause::WaitedOvernight, waiting, text)
        } else {
            return;
        };
        if waiting > 0 {
            kernel.warn(self.site, Warning::new(cause, text).about(name).affecting(waiting as u64));
        }
    }
}

/// Marks those who are in line and, since an eviction may put them there, perhaps the holders too.
fn mark_left_over(resource: &Resource, with_holders: bool) {
    resource.0.with(|_, view| {
        for peer in view.waiting().chain(with_holders.then(|| view.holders()).into_iter().flatten())
        {
            peer.request().is_left_over.set(true);
            if let Some(part) = peer.part()
                && let Some(joint) = (&*part.whole as &dyn Any).downcast_ref::<Joint>()
            {
                joint.members[part.index].is_left_over.set(true);
            }
        }
    });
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
        let (cuts, mut rises): (Vec<_>, Vec<_>) = duties
            .filter_map(Self::advance)
            .partition(|it| it.staff.capacity < it.resource.capacity());
        // A rise starts the breaks that wait for it, whose agents then run in this order.
        rises.sort_by_key(|it| it.resource.0.policy().service.due.front().map(|first| first.agent));
        for Change { resource, staff, serves_line } in cuts.iter().chain(&rises) {
            resource.0.update_unsettled(None, |pool| {
                let agent = pool.shifts.as_ref().map_or(AgentId::NOBODY, |it| it.agent.id());
                let old = pool.resize(resource.name(), staff.clone(), agent);
                pool.evening = serves_line.then_some(old);
            });
        }
        let mut changed: Vec<_> = cuts.iter().chain(&rises).map(|it| it.resource.clone()).collect();
        let mut cut = Cut::new(true);
        changed.iter().for_each(|resource| cut.cover_surplus(resource));
        for Change { resource, .. } in
            rises.iter().filter(|it| it.resource.0.kernel().may_have_timers_due())
        {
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
