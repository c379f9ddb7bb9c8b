//! Asking a `Resource` for units, and holding them.

use super::units::Units;
use crate::Number;
use crate::misuse::invalid;
use crate::queue::{Asker, Balked, Claim, Evicted, Request, Worked};
use crate::time::IntoSpan;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

/// The future of [`Resource::acquire`](super::Resource::acquire). Dropping it gives up its place, and
/// any units that it has not yet seen go to the next in line.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let doctor = sim.enter(|| Resource::new("doctor", 1));
/// let checkup = sim.spawn("checkup", doctor.acquire().priority(2).work(30));
/// sim.run_until(10)?;
/// sim.spawn("emergency", doctor.acquire().priority(1).preempt().work(45));
/// sim.run()?;
///
/// let checkup = checkup.take_result().unwrap().unwrap();
/// assert_eq!(checkup.evictions[0].remaining, 20);
/// assert_eq!(sim.now(), 75);
/// # Ok::<(), meanwhile::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a request does nothing unless it is awaited"]
pub struct Acquire(Request<Units>);

impl Acquire {
    pub(super) fn new(request: Request<Units>) -> Self {
        Self(request)
    }

    /// Lower is more urgent. The default is 0. A request that is already waiting moves.
    #[track_caller]
    pub fn priority(self, priority: impl Number) -> Self {
        Self(self.0.priority(priority))
    }

    /// Says that it has been waiting for `span` before now, as for someone who is in line when a run starts.
    /// That counts in its wait, and in its place among its equals.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// let desk = sim.enter(|| Resource::new("desk", 1));
    /// sim.spawn("being served", desk.acquire().already_waited(20).work(5));
    /// sim.spawn("in line", desk.acquire().already_waited(15).work(10));
    /// sim.run()?;
    /// assert_eq!(sim.report().metric("desk.wait.mean"), Some(20.0));
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    #[track_caller]
    pub fn already_waited(self, span: impl IntoSpan) -> Self {
        Self(self.0.already_waited(span))
    }

    /// Its place in its queue, from 1 for the first, while it waits. To ask, await it through `&mut`.
    #[track_caller]
    pub fn place(&self) -> Option<usize> {
        self.0.place()
    }

    /// When its turn has come and too few units are free, evicts just enough holders with a greater
    /// priority number: the least urgent first and, among equals, the last granted. If even all of
    /// those would not do, it evicts nobody and waits.
    #[inline]
    #[track_caller]
    pub fn preempt(mut self) -> Self {
        let (queue, site) = (self.0.queue(), std::panic::Location::caller());
        queue.check_use(site);
        let (share, must_look_again) = {
            let pool = queue.policy();
            let is_first = !pool.may_be_preempted();
            (Rc::clone(&pool.preemptors), is_first && pool.has_had_joint_waiters)
        };
        // A joint request that has been blocking its line must now let others pass.
        if must_look_again {
            queue.settle();
        }
        let Some(want) = self.0.unmade() else {
            invalid(
                "a request that is already waiting cannot start to preempt. Drop it and make a new one",
            );
        };
        want.preempts.set(true);
        self.0.share = Some(share);
        self
    }

    /// Gives [`Balked`] if the request would have to wait in a queue that is at its
    /// [limit](super::ResourceBuilder::queue_limit). Without this, that ends the run with an error.
    pub async fn or_balk(self) -> Result<Guard, Balked> {
        self.0.or_balk().await.map(Guard)
    }

    /// Waits for the units, holds them for `span` and gives them back. After each eviction the
    /// request is at once back in its original place, and then does what was left.
    #[track_caller]
    pub fn work(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
        self.0.work(span)
    }

    /// [`work`](Self::work), starting the whole span again after each eviction.
    #[track_caller]
    pub fn work_restarting(self, span: impl IntoSpan) -> impl Future<Output = Worked> {
        self.0.work_restarting(span)
    }
}

impl Future for Acquire {
    type Output = Guard;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Guard> {
        Pin::new(&mut self.0).poll(context).map(Guard)
    }
}

/// Units of a [`Resource`](super::Resource), held until this is dropped.
///
/// Where holders can be evicted, use [`work`](Self::work): a plain `pause` would carry on without
/// the units, and the report would warn of it.
#[derive(Debug)]
#[must_use = "the units are given back at once unless the guard is kept, as in `let _guard = ..`"]
pub struct Guard(pub(super) Claim<Units>);

impl Guard {
    /// Waits for `span`, unless this is evicted first. [`wake`](crate::Agent::wake) does not end it.
    ///
    /// # Errors
    /// With who evicted it and how much of `span` was left.
    #[track_caller]
    pub fn work(&mut self, span: impl IntoSpan) -> impl Future<Output = Result<(), Evicted>> {
        self.0.work(span)
    }

    /// [`work`](Self::work), at a named activity. The report gives `NAME.ACTIVITY_share`: the share of the time
    /// offered that went on it. That is a part of the utilisation.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// sim.spawn("batch", async {
    ///     let mut press = Resource::new("press", 1).acquire().await;
    ///     press.work_as("setup", 10).await?;
    ///     press.work(30).await
    /// });
    /// sim.run()?;
    /// assert_eq!(sim.report().metric("press.setup_share"), Some(0.25));
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`work`](Self::work).
    #[track_caller]
    pub fn work_as(
        &mut self,
        activity: &'static str,
        span: impl IntoSpan,
    ) -> impl Future<Output = Result<(), Evicted>> {
        let (queue, units) = (self.0.queue.clone(), self.0.units());
        let usage = queue.policy().meter.clone();
        let meter = usage.map(|usage| usage.activity(queue.kernel(), queue.name(), activity));
        let work = self.0.work(span);
        async move {
            let _counted = meter.map(|meter| meter.count(units, queue.kernel()));
            work.await
        }
    }

    /// Waits until this is evicted. [`race`](crate::race) it with whatever an eviction should end.
    #[track_caller]
    pub fn evicted(&mut self) -> impl Future<Output = Evicted> {
        self.0.evicted()
    }

    /// Whether this has been evicted.
    #[track_caller]
    pub fn is_evicted(&self) -> bool {
        self.0.is_evicted()
    }
}
