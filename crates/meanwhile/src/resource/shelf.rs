//! The rule of a `Store`.
//!
//! A putter is granted room, and a getter an item, but nothing moves until that agent sees its grant.
//! So a grant can always be taken back, and an item's room stays taken until it has really left.

use super::stock_meter::StoreMeter;
use crate::kernel::Kernel;
use crate::number::rank;
use crate::queue::{Decision, Key, Policy, Sorted, View, checked_priority};
use crate::time::Time;
use slab::Slab;
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

const PUTTERS: usize = 0;
const GETTERS: usize = 1;

pub(super) type SortKey<T> = Box<dyn Fn(&T) -> f64>;
type Matches<T> = dyn Fn(&T) -> bool;

pub(super) struct Shelf<T> {
    pub(super) items: Sorted<Stored<T>>,
    pub(super) capacity: usize,
    /// Items, whether or not a getter has been granted them, and room granted to putters.
    occupied: usize,
    order: Option<SortKey<T>>,
    puts: u64,
    /// How many times an item has come onto the shelf, and the last to do so.
    restocks: u64,
    newest: Key,
    /// The items of each batch that has been granted, which a `Place` is kept too small for.
    batches: Slab<Vec<Place<T>>>,
    kernel: Rc<Kernel>,
    meter: Option<Rc<StoreMeter>>,
}

pub(super) struct Stored<T> {
    pub(super) item: T,
    since: Time,
}

pub(super) enum Want<T> {
    Room,
    Item,
    /// The item that the caller has just found.
    At(Box<Key>),
    Matching(BoxedFilter<T>),
    /// So many items together.
    Batch(usize),
}

pub(super) type BoxedFilter<T> = Box<Filter<Matches<T>>>;

pub(super) struct Filter<F: ?Sized> {
    /// `restocks` when it last found nothing, so that it need not test the same items again.
    tested_at: Cell<Option<u64>>,
    matches: F,
}

pub(super) fn filter<T>(matches: impl Fn(&T) -> bool + 'static) -> BoxedFilter<T> {
    Box::new(Filter { tested_at: Cell::new(None), matches })
}

/// A place on the shelf, with its item if it is for a getter. For a batch, its serial number is the
/// batch's.
pub(super) struct Place<T>(Key, Option<Stored<T>>);

impl<T> Shelf<T> {
    pub(super) fn new(
        kernel: Rc<Kernel>,
        capacity: usize,
        order: Option<SortKey<T>>,
        meter: Option<Rc<StoreMeter>>,
    ) -> Self {
        let items = Sorted::default();
        Self {
            items,
            capacity,
            occupied: 0,
            order,
            puts: 0,
            restocks: 0,
            newest: Key::default(),
            batches: Slab::new(),
            kernel,
            meter,
        }
    }

    /// Puts an item into the room that was granted for it.
    #[inline(always)]
    pub(super) fn fill(&mut self, Place(mut key, _): Place<T>, item: T) {
        if let Some(order) = &self.order {
            std::hint::cold_path();
            // The room must not stay taken if the key is refused.
            self.occupied -= 1;
            key.rank = rank(checked_priority(order(&item)));
            self.occupied += 1;
        }
        let since = self.kernel.now();
        self.restock(key, Stored { item, since });
        if let Some(meter) = &self.meter {
            meter.items.add_one(since);
        }
    }

    /// Hands over an item that was granted.
    #[inline(always)]
    pub(super) fn hand_over(&mut self, Place(_, stored): Place<T>) -> T {
        let Stored { item, since } = stored.expect("a getter is granted an item");
        self.occupied -= 1;
        if let Some(meter) = &self.meter {
            meter.get(since, self.kernel.now());
        }
        item
    }

    pub(super) fn hand_over_batch(&mut self, Place(key, _): Place<T>) -> Vec<T> {
        let batch = self.batches.remove(key.serial as usize);
        batch.into_iter().map(|place| self.hand_over(place)).collect()
    }

    #[inline(never)]
    fn take_batch(&mut self, count: usize) -> Place<T> {
        let items = std::iter::from_fn(|| self.items.pop_first()).take(count);
        let batch = items.map(|(key, stored)| Place(key, Some(stored))).collect();
        Place(Key { rank: 0, serial: self.batches.insert(batch) as u64 }, None)
    }

    #[inline(always)]
    fn restock(&mut self, key: Key, stored: Stored<T>) {
        self.items.insert(key, stored);
        self.restocks += 1;
        self.newest = key;
    }

    pub(super) fn find(&self, mut matches: impl FnMut(&T) -> bool) -> Option<Key> {
        self.items.iter().find(|(_, stored)| matches(&stored.item)).map(|(key, _)| key)
    }

    fn take(&mut self, key: Key) -> Option<Place<T>> {
        Some(Place(key, Some(self.items.remove(key)?)))
    }

    #[inline(never)]
    fn take_matching(&mut self, filter: &Filter<Matches<T>>) -> Option<Place<T>> {
        let key =
            match filter.tested_at.replace(Some(self.restocks)).map(|then| self.restocks - then) {
                Some(0) => None,
                Some(1) => self
                    .items
                    .get(self.newest)
                    .filter(|new| (filter.matches)(&new.item))
                    .map(|_| self.newest),
                _ => self.find(&filter.matches),
            };
        self.take(key?)
    }
}

impl<T: 'static> Policy for Shelf<T> {
    type Request = Want<T>;
    type Grant = Place<T>;

    const LINES: &'static [&'static str] = &["put", "get"];
    const LENDS: bool = false;

    #[inline(always)]
    fn line(want: &Want<T>) -> usize {
        if let Want::Room = want { PUTTERS } else { GETTERS }
    }

    #[inline(always)]
    fn decide(&mut self, want: &Want<T>, _: &View<'_, Self>) -> Decision<Place<T>> {
        match want {
            Want::Room if self.occupied < self.capacity => {
                self.occupied += 1;
                self.puts += 1;
                Decision::Grant(Place(Key { rank: 0, serial: self.puts }, None))
            }
            Want::Room => Decision::Block,
            Want::Item => match self.items.pop_first() {
                Some((key, stored)) => Decision::Grant(Place(key, Some(stored))),
                None => Decision::Block,
            },
            Want::At(key) => self.take(**key).map_or(Decision::Pass, Decision::Grant),
            Want::Batch(count) if self.items.len() < *count => Decision::Block,
            Want::Batch(count) => Decision::Grant(self.take_batch(*count)),
            Want::Matching(_) if self.items.is_empty() => Decision::Block,
            Want::Matching(filter) => {
                self.take_matching(filter).map_or(Decision::Pass, Decision::Grant)
            }
        }
    }

    fn take_back(&mut self, want: &Want<T>, Place(key, stored): Place<T>) {
        match (want, stored) {
            (_, Some(stored)) => self.restock(key, stored),
            (Want::Batch(_), None) => {
                let batch = self.batches.remove(key.serial as usize);
                batch.into_iter().for_each(|place| self.take_back(&Want::Item, place));
            }
            (_, None) => self.occupied -= 1,
        }
    }

    fn units(want: &Want<T>) -> f64 {
        if let Want::Batch(count) = want { *count as f64 } else { 1.0 }
    }

    fn status(&self) -> String {
        match self.capacity {
            usize::MAX => format!("{} item(s)", self.items.len()),
            capacity => format!("{} of {capacity} item(s)", self.items.len()),
        }
    }

    fn take_contents(&mut self) -> Box<dyn Any> {
        self.occupied -= self.items.len();
        Box::new((std::mem::take(&mut self.items), self.order.take()))
    }
}

impl<T> Drop for Shelf<T> {
    fn drop(&mut self) {
        self.meter.iter().for_each(|it| it.abandoned.update(|items| items + self.items.len()));
    }
}
