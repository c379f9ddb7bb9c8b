//! The settings of a `Resource`.

use super::rotation::Rotation;
use super::units::Units;
use super::usage_meter::UsageMeter;
use super::{Resource, outlook, shifts};
use crate::event::EventKind;
use crate::kernel::{Particulars, current};
use crate::monitor::{Measure, meter};
use crate::queue::{Discipline, QueueBuilder};
use crate::time::IntoSpan;

/// What becomes of a [`Resource`]'s holders when its capacity is cut below what they hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shrink {
    /// They finish. Their overtime counts as both busy and offered.
    #[default]
    Finish,
    /// Just enough are evicted: the least urgent first and, among equals, the last granted.
    Evict,
}

/// The settings of a [`Resource`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the resource"]
pub struct ResourceBuilder {
    queue: QueueBuilder,
    capacity: usize,
    is_resizable: bool,
    shrink: Shrink,
    shifts: Option<Rotation>,
}

impl ResourceBuilder {
    pub(super) fn new(name: &str, capacity: usize) -> Self {
        let mut queue = QueueBuilder::new(name);
        queue.takes_joint_requests = true;
        Self { queue, capacity, is_resizable: false, shrink: Shrink::Finish, shifts: None }
    }

    /// The order in which requests are served.
    pub fn discipline(self, discipline: Discipline) -> Self {
        Self { queue: self.queue.discipline(discipline), ..self }
    }

    /// How many requests may wait. The next to come [balks](super::Acquire::or_balk).
    pub fn queue_limit(self, limit: usize) -> Self {
        Self { queue: self.queue.queue_limit(limit), ..self }
    }

    /// How much it measures of itself.
    pub fn measure(self, measure: Measure) -> Self {
        Self { queue: self.queue.measure(measure), ..self }
    }

    /// What becomes of holders when the capacity is cut.
    pub fn shrink(self, shrink: Shrink) -> Self {
        Self { shrink, ..self }
    }

    /// Lets a request ask for more units than there are, and wait for the capacity to be raised.
    /// That is allowed anyway if it starts at zero, or once `set_capacity` has been called.
    pub fn resizable(self) -> Self {
        Self { is_resizable: true, ..self }
    }

    /// Has the capacity follow a schedule that starts now and repeats for ever, in place of the one
    /// given. Each shift is a span and a capacity, as in `[(480, 3), (480, 5), (480, 0)]`.
    ///
    /// A last shift of infinite length never ends. A change of shift comes before all else at its
    /// instant, and keeps [`Sim::run`](crate::Sim::run) going only if it will let an agent run.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn shifts<S: IntoSpan>(self, shifts: impl IntoIterator<Item = (S, usize)>) -> Self {
        Self { shifts: Some(Rotation::new(&self.queue.name, shifts)), ..self }
    }

    /// The resource.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build(self) -> Resource {
        let kernel = current::get("Resource::new");
        let Self { queue, capacity, shrink, .. } = self;
        let (capacity, peak) =
            self.shifts.as_ref().map_or((capacity, capacity), |s| (s.capacity(), s.peak()));
        let ceiling = if self.is_resizable || peak == 0 { usize::MAX } else { peak };
        let meter = meter(&kernel, &queue.name, queue.measure, || UsageMeter::new(kernel.now()));
        let name = self.shifts.as_ref().map(|_| format!("{} shifts", queue.name));
        let resource =
            Resource(queue.build(Units::new(kernel, (capacity, ceiling), shrink, meter)));
        let (kernel, rest) =
            (resource.0.kernel(), Particulars { is_creation: true, ..Particulars::NONE });
        if kernel.is_observed() {
            let (name, amount) = (Some(resource.name()), Some(capacity as f64));
            kernel.publish(EventKind::Capacity, kernel.running(), name, amount, &rest);
        }
        resource.0.set_sideline(outlook::sideline);
        if let Some((name, roster)) = name.zip(self.shifts) {
            shifts::follow(&resource, &name, roster);
        }
        resource
    }
}
