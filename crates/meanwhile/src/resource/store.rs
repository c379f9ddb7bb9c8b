//! `Store`: a buffer of items.

use super::shelf::{BoxedFilter, Shelf, SortKey, Want, filter};
use super::stock_meter::StoreMeter;
use super::{place_and_priority, queue_handle};
use crate::Number;
use crate::kernel::current;
use crate::misuse::invalid;
use crate::monitor::{Measure, meter};
use crate::queue::{Queue, QueueBuilder, Turn};
use crate::wait::opaque_debug;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

/// A buffer of items between agents: a mailbox, a conveyor's end, a rack of tools. Clones are the
/// same store.
///
/// Items come out oldest first, unless it was built with an [order](StoreBuilder::order_by). It
/// reports `items` and `stay` and, after `put.` and `get.`, `queue`, `wait`, `arrived`, `done`,
/// `in_progress` and `gave_up`.
///
/// ```
/// use meanwhile::prelude::*;
///
/// let mut sim = Sim::new();
/// let orders = sim.enter(|| Store::new("orders"));
/// let cook = sim.spawn("cook", orders.get_where(|dish: &&str| dish.ends_with("soup")));
/// orders.try_put("salad").unwrap();
/// orders.try_put("pea soup").unwrap();
/// sim.run()?;
/// assert_eq!(cook.take_result(), Some(Ok("pea soup")));
/// assert_eq!(orders.to_vec(), ["salad"]);
/// # Ok::<(), meanwhile::Error>(())
/// ```
pub struct Store<T: 'static>(Queue<Shelf<T>>);

queue_handle!(Store<T>);

/// The settings of a [`Store`].
#[must_use = "call `build` to get the store"]
pub struct StoreBuilder<T> {
    queue: QueueBuilder,
    capacity: usize,
    order: Option<SortKey<T>>,
}

opaque_debug!(StoreBuilder<T>);

impl<T: 'static> StoreBuilder<T> {
    /// The most items that it holds: one or more. The default is no limit.
    pub fn capacity(self, capacity: usize) -> Self {
        Self { capacity, ..self }
    }

    /// Has the item with the lowest key come out first, and the oldest among equals.
    pub fn order_by<N: Number>(self, key: impl Fn(&T) -> N + 'static) -> Self {
        Self { order: Some(Box::new(move |item| key(item).to_f64())), ..self }
    }

    /// How much it measures of itself.
    pub fn measure(self, measure: Measure) -> Self {
        Self { queue: self.queue.measure(measure), ..self }
    }

    /// The store, empty.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn build(self) -> Store<T> {
        let kernel = current::get("Store::new");
        if self.capacity == 0 {
            let name = &self.queue.name;
            invalid(format!(
                "store \"{name}\" could never take an item. Give it a capacity of 1 or more"
            ));
        }
        let new_meter = || StoreMeter::new(kernel.now());
        let meter = meter(&kernel, &self.queue.name, self.queue.measure, new_meter);
        meter.iter().for_each(|meter| meter.join(kernel.now()));
        Store(self.queue.build(Shelf::new(kernel, self.capacity, self.order, meter)))
    }
}

impl<T: 'static> Store<T> {
    pub(crate) fn all(kernel: &crate::kernel::Kernel) -> Vec<Self> {
        Queue::all(kernel).map(Self).collect()
    }

    /// An empty store with no limit.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        Self::builder(name).build()
    }

    /// An empty store for at most `capacity` items.
    ///
    /// # Panics
    /// Outside a simulation.
    #[track_caller]
    pub fn bounded(name: impl AsRef<str>, capacity: usize) -> Self {
        Self::builder(name).capacity(capacity).build()
    }

    /// Starts from the default settings.
    pub fn builder(name: impl AsRef<str>) -> StoreBuilder<T> {
        StoreBuilder { queue: QueueBuilder::new(name), capacity: usize::MAX, order: None }
    }

    /// Waits for room, and puts `item` in.
    #[inline]
    #[track_caller]
    pub fn put(&self, item: T) -> Put<T> {
        Put { turn: Turn::new(&self.0, Location::caller()), item: Some(item) }
    }

    /// Waits for an item, and takes it out.
    #[inline]
    #[track_caller]
    pub fn get(&self) -> Get<T> {
        Get { turn: Turn::new(&self.0, Location::caller()), filter: None }
    }

    /// Waits until `count` items can be had together, and takes them out, the first first. Until then
    /// it holds none, and the getters behind it wait.
    ///
    /// Asking for none, or for more than the store can hold, ends the run with an error.
    #[track_caller]
    pub fn get_many(&self, count: usize) -> GetMany<T> {
        let (name, capacity) = (self.name(), self.0.policy().capacity);
        if count == 0 {
            invalid(format!("`get_many` from \"{name}\" must be for one item or more, not 0"));
        } else if count > capacity {
            invalid(format!(
                "\"{name}\" never holds more than {capacity} item(s), so a get of {count} would wait \
                 for ever. Ask for fewer, or give it more room"
            ));
        }
        GetMany { turn: Turn::new(&self.0, Location::caller()), count }
    }

    /// Waits for an item that `matches`, and takes out the first. It blocks no other getter.
    ///
    /// An item is tested when it or the getter arrives, so the answer for it must not change.
    #[track_caller]
    pub fn get_where(&self, matches: impl Fn(&T) -> bool + 'static) -> Get<T> {
        Get { turn: Turn::new(&self.0, Location::caller()), filter: Some(filter(matches)) }
    }

    /// Puts `item` in, if that needs no waiting.
    ///
    /// # Errors
    /// With the item, if the store is full.
    #[track_caller]
    pub fn try_put(&self, item: T) -> Result<(), T> {
        let mut item = Some(item);
        self.0.try_consume(&Want::Room, |shelf, place| shelf.fill(place, item.take().expect(ONCE)));
        item.map_or(Ok(()), Err)
    }

    /// The first item, if that needs no waiting.
    #[track_caller]
    pub fn try_get(&self) -> Option<T> {
        self.0.try_consume(&Want::Item, Shelf::hand_over)
    }

    /// The first item that `matches`, if that needs no waiting.
    #[track_caller]
    pub fn try_get_where(&self, matches: impl FnMut(&T) -> bool) -> Option<T> {
        let key = self.0.with(|shelf, _| shelf.find(matches))?;
        self.0.try_consume(&Want::At(Box::new(key)), Shelf::hand_over)
    }

    /// How many items could be got now.
    #[track_caller]
    pub fn len(&self) -> usize {
        self.0.policy().items.len()
    }

    /// Whether a get would have to wait.
    #[track_caller]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The most items that it holds, if there is a limit.
    #[track_caller]
    pub fn capacity(&self) -> Option<usize> {
        Some(self.0.policy().capacity).filter(|capacity| *capacity < usize::MAX)
    }

    /// How many putters and getters are waiting.
    #[track_caller]
    pub fn queue_len(&self) -> usize {
        self.0.queue_len()
    }

    /// Copies of the items, in the order in which they would come out.
    #[track_caller]
    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        self.0.with(|shelf, _| shelf.items.iter().map(|(_, stored)| stored.item.clone()).collect())
    }
}

const ONCE: &str = "an item is put once";

/// The future of [`Store::put`]. It owns the item until it is ready.
#[must_use = "the item is not put unless this is awaited; `try_put` does not wait"]
pub struct Put<T: 'static> {
    turn: Turn<Shelf<T>>,
    item: Option<T>,
}

impl<T> Unpin for Put<T> {}

impl<T: 'static> Put<T> {
    place_and_priority!();

    /// Gives up, and returns the item unless it has gone in. To keep an item through a timeout,
    /// await `timeout(span, &mut put)`, then call this.
    pub fn into_item(self) -> Option<T> {
        self.item
    }
}

impl<T: 'static> Future for Put<T> {
    type Output = ();

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let Self { turn, item } = self.get_mut();
        turn.try_or_consume(
            || Want::Room,
            context.waker(),
            #[inline(always)]
            |shelf, place| shelf.fill(place, item.take().expect(ONCE)),
        )
    }
}

/// The future of [`Store::get`]. If it is dropped, an item that it was granted goes to the next
/// getter or back to its place.
#[must_use = "nothing is got unless this is awaited"]
pub struct Get<T: 'static> {
    turn: Turn<Shelf<T>>,
    filter: Option<BoxedFilter<T>>,
}

impl<T: 'static> Get<T> {
    place_and_priority!();
}

impl<T: 'static> Future for Get<T> {
    type Output = T;

    #[inline(always)]
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        let Self { turn, filter } = self.get_mut();
        if filter.is_some() {
            let want = || filter.take().map_or(Want::Item, Want::Matching);
            return turn.poll_consume(want, context.waker(), Shelf::hand_over);
        }
        turn.try_or_consume(|| Want::Item, context.waker(), Shelf::hand_over)
    }
}

/// The future of [`Store::get_many`]. If it is dropped, any items that it was granted go to the next
/// getter or back to their places.
#[must_use = "nothing is got unless this is awaited"]
pub struct GetMany<T: 'static> {
    turn: Turn<Shelf<T>>,
    count: usize,
}

impl<T: 'static> GetMany<T> {
    place_and_priority!();
}

impl<T: 'static> Future for GetMany<T> {
    type Output = Vec<T>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Vec<T>> {
        let Self { turn, count } = self.get_mut();
        turn.poll_consume(|| Want::Batch(*count), context.waker(), Shelf::hand_over_batch)
    }
}

opaque_debug!(GetMany<T>);
opaque_debug!(Put<T>);
opaque_debug!(Get<T>);
