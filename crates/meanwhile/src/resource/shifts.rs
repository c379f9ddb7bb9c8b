//! Has a resource follow its roster.

use super::rotation::Rotation;
use super::units::Units;
use super::{Resource, outlook};
use crate::Agent;
use crate::event::AgentId;
use crate::kernel::{self, Kernel, Kind, Ticket};
use crate::misuse::Site;
use crate::queue::WeakQueue;
use crate::sort::sorted;
use crate::time::Time;
use crate::warning::{Cause, Warning};
use std::any::Any;
use std::cell::RefCell;
use std::future::poll_fn;
use std::panic::Location;
use std::rc::Rc;
use std::task::Poll;

/// A resource's hold on its roster, and on the agent that marks its changes.
pub(super) struct Shifts {
    duty: Rc<Duty>,
    agent: Agent,
}

struct Duty {
    resource: WeakQueue<Units>,
    /// Until it has ended, or its agent is cancelled.
    roster: RefCell<Option<Rotation>>,
    site: Site,
}

impl Shifts {
    pub(super) fn roster(&self) -> Option<Rotation> {
        self.duty.roster.borrow().clone()
    }

    /// For a resource that is being dropped. Returns what is left of its roster.
    pub(super) fn stop(self) -> Option<Rotation> {
        let roster = self.duty.roster.take();
        self.agent.kernel().cancel(self.agent.id());
        roster
    }
}

/// Starts the agent called `name`. It does not keep the resource from being dropped.
#[track_caller]
pub(super) fn follow(resource: &Resource, name: &str, roster: Rotation) {
    let kernel = resource.0.kernel();
    let roster = RefCell::new(Some(roster.later_by(kernel.now().0)));
    let duty = Rc::new(Duty { resource: resource.0.downgrade(), roster, site: Location::caller() });
    let mut alarm = Alarm { kernel: Rc::clone(kernel), duty: Rc::clone(&duty), set_for: None };
    let (mut ticket, site) = (Ticket::default(), Location::caller());
    let agent = crate::spawn(
        name,
        poll_fn(move |context| {
            if ticket.is_open() {
                std::task::ready!(ticket.poll(context.waker(), site));
                alarm.kernel.change_shifts();
                alarm.clear();
            }
            let next =
                alarm.duty.roster.borrow().as_ref().map_or(Time::NEVER, Rotation::next_change);
            if next == Time::NEVER {
                return Poll::Ready(());
            }
            let (kernel, agent) = (&alarm.kernel, alarm.kernel.running());
            let (token, _) = ticket.open(kernel, Kind::Timer, context.waker(), site);
            kernel.add_shift(next, agent, token, alarm.duty.clone());
            alarm.set_for = Some((next, agent));
            Poll::Pending
        }),
    );
    resource.0.update_unsettled(|pool| pool.shifts = Some(Shifts { duty, agent }));
}

/// The agent's place among the kernel's changes of shift.
struct Alarm {
    kernel: Rc<Kernel>,
    duty: Rc<Duty>,
    set_for: Option<(Time, AgentId)>,
}

impl Alarm {
    fn clear(&mut self) {
        self.set_for.take().inspect(|(time, agent)| self.kernel.remove_shift(*time, *agent));
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.clear();
        self.duty.roster.take();
    }
}

impl Duty {
    /// The resource and its new capacity.
    fn advance(&self) -> Option<(Resource, usize)> {
        let resource = Resource(self.resource.upgrade()?);
        let (kernel, waiting) = (resource.0.kernel(), resource.queue_len());
        let is_closed = kernel.wall.closing.is_some_and(|closing| closing < kernel.now());
        if is_closed && waiting > 0 && resource.capacity() == 0 {
            let sentence = format!(
                "after closing, {waiting} waited for the next shift of {}, and their waits take in \
                 that time. If they would have been seen, roster it for longer",
                resource.name()
            );
            let warning = Warning::new(Cause::WaitedForShift, sentence).about(resource.name());
            kernel.warn(self.site, warning.affecting(waiting as u64));
        }
        Some((resource, self.roster.borrow_mut().as_mut()?.advance()))
    }
}

impl kernel::Roster for Duty {
    /// Nobody is served until every capacity is right, or a shift would overlap the one it relieves.
    fn change_with(&self, all: &[Rc<dyn kernel::Roster>]) {
        let duties = all.iter().filter_map(|it| (&**it as &dyn Any).downcast_ref::<Self>());
        let changes = sorted(duties.filter_map(Self::advance), |(it, new)| *new >= it.capacity());
        for (resource, capacity) in &changes {
            resource.0.update_unsettled(|pool| {
                let agent = pool.shifts.as_ref().map_or(AgentId::NOBODY, |it| it.agent.id());
                resource.resize(pool, *capacity, agent);
            });
        }
        changes.iter().for_each(|(resource, _)| resource.0.evict_for_shift());
        let changes = sorted(changes, |(resource, _)| resource.0.precedence());
        changes.iter().for_each(|(resource, _)| resource.0.settle());
    }

    fn will_wake_anyone(&self) -> bool {
        self.resource.upgrade().is_some_and(|queue| outlook::will_wake_anyone(&Resource(queue)))
    }
}
