//! Breakdowns, breaks and wear.

use super::Resource;
use super::units::Units;
use crate::event::{AgentId, EventKind};
use crate::kernel::{Kind, Ticket};
use crate::time::{Delay, IntoSpan};
use std::future::poll_fn;
use std::panic::Location;
use std::task::{Poll, ready};

/// One unit of a [`Resource`], out of service until this is dropped.
///
/// That is no visit: it is not in the queue, the waits, the counts or the offered time. The report
/// has it as `out_of_service`.
#[derive(Debug)]
#[must_use = "the unit is back at once unless this is kept, as in `let _outage = ..`"]
pub struct Outage {
    pub(super) resource: Resource,
    pub(super) number: u64,
    agent: AgentId,
    /// Whether its start has been logged, which a break's is once its agent sees it.
    has_begun: bool,
}

impl Resource {
    /// Takes one unit out of service at once. If none is free, it evicts a holder: the least urgent
    /// and, among equals, the last granted. So holders should use [`work`](super::Acquire::work).
    ///
    /// The units that can be used are the capacity less those that are out, so that a roster and a
    /// repair never undo each other.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// let [press, fitter] = sim.enter(|| ["press", "fitter"].map(|name| Resource::new(name, 1)));
    /// sim.spawn("job", press.acquire().work(10));
    /// sim.spawn("fault", async move {
    ///     pause(6).await;
    ///     let _outage = press.break_down();
    ///     fitter.acquire().work(3).await;
    /// });
    /// sim.run()?;
    /// assert_eq!(sim.now(), 13);
    /// assert_eq!(sim.report().metric("press.out_of_service"), Some(3.0));
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    #[track_caller]
    pub fn break_down(&self) -> Outage {
        let agent = self.0.kernel().running();
        let (mut number, site) = (0, Location::caller());
        self.0.update_and_evict(site, Units::is_on_duty, &mut |pool| {
            let absence = pool.service.absence(agent, false);
            let was_full = pool.in_use - pool.off_duty >= pool.usable();
            number = absence.number;
            pool.service.out.push_back(absence);
            pool.rebalance();
            was_full
        });
        let outage = Outage { resource: self.clone(), number, agent, has_begun: true };
        self.tell(EventKind::BreakDown, agent);
        self.0.settle();
        outage
    }

    /// Waits for the next unit that is free, ahead of every request, and takes it out of service. It
    /// evicts nobody, and does not stand in the way of a request that preempts.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// let nurse = sim.enter(|| Resource::new("nurse", 1));
    /// sim.spawn("first", nurse.acquire().work(20));
    /// let second = sim.spawn("second", nurse.acquire().work(10));
    /// sim.spawn("tea", async move {
    ///     let _break = nurse.take_break().await;
    ///     pause(15).await;
    /// });
    /// sim.run()?;
    /// assert_eq!(second.take_result().unwrap().unwrap().started, 35);
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    #[track_caller]
    pub fn take_break(&self) -> impl Future<Output = Outage> + use<> {
        let (resource, site) = (self.clone(), Location::caller());
        async move {
            let kernel = resource.0.kernel();
            poll_fn(|context| kernel.may_go_on(context.waker())).await;
            let (agent, mut number) = (kernel.running(), 0);
            resource.0.update_unsettled(Some(site), |pool| {
                let absence = pool.service.absence(agent, true);
                number = absence.number;
                pool.service.due.push_back(absence);
                pool.rebalance();
            });
            // The ticket is dropped first, so that nothing can wake this agent as it gives up.
            let mut outage = Outage { resource: resource.clone(), number, agent, has_begun: false };
            let mut ticket = Ticket::default();
            poll_fn(|context| {
                if ticket.is_open() {
                    return ticket.poll(context.waker(), site).map(drop);
                }
                resource.0.note(|pool| match pool.service.due.back_mut() {
                    Some(last) if last.number == number => {
                        last.token = ticket.open(kernel, Kind::Turn, context.waker(), site).0;
                        Poll::Pending
                    }
                    _ => Poll::Ready(()),
                })
            })
            .await;
            outage.has_begun = true;
            resource.tell(EventKind::TakeBreak, agent);
            outage
        }
    }

    /// How many units are out of service, through breakdowns and breaks.
    #[track_caller]
    pub fn out_of_service(&self) -> usize {
        self.0.policy().service.out.len()
    }

    /// Waits until it has been busy for `span` more, as for a failure that comes with use. Each unit
    /// that is held counts, so two wear it out twice as fast. [`wake`](crate::Agent::wake) does not
    /// end it.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// let drill = sim.enter(|| Resource::new("drill", 1));
    /// let blunt = drill.busy_for(5);
    /// sim.spawn("wear", async move {
    ///     blunt.await;
    ///     assert_eq!(now(), 22);
    /// });
    /// sim.spawn("jobs", async move {
    ///     drill.acquire().work(3).await;
    ///     pause(17).await;
    ///     drill.acquire().work(3).await;
    /// });
    /// sim.run()?;
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    #[track_caller]
    pub fn busy_for<S: IntoSpan>(&self, span: S) -> impl Future<Output = ()> + use<S> {
        let site = Location::caller();
        let length = self.0.kernel().clock.delay(span, site);
        let resource = self.clone();
        async move {
            let Delay::Ticks(ticks) = length.require_valid(site) else {
                return std::future::pending().await;
            };
            resource.0.check_use(site);
            let (watcher, mut ticket) = (Watcher::new(resource), Ticket::default());
            let (queue, kernel) = (&watcher.0.0, watcher.0.0.kernel());
            let before = queue.policy().service.busy_ticks(kernel.now());
            poll_fn(|context| {
                if ticket.is_open() {
                    ready!(ticket.poll(context.waker(), site));
                }
                ready!(kernel.may_go_on(context.waker()));
                queue.note(|pool| {
                    let done = pool.service.busy_ticks(kernel.now()).wrapping_sub(before);
                    let delay = match (u128::from(ticks).saturating_sub(done), pool.in_use) {
                        (0, _) => return Poll::Ready(()),
                        (_, 0) => Delay::Never,
                        (left, units) => Delay::Ticks(left.div_ceil(units as u128) as u64),
                    };
                    let (token, _) = ticket.open_timer(kernel, delay, context.waker(), site);
                    pool.service.listeners.push(kernel, token, 0);
                    Poll::Pending
                })
            })
            .await;
        }
    }

    fn tell(&self, kind: EventKind, agent: AgentId) {
        self.0.kernel().emit(kind, agent, Some(self.name()), Some(1.0));
    }
}

impl Drop for Outage {
    fn drop(&mut self) {
        let (resource, Self { number, agent, has_begun, .. }) = (self.resource.clone(), &*self);
        let (number, agent, has_begun) = (*number, *agent, *has_begun);
        self.resource.0.update_in_drop(Box::new(move |pool: &mut Units| {
            let unit = pool.service.end(number);
            pool.numbers.iter_mut().zip(unit).for_each(|(numbers, unit)| numbers.give_back(unit));
            pool.service.sees_handovers |= has_begun && agent != pool.kernel.running();
            pool.rebalance();
            if has_begun {
                resource.tell(EventKind::Restore, agent);
            }
        }));
    }
}

/// While there is one, the resource keeps count of its busy time.
struct Watcher(Resource);

impl Watcher {
    fn new(resource: Resource) -> Self {
        resource.0.note(|pool| {
            pool.service.watchers += 1;
            pool.rebalance();
        });
        Self(resource)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.0.update_in_drop(Box::new(|pool| {
            pool.service.watchers -= 1;
            pool.rebalance();
        }));
    }
}
