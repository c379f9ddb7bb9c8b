//! The settings of a `Resource`.

use super::numbers::Numbers;
use super::rotation::{Plan, Rotation, Staff};
use super::units::{Shrink, Units};
use super::usage_meter::UsageMeter;
use super::{Resource, outlook, shifts};
use crate::event::EventKind;
use crate::kernel::{EventDetails, Kernel, current};
use crate::misuse::invalid;
use crate::monitor::{Measure, has_working_hours, meter};
use crate::queue::{Discipline, QueueBuilder};
use crate::time::IntoSpan;
use crate::wait::opaque_debug;
use std::rc::Rc;

/// Gives a resource's shifts from the moment at which it is built, or says why it cannot.
type FromNow = dyn Fn(&Kernel) -> Result<Plan, String>;

#[derive(Clone)]
struct Schedule {
    from_now: Rc<FromNow>,
    is_by_the_clock: bool,
}

opaque_debug!(Schedule);

/// The settings of a [`Resource`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the resource"]
pub struct ResourceBuilder {
    queue: QueueBuilder,
    capacity: usize,
    is_resizable: bool,
    /// Unless it has been left to the default.
    shrink: Option<Shrink>,
    has_handover: bool,
    shifts: Option<Schedule>,
}

impl ResourceBuilder {
    pub(super) fn new(name: &str, capacity: usize) -> Self {
        let mut queue = QueueBuilder::new(name);
        queue.takes_joint_requests = true;
        Self {
            queue,
            capacity,
            is_resizable: false,
            shrink: None,
            has_handover: false,
            shifts: None,
        }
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
    ///
    /// Giving any, the default too, also says that those in line are meant to wait for the next day's shift.
    /// Otherwise the report warns of that.
    pub fn shrink(self, shrink: Shrink) -> Self {
        Self { shrink: Some(shrink), ..self }
    }

    /// Makes each entry of its roster, or each of its shifts, different people. The outgoing finish in overtime
    /// while the incoming start on time, and a break ends with the shift of whoever takes it.
    ///
    /// With [`Shrink::Evict`], the outgoing are evicted, so that the incoming take over any `work`.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::builder().unit(TimeUnit::Minute).start("13:50".parse()?).build();
    /// let roster = "06:00-14:00 1, 14:00-22:00 1".parse()?;
    /// let clerk = sim.enter(|| Resource::builder("clerk", 0).roster(&roster).handover().build());
    /// sim.spawn("long", clerk.acquire().work(60));
    /// let short = sim.spawn("short", clerk.acquire().work(10));
    /// sim.run()?;
    /// assert_eq!(short.take_result().unwrap()?.started, 10); // at 14:00
    /// assert_eq!(sim.report().metric("clerk.overtime"), Some(50.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn handover(self) -> Self {
        Self { has_handover: true, ..self }
    }

    /// Says that it carries its holders from one station to the next, as porters do. The map on a run's page
    /// then draws it as an arrow, and not as a station.
    pub fn transport(self) -> Self {
        Self { queue: self.queue.transport(), ..self }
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
        let plan = Plan::of_list(&self.queue.name, shifts);
        let from_now = Rc::new(move |_: &Kernel| Ok(plan.clone()));
        Self { shifts: Some(Schedule { from_now, is_by_the_clock: false }), ..self }
    }

    /// [`Self::shifts`], for those that depend on when the resource is built.
    pub(crate) fn shifts_by_the_clock(self, from_now: Rc<FromNow>) -> Self {
        Self { shifts: Some(Schedule { from_now, is_by_the_clock: true }), ..self }
    }

    /// The resource.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build(self) -> Resource {
        let kernel = current::get("Resource::new");
        let Self { queue, capacity, shrink, has_handover, .. } = self;
        let plan = match self.shifts.as_ref().map(|it| (it.from_now)(&kernel)).transpose() {
            Ok(plan) => plan,
            Err(why) => invalid(format!("the roster of \"{}\": {why}", queue.name)),
        };
        let rotation = plan.as_ref().map(|plan| Rotation::new(plan, has_handover));
        let numbers = plan.filter(|_| has_handover).map(|plan| Numbers::new(&plan.crews));
        let (staff, peak) = match &rotation {
            Some(rotation) => (rotation.staff().clone(), rotation.peak()),
            None => (Staff { capacity, crews: Vec::new() }, capacity),
        };
        let ceiling = if self.is_resizable || peak == 0 { usize::MAX } else { peak };
        let meter = meter(&kernel, &queue.name, queue.measure, || UsageMeter::new(kernel.now()));
        let name = rotation.as_ref().map(|_| format!("{} shifts", queue.name));
        let creation = EventDetails {
            is_creation: true,
            is_transport: queue.is_transport,
            ..EventDetails::NONE
        };
        let units = Units::new(
            kernel,
            (staff, ceiling),
            (shrink.unwrap_or_default(), numbers),
            meter.clone(),
        );
        let resource = Resource(queue.build(units));
        meter.inspect(|meter| resource.0.count_blocked_in(&meter.blocked));
        let kernel = resource.0.kernel();
        if kernel.is_observed() {
            let (name, amount) = (Some(resource.name()), Some(resource.capacity() as f64));
            kernel.publish(EventKind::Capacity, kernel.running(), name, amount, &creation);
        }
        resource.0.tell_of_outages(outlook::outages);
        if let Some((name, roster)) = name.zip(rotation) {
            let has_nights = self.shifts.is_some_and(|it| it.is_by_the_clock);
            let warns = has_nights && shrink.is_none() && !has_working_hours(kernel);
            shifts::follow(&resource, &name, roster, warns);
        }
        resource
    }
}
