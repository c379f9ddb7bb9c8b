//! `Container`: an amount of something.

use super::stock_meter::{ContainerMeter, as_f64};
use super::{Watched, place_and_priority, queue_handle};
use crate::Number;
use crate::kernel::{Kernel, current};
use crate::misuse::invalid;
use crate::monitor::{Measure, meter};
use crate::queue::{Decision, Policy, Queue, QueueBuilder, Turn, View};
use crate::time::{billionths, rounds_to_zero};
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

/// Far below where sums of billionths would overflow.
const LARGEST: f64 = 1e24;

/// An amount of something that agents put in and take out: fuel, grain, money. Clones are the same
/// container.
///
/// Putters wait in one strict queue and getters in another. Amounts are counted in billionths, so
/// ten puts of 0.1 make exactly 1. It reports `level` and, after `put.` and `get.`, what a
/// [`Store`](super::Store) does.
///
/// An amount that is negative, NaN, above 1e24 or above the capacity ends the run with an error.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let tank = sim.enter(|| Container::builder("tank", 200).level(30).build());
/// let lorry = sim.spawn("lorry", tank.get(80));
/// sim.run()?;
/// assert!(!lorry.is_finished());
/// sim.spawn("tanker", tank.put(tank.room()));
/// sim.run()?;
/// assert_eq!(tank.level(), 120.0);
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub struct Container(Queue<Tank>);

queue_handle!(Container);

/// The settings of a [`Container`].
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the container"]
pub struct ContainerBuilder {
    queue: QueueBuilder,
    capacity: f64,
    level: f64,
}

impl ContainerBuilder {
    /// What it starts with. The default is nothing.
    pub fn level(self, level: impl Number) -> Self {
        Self { level: level.to_f64(), ..self }
    }

    /// How much it measures of itself.
    pub fn measure(self, measure: Measure) -> Self {
        Self { queue: self.queue.measure(measure), ..self }
    }

    /// The container.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build(self) -> Container {
        let (kernel, Self { queue, capacity, level }) = (current::get("Container::new"), self);
        if capacity.is_nan() || capacity <= 0.0 {
            invalid(format!(
                "container \"{}\" needs a capacity above zero, not {capacity}. For no limit, use \
                 `f64::INFINITY`",
                queue.name
            ));
        }
        let level = billionths(checked(&queue.name, "starting level", level, capacity));
        let room = billionths(capacity.min(LARGEST * 1e4)) - level;
        let meter =
            meter(&kernel, &queue.name, queue.measure, || ContainerMeter::new(kernel.now()));
        meter.iter().for_each(|meter| meter.join(level, kernel.now()));
        Container(queue.build(Tank {
            capacity,
            level,
            room,
            promised: 0,
            kernel,
            meter,
            gauge: None,
        }))
    }
}

#[track_caller]
fn checked(name: &str, what: &str, amount: f64, capacity: f64) -> f64 {
    let amount = if amount < 0.0 && rounds_to_zero(amount) { 0.0 } else { amount };
    // `room()` is rounded to a billionth, perhaps up.
    if !(0.0..=LARGEST).contains(&amount) || billionths(amount) > billionths(capacity) {
        let most =
            if capacity < LARGEST { format!("its capacity, {capacity}") } else { "1e24".into() };
        invalid(format!(
            "the {what} for container \"{name}\" must be from 0 to {most}, not {amount}"
        ));
    }
    amount
}

impl Container {
    pub(crate) fn all(kernel: &Kernel) -> Vec<Self> {
        Queue::all(kernel).map(Self).collect()
    }

    /// An empty container. Its capacity may be `f64::INFINITY`.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, capacity: impl Number) -> Self {
        Self::builder(name, capacity).build()
    }

    /// Starts from the default settings.
    pub fn builder(name: impl AsRef<str>, capacity: impl Number) -> ContainerBuilder {
        ContainerBuilder { queue: QueueBuilder::new(name), capacity: capacity.to_f64(), level: 0.0 }
    }

    /// Waits until there is room for all of `amount`, and puts it in.
    #[track_caller]
    pub fn put(&self, amount: impl Number) -> Transfer {
        Transfer { flow: self.flow(amount, true), turn: Turn::new(&self.0, Location::caller()) }
    }

    /// Waits until all of `amount` is there, and takes it out.
    #[track_caller]
    pub fn get(&self, amount: impl Number) -> Transfer {
        Transfer { flow: self.flow(amount, false), turn: Turn::new(&self.0, Location::caller()) }
    }

    /// Puts `amount` in, if that needs no waiting. Returns whether it did.
    #[must_use = "the amount is not put unless this returns true"]
    #[track_caller]
    pub fn try_put(&self, amount: impl Number) -> bool {
        self.0.try_consume(&self.flow(amount, true), Tank::complete).is_some()
    }

    /// Takes `amount` out, if that needs no waiting. Returns whether it did.
    #[must_use = "the amount is not got unless this returns true"]
    #[track_caller]
    pub fn try_get(&self, amount: impl Number) -> bool {
        self.0.try_consume(&self.flow(amount, false), Tank::complete).is_some()
    }

    #[track_caller]
    fn flow(&self, amount: impl Number, inwards: bool) -> Flow {
        Flow { amount: checked(self.name(), "amount", amount.to_f64(), self.capacity()), inwards }
    }

    /// Waits until `condition` holds of the [`level`](Self::level), which may be at once. It is tested
    /// at each change and again as the agent resumes, so it does hold when this returns.
    ///
    /// ```
    /// use meanwhile::prelude::*;
    ///
    /// let mut sim = Sim::new();
    /// let tank = sim.enter(|| Container::builder("tank", 200).level(120).build());
    /// let reorder = sim.spawn("reorder", tank.until(|level| level < 50.0));
    /// for _ in 0..2 {
    ///     sim.run()?;
    ///     assert!(!reorder.is_finished() && tank.try_get(40));
    /// }
    /// sim.run()?;
    /// assert!(reorder.is_finished());
    /// # Ok::<(), meanwhile::Error>(())
    /// ```
    #[track_caller]
    pub fn until<F>(&self, condition: F) -> impl Future<Output = ()> + use<F>
    where
        F: Fn(f64) -> bool + 'static,
    {
        self.gauge().until(move |TankLevel(level)| condition(*level))
    }

    #[track_caller]
    fn gauge(&self) -> Watched<TankLevel> {
        self.0.note(|tank| {
            let mut queue = QueueBuilder::new(format!("{} level", self.name()));
            queue.is_name_full = true;
            let reading = TankLevel(as_f64(tank.level));
            let build = || current::visit(self.0.kernel(), || Watched::build(queue, reading));
            tank.gauge.get_or_insert_with(build).clone()
        })
    }

    /// How much is there and promised to nobody.
    #[track_caller]
    pub fn level(&self) -> f64 {
        as_f64(self.0.policy().level)
    }

    /// How much more would fit.
    #[track_caller]
    pub fn room(&self) -> f64 {
        let tank = self.0.policy();
        if tank.capacity.is_finite() { as_f64(tank.room) } else { tank.capacity }
    }

    /// The most that it holds.
    #[track_caller]
    pub fn capacity(&self) -> f64 {
        self.0.policy().capacity
    }

    /// How many putters and getters are waiting.
    #[track_caller]
    pub fn queue_len(&self) -> usize {
        self.0.queue_len()
    }
}

/// The future of [`Container::put`] and [`Container::get`]. If it is dropped, nothing has moved.
#[must_use = "nothing moves unless this is awaited"]
pub struct Transfer {
    turn: Turn<Tank>,
    flow: Flow,
}

crate::wait::opaque_debug!(Transfer);

impl Transfer {
    place_and_priority!();
}

impl Future for Transfer {
    type Output = ();

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let Self { turn, flow } = self.get_mut();
        turn.try_or_consume(|| *flow, context.waker(), Tank::complete)
    }
}

/// A grant is taken from `level` or `room`, and goes to the other only when its agent sees it.
struct Tank {
    capacity: f64,
    level: u128,
    room: u128,
    /// Granted to getters, and still inside.
    promised: u128,
    kernel: Rc<Kernel>,
    meter: Option<Rc<ContainerMeter>>,
    /// A copy of the level, once anyone has waited on that.
    gauge: Option<Watched<TankLevel>>,
}

/// A type of its own, so that no host takes it for one of the model's watched numbers.
struct TankLevel(f64);

#[derive(Clone, Copy)]
struct Flow {
    amount: f64,
    inwards: bool,
}

struct Moved {
    amount: u128,
    inwards: bool,
}

impl Tank {
    fn complete(&mut self, Moved { amount, inwards }: Moved) {
        let before = self.level + self.promised;
        if inwards {
            self.level += amount;
        } else {
            self.room += amount;
            self.promised -= amount;
        }
        let after = self.level + self.promised;
        self.meter.iter().for_each(|meter| meter.transfer(before, after, self.kernel.now()));
        self.show_level();
    }

    fn show_level(&self) {
        self.gauge.iter().for_each(|gauge| gauge.set(TankLevel(as_f64(self.level))));
    }
}

impl Policy for Tank {
    type Request = Flow;
    type Grant = Moved;

    const LINES: &'static [&'static str] = &["put", "get"];
    const LENDS: bool = false;

    fn line(flow: &Flow) -> usize {
        usize::from(!flow.inwards)
    }

    fn units(flow: &Flow) -> f64 {
        flow.amount
    }

    fn decide(&mut self, &Flow { amount, inwards }: &Flow, _: &View<'_, Self>) -> Decision<Moved> {
        let source = if inwards { &mut self.room } else { &mut self.level };
        // A large level may round up as a float, and `get(level())` must still get it all.
        let amount = if amount == as_f64(*source) { *source } else { billionths(amount) };
        let Some(rest) = source.checked_sub(amount) else { return Decision::Block };
        *source = rest;
        self.promised += if inwards { 0 } else { amount };
        self.show_level();
        Decision::Grant(Moved { amount, inwards })
    }

    fn take_back(&mut self, _: &Flow, Moved { amount, inwards }: Moved) {
        if inwards {
            self.room += amount;
        } else {
            self.level += amount;
            self.promised -= amount;
            self.show_level();
        }
    }

    fn status(&self) -> String {
        format!("level {} of {}", as_f64(self.level), self.capacity)
    }
}

impl Drop for Tank {
    fn drop(&mut self) {
        self.meter
            .iter()
            .for_each(|it| it.abandoned.update(|level| level.wrapping_add(self.level)));
    }
}
