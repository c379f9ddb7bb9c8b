//! `Container`: an amount of something.

use super::queue_handle;
use super::stock_meter::StockMeter;
use crate::Number;
use crate::kernel::{Kernel, TICKS_PER_UNIT, billionths, current, invalid};
use crate::monitor::{Measure, Shared};
use crate::queue::{Decision, Policy, Queue, QueueBuilder, Request, View};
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
        let meter = StockMeter::join(&kernel, &queue, as_f64(level));
        Container(queue.build(Tank { capacity, level, room, promised: 0, kernel, meter }))
    }
}

#[track_caller]
fn checked(name: &str, what: &str, amount: f64, capacity: f64) -> f64 {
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
        Transfer(self.0.request(self.flow(amount, true)))
    }

    /// Waits until all of `amount` is there, and takes it out.
    #[track_caller]
    pub fn get(&self, amount: impl Number) -> Transfer {
        Transfer(self.0.request(self.flow(amount, false)))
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

    /// How much is there and promised to nobody.
    pub fn level(&self) -> f64 {
        self.0.with(|tank, _| as_f64(tank.level))
    }

    /// How much more would fit.
    pub fn room(&self) -> f64 {
        self.0.with(
            |tank, _| if tank.capacity.is_finite() { as_f64(tank.room) } else { tank.capacity },
        )
    }

    /// The most that it holds.
    pub fn capacity(&self) -> f64 {
        self.0.with(|tank, _| tank.capacity)
    }

    /// How many putters and getters are waiting.
    pub fn queue_len(&self) -> usize {
        self.0.queue_len()
    }
}

/// The future of [`Container::put`] and [`Container::get`]. If it is dropped, nothing has moved.
#[derive(Debug)]
#[must_use = "nothing moves unless this is awaited"]
pub struct Transfer(Request<Tank>);

impl Transfer {
    /// Its place in its queue. Lower is more urgent, and the default is 0.
    #[track_caller]
    pub fn priority(self, priority: impl Number) -> Self {
        Self(self.0.priority(priority))
    }
}

impl Future for Transfer {
    type Output = ();

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        self.get_mut().0.poll_consume(context.waker(), Tank::complete)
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
    meter: Option<Shared<StockMeter<false>>>,
}

struct Flow {
    amount: f64,
    inwards: bool,
}

struct Moved {
    amount: u128,
    inwards: bool,
}

fn as_f64(billionths: u128) -> f64 {
    let unit = u128::from(TICKS_PER_UNIT);
    match billionths {
        ..0x20_0000_0000_0000 => billionths as f64 / unit as f64,
        _ => (billionths / unit) as f64 + (billionths % unit) as f64 / unit as f64,
    }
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
        if let Some(meter) = &self.meter {
            let stock = &mut meter.borrow_mut().stock;
            // Namesakes' share first, so that a container on its own shows its exact level.
            let others = stock.value() - as_f64(before);
            stock.set(others + as_f64(self.level + self.promised), self.kernel.now());
        }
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
        Decision::Grant(Moved { amount, inwards })
    }

    fn take_back(&mut self, _: &Flow, Moved { amount, inwards }: Moved) {
        if inwards {
            self.room += amount;
        } else {
            self.level += amount;
            self.promised -= amount;
        }
    }

    fn status(&self) -> String {
        format!("level {} of {}", as_f64(self.level), self.capacity)
    }
}

impl Drop for Tank {
    fn drop(&mut self) {
        if let Some(meter) = &self.meter {
            meter.borrow_mut().stock.abandon(as_f64(self.level));
        }
    }
}
