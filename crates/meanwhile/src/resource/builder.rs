//! The settings of a `Resource`.

use super::rotation::Rotation;
use super::units::{Shrink, Units};
use super::usage_meter::UsageMeter;
use super::{Resource, outlook, shifts};
use crate::event::EventKind;
use crate::kernel::{EventDetails, Kernel, current};
use crate::monitor::{Measure, meter};
use crate::queue::{Discipline, QueueBuilder};
use crate::time::{IntoSpan, Span};
use crate::wait::opaque_debug;
use std::rc::Rc;

/// Gives the shifts of the resource of this name, from the moment at which it is built.
type FromNow = dyn Fn(&Kernel, &str) -> Rotation;

#[derive(Clone)]
struct Schedule(Rc<FromNow>);

opaque_debug!(Schedule);

/// The settings of a [`Resource`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the resource"]
pub struct ResourceBuilder {
    queue: QueueBuilder,
    capacity: usize,
    is_resizable: bool,
    shrink: Shrink,
    shifts: Option<Schedule>,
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

    /// Has the capacity follow a schedule that starts when the resource is built and repeats for ever, in
    /// place of the one given. Each shift is a span and a capacity, as in `[(480, 3), (480, 5), (480, 0)]`.
    ///
    /// A last shift of infinite length never ends. A change of shift comes before all else at its
    /// instant, and keeps [`Sim::run`](crate::Sim::run) going only if it will let an agent run.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn shifts<S: IntoSpan>(self, shifts: impl IntoIterator<Item = (S, usize)>) -> Self {
        let rotation = Rotation::new(&self.queue.name, shifts);
        Self { shifts: Some(Schedule(Rc::new(move |_, _| rotation.clone()))), ..self }
    }

    /// [`Self::shifts`], for those that depend on when the resource is built.
    pub(crate) fn shifts_by_the_clock(
        self,
        from_now: impl Fn(&Kernel) -> Vec<(Span, usize)> + 'static,
    ) -> Self {
        let schedule = Schedule(Rc::new(move |kernel, name| Rotation::new(name, from_now(kernel))));
        Self { shifts: Some(schedule), ..self }
    }

    /// The resource.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build(self) -> Resource {
        let kernel = current::get("Resource::new");
        let Self { queue, capacity, shrink, .. } = self;
        let rotation = self.shifts.map(|Schedule(from_now)| from_now(&kernel, &queue.name));
        let (capacity, peak) =
            rotation.as_ref().map_or((capacity, capacity), |s| (s.capacity(), s.peak()));
        let ceiling = if self.is_resizable || peak == 0 { usize::MAX } else { peak };
        let meter = meter(&kernel, &queue.name, queue.measure, || UsageMeter::new(kernel.now()));
        let name = rotation.as_ref().map(|_| format!("{} shifts", queue.name));
        let resource =
            Resource(queue.build(Units::new(kernel, (capacity, ceiling), shrink, meter)));
        let (kernel, rest) =
            (resource.0.kernel(), EventDetails { is_creation: true, ..EventDetails::NONE });
        if kernel.is_observed() {
            let (name, amount) = (Some(resource.name()), Some(capacity as f64));
            kernel.publish(EventKind::Capacity, kernel.running(), name, amount, &rest);
        }
        resource.0.tell_of_outages(outlook::outages);
        if let Some((name, roster)) = name.zip(rotation) {
            shifts::follow(&resource, &name, roster);
        }
        resource
    }
}
