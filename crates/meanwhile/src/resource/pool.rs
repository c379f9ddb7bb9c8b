//! `Resource`: a pool of like units.

use super::cut::Cut;
use super::rotation::Staff;
use super::units::{Units, Want};
use super::{Acquire, Guard, ResourceBuilder, queue_handle};
use crate::kernel::Kernel;
use crate::misuse::invalid;
use crate::queue::Queue;
use crate::{Agent, Number};

/// A pool of like units that agents take and give back: servers, beds, machines. Clones are the
/// same resource.
///
/// Its queue is strict: a small request does not pass a large one. It reports `utilisation`,
/// `capacity`, `in_use`, `queue`, `wait`, `arrived`, `done`, `in_progress`, `gave_up`, `balked`,
/// `evicted`, `evicted_for_good`, `served_elsewhere`, `out_of_service`, `overtime` and `blocked_share`,
/// each after its name and a dot.
///
/// ```
/// use meanwhile::prelude::*;
///
/// async fn car(pumps: Resource) {
///     let _pump = pumps.acquire().await;
///     pause(4).await;
/// }
///
/// let mut sim = Sim::new();
/// let pumps = sim.enter(|| Resource::new("pumps", 2));
/// for _ in 0..3 {
///     sim.spawn("car", car(pumps.clone()));
/// }
/// sim.run()?;
/// assert_eq!(sim.report().metric("pumps.utilisation"), Some(0.75));
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub struct Resource(pub(super) Queue<Units>);

queue_handle!(Resource);

impl Resource {
    /// A resource with `capacity` units and the default settings.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, capacity: usize) -> Self {
        Self::builder(name, capacity).build()
    }

    /// Starts from the default settings.
    pub fn builder(name: impl AsRef<str>, capacity: usize) -> ResourceBuilder {
        ResourceBuilder::new(name.as_ref(), capacity)
    }

    pub(crate) fn all(kernel: &Kernel) -> Vec<Self> {
        Queue::all(kernel).map(Self).collect()
    }

    /// Waits for one unit, which is held until the guard is dropped. A free one is granted at once.
    #[inline]
    #[track_caller]
    pub fn acquire(&self) -> Acquire {
        Acquire::new(self.0.request(Want::units(1)))
    }

    /// Waits for several units together.
    ///
    /// Asking for none, or for more than the resource can ever have, ends the run with an error. See
    /// [`resizable`](ResourceBuilder::resizable).
    #[track_caller]
    pub fn acquire_many(&self, units: usize) -> Acquire {
        Acquire::new(self.0.request(self.want(units)))
    }

    /// One unit, if that needs no waiting.
    #[track_caller]
    pub fn try_acquire(&self) -> Option<Guard> {
        self.try_acquire_many(1)
    }

    /// Several units, if that needs no waiting.
    #[track_caller]
    pub fn try_acquire_many(&self, units: usize) -> Option<Guard> {
        self.0.try_request(self.want(units)).map(Guard)
    }

    #[inline]
    #[track_caller]
    pub(super) fn want(&self, units: usize) -> Want {
        let ceiling = self.0.policy().ceiling;
        if units == 0 || units > ceiling {
            self.refuse(units, ceiling);
        }
        Want::units(units)
    }

    #[cold]
    #[track_caller]
    fn refuse(&self, units: usize, ceiling: usize) -> ! {
        let name = self.name();
        if units == 0 {
            invalid(format!("a request to \"{name}\" must be for one unit or more, not 0"));
        }
        invalid(format!(
            "\"{name}\" never has more than {ceiling} unit(s), so a request for {units} would wait \
             for ever. Ask for fewer or, if its capacity will be raised, build it with `.resizable()`"
        ))
    }

    /// How many units it has now, with any that are [out of service](Self::out_of_service).
    #[track_caller]
    pub fn capacity(&self) -> usize {
        self.0.policy().staff.capacity
    }

    /// How many units are held. After a cut in capacity, that can be more than it has.
    #[track_caller]
    pub fn in_use(&self) -> usize {
        self.0.policy().in_use
    }

    /// How many units are free.
    #[track_caller]
    pub fn available(&self) -> usize {
        self.0.policy().available()
    }

    /// How many requests are waiting.
    #[track_caller]
    pub fn queue_len(&self) -> usize {
        self.0.queue_len()
    }

    /// The place in the queue of what `agent` is waiting for here, from 1 for the first.
    #[track_caller]
    pub fn place_of<T>(&self, agent: &Agent<T>) -> Option<usize> {
        self.0.place_of(agent)
    }

    /// Changes the capacity. On a cut, holders finish or are evicted, as
    /// [`shrink`](ResourceBuilder::shrink) chose. With shifts, it lasts until they next change it.
    #[track_caller]
    pub fn set_capacity(&self, capacity: usize) {
        self.0.update_unsettled(Some(std::panic::Location::caller()), |pool| {
            pool.ceiling = usize::MAX;
            let staff = Staff { capacity, crews: pool.staff.crews.clone() };
            pool.resize(self.name(), staff, self.0.kernel().running());
        });
        let mut cut = Cut::new(false);
        cut.cover_surplus(self);
        Self::settle_together([vec![self.clone()], cut.evict()].concat());
    }

    /// Serves their lines, starting with the one whose first request has the best claim.
    pub(super) fn settle_together(mut resources: Vec<Self>) {
        resources.sort_by_cached_key(|resource| resource.0.precedence());
        resources.dedup_by_key(|resource| resource.0.address());
        resources.iter().for_each(|resource| resource.0.settle());
    }

    /// Changes the priority of what `agent` is waiting for here. Among its new equals it is placed by
    /// its first arrival, and its wait counts as one. A joint request moves in all its queues.
    /// Returns false if it is not waiting here.
    #[track_caller]
    pub fn set_priority<T>(&self, agent: &Agent<T>, priority: impl Number) -> bool {
        self.0.set_priority(agent, priority)
    }
}
